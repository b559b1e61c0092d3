# The laws with limited sight. `make table` writes `laws` from the study `tune-wider-sight`.
version: 1
scenario: games/sight.yaml
games: 100
seed: 904117
starts: scattered
laws:
  - {name: paper, label: paper as printed}
  - constant-bearing
  - {name: paper, surround_gain: 3, label: paper}
  - {name: proportional-navigation, gain: 12, look_angle: 1.3, label: proportional-navigation}
  - {name: potential-field, spacing: 1, cohesion: 0.5, label: potential-field}
  - {name: voronoi, foresight: 0.4, span: 3, label: voronoi}
  - {name: angelani, repulsion: 0.7, alignment: 0, label: angelani}
  - {name: janosov, repulsion: 0.3, horizon: 100, label: janosov}
  - {name: contain, lead: 0.65, blocking: 1.4, label: contain}
  - pack
