"""Publishes a bag again, for RViz. All but /clock goes under /replay, where no robot listens."""

import time
from dataclasses import fields, replace
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Twist
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import NameValidationException
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.validate_full_topic_name import validate_full_topic_name
from rosgraph_msgs.msg import Clock as ClockMessage
from std_msgs.msg import ColorRGBA
from tqdm import tqdm
from visualization_msgs.msg import Marker, MarkerArray

from pursuit_core.analysis.reading.selection import HELP, Selection
from pursuit_core.analysis.replay.playback import MAX_RATE, MIN_RATE, Playback, Source, open_source
from pursuit_core.analysis.wording import printable
from pursuit_core.bags.layout import SETUP_TOPIC
from pursuit_core.errors import InputError
from pursuit_core.formats.cdr import twist_bytes
from pursuit_core.formats.files import user_path
from pursuit_core.formats.schema import read_settings
from pursuit_core.topics import ARENA_FRAME, MARKERS, REPLAY_PREFIX, TF_STATIC, absolute
from pursuit_nodes.graph.options import REPLAY_HELP, split_names
from pursuit_nodes.ros.markers import game_markers
from pursuit_nodes.ros.message_types import message_class
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.poses import stamp_of
from pursuit_nodes.ros.process import request_exit, spin
from pursuit_nodes.ros.qos import LATCHED

_TICK = 0.005
_MARKER_PERIOD = 1 / 30
_LATCHED_TOPICS = (SETUP_TOPIC, TF_STATIC)
_STREAM = QoSProfile(depth=1000)


