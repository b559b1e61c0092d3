"""The floor as a look-up table, for a planner that asks about it a million times a game.

Its questions are formulas for kernels, in single precision.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pursuit_core.arrays import Floats, Integers, Points, at_least, at_most, choose, dot
from pursuit_core.evaders.dodging import veer
from pursuit_core.kernels import ZERO, constant, kernel, length, scaled, single
from pursuit_core.model.floor import Floor
from pursuit_core.model.shapes import DiscArena, in_box

_CELLS = 192
_LAST = constant(_CELLS - 1)
_FAR = 1e18  # m: where a wall is when there is none
_HALF_FAR = constant(_FAR / 2)


class Chart(NamedTuple):
    """The walls, and the nearest obstacle to each cell of a grid, for one size of robot, in metres.

    An obstacle is stored as the line that touches it at its nearest point. It is convex, so a
    step that stays on this side of that line cannot pass through it, however thin it is.
    """

    corner: complex
    cells_per_metre: float
    box: complex  # the robot stays within this corner's mirror images
    circle: float  # or within this radius, unless it is zero
    toward: Points  # empty where there are no obstacles
    line: Floats


@lru_cache(maxsize=4)
def chart_of(floor: Floor, radius: float) -> Chart:
    """The floor's chart, which is drawn only once."""
    corners = np.concatenate(floor.outlines or [np.array([0, 1 + 1j])])
    low = complex(corners.real.min(), corners.imag.min())
    size = max(np.ptp(corners.real), np.ptp(corners.imag))
    corner, cell = low - 0.1 * size * (1 + 1j), 1.2 * size / _CELLS
    box, circle = _FAR * (1 + 1j), 0.0
    if floor.size:
        inner = floor.size / 2 - radius * (1 + 1j)
        if isinstance(floor.arena, DiscArena):
            circle = max(inner.real, 1 / _FAR)
        else:
            box = inner
    toward, line = np.zeros(0, complex), np.zeros(0)
    if floor.obstacles:
        ticks = (np.arange(_CELLS) + 0.5) * cell
        centres = (corner + ticks[:, None] + 1j * ticks).ravel()
        toward, distance = floor.edges.nearest(centres)
        line = dot(centres, toward) + (distance - radius)
    return Chart._make(map(single, [corner, 1 / cell, box, circle, toward, line]))


def room_at(chart: Chart, position: Points) -> Floats:
    """The distance to the nearest wall, or zero where there are none."""
    if chart.circle:
        return chart.circle - length(position)
    room = at_most(chart.box.real - abs(position.real), chart.box.imag - abs(position.imag))
    return choose(room < _HALF_FAR, room, ZERO)


def nearest_line(chart: Chart, position: Points) -> tuple[Points, Floats]:
    """Each position's entries in `toward` and `line`.

    A loop that looks things up takes one lane at a time, so that one does nothing else.
    """
    return _entries(chart, _cell(chart, position))


def skirt(position: Points, toward: Points, line: Floats, heading: Points, stride: Any) -> Points:
    """The unit `heading`, turned just enough that a stride stays this side of that line."""
    return veer(heading, toward, (line - dot(position, toward)) / stride)


def within_walls(chart: Chart, end: Points) -> Points:
    """The nearest place to `end` that the walls allow."""
    if chart.circle:
        return scaled(end, chart.circle / at_least(length(end), chart.circle))
    return in_box(end, chart.box.real, chart.box.imag)


@kernel(single=True)
def _entries(chart: Chart, cell: Integers) -> tuple[Points, Floats]:
    return chart.toward[np.uintp(cell)], chart.line[np.uintp(cell)]


@kernel(single=True)
def _cell(chart: Chart, position: Points) -> Integers:
    cells = scaled(position - chart.corner, chart.cells_per_metre)
    return _tick(cells.real) * _CELLS + _tick(cells.imag)


def _tick(cells: Floats) -> Any:
    # A loop does not check its indices, so even a NaN must land on the grid.
    return np.int32(at_most(choose(cells > ZERO, cells, ZERO), _LAST))
