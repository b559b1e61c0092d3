"""Records games as rosbag2. A game does not start, or go on, unless it is being recorded."""

import sys
import time
from functools import partial
from typing import Any

from pursuit_core.bags.layout import TF_TOPICS, Setup, recorded_topics
from pursuit_core.bags.recording import MARGIN, Recording
from pursuit_core.errors import InputError
from pursuit_core.formats.files import user_path
from pursuit_core.formats.resources import find_config
from pursuit_core.play.member import Mode
from pursuit_core.topics import ARENA_FRAME, DIAGNOSTICS, TF, TF_STATIC, robot_frame
from pursuit_nodes.ros.message_types import message_class
from pursuit_nodes.ros.messages import GameState, TFMessage
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.process import spin
from pursuit_nodes.ros.qos import EVERY, LATCHED
from pursuit_nodes.ros.transforms import names_frame


class RecorderNode(GameNode):
    def __init__(self) -> None:
        super().__init__("recorder")
        directory = declare(self, "directory", "", "The new bag's folder; see also per_game")
        per_game = declare(self, "per_game", False, "Give each game a bag of its own in directory")
        rig = declare(self, "rig", "", "A rig file, or a bundled one's name, to keep in the bag")
        if not directory:
            raise InputError("recorder: parameter directory: name the folder to record to")
        topics = recorded_topics(self.scenario, stamped=self.stamped)
        self.setup = Setup.of(self.scenario, find_config("rigs", rig) if rig else None)
        self.recording = Recording(
            user_path(directory),
            topics | TF_TOPICS,
            self.setup,
            per_game=per_game,
            # The frame in which play begins can be as old as the watchdog allows.
            lead_in=MARGIN + self.timeout,
        )
        self.phase = ""  # as last heard in this game
        self.unheard = set(topics) - {DIAGNOSTICS}  # which only some back ends publish
        for topic, kind in topics.items():
            # The game's own topics follow its namespace, but the bag names them without it.
            name = topic if topic == DIAGNOSTICS else topic[1:]
            self.listen(message_class(kind), name, partial(self._keep, topic), EVERY)
        # TF is shared by a whole lab, whatever the namespace, so only our frames are kept.
        self.own_frame = robot_frame(self.scenario.names[0], self.get_namespace())
        self.listen(TFMessage, TF, self._keep_moving_frames, EVERY)
        self.listen(TFMessage, TF_STATIC, self._keep_fixed_frames, LATCHED)

    def problems(self) -> list[str]:
        if self.recording.problem:
            return [self.recording.problem]
        if self.mode.under_way:
            return []
        unheard = [f"nothing on {min(self.unheard)} yet"] if self.unheard else []
        return self.recording.lack_of_room() + unheard

    def on_new_game(self) -> None:
        self.phase = ""
        self.recording.next_game(self.setup.playing(self.scenario))

    def on_state(self) -> None:
        before, self.phase = self.phase, self.state.phase
        if self.phase == before or self.phase == GameState.WAITING or not self.judged:
            return
        if not before and self.mode is Mode.OVER:
            return  # it was over before this node started, so its bag would hold none of it
        # A game that ends in its first frame is never heard as running.
        if self.mode.under_way or self.state.start.sec or self.state.start.nanosec:
            self.recording.begin_game(self.state.referee, self.state.game)
        if self.mode is Mode.OVER:
            self.recording.end_game()

    def tick(self) -> None:
        self.recording.tick()

    def close(self) -> None:
        self.recording.close()
        if self.recording.problem:
            print(f"pursuit: recorder: {self.recording.problem}", file=sys.stderr)

    def _keep(self, topic: str, data: bytes, info: dict[str, Any]) -> None:
        # The middleware's time of arrival leaves this node's own delays out of the latencies.
        self.recording.add(topic, info["received_timestamp"] or time.time_ns(), data)
        self.unheard.discard(topic)

    def _keep_moving_frames(self, data: bytes, info: dict[str, Any]) -> None:
        if names_frame(data, self.own_frame):
            self._keep(TF, data, info)

    def _keep_fixed_frames(self, data: bytes, _: object) -> None:
        if names_frame(data, ARENA_FRAME):
            self.recording.add_standing(TF_STATIC, time.time_ns(), data)


def main() -> int:
    return spin(RecorderNode)


if __name__ == "__main__":
    raise SystemExit(main())
