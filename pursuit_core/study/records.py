"""What a study keeps of each game, wherever it was played."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pursuit_core.analysis.metrics.touches import TOUCHES, touching
from pursuit_core.arrays import Integers, Points
from pursuit_core.game.trajectory import Trajectory
from pursuit_core.game.verdict import (
    CAPTURED,
    CRASHED,
    ESCAPED,
    FATES,
    PHASES,
    RUNNING,
    TIMEOUT,
    Result,
    Verdict,
)
from pursuit_core.model.geometry import closest_pair
from pursuit_core.scenario import Scenario

# `outcome` indexes PHASES and `captor` the pursuers. `closest` is the least distance between two
# pursuers, in metres, if they have a size. `ending` is a checksum of the last positions.
# `crashes` counts the robots that crashed.
RECORD = np.dtype(
    [("outcome", "i1"), ("time", "<f8"), ("captor", "<i2"), ("closest", "<f8")]
    + [("ending", "<u8"), ("crashes", "<i2")]
    + [(kind, "?") for kind in TOUCHES]
)
# With `evaders`, these follow for each. A fate indexes FATES.
_EACH_EVADER = (("fates", "i1"), ("left_at", "<f8"), ("captors", "<i2"))
Records = NDArray[np.void]


def record_type(scenario: Scenario | None) -> np.dtype[np.void]:
    """RECORD, with room for the scenario's `evaders` if it has them."""
    if not (scenario and scenario.evaders):
        return RECORD
    return np.dtype(RECORD.descr + [(*each, (len(scenario.evaders),)) for each in _EACH_EVADER])


def unplayed(games: int, scenario: Scenario | None = None) -> Records:
    """Records of games that have no outcome yet. The reports pass over such games."""
    records: Any = np.zeros(games, record_type(scenario))
    records["captor"], records["closest"] = -1, np.inf
    return records


def note_verdict(records: Any, games: Integers, scenario: Scenario, verdict: Verdict) -> None:
    """Puts how each of these games stands into its record."""
    records["outcome"][games], records["time"][games] = verdict.code, verdict.time
    records["captor"][games] = np.where(verdict.code == CAPTURED, verdict.captor, -1)
    records["crashes"][games] = (verdict.fates == CRASHED).sum(axis=-1)
    if scenario.evaders:
        fates, left_at, captors = (
            getattr(verdict, key)[:, scenario.roles.evaders] for key, _ in _EACH_EVADER
        )
        # As in a Result, an evader still in play ends with the game, but shares no other's escape.
        playing, stayed = fates == RUNNING, np.where(verdict.code == ESCAPED, TIMEOUT, verdict.code)
        records["fates"][games] = np.where(playing, stayed[:, None], fates)
        records["left_at"][games] = np.where(playing, verdict.time[:, None], left_at)
        records["captors"][games] = np.where(fates == CAPTURED, captors, -1)


def note_contacts(records: Any, games: Integers, scenario: Scenario, position: Points) -> None:
    """Adds one frame of each of these games, of shape (games, robots), to their records."""
    if scenario.robot_radius:
        closest = closest_pair(position[:, scenario.roles.pursuers])
        records["closest"][games] = np.minimum(records["closest"][games], closest)
    for kind, robots in touching(scenario, position).items():
        records[kind][games] |= robots.any(axis=-1)


def ending_of(position: Points) -> NDArray[np.uint64]:
    """A checksum of each game's positions, of shape (games, robots)."""
    bits = np.ascontiguousarray(position).view(np.uint64)
    return (bits * (2 * np.arange(bits.shape[-1], dtype=np.uint64) + np.uint64(1))).sum(axis=-1)


def is_one_game(records: Records) -> bool:
    """Whether there are several, and all are the same game, as when nothing in it is random."""
    return len(records) > 1 and bool((records == records[0]).all())


def record_of(scenario: Scenario, trajectory: Trajectory, result: Result) -> np.void:
    """The record of one game, from a bag or from `simulate`. A stop or a fault stays unplayed."""

    def captor(own: Result) -> int:
        return scenario.names.index(own.captured_by) if own.captured_by else -1

    frames: Any = unplayed(len(trajectory.time), scenario)
    record = frames[:1].copy()[0]
    if result.outcome in PHASES:
        note_contacts(frames, np.arange(len(frames)), scenario, trajectory.position)
        record["outcome"], record["time"] = PHASES.index(result.outcome), result.time
        record["captor"], record["closest"] = captor(result), frames["closest"].min()
        record["crashes"] = sum(own.outcome == "crashed" for own in result.out.values())
        for index, own in enumerate(result.evaders.values()):
            record["fates"][index], record["left_at"][index] = FATES.index(own.outcome), own.time
            record["captors"][index] = captor(own)
        record["ending"] = ending_of(trajectory.position[-1:])[0]
        for kind in TOUCHES:
            record[kind] = frames[kind].any()
    return record
