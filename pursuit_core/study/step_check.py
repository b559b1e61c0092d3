"""Whether a study's results belong to the laws, or to the time step."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pursuit_core.analysis.comparison import statistics
from pursuit_core.analysis.comparison.groups import Group, Row, paired_row
from pursuit_core.study.design import Cell
from pursuit_core.study.setups import in_whole_steps

_LEVEL = 0.05
# Any step shifts the times a little, which enough games would find. A smaller share is let pass.
_TIME_SHARE = 0.05
_MOST_NAMED = 20


def halved(cell: Cell) -> Cell:
    """The same starts, seeds and delays, at half the time step."""
    scenario = cell.scenario
    step = scenario.time_step
    changes = {
        key: replace(section, delay=in_whole_steps(section.delay, step))
        for key in ("sensing", "measured", "truth")
        if (section := getattr(scenario, key)) and section.delay is not None
    }
    if link := scenario.sensing.link:
        link = replace(link, delay=in_whole_steps(link.delay, step))
        changes["sensing"] = replace(changes["sensing"], link=link)
    return replace(cell, scenario=replace(scenario, time_step=step / 2, **changes))


def step_columns(played: Iterable[tuple[Group, Group]]) -> list[Row]:
    """More of summary.csv, from each cell's games at the whole step and at half of it."""
    rows, tests = [], []
    for whole, half in played:
        before, after = _median(whole), _median(half)
        rate = float(np.isfinite(half.times).mean()) if len(half.times) else None
        rows.append({"half_step_capture_rate": rate, "half_step_median_time": after})
        pair = paired_row(whole, half)
        shifted = bool(before and after and abs(after - before) > _TIME_SHARE * before)
        if whole.repeated and half.repeated:  # no chance is involved, so any change is real
            tests += [float(pair["only_a"] == pair["only_b"]), float(not shifted)]
        else:
            tests += [pair["capture_p"], pair["time_p"] if shifted else 1.0]
    adjusted = statistics.holm(tests)
    for index, row in enumerate(rows):
        both = adjusted[2 * index : 2 * index + 2]
        row["step_moved"] = int(any(p is not None and p < _LEVEL for p in both))
    return rows


def step_verdict(rows: list[Row]) -> str:
    """Names the cells of the summary that moved."""
    moved = [row for row in rows if row["step_moved"]]
    if not moved:
        return "at half the time step, no cell moved by more than chance allows"
    lines = [
        f"  cell {row['cell']}: {_result(row, '')} became {_result(row, 'half_step_')}"
        for row in moved[:_MOST_NAMED]
    ]
    head = f"at half the time step, {len(moved)} cells moved (`step_moved` in summary.csv)"
    return "\n".join([f"{head}; lower time_step", *lines])


def _median(group: Group) -> float | None:
    return statistics.median_estimate(group.times[np.isfinite(group.times)])[0]


def _result(row: Row, prefix: str) -> str:
    time = row[f"{prefix}median_time"]
    return f"{row[f'{prefix}capture_rate']:.1%}" + ("" if time is None else f" in {time:.2f} s")
