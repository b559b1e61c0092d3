"""The files that a comparison is published from."""

import re
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from pursuit_core.analysis.comparison.groups import Comparison, Row
from pursuit_core.analysis.comparison.tables import Table, best_table, paired_table, summary_table
from pursuit_core.analysis.reports.tables import write_comparison
from pursuit_core.analysis.wording import short_names
from pursuit_core.plots.style import save_figure

Writers = dict[str, Callable[[Path], object]]


def table_files(comparison: Comparison) -> Writers:
    """Each table's file name, and what writes it."""
    files: Writers = {}
    for name, rows, table in (
        ("summary", comparison.rows, summary_table(comparison, counts=False)),
        ("paired", comparison.pairs, paired_table(comparison)),
        ("best", comparison.best() if comparison.options else [], best_table(comparison)),
    ):
        if rows:
            files |= csv_and_latex(name, rows, table)
    return files


def csv_and_latex(stem: str, rows: list[Row], table: Table) -> Writers:
    """One table's two files: all of its `rows`, and the `table` that a paper shows of them."""
    return {
        f"{stem}.csv": partial(write_comparison, rows, digits=8),
        f"{stem}.tex": partial(Path.write_text, data=table.latex(), encoding="utf-8"),
    }


def figure_files(comparison: Comparison, suffix: str = "pdf") -> Writers:
    """Likewise the figures. Call it, and the writers, within a `Page.style()`."""
    from pursuit_core.analysis.comparison.figures import captures_figure  # slow to load
    from pursuit_core.plots.chase import overlay_figure

    figures = {}
    if comparison.curves:
        figures["captures"] = captures_figure(comparison)
    if comparison.overlay:
        names = short_names([name for name, *_ in comparison.overlay])
        figures["paths"] = overlay_figure([(names[n], s, t) for n, s, t in comparison.overlay])
    return {f"{name}.{suffix}": partial(save_figure, figure) for name, figure in figures.items()}


def remove_leftovers(
    folder: Path, written: Collection[str], suffix: str = "pdf", *, also: str = ""
) -> None:
    """Deletes what only an earlier comparison had, since it would pass for this one's.

    `also` is a pattern for the names of the caller's own optional files.
    """
    optional = re.compile(rf"(paired|best)\.(csv|tex)|(captures|paths)\.{suffix}|{also}")
    for path in folder.iterdir():
        if optional.fullmatch(path.name) and path.name not in written and path.is_file():
            path.unlink()
