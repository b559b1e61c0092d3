"""Keeps the module paths of earlier releases working, for `import` and for `python -m`."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import InspectLoader, MetaPathFinder
from importlib.machinery import ModuleSpec
from typing import Any

# Each old path, and the modules that now hold its contents. `python -m` runs the first.
MOVED: dict[str, str | tuple[str, ...]] = {
    "pursuit_cli.analyze": "pursuit_cli.commands.analyze",
    "pursuit_cli.calibrate": "pursuit_cli.commands.calibrate",
    "pursuit_cli.check": "pursuit_cli.commands.check",
    "pursuit_cli.detect": "pursuit_cli.commands.detect",
    "pursuit_cli.doctor": "pursuit_cli.commands.doctor",
    "pursuit_cli.replay": "pursuit_cli.commands.replay",
    "pursuit_cli.run": "pursuit_cli.commands.run",
    "pursuit_cli.simulate": "pursuit_cli.commands.simulate",
    "pursuit_cli.study": "pursuit_cli.commands.study",
    "pursuit_cli.topics": "pursuit_cli.commands.topics",
    "pursuit_cli.world": "pursuit_cli.commands.world",
    "pursuit_core.analysis.figures": "pursuit_core.analysis.reports.figures",
    "pursuit_core.analysis.game_charts": "pursuit_core.analysis.reports.game_charts",
    "pursuit_core.analysis.measures": "pursuit_core.analysis.metrics.measures",
    "pursuit_core.analysis.motion": "pursuit_core.analysis.metrics.motion",
    "pursuit_core.analysis.origins": "pursuit_core.analysis.reading.origins",
    "pursuit_core.analysis.other_law": "pursuit_core.analysis.replay.other_law",
    "pursuit_core.analysis.playback": "pursuit_core.analysis.replay.playback",
    "pursuit_core.analysis.quality": "pursuit_core.analysis.judging.quality",
    "pursuit_core.analysis.report": "pursuit_core.analysis.reports.report",
    "pursuit_core.analysis.rules": "pursuit_core.analysis.judging.rules",
    "pursuit_core.analysis.selection": "pursuit_core.analysis.reading.selection",
    "pursuit_core.analysis.statistics": "pursuit_core.analysis.comparison.statistics",
    "pursuit_core.analysis.summary": "pursuit_core.analysis.reports.summary",
    "pursuit_core.analysis.svg_chart": "pursuit_core.analysis.reports.svg_chart",
    "pursuit_core.analysis.tables": "pursuit_core.analysis.reports.tables",
    "pursuit_core.analysis.timeline": "pursuit_core.analysis.reading.timeline",
    "pursuit_core.analysis.touches": "pursuit_core.analysis.metrics.touches",
    "pursuit_core.analysis.tracks": "pursuit_core.analysis.reading.tracks",
    "pursuit_core.analysis.transforms": "pursuit_core.analysis.reading.transforms",
    "pursuit_core.analysis.verdict": "pursuit_core.analysis.judging.verdict",
    "pursuit_core.arena": "pursuit_core.model.shapes",
    "pursuit_core.bags.cdr": "pursuit_core.formats.cdr",
    "pursuit_core.choice": "pursuit_core.formats.plugins",
    "pursuit_core.doctor": "pursuit_core.rig.doctor.examination",
    "pursuit_core.drive": "pursuit_core.model.drive",
    "pursuit_core.files": "pursuit_core.formats.files",
    "pursuit_core.formats.network": "pursuit_core.formats.onnx_model",
    "pursuit_core.game.neighbourhood": "pursuit_core.model.neighbourhood",
    "pursuit_core.gazebo": "pursuit_nodes.backends.gazebo.scene",
    "pursuit_core.gazebo.bridge": "pursuit_nodes.backends.gazebo.scene.bridge",
    "pursuit_core.gazebo.fit": "pursuit_nodes.backends.gazebo.scene.fit",
    "pursuit_core.gazebo.names": "pursuit_nodes.backends.gazebo.scene.names",
    "pursuit_core.gazebo.release": "pursuit_nodes.backends.gazebo.scene.release",
    "pursuit_core.gazebo.robot": "pursuit_nodes.backends.gazebo.scene.robot",
    "pursuit_core.gazebo.sdf": "pursuit_nodes.backends.gazebo.scene.sdf",
    "pursuit_core.gazebo.view": "pursuit_nodes.backends.gazebo.scene.view",
    "pursuit_core.gazebo.world": "pursuit_nodes.backends.gazebo.scene.world_file",
    "pursuit_core.geometry": "pursuit_core.model.geometry",
    "pursuit_core.guarantee": "pursuit_core.guarantees.theorem_2",
    "pursuit_core.guard": "pursuit_core.model.guard",
    "pursuit_core.laws.ring": "pursuit_core.model.ring",
    "pursuit_core.learning.heat": "pursuit_core.learning.episodes",
    "pursuit_core.palette": "pursuit_core.plots.palette",
    "pursuit_core.poses.following": "pursuit_core.poses.obedience.monitor",
    "pursuit_core.poses.odometer": "pursuit_core.poses.obedience.odometer",
    "pursuit_core.poses.track": "pursuit_core.poses.pose_filter",
    "pursuit_core.poses.umpire": "pursuit_core.poses.live_judge",
    "pursuit_core.radio": "pursuit_core.rig.radio",
    "pursuit_core.radio.budget": "pursuit_core.rig.radio.budget",
    "pursuit_core.radio.checks": "pursuit_core.rig.radio.checks",
    "pursuit_core.radio.link": "pursuit_core.rig.radio.link",
    "pursuit_core.radio.modems": "pursuit_core.rig.radio.modems",
    "pursuit_core.radio.peer": "pursuit_core.rig.radio.peer",
    "pursuit_core.radio.port": "pursuit_core.rig.radio.port",
    "pursuit_core.radio.protocol": "pursuit_core.rig.radio.protocol",
    "pursuit_core.radio.settings": "pursuit_core.rig.radio.section",
    "pursuit_core.radio.survey": "pursuit_core.rig.radio.survey",
    "pursuit_core.radio.xbee": "pursuit_core.rig.radio.xbee",
    "pursuit_core.resources": "pursuit_core.formats.resources",
    "pursuit_core.rig": "pursuit_core.rig.file",
    "pursuit_core.rig.lab.transforms": "pursuit_core.poses.sources.routes",
    "pursuit_core.rig.measuring.space": "pursuit_core.rig.driver",
    "pursuit_core.rig_editor": "pursuit_core.rig.editor",
    "pursuit_core.rig_fit": "pursuit_core.rig.fit",
    "pursuit_core.settings": "pursuit_core.formats.schema",
    "pursuit_core.turtlesim_window": "pursuit_nodes.backends.turtlesim.window",
    "pursuit_core.virtual_rig": "pursuit_core.rig.virtual",
    "pursuit_core.virtual_rig.__main__": "pursuit_core.rig.virtual.__main__",
    "pursuit_core.virtual_rig.camera": "pursuit_core.rig.virtual.camera",
    "pursuit_core.virtual_rig.firmware": "pursuit_core.rig.virtual.firmware",
    "pursuit_core.virtual_rig.floor": "pursuit_core.rig.virtual.hardware",
    "pursuit_core.virtual_rig.module": "pursuit_core.rig.virtual.module",
    "pursuit_core.virtual_rig.rehearsal": "pursuit_core.rig.virtual.rehearsal",
    "pursuit_core.virtual_rig.remote": "pursuit_core.rig.virtual.remote",
    "pursuit_core.virtual_rig.robot": "pursuit_core.rig.virtual.robot",
    "pursuit_core.virtual_rig.settings": "pursuit_core.rig.virtual_section",
    "pursuit_core.virtual_rig.terminal": "pursuit_core.rig.virtual.terminal",
    "pursuit_core.vision": "pursuit_core.rig.vision",
    "pursuit_core.vision.annotate": "pursuit_core.rig.vision.annotate",
    "pursuit_core.vision.circles": "pursuit_core.rig.vision.circles",
    "pursuit_core.vision.colours": "pursuit_core.rig.vision.colours",
    "pursuit_core.vision.detector": "pursuit_core.rig.vision.detector",
    "pursuit_core.vision.lens": "pursuit_core.rig.vision.lens",
    "pursuit_core.vision.projection": "pursuit_core.rig.vision.projection",
    "pursuit_core.vision.render": "pursuit_core.rig.vision.render",
    "pursuit_core.vision.settings": "pursuit_core.rig.vision.sections",
    "pursuit_core.vision.sheet": "pursuit_core.rig.vision.sheet",
    "pursuit_core.vision.sources": "pursuit_core.rig.vision.sources",
    "pursuit_core.yaml_file": "pursuit_core.formats.yaml_file",
    "pursuit_nodes.backends.gazebo": "pursuit_nodes.backends.gazebo.backend",
    "pursuit_nodes.backends.rig": "pursuit_nodes.backends.rig.backend",
    "pursuit_nodes.backends.sim": "pursuit_nodes.backends.sim.backend",
    "pursuit_nodes.backends.turtlesim": "pursuit_nodes.backends.turtlesim.backend",
    "pursuit_nodes.backends.virtual_rig": "pursuit_nodes.backends.virtual_rig.backend",
    "pursuit_nodes.bridge_node": "pursuit_nodes.backends.rig.bridge_node",
    "pursuit_nodes.camera_node": "pursuit_nodes.backends.rig.camera_node",
    "pursuit_nodes.console.desk": "pursuit_nodes.console.exchange",
    "pursuit_nodes.console_node": "pursuit_nodes.console.console_node",
    "pursuit_nodes.evader_node": "pursuit_nodes.game.evader_node",
    "pursuit_nodes.game.overheard": "pursuit_core.play.commands",
    "pursuit_nodes.game.roster": "pursuit_core.play.roster",
    "pursuit_nodes.gazebo_adapter_node": "pursuit_nodes.backends.gazebo.gazebo_adapter_node",
    "pursuit_nodes.launching": "pursuit_nodes.bringup.launching",
    "pursuit_nodes.message_cache": "pursuit_nodes.ros.message_cache",
    "pursuit_nodes.neighbourhood_node": "pursuit_nodes.game.neighbourhood_node",
    "pursuit_nodes.options": "pursuit_nodes.graph.options",
    "pursuit_nodes.plan": ("pursuit_nodes.bringup.plan", "pursuit_nodes.graph.options"),
    "pursuit_nodes.pursuer_node": "pursuit_nodes.game.pursuer_node",
    "pursuit_nodes.recorder_node": "pursuit_nodes.recording.recorder_node",
    "pursuit_nodes.referee_feed": "pursuit_nodes.game.feed",
    "pursuit_nodes.referee_node": "pursuit_nodes.game.referee_node",
    "pursuit_nodes.replay_node": "pursuit_nodes.recording.replay_node",
    "pursuit_nodes.replay_plan": (
        "pursuit_nodes.bringup.replay_plan",
        "pursuit_nodes.graph.options",
    ),
    "pursuit_nodes.ros.heartbeats": "pursuit_nodes.ros.node",
    "pursuit_nodes.ros.images": "pursuit_nodes.backends.rig.images",
    "pursuit_nodes.ros.robot_node": "pursuit_nodes.game.player",
    "pursuit_nodes.ros.roster": "pursuit_core.play.roster",
    "pursuit_nodes.simulator_node": "pursuit_nodes.backends.sim.simulator_node",
    "pursuit_nodes.simulators": "pursuit_nodes.backends",
    "pursuit_nodes.simulators.adapter": "pursuit_nodes.backends.adapter",
    "pursuit_nodes.simulators.gazebo_mover": "pursuit_nodes.backends.gazebo.mover",
    "pursuit_nodes.simulators.machine": "pursuit_nodes.backends.machine",
    "pursuit_nodes.simulators.turtle_stage": "pursuit_nodes.backends.turtlesim.stage",
    "pursuit_nodes.specs": (
        "pursuit_nodes.graph.specs",
        "pursuit_nodes.graph.options",
        "pursuit_nodes.backends.base",
    ),
    "pursuit_nodes.supervisor": (
        "pursuit_nodes.bringup.supervisor",
        "pursuit_nodes.graph.programs",
    ),
    "pursuit_nodes.team_node": "pursuit_nodes.game.team_node",
    "pursuit_nodes.turtlesim_adapter_node": "pursuit_nodes.backends.turtlesim.turtlesim_adapter_node",
    "pursuit_nodes.virtual_rig_node": "pursuit_nodes.backends.virtual_rig.virtual_rig_node",
}
RENAMED = {
    "Choice": "PlayerSpec",
    "Desk": "Exchange",
    "Floor": "VirtualHardware",
    "Follower": "MotionMonitor",
    "Heat": "Episodes",
    "Network": "OnnxModel",
    "OverheardCommands": "KnownCommands",
    "Track": "PoseFilter",
    "Umpire": "LiveJudge",
}

_STAND_IN = """
from pursuit_core.moved import forward
__getattr__ = forward({old!r})
if __name__ == "__main__":
    import runpy
    runpy.run_module({new!r}, run_name="__main__", alter_sys=True)
