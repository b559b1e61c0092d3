"""All that the web thread and the ROS thread share. Neither ever waits for the other."""

import queue
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from pursuit_nodes.ros.watchdog import Watchdog

CAMERA_VIEWS = ("raw", "annotated")
_STEERING_HOLDS = 0.3  # s; the page repeats it much more often
_SEAT_HOLDS = 2.0
_VIEW_HOLDS = 3.0


class Order(NamedTuple):
    """Something to ask of the referee. `refuse` gets the reason, on the ROS thread."""

    verb: str
    choices: dict[str, str]
    refuse: Callable[[str], None]


class Seat:
    """One driver at a time. A driver who falls silent stops the evader, then loses the seat."""

    def __init__(self) -> None:
        self._driver: object = None
        self._direction = 0j
        self._steering, self._held = Watchdog(_STEERING_HOLDS), Watchdog(_SEAT_HOLDS)

    @property
    def driver(self) -> object:
        return self._driver if self._held.fresh else None

    @property
    def direction(self) -> complex:
        """In the arena's frame, as a share of top speed."""
        return self._direction if self._steering.fresh else 0j

    def steer(self, client: object, direction: complex) -> None:
        if self.driver is client or (self.driver is None and direction):
            self._driver, self._direction = client, direction / max(1.0, abs(direction))
            self._steering.feed()
            self._held.feed()

    def leave(self, client: object) -> None:
        if self._driver is client:
            self._driver, self._direction = None, 0j


class Exchange:
    def __init__(self, setup: dict[str, Any]) -> None:
        self.setup = setup
        self.snapshot: dict[str, Any] = {}  # replaced whole, never edited
        self.clients = 0
        self.orders: queue.SimpleQueue[Order] = queue.SimpleQueue()
        self.seat = Seat()
        self.bags: list[Path] = []
        self.frames: dict[str, bytes] = {}
        self.wanted = {view: Watchdog(_VIEW_HOLDS) for view in CAMERA_VIEWS}
