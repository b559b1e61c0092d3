"""A live study's reports: those of an offline study, its twins, and the list of its attempts."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from tqdm import tqdm

from pursuit_core.analysis.comparison.files import csv_and_latex
from pursuit_core.analysis.comparison.groups import Comparison, Row, law_text, span_text, titled
from pursuit_core.analysis.comparison.tables import Table
from pursuit_core.analysis.metrics.frames import blind_spells
from pursuit_core.analysis.reports.tables import write_comparison
from pursuit_core.bags.layout import find_game_bag
from pursuit_core.game.offline import simulate
from pursuit_core.plots.style import Page, save_figure
from pursuit_core.study.design import Cell
from pursuit_core.study.live.attempts import Attempt
from pursuit_core.study.live.series import BAG_FOLDER, PlannedGame, Series
from pursuit_core.study.live.twins import Twins, gap_row, gap_table
from pursuit_core.study.records import record_of, unplayed
from pursuit_core.study.reports import CellGames, write_files, write_reports

_COLUMNS = (
    "twin_outcome",
    "twin_time",
    "path_gap",
    "start_error",
    "start_turn",
    "attempts",
    "setup",
    "bag",
    "blind_time",
)


def write_results(
    series: Series, page: Page | None = None, *, figures: bool = True
) -> tuple[Comparison, Table]:
    """Replaces the reports with those of the games so far, of which there must be one.

    Returns the comparison of the laws, and the table of the gap to simulation.
    """
    from pursuit_core.study.live.gap_figure import gap_figure  # Matplotlib is slow to load

    played: dict[int, dict[int, Twins]] = {cell.number: {} for cell in series.grid}
    # Those of an earlier study in this folder would pass for this one's.
    for twin in (series.folder / "twins").glob("*"):
        if re.fullmatch(r"\d+-\d+\.(yaml|csv)", twin.name):
            twin.unlink()
    for planned in tqdm(series.order, "simulating the twins", leave=False, disable=None):
        if attempt := series.counted(planned):
            played[planned.cell.number][planned.game] = _twins(series, planned, attempt)
    # The robots may have been measured again since. One label for all keeps the laws together.
    delay = span_text([twins.delay for games in played.values() for twins in games.values()])
    grid = [replace(cell, labels=cell.labels | {"delay": delay}) for cell in series.grid]
    comparison = write_reports(
        series.folder,
        series.study,
        grid,
        lambda cell: _cell_games(series, cell, played[cell.number]),
        page,
        figures=figures,
    )
    rows = [gap_row(cell, list(played[cell.number].values())) for cell in grid]
    table = gap_table(titled(rows), [*comparison.varied_conditions, "law", *comparison.options])
    laws: dict[str, list[Twins]] = {}
    for cell, row in zip(grid, titled(rows), strict=True):
        laws.setdefault(law_text(row), []).extend(played[cell.number].values())
    with (page or Page()).style():
        files = csv_and_latex("gap", rows, table)
        files["attempts.csv"] = partial(write_comparison, _attempt_rows(series), digits=8)
        if figures:
            files["gap.pdf"] = partial(save_figure, gap_figure(laws, series.backend))
        write_files(series.folder, files)
    return comparison, table


def _twins(series: Series, planned: PlannedGame, attempt: Attempt) -> Twins:
    scenario, folder = series.twin(planned, attempt), series.folder
    stem = f"{planned.cell.number}-{planned.game}"
    paths, result = simulate(scenario)
    as_yaml = partial(Path.write_text, data=scenario.to_yaml(), encoding="utf-8")
    write_files(folder / "twins", {f"{stem}.yaml": as_yaml, f"{stem}.csv": paths.write_csv})
    delay = scenario.delay_steps * scenario.time_step
    return Twins(attempt.result, attempt.paths(folder, scenario), result, paths, delay)


def _cell_games(series: Series, cell: Cell, played: dict[int, Twins]) -> CellGames:
    records, setups = unplayed(series.study.games, cell.scenario), series.setups
    columns: dict[str, list[object]] = {key: [None] * len(records) for key in _COLUMNS}
    for game, twins in played.items():
        records[game - 1] = record_of(cell.scenario, twins.live_paths, twins.live)
        planned = PlannedGame(cell, game)
        attempt = series.counted(planned)
        assert attempt
        kept = {"attempts": len(series.attempts(planned)), "setup": setups.index(attempt.setup) + 1}
        blind = {"blind_time": sum(blind_spells(twins.live_paths.time, cell.scenario.time_step))}
        for key, value in (twins.columns() | kept | blind | _bag(series, attempt)).items():
            columns[key][game - 1] = value
    games = (PlannedGame(cell, game + 1) for game in range(len(records)))
    summary = {
        "faults": sum(each.outcome == "fault" for game in games for each in series.attempts(game)),
        "blind_games": sum(map(bool, columns["blind_time"])),
    }
    return CellGames(records, lambda index: played[index + 1].live_paths, columns, summary)


def _attempt_rows(series: Series) -> list[Row]:
    rows = [
        {
            "began": attempt.began,
            "cell": planned.cell.number,
            "game": planned.game,
            "counted": int(attempt is series.counted(planned)),
            **replace(attempt.result, evaders={}, out={}).to_json(),
            **_bag(series, attempt),
        }
        for planned in series.order
        for attempt in series.attempts(planned)
    ]
    return sorted(rows, key=lambda row: row["began"])


def _bag(series: Series, attempt: Attempt) -> Row:
    bag = find_game_bag(series.folder / BAG_FOLDER, attempt.referee, attempt.referee_game)
    return {"bag": f"{BAG_FOLDER}/{bag.name}" if bag else ""}
