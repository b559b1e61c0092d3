"""The gap between simulation and the back end, as a picture."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from pursuit_core.plots.palette import law_marker, law_style
from pursuit_core.plots.style import legend_above, new_figure
from pursuit_core.study.live.twins import Twins

_MOST_CURVES = 50  # for each law


def gap_figure(laws: Mapping[str, Sequence[Twins]], backend: str) -> Figure:
    """Each game's length against its twin's, and how far its robots stray from their twins."""
    figure = new_figure(0.36)
    times, paths = figure.subplots(1, 2)
    longest = max(max(g.live.time, g.offline.time) for games in laws.values() for g in games)
    end, handles = 1.08 * longest or 1.0, []
    times.plot([0, end], [0, end], color="0.7", lw=0.6)
    for index, games in enumerate(laws.values()):
        style, marker = law_style(index), law_marker(index)
        for game in games:
            caught = game.live.outcome == game.offline.outcome == "captured"
            look = {"marker": marker, "mfc": "none"} if caught else {"marker": "x"}
            times.plot(game.offline.time, game.live.time, color=style["color"], **look)
        for time, apart in (game.apart() for game in games[:_MOST_CURVES]):
            paths.plot(time, 100 * apart, lw=0.6, **style)
        handles += times.plot([], [], marker=marker, mfc="none", **style)
    names = list(laws)
    if any(line.get_marker() == "x" for line in times.lines):
        handles += times.plot([], [], "x", color="0.3")
        names.append("not both captured")
    times.set(xlim=(0, end), ylim=(0, end), xlabel="twin's time (s)", ylabel=f"{backend} time (s)")
    paths.set(xlim=0, ylim=0, xlabel="time (s)", ylabel="distance to twin (cm)")
    for axes in (times, paths):
        axes.grid(alpha=0.25)
        axes.locator_params(nbins=4)
    legend_above(figure, handles, names)
    return figure
