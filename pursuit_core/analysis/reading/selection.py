"""Which topics are which robots, and the rules to judge them by."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Literal, NamedTuple

from pursuit_core.analysis.reading.robots import (
    command_topic_of,
    likely_robots,
    owner_of,
    rig_robots,
    topics_of,
    why_no_poses,
)
from pursuit_core.analysis.reading.robots import pose_topics as pose_topics
from pursuit_core.analysis.reading.sources import TF_PREFIX, Sources
from pursuit_core.analysis.wording import printable
from pursuit_core.bags.reader import Bag
from pursuit_core.errors import InputError, choices_hint
from pursuit_core.formats.cdr import TWIST_LAYOUTS
from pursuit_core.formats.schema import MAX_MAGNITUDE, read_settings, setting
from pursuit_core.poses.sources.axes import Units, Up
from pursuit_core.scenario import Evader, Scenario
from pursuit_core.scenario.definition import MAX_EVADERS, MAX_PURSUERS

HELP = {
    "pursuer": "a pursuer's pose topic or TF frame, as TOPIC or NAME=TOPIC; give one for each",
    "evader": "an evader's pose topic or TF frame, as TOPIC or NAME=TOPIC; give one for each",
    "cmd_vel": "a robot's command topic, as NAME=TOPIC; by default cmd_vel beside its pose",
    "speed": "a top speed in m/s, as NAME=SPEED, or SPEED for every robot not named",
    "capture_radius": "in metres",
    "scenario": "take the robots, speeds and rules from this scenario",
    "clock": "time poses by their header stamps or the recorder's log: auto, header or log",
    "game": "which game, from 1, in a bag that holds several",
    "frame": "the frame to judge in; poses that TF cannot bring there are taken to be in it",
    "up": "the axis of the poses that points up: z, y or -z",
    "units": "the poses' unit of length: m, cm or mm",
    "rig": "take the robots, and read their poses, as this rig file's tracker would",
}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which robots and which game to read from a bag. The fields are `pursuit analyze`'s options.

    Speeds are in m/s and `capture_radius` is in metres. 0 and "" mean not given, and our own bags
    need none.
    """

    pursuer: tuple[str, ...] = ()
    evader: tuple[str, ...] | str = ""
    cmd_vel: tuple[str, ...] = ()
    speed: tuple[str, ...] = ()
    capture_radius: float = setting(0.0, above=0, maximum=MAX_MAGNITUDE)
    scenario: str = ""
    clock: Literal["auto", "header", "log"] = "auto"
    game: int = setting(0, minimum=1)
    frame: str = ""
    up: Literal[Up, ""] = ""
    units: Literal[Units, ""] = ""
    rig: str = ""

    @property
    def evaders(self) -> tuple[str, ...]:
        """`evader`, whether it names none, one or several."""
        return tuple(filter(None, [self.evader] if isinstance(self.evader, str) else self.evader))

    def sources(self, bag: Bag) -> Sources:
        """The bag's poses, as these options describe them."""
        return Sources(bag, frame=self.frame, up=self.up, units=self.units, rig=self.rig)


class Role(NamedTuple):
    """A robot, and where the bag has its poses and commands."""

    name: str
    pose_topic: str
    command_topic: str | None = None
    is_evader: bool = False


