"""Turns what a lab's tracker says into poses in the arena. It needs no ROS and no clock."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pursuit_core import topics
from pursuit_core.poses.obedience.commands import Allowance
from pursuit_core.poses.sources.axes import is_level, likelier_up
from pursuit_core.poses.sources.hidden import FreezeWatch, is_blank, usual_hop
from pursuit_core.poses.sources.rigid import Pose, is_pose
from pursuit_core.poses.sources.routes import LINK_LIFETIME, Edge, FrameGraph, Route, bare_frame
from pursuit_core.rig.lab.clocks import ClockOffset
from pursuit_core.rig.lab.sections import TrackingSettings

_FRAME_COMPLAINT_HOLDS = 0.5  # s
_POSES_KEPT = 48
_BLANK = "the tracker puts it at the origin, as it does a hidden body; uncover its markers"
_FROZEN = "the tracker only repeats its last pose, as it does for a hidden body; uncover it"


class Heard(NamedTuple):
    """When a pose was taken, in ns by the sender's clock, and came, in seconds by ours."""

    stamp: int
    now: float
    transit: float = 0.0  # s, as `ClockOffset.note` takes it


class Fix(NamedTuple):
    """One robot in the arena: x + iy and height in metres, yaw in radians, stamp in ns."""

    position: complex
    yaw: float
    height: float
    stamp: int


@dataclass
class Reception:
    """What has come from the tracker about one robot. Times are in seconds."""

    fix: Fix | None = None
    seen_at: float = -math.inf
    stamp: int = 0  # of the fix, as it was sent
    clock: ClockOffset = field(default_factory=ClockOffset)
    freeze: FreezeWatch = field(default_factory=FreezeWatch)
    recent: deque[Pose] = field(default_factory=lambda: deque(maxlen=_POSES_KEPT))  # upright
    urged_since: float = math.inf
    route: Route | None = None
    poses: int = 0
    unusable: int = 0  # poses that were dropped
    flaw: str = ""  # why the newest message was dropped, if it was
    wrong_frame: str = ""
    wrong_frame_at: float = -math.inf

    def drop(self, flaw: str) -> None:
        """Counts a message that gave no pose."""
        self.flaw = flaw
        self.unusable += 1


