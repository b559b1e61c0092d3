"""The measures as lines and tables, which the terminal, the report and the CSV all show."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pursuit_core.analysis.game import RecordedGame
from pursuit_core.analysis.metrics.measures import Measures
from pursuit_core.analysis.metrics.touches import TOUCHES
from pursuit_core.analysis.wording import aligned

Table = list[list[str]]  # headings, then rows

# Heading, path into the measures, format and scale.
_ROBOT_COLUMNS = (
    ("path m", "path_length", ".2f", 1),
    ("least range m", "range.min", ".3f", 1),
    ("commanded m/s", "commanded_speed.mean", ".3f", 1),
    ("achieved m/s", "achieved_speed.mean", ".3f", 1),
    ("poses Hz", "pose_rate", ".1f", 1),
    ("drop-outs", "dropouts", "d", 1),
    ("max gap ms", "longest_gap", ".0f", 1000),
    ("latency ms", "latency.p50", ".1f", 1000),
    ("p99 ms", "latency.p99", ".1f", 1000),
)
# Key in the CSV, heading and format.
_COMPARISON_COLUMNS = (
    ("bag", "bag", ""),
    ("law", "law", ""),
    ("strategy", "evader", ""),
    ("outcome", "outcome", ""),
    ("captured_by", "captor", ""),
    ("time", "time s", ".2f"),
    ("encircled_at", "encircled s", ".2f"),
    ("mean_group_angle", "mean θ_G", ".2f"),
    ("closest_pair", "closest pair m", ".3f"),
    ("pursuer_path_length", "pursuers' path m", ".2f"),
    ("dropouts", "drop-outs", "d"),
    ("blind_time", "blind s", ".2f"),
)
COMPARISON_TEXT_COLUMNS = 5
_SLOW = 0.8  # poses in each time step


def headline(game: RecordedGame) -> str:
    """The outcome in a line."""
    return str(replace(game.result, evaders={}, out={})) if game.result else "no game to judge"


def facts(game: RecordedGame, measures: Measures) -> list[tuple[str, str]]:
    """What there is to say of the game, as headings and sentences."""
    found = [("lacks", text) for text in game.lacks]
    for heading in ("evaders", "out"):
        if game.result and (robots := getattr(game.result, heading)):
            found.append((heading, "; ".join(f"{name} {own}" for name, own in robots.items())))
    if game.referee.result:
        found.append(("referee", str(game.referee.result)))
    if game.referee.players:
        played = "law {law}, evader {strategy}, back end {backend}"
        found.append(("played", played.format(**measures | _players(game))))
    found.append(("frames", "{frames} in {duration:.2f} s, by {clock} time".format(**measures)))
    if game.result:
        found += _geometry_facts(measures)
    return found + _mishaps(measures) + [("note", text) for text in game.notes]


def _players(game: RecordedGame) -> dict[str, str]:
    return {"law": game.scenario.law.title, "strategy": game.scenario.strategy_name("title")}


def _mishaps(measures: Measures) -> list[tuple[str, str]]:
    def counted(key: str) -> str:
        robots = measures["robots"].items()
        return ", ".join(f"{name} {robot[key]}" for name, robot in robots if robot[key])

    found = []
    if known := [k for k in TOUCHES if any(r[k] is not None for r in measures["robots"].values())]:
        touches = [f"{k.partition('_')[0]}s: {counted(k)}" for k in known if counted(k)]
        found.append(("touches", "; ".join(touches) or "none"))
    rates = [robot["pose_rate"] for robot in measures["robots"].values() if robot["pose_rate"]]
    if (step := measures["time_step"]) and rates and min(rates) * step < _SLOW:
        found.append(("slow", f"poses came at {min(rates):.1f} Hz, of {1 / step:.3g} Hz asked for"))
    if measures["blind_time"]:
        blind = (
            "the robots drove blind for {blind_time:.2f} s, and at most {longest_blind:.2f} s at a"
            " time, which can change the outcome"
        )
        found.append(("blind", blind.format(**measures)))
    if rejected := counted("rejected_poses"):
        found.append(("rejected", f"poses that the referee did not believe: {rejected}"))
    for pause in measures["pauses"]:
        cause = f": {pause['cause']}" if pause["cause"] else ""
        found.append(("paused", "at {time:.2f} s for {duration:.2f} s".format(**pause) + cause))
    return found


def _geometry_facts(measures: Measures) -> list[tuple[str, str]]:
    angle, when = measures["group_angle"], measures["encircled_at"]
    closed = f"first at {when or 0:.2f} s, for {measures['encircled_share']:.0%} of the game"
    course = "{start:.3f} rad at the start, {end:.3f} at the end, {mean:.3f} on average"
    found = [
        ("encircled", "never" if when is None else closed),
        ("θ_G", f"{course.format(**angle)} ({angle['mean'] / math.tau:.0%} of 2π)"),
        ("sum of ranges", "from {start:.3f} m to {end:.3f} m".format(**measures["range_sum"])),
    ]
    if edges := measures["polygon_edges"]:
        shortest, longest = min(e["min"] for e in edges), max(e["max"] for e in edges)
        found.append(("polygon edges", f"between {shortest:.3f} m and {longest:.3f} m"))
    if pair := measures["closest_pair"]:
        apart = "{} and {}, {distance:.3f} m at {time:.2f} s".format(*pair["robots"], **pair)
        found.append(("closest pair", apart))
    if len(measures.get("evaders", ())) > 1:
        found.insert(
            0, ("several", "θ_G and the sum of ranges are of the first evader still in play")
        )
    return found


def robot_table(measures: Measures) -> Table:
    """Headings, and a row per robot."""
    rows = [
        [name, *(_cell(_find(robot, path), form, scale) for _, path, form, scale in _ROBOT_COLUMNS)]
        for name, robot in measures["robots"].items()
    ]
    return [["robot", *(column[0] for column in _ROBOT_COLUMNS)], *rows]


def comparison_row(game: RecordedGame, measures: Measures) -> dict[str, Any]:
    """One game's line of `--table`, in SI units."""
    robots = measures["robots"].values()
    paths = [robot["path_length"] for robot in robots if robot["role"] == "pursuer"]
    row = measures | {
        "bag": game.label,
        **_players(game),
        "mean_group_angle": _find(measures, "group_angle.mean"),
        "closest_pair": _find(measures, "closest_pair.distance"),
        "pursuer_path_length": sum(paths) if paths else None,
        "dropouts": sum(robot["dropouts"] for robot in robots),
    }
    return {key: row[key] for key, _, _ in _COMPARISON_COLUMNS}


def comparison_table(rows: Sequence[dict[str, Any]]) -> Table:
    """Headings, and those lines as text."""
    cells = [[_cell(row[key], form) for key, _, form in _COMPARISON_COLUMNS] for row in rows]
    return [[heading for _, heading, _ in _COMPARISON_COLUMNS], *cells]


def game_text(game: RecordedGame, measures: Measures) -> str:
    """One game, for a terminal."""
    lines = [f"  {name:<14}{text}" for name, text in facts(game, measures)]
    title = f"{game.label}: {headline(game)}"
    return "\n".join([title, *lines, "", aligned(robot_table(measures))])


def _find(measures: Any, path: str) -> Any:
    for key in path.split("."):
        measures = None if measures is None else measures[key]
    return measures


def _cell(value: Any, form: str, scale: int = 1) -> str:
    return "-" if value is None else format(value * scale, form)
