"""Many games at once as plain arrays, for any trainer."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pursuit_core.arrays import Floats, Integers
from pursuit_core.errors import InputError
from pursuit_core.game.judge import RUNNING
from pursuit_core.kernels import compile_for
from pursuit_core.laws.observation import Singles
from pursuit_core.learning.episodes import Episodes
from pursuit_core.learning.task import Task, counted


class Step(NamedTuple):
    """`codes` has 0 for a game that goes on, 1 for a capture, 2 an escape, 3 a timeout, 4 a crash.

    `final` has the last observations of each game that was `truncated`, in the order of places.
    """

    observations: Singles  # (games, learners, features)
    rewards: Floats  # (games, learners)
    codes: Integers  # (games,)
    final: Singles


class BatchEnv:
    """`games` places, in which a new game follows each that ends.

    A law has one clock for its whole batch, so games can only start together. A place therefore
    waits until half of all places are free. While `waiting`, its observation and reward are zero
    and its action is ignored. So it is for a robot that has left play, until the next game.

    After a step, `outcomes` (games, learners) has a code for each robot whose play ended in it (5
    is a failure), and otherwise 0. `truncated` marks those that only the time limit stopped.
    """

    def __init__(self, task: Task, games: int) -> None:
        self.task, self.games = task, counted("games", games)
        compile_for(self.games if task.scenario.floor else 0)
        self._seed: int | None = None
        self._started = 0
        self._rounds: list[tuple[Episodes, Integers]] = []
        self.waiting = np.ones(games, bool)
        self.outcomes = np.zeros((games, len(task.agents)), int)
        self.truncated = self.outcomes != RUNNING

    def reset(self, seed: int | None = None) -> Singles:
        """Starts a game in every place, and returns the observations."""
        if seed is not None:
            self._seed, self._started = seed, 0
        self._rounds, self.waiting = [], np.ones(self.games, bool)
        return self._observations()

    def step(self, actions: NDArray[Any]) -> Step:
        """Takes actions of shape (games, learners, 2)."""
        shape = (self.games, len(self.task.agents))
        if not self._rounds:
            raise InputError("call reset() before step()")
        if np.shape(actions) != (*shape, 2):
            raise InputError(f"expected actions of shape {(*shape, 2)}, found {np.shape(actions)}")
        rewards, codes = np.zeros(shape), np.full(self.games, RUNNING)
        final = np.empty((0, shape[1], self.task.observer.size), np.float32)
        self.outcomes, self.truncated = np.zeros(shape, int), np.zeros(shape, bool)
        for episodes, places in self._rounds:
            taken = places[episodes.present]
            paid, codes[taken] = episodes.step(np.take(actions, taken, axis=0))
            news = np.flatnonzero(((paid != 0) | (episodes.outcomes != RUNNING)).any(axis=1))
            rewards[taken[news]], self.outcomes[taken[news]] = paid[news], episodes.outcomes[news]
            self.truncated[taken[news]] = episodes.truncated[news]
            # Rounds start in different steps, so at most one reaches the time limit in this one.
            if (
                episodes.over
                and (late := self.truncated[places[episodes.present]].any(axis=1)).any()
            ):
                final = episodes.observations[late]
        self._rounds = [
            (episodes, places) for episodes, places in self._rounds if not episodes.over
        ]
        self.waiting = self.waiting | (codes != RUNNING)
        return Step(self._observations(), rewards, codes, final)

    def _observations(self) -> Singles:
        """Starts the next episodes first, if it is due."""
        if 2 * (free := int(self.waiting.sum())) >= self.games:
            episodes = Episodes(self.task, self.task.seeds(self._seed, self._started, free))
            self._rounds.append((episodes, np.flatnonzero(self.waiting)))
            self._started, self.waiting = self._started + free, np.zeros(self.games, bool)
        # With the games on the last axis, this gathers several times faster than it would scatter.
        parts = [episodes.observations.T for episodes, _ in self._rounds]
        taken = np.concatenate([places[episodes.present] for episodes, places in self._rounds])
        source = np.full(self.games, len(taken))
        source[taken] = np.arange(len(taken))
        blank = np.zeros_like(parts[0][..., :1])
        return np.concatenate([*parts, blank], axis=-1).take(source, axis=-1, mode="clip").T
