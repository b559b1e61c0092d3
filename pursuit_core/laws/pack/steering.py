"""Keeps a pursuer from crashing, by trying courses ahead within its limits of motion."""

import math

import numpy as np

from pursuit_core.arrays import Floats, Memory, Points, clip_length, total, unit
from pursuit_core.laws.base import View
from pursuit_core.model.motion import UNLIMITED, Motion

# The courses, as turns from the wanted one. The right comes first, so two that meet both take it.
_COURSES = np.outer([0, 0.15, 0.35, 0.6, 0.9, 1.25, 1.65, 2.1, 2.6], [-1, 1.05]).ravel()[1:]
_SAMPLES = 6
_BODIES = 4  # the nearest, which are all that it steers round
_TURNED = 0.6  # of its heading's error in each step, as its drive steers
_DOUBT = 0.3  # of the way that a team-mate goes, by which it may be elsewhere
_BERTH = 0.1  # robot radii
# In radians of turn: the cost of a sample that uses up the berth, and of each berth of overlap.
_BRUSH, _CRASH, _CERTAIN_CRASH = 1.0, 30.0, 300.0
_FADING = 0.8 ** np.arange(_SAMPLES)


def steer_clear(view: View, memory: Memory, wanted: Points) -> Points:
    """The velocity nearest to `wanted` on which it touches nothing for some time ahead."""
    courses = unit(wanted, view.facing)[..., None] * np.exp(1j * _COURSES)
    speed, places, times, slip = _paths(view, memory, np.abs(wanted)[..., None], courses)
    size = view.robot_radius
    room = certain = view.floor.room(places) - size
    if size:
        bodies, drift = (part[..., None, None, :] for part in _bodies(view, memory))
        moved = drift * times[..., None]
        apart = np.abs(places[..., None] - bodies - moved) - 2 * size
        room = np.minimum(room, (apart - _DOUBT * np.abs(moved)).min(axis=-1, initial=np.inf))
        certain = np.minimum(certain, apart.min(axis=-1, initial=np.inf))
    # A course that arrives may cut it fine, and ends there, or it would never enter a corner.
    there = np.abs(places - np.asarray(view.evader)[..., None, None]) < view.capture_radius
    there &= np.asarray(np.abs(view.position - view.evader) > view.capture_radius)[..., None, None]
    room = room - slip * ~there.any(axis=-1, keepdims=True)
    berth = _BERTH * (size or view.capture_radius) + view.margin + 2 * view.noise
    danger = _BRUSH * np.maximum(1 - room / berth, 0) + _CRASH * np.maximum(-room / berth, 0)
    # Or it would run into a wall for fear of where a team-mate might go.
    danger += _CERTAIN_CRASH * np.maximum(-certain / berth, 0)
    danger = np.where(there.cumsum(axis=-1) > there, 0, danger)
    cost = np.abs(_COURSES) + total(danger * _FADING)
    return np.take_along_axis(speed * courses, cost.argmin(axis=-1)[..., None], -1)[..., 0]


def _paths(
    view: View, memory: Memory, speed: Floats, courses: Points
) -> tuple[Floats, Points, Floats, Floats]:
    """The speed that it can keep, and places along each course (last axis) with their times.

    They reach as far as it takes to turn a right angle or to stop, and then its own radius.
    Last is how far each may be out, as a drive may turn before a step or after it.
    """
    motions = view.motions or (Motion(),)
    limits = np.array(
        [(m.min_speed, m.turn_radius, m.max_acceleration or UNLIMITED) for m in motions]
    )
    least, radius, most = limits.T[:, view.index if view.motions else 0, None]
    top, steered = np.asarray(view.speed)[..., None], (least > 0) | (radius > 0)
    speed = np.clip(speed, least, top)
    radius = np.maximum(radius, speed * speed / most)
    reach = np.where(steered, math.pi / 2 * radius, top * top / most) + view.robot_radius
    step = np.maximum((reach / top + view.delay) / _SAMPLES, view.time_step / 2)
    gain = 1 - (1 - _TURNED) ** (step / view.time_step)
    limit = speed * step / np.maximum(radius, 1e-100)
    own, facing = np.asarray(view.position), np.asarray(view.facing)[..., None]
    velocity = _velocity(view, memory, "own", own, view.speed)[..., None]
    path, facings = [own[..., None] + velocity * view.own_delay], [facing]
    for _ in range(_SAMPLES):
        half = np.exp(0.5j * np.clip(gain * np.angle(courses * np.conj(facing)), -limit, limit))
        sliding = velocity + clip_length(speed * courses - velocity, most * step)
        velocity, facing = np.where(steered, speed * facing * half, sliding), facing * half * half
        path.append(path[-1] + velocity * step)
        facings.append(facing)
    turned = np.abs(np.stack(facings[1:], axis=-1) - facings[0][..., None])
    slip = turned * (steered * speed)[..., None] * view.time_step / 2
    return speed, np.stack(path[1:], axis=-1), step[..., None] * np.arange(1, _SAMPLES + 1), slip


def _bodies(view: View, memory: Memory) -> tuple[Points, Points]:
    """The places and velocities of the nearest robots that it could crash into."""
    mates, own = view.team_mates, np.asarray(view.position)[..., None]
    drift = _velocity(view, memory, "mates", mates.position, mates.speed)
    places = np.where(mates.known, mates.position, 1e12)
    order = np.abs(places - own).argsort(axis=-1, kind="stable")[..., :_BODIES]
    return np.take_along_axis(places, order, -1), np.take_along_axis(drift, order, -1)


def _velocity(view: View, memory: Memory, name: str, places: Points, top: Floats) -> Points:
    """Since the last frame. A jump that no robot could make is news of another robot."""
    before, then = memory.get(f"{name}_were_at", places), memory.get(f"{name}_seen_at", -math.inf)
    memory[f"{name}_were_at"], memory[f"{name}_seen_at"] = np.array(places), np.array(view.time)
    if np.shape(before) != np.shape(places) or view.time <= then:
        return np.zeros_like(places)
    velocity = (places - before) / (view.time - then)
    return np.where(np.abs(velocity) > 3 * top, 0, clip_length(velocity, top))
