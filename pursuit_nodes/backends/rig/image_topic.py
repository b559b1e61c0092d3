"""Frames from another driver's `Image` or `CompressedImage` topic, at its full rate.

A 720p frame is 2.8 MB, and a Fast DDS publisher's shared memory holds 0.5 MB by default, so it
overwrites pieces of a frame that have not been read yet. The subscriber alone has two remedies:
it can ask for UDP, where the buffer is its own, or it can have lost pieces sent again.
"""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs import msg

from pursuit_core.errors import InputError
from pursuit_core.rig.doctor.camera import LiveCamera
from pursuit_core.rig.vision.device import Capture
from pursuit_core.rig.vision.sections import CameraSettings
from pursuit_core.rig.vision.sources import Feed
from pursuit_nodes.backends.rig.images import DamagedFrameError, image_of
from pursuit_nodes.backends.rig.transport import PROFILE_VARIABLES, udp_environment, udp_profile
from pursuit_nodes.graph.specs import RANGE

_KINDS = {f"sensor_msgs/msg/{kind.__name__}": kind for kind in (msg.Image, msg.CompressedImage)}
_BUFFER_LIMIT = Path("/proc/sys/net/core/rmem_max")
_SMALLEST_BUFFER, _BUFFER = 2**21, 2**24  # bytes; Linux grants twice what is asked for
# With room for one frame only, the next one pushes it out whenever this process is a moment late.
_DEPTH = 3
_LONGEST_WAIT = 1.5  # frame periods, after which a newer frame is there too


def make_room_for_frames() -> None:
    """Has this process receive by UDP, if a frame fits. Call it before the first node is made.

    A Fast DDS set-up of the user's own is left alone.
    """
    if _frames_fit():
        os.environ.update(udp_environment())


def _has_room() -> bool:
    fast_dds = "fastrtps" in rclpy.get_rmw_implementation_identifier()
    return fast_dds and os.environ.get(PROFILE_VARIABLES[0]) == udp_profile()


def _frames_fit() -> bool:
    try:
        return int(_BUFFER_LIMIT.read_text()) >= _SMALLEST_BUFFER
    except OSError:
        return False


class TopicFeed(Feed):
    """Subscribes to suit the type and the reliability of the topic's publishers."""

    def __init__(self, node: Any, camera: CameraSettings, on_frame: Callable[[], object]) -> None:
        super().__init__(on_frame)
        self._node, self._topic = node, camera.source
        self._longest_wait = _LONGEST_WAIT / camera.fps
        self._subscription: Any = None
        self._number: int | None = None
        self._passed_over = 0
        self.loss_advice = "free the processor, or use a compressed topic"
        if not _frames_fit():
            self.loss_advice = f"run `sudo sysctl net.core.rmem_max={_BUFFER}`, or compress them"
        self.look()

    def look(self) -> None:
        try:
            publishers = self._node.get_publishers_info_by_topic(self._topic)
        except (ValueError, rclpy.exceptions.NameValidationException):
            self.problem = f"camera.source: {self._topic} is not a device, a file or a topic's name"
            return
        if not (usable := [each for each in publishers if each.topic_type in _KINDS]):
            known = self._node.get_topic_names_and_types()
            others = [n for n, kinds in known if n != self._topic and _KINDS.keys() & set(kinds)]
            hint = f", or choose from: {', '.join(others)}" if others else ""
            self.problem = f"no new frame: no images are published on {self._topic}; start the"
            self.problem += f" camera's driver{hint}"
            return
        kind = _KINDS[usable[0].topic_type]
        reliable = all(p.qos_profile.reliability == ReliabilityPolicy.RELIABLE for p in usable)
        # With room for it, a raw frame is only lost on a busy machine, which resending makes worse.
        reliable &= not (kind is msg.Image and _has_room())
        facts: dict[str, object] = {"type": usable[0].topic_type, "reliable": reliable}
        if self.problem.startswith("no new frame"):
            self.problem = ""
        if facts != self.facts:
            self.close()
            policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
            qos = QoSProfile(depth=_DEPTH, reliability=policy)
            self._subscription = self._node.create_subscription(kind, self._topic, self._hear, qos)
            self.facts = facts

    def close(self) -> None:
        if self._subscription:
            self._node.destroy_subscription(self._subscription)
        self._subscription, self._number = None, None

    def _hear(self, message: Any, info: dict[str, Any]) -> None:
        previous, self._number = self._number, info.get("publication_sequence_number")
        if previous and self._number:
            self.counts.lost += max(0, self._number - previous - 1)
        # Robots must not be steered by a backlog, but a node that is always late needs some frames.
        arrived = info["received_timestamp"] / 1e9  # zero if the middleware does not say
        if 0 < arrived < time.time() - self._longest_wait and self._passed_over < _DEPTH - 1:
            self._passed_over += 1
            self.counts.late += 1
            return
        self._passed_over = 0
        try:
            image = image_of(message)
        except InputError as error:
            self.counts.damaged += isinstance(error, DamagedFrameError)
            self.problem = f"camera.source: {self._topic}: {error}"
            return
        self.stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
        self._offer(Capture(image, time.monotonic()))


def open_topic(camera: CameraSettings, stack: ExitStack) -> LiveCamera:
    """A topic's frames for a tool that is no node. By default it keeps to this host."""
    os.environ.setdefault(RANGE, "LOCALHOST")
    make_room_for_frames()
    context = rclpy.Context()
    context.init(args=[])
    stack.callback(context.try_shutdown)
    node = rclpy.create_node("camera_check", context=context)
    stack.callback(node.destroy_node)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    stack.callback(executor.shutdown)
    feed = TopicFeed(node, camera, lambda: None)
    return LiveCamera(feed, partial(executor.spin_once, timeout_sec=0.05), sought=True)
