"""A comparison's figure: how many games each law has captured by each moment."""

import math

import numpy as np
from matplotlib.figure import Figure

from pursuit_core.analysis.comparison.groups import Comparison, condition_text, law_text, titled
from pursuit_core.plots.palette import law_style
from pursuit_core.plots.style import legend_above, new_figure, panel_grid, panel_title


def captures_figure(comparison: Comparison) -> Figure:
    """A panel per condition. A curve ends at the law's capture rate, so no failure is hidden."""
    shown = [titled(comparison.legible(rows)) for rows in comparison.curves]
    panels = [(rows[0], {law_text(row): row["curve"] for row in rows}) for rows in shown if rows]
    laws = list(dict.fromkeys(law for _, curves in panels for law in curves))
    down, across = panel_grid(len(panels))
    figure = new_figure(0.5 * down / math.sqrt(across), text_lines=3 + down)
    end = 1.05 * max(time[-1] for _, curves in panels for time, _ in curves.values()) or 1.0
    lines = {}
    for index, (condition, curves) in enumerate(panels):
        axes = figure.add_subplot(down, across, index + 1)
        for law, (time, share) in curves.items():
            steps = np.r_[time, end], 100 * np.r_[share, share[-1]]
            (lines[law],) = axes.step(*steps, where="post", **law_style(laws.index(law)))
        title = condition_text(condition, comparison.conditions)
        axes.set_title(panel_title(title, across), fontsize="medium")
        axes.set(xlim=(0, end), ylim=(-3, 103), yticks=(0, 50, 100))
        axes.grid(alpha=0.25)
        last, first = index + across >= len(panels), index % across == 0
        axes.tick_params(labelbottom=last, labelleft=first)
        axes.set(xlabel="time (s)" * last, ylabel="captured (%)" * first)
    legend_above(figure, list(lines.values()), list(lines))
    return figure
