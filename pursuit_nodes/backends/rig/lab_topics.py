"""A node's subscriptions to a lab's tracker, and its publishers to a lab's robots."""

import struct
import time
from collections.abc import Iterable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from pursuit_core import topics
from pursuit_core.errors import InputError
from pursuit_core.formats.cdr import SPATIAL_LAYOUTS, Layout
from pursuit_core.poses.sources.bodies import LIST_TYPES, listed_bodies
from pursuit_core.rig.file import Rig
from pursuit_core.rig.fit import collision_problem, load_fitting_rig
from pursuit_core.rig.lab.clocks import OTHER_CLOCK
from pursuit_core.rig.lab.sections import DrivenRobot
from pursuit_core.rig.lab.tracker import Heard, Tracker
from pursuit_nodes.ros.messages import TFMessage
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.poses import nanoseconds
from pursuit_nodes.ros.qos import EVERY, LATCHED, NEWEST, PUBLISH
from pursuit_nodes.ros.raw import RawNode

_POSE_TYPES = {
    "geometry_msgs/msg/PoseStamped": PoseStamped,
    "geometry_msgs/msg/PoseWithCovarianceStamped": PoseWithCovarianceStamped,
    "nav_msgs/msg/Odometry": Odometry,
}
_TWIST_TYPES = {"geometry_msgs/msg/Twist": False, "geometry_msgs/msg/TwistStamped": True}
_LOOK_FOR_IT = "check its name in `ros2 topic list`, and ROS_DOMAIN_ID"


def declare_rig(node: GameNode) -> Rig:
    """The rig that the node's parameter names, which fits its scenario and its namespace."""
    name = declare(node, "rig", "turtlebot", "A bundled rig's name, or a rig file")
    rig = load_fitting_rig(node.scenario, name)
    if problem := collision_problem(rig, node.scenario.names, node.get_namespace()):
        raise InputError(f"{rig.path}: {problem}")
    return rig


class TrackerInputs:
    """Feeds a `Tracker`. Call `connect` now and then, since a topic's type comes from the graph."""

    def __init__(self, node: RawNode, tracker: Tracker) -> None:
        self._node, self._tracker = node, tracker
        robots = {name: tracker.settings.robots[name] for name in tracker.tracks}
        self._unconnected = {robot.topic: name for name, robot in robots.items() if robot.topic}
        self._unusable: dict[str, str] = {}  # why, by topic
        # The game publishes these frames, and must never take them for the tracker's word.
        namespace = node.get_namespace()
        self._ours = {topics.ARENA_FRAME, *(topics.robot_frame(n, namespace) for n in robots)}
        own = {robot.tf_topic for robot in robots.values() if robot.tf}
        for topic in own and own | {topics.TF}:
            node.listen(TFMessage, topic, partial(self._hear_tf, topic, False), EVERY)
            node.listen(TFMessage, f"{topic}_static", partial(self._hear_tf, topic, True), LATCHED)

    def connect(self) -> None:
        """Subscribes to each topic that has appeared since the last call."""
        for topic, name in list(self._unconnected.items()):
            self._unusable.pop(topic, None)
            for info in self._node.get_publishers_info_by_topic(topic):
                if problem := self._subscribe(name, topic, info.topic_type):
                    self._unusable[topic] = f"{topic} is a {info.topic_type}; {problem}"
                else:
                    self._unusable.pop(topic, None)
                    del self._unconnected[topic]
                    break

    def problem(self, name: str) -> str | None:
        """Why no pose of the robot can come. A robot that is merely out of sight has none."""
        topic = self._tracker.settings.robots[name].topic
        if topic in self._unusable:
            return self._unusable[topic]
        if topic in self._unconnected:
            return f"nothing publishes {name}'s {topic}; {_LOOK_FOR_IT}"
        return self._tracker.frame_problem(name, time.monotonic())

    def _subscribe(self, name: str, topic: str, kind: str) -> str | None:
        """Returns what to do instead, if the topic cannot be read."""
        body, (module, _, short) = self._tracker.settings.robots[name].body, kind.rpartition("/")
        if kind in _POSE_TYPES:
            if body:
                return f"it holds one pose, so remove tracking.robots.{name}.body"
            message, layout = _POSE_TYPES[kind], SPATIAL_LAYOUTS[kind]
            self._node.listen(message, topic, partial(self._hear_pose, name, layout), NEWEST)
            return None
        if short == "PoseArray":
            return "it does not say which pose is whose, so use the driver's own list of bodies"
        if short not in LIST_TYPES:
            return f"convert it to one of {', '.join([*_POSE_TYPES, *LIST_TYPES])}"
        if not body:
            return f"it lists bodies, so name one as tracking.robots.{name}.body"
        try:
            message = getattr(import_module(module.replace("/", ".")), short)
            self._node.listen(message, topic, partial(self._hear_list, topic, message), NEWEST)
        except Exception:  # generated code, which fails in its own ways if it is half installed
            return f"source the workspace that has {kind.partition('/')[0]}"
        return None

    def _hear_list(self, topic: str, kind: Any, data: bytes, info: Mapping[str, Any]) -> None:
        try:
            message = deserialize_message(data, kind)
            header, bodies = message.header, listed_bodies(message)
        except (AttributeError, RuntimeError):
            self._unusable[topic] = (
                f"{topic} cannot be read; use the driver's own version of its type"
            )
            return
        self._unusable.pop(topic, None)
        heard = _heard(nanoseconds(header.stamp), info)
        self._tracker.hear_bodies(topic, header.frame_id, bodies, heard)

    def _hear_pose(self, name: str, layout: Layout, data: bytes, info: Mapping[str, Any]) -> None:
        try:
            seconds, rest, *numbers = layout.read(data)
        except (KeyError, struct.error):
            return
        heard = _heard(int(seconds * 1_000_000_000 + rest), info)
        self._tracker.hear_pose(name, layout.frame_id(data), numbers, heard)

    def _hear_tf(self, topic: str, static: bool, data: bytes, info: Mapping[str, Any]) -> None:
        for each in deserialize_message(data, TFMessage).transforms:
            if topic == topics.TF and each.child_frame_id in self._ours:
                continue
            place, turn = each.transform.translation, each.transform.rotation
            numbers = (place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w)
            heard = None if static else _heard(nanoseconds(each.header.stamp), info)
            edge = each.header.frame_id, each.child_frame_id
            self._tracker.hear_transform(*edge, numbers, heard, topic)


