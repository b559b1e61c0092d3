"""The first seeds of benchmarks/schedules.py."""

import pytest

from harness.virtual_time.schedules import play


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_seeded_faults_break_no_invariant(game_folder, first):
    outcomes = {play(seed, game_folder).outcome for seed in range(first, first + 50)}
    assert {"captured", "fault"} < outcomes


def test_a_seed_replays_to_the_last_digit(game_folder):
    first, again = (play(1, game_folder) for _ in range(2))
    assert first == again and first.standstill > 0


def test_a_late_pose_beside_fresh_ones_fakes_no_capture(game_folder):
    """One evader's poses reach the referee 0.22 s late, and a pursuer passes where it was."""
    assert play(5177, game_folder).outcome == "running"


@pytest.mark.parametrize("seed", [4965, 6701])
def test_a_fault_that_begins_as_another_ends_lets_no_robot_set_off(game_folder, seed):
    assert play(seed, game_folder).standstill < 0.4
