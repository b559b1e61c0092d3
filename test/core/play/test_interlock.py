"""When a node, and the real motors behind it, may move."""

import pytest

from pursuit_core.play.interlock import Interlock
from pursuit_core.play.member import Member, Mode, Word
from pursuit_core.play.problems import Problem

PLAYING = Word("first", 1, Mode.PLAYING)


@pytest.fixture
def member():
    member = Member(0.3, on_failure=lambda cause: None)
    member.hear(PLAYING._replace(mode=Mode.WAITING), 0.0)
    keep_up(member, 0.0)
    return member


def keep_up(member, now, word=PLAYING):
    """Hears the referee, beats, and says whether it may move."""
    member.hear(word, now)
    member.beat(now)
    return member.may_move(now)


def test_a_pause_stops_it_and_a_resumption_frees_it(member):
    assert not keep_up(member, 0.1, PLAYING._replace(paused=True))
    assert keep_up(member, 0.2)


def test_a_second_referee_stops_it_at_once(member):
    assert not member.hear(Word("second", 1), 0.01)
    assert not member.may_move(0.01)


def test_a_stall_holds_until_the_next_game(member):
    member.hear(PLAYING, 0.4)
    assert not member.may_move(0.4)
    assert not any(keep_up(member, now) for now in (0.4, 0.5, 0.6))
    assert member.failure == "stalled for 0.4 s"
    assert not keep_up(member, 0.7, Word("first", 2))
    assert keep_up(member, 0.8, PLAYING._replace(game=2))


def test_one_late_command_brakes_every_robot_until_it_comes(member):
    interlock = Interlock(member, ["p1", "p2"], time_step=1 / 30)
    for now, robots, free in (
        (0.0, ["p1", "p2"], True),
        (0.13, ["p1"], False),
        (0.2, ["p2"], True),
    ):
        keep_up(member, now)
        for robot in robots:
            interlock.commands[robot].feed(now)
        assert interlock.may_move(now, list) == free


def test_after_braking_only_new_commands_drive(member):
    interlock = Interlock(member, ["p1"], time_step=1 / 30)
    interlock.commands["p1"].feed(0.0)
    for now, braking in ((0.02, True), (0.04, False)):
        keep_up(member, now, PLAYING._replace(braking=braking))
        assert not interlock.may_move(now, list)
    interlock.commands["p1"].feed(0.05)
    assert interlock.may_move(0.05, list)


def test_a_problem_that_passes_still_holds_the_motors(member):
    interlock = Interlock(member, [], time_step=1 / 30)
    assert interlock.may_move(0.0, list)
    assert not interlock.may_move(0.0, lambda: [Problem("p1 has restarted")])
    keep_up(member, 0.1)
    assert not interlock.may_move(0.1, list)
