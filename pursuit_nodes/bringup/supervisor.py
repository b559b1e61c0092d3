"""Starts a plan as child processes, where `ros2 launch` is absent, and leaves none behind."""

import contextlib
import ctypes
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Collection, Sequence
from typing import NamedTuple

from pursuit_core.errors import InputError
from pursuit_nodes.graph.programs import find_executable, node_modules
from pursuit_nodes.graph.specs import PACKAGE, NodeSpec

_PR_SET_PDEATHSIG = 1
_GRACE = 4.0
_FIRST_TO_STOP = "referee"


class Exit(NamedTuple):
    name: str
    code: int

    def __str__(self) -> str:
        if self.code < 0:
            return f"{self.name} was killed by {signal.Signals(-self.code).name}"
        return f"{self.name} exited with code {self.code}"


def command_of(spec: NodeSpec) -> list[str]:
    if spec.package == PACKAGE:
        module = node_modules()[spec.executable]
        quiet = ["--log-level", "warn", "--disable-external-lib-logs"]
        return [sys.executable, "-m", module, *spec.command_line(), *quiet]
    if spec.package is None:
        program = shutil.which(spec.executable)
    else:
        program = find_executable(spec.package, spec.executable)
    if program is None:
        raise InputError(f"{spec.executable} is not installed, or its workspace is not sourced")
    return [program, *spec.command_line()]


class Supervisor:
    """A context manager. Children write to our standard error, so standard output stays ours."""

    def __init__(self, specs: Sequence[NodeSpec]) -> None:
        self.specs = specs
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> "Supervisor":
        commands = [command_of(spec) for spec in self.specs]
        try:
            for spec, command in zip(self.specs, commands, strict=True):
                self.start(spec, command)
        except BaseException:
            self.shutdown()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.shutdown()

    def start(self, spec: NodeSpec, command: list[str] | None = None) -> None:
        prctl = getattr(ctypes.CDLL(None), "prctl", None)
        # Its own session keeps the terminal's Ctrl-C from it, so that we set the order of
        # stopping. The kernel tells it to stop should we be killed outright.
        self.processes[spec.name] = subprocess.Popen(
            command or command_of(spec),
            env=os.environ | dict(spec.environment),
            stdin=subprocess.DEVNULL,
            stdout=2,
            start_new_session=True,
            preexec_fn=(lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)) if prctl else None,
        )

    def exits(self) -> list[Exit]:
        """The processes that have ended, and so end the run."""
        codes = ((spec, self.processes[spec.name].poll()) for spec in self.specs)
        return [
            Exit(s.name, code) for s, code in codes if code is not None and s.ends_the_run(code)
        ]

    def revive(self) -> None:
        """Starts those again that a game played on without."""
        for spec in self.specs:
            if spec.expendable and self.processes[spec.name].poll() is not None:
                self.start(spec)

    def shutdown(self) -> None:
        """The referee goes first, so that everyone hears, and the bag records, why it ended."""
        # SIGINT would give a traceback in a Python or Ruby program that is still loading.
        if referee := self.processes.get(_FIRST_TO_STOP):
            _signal([referee], signal.SIGTERM, wait=0.4)
        _signal(self.processes.values(), signal.SIGTERM, wait=_GRACE)
        _signal(self.processes.values(), signal.SIGKILL, wait=_GRACE)


def _signal(processes: Collection[subprocess.Popen[bytes]], number: int, *, wait: float) -> None:
    """Signals whole process groups, since a simulator may have children of its own."""
    for process in processes:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, number)
            os.killpg(process.pid, signal.SIGCONT)
    deadline = time.monotonic() + wait
    for process in processes:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(max(0.0, deadline - time.monotonic()))
