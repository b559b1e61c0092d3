"""How far the nodes look for each other: this host, unless the user opens the network."""

import os

from pursuit_nodes.graph.specs import PEERS, RANGE


def discovery_environment(*, network: bool) -> dict[str, str]:
    """Set either way, because sourcing ROS opens discovery to the subnet by default."""
    if not network:
        return {RANGE: "LOCALHOST", PEERS: ""}
    # That value leaves discovery to the lab's own DDS profile.
    return {} if os.environ.get(RANGE) == "SYSTEM_DEFAULT" else {RANGE: "SUBNET"}


def discovery_warnings(*, network: bool) -> list[str]:
    """What the user set on purpose and `discovery_environment` overrides, or cannot hold in."""
    if not network and "zenoh" in (middleware := os.environ.get("RMW_IMPLEMENTATION", "")):
        return [
            f"{middleware} ignores {RANGE}, so the game is not kept on this host: every host that"
            " your Zenoh router reaches can start it and drive the robots"
        ]
    # Sourcing ROS sets SUBNET, so that value is nobody's choice.
    overridden = [
        f"{name}={os.environ[name]}"
        for name, value in discovery_environment(network=network).items()
        if os.environ.get(name, "") not in ("", value, "SUBNET")
    ]
    if network or not overridden:
        return [f"{setting} is widened to SUBNET, to reach other hosts" for setting in overridden]
    return [
        f"discovery is kept on this host, in spite of {' and '.join(overridden)}; to use your own"
        " settings, pass --network, or network:=true to launch"
    ]
