"""The Neighbours message to and from CDR bytes: it lies between every pose and every command."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from pursuit_core import topics
from pursuit_core.formats.cdr import LITTLE_ENDIAN

_FRAME = topics.ARENA_FRAME.encode() + b"\0"
_HEADER = struct.Struct(f"<iII{len(_FRAME) + -len(_FRAME) % 4}s")
_COUNT, _MEMBER, _GAPS = struct.Struct("<I"), struct.Struct("<8d"), struct.Struct("<2d")
_READERS = {
    prefix: [struct.Struct(order + part).unpack_from for part in ("iII", "I", "2d40xd", "2d")]
    for prefix, order in {b"\0\0": ">", b"\0\1": "<"}.items()
}


class Member(NamedTuple):
    """A pursuer to be written: `pose` is x, y, z and the quaternion's x, y, z, w."""

    name: bytes
    pose: Sequence[float]
    max_speed: float


class Around(NamedTuple):
    """A message as read. `sides` are position, top speed and gap, counter-clockwise first."""

    stamp: int
    sides: list[tuple[complex, float, float]]
    polygon: list[complex]
    nearby: list[complex]


def header_bytes(stamp: int) -> bytes:
    """A header in the arena's frame, padded for the count or the string that follows."""
    return _HEADER.pack(*divmod(stamp, 10**9), len(_FRAME), _FRAME)


def neighbours_bytes(
    stamp: int,
    sides: Sequence[Member],
    gaps: Sequence[float],
    polygon: Sequence[Member],
    nearby: Sequence[Member],
) -> bytes:
    """`stamp` is in nanoseconds, and `sides` and `gaps` are counter-clockwise, then clockwise."""
    data = _with_members(header_bytes(stamp), sides) + _GAPS.pack(*gaps)
    for group in (polygon, nearby):
        data = _with_members(data + _COUNT.pack(len(group)), group)
    return LITTLE_ENDIAN + data


def _with_members(data: bytes, group: Sequence[Member]) -> bytes:
    for name, pose, max_speed in group:
        data += _COUNT.pack(len(name) + 1) + name + b"\0"
        data += bytes(-len(data) % 8) + _MEMBER.pack(*pose, max_speed)
    return data


def read_neighbours(data: bytes) -> Around:
    """Raises KeyError or struct.error for bytes that are not such a message."""
    header, count, member, gaps = _READERS[data[:2]]
    body = data[len(LITTLE_ENDIAN) :]  # CDR aligns each value to its size, counting from here
    seconds, rest, length = header(body)
    at = 12 + length + -length % 4

    def members(number: int) -> list[tuple[complex, float]]:
        nonlocal at
        found = []
        for _ in range(number):
            at += 4 + count(body, at)[0]
            at += -at % 8 + _MEMBER.size
            x, y, max_speed = member(body, at - _MEMBER.size)
            found.append((complex(x, y), max_speed))
        return found

    ahead, behind = members(2)
    gap_ahead, gap_behind = gaps(body, at)
    at += _GAPS.size
    groups = []
    for _ in range(2):
        at += 4
        groups.append([position for position, _ in members(count(body, at - 4)[0])])
    return Around(seconds * 10**9 + rest, [(*ahead, gap_ahead), (*behind, gap_behind)], *groups)
