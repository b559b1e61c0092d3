"""A pursuer's view as numbers for a learned policy. See docs/guides/learning.md.

Training and play both come through here. The numbers have no unit and no compass: lengths are in
capture radii, speeds are shares of a top speed, and vectors are in a frame that turns with play.
"""

import math
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pursuit_core.arrays import Floats, Memory, Points, unit
from pursuit_core.laws.base import View
from pursuit_core.laws.tracking import evader_velocity
from pursuit_core.model.floor import Floor
from pursuit_core.model.shapes import fan

Singles = NDArray[np.float32]

# Stored models rely on each version's meaning, so any change to it is a new version.
OBSERVATION_VERSION = 1
VERSION_LABEL = "pursuit_observation"
# Twice top speed, so that a trainer's noise turns a robot at full speed and does not slow it.
ACTION_LIMIT = 2.0
# In capture radii: the distance whose `nearness` is one half.
_MIDDLE = 5.0
COMPASS = np.exp(1j * math.tau * np.arange(8) / 8)
_AHEAD = COMPASS[[0, 1, 2, 6, 7]]


class Observation(NamedTuple):
    """`values` has the features on a new last axis. `forward` is their frame's x axis."""

    values: Singles
    forward: Points

    def velocity(self, actions: NDArray[Any], speed: Floats | float) -> Points:
        """In m/s in the arena, from (forward, left) on the last axis as shares of `speed`."""
        shares = np.clip(actions, -ACTION_LIMIT, ACTION_LIMIT, dtype=float, order="C")
        return self.forward * shares.view(complex)[..., 0] * speed


class Observer:
    """How one side sees the game. `track` is called for every frame, and `observe` after it."""

    side: ClassVar[str]
    size: ClassVar[int]
    version: ClassVar[int] = OBSERVATION_VERSION

    @property
    def labels(self) -> dict[str, str]:
        """The metadata that a model for this side must carry."""
        return {"pursuit_side": self.side, VERSION_LABEL: str(self.version)}

    def track(self, view: Any, memory: Memory) -> None:
        """Updates the estimates that take more than one frame."""
        raise NotImplementedError

    def observe(self, view: Any, memory: Memory) -> Observation:
        """Every feature lies between -1 and 1."""
        features, forward = self.features(view, memory)
        return Observation(gathered(features, np.shape(forward)), forward)

    def features(self, view: Any, memory: Memory) -> tuple[list[Any], Points]:
        """In the order of the guide's table, and the x axis of their frame."""
        raise NotImplementedError


class PursuerObserver(Observer):
    """Forward is toward the evader."""

    side, size = "pursuers", 28

    def track(self, view: View, memory: Memory) -> None:
        """Estimates the evader's velocity."""
        memory["evader_motion"] = evader_velocity(view, memory)

    def features(self, view: View, memory: Memory) -> tuple[list[Any], Points]:
        """Of the target, the two neighbours and the floor."""
        radius, offset = view.capture_radius, view.evader - view.position
        forward = unit(offset, 1 + 0j)
        turn = np.conj(forward).astype(np.complex64)
        features = [
            nearness(np.abs(offset), radius),
            turned(memory["evader_motion"] * (1 / view.evader_speed), turn),
            turned(view.facing, turn) if view.wheels else 0j,
            speed_share(view.speed, view.evader_speed),
            1 - nearness(np.asarray(view.delay * view.evader_speed), radius),
        ]
        for other in (view.counter_clockwise, view.clockwise):
            features += sighting(turned(other.position - view.evader, turn), radius)
            features.append(speed_share(other.speed, view.evader_speed))
        features += surroundings(view.floor, view.evader, forward, COMPASS, radius)
        features += surroundings(view.floor, view.position, forward, _AHEAD, radius)
        return features, forward


def turned(vector: NDArray[Any], turn: Any) -> Any:
    """`vector` times `turn`, in the single precision that a network takes."""
    return np.asarray(vector, np.complex64) * turn


def nearness(distance: Floats, capture_radius: float) -> Any:
    """1 at no distance, 1/2 at five capture radii, and 0 at an endless one."""
    middle = np.float32(_MIDDLE * capture_radius)
    return middle / (np.asarray(distance, np.float32) + middle)


def speed_share(speed: Floats, other: float) -> Floats:
    """0 for equal speeds, and toward -1 or 1 for a slower or a faster one."""
    return (speed - other) / (speed + other)


def sighting(offset: Points, capture_radius: float) -> list[Any]:
    """A robot's direction and its nearness."""
    distance = np.abs(offset)
    return [offset * (1 / (distance + np.float32(1e-30))), nearness(distance, capture_radius)]


def surroundings(
    floor: Floor, origin: Points, forward: Points, turns: Points, capture_radius: float
) -> list[Any]:
    """The nearness of the first wall or obstacle along each of `turns` from `forward`."""
    if not floor:
        return [0.0] * len(turns)
    near = nearness(floor.ray(np.asarray(origin)[..., None], fan(forward, turns)), capture_radius)
    return [near[..., way] for way in range(len(turns))]


def gathered(features: Sequence[Any], shape: tuple[int, ...]) -> Singles:
    """Stacks features that broadcast to `shape`. A complex one is two: its x, then its y."""
    columns = [
        part
        for feature in features
        for part in ((feature.real, feature.imag) if np.iscomplexobj(feature) else (feature,))
    ]
    values = np.empty((*shape, len(columns)), np.float32, order="F")
    for index, column in enumerate(columns):
        values[..., index] = column
    return values.clip(-1, 1, out=values)  # rounding takes a unit vector just past 1
