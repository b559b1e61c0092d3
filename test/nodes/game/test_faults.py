"""One fault at a time on a rig in virtual time, at the rig's own watchdog."""

import math

import pytest
from geometry_msgs.msg import Twist

from harness.graph import moves
from harness.virtual_time.rig import NAMES, short_game
from pursuit_nodes.ros.messages import GameState
from pursuit_nodes.ros.qos import PUBLISH


@pytest.fixture(params=["bridge", "gate"])
def rig(game_folder, request):
    with short_game(game_folder, driver=request.param) as rig:
        yield rig


def seconds_to_standstill(rig):
    began = rig.network.now
    rig.network.run(0.9)
    return max(robot.moved_at for robot in rig.robots.values()) - began


def refusal(rig):
    rig.network.run(0.6)
    answer = rig.call("start")
    assert not answer.success and not rig.moving(1)
    return answer.message


@pytest.mark.parametrize("node", ["referee", "console"])
def test_robots_brake_before_a_silence_is_a_fault(rig, node):
    rig.play()
    rig.nodes[node].frozen = True
    assert seconds_to_standstill(rig) < 0.35
    rig.nodes[node].thaw()
    assert seconds_to_standstill(rig) < 0
    assert rig.state.phase == "fault" and node in rig.state.cause


def test_robots_brake_as_soon_as_a_node_begins_to_exit(rig):
    rig.play()
    rig.nodes["console"].terminate()
    assert seconds_to_standstill(rig) < 0.17
    assert rig.state.cause == "no heartbeat from console for 0.3 s"


@pytest.mark.parametrize("seed", range(4))
def test_a_stalled_referee_blames_itself_whatever_wakes_first(game_folder, seed):
    with short_game(game_folder, seed, driver="gate") as rig:
        rig.play(0.2)
        rig.nodes["referee"].frozen = True
        rig.network.after(0.4, rig.nodes["referee"].thaw)
        rig.until(lambda: rig.state.phase == "fault")
        assert rig.state.cause.startswith("referee: stalled for 0.")


@pytest.mark.parametrize("node", ["referee", "console"])
def test_a_heartbeat_that_was_only_late_costs_no_game(rig, node):
    rig.play(0.2)
    rig.nodes[node].frozen = True
    rig.network.after(0.22, rig.nodes[node].thaw)
    rig.until(lambda: rig.state.phase != "running")
    assert rig.state.phase == "captured"


def test_a_player_whose_timer_waits_behind_its_frames_costs_no_game(rig):
    rig.play(0.2)
    rig.nodes["evader"].beats.cancel()
    rig.until(lambda: rig.state.phase != "running")
    assert rig.state.phase == "captured"


def test_robots_brake_before_a_node_that_no_longer_hears_the_referee_gives_up(rig):
    rig.play(0.2)
    deaf = rig.nodes["console"]
    rig.network.flaws.append(lambda reader, delays: delays * (reader.node is not deaf))
    rig.until(lambda: rig.state.blockers or rig.state.phase != "running", period=0.005)
    assert list(rig.state.blockers) == ["waiting for the referee's word"]


def test_a_second_copy_of_a_node_blocks_the_start_and_ends_a_game(rig):
    copy = rig.launch("pursuer_p2")
    assert refusal(rig) == "two copies of pursuer_p2 are running; stop one"
    copy.kill()
    rig.play()
    rig.launch("console")
    assert seconds_to_standstill(rig) < 0.3
    assert rig.state.cause == "two copies of console are running; stop one"


def test_a_second_referee_ends_the_game(rig):
    rig.play()
    first = rig.state.referee
    rig.launch("referee")
    assert seconds_to_standstill(rig) < 0.3
    last = next(state for state in rig.heard["/game/state"][::-1] if state.referee == first)
    assert last.phase == "fault" and "two referees" in last.cause


def test_a_node_with_another_scenario_blocks_the_start(rig, game_folder):
    rig.nodes["evader"].kill()
    rig.launch("evader", scenario=game_folder / "other.yaml")
    assert refusal(rig).startswith("evader: its scenario differs from the referee's")


