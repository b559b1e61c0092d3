"""A bag's messages in time order, with the clock and the frame that go with each moment."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pursuit_core.analysis.game import RecordedGame, read_game
from pursuit_core.analysis.reading.robots import pose_topics
from pursuit_core.analysis.reading.selection import Selection
from pursuit_core.analysis.replay.other_law import law_commands
from pursuit_core.bags.reader import Bag
from pursuit_core.bags.storage import Message
from pursuit_core.model.drive import Command

MIN_RATE, MAX_RATE = 0.01, 1000.0


class Source(NamedTuple):
    """An open bag, its game if it has poses, and another law's commands if one was asked for."""

    bag: Bag
    game: RecordedGame | None
    other: Command | None


def open_source(path: Path, selection: Selection, *, law: str = "") -> Source:
    """Opens a bag to replay. The caller closes `bag`."""
    bag = Bag(path)
    try:
        sources = selection.sources(bag)
        has_poses = pose_topics(bag) or sources.bodies.poses or sources.transforms.robots()
        game = read_game(bag, selection) if law or has_poses else None
        return Source(bag, game, law_commands(game, law) if game and law else None)
    except BaseException:
        bag.close()
        raise


class Playback:
    """`first` and `last` are log times in nanoseconds."""

    def __init__(self, source: Source, topics: Collection[str]) -> None:
        bag, game, _ = source
        self._bag, self._topics, self._game = bag, topics, game
        self._floors, self.last = bag.time_floors(topics)
        self.first = self._floors[0] if self._floors else 0
        if game:
            # The robots are drawn even where their poses' type is not installed.
            logs = [poses.log for poses in game.poses if len(poses.log)]
            ends = [int(end) for log in logs for end in (log.min(), log.max())]
            ends += [self.first, self.last] if self._floors else []
            self.first, self.last = min(ends, default=0), max(ends, default=0)
        self.rewind()

    def rewind(self) -> None:
        """Goes back to the first message."""
        self._stream = self._bag.in_time_order(self._topics, self._floors)
        self._next = next(self._stream, None)

    def due(self, log: int) -> Iterator[Message]:
        """The messages up to that log time that have not been taken yet."""
        while self._next and self._next[1] <= log:
            message, self._next = self._next, next(self._stream, None)
            yield message

    def clock(self, log: int) -> int:
        """ROS time at a log time: that of the poses' stamps, which may be simulated."""
        if self._game is None:
            return log
        timeline = self._game.timeline
        return max(0, timeline.origin + round(float(timeline.elapsed_at_log(log)) * 1e9))

    def frame(self, log: int) -> int:
        """The index of the game's frame at a log time."""
        assert self._game
        time = self._game.timeline.at_log(log)
        return max(0, int(np.searchsorted(self._game.trajectory.time, time, side="right")) - 1)
