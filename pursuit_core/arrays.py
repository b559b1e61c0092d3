"""Array types. A point or vector is the complex number x + iy, so a rotation is a product."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
# What a law or strategy keeps between frames. Each array leads with the view's batch axes.
Memory = dict[str, NDArray[Any]]


def unit(vector: Points, fallback: Points | complex = 0j) -> Points:
    """Each vector's direction, or `fallback` where it has none."""
    length = np.abs(vector)
    if length.min(initial=1.0) > 1e-300:
        return vector * (1.0 / length)
    return np.where(length > 1e-300, vector / np.maximum(length, 1e-300), fallback)


def dot(first: Points, second: Points) -> Floats:
    return first.real * second.real + first.imag * second.imag


def clip_length(vector: Points, limit: Floats | float) -> Points:
    """Shortens the vectors that are longer than a positive `limit`."""
    return vector * (limit / np.maximum(np.abs(vector), limit))
