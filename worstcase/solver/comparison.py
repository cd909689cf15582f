"""Several codes side by side, against the fraction of workers that straggle."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from worstcase.codes import CodeLike, code as as_code
from worstcase.codes.numbers import looks_numeric
from worstcase.errors import InputError
from worstcase.solver import api
from worstcase.solver.asking.decoding import OPTIMAL, Decoding, read_decoding, titled
from worstcase.solver.asking.sizes import Sizes, parse_sizes
from worstcase.solver.measures import averages
from worstcase.solver.measures.bounds import PublishedBounds, published_bounds
from worstcase.solver.measures.results import Means
from worstcase.solver.results.result import Curve, decimal_text
from worstcase.solver.results.scales import read_scale
from worstcase.support.clock import Clock
from worstcase.support.plotting import line_style
from worstcase.support.tables import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TENTHS = tuple(Fraction(tenth, 10) for tenth in range(1, 10))
MEANS_SHARE = 0.3  # of a time limit, at most
LISTING_SECONDS = 8e-8  # for each straggler in each result


@dataclass(frozen=True, repr=False)
class Comparison:
    """A curve and a density for each code and decoding, and its means and bounds if they were asked for.

    ``fractions`` are the rows of the table, unless s was given.
    """

    curves: tuple[Curve, ...]
    densities: tuple[Fraction, ...]
    fractions: tuple[Fraction, ...]
    means: tuple[Means, ...] = ()
    bounds: tuple[PublishedBounds, ...] = ()
    scale: str = "error"

    @property
    def interrupted(self) -> bool:
        return any(curve.interrupted for curve in self.curves) or any(one.interrupted for one in self.means)

    def table(self) -> Table:
        rows = [
            ["workers", *(str(curve.n) for curve in self.curves)],
            ["pieces", *(str(curve.k) for curve in self.curves)],
            ["density", *(f"{float(density):.4g}" for density in self.densities)],
        ]
        for share in self.fractions:
            rows += self._rows(
                f"s/n ≤ {float(share):g}", [math.floor(share * curve.n) for curve in self.curves]
            )
        for result in () if self.fractions else self.curves[0]:
            rows += self._rows(f"s = {result.s}", [result.s] * len(self.curves))
        notes = []
        if any(result.status != "optimal" for curve in self.curves for result in curve):
            notes.append("An interval is a value that was not proved in time.")
        if any(mean.status == "estimate" for means in self.means for mean in means):
            notes.append("~ marks a mean that was estimated; JSON output has its interval.")
        if max(self.densities) > Fraction(11, 10) * min(self.densities):
            notes.append("The densities differ: a denser code asks more work of each worker.")
        title = read_scale(self.scale).naming("worst-case").replace("worst", "Worst", self.scale == "error")
        return Table(
            ["code", *(titled(curve.name, curve.decoding) for curve in self.curves)], rows, title, notes
        )

    def _rows(self, heading: str, sizes: list[int]) -> list[list[str]]:
        """The worst cases at one size for each code, and below them the means and the bounds."""
        scale = read_scale(self.scale)

        def shown(error: float | Fraction | None, k: int, mark: str = "") -> str:
            return "" if error is None else f"{mark}{float(scale.of(error, k)):.6f}"

        worst = (
            decimal_text(curve[s], scale) + f" (s = {s})" * bool(self.fractions)
            for curve, s in zip(self.curves, sizes, strict=True)
        )
        rows = [[heading, *worst]]
        if self.means:
            means = zip(self.means, sizes, strict=True)
            rows.append(
                ["  mean", *(shown(of[s].mean, of.k, "~" * (of[s].status == "estimate")) for of, s in means)]
            )
        for kind in self.bounds[0].kinds if self.bounds else ():
            bounds = zip(self.bounds, sizes, strict=True)
            rows.append([f"  {kind} bound", *(shown(of.kinds[kind].get(s), of.k) for of, s in bounds)])
        return rows

    def to_dict(self) -> dict[str, Any]:
        """Errors are divided by k here, whatever the scale."""
        pairs = zip(self.curves, self.densities, strict=True)
        codes = [curve.to_dict() | {"density": str(density)} for curve, density in pairs]
        for entry, means in zip(codes, self.means, strict=False):
            entry["means"] = [mean.to_dict() for mean in means]
        for entry, bounds in zip(codes, self.bounds, strict=False):
            entry["bounds"] = bounds.to_dict()
        return {"codes": codes}

    def plot(self, ax: "Axes | None" = None, *, scale: str | None = None) -> "Axes":
        """With means or bounds, the colour tells the curve and the dashes tell the measure."""
        scale, beside = scale or self.scale, bool(self.means or self.bounds)
        alone = len({(curve.name, curve.matrix) for curve in self.curves}) == 1 and beside
        for at, (curve, density) in enumerate(zip(self.curves, self.densities, strict=True)):
            name = f"{curve.decoding} decoding" if alone else titled(curve.name, curve.decoding)
            label = name if alone else f"{name}, density {float(density):.2g}"
            style = line_style(at) | {"linestyle": "-"} if beside else {}
            ax = curve.line(f"{label}: worst case" if beside else label).draw(ax, True, scale, style)
            if self.means:
                hollow = style | {"linestyle": "--", "markerfacecolor": "white"}
                self.means[at].line(f"{name}: mean").draw(ax, True, scale, hollow)
        assert ax is not None
        top = ax.get_ylim()[1]
        for at, bounds in enumerate(self.bounds):
            if bounds not in self.bounds[:at]:
                for kind, line in bounds.lines("" if alone else f"{bounds.name}: ").items():
                    colour = "0.45" if alone else line_style(at)["color"]
                    line.draw(
                        ax, True, scale, {"color": colour, "linestyle": "-." if kind == "spectral" else ":"}
                    )
        if ax.get_ylim()[1] > 4 * top:  # the spectral bound soars as s nears n
            ax.set_ylim(-0.1 * top, 2 * top)
        return ax

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()


def compare(
    codes: Iterable[CodeLike],
    s: Sizes = None,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    decoding: Decoding | Sequence[Decoding] = OPTIMAL,
    mean: bool = False,
    bounds: bool = False,
    scale: str = "error",
    trials: int | None = None,
    seed: int = 0,
) -> Comparison:
    """The curves of several codes: whole, and tabulated by tenths of n, or at the given ``s``.

    The time limit covers all the codes. Small ones go first, and pass on the time they do not need.

    Args:
        decoding: as for `curve`, or a list of several.
        mean: add the mean over uniform stragglers. ``trials`` and ``seed`` are those of `mean`.
        bounds: add the spectral and the covering bound.
        scale: of the table and the plot: "error", "squared" (k times it) or "norm" (the root of that).
    """
    clock = Clock(time_limit)
    loaded = [] if isinstance(codes, str | os.PathLike) else [as_code(code) for code in codes]
    if not loaded:
        raise InputError("compare needs a list of codes")
    if trials is not None and not mean:
        raise InputError("trials are for the mean, which was not asked for")
    read_scale(scale)
    sizes = (
        None
        if s is None or (isinstance(s, str) and s == "all")
        else parse_sizes(s, min(code.n for code in loaded))
    )
    columns = [(code, read_decoding(one, code) or OPTIMAL) for code in loaded for one in _several(decoding)]
    # Whatever its share, a curve takes time to list its sets.
    listing = sum(sum(parse_sizes(sizes, code.n)) for code, _ in columns)
    clock.deadline -= LISTING_SECONDS * listing
    published = [
        published_bounds(code, sizes, time_limit=clock.left() / len(columns)) for code, _ in columns if bounds
    ]
    curves: dict[int, Curve] = {}
    means: dict[int, Means] = {}
    for at in sorted(range(len(columns)), key=lambda at: columns[at][0].n):
        (code, decoder), share = columns[at], clock.within(clock.left() / (len(columns) - len(curves)))
        if mean:
            seconds = MEANS_SHARE * share.left()
            means[at] = averages.mean(
                code, sizes or "all", decoding=decoder, trials=trials, seed=seed, time_limit=seconds
            )
            if means[at].interrupted:
                clock.interrupt()
        curves[at] = api.curve(
            code,
            sizes,
            time_limit=None if time_limit is None else share,
            threads=threads,
            progress=progress,
            decoding=decoder,
            seed=seed,
        )
        if curves[at].interrupted:
            clock.interrupt()
    return Comparison(
        tuple(curves[at] for at in sorted(curves)),
        tuple(code.density for code, _ in columns),
        TENTHS if sizes is None else (),
        tuple(means[at] for at in sorted(means)),
        tuple(published),
        scale,
    )


def _several(decoding: Any) -> list[Decoding]:
    """A list of numbers is one decoding, and a list of anything else is several."""
    listed = list(decoding) if isinstance(decoding, list | tuple) else []
    named = (
        not looks_numeric(one) if isinstance(one, str) else isinstance(one, os.PathLike | Iterable)
        for one in listed
    )
    return listed if any(named) else [decoding]
