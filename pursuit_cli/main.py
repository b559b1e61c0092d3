"""Parses the command line and turns our errors into exit codes."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from pursuit_core import __version__
from pursuit_core.errors import PursuitError

COMMANDS = {
    "simulate": "play one game offline, without ROS",
    "check": "validate a scenario and say whether capture is guaranteed",
    "run": "play a game as a ROS 2 graph",
    "study": "play many seeded games and compare laws",
    "detect": "find robots in an image or video",
    "calibrate": "calibrate a rig's lens, arena and colours",
    "doctor": "check a rig and say what to fix",
    "analyze": "measure recorded games",
    "replay": "publish a recorded game again",
    "topics": "list what is in a bag",
    "world": "generate a Gazebo world and bridge file",
}
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="pursuit", description="Slower robots encircle and catch a faster evader."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        # Only the chosen module loads, so `simulate` never waits for OpenCV.
        if words[:1] == [name]:
            module = import_module(f"pursuit_cli.{name}")
            module.add_arguments(command)
    arguments = parser.parse_args(words)
    try:
        return module.run(arguments)
    except PursuitError as error:
        print(f"pursuit: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        print("pursuit: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader (`head`, say) left; keep the interpreter's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
