"""A person drives one of several evaders from the console, in virtual time and with no server."""

from unittest import mock

import pytest
from geometry_msgs.msg import PoseStamped

from pursuit_core.formats.yaml_file import dump_yaml
from pursuit_core.scenario import load_scenario
from pursuit_nodes.bringup.plan import plan
from pursuit_nodes.console.exchange import Order
from pursuit_nodes.graph.options import RunOptions
from pursuit_nodes.ros.poses import position_of


def press_start(virtual, folder, strategy, chosen=""):
    """p1 soon catches e1. Far away, e2 faces another way and plays `strategy`."""
    game = {
        "law": "pure",
        "capture_radius": 0.3,
        "time_step": 0.05,
        "pursuers": [{"name": "p1", "position": [-0.5, 0], "max_speed": 1}],
        "evaders": [
            {"name": "e1", "position": [0, 0], "heading": 0, "max_speed": 1, "strategy": "still"},
            {"name": "e2", "position": [0, 9], "heading": 2, "max_speed": 1, "strategy": strategy},
        ],
    }
    (folder / "game.yaml").write_text(dump_yaml(game))
    options = RunOptions(evader=chosen, console="0", record="off")
    with mock.patch("pursuit_nodes.console.console_node.Server"):
        virtual.start_plan(plan(load_scenario(folder / "game.yaml"), options, folder))
    virtual.until_ready()
    virtual.network.run(0.2)
    exchange = virtual.nodes["console"].exchange
    exchange.orders.put(Order("start", {}, pytest.fail))
    return exchange


def test_the_start_is_counted_down_when_only_one_evader_is_manual(virtual, tmp_path):
    press_start(virtual, tmp_path, "manual")
    virtual.network.run(2.5)
    assert virtual.state.phase == "waiting"
    virtual.until(lambda: virtual.state.phase == "running", seconds=1)


def test_the_next_evader_goes_where_it_is_steered_when_manual_was_chosen(virtual, tmp_path):
    seat = press_start(virtual, tmp_path, "still", chosen="manual").seat
    poses = virtual.listen(PoseStamped, "/e2/pose")
    virtual.until(lambda: virtual.state.fates)
    virtual.until(
        lambda: abs(position_of(poses[-1].pose) - 9j) > 0.3, lambda: seat.steer("page", 1), 2
    )
    assert position_of(poses[-1].pose) == pytest.approx(0.3 + 9j, abs=0.1)
