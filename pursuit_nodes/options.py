"""The help for each run option, shared by `pursuit run` and the launch files."""

from pursuit_nodes.backends import BACKENDS

HELP = {
    "backend": f"one of: {', '.join(BACKENDS)}",
    "rig": "a rig file, or a bundled one's name (rig and virtual-rig)",
    "law": "play this built-in law instead of the scenario's",
    "evader": "play this built-in evader strategy instead of the scenario's",
    "record": "write a rosbag2 to this folder, or `off`; bags/ with the rig or the console",
    "console": "serve the operator's page on this port, or `off`; on by default for the rig",
    "console_host": "the address on which the console listens",
    "open_browser": "open the console in the default browser",
    "wait": "wait for /game/start, and stay up between games",
    "stamped": "make cmd_vel a TwistStamped",
    "watchdog": "seconds after which a pose, command or heartbeat is stale; 0 for the default",
    "pursuers_per_process": "run this many pursuer nodes in each process",
    "remote": "pursuers that run on other hosts, separated by commas; implies network",
    "network": "let ROS discover nodes on other hosts of this subnet",
    "rviz": "open RViz",
    "gui": "show turtlesim's or Gazebo's window",
    "gazebo": "the Gazebo release: harmonic or fortress",
}


def split_names(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())