class Tracker:
    """Calls `on_fix` with each new pose of the robots in `names`."""

    def __init__(
        self,
        settings: TrackingSettings,
        names: Iterable[str],
        on_fix: Callable[[str, Fix], None] = lambda name, fix: None,
    ) -> None:
        self.settings = settings
        self.tracks = {name: Reception() for name in names}
        self.graph = FrameGraph()
        # In play, clock offsets and routes stay as they are, so that nothing steps.
        self.playing = False
        self._links: dict[Edge, tuple[Pose, float]] = {}  # the newest, and until when it holds
        self._ends = {n: settings.tf_ends(n) for n in self.tracks if settings.robots[n].tf}
        self._alignments = {name: settings.alignment(name) for name in self.tracks}
        self._on_fix = on_fix

    def hear_pose(self, name: str, frame: str, pose: Pose, heard: Heard) -> None:
        """Takes a message from the robot's topic."""
        track = self.tracks[name]
        if bare_frame(frame) != self.settings.frame_of(name):
            track.wrong_frame, track.wrong_frame_at = frame[:60], heard.now
        elif is_blank(pose):
            track.drop(_BLANK)
        else:
            self._place(name, pose, heard)

    def hear_bodies(self, topic: str, frame: str, bodies: Mapping[str, Pose], heard: Heard) -> None:
        """Takes a message that lists bodies."""
        for name, track in self.tracks.items():
            robot = self.settings.robots[name]
            if robot.topic != topic:
                continue
            if (pose := bodies.get(str(robot.body))) is not None:
                self.hear_pose(name, frame, pose, heard)
            else:
                track.flaw = f"the message lists only: {', '.join(bodies)[:200] or 'no body'}"

    def hear_transform(
        self, parent: str, child: str, pose: Pose, heard: Heard | None, topic: str = topics.TF
    ) -> None:
        """Takes one transform from a TF topic. `heard` is None for a static one."""
        edge = (self.settings.tf_name(parent, topic), self.settings.tf_name(child, topic))
        self._links[edge] = pose, heard.now + LINK_LIFETIME if heard else math.inf
        self.graph.add(edge, moves=heard is not None)
        for name, (frame, target) in self._ends.items():
            track = self.tracks[name]
            if not (self.playing and track.route):
                track.route = self.graph.routes(frame).get(target)
            if not (heard and (route := track.route) and route.pacemaker == edge) or route.rival:
                continue
            links = {each: self._links[each] for each in route.edges}
            if is_blank(pose):
                track.drop(_BLANK)
            elif bad := [e for e, (p, end) in links.items() if end < heard.now or not is_pose(p)]:
                track.drop(f"the TF link {' → '.join(bad[0])} is stale, or holds NaN or zeros")
            else:
                self._place(name, route.follow(lambda each: self._links[each][0]), heard)

    def hear_command(
        self, name: str, command: tuple[complex, float], robot: Allowance, now: float
    ) -> None:
        """Takes what the robot is told, as forward + i·left in m/s and a turn in rad/s."""
        track = self.tracks[name]
        urged = abs(command[0]) + abs(command[1]) * robot.half_base > robot.dead_band
        track.urged_since = min(track.urged_since, now) if urged else math.inf

    def seen(self, since: float) -> dict[str, Fix]:
        """The newest pose of each robot that has had one since that time."""
        return {n: t.fix for n, t in self.tracks.items() if t.fix and t.seen_at >= since}

    def frame_problem(self, name: str, now: float) -> str | None:
        """Why the robot's poses are not its own, in the frame that the rig file expects."""
        track, robot = self.tracks[name], self.settings.robots[name]
        frame = self.settings.frame_of(name)
        if now - track.wrong_frame_at < _FRAME_COMPLAINT_HOLDS:
            return (
                f"{robot.topic} gives {name} in frame '{track.wrong_frame}', not '{frame}';"
                " correct tracking.frame, or give the robot its own `frame` and `zero`"
            )
        if robot.tf and not (track.route and track.route.pacemaker):
            known = ", ".join(self.graph.frames)[:200]
            return (
                f"TF has no moving link from '{frame}' to {name}'s frame '{robot.tf}'; its frames"
                f" are: {known or 'none. If the robot has a /NAME/tf, give that as its `tf_topic`'}"
            )
        if track.route and track.route.tie:
            return f"{name}: {track.route.tie}"
        if not self.playing and usual_hop(np.array([complex(*p[:2]) for p in track.recent])):
            return f"two robots share {robot.source}, whose poses hop to and fro; give each its own"
        return None

    def axis_problem(self, since: float) -> str | None:
        """Whether the poses of the robots seen since then show that another axis points up."""
        if not (names := list(self.seen(since))):
            return None
        poses = np.array([self.tracks[name].recent[-1] for name in names]).T
        if found := likelier_up(poses, self.settings.up, map(self.settings.frame_of, names)):
            up, sign = found
            return f"{sign}, so the tracker seems to be {up}-up; set tracking.up to {up}"
        return None

    def _place(self, name: str, pose: Pose, heard: Heard) -> None:
        track, alignment = self.tracks[name], self._alignments[name]
        if not is_pose(pose):
            return track.drop("its pose holds NaN or a zero quaternion")
        upright = tuple(alignment.upright(pose))
        if not self.playing:
            track.freeze.forget_commands()
        hidden = track.freeze.hides(upright, heard.now, track.urged_since)
        if hidden and self.settings.repeats == "auto":
            return track.drop(_FROZEN if any(upright[:3]) else _BLANK)
        if not is_level(upright):
            return track.drop("its x axis points up or down; stand it up, or correct tracking.up")
        track.recent.append(upright)
        if heard.stamp and heard.stamp == track.stamp:
            return track.drop("its stamp does not advance")
        if not self.playing:
            track.clock.note(heard.transit, heard.now)
        stamp = heard.stamp and heard.stamp + round(1e9 * track.clock.seconds)
        position, yaw = alignment.on_floor(upright)
        track.fix = Fix(complex(position), float(yaw), float(upright[2]), stamp)
        track.stamp, track.seen_at, track.flaw = heard.stamp, heard.now, ""
        track.poses += 1
        return self._on_fix(name, track.fix)


def opens_step(stamp: int, previous: int, time_step: float) -> bool:
    """Whether a pose is the one to pass on in its time step. Stamps are in nanoseconds.

    All robots share the steps, so a fast tracker's poses stay together and none is held back. A
    tracker that is not much faster than the game keeps every pose, whatever its jitter.
    """
    step = round(time_step * 1e9)
    return stamp // step != previous // step or stamp - previous > 0.6 * step
