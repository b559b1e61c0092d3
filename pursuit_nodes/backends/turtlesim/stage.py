"""Sets turtlesim's stage through its services: the turtles, their pens, walls and goal."""

from collections import deque
from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from std_srvs.srv import Empty

from pursuit_core.errors import InputError
from pursuit_core.plots.palette import GOAL_COLOUR, rgb, robot_colours
from pursuit_nodes.backends.adapter import Body
from pursuit_nodes.backends.turtlesim.backend import INSTALL_HINT, NAMESPACE
from pursuit_nodes.backends.turtlesim.window import Window
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.watchdog import Watchdog

WALL_COLOUR = "#404040"

_PEN_WIDTH = 3
_FIRST_TURTLE = "turtle1"
_PATIENCE = 1.0  # s before a request is sent again


def turtlesim_interfaces() -> tuple[ModuleType, ModuleType]:
    """The messages and the services. Kilted moved them to a package of their own."""
    for package in ("turtlesim_msgs", "turtlesim"):
        try:
            return import_module(f"{package}.msg"), import_module(f"{package}.srv")
        except ImportError:
            continue
    raise InputError(f"Python finds neither turtlesim_msgs nor turtlesim: {INSTALL_HINT}")


class Call(NamedTuple):
    service: str
    kind: Any
    fields: dict[str, Any]


class TurtleStage:
    """Makes one call at a time. Each is safe to repeat, since an answer may be lost."""

    def __init__(self, node: GameNode, window: Window) -> None:
        self._node, self._window = node, window
        self._services = turtlesim_interfaces()[1]
        self._clients: dict[str, Any] = {}
        self._calls: deque[Call] = deque()
        self._pending: tuple[Any, Any] | None = None
        self._asked = Watchdog(_PATIENCE)
        self._spawned = False

    def set(self, bodies: list[Body]) -> None:
        """Starts afresh: every turtle at its start, on a clean floor."""
        self._forget_request()
        self._calls = deque(self._script(bodies))
        self.advance()

    def advance(self) -> str:
        """Makes the next call if it can. Returns the service still awaited, if any."""
        if not self._calls:
            return ""
        call = self._calls[0]
        name = f"{NAMESPACE}/{call.service}"
        if self._pending and not self._asked.fresh:
            self._forget_request()
        if name not in self._clients:
            self._clients[name] = self._node.create_client(call.kind, name)
        if self._pending is None and self._clients[name].service_is_ready():
            future = self._clients[name].call_async(call.kind.Request(**call.fields))
            self._pending = self._clients[name], future
            self._asked.feed()
            future.add_done_callback(self._answered)
        return name

    def _answered(self, future: Any) -> None:
        if self._pending and future is self._pending[1]:
            self._pending = None
            self._spawned |= self._calls.popleft().service == "clear"
            self.advance()

    def _forget_request(self) -> None:
        if self._pending:
            (client, future), self._pending = self._pending, None
            client.remove_pending_request(future)

    def _script(self, bodies: list[Body]) -> Iterator[Call]:
        if not self._spawned:
            yield from self._cast(bodies)
        for body in bodies:
            yield self._teleport(body.name, body.start, body.start_yaw)
        painter = bodies[0]
        yield self._pen(painter.name, None)
        yield Call("clear", Empty, {})
        scenario = self._node.scenario
        outlines = [(outline.tolist(), WALL_COLOUR) for outline in scenario.floor.outlines]
        if scenario.goal:
            outlines.append((scenario.goal.outline.tolist(), GOAL_COLOUR))
        for corners, colour in outlines:
            yield self._teleport(painter.name, corners[-1])
            yield self._pen(painter.name, colour)
            yield from (self._teleport(painter.name, corner) for corner in corners)
            yield self._pen(painter.name, None)
        if outlines:
            yield self._teleport(painter.name, painter.start, painter.start_yaw)
        colours = robot_colours(len(bodies), len(scenario.all_evaders))
        for body, colour in zip(bodies, colours, strict=True):
            yield self._pen(body.name, colour)

    def _cast(self, bodies: Iterable[Body]) -> Iterator[Call]:
        """A taken name is answered with an empty one; that turtle then serves as it is."""
        if _FIRST_TURTLE not in self._node.scenario.names:
            yield Call("kill", self._services.Kill, {"name": _FIRST_TURTLE})
        for body in bodies:
            fields = self._pose(body.start, body.start_yaw) | {"name": body.name}
            yield Call("spawn", self._services.Spawn, fields)

    def _teleport(self, name: str, position: complex, yaw: float = 0.0) -> Call:
        kind = self._services.TeleportAbsolute
        return Call(f"{name}/teleport_absolute", kind, self._pose(position, yaw))

    def _pen(self, name: str, colour: str | None) -> Call:
        fields = {"off": 1}
        if colour:
            fields = dict(zip("rgb", rgb(colour), strict=True), width=_PEN_WIDTH)
        return Call(f"{name}/set_pen", self._services.SetPen, fields)

    def _pose(self, position: complex, yaw: float) -> dict[str, Any]:
        turtle = self._window.to_turtle(position)
        return {"x": turtle.real, "y": turtle.imag, "theta": yaw}
