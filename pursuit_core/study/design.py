"""The study file, and the cells that it sweeps."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from pursuit_core import seeded
from pursuit_core.arrays import Integers
from pursuit_core.errors import InputError, choices_hint
from pursuit_core.evaders import STRATEGIES
from pursuit_core.formats.files import read_text, user_path
from pursuit_core.formats.plugins import PlayerSpec
from pursuit_core.formats.resources import bundled_names, find_config
from pursuit_core.formats.schema import (
    SettingError,
    check_settings,
    check_version,
    derived,
    read_settings,
    setting,
)
from pursuit_core.formats.yaml_file import parse_yaml
from pursuit_core.laws import LAWS
from pursuit_core.scenario import MAX_PURSUERS, Evader, Robot, Scenario, load_scenario
from pursuit_core.study.players import laws_of, lineup_labels, lineups_of
from pursuit_core.study.setups import setups
from pursuit_core.study.starts import Starts
from pursuit_core.study.vary import MAX_CELLS as MAX_CELLS

NUMERIC_AXES = ("pursuers", "speed_ratio", "delay", "noise")
AXES = ("law", "evader", *NUMERIC_AXES, "starts")
FORMAT_VERSION = 1
MAX_GAMES = 10_000_000

_SWEEPS = ("laws", "evaders", "teams", "sensing", "starts", "vary")
# YAML reads `noise: [0,002]` as the two numbers 0 and 2.
_DECIMAL_COMMA = re.compile(r"""(?<![\w.])([\w.]+)["']?\s*:\s*\[[^\[\]{}]*?(?<![\d.])(\d+,0\d+)""")
_OPEN_PLANE = Scenario(
    capture_radius=1.0,
    time_limit=200.0,
    evader=Evader(position=0j, max_speed=1.0),
    pursuers=tuple(
        Robot(name=f"p{number}", position=position, max_speed=0.9)
        for number, position in enumerate((20 + 0j, -10 + 17j, -10 - 17j), 1)
    ),
)


@dataclass(frozen=True, kw_only=True)
class Teams:
    """Every pairing of these sizes with these speed ratios."""

    pursuers: tuple[int, ...] = setting(minimum=1, maximum=MAX_PURSUERS)
    speed_ratio: tuple[float, ...] = setting(minimum=1e-3, maximum=1e3)


@dataclass(frozen=True, kw_only=True)
class Senses:
    """Every pairing of these delays (s) with these noises (m). One left out is the scenario's."""

    delay: tuple[float, ...] = setting((), minimum=0)
    noise: tuple[float, ...] = setting((), minimum=0, maximum=1e6)


@dataclass(frozen=True, kw_only=True)
class Study:
    """The keys of a study file. Get one from `load_study`, and vary it with `dataclasses.replace`.

    It takes the same plain values as a file, and meets the same checks. `laws` and `evaders` may
    also hold `Law` or `Strategy` objects, and `scenario` may be a `Scenario`.
    """

    version: int = FORMAT_VERSION
    scenario: Scenario | str | None = None
    games: int = setting(1000, minimum=1, maximum=MAX_GAMES)
    seed: int = setting(0, minimum=0, maximum=2**63 - 1)
    exact_evader: bool = True
    laws: tuple[PlayerSpec, ...] = ()
    evaders: tuple[PlayerSpec, ...] = ()
    teams: tuple[Teams, ...] = ()
    sensing: tuple[Senses, ...] = ()
    starts: tuple[Starts, ...] = ()
    vary: dict[str, tuple[float, ...]] = field(default_factory=dict, hash=False)
    heat_map: tuple[str, str] | None = None
    path: Path | None = derived()

    def __post_init__(self) -> None:
        for key in _SWEEPS:
            object.__setattr__(self, key, _spelled_out(key, getattr(self, key)))
        for key, built_in in (("laws", LAWS), ("evaders", STRATEGIES)):
            try:
                given = tuple(PlayerSpec.of(player, built_in) for player in getattr(self, key))
            except ValueError as error:
                raise SettingError("study", f"{key}: {error}") from None
            object.__setattr__(self, key, given)
        check_settings(self, "study")
        if self.heat_map:
            spelled = {axis.lower(): axis for axis in (*AXES, *self.vary)}
            plane = tuple(spelled.get(axis.lower(), axis) for axis in self.heat_map)
            object.__setattr__(self, "heat_map", plane)
        if problem := next(self._problems(), None):
            raise SettingError("study", problem)

    def _problems(self) -> Iterator[str]:
        if self.version != FORMAT_VERSION:
            yield f"version: this release reads format version {FORMAT_VERSION}"
        if isinstance(self.scenario, str) and not self.scenario.strip():
            yield "scenario: is empty; give a value or remove the key"
        lists = {f"vary.{key}": values for key, values in self.vary.items()}
        for team in self.teams:
            lists |= {f"teams.{key}": values for key, values in vars(team).items() if not values}
        yield from (f"{key}: is empty; give a value" for key, found in lists.items() if not found)
        for axis in self.heat_map or ():
            if axis not in (known := (*AXES, *self.vary)):
                yield f"heat_map: '{axis[:60]}' is not allowed; {choices_hint(axis, known)}"
        if self.heat_map and self.heat_map[0] == self.heat_map[1]:
            yield "heat_map: name two different axes, the rows and the columns"

    @property
    def source(self) -> str:
        """What errors call it."""
        return str(self.path or "study")

    @property
    def axes(self) -> list[str]:
        """The summary's columns that tell cells apart, and do not merely follow from `vary`."""
        own = {"speed_ratio": bool(self.teams)}
        own |= {key: any(getattr(each, key) for each in self.sensing) for key in ("delay", "noise")}
        return [*(axis for axis in AXES if not self.vary or own.get(axis, True)), *self.vary]

    def game(self, cell: int, game: int) -> Scenario:
        """The scenario that replays a game, for `simulate`. Both count from 1, as in games.csv."""
        grid = cells(self)
        if cell not in range(1, len(grid) + 1) or not 1 <= game <= self.games or game % 1:
            raise InputError(
                f"{self.source}: has cells 1 to {len(grid)} and games 1 to {self.games}, so no game"
                f" {cell}:{game}"
            )
        if not grid[int(cell) - 1].possible:
            raise InputError(f"{self.source}: cell {cell} has no such starts, so no games")
        return grid[int(cell) - 1].game(int(game) - 1)


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One combination. Every cell gives game i the same seed, so laws meet the same starts."""

    number: int
    contest: int  # shared by the cells that differ only in the law and its options
    labels: dict[str, Any]
    written: tuple[str, str]  # the law and the evader as the study names them, with all options
    scenario: Scenario
    starts: Starts
    seed: int
    possible: bool
    object_code: bytes = b""  # the digest of its players that are objects, before any game

    def seeds(self, games: range) -> Integers:
        """These games' seeds, counting games from 0."""
        draws = seeded.uniform(self.seed, np.arange(games.start, games.stop))
        return (draws * 2**52).astype(np.int64)

    def game(self, index: int) -> Scenario:
        """One of the cell's games, as a scenario that replays it."""
        seeds = self.seeds(range(index, index + 1))
        places = zip(self.scenario.robots, self.starts.draw(self.scenario, seeds)[0], strict=True)
        robots = [replace(robot, position=complex(place)) for robot, place in places]
        return self.scenario.with_robots(robots, seed=int(seeds[0]), checked=True)


