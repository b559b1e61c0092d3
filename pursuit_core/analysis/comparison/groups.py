"""One law's games under one condition, and the paired comparison of two laws."""

import itertools
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pursuit_core.analysis.comparison import statistics
from pursuit_core.analysis.wording import short_names
from pursuit_core.arrays import Floats, Integers
from pursuit_core.game.trajectory import Trajectory
from pursuit_core.plots.charts import MOST_IN_LEGEND
from pursuit_core.scenario import Scenario

Row = dict[str, Any]

# Times closer than this, in seconds, differ by rounding alone.
_TIE = 1e-6
_CURVE_STEPS = 400
MOST_CONDITIONS_DRAWN = 12
_OPTION = "law."  # begins the axis of a law's option
_PLAYERS = ("law", "law_a", "law_b", "evader")


@dataclass(frozen=True)
class Group:
    """A law's games. Games of two groups with the same number in `starts` met the same start.

    `labels` has `law` and whatever else describes the games. `times` holds the seconds to each
    capture, or infinity for a game without one. `repeated` says that they are all one game.
    """

    labels: Row
    starts: Integers
    times: Floats
    repeated: bool = False

    @property
    def condition(self) -> Row:
        """The labels but for the law and its options."""
        return {axis: label for axis, label in self.labels.items() if not _of_law(axis)}

    def curve(self) -> tuple[Floats, Floats]:
        """Seconds, and the share of the games captured by then, in a bounded number of steps."""
        times = np.sort(self.times[np.isfinite(self.times)])
        kept = np.linspace(0, len(times) - 1, min(len(times), _CURVE_STEPS)).round().astype(int)
        return np.r_[0, times[kept]], np.r_[0, (kept + 1) / max(1, len(self.times))]


