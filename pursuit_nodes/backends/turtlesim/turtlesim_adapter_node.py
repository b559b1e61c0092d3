"""The `turtlesim` back end: a turtle for each robot."""

from functools import partial
from typing import Any

from geometry_msgs.msg import Twist

from pursuit_core.formats.cdr import twist_bytes
from pursuit_nodes.backends.adapter import Body, SimulatorAdapter
from pursuit_nodes.backends.turtlesim.backend import NAMESPACE
from pursuit_nodes.backends.turtlesim.stage import TurtleStage, turtlesim_interfaces
from pursuit_nodes.backends.turtlesim.window import at_edge, window_for
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.process import spin
from pursuit_nodes.ros.qos import NEWEST, PUBLISH


class TurtlesimAdapterNode(SimulatorAdapter):
    simulator = "turtlesim"

    def __init__(self) -> None:
        super().__init__("turtlesim_adapter")
        law = declare(self, "law", "", "The law to size an open plane's window for")
        strategy = declare(self, "strategy", "", "Likewise the evader's strategy")
        self.window = window_for(self.scenario.playing(law=law, strategy=strategy))
        self.stage = TurtleStage(self, self.window)
        self.outputs = {}
        pose_type = turtlesim_interfaces()[0].Pose
        for name in self.bodies:
            turtle = f"{NAMESPACE}/{name}"
            self.outputs[name] = self.create_publisher(Twist, f"{turtle}/cmd_vel", PUBLISH)
            self.create_subscription(pose_type, f"{turtle}/pose", partial(self._see, name), NEWEST)

    def on_new_game(self) -> None:
        super().on_new_game()
        self.place([])

    def send(self, name: str, linear: complex, angular: float) -> None:
        self.outputs[name].publish(twist_bytes(linear * self.window.scale, angular))

    def place(self, bodies: list[Body]) -> None:
        """All of them, since a turtle draws a line as it is moved."""
        self.stage.set(list(self.bodies.values()))

    def placing(self) -> str:
        service = self.stage.advance()
        return f"waiting for {service}" if service else ""

    def _see(self, name: str, pose: Any) -> None:
        turtle = complex(pose.x, pose.y)
        if self.running and self.scenario.arena is None and at_edge(turtle):
            self.fail(f"{name} reached the edge of turtlesim's window; give the scenario an arena")
        # turtlesim's poses have no stamp.
        now = self.get_clock().now().nanoseconds
        self.observe(name, now, self.window.to_plane(turtle), pose.theta)


def main() -> int:
    return spin(TurtlesimAdapterNode)


if __name__ == "__main__":
    raise SystemExit(main())
