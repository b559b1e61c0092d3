"""The angles that pursuers occupy around the evader. The last axis runs over pursuers."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pursuit_core.arrays import Floats, Integers, Points, dot, pick


class BearingOrder(NamedTuple):
    """Pursuers sorted counter-clockwise. `gap[k]` runs from `index[k]` to the next one."""

    index: Integers  # type: ignore[assignment]  # hides tuple.index
    bearing: Floats
    gap: Floats


def apollonius_circle(pursuer: complex, evader: complex, ratio: float) -> tuple[complex, float]:
    """Centre and radius of the points both reach at the same time.

    C = p_e + (p_i - p_e) / (1 - λ²),  R = r λ / |1 - λ²|. At λ = 1 it is a line, not a circle.
    """
    if ratio == 1:
        raise ValueError("at equal speeds the Apollonius circle is a straight line")
    scale = 1 / (1 - ratio**2)
    return evader + (pursuer - evader) * scale, abs(pursuer - evader) * ratio * abs(scale)


def occupied_angle(ratio: Floats | float) -> Floats:
    """θ = 2 asin λ. A pursuer faster than the evader cuts off every direction: θ = 2π."""
    return _one_occupied_angle(ratio) if isinstance(ratio, float) else _occupied_angles(ratio)


def _occupied_angles(ratio: Floats | float) -> Floats:
    return np.where(ratio > 1, math.tau, 2 * np.arcsin(np.minimum(ratio, 1.0)))


@lru_cache(maxsize=256)
def _one_occupied_angle(ratio: float) -> Floats:
    return _occupied_angles(ratio)[()]


def bearings(offsets: Points) -> Floats:
    """The direction of each offset, from -π to π."""
    # Adding zero turns -0.0 into 0.0, so that equal bearings never land on both sides of ±π.
    x, y = offsets.real + 1e-200, offsets.imag + 0.0
    # The same as arctan2, in two thirds of its time.
    return np.arctan(y / x) + np.copysign(math.pi, y) * (x < 0)


def bearing_order(offsets: Points) -> BearingOrder:
    """Sorts pursuers, given relative to the evader. The gaps sum to 2π; ties go by index."""
    bearing = bearings(offsets)
    index = np.asfortranarray(np.argsort(bearing, axis=-1, kind="stable"))
    bearing = pick(bearing, index)
    following = np.roll(bearing, -1, axis=-1)
    following[..., -1] += math.tau
    return BearingOrder(index, bearing, following - bearing)


def coverage_angles(order: BearingOrder, occupied: Floats) -> Floats:
    """ε = α_{i+1} - α_i - (θ_i + θ_{i+1}) / 2, in bearing order. Above zero is an escape gap."""
    half = occupied[order.index] / 2
    return order.gap - half - np.roll(half, -1, axis=-1)


def group_angle(offsets: Points, occupied: Floats) -> Floats:
    """θ_G = Σθ + Σ min(ε, 0), computed as 2π - Σ max(ε, 0) so that a closed ring gives 2π exactly.

    Where a wide sector reaches past a narrow neighbour this understates the true cover.
    """
    coverage = coverage_angles(bearing_order(offsets), occupied)
    return math.tau - np.maximum(coverage, 0).sum(axis=-1)


def success_rate(offsets: Points, occupied: Floats) -> Floats:
    """P = θ_G / 2π."""
    return group_angle(offsets, occupied) / math.tau


def inside_hull(offsets: Points) -> NDArray[np.bool_]:
    """Whether the evader is strictly inside the pursuers' convex hull."""
    return bearing_order(offsets).gap.max(axis=-1) < math.pi


def polygon_edges(pursuers: Points, polygon: Integers) -> Floats:
    """Edge lengths of the polygon that visits the pursuers in the order `polygon`."""
    corners = pursuers[..., polygon]
    return np.abs(np.roll(corners, -1, axis=-1) - corners)


def closest_pair(points: Points) -> Floats:
    """The least distance between any two points; infinite for fewer than two."""
    least = np.full(points.shape[:-1], np.inf)
    for shift in range(1, points.shape[-1] // 2 + 1):
        least = np.minimum(least, np.abs(points - np.roll(points, shift, axis=-1)).min(axis=-1))
    return least


def entry_fraction(before: Points, after: Points, radius: float) -> Floats:
    """How far along the segment an offset first comes within `radius`: 0..1, or inf for never.

    It is the smaller root s of |before + s (after - before)|² = radius².
    """
    step = after - before
    outside = dot(before, before) - radius**2
    closing = -dot(before, step)
    discriminant = closing**2 - dot(step, step) * outside
    with np.errstate(divide="ignore", invalid="ignore"):
        fraction = outside / (closing + np.sqrt(discriminant))
    enters = ((closing > 0) & (fraction <= 1)) | (np.abs(after) <= radius)
    return np.where(outside <= 0, 0.0, np.where(enters, np.fmin(fraction, 1.0), np.inf))
