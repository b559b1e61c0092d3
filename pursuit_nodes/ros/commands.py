"""The command half of the seam: publishing `<robot>/cmd_vel`, and obeying it safely."""

import cmath
import math
import struct
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped

from pursuit_core import topics
from pursuit_core.formats.cdr import TWIST_LAYOUTS, twist_bytes
from pursuit_core.model.drive import Command
from pursuit_core.model.motors import PROBING_REACH
from pursuit_core.play.member import Mode
from pursuit_core.play.problems import Kind, Problem
from pursuit_core.play.watchdog import Watchdog
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.qos import NEWEST, PUBLISH

STILL = (0j, 0.0)


def command_type(node: GameNode) -> Any:
    """Twist or TwistStamped, by the node's parameter `stamped`."""
    return TwistStamped if node.stamped else Twist


def read_twist(message: Twist | TwistStamped) -> tuple[complex, float] | None:
    """Forward + i·left, and the turn rate; None if any is not finite."""
    twist = getattr(message, "twist", message)
    return _finite(complex(twist.linear.x, twist.linear.y), twist.angular.z)


def _finite(linear: complex, angular: float) -> tuple[complex, float] | None:
    return (linear, angular) if cmath.isfinite(linear) and math.isfinite(angular) else None


class CommandOutput:
    """One robot's `cmd_vel` publisher."""

    def __init__(self, node: GameNode, name: str) -> None:
        kind = command_type(node)
        self._clock = node.get_clock()
        self._publisher = node.create_publisher(kind, topics.command(name), PUBLISH)
        self._stamped = TwistStamped() if kind is TwistStamped else None
        if self._stamped:
            self._stamped.header.frame_id = name

    def publish(self, linear: complex, angular: float) -> None:
        """`linear` is forward + i·left in m/s, and `angular` is in rad/s."""
        if (message := self._stamped) is None:
            self._publisher.publish(twist_bytes(linear, angular))
            return
        message.twist.linear.x, message.twist.linear.y = linear.real, linear.imag
        message.twist.angular.z = angular
        message.header.stamp = self._clock.now().to_msg()
        self._publisher.publish(message)

    def stop(self) -> None:
        """Publishes zero."""
        self.publish(*STILL)


class CommandInputs:
    """Every robot's `cmd_vel`. `on_command` gets the robot's name on each message.

    Without it, messages wake nobody, and are read when they are asked for.
    """

    def __init__(self, node: GameNode, on_command: Callable[[str], None] | None = None) -> None:
        self._node, self._on_command = node, on_command
        self._latest = dict.fromkeys(node.scenario.names, STILL)
        self._watchdogs = {name: Watchdog(node.timeout) for name in self._latest}
        self._readers: dict[str, Callable[[], None]] = {}
        kind = command_type(node)
        self._layout = TWIST_LAYOUTS[f"geometry_msgs/msg/{kind.__name__}"]
        for name in self._latest:
            source = kind, topics.command(name), partial(self._receive, name), NEWEST
            if on_command:
                node.listen(*source)
            else:
                self._readers[name] = node.demand(*source)

    def newest(self, name: str) -> tuple[tuple[complex, float], float]:
        """The last command, obeyed or not, and when it was heard on the monotonic clock."""
        if read := self._readers.get(name):
            read()
        return self._latest[name], self._watchdogs[name].fed_at

    def current(self, name: str) -> tuple[complex, float]:
        """What the robot may do now: zero unless it is in play and the command is fresh."""
        command, _ = self.newest(name)
        fresh = self._watchdogs[name].fresh(time.monotonic())
        playing = self._node.running and name not in self._node.member.out
        return command if fresh and playing else STILL

    def all_current(self, reach: float = 1.0) -> Command:
        """`current` for every robot, held to `reach` times the scenario's speed limits."""
        scenario = self._node.scenario
        linear, angular = zip(*map(self.current, scenario.names), strict=True)
        command = Command(np.array(linear), np.array(angular))
        return scenario.drive.limit(command, reach * scenario.speeds)

    def for_motors(self) -> Command:
        """What to send to real robots: corrected for their motors, unless being measured."""
        if self._node.mode is Mode.MEASURING:
            return self.all_current(PROBING_REACH)
        return self._node.scenario.corrected(self.all_current())

    def problems(self) -> list[Problem]:
        """The robots whose commands are stale."""
        for read in self._readers.values():
            read()
        now = time.monotonic()
        return [
            problem
            for name, watchdog in self._watchdogs.items()
            for problem in watchdog.problems(now, f"command for {name}", Kind.COMMAND, name)
        ]

    def _receive(self, name: str, data: bytes, _: object) -> None:
        try:
            forward, left, angular = self._layout.read(data)[2:]
        except (KeyError, struct.error):
            return  # not a twist, so the watchdog goes unfed
        command = _finite(complex(forward, left), angular)
        if command is None:
            self._node.fail(f"the command for {name} holds NaN or infinity")
        self._latest[name] = command or STILL
        self._watchdogs[name].feed(time.monotonic())
        if self._on_command:
            self._on_command(name)
