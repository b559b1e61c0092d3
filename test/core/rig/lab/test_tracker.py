"""A tracker's numbers, in each convention, come out as the robot's true pose in the arena."""

import cmath
import math
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pursuit_core.formats.schema import read_settings
from pursuit_core.poses.sources.rigid import compose
from pursuit_core.rig.lab.sections import TrackingSettings
from pursuit_core.rig.lab.tracker import Heard, Tracker, opens_step

PLACES = st.complex_numbers(max_magnitude=5, allow_subnormal=False)
ANGLES = st.floats(-math.pi, math.pi)


def tracker(robots=None, **section):
    robots = robots or {"p1": {"topic": "/a"}, "p2": {"topic": "/b"}}
    return Tracker(read_settings(TrackingSettings, section | {"robots": robots}, "rig"), robots)


def z_up(place, yaw, height=0.1):
    return (place.real, place.imag, height, 0, 0, math.sin(yaw / 2), math.cos(yaw / 2))


def y_up(place, yaw, height=0.1):
    """Seen from above with x to the right, z points down the page."""
    return (place.real, height, -place.imag, 0, math.sin(yaw / 2), 0, math.cos(yaw / 2))


def assert_at(source, place, yaw):
    fix = source.tracks["p1"].fix
    assert fix.position == pytest.approx(place, abs=1e-9)
    assert cmath.rect(1, fix.yaw) == pytest.approx(cmath.rect(1, yaw), abs=1e-9)


@given(PLACES, ANGLES, PLACES, ANGLES, PLACES, ANGLES, st.booleans(), st.booleans())
def test_any_origin_axis_unit_and_marker(place, yaw, centre, heading, offset, twist, y, mm):
    scale, reading = 1000 if mm else 1, y_up if y else z_up
    origin = reading(scale * centre, 0)
    robot = {"topic": "/a", "offset": [offset.real, offset.imag], "heading_offset": twist}
    source = tracker(
        {"p1": robot},
        origin=[origin[0], origin[2 if y else 1]],
        heading=heading,
        up="y" if y else "z",
        units="mm" if mm else "m",
    )
    marker = centre + (place + offset * cmath.rect(1, yaw)) * cmath.rect(1, heading)
    source.hear_pose("p1", "/world", reading(scale * marker, yaw + heading - twist), Heard(1, 0.0))
    assert_at(source, place, yaw)
    through_tf = compose(source.settings.alignment("p1").arena_pose(), z_up(place, 0))
    expected = reading(centre + place * cmath.rect(1, heading), 0)[:3]
    assert through_tf[:3] == pytest.approx(expected, abs=1e-6)


def test_odometry_is_placed_by_its_zero():
    zero = {"position": [1, 0.5], "heading": math.pi / 2}
    source = tracker({"p1": {"topic": "/odom", "frame": "odom", "zero": zero}}, origin=[7, 7])
    source.hear_pose("p1", "odom", z_up(0.3 + 0.1j, 0.2), Heard(1, 0.0))
    assert_at(source, 0.9 + 0.8j, math.pi / 2 + 0.2)


def test_a_wrong_frame_is_named_and_never_used():
    source = tracker()
    source.hear_pose("p1", "odom", z_up(0j, 0), Heard(1, 0.0))
    assert "/a gives p1 in frame 'odom', not 'world'" in source.frame_problem("p1", 0.1)
    assert not source.seen(0) and source.frame_problem("p1", 1.0) is None


@pytest.mark.parametrize(
    ("stamp", "numbers", "flaw"),
    [
        (2, (math.nan, 0, 0, 0, 0, 0, 1), "NaN"),
        (2, (0, 0, 0, 0, 0, 0, math.inf), "NaN"),
        (2, (1, *(0,) * 6), "zero quaternion"),
        (2, (0,) * 7, "hidden"),
        (2, (0, 0, 0, 1, 0, 0, 0), "hidden"),
        (2, y_up(1j, 1.5), "tracking.up"),
        (1, z_up(1j, 0), "stamp does not advance"),
    ],
)
def test_what_is_no_pose_leaves_the_robot_unseen(stamp, numbers, flaw):
    source = tracker()
    source.hear_pose("p1", "world", z_up(1 + 0j, 0), Heard(1, 0.0))
    source.hear_pose("p1", "world", numbers, Heard(stamp, 1.0))
    assert flaw in source.tracks["p1"].flaw and not source.seen(0.5)
    assert_at(source, 1, 0)


@pytest.mark.parametrize(
    ("up", "reading", "second", "complaint"),
    [
        ("z", y_up, 1 + 1j, "set tracking.up to y"),
        ("y", z_up, 1 + 1j, "set tracking.up to z"),
        ("z", z_up, 1 + 0j, None),
        ("y", y_up, 1 + 1j, None),
    ],
)
def test_the_layout_shows_a_wrong_axis(up, reading, second, complaint):
    source = tracker(up=up)
    source.hear_pose("p1", "world", reading(0j, 0), Heard(1, 0.0))
    source.hear_pose("p2", "world", reading(second, 0, height=0.25), Heard(1, 0.0))
    problem = source.axis_problem(0)
    assert complaint in problem if complaint else problem is None


def test_tf_is_followed_up_and_down_at_the_pace_of_the_nearest_link():
    source = tracker({"p1": {"tf": "base"}})
    source.hear_transform("map", "world", z_up(1 + 0j, 0), None)
    source.hear_transform("odom", "base", z_up(0.5 + 0j, 0), Heard(5, 0.0))
    assert "no moving link from 'world' to p1's frame 'base'" in source.frame_problem("p1", 0)
    source.hear_transform("map", "odom", z_up(2j, math.pi / 2), Heard(99, 0.0))
    assert not source.seen(0) and source.frame_problem("p1", 0) is None
    source.hear_transform("odom", "base", z_up(0.5 + 0j, 0), Heard(6, 0.1))
    assert_at(source, -1 + 2.5j, math.pi / 2)
    assert source.tracks["p1"].fix.stamp == 6
    source.hear_transform("odom", "base", z_up(0.6 + 0j, 0), Heard(7, 3.0))
    assert not source.seen(1.0), "the localiser has died, and odometry alone is not the pose"


def test_a_frame_that_also_hangs_on_odometry_is_taken_from_the_tracker():
    source = tracker({"p1": {"tf": "base"}})
    for stamp in (1, 3):
        source.hear_transform("world", "base", z_up(1j, 1), Heard(stamp, 0.0))
        source.hear_transform("odom", "base", z_up(0j, 0), Heard(stamp + 1, 0.0))
    assert_at(source, 1j, 1)


@pytest.mark.parametrize(("rate", "kept"), [(10, 10), (30, 30), (100, 30), (120, 30), (360, 30)])
def test_a_fast_tracker_is_thinned_and_a_slow_one_loses_nothing(rate, kept):
    jitter = Random(0).uniform
    stamps = [round(1e9 * (n + jitter(-0.15, 0.15)) / rate) for n in range(10 * rate + 1)]
    passed = sum(opens_step(new, old, 1 / 30) for old, new in pairwise(stamps))
    assert passed == pytest.approx(10 * kept, abs=1)


@pytest.mark.parametrize("behind", [0, 7.5, -18000])
def test_another_clock_is_brought_onto_ours_but_lateness_and_spacing_stay(behind):
    source, jitter, ages = tracker(), Random(0).expovariate, []
    for count in range(300):
        source.playing = count >= 200
        sent = 1e6 + count / 100
        transit = 0.002 + jitter(100) + (0.5 if count > 220 else 0)
        stamp = round(1e9 * (sent - behind - 2.0))
        source.hear_pose("p1", "world", z_up(0j, 0), Heard(stamp, sent, transit + behind))
        ages.append(sent - source.tracks["p1"].fix.stamp / 1e9)
    assert ages[-1] == pytest.approx(2.0, abs=0.05)
    assert ages[100:] == pytest.approx([ages[-1]] * 200, abs=1e-6)


