"""One colour per robot, the same in figures, RViz and the simulators."""

from itertools import cycle, islice
from typing import Any

# Okabe and Ito's colour-blind-safe set; its vermilion is kept for the evader.
PURSUER_COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#e69f00", "#555555")
EVADER_COLOUR = "#d55e00"
EVADER_COLOURS = (EVADER_COLOUR, "#6b2400", "#c2003c")
GOAL_COLOUR = "#b8a800"
LAW_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#555555", "#e69f00", "#56b4e9")


def robot_colours(robots: int, evaders: int = 1) -> list[str]:
    """Hex colours for that many robots, of which the last are `evaders`."""
    team = islice(cycle(PURSUER_COLOURS), robots - evaders)
    return [*team, *islice(cycle(EVADER_COLOURS), evaders)]


def law_style(index: int) -> dict[str, Any]:
    """A law's colour and dashes, which tell it from the others in grey print too."""
    dashes = ("-", "--", "-.", ":")
    return {"color": LAW_COLOURS[index % len(LAW_COLOURS)], "ls": dashes[index % len(dashes)]}


def law_marker(index: int) -> str:
    """Likewise the shape of its points."""
    markers = "os^Dv"
    return markers[index % len(markers)]


def rgb(colour: str) -> tuple[int, int, int]:
    """Red, green and blue in 0..255."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue
