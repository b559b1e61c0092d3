"""Text that came from a bag or a file name, made fit to show."""

from collections.abc import Sequence


def printable(text: str) -> str:
    """Without the control codes that a terminal would obey, or bytes that are not Unicode."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else "\ufffd" for character in text)


def aligned(rows: Sequence[Sequence[str]], *, left: int = 1) -> str:
    """A plain table. The first `left` columns are text and the rest numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            printable(cell).ljust(width) if index < left else printable(cell).rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )
