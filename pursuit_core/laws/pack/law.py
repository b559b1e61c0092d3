"""One pursuer's decisions, in order: whom to hunt, where to go, by which way, and how safely."""

from dataclasses import dataclass

import numpy as np

from pursuit_core.arrays import Floats, Integers, Memory, Points, unit
from pursuit_core.formats.schema import setting
from pursuit_core.laws.base import View
from pursuit_core.laws.baselines import Predictive
from pursuit_core.laws.contain import Contain
from pursuit_core.laws.pack.closing import close_round
from pursuit_core.laws.pack.gathering import keep_together
from pursuit_core.laws.pack.hunting import evader_room, press, round_obstacles, trend
from pursuit_core.laws.pack.searching import search
from pursuit_core.laws.pack.squad import share_out
from pursuit_core.laws.pack.steering import steer_clear
from pursuit_core.laws.paper import Paper
from pursuit_core.laws.tracking import evader_velocity

_IN_THE_OPEN = Paper(surround_gain=100.0)


@dataclass(frozen=True)
class Pack(Contain):
    """Hunts as `contain` does, with its options, and adds what wider games need."""

    lead: float = setting(0.55, minimum=0, maximum=1e3)

    def target(self, view: View, memory: Memory) -> Integers:
        """The evader of the squad that it belongs to."""
        return share_out(view)

    def velocity(self, view: View, memory: Memory) -> Points:
        """The wanted velocity in m/s, also while it searches."""
        motion = evader_velocity(view, memory, smoothing=self.smoothing)
        steady_motion, idle = trend(view, memory, motion), np.all(view.searching)
        velocity = np.zeros_like(motion) if idle else self._hunt(view, motion, steady_motion)
        if any(view.sights) or np.any(view.searching):
            velocity = search(view, memory, velocity)
        if view.capture.pursuers > 1 and view.floor.arena and any(view.sights):
            velocity = keep_together(view, memory, velocity)
        if view.crashes != "ignore":
            velocity = steer_clear(view, memory, velocity)
        memory["velocity"] = np.asarray(velocity)[()]
        return memory["velocity"]

    def search(self, view: View, memory: Memory) -> Points:
        """What `velocity` chose for this frame."""
        return memory["velocity"]

    def steer(self, view: View, motion: Points) -> Points:
        """The hunt alone, given the evader's velocity."""
        if not (view.floor.arena or view.goal):
            return _IN_THE_OPEN.velocity(view, {})
        course = Predictive().course(view, motion)
        return view.speed * unit(
            self._descent(view, motion) + self.chase * course + press(view, course)
        )

    def _hunt(self, view: View, motion: Points, steady_motion: Points) -> Points:
        velocity = self.steer(view, steady_motion)
        if view.capture.pursuers > 1:
            velocity = close_round(view, motion, velocity)
        return round_obstacles(view, motion, velocity) if view.floor.obstacles else velocity

    def _run(self, view: View, origin: Points, rays: Points) -> Floats:
        return evader_room(view, origin, rays)
