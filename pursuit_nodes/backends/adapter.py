"""Puts an outside simulator behind the seam, and holds it to the scenario's rules."""

import cmath
import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from pursuit_core.game.world import Poses, World
from pursuit_core.model.drive import Command
from pursuit_core.model.motion import LimitedDrive
from pursuit_core.play.problems import Problem
from pursuit_core.poses.obedience.commands import Twist
from pursuit_nodes.ros.commands import STILL, CommandInputs
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.poses import PoseOutputs, stamp_of
from pursuit_nodes.ros.watchdog import Watchdog

_REPEAT = 0.15  # s: in case a command is lost, and because turtlesim's expire
_SETTLE = 1.0  # s that placed robots get to show up at their starts
_START_TOLERANCE = 0.01  # rad, and as a share of the capture radius
_EARLY = 0.008  # s by which a frame may come before it is due
_LAG = 0.05  # s from a pose to the effect of the command that follows it, at most


class FollowedWorld(World):
    """Gives another simulator's true poses the scenario's delay and noise, and its limits."""

    def follow(self, poses: Poses) -> None:
        self.poses = poses
        self.steps += 1
        self._history.append(poses)

    def next_motion(self, robot: int, motion: Twist, wanted: Twist) -> Twist:
        """What that robot does in the step after `motion`, as it would offline."""
        scenario = self.scenario
        self.motion, command = (
            Command(*(np.full(len(scenario.names), part) for part in twist))
            for twist in (motion, wanted)
        )
        command = scenario.corrected(scenario.drive.limit(command, scenario.speeds))
        linear, angular = self._respond(command, scenario.time_step)
        return complex(linear[robot]), float(angular[robot])


@dataclass(kw_only=True)
class Body:
    """One robot, as last heard from the simulator and as last commanded."""

    name: str
    index: int  # in the scenario's robots
    heard: Watchdog
    start: complex = 0j
    start_yaw: float = 0.0
    stamp: int = -1
    position: complex = 0j
    yaw: float = 0.0
    motion: Twist = STILL  # within the limits of speed and acceleration
    motion_at_frame: Twist = STILL
    commanded: bool = False  # since the last frame
    sent: Twist = STILL
    repeat: Watchdog = field(default_factory=lambda: Watchdog(_REPEAT))


