"""Every run option, declared once for `pursuit run` and the launch files."""

from dataclasses import dataclass, field, fields
from typing import Any

from pursuit_core.errors import InputError
from pursuit_core.formats.schema import truth_of

DEFAULT_CONSOLE_PORT = 8750


def _option(default: Any, description: str, *, of_backend: bool = False) -> Any:
    """An option `of_backend` counts only where a back end lists it in `own_options`."""
    return field(default=default, metadata={"help": description, "of_backend": of_backend})


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """Each field is a flag of `pursuit run` and an argument of the launch files."""

    backend: str = _option("sim", "where the robots are")
    rig: str = _option(
        "", "a rig file, or a bundled one's name (rig and virtual-rig)", of_backend=True
    )
    law: str = _option("", "play this law instead of the scenario's: a built-in name, or a file")
    evader: str = _option("", "likewise for the evader's strategy")
    record: str = _option(
        "",
        "write a rosbag2 to this folder, `off`, or `on` for bags/ (as with the rig or console)",
    )
    console: str = _option(
        "", "serve the operator's page on this port, `on` or `off`; on by default for the rig"
    )
    console_host: str = _option("127.0.0.1", "the address on which the console listens")
    open_browser: bool = _option(False, "open the console in the default browser")
    wait: bool = _option(False, "wait for /game/start, and stay up between games")
    stamped: bool = _option(False, "make cmd_vel a TwistStamped")
    watchdog: float = _option(
        0.0, "seconds after which a pose, command or heartbeat is stale; 0 for the default"
    )
    pursuers_per_process: int = _option(1, "run this many players of a side in each process")
    remote: tuple[str, ...] = _option(
        (), "pursuers that run on other hosts, separated by commas; implies network"
    )
    network: bool = _option(False, "let ROS discover nodes on other hosts of this subnet")
    namespace: str = _option("", "put the game's nodes, topics and services in this namespace")
    rviz: bool = _option(False, "open RViz")
    gui: bool = _option(True, "show turtlesim's or Gazebo's window", of_backend=True)
    gazebo: str = _option("harmonic", "the Gazebo release: harmonic or fortress", of_backend=True)

    def __post_init__(self) -> None:
        # People write `record:=false` as they write `rviz:=false`, and mean no folder by it.
        for name in ("record", "console"):
            word = getattr(self, name)
            truth = False if word.lower() == "none" else truth_of(word)
            if truth is not None:
                object.__setattr__(self, name, "on" if truth else "off")

    @property
    def networked(self) -> bool:
        """Whether the nodes look for each other beyond this host."""
        return self.network or bool(self.remote)

    def console_port(self, *, by_default: bool) -> int | None:
        """The console's port, where 0 means any free one; None if the console is off."""
        choice = self.console or ("on" if by_default else "off")
        if choice in ("on", "off"):
            return DEFAULT_CONSOLE_PORT if choice == "on" else None
        if not (self.console.isdecimal() and len(self.console) < 6):
            raise InputError(
                f"console: expected a port number, `on` or `off`, found '{self.console}'"
            )
        if int(self.console) > 65535:
            raise InputError(f"console: ports end at 65535, found {self.console}")
        return int(self.console)


HELP = {option.name: option.metadata["help"] for option in fields(RunOptions)}
REPLAY_HELP = {
    "bag": "a rosbag2 folder, or an .mcap or .db3 file",
    "rate": "how many times faster than it was recorded",
    "loop": "start again at the end",
    "delay": "seconds to wait for listeners before the first message",
    "law": "also show what this law would have commanded: a built-in name, or a Python file",
}
SERIES_HELP = {
    "study": "play this study, a file or a bundled one's name, instead of the scenario",
    "out": "the study's results folder; out/STUDY-BACKEND by default",
}
NOT_IN_A_SERIES = ("law", "evader", "record", "remote")
BACKEND_OPTIONS = tuple(o.name for o in fields(RunOptions) if o.metadata["of_backend"])


def split_names(text: str) -> tuple[str, ...]:
    """The names in a list that is separated by commas or spaces."""
    return tuple(text.replace(",", " ").split())
