"""Capture rate and time against a swept number, with their 95% intervals."""

import math
from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pursuit_core.analysis.comparison.groups import (
    MOST_CONDITIONS_DRAWN,
    Comparison,
    Row,
    condition_text,
    law_text,
    titled,
)
from pursuit_core.analysis.comparison.tables import heading
from pursuit_core.plots.palette import law_marker, law_style
from pursuit_core.plots.style import legend_above, literal, new_figure, panel_grid, panel_title

_MEASURES = (("capture_rate", "captured (%)", 100), ("median_time", "median time (s)", 1))
_LOG_SPAN = 20  # values that span a larger factor get a logarithmic axis
_MOST_TICKS = 6


def sweep_figure(comparison: Comparison, axis: str) -> Figure | None:
    """Two panels for each other condition, and a line for each law. None if no line has two points.

    A law that lacks the swept option is a level band.
    """
    column = f"{axis}_value" if f"{axis}_value" in comparison.rows[0] else axis
    others = [other for other in comparison.varied_conditions if other != axis]
    panels: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in titled(comparison.legible(comparison.rows, along=axis)):
        if row["games"]:
            panels[condition_text(row, others)][law_text(row, without=axis)].append(row)
    drawn = [
        (title, lines)
        for title, lines in panels.items()
        if any(len({row[column] for row in line}) > 1 for line in lines.values())
    ][:MOST_CONDITIONS_DRAWN]
    if not drawn:
        return None
    laws = list(dict.fromkeys(law for _, lines in drawn for law in lines))
    values = sorted({row[column] for row in comparison.rows} - {None})
    down, across = panel_grid(len(drawn))
    figure = new_figure(0.7 * down / math.sqrt(across), text_lines=2 + 3 * down)
    grid, handles = figure.add_gridspec(2 * down, across), {}
    for index, (title, lines) in enumerate(drawn):
        for place, (measure, label, scale) in enumerate(_MEASURES):
            first = figure.axes[place] if index else None
            spot = grid[2 * (index // across) + place, index % across]
            axes = figure.add_subplot(spot, sharey=first)
            for law, line in lines.items():
                handles[law] = _draw(axes, line, column, measure, scale, laws.index(law))
            _scale(axes, values)
            axes.tick_params(labelbottom=bool(place), labelleft=not index % across)
            axes.set_ylabel("" if index % across else label)
            if place:
                axes.set_xlabel(literal(heading(axis)))
            else:
                axes.set_title(panel_title(title, across), fontsize="medium")
    figure.axes[0].set(ylim=(-4, 104), yticks=(0, 50, 100))
    figure.axes[1].set_ylim(0, 1.05 * max(figure.axes[1].get_ylim()))
    figure.align_ylabels()
    legend_above(figure, list(handles.values()), list(handles))
    return figure


def _draw(axes: Axes, line: list[Row], column: str, measure: str, scale: int, law: int) -> object:
    keys, style = (measure, f"{measure}_low", f"{measure}_high"), law_style(law)
    line = sorted(line, key=lambda row: row[column] or 0)
    x = np.array([row[column] for row in line], float)
    value, low, high = scale * np.array([[row[key] for row in line] for key in keys], float)
    shade = {"color": style["color"], "alpha": 0.18, "lw": 0}
    if np.isnan(x).all():
        if np.isfinite(low[0]):
            axes.axhspan(low[0], high[0], **shade)
        return axes.axhline(value[0], **style)
    axes.fill_between(x, low, high, **shade)
    axes.vlines(x, low, high, color=style["color"], lw=0.6)  # a lone point has no band
    return axes.plot(x, value, marker=law_marker(law), **style)[0]


def _scale(axes: Axes, values: list[float]) -> None:
    logarithmic = values[0] > 0 and values[-1] > _LOG_SPAN * values[0]
    if logarithmic:
        axes.set_xscale("log")
    places = np.log(values) if logarithmic else np.array(values)
    if np.diff(places).min() >= np.ptp(places) / _MOST_TICKS - 1e-9:
        axes.set_xticks(values, [f"{value:g}" for value in values])
        axes.minorticks_off()
    axes.grid(alpha=0.25)
