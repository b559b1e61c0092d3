"""The table of edges, with all its skipping, against one shape and one edge at a time."""

import numpy as np
import pytest

from pursuit_core.model import edges
from pursuit_core.model.floor import Floor
from pursuit_core.model.shapes import Arena, Disc, Polygon, fan


def scattered(rng, count):
    return rng.uniform(-5, 5, count) + 1j * rng.uniform(-5, 5, count)


def random_floor(rng, count):
    """Discs, and polygons on ellipses that may be slivers. They may overlap."""
    shapes = []
    for centre in scattered(rng, count):
        angles = np.sort(rng.uniform(0, 2 * np.pi, rng.integers(3, 9 if count > 2 else 5)))
        outline = (np.cos(angles) + 1j * rng.uniform(0.02, 1) * np.sin(angles)) * 1j ** rng.random()
        disc = Disc(centre=centre, radius=rng.uniform(0.1, 1))
        shapes.append(disc if rng.random() < 0.3 else Polygon(corners=tuple(centre + 2 * outline)))
    return Floor(Arena(width=12, height=11), tuple(shapes))


def plain_side(shape, points):
    """The way into the shape and the signed distance."""
    if isinstance(shape, Disc):
        offset = shape.centre - points
        return offset / abs(offset), abs(offset) - shape.radius
    offset, inside = np.full(points.shape, np.inf, complex), True
    for start, end in zip(shape.outline, np.roll(shape.outline, -1), strict=True):
        local = (points - start) / (end - start)
        to_edge = start + np.clip(local.real, 0, 1) * (end - start) - points
        offset, inside = (
            np.where(abs(to_edge) < abs(offset), to_edge, offset),
            inside & (local.imag > 0),
        )
    sign = np.where(inside, -1, 1)
    return sign * np.exp(1j * np.angle(offset)), sign * abs(offset)


def plain_room(floor, points):
    return np.min([plain_side(shape, points)[1] for shape in floor.obstacles], axis=0)


@pytest.fixture(params=[1, 2, 12, 32])
def case(request, monkeypatch):
    monkeypatch.setattr(edges, "_PIECE", 20_000)  # so that the larger floors answer in pieces
    rng = np.random.default_rng(request.param)
    return random_floor(rng, request.param), scattered(rng, 300), rng


def test_sides_and_room_are_those_of_each_shape(case):
    floor, points, _ = case
    points = points.reshape(100, 3)
    toward, distance = floor.sides(points)
    for column, shape in enumerate(floor.obstacles, 4):
        way, far = plain_side(shape, points)
        assert np.abs(toward[..., column] - way).max() < 1e-6
        assert np.abs(distance[..., column] - far).max() < 1e-9
    assert (floor.room(points) == distance.min(axis=-1)).all()
    assert floor.room(points[7, 1]) == distance[7, 1].min()


@pytest.mark.parametrize("radius", [0, 0.2])
def test_a_ray_is_free_up_to_where_it_touches(case, radius):
    floor, points, rng = case
    points = points[plain_room(floor, points) > radius]
    ways = np.exp(2j * np.pi * rng.random(len(points)))
    steps = ways * floor.ray(points, ways, radius)
    assert floor.room(points + steps) == pytest.approx(radius, abs=1e-9)
    assert plain_room(floor, points + np.linspace(0, 1, 25)[:, None] * steps).min() > radius - 1e-9


@pytest.mark.parametrize("radius", [0, 0.2])
def test_rays_in_single_precision_agree_even_from_an_edge(case, radius):
    floor, points, rng = case
    points = floor.confine(points, radius)
    points = points[floor.room(points) > radius - 1e-9]
    forward, turns = np.exp(2j * np.pi * rng.random((2, len(points))))
    rough, exact = (
        floor.ray(points[:, None], fan(forward, turns[:9], single=single), radius)
        for single in (True, False)
    )
    assert rough == pytest.approx(exact, abs=1e-3)


def test_a_sight_line_is_blocked_if_it_crosses_any_outline(case):
    floor, points, _ = case
    floor = Floor(None, tuple(shape for shape in floor.obstacles if isinstance(shape, Polygon)))
    points = points[floor.room(points) > 0]
    first, second = points[:20, None], points[20:60]
    crossed = np.zeros((20, 40), bool)
    for outline in floor.outlines:
        for start, end in zip(outline, np.roll(outline, -1), strict=True):
            a, b = ((point - start) / (end - start) for point in (first, second))
            at = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
            crossed |= (a.imag * b.imag < 0) & (at > 0) & (at < 1)
    assert (floor.sees(first, second) == ~crossed).all()


def test_confining_pushes_out_of_each_shape_in_turn(case):
    floor, points, _ = case
    expected = 1.3 * points
    for _ in range(4):
        expected = floor.arena.confine(expected, 0.1)
        for shape in floor.obstacles:
            toward, distance = plain_side(shape, expected)
            expected = expected - toward * np.maximum(0.1 - distance, 0)
    assert floor.confine(1.3 * points, 0.1) == pytest.approx(expected, abs=1e-6)


def test_a_point_beside_a_straight_corner_is_inside():
    slab = Polygon(corners=(0j, 1 + 0j, 2 + 0j, 2 + 1j, 1j))
    assert Floor(None, (slab,)).room(np.array([1 + 0.1j, 1 - 0.1j])) == pytest.approx([-0.1, 0.1])