def cast_roles(
    bag: Bag,
    scenario: Scenario | None,
    selection: Selection,
    *,
    sources: Sources | None = None,
    notes: list[str] | None = None,
) -> list[Role]:
    """The robots, with the evaders last if they are known. Any guess is added to `notes`."""
    sources, twists = sources or selection.sources(bag), topics_of(bag, TWIST_LAYOUTS)
    notes = [] if notes is None else notes
    guesses: dict[str, str] = {}
    if sources.tracking:
        found = rig_robots(bag, sources, [] if scenario or selection.pursuer else notes)
        poses = list(found.values())
    elif bag.table:
        found = {printable(name): topic for name, topic in bag.table.robots.items()}
        poses = list(found.values())
    else:
        words = [
            text.rpartition("=")[2] for text in (*(selection.evaders or [""]), *selection.pursuer)
        ]
        words += scenario.names if scenario and not selection.pursuer else ()
        found, poses, guesses = likely_robots(bag, sources, words[0], [*filter(None, words)])
    if not found:
        raise InputError(f"{bag.path}: has no poses to analyse: {why_no_poses(bag)}")
    names = {topic: name for name, topic in found.items()}

    def chosen(text: str, option: str) -> Role:
        name, _, topic = text.rpartition("=")
        topic = _resolve(found.get(topic, topic), poses, f"{bag.path}: {option}", "pose")
        own = topic.removeprefix(TF_PREFIX).strip("/")
        return Role(printable(name) or names.get(topic) or printable(own), topic)

    def expected(name: str, option: str) -> Role:
        if name not in found:
            raise InputError(
                f"{bag.path}: lacks the poses of {name}; if they are on another topic, give"
                f" {option} {name}=TOPIC. {choices_hint(name, map(printable, poses))}"
            )
        return Role(name, found[name])

    pursuers = [chosen(text, "--pursuer") for text in selection.pursuer]
    if selection.evaders:
        evaders = [chosen(text, "--evader") for text in selection.evaders]
    elif scenario:
        evaders = [expected(name, "--evader") for name in scenario.names[scenario.roles.evaders]]
    elif bag.table:
        evaders = [expected(printable(name), "--evader") for name in bag.table.evaders]
    else:
        evaders = [Role("evader", found["evader"])] if "evader" in found else []
    if scenario and not pursuers:
        pursuers = [expected(robot.name, "--pursuer") for robot in scenario.pursuers]
    elif not pursuers:
        owner = str if sources.tracking or bag.table else owner_of
        hunted = {owner(evader.pose_topic) for evader in evaders}
        if bag.table and len(bag.table.evaders) > 1:
            hunted |= {bag.table.robots[name] for name in bag.table.evaders}
        pursuers = [Role(*pair) for pair in found.items() if owner(pair[1]) not in hunted]
    roles = [*pursuers, *(evader._replace(is_evader=True) for evader in evaders)]
    _check_roles(roles, bag)
    if not selection.pursuer:
        notes += [guesses[role.pose_topic] for role in roles if role.pose_topic in guesses]
    commands = {role.name: command_topic_of(role.pose_topic, twists) for role in roles}
    commands |= {
        r.name: sources.driven[n]
        for r in roles
        if (n := names.get(r.pose_topic, "")) in sources.driven
    }
    for text in selection.cmd_vel:
        name, topic = _named(text, commands, "--cmd-vel")
        commands[name] = _resolve(topic, twists, f"{bag.path}: --cmd-vel", "Twist")
    return [
        role._replace(command_topic=commands[role.name]) if commands[role.name] in twists else role
        for role in roles
    ]


def stated_evaders(scenario: Scenario, names: Sequence[str]) -> dict[str, Evader]:
    """The scenario's evader that each of these robots stands for: by name, or else in order."""
    known = {evader.name: evader for evader in scenario.all_evaders}
    spare = cycle([e for e in scenario.all_evaders if e.name not in names] or scenario.all_evaders)
    return {name: known.get(name) or next(spare) for name in names}


def given_speeds(
    roles: list[Role], scenario: Scenario | None, selection: Selection
) -> dict[str, float]:
    """The top speeds that the options or the scenario state, by robot."""
    names, speeds = [role.name for role in roles], {}
    if scenario:
        speeds = {robot.name: robot.max_speed for robot in scenario.robots}
        fleeing = [role.name for role in roles if role.is_evader]
        speeds |= {name: own.max_speed for name, own in stated_evaders(scenario, fleeing).items()}
    for text in sorted(selection.speed, key=lambda text: "=" in text):
        name, number = _named(text, names, "--speed") if "=" in text else ("", text)
        speed = read_settings(float, number, "--speed")
        if not 1 / MAX_MAGNITUDE <= speed <= MAX_MAGNITUDE:
            raise InputError(f"--speed: must be from 1e-06 to {MAX_MAGNITUDE:g}, found {speed:g}")
        speeds |= dict.fromkeys([name] if name else names, speed)
    return speeds


def _resolve(topic: str, topics: list[str], where: str, kind: str) -> str:
    for spelling in (topic, f"/{topic}", TF_PREFIX + topic.lstrip("/")):
        if spelling in topics:
            return spelling
    hint = choices_hint(topic, map(printable, topics)) if topics else "the bag has none"
    raise InputError(f"{where}: '{topic}' is not a {kind} topic with messages; {hint}")


def _named(text: str, names: Collection[str], option: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if name not in names:
        raise InputError(f"{option}: write a robot's name before `=`; {choices_hint(name, names)}")
    return name, value


def _check_roles(roles: list[Role], bag: Bag) -> None:
    if (evaders := sum(role.is_evader for role in roles)) > MAX_EVADERS:
        raise InputError(f"{bag.path}: has more than {MAX_EVADERS} evaders; choose with --evader")
    if len(roles) > MAX_PURSUERS + max(evaders, 1):
        raise InputError(f"{bag.path}: has more than {MAX_PURSUERS} robots; choose with --pursuer")
    for kind, key in (("name", "name"), ("topic", "pose_topic")):
        value, count = Counter(getattr(role, key) for role in roles).most_common(1)[0]
        if count > 1:
            raise InputError(f"{bag.path}: two robots have the {kind} '{value}'; give each its own")
