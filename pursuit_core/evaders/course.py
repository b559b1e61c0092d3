"""One imagined step along a planner's courses. Lengths are in metres.

Arrays have a row for each imagined game, and a column for each pursuer or one for the evader.
"""

import numpy as np

from pursuit_core.arrays import Floats, Points, at_most, clip, dot
from pursuit_core.evaders.chart import Chart, nearest_line, room_at, skirt, within_walls
from pursuit_core.evaders.dodging import veer
from pursuit_core.kernels import HALF, ONE, TINY, ZERO, constant, kernel, scaled

_NEAR = constant(1e-6)


def run(chart: Chart, evader: Points, heading: Points, stride: float) -> tuple[Points, Points]:
    """Where the evader's stride ends, and its velocity as a share of its top speed."""
    return _straight(chart, evader, skirted(chart, evader, heading, stride), stride)


def skirted(chart: Chart, evader: Points, heading: Points, stride: float) -> Points:
    """The unit `heading`, turned just enough that a stride stays clear of the obstacles."""
    if not len(chart.line):
        return heading
    return _skirted(evader, *nearest_line(chart, evader), heading, stride)


@kernel(single=True)
def _skirted(
    evader: Points, toward: Points, line: Floats, heading: Points, stride: float
) -> Points:
    return skirt(evader, toward, line, heading, stride)


@kernel(single=True)
def _straight(
    chart: Chart, evader: Points, heading: Points, stride: float
) -> tuple[Points, Points]:
    end = within_walls(chart, evader + scaled(heading, stride))
    return end, scaled(end - evader, ONE / stride)


@kernel(single=True)
def slide(heading: Points, offset: Points, stride: float, reach: float) -> Points:
    """Turns `heading` so that a stride ends `reach` from the pursuer at `offset`, as `dodge`."""
    square = dot(offset, offset)
    inverse = ONE / (np.sqrt(square) + _NEAR * reach)
    cosine = (square + (stride * stride - reach * reach)) * inverse * (HALF / stride)
    return veer(heading, scaled(offset, inverse), cosine)


@kernel(single=True, fold="nearest")
def nearest(pursuer: Points, evader: Points) -> tuple[Floats, Points]:
    """The square of the distance to the nearest pursuer, and its offset."""
    offset = pursuer - evader
    return dot(offset, offset), offset


@kernel(single=True, fold="least")
def closest(pursuer_was: Points, evader_was: Points, pursuer: Points, evader: Points) -> Floats:
    """The square of how near any pursuer comes during a step."""
    after = pursuer - evader
    back = pursuer_was - evader_was - after
    share = -dot(after, back) / (dot(back, back) + TINY)
    offset = after + scaled(back, clip(share, ZERO, ONE))
    return dot(offset, offset)


@kernel(single=True)
def tally(
    chart: Chart,
    evader: Points,
    square: Floats,
    least: Floats,
    comfort: Floats,
    doubt: float,
    for_distance: float,
    for_room: float,
) -> tuple[Floats, Floats]:
    """A course's narrowest pass and its comfort, after a step."""
    distance = np.sqrt(square)
    gain = for_distance * distance + for_room * room_at(chart, evader)
    return at_most(least, distance - doubt), comfort + gain
