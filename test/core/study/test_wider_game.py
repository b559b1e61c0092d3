"""Studies of several evaders, crashes and limited sight."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pursuit_core import InputError, Study, parse_scenario, run_study, simulate
from pursuit_core.model.geometry import group_angle
from pursuit_core.study.batches import batches, play
from pursuit_core.study.design import cells
from pursuit_core.study.records import record_of
from pursuit_core.study.step_check import halved
from test.core.study.test_study_command import table

PAIR = parse_scenario(
    {
        "law": "pure",
        "capture_radius": 0.5,
        "time_limit": 6,
        "arena": {"width": 16, "height": 12},
        "evaders": [
            {"name": "e1", "position": [-0.5, 0], "max_speed": 0.5, "strategy": "still"},
            {"name": "e2", "position": [0.5, 0], "max_speed": 1, "strategy": "rollout"},
        ],
        "pursuers": [{"name": "a", "position": [5, 0], "max_speed": 1}],
    }
)
TEAM = {"pursuers": 4, "speed_ratio": 0.9}


def test_half_the_step_keeps_the_links_delay_as_it_was_played():
    scenario = replace(PAIR, sensing={"link": {"delay": 0.13}})
    (cell,) = cells(Study(scenario=scenario, starts="anywhere"))
    assert halved(cell).scenario.sensing.link.delay == pytest.approx(0.1)


def test_each_evader_keeps_its_strategy_unless_the_study_names_one():
    sweep = Study(scenario=PAIR, starts="anywhere", vary={"evader.replan": [2, 3]})
    grid = cells(sweep)
    assert [cell.labels["evader"] for cell in grid] == ["still + rollout"] * 2
    assert [cell.scenario.build_strategy(1).replan for cell in grid] == [2, 3]
    (cell,) = cells(replace(sweep, evaders="gap", vary={"evader.max_speed": 2}))
    assert {(e.strategy.name, e.max_speed) for e in cell.scenario.evaders} == {("gap", 2)}
    with pytest.raises(InputError, match=r"write evader\.strategy\.replan"):
        cells(replace(sweep, vary={"evaders.e2.strategy.replan": 2}))


def test_starts_hold_for_every_evader():
    (cell,) = cells(Study(scenario=PAIR, teams=TEAM, starts={"range": [4, 8]}))
    starts = cell.starts.draw(cell.scenario, cell.seeds(range(200)))
    offsets = starts[:, None, :4] - starts[:, 4:, None]
    assert (group_angle(offsets, cell.scenario.occupied_angles) == math.tau).all()
    assert np.abs(offsets).min() >= 2 and cell.labels["speed_ratio"] == "0.9"
    goal = replace(PAIR, goal={"centre": [-5, 0], "radius": 2})
    (cell,) = cells(Study(scenario=goal, starts="scattered"))
    evaders = cell.starts.draw(goal, cell.seeds(range(200)))[:, 1:]
    assert np.abs(evaders + 5).min() >= 3.5 and np.ptp(evaders.imag, axis=0).min() > 10


@pytest.mark.parametrize("crashes", ["out", "lose"])
def test_each_evaders_result_and_the_crashes_reach_the_reports(tmp_path, crashes):
    scenario = replace(PAIR.with_evaders(strategy="wander"), crashes=crashes, robot_radius=0.2)
    sweep = Study(scenario=scenario, games=6, teams=TEAM, starts="scattered")
    (row,) = run_study(sweep, tmp_path, figures=False)
    played = [simulate(sweep.game(1, game + 1)) for game in range(6)]
    results = [result for _, result in played]
    for line, result in zip(table(tmp_path / "games.csv"), results, strict=True):
        for name, own in result.evaders.items():
            found = [line[f"{name}.{key}"] for key in ("outcome", "time", "captured_by")]
            assert found == [own.outcome, f"{own.time:.8g}", own.captured_by or ""]
    caught = [own.outcome == "captured" for result in results for own in result.evaders.values()]
    assert 0 < row["evaders_captured"] == pytest.approx(np.mean(caught))
    assert row["crashes"] == sum(len(result.out) for result in results) > 0
    assert row["crashed"] == sum(result.outcome == "crashed" for result in results)
    assert sum(row[key] for key in ("captured", "escaped", "timeout", "crashed")) == 6
    assert "evaders caught" in (tmp_path / "summary.tex").read_text()
    (cell,) = cells(sweep)
    assert record_of(cell.scenario, *played[0]) == play(next(batches(cell, 1)))[0]


def test_an_evader_that_plays_on_has_not_escaped_with_another(tmp_path):
    runner, sitter = PAIR.evaders
    runner = replace(runner, position=-6.5 + 0j, strategy="repulsion")
    evaders = runner, replace(sitter, strategy="still")
    goal = {"centre": [-7.5, 0], "radius": 0.8}
    scenario = replace(PAIR, evaders=evaders, goal=goal, time_limit=2)
    run_study(Study(scenario=scenario, games=1, starts="scenario"), tmp_path, figures=False)
    (line,), (_, result) = table(tmp_path / "games.csv"), simulate(scenario)
    assert [own.outcome for own in result.evaders.values()] == ["escaped", "timeout"]
    found = [line[key] for key in ("outcome", "e1.outcome", "e2.outcome")]
    assert found == ["escaped", "escaped", "timeout"]


def test_the_links_delay_is_swept_beside_that_of_the_poses():
    vary = {"sensing.link.delay": [0.1, 0.2]}
    grid = cells(Study(scenario=PAIR, starts="scenario", sensing={"delay": 0}, vary=vary))
    assert [cell.scenario.sensing.link.delay for cell in grid] == [0.1, 0.2]


def test_sight_is_swept_though_the_scenario_has_none(tmp_path):
    vary = {"sensing.sight.range": [1, 20], "time_limit": 4.5}
    sweep = Study(scenario=PAIR, games=2, evaders="still", starts="scenario", vary=vary)
    assert [cell.scenario.sensing.sight.range for cell in cells(sweep)] == [1, 20]
    blind, seeing = run_study(sweep, tmp_path, figures=False)
    assert (blind["sensing.sight.range"], seeing["evaders_captured"]) == (1, 0.5)
