"""A scenario's keys, and what follows from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from pursuit_core.arrays import Floats, Integers, Points, unit
from pursuit_core.evaders import STRATEGIES, Strategy
from pursuit_core.formats.plugins import PlayerSpec
from pursuit_core.formats.schema import (
    MAX_MAGNITUDE,
    SettingError,
    check_settings,
    derived,
    plain_settings,
    setting,
)
from pursuit_core.formats.yaml_file import dump_yaml
from pursuit_core.laws import LAWS, Law
from pursuit_core.model.capture import Capture
from pursuit_core.model.drive import Command, DifferentialDrive, PointDrive, Wheels
from pursuit_core.model.floor import Floor
from pursuit_core.model.geometry import occupied_angle
from pursuit_core.model.guard import Clearance, Guard
from pursuit_core.model.motion import UNLIMITED, LimitedDrive, Motion
from pursuit_core.model.motors import Hardware, MotorModel, Motors, twist, wheel_speeds
from pursuit_core.model.ring import Ring
from pursuit_core.model.shapes import AnyArena, Obstacle
from pursuit_core.model.sight import Sight
from pursuit_core.scenario.checks import idle_keys, problems
from pursuit_core.scenario.sections import TINY, Evader, Robot, Roles, Sensing

FORMAT_VERSION = 1
MAX_PURSUERS = 500
MAX_EVADERS = 100
MAX_OBSTACLES = 32


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """One game's robots, floor and rules: the keys of a scenario file, in metres and seconds.

    Get one from `load_scenario` or `parse_scenario`, and vary it with `dataclasses.replace`,
    which takes the same plain values as a file and raises InputError for the same mistakes.
    `law` may also be given as a name or a `Law` object. `measured` is what the players believe of
    the robots. `truth` is what simulated robots really do, which by default is just that.
    """

    version: int = FORMAT_VERSION
    law: PlayerSpec = setting(PlayerSpec("paper"))
    capture_radius: float = setting(minimum=TINY, maximum=MAX_MAGNITUDE)
    time_step: float = setting(0.1, minimum=TINY, maximum=3600)
    time_limit: float = setting(120.0, above=0)
    escape_distance: float | None = setting(None, above=0)
    seed: int = setting(0, minimum=0, maximum=2**63 - 1)
    arena: AnyArena | None = None
    obstacles: tuple[Obstacle, ...] = setting((), max_items=MAX_OBSTACLES)
    robot_radius: float = setting(0.0, minimum=0, maximum=MAX_MAGNITUDE)
    wheels: Wheels | None = None
    sensing: Sensing = setting(Sensing())
    ring: Ring | None = None
    guard: bool | Guard = False
    measured: Hardware | None = None
    truth: Hardware | None = None
    capture: Capture = setting(Capture(), quiet=True)
    goal: Obstacle | None = None
    crashes: Literal["ignore", "out", "lose"] = setting("ignore", quiet=True)
    motion: Motion | None = None
    evader: Evader = setting(None)  # None with `evaders`; `all_evaders` serves for both
    evaders: tuple[Evader, ...] = setting((), max_items=MAX_EVADERS)
    pursuers: tuple[Robot, ...] = setting(max_items=MAX_PURSUERS)
    path: Path | None = derived()
    checked: bool = derived(True)  # false for one that only describes a recording or a what-if

    def __post_init__(self) -> None:
        object.__setattr__(self, "law", PlayerSpec.of(self.law, LAWS))
        if self.checked:
            check_settings(self, "scenario")
            if problem := next(problems(self), None):
                raise SettingError("scenario", problem)

    @property
    def warnings(self) -> list[str]:
        """Keys that are allowed, but change nothing."""
        return list(idle_keys(self))

    @cached_property
    def floor(self) -> Floor:
        """The arena's walls and the obstacles."""
        return Floor(self.arena, tuple(self.obstacles))

    @property
    def all_evaders(self) -> tuple[Evader, ...]:
        """The `evaders`, or the one `evader`."""
        return self.evaders or (self.evader,)

    @property
    def robots(self) -> tuple[Robot, ...]:
        """The pursuers, then the evaders: the order of every robot axis."""
        return (*self.pursuers, *self.all_evaders)

    @cached_property
    def roles(self) -> Roles:
        """Where the pursuers and the evaders lie on a robot axis."""
        return Roles.of(len(self.pursuers))

    @cached_property
    def motions(self) -> tuple[Motion, ...]:
        """Every robot's limits."""
        return tuple(robot.motion or self.motion or Motion() for robot in self.robots)

    @cached_property
    def sights(self) -> tuple[Sight | None, ...]:
        """Each pursuer's sight; None for one that sees everything."""
        return tuple(robot.sight or self.sensing.sight for robot in self.pursuers)

    @cached_property
    def failure_times(self) -> Floats:
        """Every robot's `fails_at` in seconds; infinite for one that does not fail."""
        return np.array([robot.fails_at or math.inf for robot in self.robots])

    @cached_property
    def robots_leave(self) -> bool:
        """Whether the rules can take a robot out of play while the game goes on."""
        failing = any(robot.fails_at for robot in self.robots)
        return failing or self.crashes == "out" or len(self.all_evaders) > 1

    @cached_property
    def needs_senses(self) -> bool:
        """Whether pursuers know anything but the paper's: the one evader and two neighbours."""
        return self.robots_leave or bool({"team_mates", "sight", "link"} & set(self.wider_keys))

    @cached_property
    def wider_keys(self) -> tuple[str, ...]:
        """The keys in use that the paper's game lacks, for whatever must refuse them by name."""
        used = {
            "evaders": self.evaders,
            "capture": self.capture != Capture(),
            "goal": self.goal,
            "crashes": self.crashes != "ignore",
            "motion": set(self.motions) != {Motion()},
            "fails_at": any(robot.fails_at for robot in self.robots),
            "team_mates": self.sensing.team_mates != "neighbours",
            "sight": any(self.sights),
            "link": self.sensing.link,
        }
        return tuple(filter(used.get, used))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every robot's name."""
        return tuple(robot.name for robot in self.robots)

    @cached_property
    def speeds(self) -> Floats:
        """Every robot's top speed in m/s."""
        return np.array([robot.max_speed for robot in self.robots], dtype=float)

    @cached_property
    def occupied_angles(self) -> Floats:
        """Each pursuer's θ = 2 asin λ, in radians."""
        return occupied_angle(self.speeds[self.roles.pursuers] / self.evader_speed)

    @cached_property
    def evader_speed(self) -> float:
        """The top speed of the fastest evader, in m/s."""
        return max(evader.max_speed for evader in self.all_evaders)

    @property
    def start_positions(self) -> Points:
        """Every robot's start, x + iy in metres."""
        return np.array([robot.position for robot in self.robots], dtype=complex)

    def start_facing(self, positions: Points) -> Points:
        """Without a heading, pursuers that must turn face the nearest evader, and the rest +x.

        One with `sight` faces +x too, or its heading would tell it what it cannot see.
        """
        facing, (pursuers, evaders) = np.ones_like(positions), self.roles
        steered = self.drive.steered[pursuers] if isinstance(self.drive, LimitedDrive) else False
        turning = (bool(self.wheels) | steered) & np.array([not sight for sight in self.sights])
        if turning.any():
            offsets = positions[..., None, evaders] - positions[..., pursuers, None]
            nearest = np.take_along_axis(offsets, np.abs(offsets).argmin(-1)[..., None], -1)
            facing[..., pursuers] = np.where(turning, unit(nearest[..., 0], 1 + 0j), 1)
        for index, robot in enumerate(self.robots):
            if robot.heading is not None:
                facing[..., index] = np.exp(1j * robot.heading)
        return facing

    @property
    def steps(self) -> int:
        """The time steps in a game that runs to its limit."""
        return max(1, math.ceil(self.time_limit / self.time_step - 1e-9))

    @property
    def delay_steps(self) -> int:
        """The true delay as a simulator plays it: in whole time steps."""
        return round(self._delay_of(self.truth or self.measured) / self.time_step)

    @property
    def known_delay(self) -> float:
        """The delay that the players allow for, in seconds: as measured, or else as declared."""
        return self._delay_of(self.measured)

    def _delay_of(self, hardware: Hardware | None) -> float:
        return self.sensing.delay if hardware is None or hardware.delay is None else hardware.delay

    @cached_property
    def true_motors(self) -> MotorModel | None:
        """Every simulated robot's motors; None where nothing is said of them."""
        return self._motors_of(self.truth or self.measured)

    @cached_property
    def measured_motors(self) -> MotorModel | None:
        """Every robot's motors as they were measured; None if they were not."""
        return self._motors_of(self.measured)

    @property
    def motor_lag(self) -> float:
        """The longest measured lag of any robot's motors, in seconds."""
        return 0.0 if self.measured_motors is None else float(self.measured_motors.lag.max())

    def _motors_of(self, hardware: Hardware | None) -> MotorModel | None:
        if hardware is None or self.wheels is None:
            return None
        return MotorModel.stack(
            [hardware.motors.get(r.name, Motors()).model(r.max_speed) for r in self.robots]
        )

    def corrected(self, command: Command) -> Command:
        """What to send to the robots (last axis) so that their measured motors make `command`."""
        if self.measured_motors is None or self.wheels is None:
            return command
        base = self.wheels.wheel_base
        return twist(self.measured_motors.request(wheel_speeds(command, base)), base)

    @cached_property
    def drive(self) -> PointDrive:
        """How the robots move: as points, within the limits of `motion`, or on wheels."""
        if self.wheels is None:
            looking = [bool(sight and not sight.all_round) for sight in self.sights]
            if not (any(looking) or "motion" in self.wider_keys):
                return PointDrive()
            return LimitedDrive(
                np.array([motion.max_acceleration or UNLIMITED for motion in self.motions]),
                np.array([motion.min_speed for motion in self.motions]),
                np.array([motion.turn_radius for motion in self.motions]),
                np.array(looking + [False] * len(self.all_evaders)),
                self.time_step,
            )
        # Prediction takes the delay out of the heading loop. A quarter is kept, for its errors.
        delay = self.known_delay / 4 if self.measured else self.known_delay
        return DifferentialDrive(self.wheels, latency=delay + self.time_step)

    @cached_property
    def clearance(self) -> Clearance | None:
        """The guard, if it is on. Its horizon covers twice the latency and the time to stop."""
        if not self.guard:
            return None
        margin = self.guard.margin if isinstance(self.guard, Guard) else None
        stopping = self._stopping_times.max()
        return Clearance(
            floor=self.floor,
            radius=self.robot_radius,
            margin=self.robot_radius / 2 if margin is None else margin,
            horizon=2 * (self.known_delay + self.time_step) + float(stopping),
            capture_radius=self.capture_radius,
            braking_time=2 * self.time_step + float(stopping),
        )

    def clearance_of(self, robots: Integers | int) -> Clearance | None:
        """The guard of these robots, which allows for their own `motion` and no other's."""
        if not (self.clearance and isinstance(self.drive, LimitedDrive)):
            return self.clearance
        spared = self._stopping_times.max() - self._stopping_times[robots, None]
        return replace(self.clearance, horizon=self.clearance.horizon - spared)

    @cached_property
    def _stopping_times(self) -> Floats:
        """For a robot that steers clear, the time to cross its tightest circle."""
        drive, speeds = self.drive, self.speeds
        if isinstance(drive, LimitedDrive):
            circling = drive.steered * 2 * drive.tightest(speeds) / speeds
            return np.maximum(speeds / drive.acceleration, circling)
        return speeds / (self.wheels.max_acceleration if self.wheels else math.inf)

    @cached_property
    def for_evaders(self) -> "Scenario":
        """The game as evaders play it offline: an exact one allows for no delay and no noise."""
        if not self.sensing.exact_evader:
            return self
        sensing = replace(self.sensing, delay=0.0, noise=0.0, heading_noise=0.0)
        measured = self.measured and replace(self.measured, delay=None)
        return replace(self, sensing=sensing, measured=measured, checked=False)

    @cached_property
    def sensing_range(self) -> float:
        """How far other pursuers matter: beyond it neither the ring nor the guard reacts."""
        repel = self.ring.repel_distance if self.ring else 0.0
        fastest = float(self.speeds[self.roles.pursuers].max())
        guard = self.clearance.reach(fastest) if self.clearance else 0.0
        limit = math.inf if self.sensing.range is None else self.sensing.range
        return min(max(repel, guard), limit)

    def build_law(self) -> Law:
        """The pursuers' law, with its options. This runs a user's file."""
        return self.law.build(Law, LAWS, beside=self.path, key="law")

    def build_strategy(self, index: int = 0) -> Strategy:
        """The strategy of the evader of that number, likewise."""
        choice = self.all_evaders[index].strategy
        key = f"evaders[{index}].strategy" if self.evaders else "evader.strategy"
        return choice.build(Strategy, STRATEGIES, beside=self.path, key=key)

    def with_robots(self, robots: Sequence[Robot], **changes: Any) -> "Scenario":
        """This scenario with other `robots`, of which as many as before are evaders."""
        team = len(robots) - len(self.all_evaders)
        evading = {"evaders": tuple(robots[team:])} if self.evaders else {"evader": robots[-1]}
        return replace(self, pursuers=tuple(robots[:team]), **evading, **changes)

    def with_evaders(self, **changes: Any) -> "Scenario":
        """This scenario with these keys changed for every evader."""
        return self.with_robots(
            [*self.pursuers, *(replace(e, **changes) for e in self.all_evaders)]
        )

    def strategy_name(self, form: str = "name") -> str:
        """What the evaders play, with each strategy once: by its `name`, `title` or `label`."""
        return "+".join(dict.fromkeys(getattr(e.strategy, form) for e in self.all_evaders))

    def playing(self, *, law: str = "", strategy: str = "") -> "Scenario":
        """This scenario with a built-in law or strategy swapped in. Its own keep their options.

        These names arrive over the network, so they never select a Python file.
        """
        scenario = self
        if law and law != self.law.name:
            scenario = replace(scenario, law=PlayerSpec.built_in(law, LAWS, "law"))
        if strategy and strategy != self.strategy_name():
            choice = PlayerSpec.built_in(strategy, STRATEGIES, "evader strategy")
            evaders = (
                evader if evader.strategy.name == strategy else replace(evader, strategy=choice)
                for evader in self.all_evaders
            )
            scenario = scenario.with_robots([*self.pursuers, *evaders])
        return scenario

    def with_players(self, *, law: str = "", strategy: str = "") -> "Scenario":
        """Like `playing`, for the local command line: a name may also be the user's own file."""
        mixed = "+" in strategy and strategy == self.strategy_name()
        own_law, own_strategy = PlayerSpec(law), PlayerSpec("" if mixed else strategy)
        scenario = self.playing(
            law="" if own_law.file else law, strategy="" if own_strategy.file else strategy
        )
        if own_law.file:
            scenario = replace(scenario, law=own_law.anchored(None))
            scenario.build_law()
        if own_strategy.file:
            scenario = scenario.with_evaders(strategy=own_strategy.anchored(None))
            scenario.build_strategy()
        return scenario

    def to_yaml(self) -> str:
        """The text of a scenario file that reads back equal."""
        return dump_yaml(plain_settings(self))
