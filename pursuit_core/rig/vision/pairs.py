"""Finds robots that wear a pair of coloured circles."""

import cmath
import math
from collections import Counter
from collections.abc import Mapping

import cv2
import numpy as np

from pursuit_core.arrays import Points
from pursuit_core.errors import InputError
from pursuit_core.rig.vision.circles import measure_circles
from pursuit_core.rig.vision.colours import Palette
from pursuit_core.rig.vision.frames import stacked_windows
from pursuit_core.rig.vision.projection import Image, Projection, Sighting
from pursuit_core.rig.vision.sections import VisionSettings

_SEARCH_RADIUS = 3.0  # pixels; the search skips pixels until a circle is about this size
_SMALLEST_RADIUS = 2.5
_MOST_SEEDS = 2000
_EDGE_STEP = 22  # grey levels
_CORE = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))

Pair = tuple[int, int]


class PairFinder:
    """Looks for patches of a marker's hue and size, fits circles to them, and pairs those."""

    def __init__(self, settings: VisionSettings, projection: Projection) -> None:
        self.settings, self.projection = settings, projection
        names = settings.colour_names
        self.palette = Palette([settings.colours[name] for name in names])
        self.labels = {name: index + 1 for index, name in enumerate(names)}
        radius = circle_radius(settings, self.projection)
        self._stride = max(1, round(radius / _SEARCH_RADIUS - 0.2))
        self._radius = radius / self._stride
        self._reach = math.ceil(
            self._radius * (settings.markers.spacing / settings.markers.radius + 3)
        )

    def find(self, image: Image, last: Mapping[str, Sighting]) -> dict[str, Sighting]:
        """The robots near these sightings or, with none, anywhere."""
        if last:
            return self._robots(image, self._seeds_near(image, last))
        small = np.ascontiguousarray(image[:: self._stride, :: self._stride])
        return self._robots(image, self._seeds(small) * self._stride)

    def _seeds_near(self, image: Image, last: Mapping[str, Sighting]) -> Points:
        """Stacks a window per robot into one strip, so that each OpenCV call is made once."""
        small = image[:: self._stride, :: self._stride]
        side = min(2 * self._reach, *small.shape[:2])
        middles = np.array([s.front + s.rear for s in last.values()]) / (2 * self._stride)
        strip, shifts = stacked_windows(small, middles - side // 2 * (1 + 1j), side)
        seeds = self._seeds(strip)
        return (seeds + shifts[(seeds.imag // side).astype(int)]) * self._stride

    def _seeds(self, small: Image) -> Points:
        """The middles of one-coloured patches of roughly a circle's size."""
        labels = self.palette.label(small)
        # Keeping only pixels whose neighbours agree parts circles that touch.
        core = (labels > 0) & (cv2.erode(labels, _CORE) == cv2.dilate(labels, _CORE))
        # Glare can give the plate a circle's own hue, but the circle is still the brighter.
        brightness = cv2.cvtColor(small, cv2.COLOR_BGR2GRAY)
        core &= cv2.dilate(brightness, _CORE) - brightness < _EDGE_STEP
        _, _, stats, middles = cv2.connectedComponentsWithStats(core.view(np.uint8), connectivity=4)
        share = stats[1:, cv2.CC_STAT_AREA] / (math.pi * (self._radius - 0.8) ** 2)
        middles = middles[1:][(share > 0.2) & (share < 3)][:_MOST_SEEDS]
        return middles[:, 0] + 1j * middles[:, 1]

    def _robots(self, image: Image, seeds: Points) -> dict[str, Sighting]:
        if not len(seeds):
            return {}
        markers = self.settings.markers
        where, scale = self.projection.locate(seeds)
        inside = self.projection.covers(where)
        if not inside.any():
            return {}
        circles = measure_circles(image, seeds[inside], markers.radius / scale[inside])
        where = self.projection.of_marker(circles.centre)
        labels = self.palette.label(circles.bgr[None].round().astype(np.uint8))[0] * circles.round
        apart = np.abs(where[:, None] - where)
        # Overlapping windows see one circle twice.
        labels[np.tril((apart < markers.radius) & (labels > 0), -1).any(axis=1)] = 0
        spaced = np.abs(apart / markers.spacing - 1) <= markers.tolerance
        options: dict[str, list[Pair]] = {}
        for name, marker in self.settings.robots.items():
            front, rear = labels == self.labels[marker.front], labels == self.labels[marker.rear]
            options[name] = [
                (a, b) for a, b in np.argwhere(spaced & front[:, None] & rear).tolist()
            ]
        return {
            name: Sighting(
                complex(where[a] + where[b]) / 2,
                math.remainder(cmath.phase(where[a] - where[b]) + markers.heading_offset, math.tau),
                complex(circles.centre[a]),
                complex(circles.centre[b]),
            )
            for name, (a, b) in _certain(options).items()
        }


def circle_radius(settings: VisionSettings, projection: Projection) -> float:
    """A marker circle's usual radius in pixels. Raises InputError if none could be found."""
    radius = settings.markers.radius / projection.pixel_size
    if not _SMALLEST_RADIUS <= radius <= settings.camera.height / 4:
        raise InputError(
            f"markers.radius: a circle would be {radius:.1f} pixels in radius, but needs"
            f" {_SMALLEST_RADIUS} or more and must fit the view; it and arena.points are in m"
        )
    return radius


def _certain(options: dict[str, list[Pair]]) -> dict[str, Pair]:
    """The robots left with one pair of circles, once each circle may serve only one robot."""
    for _ in options:
        taken = {circle for pairs in options.values() if len(pairs) == 1 for circle in pairs[0]}
        narrowed = {
            name: [pair for pair in pairs if taken.isdisjoint(pair)] or pairs
            for name, pairs in options.items()
        }
        if narrowed == options:
            break
        options = narrowed
    claims = Counter(c for pairs in options.values() for c in {c for pair in pairs for c in pair})
    return {
        name: pairs[0]
        for name, pairs in options.items()
        if len(pairs) == 1 and all(claims[circle] == 1 for circle in pairs[0])
    }
