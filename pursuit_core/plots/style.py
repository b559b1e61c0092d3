"""Labels and saving, shared by every figure."""

from pathlib import Path
from typing import TYPE_CHECKING

from pursuit_core.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_FORMATS = (".png", ".pdf", ".svg")


def literal(text: str) -> str:
    """Keeps matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def check_format(path: Path | str, formats: tuple[str, ...] = FIGURE_FORMATS) -> None:
    if Path(path).suffix.lower() not in formats:
        raise InputError(f"{path}: end the name in {' or '.join(formats)}")


def save_figure(figure: "Figure", path: Path) -> None:
    from matplotlib import rc_context  # slow to load, and commands that draw nothing import this

    check_format(path)
    # Journals refuse the Type 3 fonts that matplotlib embeds by default.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(path, dpi=130)
