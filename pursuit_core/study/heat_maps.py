"""A study's summary as heat maps: two axes in each panel, and a panel for the rest."""

import math
import textwrap
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from pursuit_core.plots.style import literal
from pursuit_core.study.design import AXES
from pursuit_core.study.summary import Row, levels, varied_axes

MEASURES = {
    "capture_rate": ("Captured (%)", 100, "viridis"),
    "capture_time": ("Mean time to capture (s)", 1, "magma_r"),
}

_PANELS_PER_PAGE = 12
_MOST_LABELS = 20


def heat_maps(rows: list[Row], measure: str, plane: tuple[str, ...] | None) -> Iterator[Figure]:
    """Pages of panels. `plane` is each panel's rows and columns; by default the first to vary."""
    varied = varied_axes(rows)
    plane = plane or tuple(dict.fromkeys([*varied, *AXES]))[:2]
    groups: dict[str, list[Row]] = {}
    for row in rows:
        title = ", ".join(f"{_name(axis)} {row[axis]}" for axis in varied if axis not in plane)
        groups.setdefault(title, []).append(row)
    label, scale, _ = MEASURES[measure]
    top = scale * (1 if measure == "capture_rate" else max(row[measure] or 0 for row in rows) or 1)
    high, wide = (min(len(levels(rows, axis)), _MOST_LABELS) for axis in plane)
    for first in range(0, len(groups), _PANELS_PER_PAGE):
        page = list(groups.items())[first : first + _PANELS_PER_PAGE]
        across = min(len(page), 2 if len(page) == 4 else 3)
        down = math.ceil(len(page) / across)
        size = (2.4 + across * max(2.4, 0.5 * wide), 1.3 + down * (0.6 + 0.36 * high))
        figure = Figure(figsize=size, layout="constrained")
        for index, (title, group) in enumerate(page):
            axes = figure.add_subplot(down, across, index + 1)
            image = _panel(axes, group, measure, [(a, levels(rows, a)) for a in plane], top)
            axes.set_title(literal(textwrap.fill(title, 36, max_lines=3)), fontsize=10)
            axes.label_outer()
            if index + across >= len(page):
                axes.tick_params(labelbottom=True)
                axes.set_xlabel(_name(plane[1]))
        figure.colorbar(image, ax=figure.axes, aspect=12 * down)
        figure.suptitle(label)
        yield figure


def _name(axis: str) -> str:
    return axis.replace("_", " ")


def _panel(
    axes: Axes, rows: list[Row], measure: str, plane: list[tuple[str, list[str]]], top: float
) -> AxesImage:
    _, scale, colours = MEASURES[measure]
    (down, down_levels), (across, across_levels) = plane
    values = np.full((len(down_levels), len(across_levels)), np.nan)
    for row in rows:
        if row[measure] is not None:
            place = down_levels.index(row[down]), across_levels.index(row[across])
            values[place] = scale * row[measure]
    image = axes.imshow(values, cmap=colours, vmin=0, vmax=top, aspect="auto")
    axes.set(facecolor="0.88", ylabel=_name(down))
    for axis, names in ((axes.yaxis, down_levels), (axes.xaxis, across_levels)):
        shown = range(0, len(names), math.ceil(len(names) / _MOST_LABELS))
        axis.set_ticks(shown, [literal(textwrap.fill(names[i], 18, max_lines=2)) for i in shown])
    if max(map(len, across_levels)) > 5:
        for tick in axes.get_xticklabels():
            tick.set(rotation=35, horizontalalignment="right")
    if max(values.shape) <= _MOST_LABELS:
        for y, x in np.argwhere(np.isfinite(values)):
            dark = sum(image.cmap(values[y, x] / top)[:3]) < 1.4
            text = f"{values[y, x]:.1f}".removesuffix(".0")
            axes.text(x, y, text, ha="center", va="center", color="w" if dark else "k", size=9)
    return image