def load_study(name_or_path: Path | str) -> Study:
    """Reads a bundled study by bare name, or a file. Raises InputError for a bad one.

    Delays are in seconds, noise in metres and starting ranges in capture radii.
    """
    path = find_config("studies", name_or_path)
    text = read_text(path)
    document = parse_yaml(text, str(path))
    check_version(document, FORMAT_VERSION, str(path))
    if comma := _DECIMAL_COMMA.search(re.sub("#.*", "", text)):
        fix = comma[2].replace(",", ".")
        raise InputError(f"{path}: {comma[1]}: '{comma[2]}' has a comma; write it as {fix}")
    for key in (key for key in ("scenario", *_SWEEPS) if key in document):
        entries = document[key] if isinstance(document[key], list) else [document[key]]
        inner = [e for e in entries if key == "sensing" and isinstance(e, dict)]
        empty = [key] * (document[key] in ([], None))
        empty += [f"{key}.{name}" for entry in inner for name in entry if entry[name] == []]
        if empty:
            raise InputError(f"{path}: {empty[0]}: is empty; give a value or remove the key")
        if key == "scenario":
            read_settings(str, document[key], str(path), key=key)
        else:
            document[key] = _spelled_out(key, document[key])
    return replace(read_settings(Study, document, str(path)), path=path)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]


def _spelled_out(key: str, given: Any) -> Any:
    """A single value stands for a list of one, and a kind of start for its entry."""

    def numbers(entry: Any) -> Any:
        if not isinstance(entry, Mapping):
            return entry
        return {name: None if value is None else _listed(value) for name, value in entry.items()}

    if key == "vary":
        return numbers(given)
    if key == "starts":
        return [{"kind": entry} if isinstance(entry, str) else entry for entry in _listed(given)]
    if key in ("teams", "sensing"):
        made = Teams | Senses
        return [numbers(vars(e) if isinstance(e, made) else e) for e in _listed(given)]
    return _listed(given)


def cells(study: Study) -> list[Cell]:
    """Every combination, checked. They are numbered from 1, with the law changing fastest."""
    base = _base(study)
    laws = laws_of(study.laws, base, study.vary, study.path)
    lineups = lineups_of(study.evaders, base, study.vary, study.path)
    found: list[Cell] = []
    for shared, start, possible, setup in setups(study, base, len(laws) * len(lineups)):
        for lineup, law in itertools.product(lineups, laws):
            cast = zip(setup.all_evaders, lineup, strict=True)
            robots = [*setup.pursuers, *(replace(robot, strategy=p.spec) for robot, p in cast)]
            labels = shared | law.labels | lineup_labels(lineup)
            found.append(
                Cell(
                    number=len(found) + 1,
                    contest=len(found) // len(laws),
                    labels={axis: labels[axis] for axis in (*AXES, *study.vary)},
                    written=(law.written, " + ".join(player.written for player in lineup)),
                    scenario=setup.with_robots(robots, law=law.spec, path=None),
                    starts=start,
                    seed=study.seed,
                    possible=possible,
                    object_code=b"".join(player.digest for player in (law, *lineup)),
                )
            )
    if not any(cell.possible for cell in found):
        raise InputError(
            f"{study.source}: starts: no team has such starts. 'encircled' needs n asin(ratio) > π,"
            " 'hull' needs three pursuers, both must hold for every evader, and the range must fit"
            " the arena"
        )
    return found


def contests(grid: Sequence[Cell]) -> list[list[Cell]]:
    """The cells in groups that differ only in the law and its options."""
    return [list(group) for _, group in itertools.groupby(grid, lambda cell: cell.contest)]


def _base(study: Study) -> Scenario:
    if study.scenario is None:
        return _OPEN_PLANE
    if isinstance(study.scenario, Scenario):
        return study.scenario
    if study.scenario in bundled_names("scenarios") or not study.path:
        return load_scenario(study.scenario)
    return load_scenario(study.path.parent / user_path(study.scenario))
