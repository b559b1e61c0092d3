"""Turns a pursuer aside from an obstacle in its way."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pursuit_core.arrays import Floats, Integers, Points, choose, cross, unit
from pursuit_core.kernels import Column, kernel, length
from pursuit_core.laws.base import View
from pursuit_core.model.floor import Floor
from pursuit_core.model.shapes import fan

# To the left and to the right on the first axis, and ever wider turns on the second.
_TURNS = np.exp(1j * np.outer([1, -1], np.linspace(0.1, 2.8, 19)))
# How far it looks ahead, in capture radii, and the berth that it gives, in robot radii.
_SIGHT, _BERTH = 6.0, 1.6


def detour(view: View, velocity: Points) -> Points:
    """`velocity` in m/s, turned past an obstacle ahead by the shorter way to the evader."""
    floor, berth = view.floor, _BERTH * view.robot_radius
    if not floor.obstacles:
        return velocity

    edges, heading = floor.edges, unit(velocity, 1 + 0j)
    sight = np.minimum(np.abs(view.evader - view.position), _SIGHT * view.capture_radius)
    blocked = edges.ray(view.position, heading, berth, sight) < sight
    if not blocked.any():
        return velocity
    *parts, velocity = np.broadcast_arrays(view.position, view.evader, heading, sight, velocity)
    start, goal, heading, sight = (part[blocked][:, None] for part in parts)
    nearest, ways = edges.first_met(start, heading, berth), fan(heading[:, 0], _TURNS.ravel())
    # A way must miss this obstacle altogether, or a long one with the evader just behind is a trap.
    passes = np.isinf(edges.ray_to(nearest, start, ways, berth))
    clear = passes & (edges.ray(start, ways, berth, sight) >= sight)
    clear = clear.reshape(-1, *_TURNS.shape)
    left, right = (heading * _TURNS[[0, 1], clear.argmax(axis=-1)]).T
    corners, rows = _corners(floor, view.robot_radius)
    lengths = _way_round(corners, start, goal, nearest, rows)
    by_left, by_right = np.where(clear.any(axis=-1).T, np.negative(lengths), np.inf)
    turned = np.array(velocity)
    turned[blocked] = np.abs(velocity[blocked]) * np.where(by_left <= by_right, left, right)
    return turned


class _Corners(NamedTuple):
    """Corner k of obstacle s is entry k × obstacles + s."""

    place: Points
    penalty: Floats  # endless where a wall closes the way by it


@lru_cache(maxsize=4)
def _corners(floor: Floor, radius: float) -> tuple[_Corners, Integers]:
    """The table, and where each of its rows begins."""
    outlines = [shape.outline for shape in floor.obstacles]
    most = max(map(len, outlines))
    places = np.stack([np.resize(each, most) for each in outlines], axis=-1).ravel()
    penalty = np.where(Floor(floor.arena).room(places) <= 2 * radius, np.inf, 0.0)
    return _Corners(places, penalty), np.arange(most) * len(outlines)


@kernel(fold="least")
def _way_round(
    corners: _Corners, start: Points, goal: Points, obstacle: Integers, row: Column[Integers]
) -> tuple[Floats, Floats]:
    """Minus the way to `goal` by an obstacle's most remote corner on the left, and on the right."""
    index = np.uintp(obstacle + row)
    corner = corners.place[index]
    way = length(corner - start) + length(goal - corner) + corners.penalty[index]
    on_left = cross(goal - start, corner - start) > 0
    return choose(on_left, -way, 0.0), choose(on_left, 0.0, -way)
