"""The scenarios that a study sweeps: its varied numbers, teams and sensing, put into its own."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from pursuit_core.analysis.comparison.groups import span_text
from pursuit_core.errors import InputError
from pursuit_core.formats.schema import plain_settings
from pursuit_core.scenario import MAX_DELAY_STEPS, Scenario, Sensing, parse_scenario
from pursuit_core.study import vary
from pursuit_core.study.starts import Starts
from pursuit_core.study.vary import MAX_CELLS

if TYPE_CHECKING:
    from pursuit_core.study.design import Study


def setups(
    study: "Study", base: Scenario, pairings: int
) -> Iterator[tuple[dict[str, Any], Starts, bool, Scenario]]:
    """All that a cell has but its players: labels, starts, whether those exist, and scenario."""
    starts, keys = list(dict.fromkeys(study.starts or (Starts(),))), vary.scenario_keys(study.vary)
    kinds = {start.kind for start in starts}
    if study.teams and "scenario" in kinds:
        raise InputError(f"{study.source}: starts: 'scenario' needs its own team; remove teams")
    for key in keys:
        vary.check_key(key, f"{study.source}: vary", taken=_taken(study, kinds))
    grids = [(team.pursuers, team.speed_ratio) for team in study.teams]
    sizes = [sum(len(a) * len(b) for a, b in grids) or 1]
    sizes += [sum((len(a) or 1) * (len(b) or 1) for a, b in _senses(study))]
    count = math.prod(sizes) * pairings * len(starts) * vary.count_settings(study.vary, keys)
    if count > MAX_CELLS:
        raise InputError(
            f"{study.source}: {count} cells is past the limit of {MAX_CELLS}; split it"
        )
    teams = _pairs(grids) or [()]
    for numbers, start, team in itertools.product(vary.settings(study.vary, keys), starts, teams):
        scenario = _changed(base, numbers, team, start, study.source) if numbers or team else base
        possible, own = start.possible(scenario), scenario.sensing
        asked = [(d or (own.delay,), n or (own.noise,)) for d, n in _senses(study)]
        for delay, noise in _pairs(asked):
            sensed = replace(scenario, sensing=_sensing(study, base, scenario, delay, noise))
            labels = _labels(sensed, start) | numbers
            if "sensing.delay" in numbers:  # as it is played, in whole steps
                labels["sensing.delay"] = float(labels["delay"])
            yield labels, start, possible, sensed


def in_whole_steps(delay: float, step: float) -> float:
    """The delay that a game with that time step plays, in seconds."""
    return round(delay / step) * step


def _senses(study: "Study") -> list[tuple[tuple[float, ...], tuple[float, ...]]]:
    return [(each.delay, each.noise) for each in study.sensing] or [((), ())]


def _taken(study: "Study", kinds: set[Any]) -> dict[str, str]:
    """The scenario's numbers that another key of the study replaces."""
    taken = {
        "pursuers.max_speed": study.teams and "teams",
        "pursuers.position": kinds != {"scenario"} and "starts",
        "evader.position": "scattered" in kinds and "starts",
        "evaders.position": "scattered" in kinds and "starts",
        "sensing.delay": any(delays for delays, _ in _senses(study)) and "sensing",
        "sensing.noise": any(noises for _, noises in _senses(study)) and "sensing",
    }
    return {key: str(other) for key, other in taken.items() if other}


def _pairs(grids: list[Any]) -> list[tuple[Any, ...]]:
    return list(dict.fromkeys(pair for grid in grids for pair in itertools.product(*grid)))


def _changed(
    base: Scenario, numbers: vary.Setting, team: tuple[Any, ...], start: Starts, source: str
) -> Scenario:
    """With these numbers, and with a `team` of a size and a speed ratio if one is given."""
    where = f"{source}: vary"
    of_team = {key: value for key, value in numbers.items() if key.startswith("pursuers")}
    others = {key: value for key, value in numbers.items() if key not in of_team}
    document = vary.with_numbers(plain_settings(base), others, where)
    named = [f"vary: {key} = {value:g}" for key, value in numbers.items()]
    evaders = document.get("evaders") or [document["evader"]]
    if team:
        speed = team[1] * max(evader["max_speed"] for evader in evaders)
        document["pursuers"] = [{"name": f"p{n + 1}", "max_speed": speed} for n in range(team[0])]
        named.append(f"teams: {team[0]} at {team[1]:g}")
    setup = f"{source}: {', '.join(named)}"
    if start.kind == "scenario":
        return parse_scenario(vary.with_numbers(document, of_team, where), setup)
    # Drawn starts replace the scenario's own, which need not fit a smaller arena. Until then the
    # pursuers share a place, which the rule on crashes would refuse.
    for robot in document["pursuers"]:
        robot["position"] = evaders[0]["position"]
    document = vary.with_numbers(document | {"crashes": "ignore"}, of_team, where)
    scenario = parse_scenario(document, setup)
    return replace(scenario, crashes=base.crashes, checked=base.crashes == "ignore")


def _sensing(
    study: "Study", base: Scenario, scenario: Scenario, delay: float, noise: float
) -> Sensing:
    where, step = f"{study.source}: sensing.delay", scenario.time_step
    if delay > MAX_DELAY_STEPS * step:
        raise InputError(f"{where}: must be at most {MAX_DELAY_STEPS} time steps")
    for key, hardware in (("measured", scenario.measured), ("truth", scenario.truth)):
        if delay != base.sensing.delay and hardware and hardware.delay is not None:
            raise InputError(
                f"{where}: the scenario's {key}.delay would be played instead; remove one of them"
            )
    played = in_whole_steps(delay, step)
    # The players must allow for the delay that is played, or the row would be neither delay's.
    delay = delay if math.isclose(delay, played) or delay == base.sensing.delay else played
    return replace(scenario.sensing, delay=delay, noise=noise, exact_evader=study.exact_evader)


def _labels(scenario: Scenario, starts: Starts) -> dict[str, Any]:
    ratios = scenario.speeds[scenario.roles.pursuers] / scenario.evader_speed
    return {
        "pursuers": str(len(ratios)),
        "speed_ratio": span_text(ratios),
        "delay": f"{scenario.delay_steps * scenario.time_step:.10g}",
        "noise": f"{scenario.sensing.noise:.10g}",
        "starts": str(starts),
    }
