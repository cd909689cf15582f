"""The (k, λ) plane at a given n and density: the paper's Fig. 1, with the exact region added."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from heapq import merge
from itertools import islice
from math import ceil, floor, gcd, lcm
from typing import TYPE_CHECKING, Any

import numpy as np

from worstcase.codes import can_build_bibd
from worstcase.codes.limits import MAX_PIECES, MAX_WORKERS
from worstcase.codes.soft_bibd import Number, least_overlap, parameter, whole_parameter
from worstcase.design.existence.closed_forms import paper_overlap_ratios
from worstcase.errors import InputError
from worstcase.support.plotting import axes_or_new
from worstcase.support.tables import Table, short_fraction

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_REGION_WORKERS = 10_000
MAX_TRIED = 20_000  # sets of BIBD parameters, those with the smallest k first
FIGURE_SIZE = (7.5, 5.5)
_MOST_LISTED = 10

Span = tuple[Fraction, Fraction]
Parameters = tuple[int, int, int, int]


@dataclass(frozen=True, repr=False)
class Region:
    """Where Soft BIBDs exist when l = density·k. Each region is made of closed intervals of λ/k.

    ``bibds`` lists the (n, k, l, lam) that `bibd` can build with a similar n and density, up to ``max_k``.
    """

    n: int
    density: Fraction
    max_k: int
    exact: Span
    paper: tuple[Span, ...]
    bibds: tuple[Parameters, ...]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the plane. Its axes are logarithmic, so that each interval is a band of constant width."""
        from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

        ax = axes_or_new(ax, FIGURE_SIZE)
        ax.set(xscale="log", yscale="log", xlabel="pieces k", ylabel="overlap λ")
        ax.set_title(f"Soft BIBDs with n = {self.n} workers and density l/k = {float(self.density):.4g}")
        first_k = min([self.max_k / 10, *(0.8 * k for _, k, _, _ in self.bibds)])
        self._draw_regions(ax, first_k)
        self._draw_bibds(ax)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2, frameon=False)
        return ax

    def _draw_regions(self, ax: "Axes", first_k: float) -> None:
        ends = np.array([first_k, self.max_k], dtype=float)
        bottom = first_k * float(self.exact[0] or self.density / 100) / 1.5

        def band(span: Span, colour: str, label: str) -> None:
            low, high = (np.maximum(ends * float(ratio), bottom / 1e6) for ratio in span)
            width = 1.5 * (span[0] == span[1])  # an interval that is one point shows as a line
            ax.fill_between(ends, low, high, color=colour, linewidth=width, label=label)

        band(self.exact, "#27466e", "exists, but outside Theorem 1")
        for index, span in enumerate(self.paper):
            band(span, "#b9d2ee", "" if index else "exists by Theorem 1")
        ax.set(xlim=ends, ylim=(bottom, 1.2 * self.max_k * float(self.density)))

    def _draw_bibds(self, ax: "Axes") -> None:
        groups: dict[bool, list[tuple[int, int]]] = {}
        for n, k, l, lam in self.bibds:
            groups.setdefault((n, l) == (self.n, k * self.density), []).append((k, lam))
        for is_own, points in groups.items():
            label = "this n and density" if is_own else "similar n and density, so may lie outside"
            marker, face = ("D", "black") if is_own else ("o", "white")
            ks, overlaps = zip(*points, strict=True)
            ax.plot(ks, overlaps, marker, color="black", mfc=face, markersize=5, label=f"our BIBDs: {label}")

    def to_json(self) -> dict[str, Any]:
        return {
            "n": self.n,
            "density": str(self.density),
            "max_k": self.max_k,
            "exact": list(map(str, self.exact)),
            "paper": [list(map(str, span)) for span in self.paper],
            "bibds": [dict(zip(("n", "k", "l", "lam"), design, strict=True)) for design in self.bibds],
        }

    def table(self) -> Table:
        spans = [("exact", self.exact), *(("Theorem 1", span) for span in self.paper)]
        rows = [(name, *(short_fraction(end) for end in span)) for name, span in spans]
        listed = ", ".join(map(str, self.bibds[:_MOST_LISTED])) or "none"
        more = f" and {len(self.bibds) - _MOST_LISTED} more" * (len(self.bibds) > _MOST_LISTED)
        note = f"BIBDs (n, k, l, λ) that we can build with a similar n and density, k ≤ {self.max_k}: "
        title = f"Soft BIBDs with n = {self.n} and l/k = {self.density}"
        return Table(("region", "least λ/k", "greatest λ/k"), rows, title, [note + listed + more])

    def __repr__(self) -> str:
        return f"<Region n = {self.n}, l/k = {self.density}: λ/k from {self.exact[0]} to {self.exact[1]}>"

    def _repr_html_(self) -> str:
        return self.table().html()


def soft_region(n: int, density: Number, *, max_k: int | None = None, tolerance: Number = "1/4") -> Region:
    """Theorem 1's region and the exact one for ``n`` workers and l/k = ``density``, with the BIBDs nearby.

    A BIBD is listed if both its n and its density are within the share ``tolerance`` of those given.

    >>> soft_region(7, "3/7").exact
    (Fraction(1, 7), Fraction(3, 7))
    """
    n = whole_parameter("n", n, 2, MAX_REGION_WORKERS)
    share, slack = parameter("the density", density), parameter("the tolerance", tolerance)
    if not 0 < share <= 1:
        raise InputError(f"the density l/k must be above 0 and at most 1, not {share}")
    if slack > 1:
        raise InputError(f"the tolerance must be at most 1, not {slack}")
    if max_k is None:
        max_k = min(max(5 * n, ceil(10 / share**2)), MAX_PIECES)
    max_k = whole_parameter("the largest k", max_k, 1, MAX_PIECES)
    exact, paper = (least_overlap(n, 1, share), share), tuple(paper_overlap_ratios(n, share))
    # Each admissible (n, r) gives an increasing run of k, so merging them lists the smallest first.
    admissible = merge(*_admissible(n, share, slack, max_k), key=lambda design: design[1])
    bibds = (design for design in islice(admissible, MAX_TRIED) if can_build_bibd(*design))
    return Region(n, share, max_k, exact, paper, tuple(bibds))


def _admissible(n: int, density: Fraction, slack: Fraction, max_k: int) -> Iterator[Iterator[Parameters]]:
    """For each similar n and row weight r, the parameters whose l and lam are whole."""
    for workers in range(max(3, ceil(n * (1 - slack))), min(floor(n * (1 + slack)), MAX_WORKERS) + 1):
        mean, pairs = workers * density, workers * (workers - 1)
        for r in range(max(2, ceil(mean * (1 - slack))), min(floor(mean * (1 + slack)), workers - 1) + 1):
            step = lcm(workers // gcd(workers, r), pairs // gcd(pairs, r * (r - 1)))
            if step <= max_k:
                yield _multiples(workers, r, range(step, max_k + 1, step))


def _multiples(n: int, r: int, sizes: range) -> Iterator[Parameters]:
    return ((n, k, k * r // n, k * r * (r - 1) // (n * (n - 1))) for k in sizes)
