"""The scenario that a recorded game is judged by, and the judging."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pursuit_core.analysis.metrics.motion import achieved_speed
from pursuit_core.analysis.reading.selection import Selection, stated_evaders
from pursuit_core.arrays import Floats, Points
from pursuit_core.bags.layout import Setup
from pursuit_core.formats.plugins import PlayerSpec
from pursuit_core.formats.resources import find_config
from pursuit_core.formats.yaml_file import load_yaml, parse_yaml
from pursuit_core.game.judge import Judge, Result, Verdict
from pursuit_core.scenario import Evader, Robot, Scenario, parse_scenario

UNKNOWN = "unknown"
BROKEN_OFF = ("stopped", "fault")  # the outcomes of a game that was not played to its end
SAME = 1e-6  # s by which two times of one frame may differ


def stated_scenario(setup: Setup | None, selection: Selection, source: str) -> Scenario | None:
    """The user's or the bag's scenario. It is only parsed: a law that it names is never loaded."""
    if selection.scenario:
        path = find_config("scenarios", selection.scenario)
        return parse_scenario(load_yaml(path), str(path))
    if setup:
        source = f"{source}: its scenario"
        return parse_scenario(parse_yaml(setup.scenario, source), source)
    return None


def fastest_seen(time: Floats, position: Points) -> float:
    """Stands in for a top speed that nobody gave. The percentile passes over glitches."""
    return max(1e-6, float(np.percentile(achieved_speed(time, position), 99)))


def played_scenario(
    stated: Scenario | None,
    robots: list[Robot],
    selection: Selection,
    *,
    players: dict[str, str],
    period: float,
    evaders: int = 1,
) -> Scenario:
    """`stated` with the robots, law and strategy really played. The `evaders` come last."""

    def played(key: str, choice: PlayerSpec | None) -> PlayerSpec:
        name = players.get(key) or (choice.name if choice else UNKNOWN)
        return choice if choice and choice.name == name else PlayerSpec(name)

    declared = {robot.name: robot for robot in stated.robots} if stated else {}
    names = [robot.name for robot in robots[-evaders:]]
    unstated = Evader(position=0j, max_speed=0, strategy=PlayerSpec(UNKNOWN))
    evading = [*stated_evaders(stated, names).values()] if stated else [unstated] * evaders
    if not stated or players.get("strategy") != stated.strategy_name():
        evading = [replace(e, strategy=played("strategy", e.strategy)) for e in evading]

    def as_seen(like: Any, robot: Robot) -> Any:
        """With the failure and the limits of the stated robot that it is."""
        own = declared.get(robot.name, robot)
        keys = {"motion": own.motion, "sight": own.sight, "fails_at": own.fails_at}
        return replace(like, **(vars(robot) | keys))

    fleeing = tuple(map(as_seen, evading, robots[-evaders:]))
    listed = evaders > 1 or bool(stated and stated.evaders)
    changes: dict[str, Any] = {
        "law": played("law", stated.law if stated else None),
        "capture_radius": selection.capture_radius or (stated.capture_radius if stated else 0.0),
        "pursuers": tuple(as_seen(robot, robot) for robot in robots[:-evaders]),
        "evader": None if listed else fleeing[0],
        "evaders": fleeing if listed else (),
        "checked": False,
    }
    if stated:
        return replace(stated, **changes)
    # Nobody set a time limit or a boundary, so only a capture can end this game.
    return Scenario(time_step=period, time_limit=np.inf, escape_distance=np.inf, **changes)


def judge_poses(
    scenario: Scenario, time: Floats, position: Points, seen: NDArray[np.bool_] | None = None
) -> tuple[int, Result] | None:
    """The frame that decides the game and the referee's judge's verdict there, if any does."""
    frame, verdict = follow_poses(scenario, time, position, seen)
    return None if frame is None else (frame, verdict.result(scenario))


def follow_poses(
    scenario: Scenario,
    time: Floats,
    position: Points,
    seen: NDArray[np.bool_] | None = None,
    taken_out: Mapping[str, Result] | None = None,
) -> tuple[int | None, Verdict]:
    """The frame that decides the game, if any does, and how the game then stands.

    `seen` says in which frames each robot's pose is known. An unseen one decides nothing. Robots
    are `taken_out` for what no pose shows, such as a dead radio.
    """
    known, judge = np.ones(position.shape, bool), Judge(scenario, position[0])
    if seen is not None:
        known[:, : seen.shape[1]] = seen
    leaving = sorted(
        (own.time, robot)
        for robot, name in enumerate(scenario.names)
        if (own := (taken_out or {}).get(name)) and own.time < scenario.failure_times[robot] - SAME
    )
    first = 0
    for moment, robot in [*leaving, (np.inf, None)]:
        piece = slice(first, max(first + 1, int(np.searchsorted(time, moment + SAME))))
        if (frame := judge.follow(time[piece], position[piece], known[piece])) is not None:
            return first + frame, judge.verdict
        if robot is not None:
            judge.take_out(robot)
        first = piece.stop - 1
    return None, judge.verdict