class SimulatorAdapter(GameNode):
    """A subclass passes each true pose to `observe`, and supplies `send`, `place` and `placing`."""

    simulator: str
    has_walls = False  # whether the simulator itself keeps robots in the arena
    max_skew = math.inf  # ns between the stamps of one frame's poses

    def __init__(self, name: str) -> None:
        super().__init__(name)
        scenario = self.scenario
        self.bodies = {
            name: Body(name=name, index=index, heard=Watchdog(self.timeout))
            for index, name in enumerate(scenario.names)
        }
        self._take_starts()
        self.commands = CommandInputs(self, self._on_command)
        self.poses = PoseOutputs(self)
        self.placed = False
        self._settling = Watchdog(_SETTLE)
        self._stamps: deque[int] = deque(maxlen=scenario.delay_steps + 1)
        self._due = 0

    def send(self, name: str, linear: complex, angular: float) -> None:
        """Gives the simulator a body-frame command in m/s and rad/s."""
        raise NotImplementedError

    def place(self, bodies: list[Body]) -> None:
        """Begins to put at least these robots at their starts, without blocking."""
        raise NotImplementedError

    def placing(self) -> str:
        """Carries on with `place`. Returns what it still waits for, or nothing once done."""
        raise NotImplementedError

    def observe(self, name: str, stamp: int, position: complex, yaw: float) -> None:
        """Takes a true pose. `stamp` is in nanoseconds."""
        body = self.bodies[name]
        if not (cmath.isfinite(position) and math.isfinite(yaw)):
            self.fail(f"{self.simulator}'s pose of {name} holds NaN or infinity")
            return
        if stamp == body.stamp:
            return
        if stamp < body.stamp:
            self._clock_went_back()
        body.stamp, body.position, body.yaw = stamp, position, yaw
        body.heard.feed()
        stamps = [other.stamp for other in self.bodies.values()]
        if self.placed and self._due <= min(stamps) >= max(stamps) - self.max_skew:
            self._frame(min(stamps))

    def problems(self) -> list[Problem | str]:
        found = [
            problem
            for body in self.bodies.values()
            for problem in body.heard.problems(f"pose of {body.name} from {self.simulator}")
        ]
        if not self.placed:
            found.append(self.placing() or "waiting for the robots to be at their starts")
        return [*found, *self.commands.problems()]

    def on_new_game(self) -> None:
        self.placed = False
        self._take_starts()
        self._stamps.clear()
        self._drive_all()

    def on_state(self) -> None:
        if not self.running:
            self._drive_all()

    def tick(self) -> None:
        self._drive_all()
        if not (self.placed or self.halted or self.member.failure):
            self._bring_to_start()

    def halt(self) -> None:
        self._drive_all()

    def _take_starts(self) -> None:
        self.world = FollowedWorld(self.scenario)
        for body, start, facing in zip(self.bodies.values(), *self.world.poses, strict=True):
            body.start, body.start_yaw = complex(start), cmath.phase(facing)

    def _bring_to_start(self) -> None:
        if self.placing():
            self._settling.feed()
        elif all(body.heard.fresh for body in self.bodies.values()):
            astray = [body for body in self.bodies.values() if not self._at_start(body)]
            self.placed = not astray
            if astray and not self._settling.fresh:
                self._settling.feed()
                self.place(astray)

    def _at_start(self, body: Body) -> bool:
        distance = abs(body.position - body.start) / self.scenario.capture_radius
        turn = abs(math.remainder(body.yaw - body.start_yaw, math.tau))
        return max(distance, turn) <= _START_TOLERANCE

    def _clock_went_back(self) -> None:
        if self.running:
            self.fail(f"{self.simulator}'s clock went backwards")
        self._due = 0
        self._stamps.clear()
        for body in self.bodies.values():
            body.stamp = -1

    def _frame(self, stamp: int) -> None:
        step, bodies = self.scenario.time_step, self.bodies.values()
        # Keeps to the scenario's rate on average, but never hurries to make up for a stall.
        next_step = stamp + round(1e9 * (step - min(_EARLY, step / 4)))
        on_schedule = self._due + round(1e9 * step)
        self._due = on_schedule if on_schedule > stamp else next_step
        position = np.array([body.position for body in bodies])
        self.world.follow(Poses(position, np.exp([1j * body.yaw for body in bodies])))
        self._stamps.append(stamp)
        sensed, shown = self.world.sense(), stamp_of(self._stamps[0])
        for body, place, yaw in zip(bodies, sensed.position, np.angle(sensed.facing), strict=True):
            self.poses.publish(body.name, shown, place, yaw)
        for body in bodies:
            body.motion_at_frame = body.motion
            if not body.commanded:
                self._drive(body)
            body.commanded = False

    def _on_command(self, name: str) -> None:
        self.bodies[name].commanded = True
        self._drive(self.bodies[name])

    def _drive_all(self) -> None:
        for body in self.bodies.values():
            self._drive(body)

    def _drive(self, body: Body) -> None:
        """Anything amiss is an outright stop: Gazebo would keep the last command for ever."""
        if self.running and self.placed and body.heard.fresh and body.name not in self.member.out:
            wanted = self.commands.current(body.name)
            body.motion = self.world.next_motion(body.index, body.motion_at_frame, wanted)
            twist = self._fenced(body, self._aimed(body)), body.motion[1]
        else:
            twist = body.motion = body.motion_at_frame = STILL
        if twist != body.sent or not body.repeat.fresh:
            body.sent = twist
            body.repeat.feed()
            self.send(body.name, *twist)

    def _aimed(self, body: Body) -> complex:
        """A simulator turns a robot as it moves, which would bend one that only looks round."""
        drive, (linear, angular) = self.scenario.drive, body.motion
        if isinstance(drive, LimitedDrive) and not drive.steered[body.index]:
            return linear * cmath.rect(1, -angular * self.scenario.time_step / 2)
        return linear

    def _fenced(self, body: Body, linear: complex) -> complex:
        """Slides along a wall instead of crossing it."""
        scenario, floor, radius = self.scenario, self.scenario.floor, self.scenario.robot_radius
        if self.has_walls or not floor:
            return linear
        # Sliding never quite touches a wall, so the referee would miss the crash.
        if scenario.crashes != "ignore" and floor.room(np.array(body.position)) > radius:
            return linear
        facing, horizon = cmath.rect(1, body.yaw), scenario.time_step + _LAG
        ahead = body.position + linear * facing * horizon
        allowed = complex(floor.confine(np.array(ahead), radius))
        return linear + (allowed - ahead) / (facing * horizon)
