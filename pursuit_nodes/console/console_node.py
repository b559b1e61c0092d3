"""The operator's console: shows the graph to a web page, and passes its commands on."""

import contextlib
import json
import sys
import threading
import time
import webbrowser
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from sensor_msgs.msg import CompressedImage
from std_msgs.msg import String
from std_srvs.srv import Trigger

from pursuit_core import topics
from pursuit_core.bags.layout import find_game_bag
from pursuit_core.errors import InputError
from pursuit_core.formats.schema import plain_settings
from pursuit_core.play.member import Mode
from pursuit_nodes.backends import BACKENDS, backend_class
from pursuit_nodes.console import snapshot
from pursuit_nodes.console.connection import SNAPSHOT_PERIOD
from pursuit_nodes.console.exchange import Exchange, Order
from pursuit_nodes.console.server import Server
from pursuit_nodes.console.starter import Starter
from pursuit_nodes.game.teleop import has_driver
from pursuit_nodes.graph.options import DEFAULT_CONSOLE_PORT
from pursuit_nodes.ros.commands import CommandInputs
from pursuit_nodes.ros.fates import result_of
from pursuit_nodes.ros.messages import GameState
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.poses import PoseInput
from pursuit_nodes.ros.process import spin
from pursuit_nodes.ros.qos import EVERY, LATCHED, NEWEST, PUBLISH
from pursuit_nodes.ros.watchdog import Watchdog

_ORDER_PERIOD = 0.025
_RADIO_HOLDS = 2.0
_GAMES_SHOWN = 20
_STATE_FIELDS = (
    *("phase", "game", "time", "backend", "law", "strategy"),
    *("captured_by", "cause", "blockers", "paused", "measuring", "staging", "series"),
)


