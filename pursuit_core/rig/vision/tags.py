"""Reads printed ArUco and AprilTag markers, to a small fraction of a pixel.

OpenCV finds the squares and has the codes. From the ceiling a cell is two or three pixels wide, at
which it misreads many. So the likeliest code's pattern is fitted to the frame, which places the tag
by all of its edges, and only then is the code confirmed. From one frame to the next, that fit
alone mostly follows a tag.
"""

import math
import statistics
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from itertools import compress
from typing import Any, NamedTuple, cast

import cv2
import numpy as np

from pursuit_core.arrays import Floats, Points, cross
from pursuit_core.errors import InputError
from pursuit_core.rig.vision.distortion import as_pairs, as_points
from pursuit_core.rig.vision.frames import stacked_windows
from pursuit_core.rig.vision.projection import Image
from pursuit_core.rig.vision.sections import TAG_FAMILIES

# The black square's corners in its own frame, clockwise from the top left. Rows run down.
SQUARE: Points = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2
SMALLEST_CELL = 1.5  # pixels

_CORNERS = np.array([SQUARE.real, SQUARE.imag, np.ones(4)])
_MOST_SQUARES = 2000
_SOFTNESS = 0.3  # cells; the blur of the pattern that is fitted
_MOST_STEPS, _FINEST = 5, 6
_SETTLED = 0.08  # cells by which a fit's last step may still move a corner
# Correlations: of a square's cells with a code, and of a fitted tag with its whole pattern.
_WORTH_FITTING, _LEGIBLE, _LIKE = 0.4, 0.75, 0.88


class Tag(NamedTuple):
    """Its number, and the pixels of its corners in the order of SQUARE."""

    id: int
    corners: Points

    @property
    def top(self) -> complex:
        return complex(self.corners[0] + self.corners[1]) / 2

    @property
    def bottom(self) -> complex:
        return complex(self.corners[2] + self.corners[3]) / 2

    @property
    def centre(self) -> complex:
        """Where the diagonals cross, which perspective does not move."""
        a, b, c, d = self.corners.tolist()
        return complex(a + (c - a) * cross(b - a, d - b) / cross(c - a, d - b))


@cache
def dictionary(family: str) -> Any:
    """OpenCV's codes for a family such as 36h11 or 4x4_50."""
    if not hasattr(cv2, "aruco"):
        raise InputError("markers.tags: this OpenCV lacks aruco; install version 4.7 or later")
    name = f"APRILTAG_{family}" if "h" in family else family.upper()
    return cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, f"DICT_{name}"))


def cells_across(family: str) -> int:
    """The cells along a side of the black square."""
    return dictionary(family).markerSize + 2


@cache
def pattern(family: str, number: int) -> Image:
    """A pixel for each cell, 1 where it is white, with the white margin that a tag needs."""
    codes, aruco = dictionary(family), cast(Any, cv2.aruco)
    draw = getattr(aruco, "generateImageMarker", None) or aruco.drawMarker
    cells = draw(codes, number, cells_across(family))
    return np.pad(cells > 0, 1, constant_values=True).astype(np.float32)


class TagReader:
    """Finds the tags of one family that have these numbers, at any size."""

    def __init__(self, family: str, numbers: Collection[int]) -> None:
        self.family, self._numbers, self._cells = family, numbers, cells_across(family)
        self._codes = _codes(family)

    def search(self, image: Image) -> list[Tag]:
        """The tags anywhere in the frame."""
        if not (squares := self._squares(image)):
            return []
        scores = self._scores(self._sample(image, _views(squares)))
        guesses = [
            Tag(best // 4, np.roll(square, best % 4))
            for square, best, score in zip(
                squares, scores.argmax(axis=1).tolist(), scores.max(axis=1), strict=True
            )
            if score > _WORTH_FITTING and best // 4 in self._numbers
        ]
        # A square's outline is rough, so its fit gets two rounds.
        return _distinct(compress(*self._fit(image, self._fit(image, guesses)[0])))

    def follow(self, image: Image, expected: Sequence[Tag]) -> list[Tag]:
        """The tags that are within about a side of where they are expected."""
        fitted, sound = self._fit(image, expected)
        found = list(compress(fitted, sound))
        if not (strayed := [tag for tag, kept in zip(expected, sound, strict=True) if not kept]):
            return found
        # A lost frame or a jolt is more than a fit can bridge, so their windows are searched.
        side = min(round(4 * max(abs(tag.top - tag.bottom) for tag in strayed)), *image.shape[:2])
        corners = np.array([tag.corners.mean() for tag in strayed]) - side * (1 + 1j) / 2
        strip, shifts = stacked_windows(image, corners, side)
        for tag in self.search(strip):
            index = min(int(tag.corners.imag.mean() // side), len(shifts) - 1)
            if min(rows := tag.corners.imag - index * side) >= 0 and max(rows) < side:
                found.append(Tag(tag.id, tag.corners + shifts[index]))
        return _distinct(found)

    def _squares(self, image: Image) -> list[Points]:
        """The corners of all that OpenCV takes for dark squares, legible or not."""
        aruco: Any = cv2.aruco
        modern = hasattr(aruco, "ArucoDetector")  # from 4.7 on
        options = aruco.DetectorParameters() if modern else aruco.DetectorParameters_create()
        # An outline at 45° has fewer pixels than its length.
        options.minMarkerPerimeterRate = 2.8 * SMALLEST_CELL * self._cells / max(image.shape)
        options.adaptiveThreshWinSizeMin, options.adaptiveThreshWinSizeMax = 7, 19
        options.adaptiveThreshWinSizeStep = 12
        options.polygonalApproxAccuracyRate = 0.05
        options.minMarkerDistanceRate = 0.01  # or the white margin's outline hides the tag's
        codes = dictionary("4x4_50")  # its reading is not used, and this one is the quickest
        if modern:
            read, _, unread = aruco.ArucoDetector(codes, options).detectMarkers(image)
        else:
            read, _, unread = aruco.detectMarkers(image, codes, parameters=options)
        squares = [as_points(square.astype(float)) for square in (*read, *unread)]
        # An outline runs through the centres of the outermost dark pixels.
        return [s + 0.5 * np.exp(1j * np.angle(s - s.mean())) for s in squares[:_MOST_SQUARES]]

    def _sample(self, image: Image, views: Floats, fine: int = 1) -> Floats:
        """The shades at the grid's points through each homography, each a mean of `fine`²."""
        u, v, depth = np.moveaxis(views.astype(np.float32) @ _grid(self._cells, fine), 1, 0)
        colours = cv2.remap(image, u / depth, v / depth, cv2.INTER_LINEAR)
        shades = cv2.cvtColor(colours, cv2.COLOR_BGR2GRAY).astype(np.float32)
        if fine > 1:
            side = 2 * self._cells + 2
            shades = shades.reshape(-1, side, fine, side, fine).mean(axis=(2, 4))
        return _standard(shades.reshape(len(views), -1))

    def _scores(self, shades: Floats) -> Floats:
        """Each sample's correlation with each of `_codes`."""
        side = 2 * self._cells + 2
        inner = shades.reshape(-1, side, side)[:, 3:-3, 3:-3]
        rows = inner[:, ::2] + inner[:, 1::2]
        return _standard((rows[..., ::2] + rows[..., 1::2]).reshape(len(shades), -1)) @ self._codes

    def _fit(self, image: Image, tags: Sequence[Tag]) -> tuple[list[Tag], Any]:
        """Each tag, moved by Gauss-Newton steps to match the frame, and whether it then does."""
        if not tags:
            return [], []
        numbers, views = [tag.id for tag in tags], _views([tag.corners for tag in tags])
        shades, solvers = map(
            np.array, zip(*(_model(self.family, n) for n in numbers), strict=True)
        )
        # Between samples that are pixels apart, a sharp edge could move unnoticed.
        cell = statistics.median(abs(tag.top - tag.bottom) for tag in tags) / self._cells
        fine = math.ceil(min(cell / 3, _FINEST)) if cell > 3 else 1
        change = np.zeros((len(tags), 3, 3))
        for _ in range(_MOST_STEPS):
            seen = self._sample(image, views, fine)
            change.reshape(-1, 9, 1)[:, :8] = solvers @ (seen - shades)[..., None]
            views = views @ (np.eye(3) - change)
            settled = np.abs(change[:, :2] @ _CORNERS).max(axis=(1, 2)) < _SETTLED / self._cells
            if settled.all():
                break
        u, v, depth = np.moveaxis(views @ _CORNERS, 1, 0)
        scores = self._scores(seen)
        sound = (
            settled
            & ((seen * shades).mean(axis=1) > _LIKE)
            & (scores.max(axis=1) > _LEGIBLE)
            & (scores.argmax(axis=1) == 4 * np.array(numbers))
        )
        return list(map(Tag, numbers, (u + 1j * v) / depth)), sound


def _views(squares: Sequence[Points]) -> Floats:
    """The homography from SQUARE to each of these."""
    square, *others = as_pairs(np.array([SQUARE, *squares])).reshape(-1, 4, 2).astype(np.float32)
    return np.array([cv2.getPerspectiveTransform(square, other) for other in others])


def _distinct(tags: Iterable[Tag]) -> list[Tag]:
    """OpenCV outlines most squares twice."""
    kept: list[Tag] = []
    for tag in tags:
        side = abs(tag.top - tag.bottom)
        if not any(k.id == tag.id and abs(k.centre - tag.centre) < side / 2 for k in kept):
            kept.append(tag)
    return kept


def _standard(shades: Any) -> Any:
    """Without the light's level and strength."""
    centred = shades - shades.mean(axis=-1, keepdims=True)
    return centred / (np.sqrt((centred**2).mean(axis=-1, keepdims=True)) + 1e-6)


@cache
def _codes(family: str) -> Floats:
    """A column for each number at each quarter turn, scaled so that products are correlations."""
    cells = np.array([pattern(family, n)[2:-2, 2:-2] for n in range(TAG_FAMILIES[family])])
    turned = np.stack([np.rot90(cells, turns, axes=(1, 2)) for turns in range(4)], axis=1)
    return _standard(turned.reshape(4 * len(cells), -1)).T / cells[0].size


@cache
def _grid(cells: int, fine: int = 1) -> Any:
    """Homogeneous points of a tag's frame: 2·`fine` to a cell, halfway into the white margin."""
    steps = ((np.arange((2 * cells + 2) * fine) + 0.5) / fine - cells - 1) / (2 * cells)
    x, y = np.meshgrid(steps, steps)
    return np.array([x.ravel(), y.ravel(), np.ones(x.size)], np.float32)


@cache
def _model(family: str, number: int) -> tuple[Any, Any]:
    """The pattern at the grid's points, and the map from a misfit to a homography's change."""
    cells, fine = cells_across(family), 10
    sharp = pattern(family, number).repeat(fine, axis=0).repeat(fine, axis=1)
    soft = cv2.GaussianBlur(sharp, (0, 0), _SOFTNESS * fine, borderType=cv2.BORDER_REPLICATE)
    x, y, one = _grid(cells)
    row, column = (
        np.rint(axis * cells * fine + (len(soft) - 1) / 2).astype(int) for axis in (y, x)
    )
    shades = soft[row, column]
    down, right = (slope[row, column] * cells * fine / shades.std() for slope in np.gradient(soft))
    outward = -(right * x + down * y)
    moves = [right * x, right * y, right, down * x, down * y, down, outward * x, outward * y]
    # Light that is uneven across the tag must not pass for a shift.
    lights = [one, x, y, shades, shades * x, shades * y]
    return _standard(shades), np.linalg.pinv(np.array(moves + lights, np.float32).T)[: len(moves)]
