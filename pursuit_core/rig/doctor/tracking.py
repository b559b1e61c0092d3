"""Checks a lab's own tracker."""

import math
import time
from collections.abc import Iterator, Sequence

from pursuit_core.poses.placement import placement_problems
from pursuit_core.rig.doctor.lab import Lab
from pursuit_core.rig.lab.clocks import OTHER_CLOCK
from pursuit_core.rig.lab.tracker import Tracker
from pursuit_core.rig.radio.checks import Finding
from pursuit_core.scenario import Scenario

_MEASURING_TIME = 1.0  # s
_LEAST_RATE = 5.0  # poses/s; below it the gate brakes between one command and the next
_LATE = 0.25  # s


def check_tracking(lab: Lab, tracker: Tracker, scenario: Scenario | None) -> Iterator[Finding]:
    """Whether each robot's poses come, often enough, and from inside the arena."""
    before = {name: (track.poses, track.unusable) for name, track in tracker.tracks.items()}
    start = time.monotonic()
    lab.listen(_MEASURING_TIME)
    seen = tracker.seen(start)
    for name, track in tracker.tracks.items():
        check, robot = f"tracking {name}", tracker.settings.robots[name]
        poses, unusable = track.poses - before[name][0], track.unusable - before[name][1]
        if problem := lab.tracking_problem(name):
            yield Finding(check, "fail", problem)
        elif name not in seen:
            why = track.flaw or "no pose comes; put the robot where the tracker sees it"
            yield Finding(check, "fail", f"{robot.source}: {why}")
        else:
            status, advice = _judge_rate(poses / _MEASURING_TIME, scenario)
            if not advice and (advice := _doubt(tracker, name, start, unusable)):
                status = "warn"
            place, yaw = seen[name].position, math.degrees(seen[name].yaw)
            summary = (
                f"{poses / _MEASURING_TIME:.0f} poses/s,"
                f" at ({place.real:.2f}, {place.imag:.2f}) m, facing {yaw:.0f}°"
            )
            summary += f", by {track.route}" if track.route else ""
            yield Finding(check, status, f"{summary}; {advice}" if advice else summary)
    if problem := tracker.axis_problem(start):
        yield Finding("placement", "fail", problem)
    elif scenario:
        for problem in placement_problems(scenario, {n: fix.position for n, fix in seen.items()}):
            yield Finding(
                "placement", "fail", f"{problem} (see tracking.origin and tracking.units)"
            )
    else:
        yield Finding("placement", "warn", "not checked; name a scenario, which gives the arena")
    if tracker.settings.stamps == "tracker":
        yield from _check_stamps(tracker, list(seen))


def _doubt(tracker: Tracker, name: str, since: float, unusable: int) -> str:
    """Why poses that come often enough may still not be true measurements."""
    if unusable:
        return f"{unusable} more were repeats or unusable; check its markers"
    if tracker.settings.robots[name].zero:
        return "odometry drifts, so captures are only as true as it is"
    track = tracker.tracks[name]
    other = track.route and track.route.by_odometry and tracker.graph.detour(track.route)
    if other and not other.by_odometry:
        return f"that is odometry; to go by {other}, name a frame that only it leads to"
    if track.freeze.changed_at < since and any(t.freeze.trembles for t in tracker.tracks.values()):
        return "its pose never changes, while the others tremble; is it hidden?"
    return ""


def _judge_rate(rate: float, scenario: Scenario | None) -> tuple[str, str]:
    if rate < _LEAST_RATE:
        return "fail", f"a game needs {_LEAST_RATE:g} or more; raise the tracker's rate"
    if scenario and rate < 0.8 / scenario.time_step:
        return "warn", f"the scenario expects {1 / scenario.time_step:.0f}; raise its time_step"
    return "ok", ""


def _check_stamps(tracker: Tracker, names: Sequence[str]) -> Iterator[Finding]:
    """A game's clock is its poses' stamps, so all robots must share one."""
    epoch = time.time() - time.monotonic()
    ages = {
        name: epoch + track.seen_at - track.fix.stamp / 1e9
        for name in names
        if (track := tracker.tracks[name]).fix and track.fix.stamp
    }
    if not ages:
        return
    oldest, newest = max(ages, key=ages.__getitem__), min(ages, key=ages.__getitem__)
    advice = "synchronise the clocks, or set tracking.stamps to arrival"
    if (gap := ages[oldest] - ages[newest]) > _LATE:
        yield Finding("stamps", "fail", f"{oldest}'s are {gap:.2f} s behind {newest}'s; {advice}")
    elif _LATE < ages[oldest] < OTHER_CLOCK:
        found = f"the poses are {ages[oldest]:.1f} s old when they arrive, which may block a game"
        yield Finding("stamps", "warn", f"{found}; if the tracker is not that slow, {advice}")
