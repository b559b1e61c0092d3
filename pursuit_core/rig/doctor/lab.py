"""A lab's ROS graph as the doctor sees it, and the checks on its robots."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np

from pursuit_core.rig.doctor.motion import Look
from pursuit_core.rig.lab.sections import DrivenRobot
from pursuit_core.rig.lab.tracker import Fix, Tracker
from pursuit_core.rig.radio.checks import Finding

_PATIENCE, _GLANCE = 4.0, 0.1  # s
_TURNS, _TURN_TIME = (0.8, 1.6, 3.2), 0.5  # rad/s, tried until one overcomes the dead band; s
_LONGEST_TIMEOUT = 1.5  # s of silence after which a robot should stand
_TURNED = 0.4  # rad, of which an eighth is still more than a tracker's noise
_NO_TIMEOUT = "if the gate, this computer or the network dies, it drives on; give it one"


class Lab(Protocol):
    """The lab's ROS graph. `pursuit_nodes.backends.rig.lab_link` implements it."""

    tracker: Tracker | None

    def listen(self, seconds: float) -> None:
        """Takes in poses for that long, and sends nothing."""

    def look(self) -> dict[str, Fix]:
        """Each robot that the tracker sees now."""

    def drive(self, speeds: Mapping[str, tuple[float, float]], seconds: float) -> None:
        """Holds each (m/s, rad/s) for that long. Robots that are left out are sent stops."""

    def tracking_problem(self, name: str) -> str | None:
        """Why no pose of the robot can come."""

    def drive_problem(self, name: str) -> str | None:
        """Why the robot would not hear a command."""

    def rivals(self, name: str) -> list[str]:
        """The other nodes that can command the robot."""


def await_lab(lab: Lab, names: Sequence[str]) -> None:
    """Gives discovery time to find every topic."""
    for _ in range(round(_PATIENCE / _GLANCE)):
        lab.listen(_GLANCE)
        heard = not lab.tracker or all(track.poses for track in lab.tracker.tracks.values())
        if heard and not any(map(lab.drive_problem, names)):
            return


def check_drive(lab: Lab, robots: Mapping[str, DrivenRobot]) -> Iterator[Finding]:
    """Whether each robot listens. Sends nothing."""
    for name, robot in robots.items():
        if problem := lab.drive_problem(name):
            yield Finding(f"drive {name}", "fail", problem)
        elif rivals := lab.rivals(name):
            advice = "keep it quiet during a game, since the gate cannot overrule it"
            message = f"{', '.join(rivals)} also publishes on {robot.topic}; {advice}"
            yield Finding(f"drive {name}", "warn", message)
        else:
            yield Finding(f"drive {name}", "ok", f"listens on {robot.topic}")
        if (robot.timeout or math.inf) > _LONGEST_TIMEOUT:
            message = (
                f"drive.{name}.timeout gives the robot no time-out within {_LONGEST_TIMEOUT:g} s:"
                f" {_NO_TIMEOUT}, and test that with --move"
            )
            yield Finding(f"time-out {name}", "warn", message)


def check_timeout(lab: Lab, name: str, look: Look) -> Finding:
    """Sets one robot turning on the spot, falls silent, and watches whether it stops."""
    check = f"silence {name}"
    for rate in _TURNS:
        views = [look()]
        try:
            lab.drive({name: (0.0, rate)}, _TURN_TIME)
            for silence in (_LONGEST_TIMEOUT, _TURN_TIME):
                lab.listen(silence)
                views.append(look())
        finally:
            lab.drive({}, _TURN_TIME)
        if not all(name in view for view in views):
            return Finding(check, "warn", "not measured, since the robot was lost from sight")
        driven, later = np.abs(np.diff(np.unwrap([view[name].yaw for view in views])))
        # However slowly it turns, a robot that never stops adds a quarter in the last stretch.
        if later > np.clip(driven, _TURNED, 2.5 * _TURNED) / 8:
            found = f"it has no time-out of its own, and still turned after {_LONGEST_TIMEOUT:g} s"
            return Finding(check, "warn", f"{found}: {_NO_TIMEOUT}")
        if driven > _TURNED:
            return Finding(
                check, "ok", f"it stops by itself within {_LONGEST_TIMEOUT:g} s of silence"
            )
    return Finding(check, "warn", "not measured, since the robot did not turn")
