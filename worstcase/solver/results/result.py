"""What the solver returns."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from worstcase.codes import Gram
from worstcase.codes.limits import MAX_WORKERS
from worstcase.errors import InputError, NotProvedError, WorstcaseError
from worstcase.solver.asking.decoding import OPTIMAL, FixedDecoder, titled
from worstcase.solver.asking.sizes import workers_text
from worstcase.solver.results.lines import Line
from worstcase.solver.results.saving import FORMAT, VERSION, save_curve
from worstcase.solver.results.scales import SCALES, Scale
from worstcase.support.numbers import fraction_text
from worstcase.support.tables import Table, short_fraction

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Status = Literal["optimal", "gap", "limit", "sampled"]


@dataclass(frozen=True, repr=False)
class Result:
    """The worst-case error at one number of stragglers: ``lower`` ≤ error ≤ ``upper``, both proved.

    ``status`` is "optimal" when the two meet, "gap" when they are as close as was asked, "limit" when the
    search was stopped otherwise, and "sampled" for a heuristic. ``stragglers`` is the worst set found; its
    error is ``lower`` if ``lower_is_exact``, and otherwise at least that: there was no time to value it.
    """

    n: int
    k: int
    s: int
    status: Status
    lower: Fraction
    upper: Fraction
    stragglers: tuple[int, ...]
    method: str
    nodes: int
    seconds: float
    interrupted: bool = False
    _gram: Gram | None = field(default=None, compare=False)
    at_most: Fraction | None = None  # the bound that was asked about
    decoding: str = OPTIMAL
    _fixed: FixedDecoder | None = field(default=None, compare=False)
    lower_is_exact: bool = False

    def __post_init__(self) -> None:
        if self.lower == self.upper:
            object.__setattr__(self, "lower_is_exact", True)

    @property
    def holds(self) -> bool | None:
        """Whether the worst case is at most ``at_most``; None if that was not decided, or not asked."""
        if self.at_most is None or self.lower <= self.at_most < self.upper:
            return None
        return self.upper <= self.at_most

    @property
    def error(self) -> Fraction:
        """The exact worst-case error. Raises `NotProvedError` unless the status is "optimal"."""
        if self.status != "optimal":
            raise NotProvedError(self.lower, self.upper)
        return self.lower

    @property
    def survivors(self) -> tuple[int, ...]:
        return tuple(sorted(set(range(self.n)) - set(self.stragglers)))

    @cached_property
    def decoder(self) -> tuple[Fraction, ...]:
        """The weights against ``stragglers``, one for each of the n workers; a straggler's is 0."""
        from worstcase.solver.exact.values import decoder

        if self._fixed is not None:
            return self._fixed.weights(self.stragglers)
        if self.decoding != OPTIMAL:
            raise WorstcaseError("this result was loaded without its decoder: pass code= and decoding=")
        require_decoder(self.n)
        if self._gram is None:
            raise WorstcaseError(
                "this result was loaded without its code, or there was no time to prepare that: "
                "pass code= when loading it, or allow more time"
            )
        return decoder(self._gram, self.stragglers)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write this result as a curve of one point."""
        Curve((self,)).save(path)

    def to_dict(self) -> dict[str, Any]:
        """The fields of one entry of ``results`` in the command's JSON."""
        asked = {} if self.at_most is None else {"at_most": fraction_text(self.at_most), "holds": self.holds}
        return {
            "s": self.s,
            "status": self.status,
            "lower": fraction_text(self.lower),
            "upper": fraction_text(self.upper),
            "stragglers": list(self.stragglers),
            "method": self.method,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "lower_is_exact": self.lower_is_exact,
            **asked,
        }

    def __repr__(self) -> str:
        ends = f"lower={short_fraction(self.lower)}, upper={short_fraction(self.upper)}"
        value = f"error={short_fraction(self.lower)}" if self.status == "optimal" else ends
        value += f", decoding={self.decoding!r}" * (self.decoding != OPTIMAL)
        return f"Result(s={self.s}, status={self.status!r}, {value}, stragglers={self.stragglers})"

    def _repr_html_(self) -> str:
        return Curve((self,)).table().html()


