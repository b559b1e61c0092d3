"""Writes a game from the offline simulator as the recorder would have heard it."""

import heapq
import math
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from tqdm import tqdm

from pursuit_core import topics
from pursuit_core.bags import layout
from pursuit_core.bags.definitions import serialize, time_message, typestore
from pursuit_core.bags.storage import Message
from pursuit_core.bags.writer import BagWriter
from pursuit_core.errors import InputError
from pursuit_core.formats import cdr
from pursuit_core.game.judge import Result
from pursuit_core.game.trajectory import Trajectory
from pursuit_core.scenario import Scenario

_STATE_PERIOD = 0.1
_MESSAGES_PER_FLUSH = 10_000


def record_game(
    directory: Path | str, scenario: Scenario, trajectory: Trajectory, result: Result
) -> None:
    """Writes a new bag. Its clock starts now and runs at the game's pace."""
    start = time.time_ns()
    if start / 1e9 + trajectory.time[-1] + scenario.delay_steps * scenario.time_step >= 2**31 - 1:
        raise InputError(f"{directory}: the game lasts longer than ROS time stamps can count")
    topics = layout.recorded_topics(scenario)
    writer = BagWriter(Path(directory), topics, layout.Setup.of(scenario), start)
    messages = game_messages(scenario, trajectory, result, start)
    total = 2 * trajectory.position.size + len(_state_samples(scenario, trajectory)) + 1
    try:
        for count, message in enumerate(
            tqdm(messages, "recording", total, leave=False, delay=1, disable=None), 1
        ):
            writer.write(*message)
            if count % _MESSAGES_PER_FLUSH == 0:
                writer.flush()
    finally:
        writer.close()


def game_messages(
    scenario: Scenario,
    trajectory: Trajectory,
    result: Result,
    start: int,
    *,
    backend: str = layout.OFFLINE_BACKEND,
) -> Iterator[Message]:
    """In order of arrival. A pose is the true one, and arrives the true delay after its stamp."""
    samples, delay = len(trajectory.time), scenario.delay_steps
    late = trajectory.time[-1] + scenario.time_step * np.arange(1, delay + 1)
    times = (start + np.round(np.r_[trajectory.time, late] * 1e9).astype(np.int64)).tolist()
    end = times[-1]
    pose_topics = [topics.absolute(topics.pose(name)) for name in trajectory.names]
    command_topics = [topics.absolute(topics.command(name)) for name in trajectory.names]

    def poses() -> Iterator[Message]:
        for sample in range(samples):
            rows = trajectory.position[sample].tolist(), trajectory.heading[sample].tolist()
            for topic, position, yaw in zip(pose_topics, *rows, strict=True):
                yield topic, times[sample + delay], cdr.pose_bytes(times[sample], position, yaw)

    def commands() -> Iterator[Message]:
        if trajectory.command is None:
            return
        for sample in range(samples):
            rows = (part[sample].tolist() for part in trajectory.command)
            # The last sample's command is the stop that follows the outcome.
            moment = times[sample] if sample < samples - 1 else end + 1
            for topic, linear, angular in zip(command_topics, *rows, strict=True):
                yield topic, moment, cdr.twist_bytes(linear, angular)

    def states() -> Iterator[Message]:
        angle = trajectory.group_angles(scenario.speeds)[:, 0]
        if scenario.needs_senses:  # where a live referee would give poses away
            angle[:] = np.nan
        left, state = result.leavers(scenario), partial(_state, scenario, backend, start)
        for sample in _state_samples(scenario, trajectory):
            word = Result("running", trajectory.time[sample])
            gone = {name: own for name, own in left.items() if own.time <= word.time}
            yield state(word, gone, angle[sample], times[sample])
        yield state(result, left, angle[-1], end)

    return heapq.merge(poses(), states(), commands(), key=lambda message: message[1])


def _state_samples(scenario: Scenario, trajectory: Trajectory) -> range:
    stride = math.ceil(_STATE_PERIOD / scenario.time_step - 1e-6) or 1
    return range(0, max(1, len(trajectory.time) - 1), stride)


def _state(
    scenario: Scenario,
    backend: str,
    start: int,
    word: Result,
    left: dict[str, Result],
    angle: float,
    now: int,
) -> Message:
    fate = typestore().types["pursuit_bringup/msg/Fate"]
    data = serialize(
        layout.STATE_TYPE,
        header=typestore().types["std_msgs/msg/Header"](time_message(now), topics.ARENA_FRAME),
        phase=word.outcome,
        referee=backend,
        game=1,
        backend=backend,
        law=scenario.law.name,
        strategy=scenario.strategy_name(),
        start=time_message(start),
        time=word.time,
        group_angle=angle,
        captured_by=word.captured_by or "",
        cause=word.cause or "",
        blockers=[],
        paused=False,
        paused_time=0.0,
        rejected=np.zeros(len(scenario.names), np.uint32),
        measuring=False,
        staging=False,
        series="",
        fates=[
            fate(name, own.outcome, own.time, own.captured_by or "", own.cause or "")
            for name, own in left.items()
        ],
    )
    return layout.STATE_TOPIC, now, data
