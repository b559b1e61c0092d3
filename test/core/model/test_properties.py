"""Seeded properties of the geometry, the potentials and every law."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pursuit_core import Team
from pursuit_core.arrays import cross, dot
from pursuit_core.game.control import PursuerControl
from pursuit_core.game.world import Poses, World
from pursuit_core.guarantees import theorem_2 as guarantee
from pursuit_core.laws import LAWS
from pursuit_core.laws.paper import hunting_factor
from pursuit_core.model import geometry
from pursuit_core.model.drive import Command, swung
from pursuit_core.model.ring import Ring, potential, potential_gradient
from pursuit_core.scenario import load_scenario, parse_scenario

generators = st.integers(0, 2**32).map(np.random.default_rng)
team_sizes = st.integers(1, 9)


def points(rng, count):
    return rng.uniform(-20, 20, count) + 1j * rng.uniform(-20, 20, count)


def game_of(law, speeds):
    team = [{"name": f"p{i}", "position": [0, 0], "max_speed": v} for i, v in enumerate(speeds)]
    evader_entry = {"position": [0, 0], "max_speed": 1}
    document = {"law": law, "capture_radius": 1, "evader": evader_entry, "pursuers": team}
    return parse_scenario(document, "test")


def velocities(law, pursuers, evader, speeds):
    position = np.append(pursuers, evader).astype(complex)
    poses, polygon = Poses(position, np.ones_like(position)), np.zeros((len(speeds), 0), int)
    return PursuerControl(game_of(law, speeds)).team_command(0, poses, polygon).linear


@given(generators, st.sampled_from([0.3, 0.9, 1.4]))
def test_both_reach_the_apollonius_circle_together(rng, ratio):
    pursuer, evader = points(rng, 2)
    centre, radius = geometry.apollonius_circle(pursuer, evader, ratio)
    meeting = centre + radius * np.exp(1j * rng.uniform(0, math.tau))
    assert abs(meeting - pursuer) == pytest.approx(ratio * abs(meeting - evader))
    if ratio < 1:
        assert 2 * math.asin(radius / abs(centre - evader)) == pytest.approx(
            geometry.occupied_angle(ratio)
        )


@given(generators, team_sizes)
def test_group_angle_is_the_share_of_directions_covered(rng, count):
    offsets, angle = points(rng, count), geometry.occupied_angle(rng.uniform(0.1, 0.99))
    directions = np.exp(1j * np.linspace(0, math.tau, 20_000))[:, None]
    covered = (np.abs(np.angle(directions / offsets)) <= angle / 2).any(axis=1).mean()
    assert geometry.success_rate(offsets, np.full(count, angle)) == pytest.approx(covered, abs=1e-3)


@given(generators, st.sampled_from([(3.5, 5.7), (3.0, 0.5)]), st.floats(0.01, 0.95))
def test_gradients_match_finite_differences(rng, band, depth):
    onset, pole = band
    offset = (onset + depth * (pole - onset)) * np.exp(1j * rng.uniform(0, math.tau))
    x, y = (
        (potential(abs(offset + h), *band) - potential(abs(offset - h), *band)) / 2e-7
        for h in (1e-7, 1e-7j)
    )
    assert potential_gradient(offset, *band) == pytest.approx(x + 1j * y, rel=1e-5)


@pytest.mark.parametrize(
    ("distance", "pull"), [(1e-9, -1), (0.5, -1), (2, -1), (3.2, 0), (5, 1), (5.7, 1), (50, 1)]
)
def test_the_potentials_keep_restoring_past_their_poles(distance, pull):
    other = np.array([distance + 0j])
    force = load_scenario("paper-ring").ring.force(np.complex128(0), other, other)
    assert np.isfinite(force)
    assert np.sign(force.real) == pull


@pytest.mark.parametrize("law", LAWS)
@given(rng=generators, count=team_sizes)
def test_laws_ignore_origin_rotation_handedness_and_numbering(law, rng, count):
    pursuers, (evader, shift) = points(rng, count), points(rng, 2)
    speeds, turn = rng.uniform(0.5, 0.99, count), np.exp(1j * rng.uniform(0, math.tau))
    order, plain = rng.permutation(count), velocities(law, pursuers, evader, speeds)
    moved = velocities(law, pursuers * turn + shift, evader * turn + shift, speeds)
    assert moved == pytest.approx(plain * turn, abs=1e-6)
    renumbered = velocities(law, pursuers[order], evader, speeds[order])
    assert renumbered == pytest.approx(plain[order], abs=1e-6)
    # The printed δ tells the next neighbour from the previous one unless their speeds are equal.
    equal = [speeds[0]] * count
    mirrored = velocities(law, pursuers.conj(), evader.conj(), equal)
    assert mirrored.conj() == pytest.approx(velocities(law, pursuers, evader, equal), abs=1e-6)


@given(generators, team_sizes)
def test_the_papers_law_runs_at_top_speed_and_always_closes_in(rng, count):
    pursuers, speeds = points(rng, count), rng.uniform(0.3, 1.5, count)
    velocity = velocities("paper", pursuers, 0, speeds)
    assert np.abs(velocity) == pytest.approx(speeds)
    assert (dot(velocity, pursuers) < 0).all()


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("pursuers", [[5], [5, 5], [5, 9, 12], [0, 0, 0], [0, 3j, -4], [-5, -7]])
@pytest.mark.parametrize("speed", [0.8, 1.0, 2.0])
def test_degenerate_teams_get_finite_commands(law, pursuers, speed):
    velocity = velocities(law, np.array(pursuers), 0, [speed] * len(pursuers))
    assert (np.abs(velocity) <= speed + 1e-12).all()


def test_a_lone_pursuer_heads_straight_and_equal_bearings_part():
    assert velocities("paper", np.array([3 + 4j]), 0, [0.5]) == pytest.approx([-0.3 - 0.4j])
    first, second = velocities("paper", np.array([5, 9]), 0, [0.9, 0.9])
    assert first.imag < 0 < second.imag


def test_the_hunting_factor_peaks_at_equal_ranges():
    assert hunting_factor(7.0, 14.0) == pytest.approx(1)
    assert hunting_factor(0.0, 0.0) == 0


@given(generators)
def test_entry_fraction_is_the_first_moment_inside(rng):
    before, after = points(rng, 2)
    shares = np.linspace(0, 1, 10_001)
    inside = np.abs(before + shares * (after - before)) <= 8
    expected = shares[inside.argmax()] if inside.any() else math.inf
    assert geometry.entry_fraction(before, after, 8.0) == pytest.approx(expected, abs=2e-4)


@given(generators)
def test_wheels_keep_to_their_speed_and_acceleration(rng):
    world, wheels = World(load_scenario("lab")), np.zeros((2, 4))
    for _ in range(30):
        world.advance(Command(points(rng, 4), rng.uniform(-50, 50, 4)), 0.05)
        turn = world.motion.angular * 0.035
        previous, wheels = wheels, world.motion.linear.real + np.array([-turn, turn])
        assert (np.abs(wheels) <= world.scenario.speeds + 1e-12).all()
        assert np.abs(wheels - previous).max() <= 0.05 + 1e-12
        assert not world.motion.linear.imag.any()


def test_wheeled_robots_slow_to_turn_and_reverse():
    drive = load_scenario("lab").drive
    ahead, aside, behind = drive.steer(np.array([0.2, 0.2j, -0.2]), np.ones(3), 0.2).linear
    assert (ahead, aside, behind) == pytest.approx((0.2, 0, -0.2))


def test_team_size_bounds():
    assert [guarantee.pursuers_to_encircle(r) for r in (0.9, 0.8, 0.5, 1, 2)] == [3, 4, 7, 3, 1]
    assert guarantee.pursuers_for_ring(10, 3.1, 0.95) == 11
    assert guarantee.pursuers_for_ring(1, 3.1, 0.95) == 3


@settings(max_examples=15)
@given(generators, st.integers(3, 8))
def test_theorem_1_the_laws_sideways_part_evens_out_the_coverage_angles(rng, count):
    speeds, offsets = rng.uniform(0.88, 0.99, count), np.exp(1j * rng.uniform(0, math.tau, count))
    team = Team(game_of("paper", speeds))
    for _ in range(400):
        sideways = cross(offsets, team.velocities(0, offsets, 0j))
        offsets = offsets * np.exp(1j * sideways)
    occupied = geometry.occupied_angle(speeds)
    coverage = geometry.coverage_angles(geometry.bearing_order(offsets), occupied)
    assert coverage == pytest.approx((math.tau - occupied.sum()) / count, abs=1e-4)
    assert geometry.group_angle(offsets, occupied) == math.tau


def test_a_zero_sum_before_rescaling_stands_still():
    # The boost is lost in rounding, so the push cancels the velocity exactly.
    ring = Ring(min_distance=1, repel_distance=2, attract_distance=3, max_edge=4, boost=1e-20)
    assert ring.correct(np.complex128(-2), np.complex128(5), 3.0) == 0
    assert ring.correct(np.complex128(-2), np.complex128(5j), 3.0) == pytest.approx(
        3 * (-1 + 1j) / 2**0.5
    )


def test_the_quick_angles_are_the_librarys():
    rng = np.random.default_rng(0)
    offsets = rng.normal(size=(2000, 2)) * 10.0 ** rng.integers(-12, 12, (2000, 2))
    offsets = np.append(offsets.view(complex), [0, 1, 1j, -1, -1j, complex(-1, -0.0), -0j])
    assert geometry.bearings(offsets) == pytest.approx(np.angle(offsets + 0j), abs=1e-15)
    angles = np.append(rng.uniform(-20, 20, 2000), [0, np.pi, -np.pi])
    assert swung(1j, angles) == pytest.approx(1j * np.exp(1j * angles), abs=1e-15)
