# The laws with a goal. `make table` writes `laws` from the study `tune-wider-goal`.
version: 1
scenario: games/goal.yaml
games: 100
seed: 904117
starts: {kind: anywhere, range: [10, 20]}
laws:
  - {name: paper, label: paper as printed}
  - constant-bearing
  - {name: paper, surround_gain: 10, label: paper}
  - {name: proportional-navigation, gain: 2, look_angle: 0.7, label: proportional-navigation}
  - {name: potential-field, spacing: 3, cohesion: 0.5, label: potential-field}
  - {name: voronoi, foresight: 0.4, span: 100, label: voronoi}
  - {name: angelani, repulsion: 0.3, alignment: 0, label: angelani}
  - {name: janosov, repulsion: 0.3, horizon: 100, label: janosov}
  - {name: contain, lead: 0.45, blocking: 2.8, label: contain}
  - pack
