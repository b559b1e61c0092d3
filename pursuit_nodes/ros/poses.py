"""The pose half of the seam: publishing `<robot>/pose`, and reading it back into frames."""

import cmath
import math
import struct
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose, PoseStamped

from pursuit_core import topics
from pursuit_core.arrays import Points
from pursuit_core.formats.cdr import SPATIAL_LAYOUTS, pose_bytes
from pursuit_core.play.member import Mode
from pursuit_core.play.problems import Kind, Problem
from pursuit_core.poses.frames import Framer
from pursuit_core.poses.pose_filter import PoseFilter, Sighting
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.qos import NEWEST, PUBLISH, RECENT
from pursuit_nodes.ros.watchdog import Watchdog

_POSE_STAMPED = SPATIAL_LAYOUTS["geometry_msgs/msg/PoseStamped"]


def nanoseconds(stamp: Time) -> int:
    """A stamp as one number."""
    return stamp.sec * 1_000_000_000 + stamp.nanosec


def stamp_of(nanoseconds: int) -> Time:
    """The reverse of `nanoseconds`."""
    seconds, rest = divmod(nanoseconds, 1_000_000_000)
    return Time(sec=seconds, nanosec=rest)


def position_of(pose: Pose) -> complex:
    """x + iy in metres."""
    return complex(pose.position.x, pose.position.y)


class PoseOutputs:
    """A back end's publishers. Stamp each pose with the time of its capture."""

    def __init__(self, node: GameNode) -> None:
        self._publishers = {
            name: node.create_publisher(PoseStamped, topics.pose(name), PUBLISH)
            for name in node.scenario.names
        }

    def publish(self, name: str, stamp: Time, position: complex, yaw: float) -> None:
        """`position` is x + iy in metres in the arena's frame, and `yaw` is in radians."""
        self._publishers[name].publish(pose_bytes(nanoseconds(stamp), position, yaw))


class PoseInput:
    """One robot's newest believed pose. A repeated stamp, as from a frozen camera, is not new.

    With `on_pose`, that is called for each one. Without, poses wait until `read` is called.
    """

    def __init__(
        self, node: GameNode, name: str, on_pose: Callable[["PoseInput"], None] | None = None
    ) -> None:
        self.name, self.index = name, node.scenario.names.index(name)
        self.track = PoseFilter(node.scenario, self.index, node.timeout)
        self.position, self.facing, self.stamp = 0j, 1 + 0j, -1
        self.numbers: Sequence[float] = ()  # x, y, z and the quaternion's x, y, z, w
        self._node, self._on_pose = node, on_pose
        self._invalid = Watchdog(node.timeout)
        self._simulated_time = node.get_parameter("use_sim_time").value
        self.read: Callable[[], None] = lambda: None
        if on_pose:
            self.subscription = node.listen(PoseStamped, topics.pose(name), self._receive, NEWEST)
        else:
            self.read = node.demand(PoseStamped, topics.pose(name), self._receive, RECENT)

    @property
    def yaw(self) -> float:
        """The heading in radians."""
        return cmath.phase(self.facing)

    @property
    def usable(self) -> bool:
        """Whether the pose is fresh, and no invalid one has just come."""
        return (
            self.track.silence(time.monotonic()) <= self.track.timeout and not self._invalid.fresh
        )

    def problems(self) -> list[Problem]:
        """Why the pose cannot be played on."""
        self.read()
        if self._invalid.fresh:
            text = f"the pose of {self.name} holds NaN, infinity or a zero quaternion"
            return [Problem(text, Kind.POSE, self.name)]
        if lost := self.track.problems(time.monotonic()):
            return [Problem(text, Kind.SIGHT, self.name) for text in lost]
        if self._node.mode is Mode.WAITING and not self.track.settled:
            return [Problem(f"waiting for the pose of {self.name} to settle", Kind.POSE, self.name)]
        return []

    def _receive(self, data: bytes, info: dict[str, Any]) -> None:
        try:
            seconds, rest, *numbers = _POSE_STAMPED.read(data)
        except (KeyError, struct.error):
            return  # not a pose, so the robot stays unseen
        east, north, _, x, y, z, w = numbers
        position = complex(east, north)
        if not (math.hypot(east, north) < 1e150 and 0 < math.hypot(x, y, z, w) < 1e9):
            self._invalid.feed()
            return
        node, stamp = self._node, int(seconds) * 1_000_000_000 + int(rest)
        # The sender's clock made both the stamp and this, so hosts need not agree on the time.
        sent = info["source_timestamp"]
        if self._simulated_time or not sent:
            sent = node.get_clock().now().nanoseconds
        ahead = complex(w * w + x * x - y * y - z * z, 2 * (x * y + w * z)) or 1
        frame = _POSE_STAMPED.frame_id(data)
        seen = Sighting(stamp or sent, position, ahead / abs(ahead), frame, time.monotonic())
        if self.track.offer(seen, playing=node.in_play, measuring=node.state.measuring):
            self.stamp, self.position, self.facing = seen[:3]
            self.numbers = numbers
            self.track.note_age((sent - stamp) / 1e9 if stamp else math.inf)
            if self._on_pose:
                self._on_pose(self)


class Frame(NamedTuple):
    """Every robot's position, and the oldest of their stamps in nanoseconds."""

    stamp: int
    position: Points


class PoseFrames:
    """Calls its `listeners` once per time step, when every robot has a new believed pose."""

    def __init__(self, node: GameNode, *listeners: Callable[[Frame], None]) -> None:
        self.inputs = [PoseInput(node, name, self._receive) for name in node.scenario.names]
        self.tracks = [source.track for source in self.inputs]
        self.latest: Frame | None = None
        self._node, self.listeners = node, list(listeners)
        self._framer = Framer(len(self.inputs), node.scenario.time_step)

    @property
    def facing(self) -> Points:
        """Every robot's newest heading, as a unit vector."""
        return np.array([source.facing for source in self.inputs])

    def problems(self) -> list[Problem]:
        """Every robot's."""
        return [problem for source in self.inputs for problem in source.problems()]

    def mute(self, *, muted: bool) -> None:
        """Lets a node with no part in a game sleep through its frames."""
        self._node.mute((source.subscription for source in self.inputs), muted=muted)

    def _receive(self, source: PoseInput) -> None:
        stamp = self._framer.add(source.index, source.stamp)
        if stamp is not None and all(source.usable for source in self.inputs):
            self.latest = Frame(stamp, np.array([source.position for source in self.inputs]))
            for listener in self.listeners:
                listener(self.latest)
