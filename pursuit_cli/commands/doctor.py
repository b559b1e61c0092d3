"""`pursuit doctor`: checks a rig and says what to fix."""

import argparse
import json
import os
from collections.abc import Iterator
from contextlib import ExitStack
from importlib.util import find_spec

from pursuit_core.rig.doctor.camera import Grab, open_camera
from pursuit_core.rig.doctor.examination import examine
from pursuit_core.rig.file import Rig, load_rig
from pursuit_core.rig.fit import DEFAULT_RIGS, default_rig, load_fitting_rig, require_emulated
from pursuit_core.rig.radio.checks import Finding
from pursuit_core.rig.virtual.rehearsal import rehearse
from pursuit_core.scenario import load_scenario
from pursuit_nodes.graph.specs import RANGE
from pursuit_nodes.ros.message_cache import activate_messages


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the command's flags."""
    add = parser.add_argument
    add("scenario", nargs="?", help="expect this scenario's robots, not all in the rig file")
    add("--rig", metavar="FILE", help="a rig file, or a bundled one's name")
    add("--backend", choices=DEFAULT_RIGS, default="rig", help="virtual-rig needs no hardware")
    add("--move", action="store_true", help="DRIVE each robot a little, to check its wiring")
    add("--json", action="store_true", help="print the findings as JSON")


def run(args: argparse.Namespace) -> int:
    """Prints each finding. The exit code is 1 if any failed."""
    findings = []
    for finding in _findings(args):
        findings.append(finding._asdict())
        if not args.json:
            print(f"{finding.status:4}  {finding.check}: {finding.message}", flush=True)
    failures = sum(finding["status"] == "fail" for finding in findings)
    verdict = f"{failures} to fix." if failures else "Nothing failed."
    print(json.dumps({"ok": not failures, "checks": findings}) if args.json else verdict)
    return 1 if failures else 0


def _findings(args: argparse.Namespace) -> Iterator[Finding]:
    virtual = args.backend != "rig"
    scenario = load_scenario(args.scenario or "lab") if args.scenario or virtual else None
    name = args.rig or default_rig(args.backend, scenario)
    rig = load_fitting_rig(scenario, name) if scenario else load_rig(name)
    own_parts = bool(rig.tracking or rig.drive)
    if virtual:
        require_emulated(rig)
    if own_parts:
        activate_messages()
        os.environ.setdefault(RANGE, "SUBNET")  # as in a game, whatever a camera topic would choose
    with ExitStack() as stack:
        grab: Grab | None = None
        lab = None
        if virtual and scenario:
            rig, grab, _ = stack.enter_context(rehearse(scenario, rig))
        elif rig.uses_camera:
            grab = open_camera(rig.camera, stack) or _open_camera_topic(rig, stack)
        if own_parts:
            from pursuit_nodes.backends.rig.lab_link import open_lab

            lab = stack.enter_context(open_lab(rig, scenario.names if scenario else rig.names))
        yield from examine(rig, scenario, grab, move=args.move, lab=lab)


def _open_camera_topic(rig: Rig, stack: ExitStack) -> Grab | None:
    if not find_spec("rclpy"):
        return None
    from pursuit_nodes.backends.rig.image_topic import open_topic

    return open_topic(rig.camera, stack)
