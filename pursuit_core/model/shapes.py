"""The shapes that a floor is made of: an arena's walls, and the obstacles within them.

Each answers the same questions, over any leading axes, in metres. `radius` is that of a round
robot, which makes an obstacle that much larger and an arena that much smaller.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from pursuit_core.arrays import (
    Floats,
    Points,
    at_least,
    at_most,
    clip,
    clip_length,
    cross,
    dot,
    unit,
)
from pursuit_core.formats.schema import MAX_MAGNITUDE, setting
from pursuit_core.kernels import TINY, ZERO, Column, dual_kernel, kernel, point, rotated
from pursuit_core.model.edges import Edges, Sides

MAX_CORNERS = 32
# Outward normals of the east, north, west and south walls.
WALL_NORMALS = np.array([1, 1j, -1, -1j])
_CIRCLE: Points = np.exp(1j * math.tau * np.arange(72) / 72)


@lru_cache(maxsize=8)
def _wall_normals(shape: tuple[int, ...]) -> Points:
    return np.broadcast_to(WALL_NORMALS, shape)


def in_box(place: Points, east: Any, north: Any) -> Points:
    """The nearest point to `place` of a rectangle that is centred on the origin."""
    return point(clip(place.real, -east, east), clip(place.imag, -north, north))


@kernel()
def _into_box(place: Points, east: float, north: float) -> Points:
    return in_box(place, east, north)


def fan(forward: Points, turns: Points, *, single: bool = True) -> Points:
    """`forward` turned by each of `turns`, on a new last axis. Rays keep their precision."""
    forward = np.asarray(forward)[..., None]
    return _turned(forward, turns) if single else np.multiply(forward, turns, order="F")


@kernel(single=True)
def _turned(forward: Points, turn: Column[Points]) -> Points:
    return rotated(forward, turn.real, turn.imag)


def _to_wall(start: Floats, step: Floats, half: float) -> Floats:
    return at_least(half - np.sign(step) * start, ZERO) / at_least(abs(step), TINY)


@dual_kernel()
def _ray_in_box(origin: Points, direction: Points, east: float, north: float) -> Floats:
    across = _to_wall(origin.real, direction.real, east)
    return at_most(across, _to_wall(origin.imag, direction.imag, north))


@dataclass(frozen=True, kw_only=True)
class Arena:
    """A walled rectangle centred on the origin."""

    width: float = setting(above=0, maximum=MAX_MAGNITUDE)
    height: float = setting(above=0, maximum=MAX_MAGNITUDE)

    def wall_distances(self, position: Points) -> Floats:
        """Distance to each wall, on a new last axis; negative beyond that wall."""
        position = np.asarray(position).T[()]
        x, y = position.real, position.imag
        east, north = self.width / 2, self.height / 2
        return np.array([east - x, north - y, east + x, north + y]).T  # in Fortran order

    def sides(self, position: Points) -> Sides:
        distance = self.wall_distances(position)
        return Sides(_wall_normals(distance.shape), distance)

    def confine(self, position: Points, radius: float) -> Points:
        """The nearest position at which a robot of that radius fits."""
        position = np.asarray(position, complex)[()]
        return _into_box(position, self.width / 2 - radius, self.height / 2 - radius)

    def ray(self, origin: Points, direction: Points, radius: float) -> Floats:
        return _ray_in_box(origin, direction, self.width / 2 - radius, self.height / 2 - radius)

    @property
    def outline(self) -> Points:
        corner = complex(self.width, self.height) / 2
        return np.array([corner, -corner.conjugate(), -corner, corner.conjugate()])

    def __str__(self) -> str:
        return f"spans x ±{self.width / 2:g} and y ±{self.height / 2:g}"


@dataclass(frozen=True, kw_only=True)
class DiscArena:
    """A walled disc centred on the origin. `width` and `height` are its diameter."""

    radius: float = setting(above=0, maximum=MAX_MAGNITUDE)

    @property
    def width(self) -> float:
        return 2 * self.radius

    @property
    def height(self) -> float:
        return 2 * self.radius

    def sides(self, position: Points) -> Sides:
        position = np.asarray(position)[..., None]
        return Sides(unit(position, 1 + 0j), self.radius - np.abs(position))

    def confine(self, position: Points, radius: float) -> Points:
        return clip_length(position, max(self.radius - radius, 1e-100))

    def ray(self, origin: Points, direction: Points, radius: float) -> Floats:
        outward = dot(origin, direction)
        inside = np.maximum((self.radius - radius) ** 2 - dot(origin, origin), 0)
        return np.sqrt(outward**2 + inside) - outward

    @property
    def outline(self) -> Points:
        return self.radius * _CIRCLE

    def __str__(self) -> str:
        return f"has a radius of {self.radius:g}"


class _Obstacle:
    """Answers from a table of its own edges. A floor has one table for all its obstacles."""

    @property
    def rounded_corners(self) -> tuple[Points, float]:
        """The shape as `Edges` takes it."""
        raise NotImplementedError

    @cached_property
    def _table(self) -> Edges:
        return Edges([self.rounded_corners])

    def sides(self, position: Points) -> Sides:
        return self._table.sides(position)

    def ray(self, origin: Points, direction: Points, radius: float) -> Floats:
        return self._table.ray(origin, direction, radius)


@dataclass(frozen=True, kw_only=True)
class Disc(_Obstacle):
    """A round obstacle."""

    centre: complex
    radius: float = setting(above=0, maximum=MAX_MAGNITUDE)

    @property
    def rounded_corners(self) -> tuple[Points, float]:
        return np.array([self.centre], complex), self.radius

    @property
    def outline(self) -> Points:
        return self.centre + self.radius * _CIRCLE


@dataclass(frozen=True, kw_only=True)
class Polygon(_Obstacle):
    """A convex obstacle. Its corners go round it in order, either way."""

    corners: tuple[complex, ...] = setting(max_items=MAX_CORNERS)

    def __post_init__(self) -> None:
        if len(self.corners) < 3 or len(set(self.corners)) < len(self.corners):
            raise ValueError("corners: give at least three, and each only once")
        corners, edges = self.outline, np.roll(self.outline, -1) - self.outline
        depth = cross(unit(edges), corners[:, None] - corners)
        tolerance = 1e-9 * np.abs(edges).max()
        if depth.min() < -tolerance or depth.max() <= tolerance:
            raise ValueError(
                "corners: must go round a convex shape in order; build any other shape from"
                " several obstacles that overlap"
            )

    @cached_property
    def outline(self) -> Points:
        corners = np.array(self.corners, dtype=complex)
        return corners if cross(corners, np.roll(corners, -1)).sum() > 0 else corners[::-1]

    @property
    def rounded_corners(self) -> tuple[Points, float]:
        return self.outline, 0.0


def overlap(first: Points, second: Points) -> bool:
    """Whether two convex outlines share any area: no edge of one has the other wholly outside."""

    def parts(outline: Points, other: Points) -> bool:
        inside = cross(np.roll(outline, -1) - outline, other[:, None] - outline) > 0
        return not inside.any(axis=0).all()

    return not (parts(first, second) or parts(second, first))


AnyArena = Arena | DiscArena
Obstacle = Disc | Polygon
