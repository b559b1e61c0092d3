"""From a wanted velocity to a body-frame command, and from commands to motion."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pursuit_core.arrays import Floats, Integers, Points, at_least, choose, clip, clip_length
from pursuit_core.formats.schema import MAX_MAGNITUDE, setting
from pursuit_core.kernels import kernel, rotated


class Command(NamedTuple):
    """A body-frame twist: `linear` is forward + i·left in m/s, `angular` is in rad/s."""

    linear: Points
    angular: Floats

    def only(self, moving: NDArray[np.bool_]) -> "Command":
        """With the other robots halted."""
        return Command(self.linear * moving, self.angular * moving)


def swung(facing: Points, angle: Floats) -> Points:
    """`facing` × exp(i·angle), from the tangent of half the angle, which takes half the time."""
    return _swung(facing, np.tan(0.5 * angle))


@kernel()
def _swung(facing: Points, tangent: Floats) -> Points:
    scale = 2 / (1 + tangent * tangent)
    return rotated(facing, scale - 1, scale * tangent)


@dataclass(frozen=True, kw_only=True)
class Wheels:
    """A differential drive. Each wheel's top speed is the robot's `max_speed`."""

    wheel_base: float = setting(above=0, maximum=MAX_MAGNITUDE)
    max_acceleration: float = setting(1.0, minimum=1e-6, maximum=MAX_MAGNITUDE)
    reverse: bool = True
    turn_gain: float | None = setting(None, above=0, maximum=MAX_MAGNITUDE)


class PointDrive:
    """Moves in any direction at once."""

    def of(self, robots: Integers | int) -> "PointDrive":
        """The drive of only these robots."""
        return self

    def steer(self, velocity: Points, facing: Points, max_speed: Floats) -> Command:
        """The command that best follows an arena-frame `velocity`."""
        return Command(velocity * np.conj(facing), np.zeros(np.shape(velocity)))

    def limit(self, command: Command, max_speed: Floats) -> Command:
        """The nearest command that the robot can hold."""
        return Command(clip_length(command.linear, max_speed), command.angular)

    def respond(self, motion: Command, command: Command, duration: float) -> Command:
        """The motion after following a limited `command` for `duration` seconds."""
        return command

    def stopping_time(self, motion: Command) -> Floats:
        """The seconds from a command to stop until a standstill."""
        return np.zeros_like(motion.angular)


class DifferentialDrive(PointDrive):
    """Rolls along its heading, and gives up forward speed to turn."""

    def __init__(self, wheels: Wheels, *, latency: float) -> None:
        self.wheels = wheels
        self.half_base = wheels.wheel_base / 2
        # A heading loop rings once gain × latency nears 1.
        self.turn_gain = wheels.turn_gain or min(8.0, 0.6 / latency)

    def steer(self, velocity: Points, facing: Points, max_speed: Floats) -> Command:
        """ω = k e and v = |velocity| cos e for heading error e; turning has first call on speed."""
        local = velocity * np.conj(facing)
        forward, left = local.real, local.imag
        if self.wheels.reverse:
            # Twice as fast as arctan2.
            error = np.arctan(choose(forward < 0, -left, left) / (abs(forward) + 1e-200))
        else:
            # Adding zero turns -0.0 into 0.0, or a robot that is to stand would turn round.
            error, forward = np.arctan2(left, forward + 0.0), at_least(forward, 0)
        return Command(*_turning_first(forward, self.turn_gain * error, max_speed, self.half_base))

    def limit(self, command: Command, max_speed: Floats) -> Command:
        """Slows both wheels alike, which keeps the path's curvature."""
        least = -math.inf if self.wheels.reverse else 0.0
        return Command(*_slowed(*command, least, max_speed, self.half_base))

    def stopping_time(self, motion: Command) -> Floats:
        outer_wheel = _outer_wheel(motion.linear.real, motion.angular, self.half_base)
        return outer_wheel / self.wheels.max_acceleration

    def respond(self, motion: Command, command: Command, duration: float) -> Command:
        most = self.wheels.max_acceleration * duration
        return Command(*_accelerated(*motion, *command, most, self.half_base))


def _outer_wheel(forward: Floats, angular: Floats, half_base: float) -> Floats:
    return abs(forward) + abs(angular) * half_base


@kernel()
def _turning_first(
    forward: Floats, angular: Floats, max_speed: Floats, half_base: float
) -> tuple[Points, Floats]:
    fastest_turn = max_speed / half_base
    angular = clip(angular, -fastest_turn, fastest_turn)
    spare = at_least(max_speed - abs(angular) * half_base, 0.0)
    return clip(forward, -spare, spare) + 0j, angular


@kernel()
def _slowed(
    linear: Points, angular: Floats, least: float, max_speed: Floats, half_base: float
) -> tuple[Points, Floats]:
    forward = at_least(linear.real, least)
    scale = max_speed / at_least(_outer_wheel(forward, angular, half_base), max_speed)
    return forward * scale + 0j, angular * scale


@kernel()
def _accelerated(
    linear: Points,
    angular: Floats,
    to_linear: Points,
    to_angular: Floats,
    most: float,
    half_base: float,
) -> tuple[Points, Floats]:
    """The motion after each wheel's speed has changed by at `most` so much toward a command's."""
    forward, turn = to_linear.real - linear.real, (to_angular - angular) * half_base
    left, right = clip(forward - turn, -most, most), clip(forward + turn, -most, most)
    return linear + (left + right) / 2, angular + (right - left) / (2 * half_base)