class ReplayNode(Node):
    """Without a `source`, the parameters name one. It is not a GameNode: it joins no game."""

    def __init__(self, source: Source | None = None, **options: Any) -> None:
        super().__init__("replay", **options)
        self.rate = declare(
            self, "rate", 1.0, REPLAY_HELP["rate"], minimum=MIN_RATE, maximum=MAX_RATE
        )
        self.loop = declare(self, "loop", False, REPLAY_HELP["loop"])
        delay = declare(self, "delay", 1.0, REPLAY_HELP["delay"], minimum=0, maximum=3600)
        self.source = source or self._declared_source()
        game, self.halted = self.source.game, False
        self.outputs = self._bag_outputs()
        self.playback = Playback(self.source, list(self.outputs))
        if not (self.outputs or game):
            raise InputError(f"{self.source.bag.path}: has no message of a type that is installed")
        self.markers = self._publisher(absolute(MARKERS), MarkerArray)
        compared = (
            game.scenario.names[game.scenario.roles.pursuers] if game and self.source.other else ()
        )
        self.law_outputs = [self._publisher(f"/{name}/law_cmd_vel", Twist) for name in compared]
        self.clock_output: Any = None
        self.began, self.drawn_at, self.frame = time.monotonic() + delay, 0.0, -1
        self.progress: Any = None
        self.create_timer(_TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def halt(self) -> None:
        """Nothing obeys this node, so nothing needs stopping."""

    def close(self) -> None:
        if self.progress is not None:
            self.progress.close()
        self.source.bag.close()

    def _declared_source(self) -> Source:
        path = declare(self, "bag", "", REPLAY_HELP["bag"])
        if not path:
            raise InputError("replay: parameter bag: name the bag to play")
        given = {}
        for option in fields(Selection):
            default: Any = option.default
            if (value := declare(self, option.name, default, HELP[option.name])) != default:
                given[option.name] = split_names(value) if option.name == "evader" else value
        selection = read_settings(Selection, given, "replay: parameter")
        law = declare(self, "law", "", REPLAY_HELP["law"])
        return open_source(user_path(path), selection, law=law)

    def _bag_outputs(self) -> dict[str, Any]:
        outputs, skipped = {}, []
        for topic in self.source.bag.topics.values():
            if not topic.messages or (self.source.game and topic.name == absolute(MARKERS)):
                continue
            kind = message_class(topic.type) if topic.encoding == "cdr" else None
            if kind and (publisher := self._publisher(topic.name, kind)):
                outputs[topic.name] = publisher
            else:
                skipped.append(f"{topic.name} ({topic.type})")
        if skipped:
            text = f"not replayed, for an unknown type or a bad name: {', '.join(skipped)}"
            self.get_logger().warning(printable(text))
        return outputs

    def _publisher(self, topic: str, kind: Any) -> Any:
        """None if the name cannot be a topic's."""
        name = f"{REPLAY_PREFIX}/{topic.lstrip('/')}"
        try:
            validate_full_topic_name(name)
        except (NameValidationException, ValueError):
            return None
        if not (remapped := self.resolve_topic_name(name)).startswith(REPLAY_PREFIX + "/"):
            raise InputError(
                f"replay: {name} is remapped to {remapped}, where it could drive a robot;"
                " remap the listener instead"
            )
        return self.create_publisher(kind, name, LATCHED if topic in _LATCHED_TOPICS else _STREAM)

    def _begin(self) -> None:
        if self.count_publishers("/clock"):
            self.get_logger().warning("something else publishes /clock, so this replay does not")
        else:
            self.clock_output = self.create_publisher(ClockMessage, "/clock", 10)
        length = max(1e-3, (self.playback.last - self.playback.first) / 1e9)
        layout = "replaying |{bar}| {n:.1f} of {total:.1f} s"
        self.progress = tqdm(total=length, bar_format=layout, leave=False, disable=None)

    def _tick(self) -> None:
        now, playback = time.monotonic(), self.playback
        if self.halted or now < self.began:
            return
        if self.progress is None:
            self._begin()
        log = min(playback.first + round((now - self.began) * self.rate * 1e9), playback.last)
        if self.clock_output:
            self.clock_output.publish(ClockMessage(clock=stamp_of(playback.clock(log))))
        for topic, _, data in playback.due(log):
            self.outputs[topic].publish(data)
            if time.monotonic() > now + 0.1:  # far behind; Ctrl-C must still be heard
                return
        over = log == playback.last
        if self.source.game:
            self._show(playback.frame(log), draw=over or now > self.drawn_at + _MARKER_PERIOD)
        self.progress.update((log - playback.first) / 1e9 - self.progress.n)
        if over and self.loop:
            playback.rewind()
            self.began, self.frame = now, -1
        elif over:
            self.halted = True
            request_exit()

    def _show(self, frame: int, *, draw: bool) -> None:
        other = self.source.other
        for passed in range(self.frame + 1, frame + 1) if other else ():
            assert other
            commands = other.linear[passed].tolist(), other.angular[passed].tolist()
            for output, linear, angular in zip(self.law_outputs, *commands, strict=True):
                if output:
                    output.publish(twist_bytes(linear, angular))
        self.frame = frame
        if draw and self.markers.get_subscription_count():
            self.drawn_at = time.monotonic()
            self.markers.publish(_markers(self.source, frame))


def _markers(source: Source, frame: int) -> MarkerArray:
    """The game as the referee draws it, and a line for a second of the other law's velocity."""
    game = source.game
    assert game
    frames, scenario = game.trajectory, game.scenario
    position, facing = frames.position[frame], np.exp(1j * frames.heading[frame])
    if not scenario.capture_radius:
        scenario = replace(scenario, capture_radius=0.3)  # it only sets the markers' size
    over = game.result and frame == len(frames.time) - 1
    caption = str(game.result) if over else f"replay {frames.time[frame]:.1f} s"
    in_play = None if frames.in_play is None else frames.in_play[frame]
    markers = game_markers(scenario, position, facing, caption, in_play)
    if not game.result:
        markers.markers = [each for each in markers.markers if each.ns in ("robots", "caption")]
    if source.other:
        team = frames.roles.pursuers
        ends = np.c_[position[team], position[team] + source.other.linear[frame] * facing[team]]
        lines = Marker(ns="other law", type=Marker.LINE_LIST, color=ColorRGBA(r=1.0, g=1.0, a=1.0))
        lines.header.frame_id, lines.scale.x = ARENA_FRAME, 0.08 * scenario.capture_radius
        lines.points = [Point(x=end.real, y=end.imag) for end in ends.ravel().tolist()]
        markers.markers.append(lines)
    return markers


def main() -> int:
    return spin(ReplayNode)


if __name__ == "__main__":
    raise SystemExit(main())
