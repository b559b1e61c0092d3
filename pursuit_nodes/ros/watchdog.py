"""Freshness by this process's own monotonic clock, so hosts need not agree on the time."""

import time

from pursuit_core.play import watchdog
from pursuit_core.play.problems import texts


class Watchdog:
    """The core's watchdog, for wiring that has no `now` at hand."""

    def __init__(self, timeout: float) -> None:
        self._watchdog = watchdog.Watchdog(timeout)

    def feed(self) -> None:
        self._watchdog.feed(time.monotonic())

    @property
    def fresh(self) -> bool:
        return self._watchdog.fresh(time.monotonic())

    def problems(self, awaited: str) -> list[str]:
        return texts(self._watchdog.problems(time.monotonic(), awaited))
