"""The floor: a game's walls and obstacles as one object. Nothing else needs to know their shape."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pursuit_core.arrays import Floats, Points, joined, unit
from pursuit_core.kernels import Split
from pursuit_core.model.edges import Edges, Sides
from pursuit_core.model.shapes import AnyArena, Obstacle

# Leaving one shape can enter its neighbour, so a robot is pushed clear of them all a few times.
_SETTLING_ROUNDS = 4


@lru_cache(maxsize=16)
def _edges_of(obstacles: tuple[Obstacle, ...]) -> Edges:
    return Edges([obstacle.rounded_corners for obstacle in obstacles])


@dataclass(frozen=True)
class Floor:
    """Answers distance, ray and outline questions, in metres and over any leading axes.

    It is false for the empty plane.
    """

    arena: AnyArena | None = None
    obstacles: tuple[Obstacle, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.arena or self.obstacles)

    @property
    def shapes(self) -> tuple[AnyArena | Obstacle, ...]:
        """The arena, if there is one, and then the obstacles."""
        return (self.arena, *self.obstacles) if self.arena else self.obstacles

    @property
    def size(self) -> complex | None:
        """Width + i·height of the box round the arena, centred on the origin; None in the open."""
        return complex(self.arena.width, self.arena.height) if self.arena else None

    @property
    def outlines(self) -> list[Points]:
        """The corners of each of `shapes`, counter-clockwise. A circle has many."""
        return [shape.outline for shape in self.shapes]

    @cached_property
    def edges(self) -> Edges:
        """The table of the obstacles, for a floor that has some."""
        return _edges_of(tuple(self.obstacles))

    def sides(self, position: Points) -> Sides:
        """The direction and distance to each wall and obstacle, on a new last axis."""
        if self.arena and self.obstacles:
            return Sides._make(map(joined, self.arena.sides(position), self.edges.sides(position)))
        if self:
            return (self.arena or self.edges).sides(position)
        shape = (*np.shape(position), 0)
        return Sides(np.zeros(shape, complex), np.zeros(shape))

    def room(self, position: Points) -> Floats:
        """The distance to the nearest wall or obstacle; negative beyond or within one."""
        room = Floor(self.arena).sides(position).distance.min(axis=-1, initial=np.inf)
        return np.minimum(room, self.edges.nearest(position).distance) if self.obstacles else room

    def ray(self, origin: Points, direction: Points, radius: float = 0.0) -> Floats:
        """How far a robot of that radius can go from a free `origin` along a unit `direction`."""
        if self.arena:
            ways: Any = direction if isinstance(direction, Split) else np.asarray(direction)
            free = self.arena.ray(np.asarray(origin), ways, radius)
        else:
            free = np.full(np.broadcast(origin, direction).shape, np.inf)
        if not self.obstacles:
            return free
        return np.minimum(free, self.edges.ray(origin, direction, radius, free))

    def sees(self, first: Points, second: Points) -> NDArray[np.bool_]:
        """Whether no obstacle lies between two points."""
        offset = second - first
        distance = np.abs(offset)
        if not self.obstacles:
            return distance <= np.inf
        return self.edges.ray(first, unit(offset, 1 + 0j), 0.0, distance) >= distance

    def confine(self, position: Points, radius: float) -> Points:
        """The nearest position at which a robot of that radius fits."""
        position = self._within_walls(position, radius)
        if not self.obstacles:
            return position
        places = np.array(position, complex, order="F").ravel("F")
        loose = self.edges.push_clear(places, np.arange(len(places)), radius)
        for _ in range(_SETTLING_ROUNDS - 1):
            if len(loose):
                places[loose] = self._within_walls(places[loose], radius)
                loose = self.edges.push_clear(places, loose, radius)
        return places.reshape(np.shape(position), order="F")[()]

    def move(self, position: Points, step: Points, radius: float) -> Points:
        """Where a robot ends that tries `step`. It slides along what it meets."""
        end = self._within_walls(position + step, radius)
        if not self.obstacles:
            return end
        position, step = np.broadcast_arrays(position, step)
        reach = np.asarray(radius + np.abs(end - position))
        near = self.edges.may_touch(position, reach)
        if near.any():
            sides = self.edges.sides(position[near], reach[near])
            near[near.copy()] = sides.distance.min(axis=-1) <= reach[near]
        if near.any():
            end = np.array(end)
            end[near] = self._slide(position[near], step[near], radius)
        return end

    def _within_walls(self, position: Points, radius: float) -> Points:
        return self.arena.confine(position, radius) if self.arena else position

    def _slide(self, position: Points, step: Points, radius: float) -> Points:
        end = self.confine(position + step, radius)
        # A step longer than an obstacle is thick would otherwise come out on its far side.
        direction = unit(step, 1 + 0j)
        free = np.minimum(self.ray(position, direction, radius), np.abs(step))
        wedged = self.room(end) < radius - 0.01 * np.abs(step)
        return np.where(self.sees(position, end) & ~wedged, end, position + direction * free)


OPEN_PLANE = Floor()