@dataclass(frozen=True, repr=False)
class Curve:
    """Results for one code, in order of s. ``curve[s]`` is the result for s stragglers."""

    results: tuple[Result, ...]
    name: str = ""
    matrix: str = ""  # a fingerprint of the code's Gram matrix, if known

    @property
    def n(self) -> int:
        return self.results[0].n

    @property
    def k(self) -> int:
        return self.results[0].k

    @property
    def decoding(self) -> str:
        return self.results[0].decoding

    @property
    def interrupted(self) -> bool:
        return any(result.interrupted for result in self.results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, s: int) -> Result:
        for result in self.results:
            if result.s == s:
                return result
        raise KeyError(f"this curve has no result for s = {s!r}")

    def to_dict(self) -> dict[str, Any]:
        """The document that ``worstcase solve --json`` prints."""
        document = lazy_document(self)
        return document | {"results": list(document["results"])}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .json or .csv, which `load_curve` reads back, or a LaTeX table (.tex)."""
        save_curve(lazy_document(self), self.table, path)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        label: str | None = None,
        fraction: bool = False,
        scale: str = "error",
    ) -> "Axes":
        """Draw the error against s, or with ``fraction`` against s/n. Unproved ranges are bands.

        ``scale`` is "error", "squared" (k times it) or "norm" (the square root of that).
        """
        return self.line(label).draw(ax, fraction, scale)

    def line(self, label: str | None = None) -> Line:
        """It follows the worst sets found. A sampled curve has hollow markers, and no band."""
        sampled = any(result.status == "sampled" for result in self)
        if label is None:
            label = titled(self.name, self.decoding) + f" ({self.results[0].method}, not proved)" * sampled
        sizes, lower = [r.s for r in self], [r.lower for r in self]
        upper = lower if sampled else [r.upper for r in self]
        return Line(label, "worst-case", self.n, self.k, sizes, lower, high=upper, hollow=sampled)

    def table(self) -> Table:
        """For reading: long fractions are shown as decimals, and runs of workers as ranges."""
        header = ["s", "status", "error", "decimal", "method", "stragglers"]
        listed = workers_text if sum(r.s for r in self) <= _MOST_LISTED else lambda _: "…"
        rows = [
            [str(r.s), r.status, _exact_text(r), decimal_text(r), r.method, listed(r.stragglers)]
            for r in self.results
        ]
        if any(r.at_most is not None for r in self.results):
            header[4:4] = ["at most", "holds"]
            for row, r in zip(rows, self.results, strict=True):
                row[4:4] = ["", ""] if r.at_most is None else [short_fraction(r.at_most), _HOLDS[r.holds]]
        notes = [_NOTES[status] for status in _NOTES if any(r.status == status for r in self.results)]
        if listed is not workers_text:
            notes.append("The stragglers are too many to show; JSON and CSV output have them.")
        if any("≈" in row[2] for row in rows):
            notes.append("≈ stands for a fraction too long to show; JSON and CSV output have it whole.")
        return Table(header, rows, titled(self.name, self.decoding), notes)

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()


def lazy_document(curve: Curve) -> dict[str, Any]:
    """`Curve.to_dict`, but each result is converted only when it is reached."""
    head = {"format": FORMAT, "version": VERSION, "name": curve.name, "matrix": curve.matrix}
    head |= {"decoding": curve.decoding, "n": curve.n, "k": curve.k, "interrupted": curve.interrupted}
    return head | {"results": map(Result.to_dict, curve)}


def require_decoder(n: int) -> None:
    if n > MAX_WORKERS:
        raise InputError(
            f"solve gives decoders for up to {MAX_WORKERS:,} workers, and here there are {n:,}. Pass the "
            "stragglers to evaluate, which decodes graph codes and small groups of workers at any size"
        )


_MOST_LISTED = MAX_WORKERS**2  # stragglers in a table
_HOLDS = {True: "yes", False: "no", None: "undecided"}
_NOTES = {
    "gap": "gap: the worst case lies in the interval shown, which is as narrow as was asked.",
    "limit": "limit: the search was stopped, and the worst case lies in the interval shown.",
    "sampled": "sampled: a heuristic found the lower end, and the worst case lies in the interval shown.",
}


def _exact_text(result: Result) -> str:
    if result.status == "optimal":
        return short_fraction(result.lower)
    return "not proved"


def decimal_text(result: Result, scale: Scale = SCALES["error"]) -> str:
    """The error to six places, or its interval rounded outwards."""
    lower, upper = (scale.of(end, result.k) for end in (result.lower, result.upper))
    if result.status == "optimal":
        return f"{float(lower):.6f}"
    low, high = math.floor(lower * 10**6), math.ceil(upper * 10**6)
    return f"[{low / 1e6:.6f}, {high / 1e6:.6f}]"
