"""When the motors of real robots may run."""

import math
from collections.abc import Callable, Iterable

from pursuit_core.play.member import Member
from pursuit_core.play.problems import Problem
from pursuit_core.play.watchdog import Watchdog

_BRAKE_SHARE = 0.4  # of the watchdog, which leaves time for a slow camera, radio and brakes
_LONGEST_COAST = 0.2  # s
_STOP_PERIOD, _STOPPING_TIME = 0.05, 1.0  # s


class Interlock:
    """Brakes before a fault is certain. If a command or a heartbeat was only late, play goes on."""

    def __init__(self, member: Member, robots: Iterable[str], time_step: float) -> None:
        coast = min(max(_BRAKE_SHARE * member.heard.timeout, 2 * time_step), _LONGEST_COAST)
        self._member, self.commands = member, {robot: Watchdog(coast) for robot in robots}
        self._braked_at = -math.inf

    def may_move(self, now: float, problems: Callable[[], list[Problem]]) -> bool:
        """One robot out of control stops them all, at least until the referee has taken it out."""
        member = self._member
        member.fail_on(problems)
        if member.word.braking or member.heard.late(now) or member.breakdowns:
            self._braked_at = now
            return False
        # Something else may have failed meanwhile, so only new commands end the braking.
        needed = (self.commands[robot] for robot in self.commands.keys() - member.excused)
        fresh = all(each.fresh(now) and each.fed_at >= self._braked_at for each in needed)
        return fresh and member.may_move(now)


class RepeatedStop:
    """A lab's robot may keep its last command for ever, and Wi-Fi may lose a stop.

    A second after the game, the stops end too, so that teleop can use the robots' topics.
    """

    def __init__(self) -> None:
        self.in_charge, self._stopped = Watchdog(_STOPPING_TIME), Watchdog(_STOP_PERIOD)
        self.moving = False

    def due(self, now: float) -> bool:
        """Whether to send the stops now. Ask whenever the robots may not move."""
        if self.moving:
            self.in_charge.feed(now)  # even after a stall, the stops are repeated in full
        elif self._stopped.fresh(now) or not self.in_charge.fresh(now):
            return False
        self.moving = False
        self._stopped.feed(now)
        return True
