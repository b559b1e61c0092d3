"""An evader that plans courses across the arena. See docs/reference/evaders.md."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from pursuit_core import seeded
from pursuit_core.arrays import Floats, Memory, Points, unit
from pursuit_core.evaders import aims, course
from pursuit_core.evaders.base import EvaderView, Strategy
from pursuit_core.evaders.chart import Chart, chart_of, room_at
from pursuit_core.evaders.forecast import Forecast, distracted, fitted_lead, leading, playing
from pursuit_core.formats.schema import setting
from pursuit_core.kernels import Column, Split, kernel, length
from pursuit_core.model.floor import Floor

_PLANNER_STREAM = 6
# In capture radii: how near it passes a pursuer in its plans, and its margin in play.
_PASSING, _MARGIN = 1.034, 0.01
# What stands for an arena's length where there are no walls, in capture radii.
_OPEN_LENGTH = 40.0
_SIDESTEPS = np.exp(1j * math.tau * np.arange(64) / 64)


class _Tactics(NamedTuple):
    """How courses are drawn, played out and scored. Lengths are in capture radii."""

    replan: float
    length: float | None  # None for the arena's
    steps: int
    growth: float  # the last stride over the first
    variants: float  # the share of the courses that are bent from the present one
    bend: float
    model: str
    lead: float
    pace: float  # the share of their top speed that the pursuers are expected to make
    slides: bool = False
    between_steps: bool = True  # whether a near miss between two imagined steps counts
    enough: float = math.inf  # passing wider than this scores no more
    doubt: float = 0.0  # what the distance loses for each capture radius ahead
    distance: float = 0.0  # the weight of the mean distance to the nearest pursuer
    room: float = 0.0  # that of the mean distance to a wall
    final_room: float = 0.0
    loyalty: float = 0.0  # what the present course scores extra


_TACTICS = {
    "simple": _Tactics(
        replan=0.4,
        length=None,
        steps=20,
        growth=1.0,
        variants=1 / 3,
        bend=1.0,
        model="lead",
        lead=0.5,
        pace=1.0,
        between_steps=False,
    ),
    "slide": _Tactics(
        replan=0.8,
        length=14.4,
        steps=32,
        growth=2.9,
        variants=0.58,
        bend=1.9,
        model="lead",
        lead=0.57,
        pace=1.05,
        slides=True,
        enough=0.83,
        doubt=0.018,
        distance=0.03,
        room=0.042,
        final_room=0.054,
        loyalty=0.032,
    ),
    "outrun": _Tactics(
        replan=0.4,
        length=20.0,
        steps=24,
        growth=2.0,
        variants=0.58,
        bend=1.8,
        model="fitted",
        lead=0.55,
        pace=0.85,
        enough=2.5,
        distance=0.04,
        room=0.05,
        loyalty=0.03,
    ),
}


@dataclass(frozen=True)
class Planner(Strategy):
    """Plays out `courses` courses of `legs` straight legs against a model, and takes the best.

    `tactics` is `slide`, which passes pursuers at the edge of their reach; `outrun`, which gives
    them a berth; or `simple`, which only keeps farthest away. By default it slides unless delay or
    wheels make it too slow to react. It plans again after running `replan` capture radii, and
    looks `length` capture radii ahead. In its `model` the pursuers aim ahead by a fixed `lead`, by
    one `fitted` to their moves, or play their `law`. What is left out comes from the tactics.

    In the wider game it also seeks the `goal`, `cover` from sight, and to keep `apart` from other
    evaders, with those weights. It expects another to draw off a pursuer to which that one is
    within `decoys` times its own range. Zero turns each off.
    """

    tactics: Literal["slide", "outrun", "simple"] | None = None
    model: Literal["lead", "fitted", "law"] | None = None
    courses: int = setting(48, minimum=2, maximum=1024)
    legs: int = setting(4, minimum=1, maximum=16)
    replan: float | None = setting(None, minimum=1e-3, maximum=1e6)
    length: float | None = setting(None, minimum=1, maximum=1e6)
    goal: float = setting(0.15, minimum=0, maximum=1e3)
    cover: float = setting(1.0, minimum=0, maximum=1e3)
    decoys: float = setting(1.0, minimum=0, maximum=1e3)
    apart: float = setting(0.02, minimum=0, maximum=1e3)

    def chart(self, floor: Floor, robot_radius: float) -> Chart:
        """What it plans on. Asking before a game spares the first step the drawing."""
        # The guard slows a robot that nears a wall, so a plan keeps a radius clear of it.
        return chart_of(floor, 2 * robot_radius)

    def velocity(self, view: EvaderView, memory: Memory) -> Points:
        """The wanted velocity in m/s."""
        tactics, chart = self._tactics(view), self.chart(view.floor, view.robot_radius)
        plan = int(view.time * view.speed / (tactics.replan * view.capture_radius) + 1e-9)
        if plan != memory.get("plan"):
            courses = self._courses(view, tactics, plan, memory.get("course"))
            forecast = _forecast(view, tactics, memory, self.courses)
            if view.evaders.known.size and self.decoys:
                forecast = distracted(forecast, view, self.courses, self.decoys)
            scores, story = _play_out(view, tactics, chart, forecast, courses)
            if view.goal and self.goal:
                scores = aims.with_goal(view, story, scores, self.goal)
            if any(view.sights) and self.cover:
                scores += self.cover * aims.hidden(view, story)
            if view.evaders.known.size and self.apart:
                scores += self.apart * aims.apart(view, story)
            scores[:, 0] += tactics.loyalty
            best = courses[:, np.arange(len(scores)), scores.argmax(axis=-1)].T
            memory.update(course=best.reshape(*np.shape(view.position), -1), plan=np.array(plan))
        stride = view.speed * (view.time_step + view.latency)
        heading = course.skirted(chart, view.position, memory["course"][..., 0], stride)
        heading = unit(heading.astype(complex))
        return view.speed * (_sidestep(view, heading) if tactics.slides else heading)

    def _tactics(self, view: EvaderView) -> _Tactics:
        tactics = _TACTICS[self.tactics or ("outrun" if view.latency else "slide")]
        chosen: dict[str, Any] = {"model": self.model, "replan": self.replan, "length": self.length}
        chosen = {name: value for name, value in chosen.items() if value}
        return tactics._replace(**chosen) if chosen else tactics

    def _courses(self, view: EvaderView, tactics: _Tactics, plan: int, now: Points | None) -> Any:
        """Headings (legs, games, courses): the present course, variants of it, and new ones."""
        seeds = np.broadcast_to(view.seed, np.shape(view.position)).reshape(-1, 1)
        keys = np.arange((self.legs + 1) * self.courses).reshape(-1, 1, self.courses)
        draws = seeded.uniform(seeds, _PLANNER_STREAM, plan, keys).astype(np.float32)
        angles = math.tau * draws[1:]
        courses = Split(np.cos(angles), np.sin(angles)).astype(np.complex64)
        if now is not None:
            bent = slice(1 + round(tactics.variants * self.courses))
            draws[0, :, 0] = 0
            bends = tactics.bend * draws[0, :, bent] * courses[..., bent]
            courses[..., bent] = unit(now.reshape(-1, self.legs).T[..., None] + bends, 1 + 0j)
        return courses


def _forecast(view: EvaderView, tactics: _Tactics, memory: Memory, courses: int) -> Forecast:
    if tactics.model == "law" and view.law is not None:
        return playing(view.law, view)
    lead = tactics.lead if tactics.model == "lead" else fitted_lead(view, memory)
    leads: Any = np.broadcast_to(np.float32(lead), np.shape(view.position))
    return leading(leads.repeat(courses)[:, None])


def _strides(view: EvaderView, tactics: _Tactics) -> list[float]:
    """The length of each imagined step, in metres."""
    size = view.floor.size or _OPEN_LENGTH * view.capture_radius
    length = tactics.length * view.capture_radius if tactics.length else max(size.real, size.imag)
    strides = tactics.growth ** (np.arange(tactics.steps) / tactics.steps)
    return list((strides * (length / strides.sum())).tolist())


def _play_out(
    view: EvaderView, tactics: _Tactics, chart: Chart, forecast: Forecast, courses: Points
) -> tuple[Floats, list[aims.Outlook]]:
    """Scores (games, courses) in capture radii, and each step's end. Single precision is faster."""
    shape, radius, count = courses.shape[1:], view.capture_radius, len(view.pursuer_speeds)
    evader, pursuers = (
        Split.of(places).each(lambda part: part.T.repeat(shape[1], -1).T)
        for places in (np.reshape(view.position, (-1, 1)), view.pursuers.reshape(-1, count))
    )
    ratios: Any = (tactics.pace * view.pursuer_speeds / view.speed).astype(np.float32)
    least: Any = np.full(math.prod(shape), tactics.enough * radius, np.float32)
    comfort, legs = np.zeros_like(least), [Split.of(leg.reshape(-1, 1)) for leg in courses]
    strides, motion, run = _strides(view, tactics), legs[0], 0.0
    # Keeping every step pushes the rest out of the processor's cache.
    story, told = [], view.goal or any(view.sights) or view.evaders.known.size
    for step, stride in enumerate(strides):
        heading, before = legs[step * len(legs) // len(strides)], (pursuers, evader)
        if not tactics.slides:
            end, motion = course.run(chart, evader, heading, stride)
        pursuers = forecast(chart, pursuers, evader, motion, stride * ratios, stride / view.speed)
        if tactics.slides:
            offset = course.nearest(pursuers, evader)[1][:, None]
            heading = course.slide(heading, offset, stride, _PASSING * radius)
            end, motion = course.run(chart, evader, heading, stride)
        evader, run = end, run + stride
        before = before if step and tactics.between_steps else (pursuers, evader)
        square = course.closest(*before, pursuers, evader)
        weights = tactics.doubt * run, stride * tactics.distance, stride * tactics.room
        least, comfort = course.tally(chart, evader[:, 0], square, least, comfort, *weights)
        if told:
            story.append(aims.Outlook(evader.reshape(shape), least.reshape(shape)))
    scores = least + comfort / run + tactics.final_room * room_at(chart, evader[:, 0])
    return scores.reshape(shape) / radius, story


@kernel(fold="least")
def _spare(end: Points, pursuer: Points, keep: Column[Floats]) -> Floats:
    return length(pursuer - end) - keep


def _sidestep(view: EvaderView, heading: Points) -> Points:
    """The heading nearest to `heading` that no pursuer can punish, with the floor in the way."""
    stride, heading = view.speed * view.time_step, np.array(heading)
    keep = view.capture_radius * (1 + _MARGIN) + view.pursuer_speeds * view.time_step
    ahead = view.floor.confine(view.position + stride * heading, view.robot_radius)
    near = _spare(np.asarray(ahead)[..., None], view.pursuers, keep) < 0
    if near.any():
        ways = np.multiply(heading[near][:, None], _SIDESTEPS, order="F")
        start = np.asarray(view.position)[near][:, None]
        ends = view.floor.confine(start + stride * ways, view.robot_radius)
        spare = _spare(ends[..., None], view.pursuers[near][:, None], keep)
        merit = 1e3 * np.minimum(spare / view.capture_radius, 0) + _SIDESTEPS.real
        heading[near] *= _SIDESTEPS[merit.argmax(axis=-1)]
    return heading
