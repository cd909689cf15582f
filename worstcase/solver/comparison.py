"""Several codes side by side, against the fraction of workers that straggle."""

import math
import os
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from worstcase.codes import CodeLike, code as as_code
from worstcase.errors import InputError
from worstcase.solver import api
from worstcase.solver.results.result import Curve, Result, decimal_text
from worstcase.solver.sizes import Sizes, parse_sizes
from worstcase.support.clock import Clock
from worstcase.support.tables import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TENTHS = tuple(Fraction(tenth, 10) for tenth in range(1, 10))


@dataclass(frozen=True, repr=False)
class Comparison:
    """A curve and a density for each code. ``fractions`` are the rows of the table, unless s was given."""

    curves: tuple[Curve, ...]
    densities: tuple[Fraction, ...]
    fractions: tuple[Fraction, ...]

    @property
    def interrupted(self) -> bool:
        return any(curve.interrupted for curve in self.curves)

    def table(self) -> Table:
        rows = [
            ["workers", *(str(curve.n) for curve in self.curves)],
            ["pieces", *(str(curve.k) for curve in self.curves)],
            ["density", *(f"{float(density):.4g}" for density in self.densities)],
        ]
        for share in self.fractions:
            results = [curve[math.floor(share * curve.n)] for curve in self.curves]
            rows.append([f"s/n ≤ {float(share):g}", *(f"{decimal_text(r)} (s = {r.s})" for r in results)])
        for s in () if self.fractions else sorted({result.s for curve in self.curves for result in curve}):
            rows.append([f"s = {s}", *(_cell(curve.results, s) for curve in self.curves)])
        notes = []
        if any(result.status != "optimal" for curve in self.curves for result in curve):
            notes.append("An interval is a value that was not proved in time.")
        if max(self.densities) > Fraction(11, 10) * min(self.densities):
            notes.append("The densities differ: a denser code asks more work of each worker.")
        return Table(["code", *(curve.name for curve in self.curves)], rows, "Worst-case error", notes)

    def to_dict(self) -> dict[str, Any]:
        pairs = zip(self.curves, self.densities, strict=True)
        return {"codes": [curve.to_dict() | {"density": str(density)} for curve, density in pairs]}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        for one, density in zip(self.curves, self.densities, strict=True):
            ax = one.plot(ax, label=f"{one.name}, density {float(density):.2g}", fraction=True)
        assert ax is not None
        return ax

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()


def _cell(results: Sequence[Result], s: int) -> str:
    return next((decimal_text(result) for result in results if result.s == s), "")


def compare(
    codes: Iterable[CodeLike],
    s: Sizes = None,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Comparison:
    """The curves of several codes: whole, and tabulated by tenths of n, or at the given ``s``.

    The time limit covers all the codes. Small ones go first, and pass on the time they do not need.
    """
    clock = Clock(time_limit)
    loaded = [] if isinstance(codes, str | os.PathLike) else [as_code(code) for code in codes]
    if not loaded:
        raise InputError("compare needs a list of codes")
    sizes = None if s is None or s == "all" else parse_sizes(s, min(code.n for code in loaded))
    curves: dict[int, Curve] = {}
    for at in sorted(range(len(loaded)), key=lambda at: loaded[at].n):
        share = max(0.0, clock.deadline - time.monotonic()) / (len(loaded) - len(curves))
        curves[at] = api.curve(loaded[at], sizes, time_limit=share, threads=threads, progress=progress)
        if curves[at].interrupted:
            clock.interrupt()
    in_order = tuple(curves[at] for at in range(len(loaded)))
    return Comparison(in_order, tuple(code.density for code in loaded), TENTHS if sizes is None else ())
