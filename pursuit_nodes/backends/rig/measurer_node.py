"""Measures the robots through the game's own topics, so that the delay found is the game's."""

import json
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from std_msgs.msg import String
from std_srvs.srv import Trigger

from pursuit_core import topics
from pursuit_core.errors import PursuitError
from pursuit_core.formats.files import new_file
from pursuit_core.game.world import Poses
from pursuit_core.play.member import Mode
from pursuit_core.play.problems import Problem
from pursuit_core.rig.editor import require_own
from pursuit_core.rig.measuring.routine import Routine
from pursuit_core.scenario import load_scenario
from pursuit_nodes.ros.commands import CommandOutput
from pursuit_nodes.ros.messages import GameState
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.poses import Frame, PoseFrames
from pursuit_nodes.ros.process import spin
from pursuit_nodes.ros.qos import PUBLISH


class MeasurerNode(GameNode):
    """Silent until the referee announces a measurement. It then drives instead of the players."""

    def __init__(self) -> None:
        super().__init__("measurer")
        self.rig = Path(declare(self, "rig", "", "The rig file in which to store the figures"))
        self.given = declare(self, "given", "", "The scenario file before the rig adjusted it")
        self.feed = declare(self, "feed", "", "A file that holds the progress as JSON")
        self.at_once = declare(self, "at_once", False, "The operator has agreed: start when ready")
        self.outputs = [CommandOutput(self, name) for name in self.scenario.names]
        self.frames = PoseFrames(self, self._drive)
        self.news = self.create_publisher(String, topics.MEASUREMENT, PUBLISH)
        self.referee = {
            verb: self.create_client(Trigger, topics.game_service(verb))
            for verb in ("measure", "stop")
        }
        self.worker = ThreadPoolExecutor(1)
        self.routine: Routine | None = None
        self.saving: Future[str] | None = None
        self.begun, self.text = False, ""

    def problems(self) -> list[Problem]:
        # The referee may have the poses before this node does.
        return self.frames.problems() if self.at_once else []

    def on_new_game(self) -> None:
        self._give_up("the game was reset")
        self.begun = False

    def on_state(self) -> None:
        self.frames.mute(muted=self.mode in (Mode.PLAYING, Mode.STAGING))
        if self.mode is not Mode.MEASURING:
            self._give_up(self.state.cause)
        elif not self.begun:
            self.begun, self.at_once = True, False
            self.routine = Routine(self.scenario, self.worker)
            try:
                require_own(self.rig)
            except PursuitError as error:
                self._fault(error)

    def tick(self) -> None:
        if self.at_once and self.state.phase == GameState.WAITING and not self.state.blockers:
            self._ask("measure")
        if self.routine:
            self._say("measuring", self.routine.activity, self.routine.progress)
            if self.routine.done:
                self._ask("stop")
        elif self.saving and self.saving.done():
            saving, self.saving = self.saving, None
            try:
                self._say("saved", saving.result(), 1.0)
            except PursuitError as error:
                self._say("failed", str(error))
        if self.text:
            self.news.publish(String(data=self.text))

    def halt(self) -> None:
        if self.routine:
            for output in self.outputs:
                output.stop()

    def close(self) -> None:
        self.worker.shutdown()

    def _drive(self, frame: Frame) -> None:
        if not (self.routine and self.running):
            return
        poses = Poses(frame.position, self.frames.facing)
        try:
            command = self.routine.step(frame.stamp / 1e9, poses)
        except PursuitError as error:
            self._fault(error)
            return
        for output, linear, angular in zip(self.outputs, *command, strict=True):
            output.publish(complex(linear), float(angular))

    def _fault(self, error: PursuitError) -> None:
        self._give_up(str(error))
        self.fail(str(error))

    def _give_up(self, cause: str) -> None:
        """Stops driving. Only a measurement that was completed is saved."""
        self.halt()
        routine, self.routine = self.routine, None
        if routine and routine.done:
            self.saving = self.worker.submit(self._save, routine)
        elif routine:
            self._say("failed", f"{cause}; nothing was saved")

    def _save(self, routine: Routine) -> str:
        from pursuit_core.rig.measuring.report import save  # Matplotlib is slow to load

        scenario = load_scenario(self.given) if self.given else self.scenario
        return save(scenario, routine.fits, self.rig)

    def _ask(self, verb: str) -> None:
        if self.referee[verb].service_is_ready():
            self.referee[verb].call_async(Trigger.Request())

    def _say(self, stage: str, text: str, progress: float = 0.0) -> None:
        shown = {
            "measuring": f"Measuring, {progress:.0%} done: {text}",
            "saved": f"{text}\nStart `pursuit run` again to play with these figures.",
            "failed": f"Not measured: {text}",
        }[stage]
        if shown != self.text and self.feed:
            with new_file(Path(self.feed), overwrite=True) as path:
                path.write_text(json.dumps({"stage": stage, "text": text, "progress": progress}))
        self.text = shown


def main() -> int:
    return spin(MeasurerNode)


if __name__ == "__main__":
    raise SystemExit(main())
