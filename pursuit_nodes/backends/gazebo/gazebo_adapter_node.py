"""The `gazebo` back end: true poses in, and commands out, through ros_gz_bridge."""

import os
from functools import partial

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry

from pursuit_core.formats.cdr import twist_bytes
from pursuit_nodes.backends.adapter import Body, SimulatorAdapter
from pursuit_nodes.backends.gazebo.mover import GazeboMover
from pursuit_nodes.backends.gazebo.scene.names import command_topic, odometry_topic
from pursuit_nodes.backends.gazebo.scene.release import HARMONIC, find_release
from pursuit_nodes.graph.options import HELP
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.poses import nanoseconds, position_of
from pursuit_nodes.ros.process import spin
from pursuit_nodes.ros.qos import NEWEST, PUBLISH
from pursuit_nodes.ros.quaternions import yaw_of


class GazeboAdapterNode(SimulatorAdapter):
    simulator = "Gazebo"

    def __init__(self) -> None:
        super().__init__("gazebo_adapter")
        release = find_release(declare(self, "gazebo", HARMONIC.name, HELP["gazebo"]))
        self.has_walls = self.scenario.wheels is not None
        self.max_skew = self.scenario.time_step * 0.5e9
        self.mover = GazeboMover(release, self.fail)
        if partition := os.environ.get("GZ_PARTITION"):
            self.get_logger().info(f"Gazebo's partition is {partition}")
        self.outputs = {}
        for name in self.bodies:
            self.outputs[name] = self.create_publisher(Twist, command_topic(name), PUBLISH)
            receive = partial(self._see, name)
            self.create_subscription(Odometry, odometry_topic(name), receive, NEWEST)

    def send(self, name: str, linear: complex, angular: float) -> None:
        self.outputs[name].publish(twist_bytes(linear, angular))

    def place(self, bodies: list[Body]) -> None:
        self.mover.move_to_start(bodies)

    def placing(self) -> str:
        return "moving the robots to their starts" if self.mover.advance() else ""

    def close(self) -> None:
        self.mover.close()

    def _see(self, name: str, odometry: Odometry) -> None:
        pose, stamp = odometry.pose.pose, nanoseconds(odometry.header.stamp)
        self.observe(name, stamp, position_of(pose), yaw_of(pose.orientation))


def main() -> int:
    return spin(GazeboAdapterNode)


if __name__ == "__main__":
    raise SystemExit(main())
