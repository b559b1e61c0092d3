"""A cell's statistics, gathered batch by batch."""

import math
from collections import Counter
from statistics import NormalDist
from typing import Any

from pursuit_core.game.judge import CAPTURED, ESCAPED, TIMEOUT
from pursuit_core.study.batches import Records
from pursuit_core.study.design import AXES, Cell

Row = dict[str, Any]

_Z = NormalDist().inv_cdf(0.975)
# With fewer captures the normal interval for their mean time is too narrow to print.
_LEAST_FOR_INTERVAL = 30


def levels(rows: list[Row], axis: str) -> list[str]:
    return list(dict.fromkeys(row[axis] for row in rows))


def varied_axes(rows: list[Row]) -> list[str]:
    return [axis for axis in AXES if len(levels(rows, axis)) > 1]


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% score interval, which stays honest at rates of 0 and 1."""
    spread = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4)
    low, high = ((successes + _Z**2 / 2 + sign * spread) / (trials + _Z**2) for sign in (-1, 1))
    return low if successes else 0.0, high if successes < trials else 1.0


class Tally:
    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.outcomes: Counter[int] = Counter()
        self.time = self.time_squared = 0.0
        self.collisions = 0

    def add(self, records: Records) -> None:
        self.outcomes.update(records["outcome"].tolist())
        times = records["time"][records["outcome"] == CAPTURED]
        self.time += math.fsum(times)
        self.time_squared += math.fsum(times**2)
        self.collisions += int((records["closest"] < 2 * self.cell.scenario.robot_radius).sum())

    def row(self) -> Row:
        """A line of summary.csv. What could not be measured is None."""
        games, captured = self.outcomes.total(), self.outcomes[CAPTURED]
        low, high = wilson_interval(captured, games) if games else (None, None)
        mean, error = self.time / max(captured, 1), None
        if captured >= _LEAST_FOR_INTERVAL:
            variance = max(self.time_squared - captured * mean**2, 0) / (captured - 1)
            error = _Z * math.sqrt(variance / captured)
        return {
            "cell": self.cell.number,
            **self.cell.labels,
            "games": games,
            "captured": captured,
            "escaped": self.outcomes[ESCAPED],
            "timeout": self.outcomes[TIMEOUT],
            "capture_rate": captured / games if games else None,
            "capture_rate_low": low,
            "capture_rate_high": high,
            "capture_time": mean if captured else None,
            "capture_time_low": None if error is None else mean - error,
            "capture_time_high": None if error is None else mean + error,
            "collisions": self.collisions if self.cell.scenario.robot_radius else None,
        }