"""


def _homes(old: str) -> tuple[str, ...]:
    new = MOVED[old]
    return (new,) if isinstance(new, str) else new


def forward(old: str) -> Callable[[str], Any]:
    """A module `__getattr__` that looks each name up where the module `old` has gone.

    A package that took over an old module's path sets this as its own.
    """

    def lookup(name: str) -> Any:
        # The import system asks a package for a submodule's name before it imports it.
        submodule = any(new.startswith(f"{old}.{name}") for new in _homes(old))
        if name == "__all__" or not (submodule or name.startswith("__")):
            modules = [import_module(new) for new in _homes(old)]
            if name == "__all__":
                return [key for module in modules for key in vars(module) if key[0] != "_"]
            for module in modules:
                for key in (name, RENAMED.get(name, name)):
                    if hasattr(module, key):
                        return getattr(module, key)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return lookup


class _OldPaths(MetaPathFinder, InspectLoader):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if fullname not in MOVED:
            return None
        is_package = any(old.startswith(f"{fullname}.") for old in MOVED)
        return ModuleSpec(fullname, self, is_package=is_package)

    def get_source(self, fullname: str) -> str:
        return _STAND_IN.format(old=fullname, new=_homes(fullname)[0])


def keep_old_paths() -> None:
    """Its finder comes last, so a real module always wins."""
    if not any(isinstance(finder, _OldPaths) for finder in sys.meta_path):
        sys.meta_path.append(_OldPaths())