class ConsoleNode(GameNode):
    def __init__(self) -> None:
        super().__init__("console")
        self.rig = declare(self, "rig", "", "The rig file, for the camera view and calibration")
        self.directory = declare(self, "directory", "", "Where the recorder puts each game's bag")
        host = declare(self, "host", "127.0.0.1", "The address to listen on") or "127.0.0.1"
        port = declare(self, "port", DEFAULT_CONSOLE_PORT, "0 for any", minimum=0, maximum=65535)
        setup = {"recording": bool(self.directory), "rig": bool(self.rig)} | self._camera_setup()
        self.exchange = Exchange(snapshot.describe(self.scenario) | setup)
        self.poses = [PoseInput(self, name) for name in self.scenario.names]
        self.commands = CommandInputs(self)
        self.measurement = ""
        self.create_subscription(String, topics.MEASUREMENT, self._note_measurement, NEWEST)
        self.progress: Any = None
        self.create_subscription(String, topics.SERIES, self._note_progress, LATCHED)
        self.starting: tuple[Starter, Order] | None = None
        self.radio: dict[str, dict[str, str]] = {}
        self.radio_heard = Watchdog(_RADIO_HOLDS)
        self.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, self._diagnose, EVERY)
        self.referee = {
            v: self.create_client(Trigger, topics.game_service(v))
            for v in (*topics.GAME_VERBS, "hold")
        }
        self.referee["choose"] = self.create_client(
            SetParametersAtomically, "referee/set_parameters_atomically"
        )
        self.teleop, self.steering = self.create_publisher(Twist, topics.STEERING, PUBLISH), False
        self.views: dict[str, Any] = {}
        self.games: list[dict[str, Any]] = []
        self.unlisted, self.series_game = False, ""
        self.create_timer(_ORDER_PERIOD, self._act, clock=self.steady_clock)
        self.create_timer(SNAPSHOT_PERIOD, self._show, clock=self.steady_clock)
        self.server = Server(self.exchange, self._calibrate, host=host, port=port)
        print(f"\nConsole: {self.server.url}", file=sys.stderr, flush=True)
        if declare(self, "open_browser", False, "Open the page in the default browser"):
            threading.Thread(target=webbrowser.open, args=(self.server.url,), daemon=True).start()

    def on_state(self) -> None:
        state = self.state
        if self.mode is not Mode.OVER:
            self.unlisted = self.mode is Mode.PLAYING
            self.series_game = self.progress["game"] if self.progress else ""
        elif self.unlisted:
            self.unlisted = False
            result = replace(result_of(state, self.scenario), cause=None)
            titles = self.exchange.setup["titles"]
            law, strategy = (titles.get(name, name) for name in (state.law, state.strategy))
            name = f"Game {state.game}, {law} v {strategy}"
            game = {"text": f"{self.series_game or name}: {result}"}
            if self.directory and (bag := find_game_bag(self.directory, state.referee, state.game)):
                self.exchange.bags.append(bag)
                game |= {"report": f"/report/{len(self.exchange.bags) - 1}", "bag": str(bag)}
            self.games = [game, *self.games][:_GAMES_SHOWN]

    def tick(self) -> None:
        """Subscribes to a camera view only while a page asks for it."""
        for view, wanted in self.exchange.wanted.items():
            if wanted.fresh and view not in self.views:
                topic, keep = topics.camera_view(view), partial(self._keep_frame, view)
                self.views[view] = self.create_subscription(CompressedImage, topic, keep, NEWEST)
            elif not wanted.fresh and view in self.views:
                self.destroy_subscription(self.views.pop(view))
                self.exchange.frames.pop(view, None)

    def halt(self) -> None:
        self.teleop.publish(Twist())

    def close(self) -> None:
        self.server.close()

    def _camera_setup(self) -> dict[str, Any]:
        if not self.rig:
            return {"camera": False, "marker_colours": []}
        from pursuit_core.rig.file import load_rig  # loads OpenCV, which only a rig needs

        rig = load_rig(self.rig)
        return {"camera": rig.uses_camera, "marker_colours": rig.colour_names}

    def _calibrate(self, draft: Any) -> dict[str, Any]:
        from pursuit_nodes.console.calibration import calibrate

        frame = self.exchange.frames.get("raw")
        if not (self.rig and self.scenario.arena and frame):
            raise InputError("there is no camera frame yet")
        if self.mode.under_way:
            raise InputError("stop the game before calibrating")
        return calibrate(Path(self.rig), self.scenario.arena, frame, draft)

    def _keep_frame(self, view: str, image: CompressedImage) -> None:
        self.exchange.frames[view] = bytes(image.data)

    def _note_measurement(self, text: String) -> None:
        self.measurement = text.data

    def _note_progress(self, text: String) -> None:
        with contextlib.suppress(ValueError):
            self.progress = json.loads(text.data)

    def _diagnose(self, diagnostics: DiagnosticArray) -> None:
        for status in diagnostics.status:
            if status.name.removeprefix("radio/") in self.scenario.names:
                self.radio[status.name] = {pair.key: pair.value for pair in status.values}
                self.radio_heard.feed()

    def _act(self) -> None:
        while not self.exchange.orders.empty():
            self._take(self.exchange.orders.get())
        self._start_if_due()
        for source in self.poses:
            source.read()
        chosen = self.state.strategy  # one name replaces each evader's own strategy
        manual = ["manual" in (chosen, own.strategy.name) for own in self.scenario.all_evaders]
        drivable = self.playing[self.scenario.roles.evaders] & manual
        robot = len(self.scenario.pursuers) + int(drivable.argmax())
        direction, evader = self.exchange.seat.direction, self.poses[robot]
        steering, twist = bool(direction and evader.usable and self.running), Twist()
        if steering:
            speed = self.scenario.speeds[robot]
            linear, angular = self.scenario.drive.of(robot).steer(
                np.array(direction * speed), np.array(evader.facing), speed
            )
            twist.linear.x, twist.linear.y = float(linear.real), float(linear.imag)
            twist.angular.z = float(angular)
        # One zero on release and then silence, so that a teleop node can take over.
        if steering or self.steering:
            self.teleop.publish(twist)
        self.steering = steering

    def _take(self, order: Order) -> None:
        """Any order calls off a start that is still to come."""
        state, self.starting = self.state, None
        again = order.verb == "again" and state.phase not in (GameState.WAITING, GameState.RUNNING)
        counted = has_driver(state) and state.phase == GameState.WAITING
        if again or (order.verb == "start" and counted and not state.blockers):
            real = state.backend not in BACKENDS or backend_class(state.backend).moves_real_robots
            starter = Starter(game=state.game + again, real_robots=real, now=time.monotonic())
            self.starting = starter, order._replace(verb="start")
            if again:
                self._pass_on(order._replace(verb="reset"))
        elif order.verb == "again":
            order.refuse(f"the game is {state.phase or 'not set up yet'}")
        else:
            self._pass_on(order)

    def _start_if_due(self) -> None:
        if self.starting:
            starter, order = self.starting
            if starter.overtaken(self.state):
                self.starting = None
            elif starter.due(self.state, time.monotonic()):
                self.starting = None
                self._pass_on(order)

    def _pass_on(self, order: Order) -> None:
        client, request = self.referee[order.verb], Trigger.Request()
        if not client.service_is_ready():
            if order.verb == "stop" and self.mode.under_way:
                self.fail("the operator's stop could not reach the referee")
            order.refuse("the referee does not answer")
            return
        if order.verb == "choose":
            values = [Parameter(k, value=v).to_parameter_msg() for k, v in order.choices.items()]
            request = SetParametersAtomically.Request(parameters=values)
        client.call_async(request).add_done_callback(partial(_report_refusal, order))

    def _starts(self) -> list[Any]:
        """Where a series wants the robots. Its first game is not open until it is armed."""
        state = self.state
        due = state.series and state.game > 1 and (state.staging or state.phase == state.WAITING)
        return [plain_settings(robot.position) for robot in self.scenario.robots] if due else []

    def _show(self) -> None:
        if not self.exchange.clients:
            self.exchange.snapshot = {}
            return
        left = {fate.name: fate.outcome for fate in self.state.fates}
        radio = self.radio if self.radio_heard.fresh else {}
        self.exchange.snapshot = {name: getattr(self.state, name) for name in _STATE_FIELDS} | {
            "problems": self.all_problems(),
            "robots": snapshot.robots(self.poses, self.commands, radio, self.state.rejected),
            "starting": self.starting is not None,
            "countdown": self.starting[0].countdown(time.monotonic()) if self.starting else 0,
            "measurement": self.measurement,
            "progress": self.progress,
            "starts": self._starts(),
            **snapshot.chase(self.scenario, self.poses, left),
            "games": self.games,
        }


def _report_refusal(order: Order, future: Any) -> None:
    answer = future.result()
    if order.verb == "choose" and not answer.result.successful:
        order.refuse(answer.result.reason)
    elif order.verb != "choose" and not answer.success:
        order.refuse(answer.message)


def main() -> int:
    # Subscriptions come and go while it spins, which the plain executor handles best.
    return spin(ConsoleNode, executor=SingleThreadedExecutor)


if __name__ == "__main__":
    raise SystemExit(main())
