"""Which games a live study plays, in which order, and which of them are still to come."""

import hashlib
import itertools
import json
from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, NamedTuple

from pursuit_core.analysis.comparison.groups import law_text, titled
from pursuit_core.errors import InputError
from pursuit_core.formats.plugins import PlayerSpec
from pursuit_core.formats.schema import plain_settings
from pursuit_core.game.trajectory import Trajectory
from pursuit_core.scenario import Scenario, parse_scenario
from pursuit_core.study.batches import our_code
from pursuit_core.study.design import Cell, Study, cells, contests
from pursuit_core.study.live.attempts import Attempt, load_attempts
from pursuit_core.study.vary import scenario_keys

MAX_LIVE_GAMES = 10_000
BAG_FOLDER = "bags"


class PlannedGame(NamedTuple):
    """One game of a series: its cell, and its number there from 1, as in games.csv."""

    cell: Cell
    game: int

    @property
    def scenario(self) -> Scenario:
        """Its starts, seed and players."""
        return self.cell.game(self.game - 1)

    def __str__(self) -> str:
        (labels,) = titled([self.cell.labels])
        return f"{law_text(labels)} v {labels['evader']}, start {self.game}"


def live_scenario(study: Study, *, real_sensing: bool) -> Scenario:
    """What all of the study's games share. Raises InputError for a key that cannot vary live.

    `real_sensing` says that the delay and the noise are the back end's own, as on a rig.
    """
    grid = [cell for cell in cells(study) if cell.possible]

    def refuse(key: str, reason: str) -> None:
        raise InputError(f"{study.source}: {key}: {reason}")

    teams = {team for t in study.teams for team in itertools.product(t.pursuers, t.speed_ratio)}
    if len(teams) > 1:
        refuse("teams", "a live study has one team of robots; write a study for each")
    for key in scenario_keys(study.vary):
        refuse(f"vary: {key}", "a live study varies only options of its laws and evaders")
    if real_sensing and study.sensing:
        refuse("sensing", "a rig's delay and noise are its own; remove the key")
    # Two delays may round to one, and their cells would then both claim the same games.
    cases = {tuple(cell.labels.values()) for cell in grid}
    if len({cell.scenario.sensing for cell in grid}) > 1 or len(cases) < len(grid):
        refuse("sensing", "a live study has one delay and one noise; write a study for each")
    if any(e.strategy.name == "manual" for cell in grid for e in cell.scenario.all_evaders):
        refuse("evaders", "a `manual` game has no offline twin; play it with `pursuit run`")
    if (count := study.games * len(grid)) > MAX_LIVE_GAMES:
        refuse("games", f"{count} in all is past the limit of {MAX_LIVE_GAMES} live; lower it")
    # A team that the study makes up has no places of its own.
    scenario = grid[0].game(0) if study.teams else grid[0].scenario
    return replace(scenario, sensing=replace(scenario.sensing, exact_evader=False))