@dataclass
class Comparison:
    """What the tables and figures show. `axes` are the labels that each row has.

    `rows` has a row per group. `curves` has the labels and the `curve` of each group under the
    first few conditions. `overlay` is one start under each law. `notes` are for the user.
    """

    axes: Sequence[str]
    rows: list[Row] = field(default_factory=list)
    curves: list[list[Row]] = field(default_factory=list)
    overlay: list[tuple[str, Scenario, Trajectory]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _pairs: list[Row] = field(default_factory=list)

    def add(self, rivals: Sequence[Group], rows: Iterable[Row]) -> None:
        """Takes in the laws that played under one condition, and their rows."""
        self.rows += rows
        played = [group for group in rivals if len(group.times)]
        self._pairs += (
            paired_row(*two) for two in itertools.combinations(played, 2) if _meet(*two)
        )
        if played and len(self.curves) < MOST_CONDITIONS_DRAWN:
            self.curves.append([group.labels | {"curve": group.curve()} for group in played])

    @property
    def pairs(self) -> list[Row]:
        """A row per two laws under a condition. Each p-value is also adjusted for their number."""
        tests = [statistics.holm([row[p] for row in self._pairs]) for p in ("capture_p", "time_p")]
        return [
            row | {"capture_p_adjusted": capture, "time_p_adjusted": time}
            for row, capture, time in zip(self._pairs, *tests, strict=True)
        ]

    @property
    def varied_conditions(self) -> list[str]:
        """The axes that tell the conditions apart."""
        return [axis for axis in varied(self.rows, self.axes) if not _of_law(axis)]

    @property
    def conditions(self) -> list[str]:
        """Those, or the evader if there is only one condition."""
        return self.varied_conditions or ["evader"]

    @property
    def options(self) -> list[str]:
        """The axes that are options of a law."""
        return [axis for axis in self.axes if axis.startswith(_OPTION)]

    def best(self) -> list[Row]:
        """Each law at its best options, over all conditions: most captures, then least time."""
        pools: dict[str, dict[str, list[Row]]] = {}
        for row in (row for row in self.rows if row["games"]):
            pools.setdefault(row["law"], {}).setdefault(law_text(row), []).append(row)
        return [min(map(self._pooled, law.values()), key=_rank) for law in pools.values()]

    def legible(self, rows: list[Row], along: str = "") -> list[Row]:
        """Rows to draw `along` an axis: only the best options' if all would be too many lines."""
        if not self.options or len({law_text(row, along) for row in rows}) <= MOST_IN_LEGEND:
            return rows
        best = {law_text(row, along) for row in self.best()}
        return [row for row in rows if law_text(row, along) in best]

    def _pooled(self, rows: list[Row]) -> Row:
        games, captured = (sum(row[key] for row in rows) for key in ("games", "captured"))
        seconds = sum(row["captured"] * (row["capture_time"] or 0) for row in rows)
        return {
            **{axis: rows[0][axis] for axis in ("law", *self.options)},
            "games": games,
            "captured": captured,
            "capture_rate": captured / games,
            "capture_time": seconds / captured if captured else None,
        }


def _rank(row: Row) -> tuple[float, float]:
    return -row["capture_rate"], row["capture_time"] or 0.0


def _of_law(axis: str) -> bool:
    return axis == "law" or axis.startswith(_OPTION)


def _meet(first: Group, second: Group) -> bool:
    """Two laws are compared where they agree on the varied options that both have."""
    ours, theirs = law_options(first.labels), law_options(second.labels)
    return first.labels["law"] != second.labels["law"] and ours | theirs == theirs | ours


def law_options(row: Row) -> Row:
    """The varied options that the row's law has."""
    return {k: value for k, value in row.items() if k.startswith(_OPTION) and value is not None}


def law_text(row: Row, without: str = "") -> str:
    """The law with its varied options, but for one."""
    options = ((k.removeprefix(_OPTION), v) for k, v in law_options(row).items() if k != without)
    return " ".join([row["law"], *(f"{name}={label_text(value)}" for name, value in options)])


def label_text(label: Any) -> str:
    """A row's label on any axis."""
    return "-" if label is None else f"{label:.10g}" if isinstance(label, float) else str(label)


def span_text(values: Collection[float]) -> str:
    """One label for several numbers, such as `0.8 to 0.9`, or `0.9` if they are all alike."""
    return " to ".join(dict.fromkeys(f"{end:.10g}" for end in (min(values), max(values))))


def condition_text(row: Row, axes: Iterable[str]) -> str:
    """A title, such as `evader gap, speed ratio 0.9`."""
    named = (axis for axis in axes if row[axis] is not None)
    return ", ".join(f"{axis.replace('_', ' ')} {label_text(row[axis])}" for axis in named)


def titled(rows: list[Row]) -> list[Row]:
    """The rows as people should see them: a user's file goes by its stem."""
    names = short_names({row[key] for row in rows for key in _PLAYERS if key in row})
    return [row | {key: names[row[key]] for key in _PLAYERS if key in row} for row in rows]


def levels(rows: list[Row], axis: str) -> list[Any]:
    """The labels that an axis takes, in order of appearance."""
    return list(dict.fromkeys(row[axis] for row in rows))


def varied(rows: list[Row], axes: Collection[str]) -> list[str]:
    """The axes that take more than one label."""
    return [axis for axis in axes if len(levels(rows, axis)) > 1]


def with_limits(name: str, estimate: statistics.Estimate) -> Row:
    """The columns `name`, `name_low` and `name_high`."""
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate, strict=True))


def paired_row(first: Group, second: Group) -> Row:
    """Two laws over the starts that both played.

    A game without a capture is slower than any capture, and two such games tie. So the test of
    times uses every pair, and a law cannot look quick by failing the hard starts.
    """
    _, ours, theirs = np.intersect1d(first.starts, second.starts, return_indices=True)
    samples = slice(1 if first.repeated and second.repeated else None)
    a, b = first.times[ours[samples]], second.times[theirs[samples]]
    caught_a, caught_b = np.isfinite(a), np.isfinite(b)
    both = caught_a & caught_b
    only = int((caught_a & ~caught_b).sum()), int((caught_b & ~caught_a).sum())
    sooner = int((a + _TIE < b).sum()), int((b + _TIE < a).sum())
    return {
        **first.condition,
        **{axis: None for axis in first.labels if axis.startswith(_OPTION)},
        **law_options(first.labels),
        **law_options(second.labels),
        "law_a": first.labels["law"],
        "law_b": second.labels["law"],
        "pairs": len(a),
        "both_captured": int(both.sum()),
        "only_a": only[0],
        "only_b": only[1],
        "capture_p": statistics.sign_test(*only) if len(a) else None,
        "a_sooner": sooner[0],
        "b_sooner": sooner[1],
        "time_p": statistics.sign_test(*sooner) if len(a) else None,
        **with_limits("time_difference", statistics.median_estimate(a[both] - b[both])),
        **with_limits("rate_difference", statistics.rate_difference(*only, len(a))),
    }
