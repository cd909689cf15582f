"""One line of a figure of errors, be it a worst case, a mean or a bound."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from worstcase.solver.results.scales import read_scale
from worstcase.support.plotting import axes_or_new, band_style, line_style, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_MARKERS = 60


@dataclass(frozen=True)
class Line:
    """Errors of a code with n workers and k pieces, against s; or, if n is None, against a chance p.

    Where ``low`` and ``high`` differ, a hatched band says that a worst case is not proved, and a plain one
    is a mean's confidence interval.
    """

    label: str
    measure: str  # "worst-case", "mean" or "bound"
    n: int | None
    k: int
    x: Sequence[Any]
    errors: Sequence[Any]
    low: Sequence[Any] | None = None
    high: Sequence[Any] | None = None
    hollow: bool = False

    def draw(
        self, ax: "Axes | None", fraction: bool, scale: str, style: dict[str, Any] | None = None
    ) -> "Axes":
        """Each line on the same axes gets the next style, but for what ``style`` sets."""
        from matplotlib.ticker import MaxNLocator

        units, ax = read_scale(scale), axes_or_new(ax)
        index, x = len(ax.lines), np.array(self.x, float) / (self.n if fraction and self.n else 1)
        look: dict[str, Any] = line_style(index) | ({"markerfacecolor": "white"} if self.hollow else {})
        look |= ({"marker": ""} if self.measure == "bound" and len(x) > 1 else {}) | (style or {})
        y, low, high = (
            units.of(np.array(each or self.errors, float), self.k)
            for each in (self.errors, self.low, self.high)
        )
        ax.plot(x, y, label=plain(self.label), gid=self.measure, markevery=-(-len(x) // MOST_MARKERS), **look)
        if (wide := low < high).any():
            band: dict[str, Any] = {"facecolor": (look["color"], 0.2), "linewidth": 0}
            if self.measure != "mean":
                band = band_style(index, look["color"]) | {"label": plain(f"{self.label}: not proved")}
            ax.fill_between(x, low, high, where=(np.convolve(wide, [1, 1, 1])[1:-1] > 0).tolist(), **band)
            if len(x) == 1:
                ax.vlines(x, low, high, color=look["color"])
        counts = self.n is not None and not fraction
        along = "fraction of workers that straggle, s/n" if self.n else "chance that a worker straggles, p"
        ax.set_xlabel("stragglers, s" if counts else along)
        if counts:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        measures = {line.get_gid() for line in ax.lines} - {None}
        ax.set_ylabel(
            units.label
            if measures != {self.measure} or self.measure == "bound"
            else units.naming(self.measure)
        )
        ax.grid(True, linewidth=0.3)
        if ax.get_legend_handles_labels()[0]:
            ax.legend(loc="upper left", fontsize="medium" if len(ax.lines) <= 3 else "x-small")
        return ax
