"""The built-in simulator."""

from pathlib import Path

from pursuit_core.scenario import Scenario
from pursuit_nodes.specs import Backend, NodeSpec, RunOptions


def backend(scenario: Scenario, options: RunOptions, scratch: Path) -> Backend:
    return Backend(nodes=(NodeSpec(name="simulator", executable="simulator"),))
