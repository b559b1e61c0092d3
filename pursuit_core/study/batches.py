"""A cell's games in batches: played in lockstep, and stored so that a study can resume."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from pursuit_core.errors import FaultError, PursuitError
from pursuit_core.formats.files import new_file
from pursuit_core.formats.schema import plain_settings
from pursuit_core.formats.user_code import source_code
from pursuit_core.game.calls import unmixed
from pursuit_core.game.judge import RUNNING
from pursuit_core.game.offline import Games
from pursuit_core.study.design import Cell
from pursuit_core.study.records import (
    Records,
    ending_of,
    note_contacts,
    note_verdict,
    record_type,
    unplayed,
)

# Enough to hide Python's overhead, and few enough to stay in the processor's cache.
_ROBOTS_PER_BATCH = 16_000
# Everything that a game can import, as the import rules allow, and what seeds and starts it.
_DECIDING = (
    *("arrays", "kernels", "seeded", "scenario", "formats", "model", "laws", "evaders", "game"),
    *("study.design", "study.starts", "study.batches", "study.records", "analysis.metrics.touches"),
)


@dataclass(frozen=True)
class Batch:
    """Some games of a cell. `digest` is the cell's `fingerprint` when the study began."""

    cell: Cell
    games: range
    digest: str

    def file(self, folder: Path) -> Path:
        """Where its records are stored."""
        return folder / "batches" / f"{self.digest}-{self.games.start}-{self.games.stop}.npy"

    def load(self, folder: Path) -> Records | None:
        """The stored records, unless they are absent or damaged."""
        try:
            records = np.load(self.file(folder), allow_pickle=False)
        except (OSError, ValueError, EOFError):
            return None
        kind = record_type(self.cell.scenario)
        whole = records.dtype == kind and records.shape == (len(self.games),)
        # A power cut can leave zeros, which the reports would pass over as games not yet played.
        return records if whole and (records["outcome"] != RUNNING).all() else None

    def save(self, folder: Path, records: Records) -> None:
        """Stores the records, whole or not at all."""
        with new_file(self.file(folder), overwrite=True) as path:
            np.save(path, records)


def batches(cell: Cell, games: int) -> Iterator[Batch]:
    """The split depends on the cell alone, never on the number of workers."""
    size, digest = _ROBOTS_PER_BATCH // len(cell.scenario.robots), fingerprint(cell)
    for first in range(0, games if cell.possible else 0, size):
        yield Batch(cell, range(first, min(first + size, games)), digest)


def fingerprint(cell: Cell) -> str:
    """Changes with anything that decides the cell's games: settings, our code or a user's."""
    settings = repr((plain_settings(cell.scenario), cell.starts, cell.seed)).encode()
    players = cell.scenario.law, *(evader.strategy for evader in cell.scenario.all_evaders)
    code = b"".join(_user_code(player.file) for player in players if player.file)
    return hashlib.sha256(settings + our_code() + code + cell.object_code).hexdigest()[:20]


@cache
def our_code() -> bytes:
    """A checksum of all our code that decides a game."""
    files = []
    for name in _DECIDING:
        # Found as Python finds it, so that a module which moves is an error and never left out.
        file = Path(str(import_module(f"pursuit_core.{name}").__file__))
        files += sorted(file.parent.rglob("*.py")) if file.stem == "__init__" else [file]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _user_code(file: str) -> bytes:
    try:
        return source_code(Path(file))
    except OSError as error:
        raise FaultError(f"cannot read {file}: {error.strerror}") from None


def play(batch: Batch) -> Records:
    """Plays a batch to its end. This is what runs on a worker."""
    try:
        if fingerprint(batch.cell) != batch.digest:
            raise FaultError(
                "a worker has other code than this study began with. Give every worker the same"
                " pursuit_bringup and the same law files, and run the study again"
            )
        return unmixed(lambda: _play(batch.cell, batch.games))
    except PursuitError as error:
        raise type(error)(f"cell {batch.cell.number}: {error}") from None


def _play(cell: Cell, indices: range) -> Records:
    scenario, seeds = cell.scenario, cell.seeds(indices)
    games = Games(scenario, starts=cell.starts.draw(scenario, seeds), seeds=seeds)
    records: Any = unplayed(len(seeds), scenario)
    playing = np.arange(len(seeds))
    while True:
        note_contacts(records, playing, scenario, games.world.poses.position)
        verdict = games.verdict()
        running = verdict.code == RUNNING
        if not running.all():
            note_verdict(records, playing, scenario, verdict)
            records["ending"][playing] = ending_of(games.world.poses.position)
            if not running.any():
                return records
            playing = playing[running]
            games.keep(running)
        games.step()
