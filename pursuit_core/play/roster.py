"""The referee's list of the nodes in a game, and what each last said of itself."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Protocol

from pursuit_core.play.problems import Kind, Problem, Severity
from pursuit_core.play.watchdog import Watchdog

# A node that awaits either of these brakes real robots.
LATE_WORD, EXIT = "the referee's word", "a node's exit"


class Status(Protocol):
    """A node's heartbeat, as in NodeStatus.msg."""

    name: str
    instance: str
    scenario: str
    game: int
    problems: Sequence[str]
    awaiting: Sequence[str]
    details: Sequence[Any]


class Roster:
    """`robots` gives, for each node, the one robot that it plays, or nothing if it serves all.

    The node of a robot that is `excused` may be silent, or say what it likes.
    """

    def __init__(self, robots: Mapping[str, str], timeout: float) -> None:
        self._robots, self._statuses = robots, dict[str, Status]()
        self._heard = {name: Watchdog(timeout) for name in robots}
        self._doubled = {name: Watchdog(timeout) for name in robots}
        # When a node last moved on to a new game or got ready. Earlier poses may predate its reset.
        self.changed_at = -math.inf

    def hear(self, status: Status, now: float) -> None:
        if status.name not in self._robots:
            return
        known = self._statuses.get(status.name)
        if known and status.instance != known.instance and self._heard[status.name].fresh(now):
            self._doubled[status.name].feed(now)
            return
        if not known or status.game != known.game or (known.problems and not status.problems):
            self.changed_at = now
        self._statuses[status.name] = status
        self._heard[status.name].feed(now)

    def absences(self, now: float, excused: Collection[str] = ()) -> list[Problem]:
        """Nodes that are silent or late, or that answer twice."""
        found = []
        for name, robot in self._robots.items():
            if (heard := self._heard[name]).late(now) and robot not in excused:
                late = Problem(f"{name} is late", robot=robot, severity=Severity.BRAKE)
                found += heard.problems(now, f"heartbeat from {name}", robot=robot) or [late]
            if self._doubled[name].fresh(now):
                found.append(Problem(f"two copies of {name} are running; stop one", Kind.SETUP))
        return found

    def complaints(
        self, now: float, game: int, scenario: str, known: list[str], excused: Collection[str] = ()
    ) -> list[Problem]:
        """The present nodes' problems, each once, and without those that are `known`."""
        found, said = [], set(known)
        for name, robot in self._robots.items():
            if robot in excused or not self._heard[name].fresh(now):
                continue
            status = self._statuses[name]
            problems = [_typed(text, status, robot) for text in status.problems]
            problems = [p for p in problems if not (p.is_breakdown and p.robot in excused)]
            if status.scenario != scenario:
                text = "its scenario differs from the referee's; give both the same file"
                problems = [Problem(text, Kind.SETUP)]
            elif status.game != game:
                problems = [Problem("not yet ready for this game", Kind.SETUP)]
            found += [p._replace(text=f"{name}: {p.text}") for p in problems if p.text not in said]
            said.update(problem.text for problem in problems)
            for what in status.awaiting:
                severity = Severity.BRAKE if what in (LATE_WORD, EXIT) else Severity.DELAY
                found.append(Problem(f"waiting for {what}", robot=robot, severity=severity))
        return found


def _typed(text: str, status: Status, robot: str) -> Problem:
    """Whatever stops a player's node stops its own `robot`."""
    for detail in status.details:
        if detail.text == text:
            kind = Kind.__members__.get(detail.kind.upper(), Kind.SETUP)
            return Problem(text, kind, robot or detail.robot)
    return Problem(text, robot=robot)
