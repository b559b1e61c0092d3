"""A study's `vary`: dotted keys that each name a number in the scenario, or a player's option."""

import copy
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from pursuit_core.errors import InputError, choices_hint
from pursuit_core.scenario import Evader

Setting = dict[str, Any]  # a number under each key

MAX_CELLS = 10_000

_NOT_VARIED = {
    "seed": "each game has its own; raise `games` instead",
    "version": "is not a number of the game",
    "pursuers": "write `teams: {pursuers: [3, 4], speed_ratio: 0.9}` instead",
    "speed_ratio": "write it under `teams`, or vary pursuers.max_speed",
    "delay": "write sensing.delay",
    "noise": "write sensing.noise",
}


def option_of(key: str, side: str) -> str:
    """The option of the `law` or the `evader` that the key names; empty if it names none."""
    first, _, rest = key.partition(".")
    if first != side:
        return ""
    if side == "evader" and rest.startswith("strategy."):
        return rest.removeprefix("strategy.")
    of_robot = side == "evader" and _steps(rest)[0] in {field.name for field in fields(Evader)}
    return "" if of_robot else rest


def scenario_keys(keys: Iterable[str]) -> list[str]:
    """Those that name no player's option."""
    return [key for key in keys if not (option_of(key, "law") or option_of(key, "evader"))]


def settings(vary: Mapping[str, Sequence[float]], keys: Sequence[str]) -> Iterator[Setting]:
    """Every combination of these keys' values. A key whose values are all whole gives ints."""
    columns = []
    for key in keys:
        whole = all(float(value).is_integer() and abs(value) < 2**53 for value in vary[key])
        columns.append(dict.fromkeys(map(int if whole else float, vary[key])))
    return (dict(zip(keys, values, strict=True)) for values in itertools.product(*columns))


def count_settings(vary: Mapping[str, Sequence[float]], keys: Sequence[str]) -> int:
    """How many `settings` there are, without making them."""
    return math.prod(len(set(vary[key])) for key in keys)


def with_numbers(document: dict[str, Any], setting: Setting, where: str) -> dict[str, Any]:
    """A copy of plain settings with each number in its place. Reading the copy checks them."""
    document = copy.deepcopy(document)
    for key, value in setting.items():
        first, *rest = _steps(key)
        first = "evaders" if first == "evader" and "evaders" in document else first
        _put(document, [first, *rest], value, f"{where}: {key}")
    return document


def check_key(key: str, where: str, *, taken: Mapping[str, str]) -> None:
    """Refuses a scenario's key that would change nothing. `taken` says what replaces which."""
    first, *rest = _steps(key)
    if key in _NOT_VARIED:
        raise InputError(f"{where}: {key}: {_NOT_VARIED[key]}")
    if first == "evaders" and "strategy" in rest:
        raise InputError(f"{where}: {key}: write evader.strategy.{rest[-1]}, for all that have it")
    own = rest[:1] if first == "sensing" else rest  # the link's delay is another number
    for name, other in taken.items():
        section, _, leaf = name.partition(".")
        if section == first and leaf in own:
            raise InputError(f"{where}: {key}: `{other}` sets that too; change or remove one")


def _steps(key: str) -> list[str]:
    return key.replace("[", ".").replace("]", "").split(".")


def _put(within: Any, steps: list[str], value: float, where: str) -> Any:
    if not steps:
        if isinstance(within, dict | list | str | bool):
            raise InputError(f"{where}: is not one number; name a number within it")
        return value
    step, rest = steps[0], steps[1:]
    if not isinstance(within, list):
        within = within if isinstance(within, dict) else {}  # as for `guard: true`
        within[step] = _put(within.get(step), rest, value, where)
        return within
    names = [entry.get("name") if isinstance(entry, dict) else None for entry in within]
    places = [str(index) for index in range(len(within))]
    if step in names or step in places:
        index = (names if step in names else places).index(step)
        within[index] = _put(within[index], rest, value, where)
        return within
    if step.isdigit() or not all(isinstance(entry, dict) for entry in within):
        raise InputError(f"{where}: has no entry '{step}'; {choices_hint(step, places)}")
    return [_put(entry, steps, value, where) for entry in within]
