"""Obstacles as one table of edges, which answers for all at once and skips those far away."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pursuit_core.arrays import (
    Floats,
    Integers,
    Points,
    at_least,
    at_most,
    choose,
    clip,
    cross,
    dot,
    unit,
)
from pursuit_core.kernels import (
    ENDLESS,
    HALF,
    TINY,
    ZERO,
    Column,
    Split,
    dual_kernel,
    kernel,
    length,
    listed,
    point,
    scaled,
    single,
)

# The most pairs of a point and an edge that are worked on at a time, which bounds the memory.
_PIECE = 1 << 19
# With fewer such pairs than this, it costs more to pick out the near ones than to do them all.
_FEW, _FEW_IF_COMPILED = 4096, 16384
# Nor is that worth it for rays on a floor with no more edges than this.
_FEW_EDGES = 8
# In metres: an overlap that is only the rounding of the push that ended it.
_TOUCHING = 1e-13


class Sides(NamedTuple):
    """On the last axis: the unit vector into each side, and the distance to it; negative within."""

    toward: Points
    distance: Floats


class _Table(NamedTuple):
    """Edge k of shape s is entry k × shapes + s. A shape with fewer edges goes round again."""

    corner: Points
    along: Points
    size: Floats
    rounding: Floats
    slack: float  # m by which a place may be out through the numbers' own rounding


class Edges:
    """Convex shapes, each as its counter-clockwise corners and the radius that rounds them.

    A disc is one rounded corner, and a polygon has no rounding. Points may have any leading axes.
    """

    def __init__(self, shapes: Sequence[tuple[Points, float]]) -> None:
        outlines, most = [corners for corners, _ in shapes], max(len(each) for each, _ in shapes)
        corners = np.stack([np.resize(each, most) for each in outlines], axis=-1)
        edges = np.stack([np.resize(np.roll(each, -1) - each, most) for each in outlines], axis=-1)
        along, rounding = unit(edges, -1j), np.array([radius for _, radius in shapes], float)
        columns = [np.ravel(c) for c in (corners, along, np.abs(edges), np.tile(rounding, most))]
        self._table = _Table._make([*columns, 1e-12])
        rough = [*columns, 1e-6 * np.abs(corners).max()]
        self._single_table = _Table._make(map(single, rough))
        self._distinct = np.flatnonzero(np.arange(most)[:, None] < [len(c) for c in outlines])
        self._shapes, self._rows = np.arange(len(shapes)), np.arange(most) * len(shapes)
        self._polygonal = rounding == 0
        # The circles round and within each shape settle most questions without its edges.
        self._centres = np.array([each.mean() for each in outlines])
        self._outer = np.abs(self._centres - corners).max(axis=0) * (1 + 1e-6) + rounding
        self._inner = cross(along, self._centres - corners).min(axis=0) + rounding

    def sides(self, position: Points, reach: Floats | float = np.inf) -> Sides:
        """For each shape, on a new last axis. One beyond `reach` may be given as endlessly far."""
        if np.size(position) * len(self._table.corner) > (_FEW_IF_COMPILED if _side.loop else _FEW):
            return Sides(*self._in_pieces(self._sides, position, reach))
        places = np.asarray(position)[..., None, None]
        return Sides(*_side(self._table, places, self._shapes[:, None], self._rows)[1:])

    def nearest(self, position: Points) -> Sides:
        """For the nearest shape alone, with no new axis."""
        return Sides(*self._in_pieces(self._nearest, position))

    def ray(
        self, origin: Points, direction: Points, radius: float, reach: Floats | float = np.inf
    ) -> Floats:
        """How far a robot can go until any shape. It is exact only within `reach`."""
        if len(self._distinct) > _FEW_EDGES:
            direction = np.asarray(direction, complex)
            return self._in_pieces(partial(self._ray, radius), origin, direction, reach)[0]
        return _ray_to_edges(*self._asking(origin, direction), self._distinct, radius)

    def ray_to(self, shape: Integers, origin: Points, direction: Points, radius: float) -> Floats:
        """How far a robot can go until the shape of that number, as if there were no other."""
        return _ray_to_shape(*self._asking(origin, direction), shape[..., None], self._rows, radius)

    def first_met(self, origin: Points, direction: Points, radius: float) -> Integers:
        """The number of the shape that `ray` ends at."""
        return self.ray_to(self._shapes, origin[..., None], direction[..., None], radius).argmin(-1)

    def may_touch(self, position: Points, reach: Floats | float) -> NDArray[np.bool_]:
        """False where no shape is within `reach`, going only by the circles round them."""
        return np.asarray(_to_circles(listed(position), self._centres, self._outer) <= reach)

    def push_clear(self, places: Points, which: Integers, radius: float) -> Integers:
        """Moves `places[which]` out of each shape in turn. Returns the indices that it moved."""
        which = which[self.may_touch(places[which], radius)]
        moved, done = np.zeros(len(places), bool), np.full(len(which), -1)
        while len(which):
            toward, distance = self.sides(places[which], radius)
            inside = (distance < radius - _TOUCHING) & (self._shapes > done[:, None])
            rows = np.flatnonzero(inside.any(axis=-1))
            if not len(rows):
                break
            which, done = which[rows], inside[rows].argmax(axis=-1)
            places[which] -= toward[rows, done] * (radius - distance[rows, done])
            moved[which] = True
        return np.flatnonzero(moved)

    def _asking(self, origin: Points, direction: Points) -> tuple[_Table, Points, Points]:
        table = self._single_table if isinstance(direction, Split) else self._table
        return table, listed(origin), listed(direction)

    def _in_pieces(self, answer: Callable[..., Any], *values: Any) -> list[NDArray[Any]]:
        shape, size = np.broadcast(*values).shape, max(_PIECE // len(self._table.corner), 1)
        flat = [_spread(value, shape) for value in values]
        if len(flat[0]) <= size:
            parts = answer(*flat)
        else:
            starts = range(0, len(flat[0]), size)
            pieces = [answer(*(each[start : start + size] for each in flat)) for start in starts]
            parts = [np.concatenate(part) for part in zip(*pieces, strict=True)]
        return [part.reshape(shape + part.shape[1:], order="F") for part in parts]

    def _sides(self, places: Points, reach: Floats) -> tuple[Points, Floats]:
        apart = np.abs(places - self._centres[:, None])
        pairs = np.flatnonzero(~(apart - self._outer[:, None] > reach))  # so that a NaN stays one
        toward, distance = np.zeros(apart.shape, complex), np.full(apart.shape, np.inf)
        if len(pairs):
            shapes, rows = _split(pairs, len(places))
            found = _side(self._table, places.take(rows)[:, None], shapes[:, None], self._rows)
            _, toward.ravel()[pairs], distance.ravel()[pairs] = found
        return toward.T, distance.T

    def _nearest(self, places: Points) -> tuple[Points, Floats]:
        at_most = (np.abs(places - self._centres[:, None]) - self._inner[:, None]).min(axis=0)
        toward, distance = self._sides(places, at_most)
        nearest = np.arange(len(places)), distance.argmin(axis=-1)
        return toward[nearest], distance[nearest]

    def _ray(self, radius: float, origin: Points, direction: Points, reach: Floats) -> list[Floats]:
        circles = self._centres, self._outer + radius, self._polygonal
        lengths = _ray_to_circles(origin[:, None], direction[:, None], *circles)
        lengths = np.ascontiguousarray(lengths.T)
        pairs = np.flatnonzero((lengths < reach) & self._polygonal[:, None])
        if len(pairs):
            shapes, rows = _split(pairs, len(origin))
            ray = origin.take(rows), direction.take(rows)
            lengths.ravel()[pairs] = self.ray_to(shapes, *ray, radius)
        return [lengths.min(axis=0)]


def _split(pairs: Integers, count: int) -> tuple[Integers, Integers]:
    """`divmod`, in a fraction of its time."""
    shapes = pairs // count
    return shapes, pairs - shapes * count


def _spread(value: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    if np.shape(value) == shape:
        return np.ravel(value, "F")
    spread = np.empty(shape, np.result_type(value), order="F")
    spread[...] = value
    return spread.ravel("F")


@kernel(fold="nearest")
def _side(
    table: _Table, place: Points, shape: Integers, row: Column[Integers]
) -> tuple[Floats, Points, Floats]:
    """The distance to a shape's nearest edge, and the shape's entries in `Sides`."""
    edge = np.uintp(shape + row)
    offset, along, size = place - table.corner[edge], table.along[edge], table.size[edge]
    run = dot(offset, along)
    foot = clip(run, 0.0, size)
    to_edge = scaled(along, foot) - offset
    distance = length(to_edge)
    # From within a convex shape, the nearest edge lies square to the way there.
    inside = (abs(run - foot) < 1e-6 * cross(along, offset)) & (size > 0)
    # Right at an edge the way there is only rounding, and has no direction to trust.
    outward = scaled(to_edge, 1 / at_least(distance, 1e-9))
    toward = choose(inside | (distance < 1e-9), point(-along.imag, along.real), outward)
    return distance, toward, choose(inside, -distance, distance) - table.rounding[edge]


@kernel(fold="least")
def _to_circles(place: Points, centre: Column[Points], radius: Column[Floats]) -> Floats:
    return length(place - centre) - radius


def _entry(offset: Points, direction: Points, radius: Any, hollow: Any) -> Floats:
    """Where a ray enters a circle. From within, it may leave one that is not `hollow` freely."""
    ahead, aside = dot(offset, direction), cross(direction, offset)
    square = radius * radius - aside * aside
    half_chord = np.sqrt(at_least(square, ZERO))
    hits = (ahead + hollow * half_chord > ZERO) & (square > ZERO)
    return choose(hits, at_least(ahead - half_chord, ZERO), ENDLESS)


@kernel()
def _ray_to_circles(
    origin: Points,
    direction: Points,
    centre: Column[Points],
    radius: Column[Floats],
    hollow: Column[Floats],
) -> Floats:
    return _entry(centre - origin, direction, radius, hollow)


@dual_kernel(fold="least")
def _ray_to_edges(
    table: _Table, origin: Points, direction: Points, edge: Column[Integers], radius: float
) -> Floats:
    return _hit(table, origin, direction, np.uintp(edge), radius)


@dual_kernel(fold="least")
def _ray_to_shape(
    table: _Table,
    origin: Points,
    direction: Points,
    shape: Integers,
    row: Column[Integers],
    radius: float,
) -> Floats:
    return _hit(table, origin, direction, np.uintp(shape + row), radius)


def _hit(table: _Table, origin: Points, direction: Points, edge: Any, radius: Any) -> Floats:
    """Where a ray meets an edge that is moved out by `radius`, or the disc round its corner."""
    offset, along, size = table.corner[edge] - origin, table.along[edge], table.size[edge]
    radius = radius + table.rounding[edge]
    nearing, outside = cross(along, direction), cross(along, offset)
    run = at_least(outside - radius, ZERO) / at_least(nearing, TINY)
    where = run * dot(direction, along) - dot(offset, along)
    # The slack keeps a ray that is aimed at a corner from slipping between its two edges.
    within = abs(where - HALF * size) <= HALF * size + table.slack
    hits = (nearing > ZERO) & (outside >= -table.slack) & within & (size > ZERO)
    return at_most(choose(hits, run, ENDLESS), _entry(offset, direction, radius, ZERO))
