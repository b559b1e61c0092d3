"""Subscriptions that hand over bytes, since building message objects is much of a node's time."""

from collections.abc import Callable, Iterable, Iterator
from inspect import signature
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile

Listener = Callable[[bytes, dict[str, Any]], None]  # a message, and the middleware's notes on it


class RawNode(Node):
    """A node that can `listen` to a topic, or leave it to be read on `demand`."""

    _unheeded: frozenset[Any] = frozenset()

    @property
    def subscriptions(self) -> Iterator[Any]:
        """Those that the executor waits on."""
        return (each for each in super().subscriptions if each not in self._unheeded)

    @property
    def waitables(self) -> Iterator[Any]:
        """Without a muted subscription's events, which end every wait while a message is unread."""
        events = {event for each in self._unheeded for event in each.event_handlers}
        return (each for each in super().waitables if each not in events)

    def listen(self, kind: Any, topic: str, listener: Listener, qos: QoSProfile) -> Any:
        """Calls `listener` as each message arrives. Returns the subscription."""

        def hear(*taken: Any) -> None:
            # The event-driven executor passes the two as one tuple.
            listener(*(taken if len(taken) == 2 else taken[0]))

        # rclpy hands over a message's info only to a callback that cannot do without it.
        hear.__signature__ = signature(lambda data, info: None)  # type: ignore[attr-defined]
        return self.create_subscription(kind, topic, hear, qos, raw=True)

    def mute(self, subscriptions: Iterable[Any], *, muted: bool) -> None:
        """While muted, their messages wake nobody. Afterwards the newest ones are heard."""
        before, chosen = self._unheeded, frozenset(subscriptions)
        self._unheeded = before | chosen if muted else before - chosen
        if self._unheeded != before and self.executor:
            self.executor.wake()

    def demand(
        self, kind: Any, topic: str, listener: Listener, qos: QoSProfile
    ) -> Callable[[], None]:
        """Returns a function that passes what has arrived to `listener`. Arrivals wake nobody.

        Call this before the node spins.
        """
        subscription = self.create_subscription(kind, topic, lambda _: None, qos, raw=True)
        self.mute([subscription], muted=True)
        handle = subscription.handle

        def read() -> None:
            with handle:
                for _ in range(qos.depth):
                    if (taken := handle.take_message(kind, True)) is None:
                        return
                    listener(*taken)

        return read
