"""The virtual rig's camera, in virtual time."""

from sensor_msgs.msg import Image

from pursuit_nodes.backends.virtual_rig import virtual_rig_node
from pursuit_nodes.ros.qos import NEWEST


def test_no_game_starts_until_the_first_frames_have_reached_a_listener(virtual, monkeypatch):
    monkeypatch.setattr(virtual_rig_node, "ask_floor", lambda *_, **__: {"camera": "frozen"})
    node = virtual.start_node("virtual_rig", floor="anywhere")
    node.placed_at = 0
    virtual.network.run(0.5)
    assert node.problems()
    virtual.node.create_subscription(Image, "/camera/image_raw", lambda *_: None, NEWEST, raw=True)
    virtual.network.run(0.2)
    assert node.problems()
    virtual.network.run(0.2)
    assert not node.problems()
