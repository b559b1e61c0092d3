"""Sizes, labels and saving, shared by every figure.

Matplotlib is slow to load, and commands that draw nothing import this, so it loads on first use.
"""

import math
import re
import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pursuit_core.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_FORMATS = (".png", ".pdf", ".svg")
ANIMATION_FORMATS = (".gif", ".mp4")

# One column and both columns of a two-column paper, as IEEE sets them.
_NAMED_INCHES = {"column": 3.5, "page": 7.16}
_UNITS_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4, "pt": 72.27}
_LEAST_PIXELS = 1000
_PANEL_INCHES = 1.6


@dataclass(frozen=True)
class Page:
    """A figure's printed size: `width` is column, page or a length such as 88mm; type is in pt."""

    width: str = "column"
    font_size: float = 8.0

    def __post_init__(self) -> None:
        if not 2 <= self.inches <= 40:
            raise InputError(
                "--width: write column, page, or a length from 2in to 40in with its unit (in, cm,"
                f" mm or pt); found '{str(self.width)[:40]}'"
            )
        if not 4 <= self.font_size <= 5 * self.inches:
            raise InputError(
                f"--font-size: must be from 4 to {5 * self.inches:g} points at this width, found"
                f" {self.font_size:g}"
            )

    @property
    def inches(self) -> float:
        """The width in inches."""
        if length := re.fullmatch(r"(\d+\.?\d*) ?(in|cm|mm|pt)", str(self.width)):
            return float(length[1]) / _UNITS_PER_INCH[length[2]]
        return _NAMED_INCHES.get(self.width, math.nan)

    def style(self) -> AbstractContextManager[None]:
        """Figures that are made and saved within this context have that size."""
        from matplotlib import rc_context

        settings: Any = {
            "figure.figsize": (self.inches, 0.62 * self.inches),
            "font.size": self.font_size,
            "lines.linewidth": self.font_size / 7,
            "lines.markersize": self.font_size / 2,
        }
        return rc_context(settings)


def page_width() -> float:
    """The inches across a new figure: Matplotlib's setting, which `Page.style` changes."""
    from matplotlib import rcParams

    return float(rcParams["figure.figsize"][0])


def new_figure(aspect: float, *, text_lines: float = 3) -> "Figure":
    """A figure of the page's width, and `aspect` times as high plus some lines of text."""
    from matplotlib.figure import Figure

    height = aspect * page_width() + text_lines * line_height()
    return Figure(figsize=(page_width(), height), layout="constrained")


def panel_grid(panels: int) -> tuple[int, int]:
    """How many rows and columns these panels take on the page."""
    down = math.ceil(panels / max(1, page_width() // _PANEL_INCHES))
    return down, math.ceil(panels / down)


def panel_title(title: str, across: int) -> str:
    """A user's text, wrapped for one of that many panels in a row."""
    return literal(textwrap.fill(title, int(15 * page_width() / across), max_lines=3))


def line_height() -> float:
    """The inches that a line of text takes."""
    from matplotlib import rcParams

    return 1.5 * rcParams["font.size"] / 72


def legend_above(figure: "Figure", handles: Sequence[Any], names: Sequence[str]) -> None:
    """Adds a strip to the top of the figure for the legend, where it can cover no data."""
    if not names:
        return
    names = [name if len(name) <= 40 else f"{name[:18]}…{name[-21:]}" for name in names]
    width, height = figure.get_size_inches()
    entry = line_height() * (2.2 + 0.4 * max(map(len, names)))
    rows = math.ceil(len(names) / max(1, width // entry))
    strip = line_height() * (rows + 0.3)
    figure.set_size_inches(width, height + strip)
    figure.set_layout_engine("constrained", rect=(0, 0, 1, height / (height + strip)))
    legend = figure.legend(
        handles,
        ["name"] * len(names),  # Matplotlib would drop a name that starts with an underscore
        loc="upper center",
        ncols=math.ceil(len(names) / rows),
        frameon=False,
        borderaxespad=0,
        borderpad=0.2,
        labelspacing=0.25,
        columnspacing=1.0,
        handlelength=1.8,
        handletextpad=0.5,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(literal(name))


def literal(text: str) -> str:
    """Keeps matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def check_format(path: Path | str, formats: tuple[str, ...] = FIGURE_FORMATS) -> None:
    """Refuses a file name that ends in none of the formats."""
    if Path(path).suffix.lower() not in formats:
        raise InputError(f"{path}: end the name in {' or '.join(formats)}")


def save_figure(figure: "Figure", path: Path) -> None:
    """Writes PNG, PDF or SVG, by the file's name."""
    from matplotlib import rc_context

    check_format(path)
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(path, dpi=max(130, math.ceil(_LEAST_PIXELS / figure.get_figwidth())))
