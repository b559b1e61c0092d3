"""The lab: our camera or its own tracker, and our radio or its own ROS robots."""

import os
import sys
import time
from contextlib import closing
from functools import cached_property
from pathlib import Path

from pursuit_core.errors import InputError
from pursuit_core.rig.file import Rig
from pursuit_core.rig.fit import (
    calibration_problem,
    collision_problem,
    default_rig,
    load_fitting_rig,
    require_emulated,
)
from pursuit_core.rig.measured import with_measured
from pursuit_core.rig.radio.port import Port
from pursuit_core.rig.vision.sources import snapshot, source_kind
from pursuit_core.scenario import Scenario
from pursuit_nodes.backends.base import Backend, BackendPlan
from pursuit_nodes.backends.rig.transport import udp_environment
from pursuit_nodes.graph.specs import PEERS, RANGE, NodeSpec, Value

# Leaves 0.2 s of the half second in which a fault must stop the robots for radio and brakes.
WATCHDOG = 0.3
# By default glibc hands each frame's memory back to the kernel, and pages it in again for the next.
_KEEP_FRAME_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}


class RigBackend(Backend):
    """Plays with the devices that the rig file names."""

    moves_real_robots = drives_to_starts = True
    own_options = ("rig",)

    @cached_property
    def rig(self) -> Rig:
        """The chosen rig, which fits the scenario."""
        name = self.options.rig or default_rig(self.options.backend, self.scenario)
        rig = load_fitting_rig(self.scenario, name)
        if not self.moves_real_robots:
            require_emulated(rig)
        _check_topics(self.scenario, rig, self.options.namespace)
        return rig

    def plan(self, scratch: Path) -> BackendPlan:
        return self.plan_with(source="", port="")

    def plan_with(self, *, source: str, port: str) -> BackendPlan:
        """A node that sees and one that drives; `source` and `port` stand in for our devices."""
        rig = self.rig
        file: dict[str, Value] = {"rig": str(rig.path)}
        # Whoever writes to the shared memory of a killed process can block for seconds. Our
        # firmware would stop by itself meanwhile, but a lab's robots would wait for the gate.
        udp = udp_environment() if rig.drive else {}
        lab = self._lab_discovery() | udp
        nodes = [
            _node("tracker", file, lab)
            if rig.tracking
            else _node("camera", file | {"source": source}, _KEEP_FRAME_MEMORY),
            _node("gate", file, lab)
            if rig.drive
            else _node("bridge", file | {"port": port, "backend": self.options.backend}, {}),
        ]
        if self.interactive or self.moves_real_robots:
            nodes.append(_node("measurer", file | {"given": str(self.scenario.path or "")}, udp))
        return BackendPlan(
            nodes=tuple(nodes),
            watchdog=WATCHDOG,
            rig=str(rig.path),
            low_battery=0.0 if rig.drive else rig.radio.low_battery,
            environment=udp,
            play_on=rig.on_failure == "play-on",
            referee={"pause_on_loss": rig.pause_on_loss},
        )

    def played_scenario(self) -> Scenario:
        return with_measured(self.scenario, self.rig.measured)

    def preflight(self) -> None:
        rig = self.rig
        if missing := [
            problem for problem in (_camera_problem(rig), _port_problem(rig)) if problem
        ]:
            if not (rig.tracking or rig.drive):
                missing.append("To rehearse without hardware, choose the virtual-rig back end.")
            raise InputError("\n  ".join([f"{rig.path}: the rig is not ready:", *missing]))
        self.require_calibration()
        if (share := self.played_scenario().speeds.max() / self.scenario.speeds.max()) < 1:
            _say(f"a robot was measured slower than its max_speed, so all play at {share:.0%}")
        reach = self._lab_discovery()
        if reach and (reach[RANGE] != "LOCALHOST" or reach[PEERS]):
            _say(
                f"to reach the lab's topics, the tracker and gate nodes keep this shell's"
                f" discovery ({RANGE}={reach[RANGE]}), so other hosts can find them"
            )

    def require_calibration(self) -> None:
        """Unless the console is on, in which the operator can still calibrate."""
        if self.console_port is None:
            _check_calibration(self.scenario, self.rig)

    def _lab_discovery(self) -> dict[str, str]:
        """The tracker and the gate see what `ros2 topic list` sees in this shell."""
        if self.options.networked or not (self.rig.tracking or self.rig.drive):
            return {}
        return {RANGE: os.environ.get(RANGE) or "SUBNET", PEERS: os.environ.get(PEERS, "")}


def check_fit(scenario: Scenario, rig_name_or_path: Path | str) -> None:
    """Raises InputError if the two files disagree. A rig not yet calibrated passes."""
    rig = load_fitting_rig(scenario, rig_name_or_path)
    if not rig.calibration_problems():
        _check_calibration(scenario, rig)
    _check_topics(scenario, rig, namespace="")


def _say(notice: str) -> None:
    print(f"pursuit: {notice}", file=sys.stderr)


def _node(name: str, parameters: dict[str, Value], environment: dict[str, str]) -> NodeSpec:
    return NodeSpec(name=name, executable=name, parameters=parameters, environment=environment)


def _check_topics(scenario: Scenario, rig: Rig, namespace: str) -> None:
    if problem := collision_problem(rig, scenario.names, namespace):
        raise InputError(f"{rig.path}: {problem}")


def _check_calibration(scenario: Scenario, rig: Rig) -> None:
    if problem := calibration_problem(rig, scenario):
        raise InputError(f"{rig.path}: {problem}")


def _camera_problem(rig: Rig) -> str:
    try:
        if rig.uses_camera and source_kind(rig.camera.source) != "topic":
            snapshot(rig.camera)
    except InputError as error:
        return str(error)
    return ""


def _port_problem(rig: Rig) -> str | None:
    if rig.drive:
        return None
    with closing(Port(rig.radio.port, rig.radio.baud)) as port:
        port.reopen(time.monotonic())
    return port.problem
