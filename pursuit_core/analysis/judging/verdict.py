"""A recorded game's outcome, from those of its poses that can be believed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pursuit_core.analysis.judging import quality, rules
from pursuit_core.analysis.reading.samples import Samples
from pursuit_core.analysis.reading.timeline import Timeline
from pursuit_core.analysis.reading.tracks import Refereed
from pursuit_core.arrays import Floats
from pursuit_core.game.judge import Result
from pursuit_core.game.trajectory import Trajectory
from pursuit_core.poses.pose_filter import PoseFilter
from pursuit_core.poses.steps import StepRule
from pursuit_core.scenario import Scenario

# Poses that are steadily faster than the stated top speed are believed up to this many times it.
_MOST_OVERSPEED = 3.0
# The referee and the poses tell of the same event if they agree to this many seconds.
_SAME_MOMENT = 0.5


@dataclass
class Doubts:
    """By robot, in seconds of play: the poses left out, and the jumps that never came back."""

    wild: dict[str, Floats] = field(default_factory=dict)
    frozen: dict[str, Floats] = field(default_factory=dict)
    jumps: dict[str, list[tuple[float, float]]] = field(default_factory=dict)

    def counts(self, end: float) -> dict[str, int]:
        """The wild poses of a game that ended then."""
        return {name: len(times) for name, times in self._until(end).items()}

    def notes(self, end: float) -> list[str]:
        """What a reader must know of a game that ended then."""
        wild = [
            f"left out {len(times)} wild pose{'s' * (len(times) > 1)} of {name}, too far from the"
            f" others for its speed, from {times[0]:.2f} s"
            for name, times in self._until(end).items()
            if len(times)
        ]
        frozen = [
            f"{name} is taken to be hidden from {times[0]:.2f} s, since its pose stands still and"
            " then leaps to where it could have driven"
            for name, times in self.frozen.items()
            if len(times) and times[0] < end
        ]
        jumps = [
            f"{name} jumps at {spans[0][1]:.2f} s, further than it can move, and does not come back"
            for name, spans in self.jumps.items()
            if spans and spans[0][0] < end
        ]
        return wild + frozen + jumps

    def _until(self, end: float) -> dict[str, Floats]:
        return {name: times[times <= end + _SAME_MOMENT] for name, times in self.wild.items()}


class Judged(NamedTuple):
    """How many frames the game has, and its result or what the poses lack for one."""

    frames: int
    result: Result | None
    notes: list[str]
    lacks: list[str]


def screened(
    scenario: Scenario, poses: Sequence[Samples], timeline: Timeline, referee: Refereed
) -> tuple[list[Samples], Doubts]:
    """The poses but for wild or frozen ones and those of pauses. A top speed of 0 is unknown."""
    kept, doubts = [], Doubts()
    end = referee.result.time + _SAME_MOMENT if referee.result else math.inf
    for index, (name, track) in enumerate(zip(scenario.names, poses, strict=True)):
        elapsed = timeline.elapsed(track)
        time, out = timeline.played(elapsed), timeline.paused(elapsed)
        # Before and after play, a reset or a hand may move a robot.
        play = slice(max(0, int(np.searchsorted(time, 0)) - 1), np.searchsorted(time, end))
        if scenario.capture_radius and len(time[play]):
            rule = StepRule.of(scenario, index)
            seen = quality.steady_speed(elapsed[play], track.vector[play])
            speed = np.clip(seen, rule.speed, _MOST_OVERSPEED * rule.speed or math.inf)
            rule = replace(rule, speed=float(speed))
            new_filter = partial(PoseFilter, scenario, index, quality.LONGEST_EXCURSION, rule)
            wild, frozen, jumps = quality.screen(
                elapsed[play], track.vector[play], rule, new_filter
            )
            doubts.frozen[name] = time[play][frozen]
            doubts.wild[name] = time[play][wild & (time[play] >= 0)]
            doubts.jumps[name] = [tuple(timeline.played(np.array(span))) for span in jumps]
            out[play] |= wild | frozen
        kept.append(track if out.all() else track[~out])
    return kept, doubts


def judged(
    scenario: Scenario,
    frames: Trajectory,
    known: Sequence[Floats],
    referee: Refereed,
    doubts: Doubts,
    *,
    same_rules: bool,
) -> Judged:
    """The poses decide. The referee's word counts for what they cannot show, such as a fault.

    `known` has the times of each robot's poses.
    """
    time, word, notes = frames.time, referee.result, []
    count, result = len(time), Result("stopped", float(time[-1]), cause="the recording ends")
    seen = np.column_stack([(time >= own[0]) & (time <= own[-1]) for own in known])
    out = referee.taken_out
    frame, standing = rules.follow_poses(scenario, time, frames.position, seen, out)
    causes = {name: own.cause for name, own in out.items() if own.cause}
    verdict = None if frame is None else (frame, standing.result(scenario, causes))
    latest = max(known[frames.roles.evaders], key=lambda own: own[-1])
    if verdict and word and same_rules and word.outcome in rules.BROKEN_OFF:
        # The referee saw the same poses, and also how well they fitted the commands.
        result, notes = word, [f"the referee did not confirm what the poses show: {verdict[1]}"]
    elif verdict:
        count, result = verdict[0] + 1, verdict[1]
        if word and not _agree(word, result, in_time=same_rules):
            notes.append(f"the referee said otherwise: {word}")
    elif word and not any(referee.rejected) and _rests_on_wild_pose(word, scenario, doubts):
        # A referee that rejected poses has not been fooled by them.
        result = replace(result, cause="the referee's capture rests on a wild pose")
    elif word and word.outcome in rules.BROKEN_OFF:
        result = word
    elif word and same_rules:
        result, notes = word, ["the outcome is the referee's; the recorded poses do not show it"]
    elif max(own[-1] for own in known) > latest[-1] + quality.patience(latest):
        result = replace(result, cause=f"the poses of {_evaders(frames)} end")
    elif latest[-1] > time[-1] + quality.patience(latest):
        result = replace(result, cause="the pursuers' poses end")
    if not verdict and result is not word:
        result = standing.detailed(result, scenario, causes)
    notes += quality.sight_notes(frames.names, known, (time[0], time[count - 1]))
    if referee.began is None:
        notes += _unjudged(frames, known, decided=bool(verdict))
    for pair, moment in _captures(result, scenario):
        for name in pair:
            lack = f"poses that show the capture at {moment:.2f} s"
            if any(first <= moment <= last for first, last in doubts.jumps.get(name, ())):
                return Judged(len(time), None, notes, [f"{lack}, which is a jump of {name}"])
            if not word and _guessed(frames, known, name, pair, moment, scenario.capture_radius):
                return Judged(len(time), None, notes, [f"{lack}, when {name} is out of sight"])
    return Judged(count, result, notes, [])


def with_fates(frames: Trajectory, scenario: Scenario, result: Result) -> Trajectory:
    """The frames, with who was in play in each."""
    left = result.leavers(scenario)
    if not (scenario.wider_keys or result.out):
        return frames
    until = np.array([left[name].time if name in left else np.inf for name in frames.names])
    return replace(frames, in_play=frames.time[:, None] < until - rules.SAME)


def _captures(result: Result, scenario: Scenario) -> list[tuple[tuple[str, str], float]]:
    """The captor and the evader of each, and its time."""
    left = result.leavers(scenario).items()
    return [((own.captured_by, name), own.time) for name, own in left if own.captured_by]


def _evaders(frames: Trajectory) -> str:
    return frames.names[-1] if frames.evader_count == 1 else "the evaders"


def _guessed(
    frames: Trajectory,
    known: Sequence[Floats],
    name: str,
    pair: tuple[str, str],
    moment: float,
    radius: float,
) -> bool:
    """Whether a capture lies in a gap of that robot's poses, after which the `pair` are apart."""
    own = known[frames.names.index(name)]
    after = int(np.searchsorted(own, moment))
    if not 0 < after < len(own) or own[after] - own[after - 1] <= quality.patience(own):
        return False
    captor, evader = (frames.position[:, frames.names.index(each)] for each in pair)
    return bool(abs(np.interp(own[after], frames.time, captor - evader)) > radius)


