from dataclasses import replace

import numpy as np
import pytest

from pursuit_core import Team, parse_scenario, simulate
from pursuit_core.game.control import PursuerControl
from pursuit_core.game.judge import RUNNING
from pursuit_core.game.offline import Games
from pursuit_core.game.senses import Senses
from pursuit_core.game.verdict import PHASES
from pursuit_core.game.world import Poses
from pursuit_core.laws.pack.hunting import press
from pursuit_core.study.starts import Starts


def box(left, bottom, right, top):
    return {"corners": [[left, bottom], [right, bottom], [right, top], [left, top]]}


# Two pockets back to back, and one that shares a wall with the room.
POCKETS = [box(-1, -4, 0, 4), box(-6, 3, 5, 4), box(-6, -4, 5, -3)]
BAYS = [box(-6, -8, -5, 3), box(-6, 2, 2, 3), box(1, -4, 2, 3), {"centre": [6, 0], "radius": 2}]
PAPER = {"name": "paper", "surround_gain": 100}


def game(pursuers, evaders, *, speed=0.8, strategy="still", **keys):
    def robots(prefix, places, **more):
        return [
            {"name": f"{prefix}{n}", "position": [z.real, z.imag], **more}
            for n, z in enumerate(map(complex, places))
        ]

    told = {"law": "pack", "capture_radius": 1, "time_step": 0.4, "time_limit": 80}
    told |= {"arena": {"width": 20, "height": 16}, "sensing": {"team_mates": "all"}}
    told["pursuers"] = robots("p", pursuers, max_speed=speed)
    told["evaders"] = robots("e", evaders, max_speed=1, strategy=strategy)
    return parse_scenario({key: value for key, value in (told | keys).items() if value is not None})


def outcomes(scenario, count):
    """Of games from scattered starts."""
    seeds, found = np.arange(count), []
    games = Games(scenario, starts=Starts("scattered").draw(scenario, seeds), seeds=seeds)
    while len(found) < count:
        code = games.verdict().code
        found += [PHASES[each] for each in code[code != RUNNING]]
        if (code == RUNNING).any():
            if (code != RUNNING).any():
                games.keep(code == RUNNING)
            games.step()
    return set(found)


def targets(scenario):
    poses = Poses(scenario.start_positions, np.ones(len(scenario.robots), complex))
    return PursuerControl(scenario).team_view(0.0, poses).target.tolist()


@pytest.mark.parametrize(
    ("obstacles", "pursuers", "keys"),
    [(BAYS, [9], {}), (POCKETS, [9, 9 + 3j, 9 - 3j], {"robot_radius": 0.2, "guard": True})],
    ids=["a point", "three guarded"],
)
def test_a_still_evader_is_caught_from_every_start(obstacles, pursuers, keys):
    assert outcomes(game(pursuers, [-9], obstacles=obstacles, **keys), 60) == {"captured"}


def test_a_pocket_that_holds_contain_does_not_hold_the_pack():
    scenario = game([-3], [-8], obstacles=BAYS, time_limit=45)
    assert simulate(scenario)[1].outcome == "captured"
    assert simulate(replace(scenario, law="contain"))[1].outcome == "timeout"


def test_in_the_open_it_is_the_papers_law_with_a_raised_gain():
    scenario = game([9, 7j, -8, 1 - 9j], [0], strategy="gap", arena=None, time_limit=4)
    paper = game([9, 7j, -8, 1 - 9j], [0], strategy="gap", arena=None, time_limit=4, law=PAPER)
    assert simulate(scenario)[0].position == pytest.approx(simulate(paper)[0].position)


def test_squads_are_as_large_as_a_capture_needs():
    places = [-9, -8 + 2j, -7 - 2j, -2, 4, 9]
    assert targets(game(places, [-6, 6], speed=1.5, capture={"pursuers": 3})) == [0] * 3 + [1] * 3
    assert targets(game(places[1:], [-6, 6], speed=1.5, capture={"pursuers": 3})) == [0] * 5


def test_faster_pursuers_take_an_evader_each_and_slower_ones_stay_together():
    assert targets(game([-5, -4], [-6, 6], speed=1.5)) == [0, 1]
    assert targets(game([-5, 4], [-6, 6])) == [0, 0]


def test_it_surrounds_an_evader_that_it_comes_at_from_one_side():
    scenario = game([6, 7 + 1j, 7 - 1j], [0], arena=None, capture={"surrounded": True})
    assert simulate(scenario)[1].outcome == "captured"


def test_the_search_looks_into_every_pocket():
    sensing = {"sight": {"range": 4}, "link": {}, "team_mates": "all"}
    scenario = game([9, 9 + 3j], [-9], obstacles=POCKETS, sensing=sensing, speed=1.5)
    assert outcomes(scenario, 20) == {"captured"}


