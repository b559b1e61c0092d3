"""The rig file's `tracking:` and `drive:` sections."""

import cmath
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from pursuit_core import topics
from pursuit_core.formats.schema import MAX_MAGNITUDE, setting
from pursuit_core.poses.sources.axes import METRES, Alignment, Units, Up
from pursuit_core.poses.sources.routes import bare_frame, is_odometry, qualified

MAX_ROBOTS = 101
_MAX_TOPIC_LENGTH = 200
_TOPIC = re.compile(r"(/(?!\d)\w+)+", re.ASCII)


def _angle() -> float:
    return setting(0.0, minimum=-math.tau, maximum=math.tau)


def _absolute(topic: str, key: str = "topic") -> str:
    """A lab's topic stays where it is when a namespace moves ours."""
    name = topics.absolute(topic.strip())
    if len(name) > _MAX_TOPIC_LENGTH or not _TOPIC.fullmatch(name):
        raise ValueError(
            f"{key}: {topic[:60]!r} is not a ROS topic; copy its name from `ros2 topic list`"
        )
    return name


@dataclass(frozen=True, kw_only=True)
class OdometryZero:
    """Where in the arena a robot stood when its odometry read zero, in metres and radians."""

    position: complex
    heading: float = _angle()


@dataclass(frozen=True, kw_only=True)
class TrackedRobot:
    """Where one robot's pose comes from: a `topic`, or the `tf` frame that moves with it."""

    topic: str = ""
    # Its name or number, if the topic's messages list bodies. Text comes first, or "01" would be 1.
    body: str | int = ""
    tf: str = ""
    tf_topic: str = topics.TF
    offset: complex = 0j  # m, of the marker from the robot's centre: forward + i·left
    heading_offset: float = _angle()  # rad, from the marker's x axis to the robot's forward
    frame: str | None = None  # if not the section's
    zero: OdometryZero | None = None  # stands in for the section's origin and heading

    def __post_init__(self) -> None:
        if bool(self.topic) == bool(bare_frame(self.tf)):
            raise ValueError("needs either `topic` or `tf`, as in `{topic: /vrpn_mocap/tb1/pose}`")
        object.__setattr__(self, "topic", self.topic and _absolute(self.topic))
        object.__setattr__(self, "body", str(self.body))
        object.__setattr__(self, "tf_topic", _absolute(self.tf_topic, "tf_topic"))
        if self.tf and self.body:
            raise ValueError("body: picks an entry of a `topic`; with `tf`, remove it")
        if self.topic and self.tf_topic != topics.TF:
            raise ValueError("tf_topic: says where to find a `tf` frame; with `topic`, remove it")
        object.__setattr__(self, "tf", bare_frame(self.tf))

    @property
    def source(self) -> str:
        """The topic or the frame, as a message names it."""
        if self.tf:
            return f"TF frame {qualified(self.tf, self.tf_topic)}"
        return f"body {self.body} of {self.topic}" if self.body else self.topic


