"""Plain data that describes a graph. Nothing here needs ROS."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pursuit_core.scenario import Scenario

PACKAGE = "pursuit_bringup"
HARDWARE_BACKEND = "rig"
MIN_WATCHDOG, MAX_WATCHDOG = 0.1, 60.0

Value = bool | int | float | str | tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """What `pursuit run`'s flags and the launch arguments both choose."""

    backend: str = "sim"
    rig: str = ""
    law: str = ""
    evader: str = ""
    record: str = ""  # a folder, "off", or "" for the back end's default
    console: str = ""  # a port, "off", or "" for the back end's default
    console_host: str = "127.0.0.1"
    open_browser: bool = False
    wait: bool = False
    stamped: bool = False
    watchdog: float = 0.0  # 0 for the back end's default
    pursuers_per_process: int = 1
    remote: tuple[str, ...] = ()
    network: bool = False
    rviz: bool = False
    gui: bool = True
    gazebo: str = "harmonic"


@dataclass(frozen=True, kw_only=True)
class NodeSpec:
    """One process. With `package` None, `executable` is a plain program on the PATH.

    Our own nodes also get the plan's common parameters, and the referee awaits their heartbeat.
    """

    name: str
    executable: str
    package: str | None = PACKAGE
    parameters: Mapping[str, Value] = field(default_factory=dict)
    arguments: tuple[str, ...] = ()
    remappings: Mapping[str, str] = field(default_factory=dict)
    environment: Mapping[str, str] = field(default_factory=dict)
    essential: bool = True  # whether its exit ends the run

    def command_line(self) -> list[str]:
        """What follows the executable."""
        if self.package is None:
            return list(self.arguments)
        return [*self.arguments, *ros_arguments(self.name, self.parameters, self.remappings)]


@dataclass(frozen=True, kw_only=True)
class Backend:
    """What a back end adds to the graph, and asks of the rest of it."""

    nodes: tuple[NodeSpec, ...]
    watchdog: float | None = None
    use_sim_time: bool = False
    rig: str = ""  # the rig file's path, for the recorder and the console
    files: Mapping[Path, str] = field(default_factory=dict)  # written before the nodes start


def ros_arguments(
    name: str, parameters: Mapping[str, Value], remappings: Mapping[str, str] | None = None
) -> list[str]:
    words = ["--ros-args"]
    for old, new in {"__node": name, **(remappings or {})}.items():
        words += ["-r", f"{old}:={new}"]
    for key, value in parameters.items():
        # JSON is YAML with every string quoted, so a robot called `y` stays text.
        words += ["-p", f"{key}:={json.dumps(value, ensure_ascii=False)}"]
    return words


def default_watchdog(scenario: Scenario) -> float:
    """Half a second, or three frames if that is longer."""
    return max(0.5, 3 * scenario.time_step)


def pursuer_node_name(robot: str) -> str:
    return f"pursuer_{robot}"


def player_node_names(scenario: Scenario) -> list[str]:
    """The nodes that every game needs, whatever the back end."""
    return ["neighbourhood", "evader", *map(pursuer_node_name, scenario.names[:-1])]