def test_pursuers_with_no_link_gather_for_a_capture():
    sensing = {"sight": {"range": 5}, "team_mates": "all"}
    keys = {"sensing": sensing, "capture": {"pursuers": 3}, "time_limit": 120}
    assert outcomes(game([9, 9 + 3j, 9 - 3j], [-5, 5], speed=2, **keys), 20) == {"captured"}


@pytest.mark.parametrize("arena", [{"width": 24, "height": 18}, None])
def test_it_keeps_a_faster_evader_from_the_goal(arena):
    keys = {"goal": {"centre": [8, 0], "radius": 1}, "arena": arena, "time_step": 0.2}
    scenario = game([5 + 4j, 6 - 5j], [-9 + 2j], strategy="repulsion", time_limit=30, **keys)
    assert simulate(scenario)[1].outcome != "escaped"


def test_it_closes_ranks_when_a_team_mate_fails():
    scenario = game([6, 6j, -6, -6j], [0], arena=None)
    places, playing = scenario.start_positions, [True, False, True, True, True]
    whole = Team(scenario).velocities(0, places[:4], places[4:])
    short = Team(scenario).velocities(0, places[:4], places[4:], in_play=playing)
    assert whole[[0, 2]].imag == pytest.approx(0, abs=1e-9)
    assert (short[[0, 2]].imag > 0.5).all()


def test_it_steers_clear_at_a_fixed_speed_with_no_guard():
    keys = {"motion": {"min_speed": 0.8, "turn_radius": 0.3}, "robot_radius": 0.4}
    keys |= {"obstacles": POCKETS, "crashes": "lose", "time_step": 0.2}
    scenario = game([-3, -3 + 1.5j, -3 - 1.5j], [3], **keys)
    still = replace(scenario.evaders[0], motion=type(scenario.motion)())
    scenario = replace(scenario, evaders=(still,))
    assert simulate(scenario)[1].outcome == "captured"
    assert simulate(replace(scenario, law="contain"))[1].outcome == "crashed"


def test_two_abreast_shun_no_team_mate_into_the_side_of_a_gap():
    keys = {"motion": {"min_speed": 0.3, "turn_radius": 0.057}, "robot_radius": 0.1}
    keys |= {"obstacles": [box(-0.9, 0, -0.25, 0.1), box(0.25, 0, 0.9, 0.1)], "crashes": "lose"}
    keys |= {"arena": {"width": 3.6, "height": 5}, "capture_radius": 0.2, "time_step": 0.1}
    scenario = game([-0.2 - 0.3j, 0.2 - 0.3j], [1 + 2j], speed=0.3, time_limit=2, **keys)
    still = replace(scenario.evaders[0], motion=type(scenario.motion)())
    assert simulate(replace(scenario, evaders=(still,)))[1].outcome == "timeout"


def test_only_a_slow_pursuer_adds_a_chase():
    scenario = game([6, 6j, -6], [0])
    poses = Poses(scenario.start_positions, np.ones(4, complex))
    view = PursuerControl(scenario).team_view(0.0, poses)
    views = (replace(view, speed=np.full(3, speed)) for speed in (0.8, 0.6, 0.4))
    added = [(press(each, 1 + 0j) - press(each, 0j))[0] for each in views]
    assert added == pytest.approx([0, 0.25, 0.5])


@pytest.mark.parametrize("team_mates", ["all", "neighbours"])
def test_a_node_and_a_batch_that_thins_out_play_one_game(team_mates):
    sensing = {"sight": {"range": 6, "angle": 4}, "link": {"loss": 0.2}, "team_mates": team_mates}
    keys = {"obstacles": BAYS, "crashes": "out", "robot_radius": 0.1, "capture": {"pursuers": 2}}
    scenario = game([9, 8 + 5j, 4 + 6j, -3], [-8, 5j], strategy="wander", sensing=sensing, **keys)
    starts = scenario.start_positions + np.array([[0.3j], [0.1], [-0.2], [0]])
    batch, games = Games(scenario, starts=starts, seeds=np.array([3, 2, 1, 0])), Games(scenario)
    senses, nodes = Senses(scenario), [PursuerControl(scenario) for _ in range(4)]
    for step in range(10):
        in_play, time = games.verdict().in_play, games.time
        batch.verdict()
        if step == 4:
            batch.keep(np.array([False, True, False, True]))
        sensed = senses.sense(time, games.world.sense(), in_play, [node.target for node in nodes])
        together = games.step()
        assert batch.step().linear[-1] == pytest.approx(together.linear, abs=1e-5)
        for index, node in enumerate(nodes):
            own = sensed.of(index)
            view = node.known_view(time, own, index)
            alone = node.command(view, polygon=own.nearby[:0], nearby=own.nearby)
            assert alone.linear == pytest.approx(together.linear[index], abs=1e-5)
