"""Our own CDR for Neighbours, against rclpy's."""

import pytest
from rclpy.serialization import deserialize_message, serialize_message

from pursuit_nodes.ros.messages import Neighbours
from pursuit_nodes.ros.neighbours import Member, neighbours_bytes, read_neighbours


@pytest.mark.parametrize("length", range(1, 10))
def test_both_ways_at_every_alignment(length):
    team = [
        Member(b"p" * (length + i), (i, -i, 0.5, 0.1, 0.2, 0.3, 0.4), i + 0.5) for i in range(4)
    ]
    polygon, nearby = team[: length % 3], team[length % 5 :]
    data = neighbours_bytes(7 * 10**9 + 8, team[1:3], (0.25, 0.75), polygon, nearby)
    message = deserialize_message(data, Neighbours)
    assert (message.header.frame_id, message.header.stamp.sec) == ("arena", 7)
    assert (message.clockwise.pose.orientation.w, message.clockwise_gap) == (0.4, 0.75)
    assert [other.name.encode() for other in message.nearby] == [other.name for other in nearby]
    message.header.frame_id = "f" * length
    assert read_neighbours(serialize_message(message)) == (
        7 * 10**9 + 8,
        [(1 - 1j, 1.5, 0.25), (2 - 2j, 2.5, 0.75)],
        *([complex(*other.pose[:2]) for other in group] for group in (polygon, nearby)),
    )
