"""Moves Gazebo's models with its own command line: not every ros_gz bridges `set_pose`."""

import math
import subprocess
from collections import deque

from pursuit_core.errors import FaultError
from pursuit_core.gazebo.names import WORLD, model_name
from pursuit_core.gazebo.release import Release
from pursuit_nodes.simulators.adapter import Body

_AT_ONCE = 4
_TIMEOUT_MS = 5000


class GazeboMover:
    """Never blocks. Whether a move worked shows in the poses, so answers are not read."""

    def __init__(self, release: Release) -> None:
        self._release = release
        self._queue: deque[Body] = deque()
        self._calls: list[subprocess.Popen[bytes]] = []

    def move_to_start(self, bodies: list[Body]) -> None:
        self._queue = deque(bodies)

    def advance(self) -> bool:
        """Starts the next calls. Returns whether any is still under way."""
        self._calls = [call for call in self._calls if call.poll() is None]
        while self._queue and len(self._calls) < _AT_ONCE:
            command = self._command(self._queue.popleft())
            try:
                self._calls.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
            except OSError as error:
                raise FaultError(f"cannot run {command[0]} to reset: {error.strerror}") from None
        return bool(self._calls)

    def close(self) -> None:
        for call in self._calls:
            call.kill()
            call.wait()

    def _command(self, body: Body) -> list[str]:
        half_turn = body.start_yaw / 2
        request = (
            f'name: "{model_name(body.name)}"'
            f" position {{x: {body.start.real!r} y: {body.start.imag!r} z: 0}}"
            f" orientation {{z: {math.sin(half_turn)!r} w: {math.cos(half_turn)!r}}}"
        )
        return [
            *(self._release.program, "service", "-s", f"/world/{WORLD}/set_pose"),
            *("--reqtype", self._release.message("Pose")),
            *("--reptype", self._release.message("Boolean")),
            *("--timeout", str(_TIMEOUT_MS), "--req", request),
        ]
