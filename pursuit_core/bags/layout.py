"""What a bag of ours holds, and what its folder is called."""

import json
import re
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from pursuit_core import __version__, topics
from pursuit_core.errors import InputError
from pursuit_core.formats.cdr import TF_TYPE
from pursuit_core.formats.files import read_text
from pursuit_core.formats.schema import check_version, read_settings
from pursuit_core.scenario import Scenario

FORMAT_VERSION = 1
METADATA_FILE, STORAGE_FILE = "metadata.yaml", "game_0.mcap"
OFFLINE_BACKEND = "offline"

SETUP_TOPIC, SETUP_TYPE = topics.absolute(topics.SETUP), "std_msgs/msg/String"
STATE_TOPIC, STATE_TYPE = topics.absolute(topics.STATE), "pursuit_bringup/msg/GameState"
POSE_TYPE, COMMAND_TYPE = "geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/Twist"
TF_TOPICS = dict.fromkeys((topics.TF, topics.TF_STATIC), TF_TYPE)


class DamagedSetupError(InputError):
    """A bag's setup cannot be read, which a scenario from the user makes up for."""


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What produced a bag. It is the first message, so it survives a crash and a conversion."""

    version: int = FORMAT_VERSION
    software: str = __version__
    scenario: str
    scenario_file: str = ""
    rig: str = ""
    rig_file: str = ""
    # Of a player's own file. A model that is trained again keeps its name, but not these.
    law_sha256: str = ""
    strategy_sha256: str = ""

    @classmethod
    def of(cls, scenario: Scenario, rig: Path | None = None) -> "Setup":
        return cls(
            scenario="",
            scenario_file=scenario.path.name if scenario.path else "",
            rig=read_text(rig) if rig else "",
            rig_file=rig.name if rig else "",
        ).playing(scenario)

    def playing(self, scenario: Scenario) -> "Setup":
        """The same setup for a game of `scenario` that begins now."""
        checksums = (evader.strategy.sha256(scenario.path) for evader in scenario.all_evaders)
        return replace(
            self,
            scenario=scenario.to_yaml(),
            law_sha256=scenario.law.sha256(scenario.path),
            strategy_sha256="+".join(filter(None, dict.fromkeys(checksums))),
        )

    @classmethod
    def from_json(cls, text: str, source: str) -> "Setup":
        try:
            document = json.loads(text)
        except (ValueError, RecursionError):
            document = None
        if not isinstance(document, dict):
            raise DamagedSetupError(f"{source}: is damaged; describe the game with --scenario")
        check_version(document, FORMAT_VERSION, source)
        return read_settings(cls, document, source)

    def to_json(self) -> str:
        # Release 0.1 refuses keys that it does not know, so empty checksums are left out.
        return json.dumps({k: v for k, v in asdict(self).items() if v or "sha256" not in k})


def recorded_topics(scenario: Scenario, *, stamped: bool = False) -> dict[str, str]:
    """Each topic that is recorded, with its type."""
    kinds = {
        STATE_TOPIC: STATE_TYPE,
        topics.absolute(topics.HEALTH): "pursuit_bringup/msg/NodeStatus",
        topics.DIAGNOSTICS: "diagnostic_msgs/msg/DiagnosticArray",
    }
    for name in scenario.names:
        kinds[topics.absolute(topics.pose(name))] = POSE_TYPE
        kinds[topics.absolute(topics.command(name))] = COMMAND_TYPE + "Stamped" * stamped
    return kinds


def new_game_bag(directory: Path, referee: str, game: int) -> Path:
    """The folder for a game that starts now. Such names sort by time."""
    return directory / (time.strftime("%Y-%m-%d_%H-%M-%S") + _game_suffix(referee, game))


def find_game_bag(directory: Path | str, referee: str, game: int) -> Path | None:
    """The bag of the game with these GameState fields, if it was recorded in `directory`."""
    return min(Path(directory).glob("*" + _game_suffix(referee, game)), default=None)


def _game_suffix(referee: str, game: int) -> str:
    # The referee's id arrives over the network, so it must not be able to name a path.
    return f"_game{game:d}_{re.sub('[^A-Za-z0-9]', '', referee)[:6]}"
