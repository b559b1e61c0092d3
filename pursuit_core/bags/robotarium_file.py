"""A Robotarium log, read as the bag that the recorder would have made of the game."""

import json
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pursuit_core.bags import layout
from pursuit_core.bags.definitions import serialize
from pursuit_core.bags.offline import game_messages
from pursuit_core.bags.robotarium_log import FORMAT_VERSION, GameLog
from pursuit_core.bags.storage import FIRST_STAMP, Message, Topic
from pursuit_core.formats.schema import check_version
from pursuit_core.formats.yaml_file import parse_yaml
from pursuit_core.game.judge import Result
from pursuit_core.game.trajectory import Trajectory
from pursuit_core.model.drive import Command
from pursuit_core.scenario import Scenario, parse_scenario

_SLOW = 1.1  # of the time step


class RobotariumFile:
    """`damage` also says how often the filter overruled each robot, which a reader must know."""

    def __init__(self, path: Path) -> None:
        log, source = GameLog.load(path), str(path)
        check_version(log.header, FORMAT_VERSION, source)
        setup = layout.Setup.from_json(json.dumps(log.header.get("setup")), source)
        scenario = parse_scenario(parse_yaml(setup.scenario, source), source)
        steps, robots = log.clock.size, len(scenario.robots)
        shapes = [(steps,), (steps, 3, robots), (steps, 2, robots), (steps, 2, robots)]
        if not (scenario.wheels and steps and [part.shape for part in log[1:]] == shapes):
            raise ValueError("its arrays do not fit its scenario")
        self.damage = {f"shows that {log.filter_note(scenario)}"}
        simulated = _is_simulated(log, scenario)
        period = np.ptp(log.clock) / max(steps - 1, 1)
        if not simulated and period > _SLOW * scenario.time_step:
            self.damage.add(
                f"counts {scenario.time_step:g} s for each step, but one took {period:.3f} s on"
                " average, so its times are too short and its speeds too high"
            )
        backend = "robotarium" + "-simulator" * simulated
        played = _trajectory(log, scenario), _result(log.header.get("result"))
        self._messages = [
            (layout.SETUP_TOPIC, FIRST_STAMP, serialize(layout.SETUP_TYPE, data=setup.to_json())),
            *game_messages(scenario, *played, FIRST_STAMP, backend=backend),
        ]
        kinds = layout.recorded_topics(scenario) | {layout.SETUP_TOPIC: layout.SETUP_TYPE}
        counts = Counter(topic for topic, _, _ in self._messages)
        self.topics = [Topic(name, kinds[name], count) for name, count in counts.items()]

    def messages(self, wanted: Collection[tuple[str, str]]) -> Iterator[Message]:
        """In order of time, the messages of these (topic, type) pairs."""
        names = {name for name, _ in wanted}
        return (message for message in self._messages if message[0] in names)

    def close(self) -> None:
        """Nothing is left open."""


def _trajectory(log: GameLog, scenario: Scenario) -> Trajectory:
    return Trajectory(
        names=scenario.names,
        time=np.arange(len(log.clock), dtype=float) * scenario.time_step,
        position=log.pose[:, 0] + 1j * log.pose[:, 1],
        heading=log.pose[:, 2],
        command=Command(log.sent[:, 0].astype(complex), log.sent[:, 1]),
        evader_count=len(scenario.all_evaders),
    )


def _result(word: Any) -> Result:
    """From `Result.to_json`."""
    try:
        captor, cause = (word.get(key) and str(word[key]) for key in ("captured_by", "cause"))
        evaders, out = (
            {name: _result(own) for name, own in word.get(key, {}).items()}
            for key in ("evaders", "out")
        )
        return Result(str(word["outcome"]), float(word["time"]), captor, cause, evaders, out)
    except (LookupError, TypeError, AttributeError):
        raise ValueError("its result is damaged") from None


def _is_simulated(log: GameLog, scenario: Scenario) -> bool:
    """Their simulator moves a robot exactly as far as it was told to, and no real one does."""
    moved = np.hypot(*np.diff(log.pose[:, :2], axis=0).swapaxes(0, 1))
    return bool(np.allclose(moved, scenario.time_step * np.abs(log.sent[:-1, 0]), 0, 1e-9))
