"""turtlesim, and the adapter that gives it a turtle for each robot."""

from pathlib import Path

from pursuit_core.errors import InputError
from pursuit_core.scenario import Scenario
from pursuit_core.turtlesim_window import check_fit, window_for
from pursuit_nodes.simulators.machine import apt_hint, require_display
from pursuit_nodes.specs import Backend, NodeSpec, RunOptions, Value
from pursuit_nodes.supervisor import find_executable

# turtlesim's own <name>/pose has another type than ours.
NAMESPACE = "/turtlesim"
INSTALL_HINT = apt_hint("turtlesim")


def backend(scenario: Scenario, options: RunOptions, scratch: Path) -> Backend:
    check_fit(scenario)
    white: dict[str, Value] = {f"background_{channel}": 255 for channel in "rgb"}
    turtlesim = NodeSpec(
        name="turtlesim",
        package="turtlesim",
        executable="turtlesim_node",
        # Point robots move sideways, and any robot slides along a wall.
        parameters={"holonomic": True, **white},
        remappings={"__ns": NAMESPACE},
        environment={} if options.gui else {"QT_QPA_PLATFORM": "offscreen"},
    )
    adapter = NodeSpec(
        name="turtlesim_adapter",
        executable="turtlesim_adapter",
        parameters={"law": options.law, "strategy": options.evader},
    )
    return Backend(nodes=(turtlesim, adapter))


def preflight(scenario: Scenario, options: RunOptions) -> None:
    if not find_executable("turtlesim", "turtlesim_node"):
        raise InputError(f"turtlesim is not installed, or ROS 2 is not sourced: {INSTALL_HINT}")
    if options.gui:
        require_display("turtlesim")
    window_for(scenario.playing(law=options.law, strategy=options.evader))
