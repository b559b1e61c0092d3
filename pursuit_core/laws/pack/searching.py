"""Where to look for an evader that a pursuer does not know of."""

import math

import numpy as np
from numpy.typing import NDArray

from pursuit_core.arrays import Integers, Memory, Points, dot, total
from pursuit_core.laws.base import View
from pursuit_core.laws.pack.ground import Ground, ground_of
from pursuit_core.laws.pack.squad import nearest_mates
from pursuit_core.laws.plain import roaming_point
from pursuit_core.model.sight import Sight

_MATES = 4
_SURE = 0.8  # of the range of sight
_FORGOTTEN = 2.0  # crossings of the arena by the evader, after which a cell is as good as unseen
_OVERHEAD = 0.3  # of the arena's diagonal, added to each way so that far cells get their turn
_ABOUT_TURN = 0.1  # of the distance that a cell lies other than ahead
_CLAIMED, _CHOSEN = 0.3, 1.3  # the worth of a cell that a team-mate is nearer to, and of its last


def search(view: View, memory: Memory, hunting: Points) -> Points:
    """In place of `hunting`, one that is searching takes the shortest way to the stalest cell.

    With a goal or no arena, it roams instead.
    """
    ground, roams = ground_of(view), view.goal or not (view.floor.arena and any(view.sights))
    if not roams and view.time >= memory.get("search_again_at", -math.inf):
        memory["search_cell"] = _stalest(view, memory, ground)
        pause = view.capture_radius / max(view.team_speeds) / 2
        memory["search_again_at"] = np.array(view.time + pause)
    if not np.any(view.searching):
        return hunting
    place = roaming_point(view) if roams else ground.cells[memory["search_cell"]]
    way = ground.routes.heading(view.position, place)[0]
    return np.where(view.searching, view.speed * way, hunting)


def _stalest(view: View, memory: Memory, ground: Ground) -> Integers:
    """The cell that has gone unseen longest, for the length of the way there."""
    own, (mates, known) = np.asarray(view.position), nearest_mates(view, _MATES)
    size = abs(view.floor.size or 0)
    forgotten = _FORGOTTEN * size / view.evader_speed
    seen = _seen(view, ground, mates, known)
    memory["cells_seen_at"] = np.where(seen, view.time, memory.get("cells_seen_at", -forgotten))
    merit = np.minimum(view.time - memory["cells_seen_at"], forgotten) + view.time_step
    way, their_ways = (ground.lengths[ground.cell_of(each)] for each in (own, mates))
    if view.capture.pursuers > 1:  # they must arrive together, so all go by the group's way
        theirs = total(np.where(known[..., None], their_ways, 0).swapaxes(-1, -2))
        way = (way + theirs) / (1 + known.sum(axis=-1))[..., None]
    else:
        claimed = (known[..., None] & (their_ways < way[..., None, :])).any(axis=-2)
        merit *= np.where(claimed, _CLAIMED, 1)
    offsets = ground.cells - own[..., None]
    aside = np.abs(offsets) - dot(offsets, np.asarray(view.facing)[..., None])
    merit /= way + _OVERHEAD * size + _ABOUT_TURN * aside
    last = np.arange(len(ground.cells)) == np.asarray(memory.get("search_cell", -1))[..., None]
    return np.asarray(np.where(last, _CHOSEN * merit, merit).argmax(axis=-1))


def _seen(view: View, ground: Ground, mates: Points, known: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The cells in its own sight, or in that of a team-mate that it knows of."""
    sights, own = [sight or Sight() for sight in view.sights], np.asarray(view.position)
    reach = _SURE * np.array([sight.range or math.inf for sight in sights])
    cosine = np.array([-2 if sight.all_round else math.cos(sight.angle / 2) for sight in sights])
    index, offsets = np.asarray(view.index)[..., None], ground.cells - own[..., None]
    distance, ahead = np.abs(offsets), dot(offsets, np.asarray(view.facing)[..., None])
    seen = (distance <= reach[index]) & (ahead >= cosine[index] * distance)
    seen = (seen & ground.in_sight[ground.cell_of(own)]) | (distance <= view.capture_radius)
    # It cannot tell which way a team-mate faces, and so counts on less of a narrow field.
    their_reach = (reach * [sight.angle / math.tau for sight in sights]).min()
    theirs = ground.cell_of(mates)
    shared = known[..., None] & ground.in_sight[theirs] & (ground.lengths[theirs] <= their_reach)
    return np.asarray(seen | shared.any(axis=-2))
