"""What `mean` returns."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from worstcase.codes.numbers import Number, ratio_of
from worstcase.solver.asking.decoding import OPTIMAL, titled
from worstcase.solver.results.lines import Line
from worstcase.solver.results.saving import cell_text, require_result_path
from worstcase.support.files import write_text
from worstcase.support.numbers import fraction_text
from worstcase.support.tables import Table, short_fraction

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT, VERSION = "worstcase-means", 1
Status = Literal["exact", "enumerated", "estimate"]


@dataclass(frozen=True)
class Spread:
    """How the error is distributed. It may be an estimate where the mean is exact.

    ``quantiles[q]`` is the least error that is not exceeded with chance q. ``recovery`` is the chance that
    the error is 0, which lies from ``low`` to ``high``. ``sets`` says how many sets were valued, if any.
    """

    status: Status
    quantiles: dict[float, float]
    recovery: float | None
    low: float
    high: float
    sets: int | None = None


@dataclass(frozen=True)
class Mean:
    """The mean error for ``s`` uniform stragglers, or else for independent ones with chance ``p``.

    ``p`` is a tuple if each worker has its own. ``mean`` is None only if time allowed not one trial.
    """

    s: int | None
    p: Fraction | tuple[Fraction, ...] | None
    status: Status
    exact: Fraction | None
    mean: float | None
    low: float
    high: float
    trials: int | None
    spread: Spread

    @property
    def quantiles(self) -> dict[float, float]:
        return self.spread.quantiles

    @property
    def recovery(self) -> float | None:
        """The chance of exact recovery."""
        return self.spread.recovery

    def to_dict(self) -> dict[str, Any]:
        """One entry of ``results`` in the command's JSON."""
        given = {"s": self.s} if self.p is None else {"p": np.array(self.p, float).tolist()}
        return given | {
            "status": self.status,
            "exact": None if self.exact is None else fraction_text(self.exact),
            "mean": self.mean,
            "low": self.low,
            "high": self.high,
            "trials": self.trials,
            "quantiles": {str(level): error for level, error in self.quantiles.items()},
            "recovery": self.recovery,
            "spread": {
                "status": self.spread.status,
                "sets": self.spread.sets,
                "recovery_low": self.spread.low,
                "recovery_high": self.spread.high,
            },
        }


@dataclass(frozen=True, repr=False)
class Means:
    """Means for one code, in order. ``means[s]`` or ``means[p]`` is one of them."""

    results: tuple[Mean, ...]
    n: int
    k: int
    name: str = ""
    decoding: str = OPTIMAL
    confidence: float = 0.95
    interrupted: bool = False

    def __iter__(self) -> Iterator[Mean]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, key: Number) -> Mean:
        wanted = Fraction(*ratio_of(key))
        for result in self.results:
            if wanted in (result.s, result.p):
                return result
        raise KeyError(f"there is no mean for {key!r}")

    def to_dict(self) -> dict[str, Any]:
        """The document that ``worstcase mean --json`` prints."""
        head = {"name": self.name, "n": self.n, "k": self.k, "decoding": self.decoding}
        results = [result.to_dict() for result in self]
        return (
            {"format": FORMAT, "version": VERSION}
            | head
            | {"confidence": self.confidence, "interrupted": self.interrupted, "results": results}
        )

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        label: str | None = None,
        fraction: bool = False,
        scale: str = "error",
    ) -> "Axes":
        """Draw the mean against s, s/n or p. The intervals of estimates form a band."""
        return self.line(label).draw(ax, fraction, scale)

    def line(self, label: str | None = None) -> Line:
        """Where each worker has its own chance, p is their average."""
        x = [result.s if result.p is None else np.mean(np.array(result.p, float)) for result in self]
        means, low, high = ([getattr(result, part) for result in self] for part in ("mean", "low", "high"))
        n = self.n if self.results[0].p is None else None
        label = f"{titled(self.name, self.decoding)}: mean" if label is None else label
        return Line(label, "mean", n, self.k, x, means, low, high)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .json, .csv or a LaTeX table (.tex)."""
        require_result_path(path)
        writers = {
            ".json": lambda: json.dumps(self.to_dict()) + "\n",
            ".csv": self._csv,
            ".tex": self.table().latex,
        }
        write_text(path, writers[Path(path).suffix.lower()]())

    def _csv(self) -> str:
        head, rows = self.to_dict(), []
        for entry in head.pop("results"):
            quantiles, spread = entry.pop("quantiles"), entry.pop("spread")
            spread["spread"] = spread.pop("status")
            rows.append(
                entry | spread | head | {f"quantile_{level}": error for level, error in quantiles.items()}
            )
        names = list(max(rows, key=len))
        return Table(names, [[cell_text(row.get(name)) for name in names] for row in rows]).csv()

    def table(self) -> Table:
        levels = sorted({level for result in self for level in result.quantiles})
        header = ["s" if self.results[0].p is None else "p", "status", "mean", "exact or interval"]
        rows = [_row(result, levels) for result in self]
        notes = []
        if any(result.status == "estimate" for result in self):
            notes.append(f"estimate: the interval holds the mean with {100 * self.confidence:g}% confidence.")
        if any(result.spread.status == "estimate" for result in self):
            notes.append("~ marks a quantile, or a chance of exact recovery, that is the sample's own.")
        quantiles = [f"{100 * level:g}%" for level in levels]
        return Table([*header, *quantiles, "recovery"], rows, titled(self.name, self.decoding), notes)

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()


def _row(result: Mean, levels: list[float]) -> list[str]:
    def decimal(number: float | None, digits: int, mark: str = "") -> str:
        return "" if number is None else f"{mark}{number:.{digits}g}"

    given = (
        str(result.s)
        if result.p is None
        else "per worker"
        if isinstance(result.p, tuple)
        else f"{float(result.p):g}"
    )
    if result.exact is not None:
        detail = short_fraction(result.exact)
    elif result.status == "estimate":
        detail = f"[{result.low:.4g}, {result.high:.4g}] from {result.trials:,} trials"
    else:
        detail = f"from all {result.spread.sets:,} sets"
    mark = "~" * (result.spread.status == "estimate")
    spread = [decimal(number, 4, mark) for number in (*map(result.quantiles.get, levels), result.recovery)]
    return [given, result.status, decimal(result.mean, 6), detail, *spread]
