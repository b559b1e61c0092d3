"""Turns a bag into a game: its frames, its rules and its outcome."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from pursuit_core import topics
from pursuit_core.analysis.judging import listed, quality, rules
from pursuit_core.analysis.judging.verdict import judged, screened, with_fates
from pursuit_core.analysis.metrics import motion
from pursuit_core.analysis.reading import origins
from pursuit_core.analysis.reading.intake import Intake
from pursuit_core.analysis.reading.samples import Samples
from pursuit_core.analysis.reading.selection import Role, Selection, cast_roles, given_speeds
from pursuit_core.analysis.reading.timeline import (
    Timeline,
    choose_clock,
    frame_times,
    has_stamps,
    resample,
)
from pursuit_core.analysis.reading.tracks import Refereed, read_setup, read_topics
from pursuit_core.analysis.wording import printable
from pursuit_core.arrays import Floats, Integers
from pursuit_core.bags.layout import OFFLINE_BACKEND, DamagedSetupError, Setup
from pursuit_core.bags.reader import Bag
from pursuit_core.errors import InputError
from pursuit_core.formats.files import user_path
from pursuit_core.formats.schema import read_settings
from pursuit_core.game.judge import Result
from pursuit_core.game.trajectory import Trajectory
from pursuit_core.model.drive import Command
from pursuit_core.scenario import Robot, Roles, Scenario

# Robots times frames. Four robots at 30 Hz reach it in 46 hours.
MAX_POSES = 20_000_000
MOST_FRAMES_DRAWN, MOST_POSES_DRAWN = 4000, 40_000
_NONE = np.zeros(0, dtype=np.int64)
_NO_COMMANDS = Samples(_NONE, _NONE, np.zeros(0, complex), np.zeros(0))


@dataclass(frozen=True, kw_only=True)
class RecordedGame:
    """A game as read from a bag, in metres, seconds and radians.

    `result` is None if the bag `lacks` what makes a game; the robots' own measures remain.

    `poses` and `commands` are the messages during play, by robot. The trajectory's command is
    NaN in a frame that had none. `wild` counts the poses that were left out, by robot, and
    `rejected` those that the referee refused during play, by topic. `own_scenario` is the one that
    the bag itself holds, whatever the options say.
    """

    path: Path
    label: str
    roles: list[Role]
    scenario: Scenario
    trajectory: Trajectory
    timeline: Timeline
    poses: list[Samples]
    commands: list[Samples]
    result: Result | None
    referee: Refereed
    setup: Setup | None
    lacks: list[str]
    notes: list[str]
    wild: dict[str, int] = field(default_factory=dict)
    rejected: dict[str, int] = field(default_factory=dict)
    own_scenario: Scenario | None = None

    def speeds(self, robot: int) -> tuple[Floats, Floats]:
        """Commanded and achieved speed in each frame, in m/s."""
        time, commands = self.trajectory.time, self.commands[robot]
        given, period = self.timeline.at_log(commands.log), self.scenario.time_step
        return (
            motion.commanded_speed(time, given, commands, period=period),
            motion.achieved_speed(time, self.trajectory.position[:, robot]),
        )

    def require_result(self, purpose: str) -> Result:
        """The result, or an InputError that says what `purpose` needs of the bag."""
        if self.result is None:
            raise InputError(f"{self.path}: {purpose} needs {'; and '.join(self.lacks)}")
        return self.result


def load_game(path: Path | str, selection: Selection | None = None, **options: Any) -> RecordedGame:
    """Reads the game in a bag, and judges it from its poses. Raises InputError if it holds none.

    Our own bags need nothing more. For others give `pursuit analyze`'s options, as keywords or as
    a `Selection`: `load_game("trial.bag", evader="hare", capture_radius=0.5, speed=1)`, in metres
    and m/s. Read the game's `notes` and `lacks` for what was assumed, left out or missing.
    """
    with Bag(user_path(path)) as bag:
        return read_game(bag, _with_options(selection or Selection(), options))


def _with_options(selection: Selection, options: dict[str, Any]) -> Selection:
    def words(key: str, value: Any) -> Any:
        if key == "evader" and isinstance(value, dict):
            key = "pursuer"  # which is read as a list
        if getattr(Selection, key, None) != ():
            return str(value) if isinstance(value, Path) else value
        if isinstance(value, dict):
            return [f"{name}={entry}" for name, entry in value.items()]
        return [*map(str, value)] if isinstance(value, list | tuple) else [str(value)]

    given = read_settings(Selection, {k: words(k, v) for k, v in options.items()}, "load_game")
    return replace(selection, **{key: getattr(given, key) for key in options})


def read_game(bag: Bag, selection: Selection) -> RecordedGame:
    """The game in an open bag."""
    try:
        setup = read_setup(bag)
    except DamagedSetupError:
        if not selection.scenario:
            raise
        setup = None
    sources = selection.sources(bag)
    if sources.tracking and sources.tracking.stamps == "arrival" and selection.clock == "auto":
        selection = replace(selection, clock="log")
    stated = rules.stated_scenario(setup, selection, str(bag.path))
    own = _own_scenario(setup) if selection.scenario else stated
    notes: list[str] = []
    roles = cast_roles(bag, stated, selection, sources=sources, notes=notes)
    speeds = given_speeds(roles, stated, selection)
    on_topics, told, games, damage = read_topics(bag, roles)
    radius = selection.capture_radius or (stated.capture_radius if stated else 0.0)
    ours = bool(setup or bag.table) and not selection.rig
    intake = Intake(sources, speeds, radius, ours=ours, walled=bool(stated and stated.floor))
    poses = intake.poses(roles, on_topics)
    del on_topics  # a long game's raw poses are most of the memory
    notes += damage + intake.notes
    referee = _choose_game(games, selection.game, bag.path, notes)
    if referee.result and (refereed := own or stated):
        referee.result = referee.result.with_leavers(referee.left, refereed)
    if bag.table:
        referee.players = {"backend": OFFLINE_BACKEND}
        referee.left = listed.taken_out(bag.table, roles, stated)
    lacks = _lacks(roles, stated, selection, never_began=bool(games) and referee.began is None)
    poses = _poses_of_game(poses, referee, stated, bag.path, intake.notes)
    lacks += intake.lacks
    if not sources.tracking:
        lacks += origins.origin_lacks(roles, list(poses.values()), selection.frame, notes)
    timeline = _timeline(poses, referee, selection, stated, notes)
    ordered = [timeline.in_order(track) for track in poses.values()]
    if referee.began is None:
        earliest = min(timeline.of(track)[0] for track in ordered)
        since = [timeline.of(track) - earliest for track in ordered]
        first = _span(since, roles, whole=bool(lacks))[0]
        origin = timeline.origin + round((earliest + first) * 1e9)
        timeline = _timeline(poses, referee, selection, stated, [], origin=origin)
    elif timeline.clock == "header":
        ordered = motion.arriving_together(ordered)

    def scenario_of(robots: list[Robot], period: float = 0.1) -> Scenario:
        return rules.played_scenario(
            stated, robots, selection, players=referee.players, period=period, evaders=_count(roles)
        )

    declared = [Robot(name=r.name, position=0j, max_speed=speeds.get(r.name, 0)) for r in roles]
    ordered, doubts = screened(scenario_of(declared), ordered, timeline, referee)
    known = [timeline.of(track) for track in ordered]
    frames = _frames(roles, ordered, timeline, referee, bag.path, whole=bool(lacks))
    if frames.time[0] > 0.5:
        notes.append(f"the recording misses the first {frames.time[0]:.1f} s of the game")
    robots = _robots(frames, speeds, [] if lacks else notes)
    period = float(np.median(np.diff(frames.time))) if len(frames.time) > 1 else 0.1
    scenario, result = scenario_of(robots, period), None
    if not (lacks or stated or selection.pursuer):
        lacks = origins.twin_lacks(roles, frames.position, scenario.capture_radius)
    if not lacks:
        same_rules = _keeps_rules(selection, own)
        verdict = judged(scenario, frames, known, referee, doubts, same_rules=same_rules)
        frames, result = frames_at(frames, slice(verdict.frames)), verdict.result
        frames = with_fates(frames, scenario, result) if result else frames
        lacks, notes = verdict.lacks, notes + verdict.notes
    if bag.table and result:
        notes += listed.doubts(bag.table, roles, stated, result.leavers(scenario))
    notes += doubts.notes(frames.time[-1])
    commands = [
        told.get(role.command_topic or "", _NO_COMMANDS).between(
            referee.began or 0, referee.ended or math.inf
        )
        for role in roles
    ]
    commands = [each[~timeline.paused(timeline.elapsed_at_log(each.log))] for each in commands]
    answers = [
        motion.answers(frames.time, *each) for each in zip(known, ordered, commands, strict=True)
    ]
    played = [
        track[slice(*np.searchsorted(time, [frames.time[0] - 1e-9, frames.time[-1] + 1e-9]))]
        for time, track in zip(known, ordered, strict=True)
    ]
    if referee.began is None:
        commands = [each[timeline.at_log(each.log) <= frames.time[-1]] for each in commands]
    return RecordedGame(
        path=bag.path,
        label=printable(bag.path.resolve().name),
        roles=roles,
        scenario=scenario,
        trajectory=replace(
            frames, command=Command(*map(np.column_stack, zip(*answers, strict=True)))
        ),
        timeline=timeline,
        poses=played,
        commands=commands,
        result=result,
        referee=referee,
        setup=setup,
        lacks=[printable(text) for text in lacks],
        notes=[printable(note) for note in bag.notes + sources.notes + notes],
        rejected={
            topics.absolute(topics.pose(name)): count
            for name, count in zip(stated.names if stated else (), referee.rejected, strict=False)
        },
        wild=doubts.counts(frames.time[-1]),
        own_scenario=own,
    )


def _count(roles: list[Role]) -> int:
    """Of the evaders. With none named, the last robot stands in for one."""
    return sum(role.is_evader for role in roles) or 1


def _keeps_rules(selection: Selection, own: Scenario | None) -> bool:
    """Whether the game is still the referee's. For a bag with none, --scenario only states it."""
    others = (selection.pursuer, selection.evaders, selection.capture_radius, selection.frame)
    rescaled = selection.rig or selection.up not in ("", "z") or selection.units not in ("", "m")
    return not (any(others) or rescaled or (selection.scenario and own))


