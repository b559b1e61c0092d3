"""A process of the graph as plain data, and the names and time-outs that all nodes agree on."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pursuit_core.errors import InputError
from pursuit_core.scenario import Scenario

PACKAGE = "pursuit_bringup"
MIN_WATCHDOG, MAX_WATCHDOG = 0.1, 60.0
RANGE, PEERS = "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_STATIC_PEERS"

Value = bool | int | float | str | tuple[str, ...]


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
    expendable: bool = False  # the game can play on without it

    def ends_the_run(self, code: int) -> bool:
        """Whether an exit with that code does. Bad input is never a failure to play on from."""
        return self.essential and (code == InputError.exit_code or not self.expendable)

    def command_line(self) -> list[str]:
        """What follows the executable."""
        if self.package is None:
            return list(self.arguments)
        return [*self.arguments, *ros_arguments(self.name, self.parameters, self.remappings)]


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


def game_file(folder: Path | str, game: int) -> Path:
    """Where a series leaves the scenario of the referee's game with that number."""
    return Path(folder, f"game-{game:d}.yaml")


def player_node_name(role: str, robot: str) -> str:
    return f"{role}_{robot}"


def player_nodes(scenario: Scenario) -> dict[str, str]:
    """The name of each robot's node. That of a scenario's one `evader` is just `evader`."""
    sides = {"pursuer": scenario.pursuers, "evader": scenario.evaders}
    nodes = {r.name: player_node_name(role, r.name) for role, side in sides.items() for r in side}
    return {name: nodes.get(name, "evader") for name in scenario.names}