class Series:
    """A study's games on one back end. `played` is `live_scenario`, as the back end plays it.

    `rig` is the rig file's path, if the back end has one.
    """

    def __init__(
        self, study: Study, played: Scenario, backend: str, folder: Path, rig: str = ""
    ) -> None:
        self.study, self.backend, self.folder = study, backend, folder
        # Only its name, since mending the camera or the radio must not disown the games.
        self._rig = Path(rig).name
        self._asked, self._played = cells(study), played
        self.grid = [_as_played(cell, played) for cell in self._asked]
        self.digests = [self.digest(cell) for cell in self.grid]
        self.order = list(self._interleaved())
        self.reload()

    def reload(self) -> None:
        """Reads the attempts in the folder."""
        self._attempts: dict[tuple[str, int], list[Attempt]] = {}
        for attempt in load_attempts(self.folder):
            self._attempts.setdefault((attempt.digest, attempt.game), []).append(attempt)

    def digest(self, cell: Cell) -> str:
        """Changes with what the user asks of the cell, their own law's file included.

        A live game cannot be recomputed, so new figures, a new release or a move to another folder
        must not disown it.
        """
        scenario = self._asked[cell.number - 1].scenario
        players = scenario.law, *(evader.strategy for evader in scenario.all_evaders)
        files = [player.sha256(None) for player in players]
        scenario = replace(
            scenario.with_evaders(strategy=PlayerSpec(cell.written[1])),
            law=PlayerSpec(cell.written[0]),  # as the study names it, not by an absolute path
            sensing=replace(scenario.sensing, exact_evader=False),
        )
        asked = json.dumps([_chosen(scenario), str(cell.starts), cell.seed, files])
        return f"{self.backend}-{hashlib.sha256(asked.encode()).hexdigest()[:20]}"

    def new_attempt(self, planned: PlannedGame, referee: str, referee_game: int) -> Attempt:
        """A try that begins now, as that game of that referee. It is not yet kept."""
        return Attempt(
            digest=self.digests[planned.cell.number - 1],
            game=planned.game,
            began=datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ"),
            referee=referee,
            referee_game=referee_game,
            played=plain_settings(self._played),
            code=our_code().hex()[:20],
            rig=self._rig,
        )

    def twin(self, planned: PlannedGame, attempt: Attempt) -> Scenario:
        """That game's scenario, with the figures that its robots had at that try."""
        played = parse_scenario(attempt.played, f"{self.folder}: {attempt.name}")
        return _as_played(planned.cell, played).game(planned.game - 1)

    @property
    def finished(self) -> list[Attempt]:
        """The tries that count, oldest first."""
        return sorted(filter(None, map(self.counted, self.order)), key=lambda each: each.began)

    @property
    def setups(self) -> list[tuple[str, str, str]]:
        """Each `Attempt.setup` under which a game was finished, oldest first."""
        return list(dict.fromkeys(attempt.setup for attempt in self.finished))

    def changes(self) -> str:
        """What is not as it was when the last game was finished, if anything."""
        now = self.new_attempt(self.order[0], "", 0).setup
        then = self.finished[-1].setup if self.finished else now
        names = (
            "the rig file's name",
            "the robots' measured figures",
            "the code of pursuit_bringup",
        )
        return " and ".join(name for name, a, b in zip(names, then, now, strict=True) if a != b)

    def notes(self) -> Iterator[str]:
        """What a reader of the reports must know."""
        stored = sum(attempt.counts for tries in self._attempts.values() for attempt in tries)
        if others := stored - len(self.finished):
            yield f"{others} finished games in attempts/ are not this study's, and are left out"
        if len(self.setups) > 1:
            yield (
                f"the games were played under {len(self.setups)} setups of rig, measured figures"
                " and code, and are pooled; the column `setup` of games.csv tells them apart"
            )
        if any(code != our_code().hex()[:20] for *_, code in self.setups):
            yield "the twins are simulated with newer code than some games were played with"

    def attempts(self, planned: PlannedGame) -> list[Attempt]:
        """The tries at that game, oldest first."""
        return self._attempts.get((self.digests[planned.cell.number - 1], planned.game), [])

    def counted(self, planned: PlannedGame) -> Attempt | None:
        """The first try that was played to its end."""
        return next((attempt for attempt in self.attempts(planned) if attempt.counts), None)

    @property
    def pending(self) -> list[PlannedGame]:
        """The games that are still to be played, in order."""
        return [planned for planned in self.order if not self.counted(planned)]

    def keep(self, attempt: Attempt, paths: Trajectory | None = None) -> None:
        """Stores a try, in place of what was known of it before."""
        attempt.save(self.folder, paths)
        tries = self._attempts.setdefault((attempt.digest, attempt.game), [])
        tries[:] = [*(other for other in tries if other.name != attempt.name), attempt]

    def _interleaved(self) -> Iterator[PlannedGame]:
        """The laws meet each start one after another, and take turns to go first."""
        for game, rivals in itertools.product(range(self.study.games), contests(self.grid)):
            for turn in range(len(rivals)):
                if (cell := rivals[(game + turn) % len(rivals)]).possible:
                    yield PlannedGame(cell, game + 1)


def _chosen(value: Any) -> Any:
    """Plain settings without the defaults, so that a later release may add keys."""
    if not is_dataclass(value):
        return [*map(_chosen, value)] if isinstance(value, tuple) else plain_settings(value)
    given = ((field, getattr(value, field.name)) for field in fields(value))
    return {field.name: _chosen(each) for field, each in given if each != field.default}


def _as_played(cell: Cell, played: Scenario) -> Cell:
    pairs = zip(played.all_evaders, cell.scenario.all_evaders, strict=True)
    robots = [*played.pursuers, *(replace(own, strategy=asked.strategy) for own, asked in pairs)]
    return replace(cell, scenario=played.with_robots(robots, law=cell.scenario.law, path=None))