def _own_scenario(setup: Setup | None) -> Scenario | None:
    try:
        return rules.stated_scenario(setup, Selection(), "")
    except InputError:  # which may be why the user gave another
        return None


def _choose_game(games: list[Refereed], number: int, path: Path, notes: list[str]) -> Refereed:
    # A game heard only by its outcome was over before the recording began.
    played = [game for game in games if game.began != game.ended and game.began is not None]
    played = played or [game for game in games if game.start][-1:] or games[-1:] or [Refereed()]
    if number > len(played):
        raise InputError(f"{path}: --game: the bag holds {len(played)}, so there is no {number}")
    if len(played) > 1 and not number:
        notes.append(f"this is the first of {len(played)} games in the bag; choose with --game")
    return played[max(0, number - 1)]


def _lacks(
    roles: list[Role], stated: Scenario | None, selection: Selection, *, never_began: bool
) -> list[str]:
    wanted = {
        "a game that started, which the referee's never did": never_began,
        "a second robot's poses": len(roles) < 2,
        "a robot that is not an evader": len(roles) > 1 and roles[0].is_evader,
        "a robot named as the evader (--evader TOPIC)": not roles[-1].is_evader,
        "a capture radius (--capture-radius METRES)": not (stated or selection.capture_radius),
    }
    return [text for text, missing in wanted.items() if missing]


