"""Shrinks the room that the evader can still reach. See docs/theory/contain.md."""

from dataclasses import dataclass

import numpy as np

from pursuit_core.arrays import Floats, Memory, Points, at_least, at_most, clip, cross, dot, unit
from pursuit_core.formats.schema import setting
from pursuit_core.kernels import HALF, ONE, ZERO, Column, constant, kernel, length, scaled
from pursuit_core.laws.base import View
from pursuit_core.laws.baselines import Predictive
from pursuit_core.laws.detour import detour
from pursuit_core.laws.intercept import Intercept
from pursuit_core.laws.tracking import TrackingLaw
from pursuit_core.model.shapes import fan

# The rays, as turns from the pursuer's own bearing. It has no say over those behind the evader.
_FAN = np.exp(1j * np.linspace(-2.05, 2.05, 24))
# In capture radii: the range at which the lead ends.
_NO_LEAD = 0.3
# How far rays reach past a wall, so that a cornered evader still has room to take.
_PAST_THE_WALL = 1.5
# The reach that a pursuer counts on, and the least width of a sector's edge.
_REACH, _REACH_SQUARED, _SHARPEST = map(constant, (0.55, 0.55**2, 0.06))
_TINY = constant(1e-6)
# A pursuer counts on λ to this power for itself, and so covers a way out with speed to spare.
_CAUTION = 1.33
# The sector of a pursuer as fast as the evader has no edge to soften.
_FASTEST = 0.97


@dataclass(frozen=True)
class Contain(TrackingLaw):
    """Moves down the gradient of ΣL², where L is how far the evader can run along each ray.

    The rays start where the evader will be after `lead` times the time it needs to reach this
    pursuer. Each ends at the floor, or where this pursuer or a neighbour could intercept. A
    sector's edge is `softness` times the range wide, `blocking` weighs widening the sector against
    shortening its rays, and `chase` adds that much of a plain interception course.
    With no arena there is no room to shrink, and it plays `intercept`.
    """

    smoothing: float = setting(0.12, minimum=0, maximum=1e3)
    lead: float = setting(0.65, minimum=0, maximum=1e3)
    softness: float = setting(0.1, minimum=0, maximum=1e3)
    blocking: float = setting(2.8, minimum=0, maximum=1e3)
    chase: float = setting(0.04, minimum=0, maximum=1e3)

    def velocity(self, view: View, memory: Memory) -> Points:
        """The wanted velocity in m/s."""
        if view.floor.arena is None:
            return detour(view, Intercept().velocity(view, memory))
        return super().velocity(view, memory)

    def steer(self, view: View, motion: Points) -> Points:
        """The wanted velocity in m/s, given the evader's."""
        if view.floor.arena is None:
            return detour(view, Intercept().steer(view, motion))
        chase = Predictive().course(view, motion)
        return detour(view, view.speed * unit(self._descent(view, motion) + self.chase * chase))

    def _run(self, view: View, origin: Points, rays: Points) -> Floats:
        """How far the floor lets the evader run along each ray."""
        return view.floor.ray(origin, rays, view.robot_radius)

    def _descent(self, view: View, motion: Points) -> Points:
        """-∇ΣL², as a weighted mean of the directions to the points where it would intercept."""
        floor, radius = view.floor, view.capture_radius
        lead = self.lead / view.evader_speed
        origin = _ahead(view.position, view.evader, motion, lead, _NO_LEAD * radius)
        origin = floor.confine(origin, view.robot_radius)
        bearing = unit(view.position - origin, 1 + 0j)
        # Against obstacles, single precision saves most of the time.
        rays = fan(bearing, _FAN, single=bool(floor.obstacles))
        room = self._run(view, origin[..., None], rays) / radius + _PAST_THE_WALL
        frame, team = np.conj(bearing) / radius, []
        for robot, power in ((view, _CAUTION), (view.counter_clockwise, 1), (view.clockwise, 1)):
            ratio = np.minimum((robot.speed / view.evader_speed) ** power, _FASTEST)
            team += [((robot.position - origin) * frame)[..., None], np.asarray(ratio)[..., None]]
        x, y, weight = _pull(_FAN, room, *team, self.softness, self.blocking)
        return bearing * ((x + 1j * y) / (weight + np.float32(1e-3)))


@kernel()
def _ahead(own: Points, evader: Points, motion: Points, lead: float, none_within: float) -> Points:
    return evader + scaled(motion, lead * at_least(length(own - evader) - none_within, 0.0))


def _cut(
    ray: Points, room: Floats, place: Points, ratio: Floats, softness: float
) -> tuple[Floats, Floats, Floats]:
    """Solves |s u - p| = λ s + d for the ray u, a pursuer at p and the least length s.

    Returns the length to where it meets the evader or passes closest; the cover, which is 1 well
    inside its sector and 0 well outside; and the width over which the cover falls.
    """
    square, slack = dot(place, place), ONE - ratio * ratio
    along, across = dot(place, ray), abs(cross(ray, place))
    edge = softness * np.sqrt(square) + _SHARPEST
    miss = (across * np.sqrt(slack) - ratio * along - _REACH) / edge
    middle = along + ratio * _REACH
    root = np.sqrt(at_least(middle * middle - slack * (square - _REACH_SQUARED), ZERO))
    way = clip((middle - root) / slack, ZERO, room)
    return way, HALF - HALF * miss / np.sqrt(ONE + miss * miss), edge


@kernel(single=True, fold="total")
def _pull(
    ray: Column[Points],
    room: Floats,
    own: Points,
    own_ratio: Floats,
    ahead: Points,
    ahead_ratio: Floats,
    behind: Points,
    behind_ratio: Floats,
    softness: float,
    blocking: float,
) -> tuple[Floats, Floats, Floats]:
    """The rays' pull on a pursuer as x and y, and their weight. Lengths are in capture radii."""
    way, cover, _ = _cut(ray, room, ahead, ahead_ratio, softness)
    room = room - cover * (room - way)
    way, cover, _ = _cut(ray, room, behind, behind_ratio, softness)
    room = room - cover * (room - way)
    way, cover, edge = _cut(ray, room, own, own_ratio, softness)
    saved = room - way
    widening = blocking * saved * (ONE - cover) / edge
    weight = (room - cover * saved) * cover * (at_most(saved, ONE) + widening)
    x, y = way * ray.real - own.real, way * ray.imag
    share = weight / np.sqrt(x * x + y * y + _TINY)
    return share * x, share * y, weight