def stream(source, places, height=lambda: 0.1):
    """Sends p1 to each place in turn at 50 Hz, and says whether the last pose counted."""
    track = source.tracks["p1"]
    for place in places:
        count = track.poses + track.unusable + 1
        source.hear_pose("p1", "world", z_up(place, 0, height()), Heard(count, count / 50))
    return not track.flaw


def trembling(count=40):
    gauss = Random(0).gauss
    return [1 + complex(gauss(0, 3e-4), gauss(0, 3e-4)) for _ in range(count)]


@pytest.mark.parametrize(
    ("places", "seen"),
    [
        ([*trembling(), trembling()[-1]], False),
        ([*trembling(), *[1] * 30, 1.001], True),
        ([1 + k / 100 for k in range(40)] + [2] * 100, True),  # a simulator stops dead
        ([complex(round(p.real, 3), round(p.imag, 3)) for p in trembling(400)] + [1] * 30, True),
        ([1] * 30 + trembling() + [1] * 30, True),  # a simulated robot dithers, and stands again
    ],
)
def test_only_a_tracker_that_trembles_is_doubted_for_a_repeat(places, seen):
    assert stream(tracker(), places) == seen
    assert stream(tracker(repeats="seen"), places)


def test_a_tracker_that_trembles_never_reads_exactly_zero():
    source = tracker()
    assert stream(source, [0j], lambda: 0) and stream(source, trembling())
    assert not stream(source, [0j], lambda: 0)


def test_a_tie_is_refused_and_a_hidden_body_never_falls_back_on_odometry():
    tied, source = tracker({"p1": {"tf": "base"}}), tracker({"p1": {"tf": "base"}})
    tied.hear_transform("markers", "base", z_up(0j, 0), None)
    for each, body in ((tied, "markers"), (source, "base")):
        each.hear_transform("world", body, z_up(1j, 0), Heard(1, 0.0))
        each.hear_transform("world", "odom", z_up(0j, 0), None)
        each.hear_transform("odom", "base", z_up(2j, 0), Heard(2, 5.0))
        assert not each.seen(1.0)
    problem = tied.frame_problem("p1", 5.0)
    assert "world → markers → base" in problem and "world → odom → base" in problem
    assert source.frame_problem("p1", 5.0) is None


def test_two_robots_on_one_frame_are_named():
    source = tracker({"p1": {"tf": "base"}})
    for count in range(60):
        place = count / 1000 + count % 2 * 1j
        source.hear_transform("world", "base", z_up(place, 0), Heard(count + 1, count / 50))
    assert "two robots share TF frame base" in source.frame_problem("p1", 1.2)


@pytest.mark.parametrize(("frame", "turn"), [("cam", (1, 0, 0, 0)), ("cam_optical", (0, 0, 0, 1))])
def test_a_ceiling_camera_s_axis_is_named(frame, turn):
    for up in ("z", "-z"):
        source = tracker(frame=frame, up=up)
        source.hear_pose("p1", frame, (0.3, 0.4, 2.4, *turn), Heard(1, 0.0))
        assert ("set tracking.up to -z" in (source.axis_problem(0) or "")) == (up == "z")
    assert_at(source, 0.3 - 0.4j, 0)


@pytest.mark.parametrize(("body", "place"), [("01", 2j), ("1", 1j), (1, 1j)])
def test_a_body_is_named_as_it_is_written(body, place):
    source = tracker({"p1": {"topic": "/bodies", "body": body}})
    source.hear_bodies("/bodies", "world", {"1": z_up(1j, 0), "01": z_up(2j, 0)}, Heard(1, 0.0))
    assert_at(source, place, 0)


def test_a_body_that_is_not_listed_is_told_what_is():
    source = tracker({"p1": {"topic": "/bodies", "body": "tb1"}})
    source.hear_bodies("/bodies", "world", {"1": z_up(1j, 0), "2": z_up(2j, 0)}, Heard(1, 0.0))
    assert source.tracks["p1"].flaw.endswith("lists only: 1, 2") and not source.seen(0)
