"""Writes every report of a study from its cells and their games, wherever those were played."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pursuit_core.analysis.comparison.files import (
    Writers,
    figure_files,
    remove_leftovers,
    table_files,
)
from pursuit_core.analysis.comparison.groups import Comparison, Group, Row, law_text
from pursuit_core.analysis.metrics.touches import TOUCHES, possible_touches
from pursuit_core.analysis.reports.tables import csv_cell, csv_writer
from pursuit_core.formats.files import new_file
from pursuit_core.game.trajectory import Trajectory
from pursuit_core.game.verdict import CAPTURED, FATES, RUNNING
from pursuit_core.plots.style import Page, save_figure
from pursuit_core.study.design import NUMERIC_AXES, Cell, Study, contests
from pursuit_core.study.records import Records, is_one_game
from pursuit_core.study.summary import summary_row

# Reports that only some studies have. One left by an earlier study would pass for this one's.
_OPTIONAL = r"(capture_(rate|time)(-\d+)?|sweep-[\w-]+)\.(png|pdf)|gap\.(csv|tex|pdf)"
_RESULT = ("outcome", "time", "captured_by")


@dataclass(frozen=True)
class CellGames:
    """A cell's games, indexed from 0. Those whose record is still `unplayed` are passed over.

    `paths` gives a finished game's trajectory. `columns` are added to games.csv; each has a value
    per record, and every cell has the same ones. `summary` is added to summary.csv.
    """

    records: Records
    paths: Callable[[int], Trajectory]
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    summary: Row = field(default_factory=dict)

    @property
    def finished(self) -> np.ndarray:
        """The indices of the games that have an outcome."""
        return np.flatnonzero(self.records["outcome"] != RUNNING)


def write_reports(
    folder: Path,
    study: Study,
    grid: Sequence[Cell],
    games_of: Callable[[Cell], CellGames],
    page: Page | None = None,
    *,
    figures: bool = True,
) -> Comparison:
    """Replaces the tables and figures in `folder`. `grid` is `cells(study)`.

    Only the games of one condition are in memory at a time.
    """
    comparison = Comparison(study.axes)
    overlaid: list[tuple[Cell, CellGames]] = []
    with new_file(folder / "games.csv", overwrite=True) as scratch, csv_writer(scratch) as table:
        for contest in contests(grid):
            rivals = [(cell, games_of(cell)) for cell in contest]
            if not comparison.rows:
                table.writerow(_game_headings(*rivals[0]))
            table.writerows(itertools.chain(*itertools.starmap(_game_lines, rivals)))
            comparison.add([*itertools.starmap(group_of, rivals)], itertools.starmap(_row, rivals))
            others = [each for each in rivals if each[0].labels["law"] != contest[0].labels["law"]]
            if not overlaid and _shared_games(two := [rivals[0], *(others or rivals[1:])[:1]]):
                overlaid = two
    tables = table_files(comparison)
    write_files(folder, tables)
    drawn = _write_figures(folder, comparison, overlaid, study, page or Page()) if figures else []
    remove_leftovers(folder, [*tables, *drawn], also=_OPTIONAL)
    return comparison


def _shared_games(rivals: Sequence[tuple[Cell, CellGames]]) -> list[int]:
    """The first game that both finished, if there is one."""
    return np.intersect1d(rivals[0][1].finished, rivals[-1][1].finished)[:1].tolist()


def group_of(cell: Cell, games: CellGames) -> Group:
    """A cell's finished games, for the paired tests."""
    records = games.records[games.finished]
    times = np.where(records["outcome"] == CAPTURED, records["time"], np.inf)
    return Group(cell.labels, games.finished, times, is_one_game(records))


def _row(cell: Cell, games: CellGames) -> dict[str, Any]:
    return summary_row(cell, games.records[games.finished]) | games.summary


def _game_headings(cell: Cell, games: CellGames) -> list[str]:
    each = (f"{evader.name}.{key}" for evader in cell.scenario.evaders for key in _RESULT)
    crashes = ["crashes"] * (cell.scenario.crashes != "ignore")
    return ["cell", "game", *_RESULT, *TOUCHES, *games.columns, *crashes, *each]


def _game_lines(cell: Cell, games: CellGames) -> Iterator[list[Any]]:
    scenario, possible = cell.scenario, possible_touches(cell.scenario)
    names, keys = (*scenario.names, ""), games.records.dtype.names or ()  # no captor is -1

    def result(fate: int, time: float, captor: int) -> tuple[str, str, str]:
        return FATES[fate], csv_cell(time, 8), names[captor]

    for game in games.finished:
        record: Row = dict(zip(keys, games.records[game].item(), strict=True))
        line = [
            *(cell.number, game + 1, *result(record["outcome"], record["time"], record["captor"])),
            *(int(record[kind]) if kind in possible else "" for kind in TOUCHES),
            *(csv_cell(column[game], 8) for column in games.columns.values()),
            *[record["crashes"]] * (scenario.crashes != "ignore"),
        ]
        if scenario.evaders:
            each = map(result, record["fates"], record["left_at"], record["captors"])
            line += itertools.chain(*each)
        yield line


def _write_figures(
    folder: Path,
    comparison: Comparison,
    overlaid: Sequence[tuple[Cell, CellGames]],
    study: Study,
    page: Page,
) -> list[str]:
    from pursuit_core.study.heat_maps import MAPS, heat_maps  # Matplotlib is slow to load
    from pursuit_core.study.sweep_figure import sweep_figure

    comparison.overlay = [
        (law_text(cell.labels), cell.scenario, games.paths(*_shared_games(overlaid)))
        for cell, games in overlaid
    ]

    def saved(stem: str, figure: Any) -> list[str]:
        save = partial(save_figure, figure)
        return write_files(folder, {f"{stem}.png": save, f"{stem}.pdf": save})

    with page.style():
        names = write_files(folder, figure_files(comparison))
        for stem, measure in MAPS.items():
            for number, figure in enumerate(heat_maps(comparison, measure, study.heat_map), 1):
                names += saved(f"{stem}-{number}" if number > 1 else stem, figure)
        for axis in (axis for axis in study.axes if axis in (*NUMERIC_AXES, *study.vary)):
            if sweep := sweep_figure(comparison, axis):
                names += saved("-".join(["sweep", *re.findall(r"\w+", axis)]), sweep)
    return names


def write_files(folder: Path, files: Writers) -> list[str]:
    for name, write in files.items():
        with new_file(folder / name, overwrite=True) as path:
            write(path)
    return list(files)
