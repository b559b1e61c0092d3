"""The base of the nodes that drive one robot."""

from collections.abc import Callable
from typing import Any

from pursuit_core.errors import InputError, PursuitError, choices_hint
from pursuit_core.model.drive import Command
from pursuit_core.play.member import Mode
from pursuit_core.scenario import Scenario
from pursuit_nodes.graph.specs import player_nodes
from pursuit_nodes.ros.commands import CommandOutput
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.parameters import declare


class RobotNode(GameNode):
    """Publishes zero, and keeps repeating it, whenever it may not move."""

    control: Any  # a PursuerControl or an EvaderControl
    _moving = False
    _players: tuple[str, str] | None = None

    def __init__(self, role: str, **options: Any) -> None:
        super().__init__(role, **options)
        names = self.scenario.names
        side = names[self.scenario.roles[role == "evader"]]
        self.robot = robot = declare(
            self, "robot", side[0], f"Which {role} of the scenario this is"
        )
        if robot not in side:
            kind = "an evader" if role == "evader" else "a pursuer"
            raise InputError(f"robot: '{robot}' is not {kind}; {choices_hint(robot, side)}")
        self.index, self.status.name = names.index(robot), player_nodes(self.scenario)[robot]
        self.output = CommandOutput(self, robot)

    @property
    def running(self) -> bool:
        return super().running and self.robot not in self.member.out

    def prepare(self, scenario: Scenario) -> None:
        """Builds a fresh controller for the law and strategy about to be played."""
        raise NotImplementedError

    def on_new_game(self) -> None:
        self._players = None

    def on_state(self) -> None:
        players = (self.state.law, self.state.strategy)
        if players != self._players:
            self._players = players
            try:
                self.prepare(self.scenario.playing(law=players[0], strategy=players[1]))
            except PursuitError as error:
                self.fail(str(error))
        if self._moving and not self.running:
            self.halt()

    def drive(self, stamp: int, decide: Callable[[float], Command]) -> None:
        """Acts on the frame with that stamp. `decide` takes the seconds of play."""
        if not (self.running and self.mode is Mode.PLAYING):
            return
        try:
            command = decide(self.time_of(stamp))
        except PursuitError as error:
            self.halt()
            self.fail(str(error))
            return
        self._moving = True
        self.output.publish(complex(command.linear), float(command.angular))
        self.beat_if_overdue()

    def tick(self) -> None:
        self.member.fail_on(self.found_problems)
        if not (self.running and self._moving):
            self.halt()

    def halt(self) -> None:
        if self._moving:
            self.control.rest()
        self._moving = False
        if self.mode not in (Mode.STAGING, Mode.MEASURING):
            self.output.stop()
