"""Pursuit laws: functions of what one pursuer may know."""

from pursuit_core.laws.base import Law, Neighbour, View
from pursuit_core.laws.paper import Paper

LAWS: dict[str, type[Law]] = {"paper": Paper}

__all__ = ["LAWS", "Law", "Neighbour", "View"]
