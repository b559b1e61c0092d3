"""Stands in for the pursuers' sight and link: it tells each what it may know of the others."""

from functools import partial
from itertools import compress

import numpy as np
from std_msgs.msg import Int32

from pursuit_core import topics
from pursuit_core.game.control import ring_polygon
from pursuit_core.game.senses import Senses
from pursuit_core.game.world import Poses
from pursuit_core.model.neighbourhood import FAR, NO_TARGET, angular_neighbours, in_range
from pursuit_core.play.member import Mode
from pursuit_core.play.problems import Problem
from pursuit_nodes.ros.messages import Neighbours, Sensed
from pursuit_nodes.ros.neighbours import Member, neighbours_bytes
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.poses import Frame, PoseFrames
from pursuit_nodes.ros.process import spin
from pursuit_nodes.ros.qos import NEWEST, PUBLISH
from pursuit_nodes.ros.sensed import SensedFrame, sensed_bytes


class NeighbourhoodNode(GameNode):
    def __init__(self) -> None:
        super().__init__("neighbourhood")
        pursuers = self.scenario.pursuers
        self.team = [(robot.name.encode(), robot.max_speed) for robot in pursuers]
        kind, topic = (
            (Sensed, topics.sensed) if self.uses_senses else (Neighbours, topics.neighbours)
        )
        self.outputs = [self.create_publisher(kind, topic(each.name), PUBLISH) for each in pursuers]
        self.reach = self.scenario.sensing_range
        self.polygon: list[list[int]] = [[] for _ in pursuers]
        self.on_new_game()
        for index, robot in enumerate(pursuers if len(self.scenario.all_evaders) > 1 else ()):
            hear = partial(self._hear_target, index)
            self.create_subscription(Int32, topics.target(robot.name), hear, NEWEST)
        self.frames = PoseFrames(self, self._publish)

    def problems(self) -> list[Problem]:
        return self.frames.problems()

    def on_new_game(self) -> None:
        self.senses, self.targets = Senses(self.scenario), np.full(len(self.team), NO_TARGET)

    def _hear_target(self, index: int, target: Int32) -> None:
        self.targets[index] = target.data

    def _publish(self, frame: Frame) -> None:
        if self.scenario.ring and not self.mode.under_way:
            self.polygon = ring_polygon(self.scenario, frame.position).tolist()
        if self.uses_senses:
            self._tell_sensed(frame)
        else:
            self._tell_neighbours(frame)

    def _tell_neighbours(self, frame: Frame) -> None:
        pursuers, evader = (frame.position[side] for side in self.scenario.roles)
        sources = self.frames.inputs
        team = [
            Member(name, sources[i].numbers, speed) for i, (name, speed) in enumerate(self.team)
        ]
        near = in_range(pursuers, self.reach).tolist() if self.reach else [[]] * len(team)
        around = zip(
            *(part.tolist() for part in angular_neighbours(pursuers - evader)), strict=True
        )
        for index, (following, previous, *gaps) in enumerate(around):
            sides, nearby = (team[following], team[previous]), list(compress(team, near[index]))
            polygon = [team[other] for other in self.polygon[index]]
            self.outputs[index].publish(neighbours_bytes(frame.stamp, sides, gaps, polygon, nearby))

    def _tell_sensed(self, frame: Frame) -> None:
        # Nothing is sent over the link before the game, nor while its clock stands still.
        timed = self.mode is Mode.PLAYING and not self.state.paused
        senses = self.senses if timed else Senses(self.scenario)
        poses, time = Poses(frame.position, self.frames.facing), timed * self.time_of(frame.stamp)
        sensed = senses.sense(time, poses, self.playing, self.targets.copy())
        for index, output in enumerate(self.outputs):
            own = sensed.of(index)
            own = own._replace(nearby=own.nearby[np.abs(own.nearby) < FAR / 2])
            polygon = frame.position[self.polygon[index]]
            output.publish(sensed_bytes(SensedFrame(frame.stamp, own, polygon)))


def main() -> int:
    return spin(NeighbourhoodNode)


if __name__ == "__main__":
    raise SystemExit(main())
