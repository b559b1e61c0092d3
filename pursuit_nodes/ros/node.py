"""The base of every node in a game: it follows the referee and reports its own health."""

import hashlib
import time
import uuid
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rclpy.clock import Clock, ClockType

from pursuit_core import topics
from pursuit_core.errors import PursuitError
from pursuit_core.play.member import Member, Mode, Word
from pursuit_core.play.problems import Problem, texts
from pursuit_core.play.roster import EXIT, LATE_WORD
from pursuit_core.play.watchdog import Watchdog
from pursuit_core.scenario import Scenario, load_scenario
from pursuit_nodes.graph.specs import MAX_WATCHDOG, MIN_WATCHDOG, default_watchdog, game_file
from pursuit_nodes.ros.messages import GameState, NodeStatus
from pursuit_nodes.ros.messages import Problem as Detail
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.qos import NEWEST, PUBLISH
from pursuit_nodes.ros.raw import RawNode

_OVERDUE = 1.5  # periods of the heartbeat


class GameNode(RawNode):
    """Override `problems`, `tick`, `on_new_game`, `on_state`, `halt` and `close` as needed."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.scenario = load_scenario(
            declare(self, "scenario", "lab", "A bundled scenario's name, or a scenario file")
        )
        self.timeout = declare(
            self,
            "watchdog",
            default_watchdog(self.scenario),
            "Seconds after which a pose, command or heartbeat is stale",
            minimum=MIN_WATCHDOG,
            maximum=MAX_WATCHDOG,
        )
        self.game_files = declare(self, "game_files", "", "A series' folder of scenarios")
        self.play_on = declare(self, "play_on", False, "A robot that fails leaves the game")
        self.digest = _digest(self.scenario)
        self.status = NodeStatus(name=name, instance=uuid.uuid4().hex[:12])
        self.state = GameState()
        self.member = Member(self.timeout, self._on_failure, play_on=self.play_on)
        self._status_output = self.create_publisher(NodeStatus, topics.HEALTH, PUBLISH)
        self.create_subscription(GameState, topics.STATE, self._hear, NEWEST)
        # A steady clock, since a watchdog must keep running when simulated time stops.
        self.steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        period = min(0.1, self.timeout / 5)
        self._beaten = Watchdog(_OVERDUE * period)
        self.beats = self.create_timer(period, self._beat, clock=self.steady_clock)

    @cached_property
    def stamped(self) -> bool:
        """The parameter of that name, which only a node that deals in commands declares."""
        return declare(self, "stamped", False, "cmd_vel is a TwistStamped instead of a Twist")

    @property
    def mode(self) -> Mode:
        return self.member.word.mode

    @property
    def halted(self) -> bool:
        """Whether the process is exiting. Saying so brakes real robots before its silence could."""
        return self.member.halted

    @halted.setter
    def halted(self, halted: bool) -> None:
        leaves, self.member.halted = halted and not self.halted, halted
        if leaves and self.mode.under_way:
            self.status.awaiting = [EXIT]
            self._status_output.publish(self.status)

    @property
    def running(self) -> bool:
        """Whether robots may move: one referee said so just now, and this node is sound."""
        return self.member.may_move(time.monotonic())

    @property
    def in_play(self) -> bool:
        """Whether a robot whose pose jumps is to be disbelieved, rather than found again."""
        return self.mode.under_way and not self.state.paused

    @property
    def playing(self) -> NDArray[np.bool_]:
        """Which robots have not left play."""
        return np.array([name not in self.member.out for name in self.scenario.names])

    @property
    def uses_senses(self) -> bool:
        """Whether pursuers hear `sensed`, and not poses and `neighbours` as in the paper's game."""
        return self.scenario.needs_senses or self.play_on

    def time_of(self, stamp: int) -> float:
        """The seconds of play at a pose's stamp, which is in nanoseconds."""
        start = self.state.start.sec * 10**9 + self.state.start.nanosec
        return max(0.0, (stamp - start) / 1e9 - self.state.paused_time)

    @property
    def judged(self) -> bool:
        """Whether this is a game. Otherwise another node drives instead of the players."""
        return not (self.state.measuring or self.state.staging)

    def problems(self) -> Sequence[Problem | str]:
        """What blocks the start, or ends a running game in a fault. Plain text concerns all."""
        return []

    def tick(self) -> None:
        """Called at least ten times a second of real time, whatever else has stopped."""

    def on_new_game(self) -> None:
        """Called for the first game and after each reset, before `on_state`."""

    def on_state(self) -> None:
        """Called after each new `self.state`."""

    def halt(self) -> None:
        """Called first on exit. The node then spins a moment more, so last words get out."""

    def close(self) -> None:
        """Called last on exit, to release devices and files."""

    def load_game(self, game: int) -> None:
        """In a series, takes that game's starts, seed and players. All else stays the same.

        They come from a local file, since nothing from the network may select a user's code.
        """
        if self.game_files and (file := game_file(self.game_files, game)).exists():
            try:
                self.scenario = load_scenario(file)
            except PursuitError as error:
                self.fail(str(error))
            self.digest = _digest(self.scenario)

    def fail(self, cause: str) -> None:
        """Stops this node's part in the game, and tells the referee at once."""
        self.member.fail(cause)

    def own_problems(self) -> list[Problem]:
        return [Problem(each) if isinstance(each, str) else each for each in self.problems()]

    def found_problems(self) -> list[Problem]:
        """Its own, and those of its standing with the referee."""
        return self.member.problems(time.monotonic(), self.own_problems())

    def all_problems(self) -> list[str]:
        return texts(self.found_problems())

    def report(self) -> None:
        # After a halt the referee is left to find the node silent: errors made by the others
        # leaving would only hide the true cause.
        if not self.halted:
            found = self.found_problems()
            self.status.scenario, self.status.problems = self.digest, texts(found)
            # The first of those with one text is the one that counts.
            self.status.details = [
                Detail(text=each.text, kind=each.kind.name.lower(), robot=each.robot)
                for each in found
            ]
            late = self.mode.under_way and self.member.heard.late(time.monotonic())
            others = [what for what in self.status.awaiting if what != LATE_WORD]
            self.status.awaiting = others + [LATE_WORD] * late
            self._status_output.publish(self.status)

    def _on_failure(self, cause: str) -> None:
        self.get_logger().error(cause)
        self.report()

    def _hear(self, state: GameState) -> None:
        if not self.member.hear(_word(state), time.monotonic()):
            return
        before, self.state = self.state, state
        if (state.referee, state.game) != (before.referee, before.game):
            self.load_game(state.game)
            self.on_new_game()
            self.status.game = state.game
        self.on_state()

    def beat_if_overdue(self) -> None:
        """For slow work that messages call for, behind which the timer would wait ever longer."""
        if not self._beaten.fresh(time.monotonic()):
            self._beat()

    def _beat(self) -> None:
        self._beaten.feed(time.monotonic())
        self.member.beat(time.monotonic())
        self.tick()
        self.report()


def _word(state: GameState) -> Word:
    mode = Mode.WAITING if state.phase == GameState.WAITING else Mode.OVER
    if state.phase == GameState.RUNNING:
        mode = (
            Mode.MEASURING if state.measuring else Mode.STAGING if state.staging else Mode.PLAYING
        )
    stamp = state.header.stamp.sec, state.header.stamp.nanosec
    out = frozenset(fate.name for fate in state.fates)
    return Word(state.referee, state.game, mode, state.paused, bool(state.blockers), stamp, out)


def _digest(scenario: Scenario) -> str:
    return hashlib.sha256(scenario.to_yaml().encode()).hexdigest()[:12]
