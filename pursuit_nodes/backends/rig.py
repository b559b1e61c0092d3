"""The lab: an overhead camera, and a radio to real robots."""

import time
from contextlib import closing
from pathlib import Path

from pursuit_core.errors import InputError
from pursuit_core.radio.port import Port
from pursuit_core.rig import Rig
from pursuit_core.rig_fit import DEFAULT_RIGS, calibration_problem, load_fitting_rig
from pursuit_core.scenario import Scenario
from pursuit_core.vision.sources import snapshot, source_kind
from pursuit_nodes.plan import console_port
from pursuit_nodes.specs import Backend, NodeSpec, RunOptions, Value

# Leaves 0.2 s of the half second in which a fault must stop the robots for radio and brakes.
WATCHDOG = 0.3
# By default glibc hands each frame's memory back to the kernel, and pages it in again for the next.
_KEEP_FRAME_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}


def backend(scenario: Scenario, options: RunOptions, scratch: Path) -> Backend:
    return rig_backend(chosen_rig(scenario, options), options)


def chosen_rig(scenario: Scenario, options: RunOptions) -> Rig:
    return load_fitting_rig(scenario, options.rig or DEFAULT_RIGS[options.backend])


def rig_backend(rig: Rig, options: RunOptions, *, source: str = "", port: str = "") -> Backend:
    """The camera and the bridge; `source` and `port` stand in for the rig file's devices."""
    camera: dict[str, Value] = {"rig": str(rig.path), "source": source}
    bridge: dict[str, Value] = {"rig": str(rig.path), "port": port, "backend": options.backend}
    nodes = (
        NodeSpec(
            name="camera", executable="camera", parameters=camera, environment=_KEEP_FRAME_MEMORY
        ),
        NodeSpec(name="bridge", executable="bridge", parameters=bridge),
    )
    return Backend(nodes=nodes, watchdog=WATCHDOG, rig=str(rig.path))


def preflight(scenario: Scenario, options: RunOptions) -> None:
    rig = chosen_rig(scenario, options)
    with closing(Port(rig.radio.port, rig.radio.baud)) as port:
        port.reopen(time.monotonic())
    if missing := [problem for problem in (_camera_problem(rig), port.problem) if problem]:
        advice = "To rehearse without hardware, choose the virtual-rig back end."
        raise InputError("\n  ".join([f"{rig.path}: the rig is not ready:", *missing, advice]))
    require_calibration(scenario, options)


def require_calibration(scenario: Scenario, options: RunOptions) -> None:
    """Unless the console is on, in which the operator can still calibrate."""
    if console_port(options) is None:
        _check_calibration(scenario, chosen_rig(scenario, options))


def check_fit(scenario: Scenario, rig_name_or_path: Path | str) -> None:
    """Raises InputError if the two files disagree. A rig not yet calibrated passes."""
    rig = load_fitting_rig(scenario, rig_name_or_path)
    if not rig.calibration_problems():
        _check_calibration(scenario, rig)


def _check_calibration(scenario: Scenario, rig: Rig) -> None:
    if problem := calibration_problem(rig, scenario):
        raise InputError(f"{rig.path}: {problem}")


def _camera_problem(rig: Rig) -> str:
    try:
        if source_kind(rig.camera.source) != "topic":
            snapshot(rig.camera)
    except InputError as error:
        return str(error)
    return ""