def _poses_of_game(
    poses: dict[str, Samples],
    referee: Refereed,
    stated: Scenario | None,
    path: Path,
    notes: list[str],
) -> dict[str, Samples]:
    """Other games in the bag are left out, since a reset may have set the clock back."""
    if referee.began is not None:
        margin = 1e9 * (1 + 3 * (stated.time_step if stated else 0))
        margin += 1e9 * _delay(stated)
        span = referee.began - margin, (referee.ended or math.inf) + margin
        poses = {topic: track.between(*span) for topic, track in poses.items()}
    for topic, track in poses.items():
        if not len(track.log):
            why = "".join(f"; {note}" for note in notes if f" {topic} " in note)
            raise InputError(
                printable(f"{path}: lacks valid poses on {topic} during the game{why}")
            )
    return poses


def _timeline(
    poses: dict[str, Samples],
    referee: Refereed,
    selection: Selection,
    stated: Scenario | None,
    notes: list[str],
    *,
    origin: int | None = None,
) -> Timeline:
    clock: str = selection.clock
    if clock == "auto":
        # The referee went by the stamps, whatever they were.
        clock, reason = choose_clock(poses) if referee.began is None else ("header", "")
        notes += [f"times are the recorder's, because {reason}"] if reason else []
    elif clock == "header":
        for topic in (topic for topic, track in poses.items() if not has_stamps(track)):
            raise InputError(f"--clock: {printable(topic)} has no usable stamps; use --clock log")
    reference = max(poses.values(), key=lambda track: len(track.log))
    if referee.began is not None:
        origin = referee.start if clock == "header" else referee.began
    elif origin is None:
        origin = int((reference.stamp if clock == "header" else reference.log)[0])
    return Timeline(clock, origin, reference, delay=_delay(stated), pauses=referee.pauses)


