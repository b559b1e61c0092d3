"""Simulated robots, and the late, noisy poses that a camera would report of them."""

from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pursuit_core import seeded
from pursuit_core.arrays import Integers, Points, keep_games
from pursuit_core.model.drive import Command, swung
from pursuit_core.model.motors import twist, wheel_speeds
from pursuit_core.scenario import Scenario

_POSITION_STREAM, _HEADING_STREAM = 2, 3


class Poses(NamedTuple):
    """Every robot at one instant; the last axis runs over the pursuers, then the evaders."""

    position: Points
    facing: Points


class World:
    """All robots move at once, by forward Euler. The floor stops them; other robots do not.

    Once `in_play` is set to a mask (..., robots), the robots outside it stand where they are.
    """

    def __init__(
        self, scenario: Scenario, *, starts: Points | None = None, seeds: Integers | None = None
    ) -> None:
        self.scenario = scenario
        position = scenario.start_positions if starts is None else np.asfortranarray(starts)
        self.seeds = np.full(position.shape[:-1], scenario.seed) if seeds is None else seeds
        self.poses = Poses(position, scenario.start_facing(position))
        self.motion = Command(np.zeros_like(position), np.zeros_like(position.real))
        self.steps = 0
        self.in_play: NDArray[np.bool_] | None = None
        self._history = deque([self.poses], maxlen=scenario.delay_steps + 1)

    def advance(self, command: Command, duration: float) -> None:
        """Follows the players' commands for `duration` seconds, limited and corrected."""
        scenario = self.scenario
        self.move(scenario.corrected(scenario.drive.limit(command, scenario.speeds)), duration)

    def move(self, command: Command, duration: float) -> None:
        """Like `advance`, for commands that reach the motors as they are."""
        scenario, (position, facing) = self.scenario, self.poses
        self.motion = self._respond(command, duration)
        if self.in_play is not None:
            self.motion = self.motion.only(self.in_play)
        step = self.motion.linear * facing * duration
        position = scenario.floor.move(position, step, scenario.robot_radius)
        if self.motion.angular.any():
            facing = swung(facing, duration * self.motion.angular)
        self.poses = Poses(position, facing)
        self.steps += 1
        self._history.append(self.poses)

    def _respond(self, command: Command, duration: float) -> Command:
        scenario, motors, wheels = self.scenario, self.scenario.true_motors, self.scenario.wheels
        if motors is None or wheels is None:
            return scenario.drive.respond(self.motion, command, duration)
        base = wheels.wheel_base
        target = motors.steady(wheel_speeds(command, base))
        speeds = wheel_speeds(self.motion, base)
        return twist(motors.approach(speeds, target, duration, wheels.max_acceleration), base)

    def sense(self) -> Poses:
        """The poses of the true delay ago (the start, at first), with seeded noise."""
        sensing, (position, facing) = self.scenario.sensing, self._history[0]
        if sensing.noise:
            position = position + sensing.noise * self._error(_POSITION_STREAM)
        if sensing.heading_noise:
            facing = facing * np.exp(1j * sensing.heading_noise * self._error(_HEADING_STREAM).real)
        return Poses(position, facing)

    def _error(self, stream: int) -> Points:
        robots = np.arange(len(self.scenario.robots))
        # Drawn robot by robot, which gives a batch its Fortran order.
        robots = robots.reshape(-1, *[1] * self.seeds.ndim)
        return np.moveaxis(seeded.normal_points(self.seeds, stream, self.steps, robots), 0, -1)

    def keep(self, games: NDArray[np.bool_]) -> None:
        """Drops the other games from a batch."""
        self.seeds = self.seeds[games]
        self.in_play = None if self.in_play is None else keep_games(self.in_play, games)
        self.motion = Command(*(keep_games(part, games) for part in self.motion))
        kept = (Poses(*(keep_games(part, games) for part in poses)) for poses in self._history)
        self._history = deque(kept, maxlen=self._history.maxlen)
        self.poses = self._history[-1]
