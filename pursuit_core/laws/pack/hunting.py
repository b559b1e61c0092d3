"""What the pack adds to `contain`'s hunt for one known evader."""

import numpy as np

from pursuit_core.arrays import Floats, Memory, Points, dot, unit
from pursuit_core.laws.base import View
from pursuit_core.laws.pack.ground import ground_of

_CALM = 0.25  # of the time that the evader needs to reach the pursuer
_FANNING, _CROWDED = 0.8, 0.7  # a weight, and the gap in radians over which it fades
_PRESSING = 1.2
_PRESSING_FROM, _PRESSING_FULLY = 1.5, 4.5  # capture radii
_SLOW, _VERY_SLOW = 0.7, 0.5  # speed ratios
_SLOW_CHASE, _SLOW_FANNING = 0.5, 0.4
_BEHIND = 0.5  # the worth of room behind an obstacle, against room before it
_PRIZE, _PRIZE_WIDTH = 0.5, 0.125  # of the arena's diagonal; and in 1 - cos of the angle
_STILL = 0.05  # of the evader's top speed
_SHORT = 0.9  # of the way from the evader to an obstacle


def trend(view: View, memory: Memory, motion: Points) -> Points:
    """The evader's velocity, smoothed more the farther off it is, so that jinks do not count."""
    lag = _CALM * np.abs(view.position - view.evader) / view.evader_speed
    kept = np.where(view.new_target, 0, np.exp(-view.time_step / np.maximum(lag, 1e-100)))
    memory["trend"] = motion + kept * (memory.get("trend", 0) - motion)
    return memory["trend"]


def press(view: View, course: Points) -> Points:
    """What it adds to shrinking the room. The slower it is, the less of that it can cover.

    So a slow one also runs along `course`, for where the evader is going, and fans out more.
    """
    slowness = np.interp(view.speed / view.evader_speed, (_VERY_SLOW, _SLOW), (1, 0))
    return slowness * _SLOW_CHASE * course + (1 + slowness * _SLOW_FANNING) * _fan_out(view)


def _fan_out(view: View) -> Points:
    """Leans away from a neighbour on nearly its own bearing, and presses on if it is in front."""
    ahead, behind, offset = view.counter_clockwise, view.clockwise, view.position - view.evader
    lean = np.exp(-behind.gap / _CROWDED) - np.exp(-ahead.gap / _CROWDED)
    own = np.abs(offset)
    theirs = (np.abs(ahead.position - view.evader) + np.abs(behind.position - view.evader)) / 2
    in_front = np.maximum(theirs - own, 0) / np.maximum(theirs + own, 1e-100)
    share = np.interp(own / view.capture_radius, (_PRESSING_FROM, _PRESSING_FULLY), (0, 1))
    return unit(offset) * (1j * _FANNING * lean - _PRESSING * share * in_front)


def evader_room(view: View, origin: Points, rays: Points) -> Floats:
    """What each ray is worth to the evader, in metres.

    It goes on behind an obstacle, for less the longer the way round is, and a goal lengthens it.
    """
    floor = view.floor
    room = floor.ray(origin, rays, view.robot_radius)
    if floor.obstacles and floor.arena:
        ground, to_wall = ground_of(view), floor.arena.ray(origin, rays, view.robot_radius)
        behind = ground.cell_of(rays * ((room + to_wall) / 2) + origin)
        directness = ground.directness[ground.cell_of(origin), behind]
        room = room + _BEHIND * (to_wall - room) * directness**2
    if view.goal:
        to_goal = complex(view.goal.outline.mean()) - origin
        size = abs(floor.size) if floor.size else 2 * np.abs(to_goal)
        aimed = np.exp((dot(rays, unit(to_goal)) - 1) / _PRIZE_WIDTH)
        room = np.minimum(room, size) + _PRIZE * size * aimed
    return room


def round_obstacles(view: View, motion: Points, velocity: Points) -> Points:
    """Takes the shortest way to where `velocity` leads in the distance to the evader.

    While an obstacle hides the evader, that place is held to the evader's side of it.
    """
    floor, evader, offset = view.floor, view.evader, view.position - view.evader
    offset = offset + unit(velocity) * np.abs(offset)
    wanted, outward = np.abs(offset), unit(offset, 1 + 0j)
    held = np.minimum(_SHORT * floor.edges.ray(evader, outward, 0.0, wanted / _SHORT), wanted)
    held = np.where(np.abs(motion) < _STILL * view.evader_speed, 0, held)
    hidden = ~floor.sees(*np.broadcast_arrays(view.position, evader))
    place = evader + outward * np.where(hidden, held, wanted)
    way, bent = ground_of(view).routes.heading(view.position, place)
    return np.where(bent | hidden, np.abs(velocity) * way, velocity)
