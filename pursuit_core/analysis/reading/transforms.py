"""A bag's TF links over time. Routes are chosen as they are live."""

import struct
from array import array
from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

import numpy as np

from pursuit_core.analysis.reading.samples import LATEST, RawPoses
from pursuit_core.analysis.wording import printable
from pursuit_core.bags.reader import Bag
from pursuit_core.formats import cdr
from pursuit_core.poses.sources.rigid import Pose, is_pose
from pursuit_core.poses.sources.routes import (
    LINK_LIFETIME,
    SHARED_FRAMES,
    Edge,
    FrameGraph,
    Route,
    is_odometry,
    qualified,
)

_BODIES = ("base_footprint", "base_link", "base", "tracked")
_HOLD_PERIODS = 3  # for which a link that is slower than its lifetime still holds


class BagTransforms:
    """Reads every TF topic of the bag, but only once something is asked of it.

    The frames in `shared` are the same on every robot's own TF topic.
    """

    def __init__(self, bag: Bag, shared: Collection[str] = ()) -> None:
        self.notes: list[str] = []
        self.topics = [t.name for t in bag.topics.values() if t.type == cdr.TF_TYPE and t.messages]
        self._bag, self._shared = bag, shared
        self._links: dict[Edge, RawPoses] = {}
        self._parents: dict[str, list[str]] = defaultdict(list)

    @cached_property
    @np.errstate(over="ignore", invalid="ignore")  # damage may put any number in a pose
    def graph(self) -> FrameGraph:
        """The links that ever held a pose."""
        heard: dict[tuple[str, bytes, bytes], tuple[array[int], array[float]]]
        heard, unreadable = defaultdict(lambda: (array("q"), array("d"))), 0
        for topic, log, data in self._bag.messages(self.topics, progress=True):
            try:
                for stamp, parent, child, numbers in cdr.transforms(data):
                    times, rows = heard[topic, parent, child]
                    times.extend((min(log, LATEST), stamp))
                    rows.extend(numbers)
            except (KeyError, struct.error):
                unreadable += 1
        if unreadable:
            self.notes.append(f"left out {unreadable} TF messages that are unreadable")
        graph = FrameGraph()
        # Where a link is on two topics, the one with more messages comes last, and stays.
        for (topic, *frames), columns in sorted(heard.items(), key=lambda item: len(item[1][0])):
            above, frame = (self._name(cdr.text(name), topic) for name in frames)
            if is_pose((link := RawPoses.of(*columns, above)).pose).any():
                self._links[above, frame] = link
                self._parents[frame].append(above)
                graph.add((above, frame), moves=not topic.endswith("_static"))
        return graph

    def name_of(self, frame: str, topic: str) -> str:
        """The graph's name for a frame in a header on that topic."""
        own = (name for name in self.topics if topic.startswith(name.rpartition("/")[0] + "/"))
        return self._name(frame, max(own, key=lambda name: name.rfind("/"), default=""))

    def moving_frames(self) -> list[str]:
        """Those that hang on a link that is not static."""
        return [frame for frame in self.graph.frames if self._moving_link(frame)]

    def robots(self) -> dict[str, str]:
        """Frames that look like robots, by name: a base, or else the end of a moving branch."""
        moving = self.moving_frames()
        bases = {frame for frame in moving if frame.rpartition("/")[2] in _BODIES}
        above = {frame: {parent for parent, _ in self._links_above(frame)} for frame in moving}
        ends = {child for (_, child), moves in self.graph.moves.items() if moves}
        carriers = set().union(*(above[frame] for frame in bases | ends))
        return {
            body_owner(frame): frame
            for frame in moving
            if frame in bases | (ends - carriers) and not above[frame] & bases
        }

    def route(self, frame: str, wanted: str) -> Route:
        """To `frame` from `wanted`, or else from the arena or the likeliest root joined to it."""
        joined = self.graph.routes(frame)

        def rank(name: str) -> tuple[object, ...]:
            chosen = name != wanted, name != SHARED_FRAMES[0]
            likely_root = name in self._parents, name not in SHARED_FRAMES, is_odometry(name)
            return *chosen, *likely_root, name

        return self.graph.routes(min(joined, key=rank))[frame]

    def frame_poses(self, route: Route) -> tuple[Edge, RawPoses]:
        """The link whose messages move the route's last frame, and those messages."""
        edge = route.pacemaker or self._moving_link(route.frames[-1])
        assert edge
        return edge, self._links[edge]

    def link_at(self, edge: Edge, poses: RawPoses) -> Pose:
        """The link at the times of those poses, and NaN at times that it does not cover.

        Live only its newest message is known. Here it goes straight from one to the next.
        """
        link = self._links[edge]
        link = link[is_pose(link.pose)]
        if not (self.graph.moves[edge] and len(poses.log)):
            return link.pose[:, -1]
        by_stamp = link.stamp.any() and poses.stamp.any()
        own, asked = (link.stamp, poses.stamp) if by_stamp else (link.log, poses.log)
        order = np.argsort(own, kind="stable")
        known, wanted = (own[order] - own[0]) / 1e9, (asked - own[0]) / 1e9
        rows = link.pose[:, order]
        # q and -q are one rotation. Interpolation needs neighbours on the same side.
        rows[3:, 1:] *= np.cumprod(np.where((rows[3:, 1:] * rows[3:, :-1]).sum(axis=0) < 0, -1, 1))
        found = np.array([np.interp(wanted, known, row) for row in rows])
        age = np.abs(wanted - known[np.maximum(np.searchsorted(known, wanted, "right") - 1, 0)])
        if np.ptp(rows, axis=1).any():  # one that never changes holds for good
            stale = age > max(LINK_LIFETIME, _HOLD_PERIODS * np.ptp(known) / len(known))
            found[:, stale], age[stale] = np.nan, 0
        note = f"the TF link {' → '.join(edge)} was held for over {LINK_LIFETIME:g} s, unlike live"
        if age.max() > LINK_LIFETIME and note not in self.notes:
            self.notes.append(note)
        return found

    def _name(self, frame: str, topic: str) -> str:
        return printable(qualified(frame, topic, self._shared))

    def _links_above(self, frame: str) -> list[Edge]:
        """Nearest first."""
        frames, edges = [frame], []
        for child in frames:
            for parent in self._parents.get(child, ()):
                edges.append((parent, child))
                frames += [parent] * (parent not in frames)
        return edges

    def _moving_link(self, frame: str) -> Edge | None:
        return next(filter(self.graph.moves.__getitem__, self._links_above(frame)), None)


def body_owner(frame: str) -> str:
    """The robot whose body this frame is: hare for hare/base_link, or else the frame itself."""
    owner, _, part = frame.rpartition("/")
    return owner if owner and part in _BODIES else frame