def _agree(word: Result, result: Result, *, in_time: bool) -> bool:
    same = (word.outcome, word.captured_by) == (result.outcome, result.captured_by)
    said, shown = word.evaders | word.out, result.evaders | result.out
    if in_time and not all(
        name in said and name in shown and _agree(said[name], shown[name], in_time=True)
        for name in said | shown
    ):
        return False
    return same and (not in_time or abs(word.time - result.time) <= _SAME_MOMENT)


def _rests_on_wild_pose(word: Result, scenario: Scenario, doubts: Doubts) -> bool:
    return any(
        (np.abs(doubts.wild[name] - moment) <= _SAME_MOMENT).any()
        for pair, moment in _captures(word, scenario)
        for name in pair
        if name in doubts.wild
    )


def _unjudged(frames: Trajectory, known: Sequence[Floats], *, decided: bool) -> list[str]:
    """Notes on the ends of a recording that lack one side."""
    patience, notes = max(map(quality.patience, known)), []
    early = frames.time[0] - min(time[0] for time in known)
    late = max(time[-1] for time in known) - frames.time[-1]
    if early > patience:
        first = min(time[0] for time in known[frames.roles.evaders])
        who = _evaders(frames) if first > -patience else "any pursuer"
        notes.append(f"time counts from the first pose of {who}, {early:.2f} s into the recording")
    if late > patience and not decided:
        notes.append(f"the recording runs on for {late:.2f} s that cannot be judged")
    return notes
