"""Tidy CSV: a row per observation, a column per quantity, and an empty cell for no value."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from tqdm import tqdm

from pursuit_core.arrays import Floats
from pursuit_core.formats.files import csv_text
from pursuit_core.model.geometry import polygon_edges

if TYPE_CHECKING:  # a study writes tables too, and need not load the bag libraries
    from pursuit_core.analysis.game import RecordedGame

_QUANTITIES = (
    *("x", "y", "yaw", "cmd_vx", "cmd_vy", "cmd_omega", "commanded_speed", "achieved_speed"),
    *("range", "edge", "group_angle"),
)


@contextmanager
def csv_writer(path: Path) -> Iterator[Any]:
    """Writes rows to that file, in UTF-8 with \\n line ends."""
    with open(path, "w", newline="", encoding="utf-8") as file:
        yield csv.writer(file, lineterminator="\n")


def write_frames(games: Sequence["RecordedGame"], path: Path) -> None:
    """A row per bag, frame and robot."""
    with csv_writer(path) as writer:
        writer.writerow(["bag", "time", "robot", *_QUANTITIES])
        for game in games:
            writer.writerows(_frame_rows(game))


def write_comparison(rows: Sequence[dict[str, Any]], path: Path, *, digits: int = 0) -> None:
    """Rows that share their keys. Numbers keep that many significant `digits`, or all."""
    with csv_writer(path) as writer:
        writer.writerow(rows[0])
        writer.writerows([csv_cell(value, digits) for value in row.values()] for row in rows)


def csv_cell(value: Any, digits: int) -> Any:
    """Text that a spreadsheet will not run, or a number of that many `digits` (0 for all)."""
    if digits and isinstance(value, float):
        return f"{value:.{digits}g}"
    return csv_text(value) if isinstance(value, str) else value


def _frame_rows(game: "RecordedGame") -> Iterator[list[Any]]:
    frames, label = game.trajectory, csv_text(game.label)
    names, table = [csv_text(name) for name in frames.names], _frame_table(game)
    times = tqdm(frames.time.tolist(), "writing CSV", leave=False, delay=1, disable=None)
    for time, rows in zip(times, table, strict=True):
        for name, row in zip(names, rows.tolist(), strict=True):
            yield [label, time, name, *(value if value == value else "" for value in row)]


def _frame_table(game: "RecordedGame") -> Floats:
    """Shape (frames, robots, quantities), with NaN where there is no value."""
    frames = game.trajectory
    assert frames.command
    table = np.full((*frames.position.shape, len(_QUANTITIES)), np.nan)
    column = dict(zip(_QUANTITIES, np.moveaxis(table, -1, 0), strict=True))
    column["x"][:], column["y"][:] = frames.position.real, frames.position.imag
    linear, angular = frames.command
    column["cmd_vx"][:], column["cmd_vy"][:] = linear.real, linear.imag
    column["yaw"][:], column["cmd_omega"][:] = frames.heading, angular
    for robot in range(len(frames.names)):
        column["commanded_speed"][:, robot], column["achieved_speed"][:, robot] = game.speeds(robot)
    if game.result:
        team, played = frames.roles.pursuers, frames.played
        column["range"][:, team] = np.where(played[:, team], frames.ranges, np.nan)
        if frames.evader_count == 1:
            edges = polygon_edges(frames.position[:, team], frames.polygon)
            column["edge"][:, frames.polygon] = edges
        angles = frames.group_angles(game.scenario.speeds)
        column["group_angle"][:, team] = frames.of_first_evader(angles)[:, None]
        evaders = frames.roles.evaders
        column["group_angle"][:, evaders] = np.where(played[:, evaders], angles, np.nan)
    return table
