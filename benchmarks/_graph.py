"""Puts the tests' graph harness within the benchmarks' reach."""

import os
import sys
from pathlib import Path

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from test.graph.harness import Watcher, children, slow_game

__all__ = ["Watcher", "children", "slow_game"]
