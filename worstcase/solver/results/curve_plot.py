"""The picture of a curve, from plain numbers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from worstcase.support.plotting import axes_or_new, band_style, line_style, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_MARKERS = 60


class Point(NamedTuple):
    x: float
    lower: float
    upper: float
    status: str


def plot_curve(points: Sequence[Point], name: str, ax: "Axes | None", fraction: bool) -> "Axes":
    """The line follows the worst sets found; where they are not proved, a band reaches the upper bound.

    A sampled curve is drawn with hollow markers and no band. Each curve added to the same axes gets the
    next style. With ``fraction``, x is s/n.
    """
    from matplotlib.ticker import MaxNLocator

    ax = axes_or_new(ax)
    index = len(ax.lines)
    x, lower, upper = np.array([point[:3] for point in points], float).T
    style = line_style(index)
    if any(point.status == "sampled" for point in points):
        style["markerfacecolor"] = "white"
    ax.plot(x, lower, label=plain(name), markevery=-(-len(x) // MOST_MARKERS), **style)
    stopped = np.array([point.status in ("limit", "gap") for point in points])
    if stopped.any():
        beside = np.convolve(stopped, [1, 1, 1])[1:-1] > 0
        ax.fill_between(
            x, lower, upper, where=beside.tolist(), label=plain(f"{name}: not proved"), **band_style(index)
        )
        if len(x) == 1:
            ax.vlines(x, lower, upper, color=style["color"])
    ax.set_xlabel("fraction of workers that straggle, s/n" if fraction else "stragglers, s")
    ax.set_ylabel("worst-case error")
    if not fraction:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.grid(True, linewidth=0.3)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left", fontsize="medium" if len(ax.lines) <= 3 else "x-small")
    return ax