@dataclass(frozen=True, kw_only=True)
class TrackingSettings:
    """A tracker, and where the arena lies in its frame."""

    frame: str = "world"
    origin: complex = 0j  # the arena's centre as the tracker reads it: x, y; or x, z if y is up
    heading: float = _angle()  # rad, of the arena's x axis, anticlockwise seen from above
    up: Up = "z"
    units: Units = "m"
    stamps: Literal["tracker", "arrival"] = "tracker"
    repeats: Literal["auto", "seen"] = "auto"  # whether a pose that is repeated exactly counts
    robots: dict[str, TrackedRobot] = field(metadata={"max_items": MAX_ROBOTS})

    def __post_init__(self) -> None:
        if problem := next(self._problems(), None):
            raise ValueError(problem)

    def frame_of(self, name: str) -> str:
        """The frame in which that robot's poses must come."""
        own = self.robots[name].frame
        return bare_frame(self.frame if own is None else own)

    def tf_name(self, frame: str, topic: str) -> str:
        """The name of a frame on that TF topic among those of all robots."""
        return qualified(frame, topic, [bare_frame(self.frame)])

    def tf_ends(self, name: str) -> tuple[str, str]:
        """Likewise the fixed frame and the moving frame of a robot that comes from TF."""
        robot = self.robots[name]
        fixed, moving = (self.tf_name(f, robot.tf_topic) for f in (self.frame_of(name), robot.tf))
        return fixed, moving

    def alignment(self, name: str) -> Alignment:
        """How that robot's poses become the arena's."""
        robot, centre = self.robots[name], METRES[self.units] * self.origin
        if robot.zero:
            shift, turn = robot.zero.position, robot.zero.heading
        else:
            turn = -self.heading
            shift = -(centre if self.up == "z" else centre.conjugate()) * cmath.rect(1, turn)
        return Alignment(self.up, self.units, shift, turn, robot.offset, robot.heading_offset)

    def _problems(self) -> Iterator[str]:
        if not self.robots:
            yield "robots: is empty; add one, as in `p1: {topic: /vrpn_mocap/tb1/pose}`"
        yield from _shared({f"robots.{n}": robot.source for n, robot in self.robots.items()})
        for name, robot in self.robots.items():
            frame = self.frame_of(name)
            if robot.tf and robot.tf == frame:
                yield f"robots.{name}.tf: is the fixed frame; name one that moves with the robot"
            if not robot.body and robot.topic in {r.topic for r in self.robots.values() if r.body}:
                yield f"robots.{name}.body: is missing; say which entry of {robot.topic} it is"
            # Any other name for such frames is caught live, since the robots then coincide.
            own_origin = frame != bare_frame(self.frame) or is_odometry(frame)
            if own_origin and not robot.zero:
                yield (
                    f"robots.{name}.zero: is missing; frame '{frame}' has an origin of its own"
                    " for each robot, so say where in the arena it is, as in"
                    " `zero: {position: [0.9, 0.6], heading: 0}`"
                )


@dataclass(frozen=True, kw_only=True)
class DrivenRobot:
    """The topic on which one robot takes a Twist, or a TwistStamped if `stamped`."""

    topic: str
    stamped: bool = False
    frame: str = "base_link"  # of a TwistStamped
    stamps: Literal["zero", "now"] = "zero"  # likewise
    wheel_base: float | None = setting(None, above=0, maximum=10)  # m, if not the scenario's
    timeout: float | None = setting(None, above=0, maximum=MAX_MAGNITUDE)  # s; the robot's own

    def __post_init__(self) -> None:
        object.__setattr__(self, "topic", _absolute(self.topic))

    def share(self, linear: complex, angular: float, max_speed: float) -> float:
        """How much of a command (m/s, rad/s) keeps this robot's outer wheel within `max_speed`."""
        outer_wheel = abs(linear) + abs(angular) * (self.wheel_base or 0.0) / 2
        return max_speed / max(outer_wheel, max_speed)


def lab_topics(
    tracking: TrackingSettings | None, drive: Mapping[str, DrivenRobot] | None
) -> dict[str, str]:
    """Every topic that the two sections name, by its first key in the file."""
    tracked = reversed(tracking.robots.items()) if tracking else ()
    keys = {robot.topic: f"tracking.robots.{name}.topic" for name, robot in tracked if robot.topic}
    found = {key: topic for topic, key in reversed(keys.items())}
    return found | {f"drive.{name}.topic": robot.topic for name, robot in (drive or {}).items()}


def check_sections(
    tracking: TrackingSettings | None, drive: Mapping[str, DrivenRobot] | None
) -> None:
    """Raises ValueError for what spans both sections."""
    if drive == {}:
        raise ValueError("drive: is empty; add a robot, as in `p1: {topic: /tb1/cmd_vel}`")
    if problem := next(_shared(lab_topics(tracking, drive)), None):
        raise ValueError(problem)


def _shared(sources: Mapping[str, str]) -> Iterator[str]:
    owners: dict[str, str] = {}
    for key, source in sources.items():
        if (owner := owners.setdefault(source, key)) != key:
            yield f"{key}: {owner} also names {source}; each needs its own"
