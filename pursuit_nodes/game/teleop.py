"""A person's wishes for a manual evader, from a teleop node or the console."""

import contextlib
import time
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped

from pursuit_core import topics
from pursuit_core.play.watchdog import Watchdog
from pursuit_nodes.ros.commands import STILL, read_twist
from pursuit_nodes.ros.messages import GameState
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.qos import NEWEST

_KINDS = {f"geometry_msgs/msg/{kind.__name__}": kind for kind in (Twist, TwistStamped)}


def has_driver(state: GameState) -> bool:
    """Whether a person drives any evader of that game."""
    return "manual" in state.strategy.split("+")


class Teleop:
    """Hears either type of twist on the teleop topic, starting with `kind`."""

    def __init__(self, node: GameNode, kind: Any) -> None:
        self._node = node
        self.topic = declare(node, "teleop_topic", topics.TELEOP, "A manual evader's twist topic")
        self._hold = declare(
            node,
            "teleop_timeout",
            0.4,
            "Seconds for which a repeated twist holds; a new one holds for twice as long",
            minimum=0.05,
            maximum=5,
        )
        self.heard = False
        self._wish, self._driver = STILL, Watchdog(self._hold)
        self._kind = kind
        self._subscription = node.create_subscription(kind, self.topic, self._receive, NEWEST)
        node.create_subscription(Twist, topics.STEERING, self._steer, NEWEST)

    @property
    def wish(self) -> tuple[complex, float]:
        """Forward + i·left in m/s, and rad/s; zero once the driver has fallen silent."""
        return self._wish if self._driver.fresh(time.monotonic()) else STILL

    def match_type(self) -> None:
        """Changes to the type that is being published, since a node can hear only one."""
        node = self._node
        if self._subscription is None:
            # The topic keeps its old type until the executor has let go of the old subscription.
            with contextlib.suppress(RuntimeError):
                self._subscription = node.create_subscription(
                    self._kind, self.topic, self._receive, NEWEST
                )
            return
        topic = node.resolve_topic_name(self.topic)
        kinds = [_KINDS.get(peer.topic_type) for peer in node.get_publishers_info_by_topic(topic)]
        if self._kind not in kinds and (kind := next(filter(None, kinds), None)):
            node.destroy_subscription(self._subscription)
            self._subscription, self._kind = None, kind

    def _steer(self, twist: Twist) -> None:
        self._receive(twist)
        self._driver.timeout = self._hold

    def _receive(self, twist: Twist | TwistStamped) -> None:
        wish = read_twist(twist)
        if wish is None and self._node.running and has_driver(self._node.state):
            self._node.fail("the teleop command holds NaN or infinity")
        # A held key is sent once, and repeats only after half a second or more.
        repeating = wish == self._wish and self._driver.fresh(time.monotonic())
        self._driver.timeout = self._hold if repeating else 2 * self._hold
        self._wish, self.heard = wish or STILL, True
        self._driver.feed(time.monotonic())
