"""The literature's two bounds on the worst case, as curves to put beside it."""

import warnings
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from worstcase.codes import CodeLike, code as as_code
from worstcase.solver.asking.sizes import Sizes, parse_sizes
from worstcase.solver.baselines.bounds import covering_bound, spectral_bound
from worstcase.solver.results.lines import Line
from worstcase.support.clock import Clock, Undecided
from worstcase.support.numbers import fraction_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class PublishedBounds:
    """By s: ``covering`` is below every decoder's worst case, and ``spectral`` above the one-step decoder's.

    ``spectral`` is rounded up. It lacks s = n, and is empty for a code that it does not apply to.
    """

    n: int
    k: int
    name: str
    covering: dict[int, Fraction]
    spectral: dict[int, Fraction]

    def to_dict(self) -> dict[str, Any]:
        return {
            kind: {str(s): fraction_text(bound) for s, bound in by_size.items()}
            for kind, by_size in self.kinds.items()
        }

    @property
    def kinds(self) -> dict[str, dict[int, Fraction]]:
        return {"spectral": self.spectral, "covering": self.covering}

    def lines(self, prefix: str = "") -> dict[str, Line]:
        return {
            kind: Line(
                f"{prefix}{kind} bound", "bound", self.n, self.k, list(by_size), list(by_size.values())
            )
            for kind, by_size in self.kinds.items()
            if by_size
        }

    def plot(self, ax: "Axes | None" = None, *, fraction: bool = False, scale: str = "error") -> "Axes":
        for line in self.lines().values():
            ax = line.draw(ax, fraction, scale)
        assert ax is not None
        return ax


def published_bounds(code: CodeLike, s: Sizes = None, *, time_limit: float | None = None) -> PublishedBounds:
    """The spectral and the covering bound, for these numbers of stragglers; by default for all."""
    clock, code = Clock(time_limit), as_code(code)
    sizes = parse_sizes(s, code.n)
    try:
        ratio = spectral_bound(code, clock)
    except Undecided as reason:
        ratio = None
        warnings.warn(f"the spectral bound of {code.name} is left out: {reason}", stacklevel=2)
    spectral = {size: ratio.at(size)[1] for size in sizes if ratio and size < code.n}
    return PublishedBounds(
        code.n, code.k, code.name, {size: covering_bound(code, size) for size in sizes}, spectral
    )
