"""A lab's own tracker: its topics and TF in, each robot's pose in the arena out."""

import time

from geometry_msgs.msg import TransformStamped

from pursuit_core import topics
from pursuit_core.errors import InputError
from pursuit_core.poses.obedience.commands import Allowance
from pursuit_core.poses.sources.routes import bare_frame
from pursuit_core.rig.lab.sections import TrackingSettings
from pursuit_core.rig.lab.tracker import Fix, Tracker, opens_step
from pursuit_nodes.backends.rig.lab_topics import TrackerInputs, declare_rig
from pursuit_nodes.ros.commands import CommandInputs
from pursuit_nodes.ros.messages import GameState, TFMessage
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.poses import PoseOutputs, stamp_of
from pursuit_nodes.ros.process import spin
from pursuit_nodes.ros.qos import LATCHED


class TrackerNode(GameNode):
    """Publishes a pose the moment it arrives, but about one a time step at most."""

    def __init__(self) -> None:
        super().__init__("tracker")
        rig, names = declare_rig(self), self.scenario.names
        if rig.tracking is None:
            raise InputError(f"{rig.path}: tracking: is missing; the tracker node needs it")
        self.poses = PoseOutputs(self)
        self.stamps = dict.fromkeys(names, 0)
        self.tracker = Tracker(rig.tracking, names, self._publish)
        self.inputs = TrackerInputs(self, self.tracker)
        self.allowances = {name: Allowance(self.scenario, i) for i, name in enumerate(names)}
        self.commands = CommandInputs(self, self._hear_command)
        self._place_arena(rig.tracking)

    def tick(self) -> None:
        self.inputs.connect()

    def on_state(self) -> None:
        self.tracker.playing = self.mode.under_way

    def problems(self) -> list[str]:
        found = [self.inputs.problem(name) for name in self.scenario.names]
        # In a game a wild pose or a lost robot is the referee's to judge, and need not end it.
        if self.state.phase == GameState.WAITING:
            since = time.monotonic() - self.timeout
            found.append(self.tracker.axis_problem(since))
            found += [
                f"{name} is not seen: {track.flaw}"
                for name, track in self.tracker.tracks.items()
                if track.flaw and track.seen_at < since
            ]
        return [problem for problem in found if problem]

    def _place_arena(self, tracking: TrackingSettings) -> None:
        """Hangs our TF frames on the lab's tree, so that RViz shows both together."""
        frame, placed = bare_frame(tracking.frame), TransformStamped()
        in_frame = [name for name, robot in tracking.robots.items() if not robot.zero]
        if frame in ("", topics.ARENA_FRAME) or not in_frame:
            return
        placed.header.frame_id, placed.child_frame_id = frame, topics.ARENA_FRAME
        place, turn = placed.transform.translation, placed.transform.rotation
        pose = tracking.alignment(in_frame[0]).arena_pose()
        place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w = map(float, pose)
        output = self.create_publisher(TFMessage, topics.TF_STATIC, LATCHED)
        output.publish(TFMessage(transforms=[placed]))

    def _hear_command(self, name: str) -> None:
        command = self.commands.current(name)
        self.tracker.hear_command(name, command, self.allowances[name], time.monotonic())

    def _publish(self, name: str, fix: Fix) -> None:
        trusted = fix.stamp and self.tracker.settings.stamps == "tracker"
        stamp = fix.stamp if trusted else self.get_clock().now().nanoseconds
        if opens_step(stamp, self.stamps[name], self.scenario.time_step):
            self.poses.publish(name, stamp_of(stamp), fix.position, fix.yaw)
        self.stamps[name] = stamp


def main() -> int:
    """Runs the node, and returns its exit code."""
    return spin(TrackerNode)


if __name__ == "__main__":
    raise SystemExit(main())
