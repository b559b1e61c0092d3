"""The few numbers we need of each pose and twist, straight from and to CDR bytes.

These make up nearly all of a bag, and building a message object for each would take most of the
analysis's time. CDR aligns each value to its size, counting from after a four-byte prefix.
"""

import math
import struct
from collections.abc import Iterator

from pursuit_core import topics

_PREFIX = 4
LITTLE_ENDIAN = b"\0\1\0\0"
_BYTE_ORDERS = {b"\0\0": ">", b"\0\1": "<"}


class Layout:
    """A stamp and `strings` strings if it has a header, then the numbers in `fields`."""

    def __init__(self, fields: str, *, strings: int = 0) -> None:
        self.strings = strings
        self._parts = {
            prefix: tuple(struct.Struct(order + part).unpack_from for part in ("iII", "I", fields))
            for prefix, order in _BYTE_ORDERS.items()
        }
        self.width = len(self.read(bytes(128)))

    def read(self, data: bytes) -> tuple[float, ...]:
        """Seconds and nanoseconds (0 without a header), then the fields.

        Raises KeyError or struct.error for bytes that are not such a message.
        """
        header, length, fields = self._parts[data[:2]]
        if not self.strings:
            return (0, 0, *fields(data, _PREFIX))
        seconds, nanoseconds, size = header(data, _PREFIX)
        end = 12 + size
        if self.strings == 2:
            end += -end % 4
            end += 4 + length(data, _PREFIX + end)[0]
        return (seconds, nanoseconds, *fields(data, _PREFIX + end + -end % 8))

    def frame_id(self, data: bytes) -> str:
        """The header's frame, or nothing if there is no header."""
        size = self._parts[data[:2]][0](data, _PREFIX)[2] if self.strings else 0
        return text(data[16 : 16 + size])


def text(data: bytes) -> str:
    """A string's bytes, without their closing zero."""
    return data.rstrip(b"\0").decode(errors="replace")


_POSE, _TURTLE, _TWIST = "2d8x4d", "3f", "2d24xd"  # x y quaternion; x y yaw; vx vy ω
POSE_LAYOUTS = {
    "geometry_msgs/msg/PoseStamped": Layout(_POSE, strings=1),
    "geometry_msgs/msg/PoseWithCovarianceStamped": Layout(_POSE, strings=1),
    "nav_msgs/msg/Odometry": Layout(_POSE, strings=2),
    "turtlesim/msg/Pose": Layout(_TURTLE),
    "turtlesim_msgs/msg/Pose": Layout(_TURTLE),
}
TWIST_LAYOUTS = {
    "geometry_msgs/msg/Twist": Layout(_TWIST),
    "geometry_msgs/msg/TwistStamped": Layout(_TWIST, strings=1),
}
# With the height too, for the poses that have a frame and may have to be moved out of it.
SPATIAL_LAYOUTS = {
    kind: Layout("7d", strings=layout.strings) if layout.strings else layout
    for kind, layout in POSE_LAYOUTS.items()
}
TF_TYPE = "tf2_msgs/msg/TFMessage"
_TRANSFORM = Layout("7d")


def transforms(data: bytes) -> Iterator[tuple[int, bytes, bytes, tuple[float, ...]]]:
    """A TFMessage's stamps (ns), parent and child frames, and x y z with the quaternion.

    Raises KeyError or struct.error for bytes that are not such a message.
    """
    header, length, fields = _TRANSFORM._parts[data[:2]]
    body, end = data[_PREFIX:], 4
    for _ in range(length(body)[0]):
        seconds, nanoseconds, size = header(body, end)
        parent, end = body[end + 12 : end + 12 + size], end + 12 + size + -size % 4
        (size,) = length(body, end)
        child, end = body[end + 4 : end + 4 + size], end + 4 + size
        end += -end % 8
        yield seconds * 10**9 + nanoseconds, parent, child, fields(body, end)
        end += 56


_FRAME = topics.ARENA_FRAME.encode() + b"\0"
_PLANAR_POSE = struct.Struct(f"<4siII{len(_FRAME) + -(12 + len(_FRAME)) % 8}s2d24x2d")
_PLANAR_TWIST = struct.Struct("<4s" + _TWIST)


def pose_bytes(stamp: int, position: complex, yaw: float) -> bytes:
    """A PoseStamped in the arena's frame; `stamp` is in nanoseconds."""
    header = (*divmod(stamp, 10**9), len(_FRAME), _FRAME)
    turn = (math.sin(yaw / 2), math.cos(yaw / 2))
    return _PLANAR_POSE.pack(LITTLE_ENDIAN, *header, position.real, position.imag, *turn)


def twist_bytes(linear: complex, angular: float) -> bytes:
    """A Twist, in m/s and rad/s."""
    return _PLANAR_TWIST.pack(LITTLE_ENDIAN, linear.real, linear.imag, angular)