def _delay(stated: Scenario | None) -> float:
    return max(stated.known_delay, stated.delay_steps * stated.time_step) if stated else 0.0


def _span(known: list[Floats], roles: list[Role], *, whole: bool) -> tuple[float, float]:
    """The seconds that can be judged, or with `whole` those in which any robot is seen."""
    if whole:
        return max(0.0, min(time[0] for time in known)), max(time[-1] for time in known)
    return quality.judged_span(known, Roles.of(len(roles) - _count(roles)))


def _frames(
    roles: list[Role],
    poses: list[Samples],
    timeline: Timeline,
    referee: Refereed,
    path: Path,
    *,
    whole: bool,
) -> Trajectory:
    known = [timeline.of(track) for track in poses]
    first, last = _span(known, roles, whole=whole)
    if first > last:
        other = "header" if timeline.clock == "log" else "log"
        raise InputError(
            f"{path}: lacks a moment at which the evader and a pursuer both have a pose;"
            f" try --clock {other}"
        )
    time = frame_times(known, first, last)
    if referee.result and not whole:
        # One frame past the referee's last, which may have been made of slightly older poses.
        spare = referee.result.outcome not in rules.BROKEN_OFF
        time = time[: np.searchsorted(time, referee.result.time - rules.SAME) + 1 + spare]
    if len(time) * len(roles) > MAX_POSES:
        raise InputError(f"{path}: is past the limit of {MAX_POSES} poses; choose with --pursuer")
    position, heading = zip(*map(resample, [time] * len(poses), known, poses), strict=True)
    return Trajectory(
        names=tuple(role.name for role in roles),
        time=time,
        position=np.column_stack(position),
        heading=np.column_stack(heading),
        evader_count=_count(roles),
    )


def _robots(frames: Trajectory, speeds: dict[str, float], notes: list[str]) -> list[Robot]:
    robots = []
    for name, path in zip(frames.names, frames.position.T, strict=True):
        speed = speeds.get(name) or rules.fastest_seen(frames.time, path)
        robots.append(Robot(name=name, position=complex(path[0]), max_speed=speed))
    if guessed := [f"{r.name} {r.max_speed:.3g}" for r in robots if r.name not in speeds]:
        notes.append(
            f"θ_G takes the fastest seen as top speed ({', '.join(guessed)} m/s); give --speed"
        )
    return robots


def frames_at(frames: Trajectory, index: slice | np.ndarray) -> Trajectory:
    """Some of the frames, without commands."""
    return Trajectory(
        names=frames.names,
        time=frames.time[index],
        position=frames.position[index],
        heading=frames.heading[index],
        evader_count=frames.evader_count,
        in_play=None if frames.in_play is None else frames.in_play[index],
    )


def drawn_frames(game: RecordedGame) -> Integers:
    """Evenly spaced frames, few enough that a long game's figures stay small."""
    frames, robots = game.trajectory.position.shape
    count = min(frames, MOST_FRAMES_DRAWN, max(200, MOST_POSES_DRAWN // robots))
    return np.linspace(0, frames - 1, count).round().astype(int)


def thinned(game: RecordedGame) -> Trajectory:
    """The game at its `drawn_frames`."""
    return frames_at(game.trajectory, drawn_frames(game))
