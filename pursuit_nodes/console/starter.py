"""A start that the operator has asked for, and that is still to come."""

import math

from pursuit_nodes.game.teleop import has_driver
from pursuit_nodes.ros.messages import GameState

COUNTDOWN = 3.0  # s before a game in which a person drives
# Seconds for the next game to become ready. Real robots must never start long after the click.
_PATIENCE, _PATIENCE_WITH_REAL_ROBOTS = 20.0, 2.0


class Starter:
    """Says when to ask the referee for the start. Times are in seconds on a steady clock."""

    def __init__(self, *, game: int, real_robots: bool, now: float) -> None:
        self._game = game
        self._give_up_at = now + (_PATIENCE_WITH_REAL_ROBOTS if real_robots else _PATIENCE)
        self._start_at = math.inf

    def due(self, state: GameState, now: float) -> bool:
        """Whether to ask now. A game that never became ready is asked for too, to hear why not."""
        if self._start_at == math.inf:
            if (state.game, state.phase) == (self._game, GameState.WAITING) and not state.blockers:
                self._start_at = now + COUNTDOWN * has_driver(state)
            elif now > self._give_up_at:
                return True
        return now >= self._start_at

    def overtaken(self, state: GameState) -> bool:
        """Whether somebody else has started, stopped or reset that game meanwhile."""
        return (state.game, state.phase != GameState.WAITING) > (self._game, False)

    def countdown(self, now: float) -> int:
        """The whole seconds to go, or 0 if there is no count."""
        return max(0, math.ceil(self._start_at - now)) if self._start_at < math.inf else 0
