"""The processes of a replay, for `pursuit replay` and the launch file alike."""

from collections.abc import Mapping
from dataclasses import replace

from pursuit_nodes.plan import discovery_environment, rviz_spec
from pursuit_nodes.specs import NodeSpec, Value

PREFIX = "/replay"
MARKER_TOPIC = "/game/markers"

REPLAY_HELP = {
    "bag": "a rosbag2 folder, or an .mcap or .db3 file",
    "rate": "how many times faster than it was recorded",
    "loop": "start again at the end",
    "delay": "seconds to wait for listeners before the first message",
    "law": "also show what this law would have commanded: a built-in name, or a Python file",
}


def replay_spec(parameters: Mapping[str, Value], *, network: bool) -> NodeSpec:
    environment = discovery_environment(network=network)
    return NodeSpec(
        name="replay", executable="replay", parameters=parameters, environment=environment
    )


def replay_rviz_spec(*, network: bool) -> NodeSpec:
    """RViz with the usual configuration, listening to the replay instead of a live game."""
    return replace(
        rviz_spec(),
        parameters={"use_sim_time": True},
        remappings={topic: PREFIX + topic for topic in (MARKER_TOPIC, "/tf", "/tf_static")},
        environment=discovery_environment(network=network),
    )
