"""How a robot is moving, by the commands that it was sent."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from pursuit_core.arrays import Points, keep_games, unit
from pursuit_core.game.world import Poses
from pursuit_core.model.drive import Command, PointDrive, swung


class Reckoning:
    """A robot's path by dead reckoning, in a frame of its own, from `time` on."""

    def __init__(self, time: float, like: Points) -> None:
        origin = np.zeros_like(like)
        self.time, self.pose = time, Poses(origin, origin + 1)
        self._past = deque([(time, self.pose)])

    def move(self, motion: Command, duration: float, until: float) -> None:
        """Adds a step of `duration` seconds, as a simulator makes it."""
        position, facing = self.pose
        position = position + motion.linear * facing * duration
        self.time, self.pose = until, Poses(position, swung(facing, duration * motion.angular))
        self._past.append((until, self.pose))

    def at(self, time: float) -> Poses:
        """The pose at that time, before which all is forgotten."""
        past = self._past
        while len(past) > 1 and past[1][0] <= time + 1e-12:
            past.popleft()
        start, first = past[0]
        if len(past) == 1 or time <= start + 1e-12:
            return first
        end, second = past[1]
        share = (time - start) / (end - start)
        position, facing = (a + share * (b - a) for a, b in zip(first, second, strict=True))
        return Poses(position, unit(facing))

    def placed(self, pose: Poses, sensed: Poses, delay: float) -> Poses:
        """A reckoned `pose` in the arena's frame, given one that was `sensed` so long ago."""
        then = self.at(self.time - delay)
        turn = sensed.facing * np.conj(then.facing)
        return Poses(sensed.position + turn * (pose.position - then.position), turn * pose.facing)

    def keep(self, games: NDArray[np.bool_]) -> None:
        """Drops the other games from a batch."""
        self._past = deque(
            (time, Poses(*(keep_games(part, games) for part in pose))) for time, pose in self._past
        )
        self.pose = self._past[-1][1]


class Momentum:
    """Follows a robot's commands through its `drive`. Call `carry`, then `sent`, for each frame."""

    def __init__(self, drive: PointDrive, delay: float) -> None:
        self._drive, self._delay = drive, delay
        self.rest()

    def rest(self) -> None:
        """Starts afresh from a standstill."""
        self._time = np.inf

    def carry(self, time: float, sensed: Poses) -> Poses:
        """The pose by now. It also brings `motion` up to date."""
        elapsed, self._time = time - self._time, time
        if elapsed < 0:
            still = np.zeros_like(sensed.position)
            self.motion = self._held = Command(still, np.zeros_like(still.real))
            self._path = Reckoning(time, still)
        elif elapsed:
            self.motion = self._drive.respond(self.motion, self._held, elapsed)
            if self._delay:
                self._path.move(self.motion, elapsed, time)
        return self._path.placed(self._path.pose, sensed, self._delay) if self._delay else sensed

    def sent(self, command: Command) -> None:
        """Notes the command that holds until the next frame."""
        self._held = command

    def keep(self, games: NDArray[np.bool_]) -> None:
        """Drops the other games from a batch."""
        if np.isfinite(self._time):
            self._path.keep(games)
            self.motion, self._held = (
                Command(*(keep_games(part, games) for part in each))
                for each in (self.motion, self._held)
            )
