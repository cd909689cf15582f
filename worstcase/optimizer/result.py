"""What `optimize` returns."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from worstcase.codes import Code
from worstcase.solver import Result
from worstcase.support.numbers import fraction_text
from worstcase.support.tables import Table, short_fraction


@dataclass(frozen=True, repr=False)
class BestCode:
    """The best code found, and the exact solver's ``result`` for it.

    No code of this size and load has a worst-case error under ``floor``. ``candidates`` matrices were valued
    in floating point, ``rejected_cheaply`` of them by a straggler set met before, and ``solved`` exactly.
    """

    code: Code
    result: Result
    floor: Fraction
    candidates: int
    rejected_cheaply: int
    solved: int
    interrupted: bool = False

    @property
    def error(self) -> Fraction:
        """The code's exact worst-case error. Raises `NotProvedError` if only an interval is known."""
        return self.result.error

    @property
    def best_possible(self) -> bool:
        """Whether it is proved that no code does better."""
        return self.result.upper == self.floor

    def to_json(self) -> dict[str, Any]:
        result = self.result
        return {
            "n": self.code.n,
            "k": self.code.k,
            "l": self.code.loads[0],
            "s": result.s,
            "proved": result.status == "optimal",
            "error": fraction_text(result.upper) if result.status == "optimal" else None,
            "lower": fraction_text(result.lower),
            "upper": fraction_text(result.upper),
            "stragglers": list(result.stragglers),
            "floor": fraction_text(self.floor),
            "best_possible": self.best_possible,
            "candidates": self.candidates,
            "rejected_cheaply": self.rejected_cheaply,
            "solved": self.solved,
        }

    def table(self) -> Table:
        rows = [
            ("worst stragglers found", " ".join(map(str, self.result.stragglers)) or "none"),
            ("no code has under", f"{short_fraction(self.floor)} = {float(self.floor):.6g}"),
            ("best possible", "yes" if self.best_possible else "not known"),
            ("candidates", f"{self.candidates:,} tried, {self.solved:,} solved exactly"),
        ]
        title = f"The best code found: {self._size()}"
        return Table(("worst-case error", self._error_text()), rows, title)

    def __repr__(self) -> str:
        return f"<BestCode {self._size()}: worst-case error {self._error_text()}>"

    def _repr_html_(self) -> str:
        return self.table().html()

    def _size(self) -> str:
        return f"n = {self.code.n}, k = {self.code.k}, l = {self.code.loads[0]}, s = {self.result.s}"

    def _error_text(self) -> str:
        lower, upper = self.result.lower, self.result.upper
        if lower == upper:
            return f"{short_fraction(upper)} = {float(upper):.6g}, proved"
        return f"between {float(lower):.6g} and {float(upper):.6g}"
