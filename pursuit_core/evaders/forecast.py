"""How an evader expects the pursuers to answer its moves.

A forecast gives the pursuers' places after a step. It takes the chart, their places (imagined
games, pursuers), the evader's (imagined games, 1), its velocity as a share of its top speed, each
pursuer's stride in metres, and the seconds that the step lasts.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pursuit_core.arrays import (
    Floats,
    Memory,
    Points,
    choose,
    clip_length,
    dot,
    total,
    unit,
)
from pursuit_core.evaders.base import EvaderView, team_view
from pursuit_core.evaders.chart import Chart, nearest_line, skirt
from pursuit_core.kernels import ONE, TINY, Column, Split, kernel, length, point, scaled
from pursuit_core.laws import Law
from pursuit_core.model.neighbourhood import FAR

Forecast = Callable[[Chart, Points, Points, Points, Floats, float], Points]

# The leads that may be fitted. The first stands until the pursuers have been seen to move.
_LEADS = np.array([0.5, 0.0, 0.25, 0.75, 1.0, 1.25, 1.5])


def leading(lead: Floats | float) -> Forecast:
    """Each pursuer aims ahead of the evader by `lead` times its range."""

    def step(
        chart: Chart, pursuers: Points, evader: Points, motion: Points, strides: Floats, _: float
    ) -> Points:
        if len(chart.line):
            lines = nearest_line(chart, pursuers)
            return _chase_round(pursuers, *lines, evader, motion, lead, strides)
        return _chase(pursuers, evader, motion, lead, strides)

    return step


def _aim(pursuer: Points, evader: Points, motion: Points, lead: Floats) -> Points:
    offset = evader - pursuer
    aim = offset + scaled(motion, lead * length(offset))
    return scaled(aim, ONE / (length(aim) + TINY))


@kernel(single=True)
def _chase(
    pursuer: Points, evader: Points, motion: Points, lead: Floats, stride: Column[Floats]
) -> Points:
    return pursuer + scaled(_aim(pursuer, evader, motion, lead), stride)


@kernel(single=True)
def _chase_round(
    pursuer: Points,
    toward: Points,
    line: Floats,
    evader: Points,
    motion: Points,
    lead: Floats,
    stride: Column[Floats],
) -> Points:
    heading = skirt(pursuer, toward, line, _aim(pursuer, evader, motion, lead), stride)
    return pursuer + scaled(heading, stride)


def distracted(forecast: Forecast, view: EvaderView, courses: int, share: float) -> Forecast:
    """A pursuer goes for another evader while that is within `share` of its range to this one."""
    places, known = view.evaders.position[..., None, :], view.evaders.known[..., None, :]
    places = np.where(known, places, FAR)
    nearest = np.abs(places - view.pursuers[..., None]).argmin(axis=-1)
    decoys = np.take_along_axis(places[..., 0, :], nearest, -1).reshape(-1, nearest.shape[-1])
    decoys = Split.of(decoys).each(lambda part: part.T.repeat(courses, -1).T)

    def step(chart: Chart, pursuers: Points, evader: Points, *rest: Any) -> Points:
        chasing = forecast(chart, pursuers, evader, *rest)
        away = leading(0.0)(chart, pursuers, decoys, *rest)
        return _distracted(pursuers, evader, decoys, chasing, away, share)

    return step


@kernel(single=True)
def _distracted(
    pursuer: Points, evader: Points, decoy: Points, chasing: Points, away: Points, share: float
) -> Points:
    drawn = length(decoy - pursuer) < share * length(evader - pursuer)
    return point(choose(drawn, away.real, chasing.real), choose(drawn, away.imag, chasing.imag))


def fitted_lead(view: EvaderView, memory: Memory) -> Floats:
    """The lead that best explains the pursuers' moves so far. Near pursuers count most."""
    fit = memory.get("fit", np.zeros((*np.shape(view.position), len(_LEADS))))
    elapsed = view.time - float(memory.get("fitted_at", view.time))
    if elapsed > 0:
        stride = np.asarray(view.position - memory["was_at"])[..., None, None]
        moves = (view.pursuers - memory["pursuers_were_at"])[..., None, :]
        offset = (moves - stride) / 2 - view.offsets[..., None, :]
        ranges = np.maximum(np.abs(offset), view.capture_radius)
        aims = unit(offset + _LEADS[:, None] * ranges * stride / (elapsed * view.speed))
        fit = fit + total(dot(moves, aims) / ranges)
    memory.update(fit=fit, fitted_at=np.array(view.time))
    memory.update(was_at=np.array(view.position), pursuers_were_at=np.array(view.pursuers))
    return _LEADS[fit.argmax(axis=-1)]


def playing(law: Law, view: EvaderView) -> Forecast:
    """The pursuers play `law` itself, as if a new game began now."""
    memory: Memory = {}
    time = 0.0

    def step(
        chart: Chart, pursuers: Points, evader: Points, _: Points, strides: Floats, duration: float
    ) -> Points:
        nonlocal time
        imagined = replace(
            view,
            time=time,
            time_step=duration,
            position=evader.astype(complex).ravel(),
            pursuers=pursuers.astype(complex),
        )
        time += duration
        wanted = law.velocity(team_view(imagined), memory) / view.pursuer_speeds
        headings = Split.of(np.broadcast_to(clip_length(wanted, 1.0), imagined.pursuers.shape))
        if len(chart.line):
            headings = skirt(pursuers, *nearest_line(chart, pursuers), headings, strides)
        return scaled(headings, strides) + pursuers

    return step
