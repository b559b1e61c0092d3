"""A lab's tracker and robots outside a game, for `pursuit doctor`."""

import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.executors import SingleThreadedExecutor

from pursuit_core.rig.file import Rig
from pursuit_core.rig.lab.tracker import Fix, Tracker
from pursuit_nodes.backends.rig.lab_topics import DriveOutputs, TrackerInputs
from pursuit_nodes.ros.raw import RawNode
from pursuit_nodes.ros.watchdog import Watchdog

_COMMAND_PERIOD = 0.05  # s
_GLANCE, _IN_SIGHT = 0.005, 0.25  # s


class LabLink:
    """Works only inside its own calls, and publishes only in `drive`."""

    def __init__(self, rig: Rig, names: Sequence[str], context: rclpy.Context) -> None:
        self.node = RawNode(f"pursuit_doctor_{os.getpid()}", context=context)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        self.tracker = Tracker(rig.tracking, names) if rig.tracking else None
        self._inputs = TrackerInputs(self.node, self.tracker) if self.tracker else None
        self._listening = Watchdog(_IN_SIGHT)
        drive = rig.drive or {}
        self._outputs = DriveOutputs(self.node, drive, [name for name in names if name in drive])

    def listen(self, seconds: float) -> None:
        """Takes in poses for that long."""
        deadline = time.monotonic() + seconds
        if self._inputs:
            self._inputs.connect()
        while (left := deadline - time.monotonic()) > 0:
            self.executor.spin_once(timeout_sec=left)
        self._listening.feed()

    def look(self) -> dict[str, Fix]:
        """Each robot that the tracker sees now."""
        # After a time without listening, what has queued up is old and must be worked off.
        self.listen(_GLANCE if self._listening.fresh else _IN_SIGHT)
        return self.tracker.seen(time.monotonic() - _IN_SIGHT) if self.tracker else {}

    def drive(self, speeds: Mapping[str, tuple[float, float]], seconds: float) -> None:
        """Holds each (m/s, rad/s) for that long. Robots that are left out are sent stops."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            for name in self._outputs.robots:
                self._outputs.send(name, *speeds.get(name, (0.0, 0.0)))
            self.listen(min(left, _COMMAND_PERIOD))

    def tracking_problem(self, name: str) -> str | None:
        """Why no pose of the robot can come."""
        return self._inputs.problem(name) if self._inputs else None

    def drive_problem(self, name: str) -> str | None:
        """Why the robot would not hear a command."""
        return self._outputs.problem(name) if name in self._outputs.robots else None

    def rivals(self, name: str) -> list[str]:
        """The other nodes that can command the robot."""
        return self._outputs.rivals(name)


@contextmanager
def open_lab(rig: Rig, names: Sequence[str]) -> Iterator[LabLink]:
    """Joins the graph that this shell sees."""
    # A context of its own survives Ctrl-C, so that the last stop can still be sent.
    context = rclpy.Context()
    context.init(args=[])
    try:
        link = LabLink(rig, names, context)
        try:
            yield link
        finally:
            link.executor.shutdown()
            link.node.destroy_node()
    finally:
        context.shutdown()