def test_a_node_that_starts_during_a_game_never_joins_it(rig):
    """The referee is kept from hearing of it, so that the node must refuse by itself."""
    rig.play(0.2)
    rig.network.flaws.append(lambda reader, delays: delays * ("health" not in reader.topic))
    rig.nodes["pursuer_p1"].kill()
    rig.network.run(0.005)
    newcomer, commands = rig.launch("pursuer_p1"), rig.commands("p1")
    rig.network.run(0.2)
    assert rig.state.phase == "running" and commands and not any(map(moves, commands))
    assert newcomer.all_problems() == ["started while the game was running"]


def test_a_node_that_missed_the_reset_blocks_the_start(rig):
    rig.until_ready()
    deaf = rig.nodes["console"]
    rig.network.flaws.append(lambda reader, delays: delays * (reader.node is not deaf))
    rig.call("reset")
    rig.network.run(0.15)
    assert rig.call("start").message == "console: not yet ready for this game"


def test_no_game_starts_on_a_frame_from_before_the_reset(rig):
    rig.until_ready()
    rig.hidden.update(NAMES)
    rig.call("reset")
    rig.network.run(0.1)
    assert rig.call("start").message == "waiting for a new frame"


def test_a_series_plays_only_while_armed_and_a_fault_holds_it(game_folder):
    with short_game(game_folder, driver="gate", nodes=("series",)) as rig:
        series = rig.launch("console")
        series.status.name = "series"
        rig.until_ready()
        assert rig.call("play").message == "the series is held"
        assert rig.call("start").message == "armed" and not rig.moving(1)
        assert rig.call("play").success
        series.kill()
        rig.until(lambda: rig.state.phase == "fault")
        assert rig.state.series == "held"
        rig.call("stop")
        rig.call("reset")
        assert "the series was stopped" in rig.call("start").message


def test_a_referee_of_another_back_end_drives_nothing(game_folder):
    with short_game(game_folder, backend="sim") as rig:
        assert refusal(rig) == "bridge: the referee is for the sim back end, not rig"


def test_a_command_with_nan_ends_the_game(rig):
    rig.play()
    wild = Twist()
    wild.angular.z = math.nan
    rig.node.create_publisher(Twist, "/p2/cmd_vel", PUBLISH).publish(wild)
    assert seconds_to_standstill(rig) < 0.2
    assert "NaN" in rig.state.cause


def test_a_stale_copy_of_running_restarts_nothing(rig):
    rig.play()
    running, commands = rig.state, rig.commands("p1")
    rig.call("stop")
    rig.nodes["referee"].kill()
    rig.network.run(0.02)
    commands.clear()
    rig.node.create_publisher(GameState, "/game/state", PUBLISH).publish(running)
    rig.network.run(0.2)
    assert commands and not any(map(moves, commands))


def test_an_outcome_holds_until_a_reset_and_then_waits_for_a_start(rig):
    rig.play()
    assert not rig.choose(law="paper")
    assert rig.call("start").message == "the game is running"
    rig.until(lambda: rig.state.phase == "captured")
    assert rig.call("stop").message == "captured"
    assert rig.call("start").message == "the game is captured; reset it first"
    rig.call("reset")
    assert seconds_to_standstill(rig) < 0.2
    assert (rig.state.game, rig.state.phase, rig.state.captured_by) == (2, "waiting", "")
    assert rig.choose(law="intercept")
    rig.play()
    rig.nodes["referee"].terminate()
    assert seconds_to_standstill(rig) < 0.2
    assert (rig.state.phase, rig.state.cause) == ("stopped", "interrupted")


def test_the_gate_repeats_its_stops_and_then_leaves_the_topics_to_teleop(game_folder):
    with short_game(game_folder, driver="gate") as rig:
        told = rig.listen(Twist, "/lab/p1/cmd_vel")
        rig.until_ready()
        assert not told
        rig.play()
        rig.network.flaws.append(lambda reader, delays: delays * ("/lab/" not in reader.topic))
        rig.call("stop")
        rig.network.run(0.8)
        assert rig.moving() == set(NAMES)
        rig.network.flaws.clear()
        assert seconds_to_standstill(rig) < 0.2
        told.clear()
        rig.network.run(0.2)
        assert not told
