"""The Sensed message to and from CDR bytes: in the wider game it lies between pose and command."""

import struct
from typing import NamedTuple

import numpy as np

from pursuit_core.arrays import Points
from pursuit_core.formats.cdr import LITTLE_ENDIAN
from pursuit_core.game.senses import Sensed
from pursuit_core.game.world import Poses
from pursuit_nodes.ros.neighbours import header_bytes

# Each array's type, and the message's numbers in one of its entries.
_ARRAYS = (("c16", 2), ("c16", 2), ("f8", 1), ("c16", 2), ("c16", 2), ("i4", 1), ("?", 1))
_ORDERS = {b"\0\0": ">", b"\0\1": "<"}


class SensedFrame(NamedTuple):
    """One pursuer's. `stamp` is in nanoseconds."""

    stamp: int
    sensed: Sensed
    polygon: Points


def sensed_bytes(frame: SensedFrame) -> bytes:
    stamp, (own, position, age, in_play, targets, nearby), polygon = frame
    data = header_bytes(stamp)
    arrays = own, position, age, polygon, nearby, targets, in_play
    for values, (kind, numbers) in zip(arrays, _ARRAYS, strict=True):
        array = np.asarray(values, "<" + kind)
        data += struct.pack("<I", numbers * array.size)
        if array.size:  # CDR aligns each value to its size
            data += bytes(-len(data) % (array.itemsize // numbers)) + array.tobytes()
    return LITTLE_ENDIAN + data


def read_sensed(data: bytes) -> SensedFrame:
    """Raises KeyError, ValueError or struct.error for bytes that are not such a message."""
    order, body, arrays = _ORDERS[data[:2]], data[len(LITTLE_ENDIAN) :], []
    seconds, rest, length = struct.unpack_from(order + "iII", body)
    at = 12 + length + -length % 4
    for kind, numbers in _ARRAYS:
        (count,), dtype = struct.unpack_from(order + "I", body, at), np.dtype(order + kind)
        at += 4
        at += -at % (dtype.itemsize // numbers) if count else 0
        arrays.append(np.frombuffer(body, dtype, count // numbers, at).astype(kind))
        at += arrays[-1].nbytes
    (place, facing), position, age, polygon, nearby, targets, in_play = arrays
    sensed = Sensed(Poses(place, facing), position, age, in_play, targets, nearby)
    return SensedFrame(seconds * 10**9 + rest, sensed, polygon)
