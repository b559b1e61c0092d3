"""Every figure of one game, as the plain data that `--json` prints. SI units throughout."""

import math
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from pursuit_core.analysis.game import RecordedGame, load_game
from pursuit_core.analysis.metrics.frames import blind_spells, missed_frames
from pursuit_core.analysis.metrics.motion import latencies
from pursuit_core.analysis.metrics.touches import TOUCHES, touching
from pursuit_core.arrays import Floats
from pursuit_core.bags.layout import OFFLINE_BACKEND
from pursuit_core.bags.offline import record_game
from pursuit_core.errors import InputError
from pursuit_core.game.judge import Result
from pursuit_core.game.offline import simulate
from pursuit_core.game.trajectory import Trajectory
from pursuit_core.model.geometry import closest_pair, polygon_edges
from pursuit_core.scenario import Scenario

Measures = dict[str, Any]

_GAME_KEYS = (
    *("outcome", "time", "captured_by", "cause", "capture_radius", "encircled_at"),
    *("encircled_share", "group_angle", "range_sum", "polygon_edges", "closest_pair"),
)


def measure(
    game: RecordedGame | Scenario | Path | str,
    trajectory: Trajectory | None = None,
    result: Result | None = None,
) -> Measures:
    """Every measure of a game, as `pursuit analyze --json` has them.

    `game` is a loaded game, one of our bags, or a scenario. A scenario is simulated, unless the
    `trajectory` and `result` that `simulate` gave follow it. Units are metres, seconds and
    radians. Every key is always there but the result's `evaders` and `out`; what the game cannot
    tell is None.
    """
    if isinstance(game, Scenario):
        played = (trajectory, result) if trajectory and result else simulate(game)
        with tempfile.TemporaryDirectory(prefix="pursuit-") as folder:
            record_game(Path(folder, "game"), game, *played)  # so that one code measures both
            return measure(Path(folder, "game")) | {"bag": None}
    if not isinstance(game, RecordedGame | Path | str):
        raise InputError("measure: give the scenario first: measure(scenario, trajectory, result)")
    game = game if isinstance(game, RecordedGame) else load_game(game)
    time, word = game.trajectory.time, game.referee.result
    touches, blind, step = _touches(game), blind_times(game), _time_step(game)
    ranges = game.trajectory.ranges if game.result else None
    return {
        "bag": str(game.path),
        **dict.fromkeys(_GAME_KEYS),
        **(game.result.to_json() | _geometry(game) if game.result else {}),
        "referee": word.to_json() if word else None,
        "law": game.scenario.law.name,
        "strategy": game.scenario.strategy_name(),
        "backend": game.referee.players.get("backend"),
        "clock": game.timeline.clock,
        "duration": float(time[-1] - time[0]),
        "frames": len(time),
        "time_step": step,
        "blind_time": None if blind is None else sum(blind),
        "longest_blind": None if blind is None else max(blind, default=0.0),
        "robots": {
            role.name: _robot(game, index, ranges)
            | {kind: counts[index] for kind, counts in touches.items()}
            for index, role in enumerate(game.roles)
        },
        "pauses": [pause._asdict() for pause in game.referee.pauses if pause.time <= time[-1]],
        "lacks": game.lacks,
        "notes": game.notes,
        "setup": asdict(game.setup) if game.setup else None,
    }


def blind_times(game: RecordedGame) -> list[float] | None:
    """The seconds of each spell of play without a frame; None if the bag has no time step."""
    step = _time_step(game)
    return None if step is None else blind_spells(game.trajectory.time, step)


def _time_step(game: RecordedGame) -> float | None:
    return game.own_scenario.time_step if game.own_scenario else None


def _touches(game: RecordedGame) -> dict[str, list[Any]]:
    """How many times each robot came into each kind of touch."""
    found = touching(game.scenario, game.trajectory.position) if game.result else {}
    began = {
        kind: np.diff(now.astype(np.int8), axis=0, prepend=0) > 0 for kind, now in found.items()
    }
    unknown = dict.fromkeys(TOUCHES, [None] * len(game.roles))
    return unknown | {kind: each.sum(axis=0).tolist() for kind, each in began.items()}


