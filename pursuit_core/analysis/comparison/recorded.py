"""Groups recorded games by law and condition, and pairs those that began alike."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from pursuit_core.analysis.comparison import statistics
from pursuit_core.analysis.comparison.groups import Comparison, Group, Row, with_limits
from pursuit_core.analysis.game import RecordedGame, thinned
from pursuit_core.analysis.judging.rules import BROKEN_OFF, UNKNOWN
from pursuit_core.analysis.metrics.measures import blind_times
from pursuit_core.analysis.metrics.touches import TOUCHES, touching
from pursuit_core.analysis.wording import printable, short_names
from pursuit_core.formats.schema import plain_settings

_AXES = ("law", "evader", "backend", "rules")
# Two starts are the same if no robot's differs by more than this share of the capture radius.
_SAME_START = 1 / 3


def compare_games(games: Sequence[RecordedGame]) -> Comparison:
    """Groups by law, evader, back end and rules. Games that were cut short count as `left_out`."""
    rules: dict[object, int] = {}
    conditions: dict[tuple[str, str, str], dict[str, list[RecordedGame]]] = defaultdict(dict)
    evaders = _told_apart([_player(game, "strategy", UNKNOWN) for game in games])
    for game, law, evader in zip(games, law_labels(games), evaders, strict=True):
        number = rules.setdefault(_rules(game), len(rules) + 1)
        condition = evader, game.referee.players.get("backend", UNKNOWN), str(number)
        conditions[condition].setdefault(law, []).append(game)
    comparison = Comparison(_AXES)
    for condition, laws in conditions.items():
        numbers, groups, rows = _StartNumbers(), [], []
        ended = {law: list(filter(_finished, played)) for law, played in laws.items()}
        finished = {law: _without_copies(played) for law, played in ended.items()}
        for law, played in finished.items():
            labels = dict(zip(_AXES, (law, *condition), strict=True))
            groups.append(Group(labels, numbers.of(played), np.array([*map(_time, played)])))
            row = _row(groups[-1], played, left_out=len(laws[law]) - len(ended[law]))
            rows.append(row | {"copies": len(ended[law]) - len(played)})
        comparison.add(groups, rows)
        if len(groups) > 1 and not comparison.overlay:
            _, *places = np.intersect1d(groups[0].starts, groups[1].starts, return_indices=True)
            comparison.overlay = [
                (law, played[index].scenario, thinned(played[index]))
                for (law, played), found in zip(finished.items(), places, strict=False)
                for index in found[:1]
            ]
    return comparison


def law_labels(games: Sequence[RecordedGame]) -> list[str]:
    """Each law's label. A bag that does not say takes the name of the folder it is in."""
    return _told_apart([_player(game, "law", game.path.resolve().parent.name) for game in games])


def _player(game: RecordedGame, role: str, unnamed: str) -> tuple[str, str]:
    """The label and checksum of the `law` or `strategy`, by the bag's word and not --scenario's."""
    name, own = game.referee.players.get(role), game.own_scenario
    if not own or name not in (None, "", own.law.name if role == "law" else own.strategy_name()):
        return name or unnamed, ""
    stated = [own.law] if role == "law" else [evader.strategy for evader in own.all_evaders]
    checksum, labels = getattr(game.setup, f"{role}_sha256"), [each.label for each in stated]
    for each in (each for each in stated if "label" in each.options):  # it hides the options
        checksum = hashlib.sha256(f"{checksum}{each.to_setting()}".encode()).hexdigest()
    return "+".join(labels if len(set(labels)) > 1 else labels[:1]), checksum


def _told_apart(players: list[tuple[str, str]]) -> list[str]:
    """A file that was edited or trained again keeps its name, but is another player."""
    names = short_names({label for label, _ in players})
    players = [(names[label], checksum) for label, checksum in players]
    versions = Counter(label for label, _ in set(players))
    return [
        printable(f"{label} {checksum[:8]}".strip() if versions[label] > 1 else label)
        for label, checksum in players
    ]


def _rules(game: RecordedGame) -> object:
    """What must be equal for two games to be pooled: all but the players, starts and seed."""
    judged, own, played = game.scenario, game.own_scenario, None
    if own:
        varying = dict.fromkeys(("law", "seed", "evader", "evaders", "pursuers"))
        each = *own.speeds, *own.failure_times, *own.motions, *own.sights
        played = repr(plain_settings(own) | varying), each
    sides = len(judged.pursuers), len(judged.all_evaders)
    ends = judged.capture, judged.goal, judged.crashes
    return sides, ends, judged.capture_radius, judged.time_limit, judged.floor, played


def _finished(game: RecordedGame) -> bool:
    """With no referee, a recording that ends without a capture is a game that was not won."""
    if game.result is None:
        return False
    return game.result.outcome not in BROKEN_OFF or game.referee.began is None


def _without_copies(games: Sequence[RecordedGame]) -> list[RecordedGame]:
    """One game is one sample, however often it was copied or simulated.

    Two seeds may give the same game by chance. Those both count, if another seed gave another.
    """
    keys = [
        (path[0].tobytes(), hashlib.sha256(path.tobytes()).digest(), game.scenario.seed)
        for game in games
        for path in [game.trajectory.position]
    ]
    courses = Counter(start for start, _ in {key[:2] for key in keys})
    first: dict[object, RecordedGame] = {}
    for key, game in zip(keys, games, strict=True):
        first.setdefault(key if courses[key[0]] > 1 else key[0], game)
    return list(first.values())


def _time(game: RecordedGame) -> float:
    return game.result.time if game.result and game.result.outcome == "captured" else np.inf


class _StartNumbers:
    """Numbers games so that each law's k-th game from one start gets the same number."""

    def __init__(self) -> None:
        self._starts: list[tuple[int, np.ndarray]] = []
        self._numbers: dict[tuple[int, int], int] = {}

    def of(self, games: Sequence[RecordedGame]) -> np.ndarray:
        repeats: Counter[int] = Counter()
        numbers = []
        for start in map(self._start, games):
            repeats[start] += 1
            numbers.append(self._numbers.setdefault((start, repeats[start]), len(self._numbers)))
        return np.array(numbers, int)

    def _start(self, game: RecordedGame) -> int:
        seed, places = game.scenario.seed, game.trajectory.position[0]
        tolerance = _SAME_START * game.scenario.capture_radius
        for index, (known_seed, known) in enumerate(self._starts):
            if seed == known_seed and np.abs(places - known).max() <= tolerance:
                return index
        self._starts.append((seed, places))
        return len(self._starts) - 1


def _row(group: Group, games: Sequence[RecordedGame], *, left_out: int) -> Row:
    times = group.times[np.isfinite(group.times)]
    touches = [touching(game.scenario, game.trajectory.position) for game in games]
    possible = {kind for found in touches for kind in found}
    return {
        **group.labels,
        "games": len(games),
        "captured": len(times),
        "left_out": left_out,
        **with_limits("capture_rate", statistics.rate_estimate(len(times), len(games))),
        **with_limits("capture_time", statistics.mean_estimate(times)),
        **with_limits("median_time", statistics.median_estimate(times)),
        **dict.fromkeys(TOUCHES),
        **{k: sum(bool(found[k].any()) for found in touches if k in found) for k in possible},
        "blind_games": sum(bool(blind_times(game)) for game in games),
    }