def _heard(stamp: int, info: Mapping[str, Any]) -> Heard:
    # The middleware's time of arrival, or a wait in our own queue would pass for a slow clock.
    sent, arrived = info["source_timestamp"], info["received_timestamp"] or time.time_ns()
    # A stamp far from its own sending, such as simulated time, is not on the sender's clock.
    transit = (arrived - sent) / 1e9 if abs(sent - stamp) < OTHER_CLOCK * 1e9 else 0.0
    return Heard(stamp, time.monotonic(), transit)


class DriveOutputs:
    """One publisher for each robot in `names`, on the lab's own topic."""

    def __init__(self, node: Node, drive: Mapping[str, DrivenRobot], names: Iterable[str]) -> None:
        self._node = node
        self.robots = {name: drive[name] for name in names}
        self._publishers = {
            name: node.create_publisher(
                TwistStamped if robot.stamped else Twist, robot.topic, PUBLISH
            )
            for name, robot in self.robots.items()
        }

    def send(self, name: str, linear: complex, angular: float) -> None:
        """`linear` is forward + i·left in m/s, and `angular` is in rad/s."""
        robot, message = self.robots[name], Twist()
        message.linear.x, message.linear.y = float(linear.real), float(linear.imag)
        message.angular.z = float(angular)
        if robot.stamped:
            message = TwistStamped(twist=message)
            # ros2_control times a command out by its stamp, and takes zero for its own clock's now.
            if robot.stamps == "now":
                message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = robot.frame
        self._publishers[name].publish(message)

    def problem(self, name: str) -> str | None:
        """Why the robot would not hear a command."""
        if self._publishers[name].get_subscription_count():
            return None
        robot = self.robots[name]
        for info in self._node.get_subscriptions_info_by_topic(robot.topic):
            if (stamped := _TWIST_TYPES.get(info.topic_type)) != robot.stamped:
                fix = f"set drive.{name}.stamped to {str(stamped).lower()}"
                fix = "convert a Twist to that" if stamped is None else fix
                return f"{robot.topic} takes a {info.topic_type}; {fix}"
        return f"nothing listens on {name}'s {robot.topic}; switch the robot on, {_LOOK_FOR_IT}"

    def rivals(self, name: str) -> list[str]:
        """The other nodes that can publish on the robot's topic."""
        found = self._node.get_publishers_info_by_topic(self.robots[name].topic)
        return sorted({info.node_name for info in found} - {self._node.get_name()})