def _geometry(game: RecordedGame) -> Measures:
    frames = game.trajectory
    time, names, pursuers = frames.time, frames.names, frames.position[:, frames.roles.pursuers]
    angle = frames.of_first_evader(frames.group_angles(game.scenario.speeds))
    closed = angle >= math.tau - 1e-9
    found: Measures = {
        "capture_radius": game.scenario.capture_radius,
        "encircled_at": float(time[closed.argmax()]) if closed.any() else None,
        "encircled_share": _mean(time, closed.astype(float)),
        "group_angle": _course(time, angle),
        "range_sum": _course(time, frames.of_first_evader(frames.range_sums)),
    }
    if pursuers.shape[1] < 2:
        return found
    corners = [names[index] for index in frames.polygon]
    ends = zip(corners, corners[1:] + corners[:1], strict=True)
    edges = polygon_edges(pursuers, frames.polygon).T
    frame = int(closest_pair(pursuers).argmin())
    apart = np.abs(pursuers[frame, :, None] - pursuers[frame])
    np.fill_diagonal(apart, np.inf)
    return found | {
        "polygon_edges": [
            {"robots": list(pair), **_course(time, edge)}
            for pair, edge in zip(ends, edges, strict=True)
        ]
        if frames.evader_count == 1
        else None,
        "closest_pair": {
            "robots": [names[index] for index in divmod(int(apart.argmin()), len(apart))],
            "distance": float(apart.min()),
            "time": float(time[frame]),
        },
    }


def _robot(game: RecordedGame, index: int, ranges: Floats | None) -> Measures:
    role, poses, commands = game.roles[index], game.poses[index], game.commands[index]
    played = game.trajectory.played[:, index]
    time, path = game.trajectory.time[played], game.trajectory.position[played, index]
    commanded, achieved = (speed[played] for speed in game.speeds(index))
    known = game.timeline.of(poses)
    gaps = np.diff(known)
    # Offline, messages take no time to arrive, and the Robotarium does not say how long they take.
    live = not game.referee.players.get("backend", "").startswith((OFFLINE_BACKEND, "robotarium"))
    aged = live and game.timeline.stamps_share_log_clock and game.timeline.clock == "header"
    chasing = game.result and not role.is_evader
    return {
        "role": "evader" if role.is_evader else "pursuer" if chasing else None,
        "pose_topic": role.pose_topic,
        "command_topic": role.command_topic,
        "max_speed": float(game.scenario.speeds[index]) if game.result else None,
        "path_length": float(np.abs(np.diff(path)).sum()),
        "range": _course(time, ranges[played, index]) if chasing and ranges is not None else None,
        "commanded_speed": _course(time, commanded) if len(commands.log) else None,
        "achieved_speed": _course(time, achieved),
        "poses": len(poses.log),
        "pose_rate": float(1 / gaps.mean()) if len(gaps) else None,
        "dropouts": missed_frames(known, _time_step(game)),
        "wild_poses": game.wild.get(role.name),
        "rejected_poses": game.rejected.get(role.pose_topic),
        "longest_gap": float(gaps.max()) if len(gaps) else None,
        "pose_age": _spread((poses.log - poses.stamp) / 1e9) if aged else None,
        "latency": _spread(latencies(poses, commands)) if live else None,
    }


def _mean(time: Floats, values: Floats) -> float:
    """Over time, so that a burst of frames weighs no more than it lasts."""
    if len(time) < 2:
        return float(values[0])
    return float(np.average((values[1:] + values[:-1]) / 2, weights=np.diff(time)))


def _course(time: Floats, values: Floats) -> dict[str, float]:
    points = {"start": values[0], "end": values[-1], "min": values.min(), "max": values.max()}
    return {key: float(value) for key, value in points.items()} | {"mean": _mean(time, values)}


def _spread(seconds: Floats) -> dict[str, float] | None:
    if not len(seconds):
        return None
    middle, high, most = np.percentile(seconds, [50, 99, 100]).tolist()
    return {"p50": middle, "p99": high, "max": most}
