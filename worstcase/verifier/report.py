"""What the verifier returns for one code."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from worstcase.solver import Curve
from worstcase.support.tables import Table
from worstcase.verifier import tables
from worstcase.verifier.checks import Check, Claim
from worstcase.verifier.plots import plot_report
from worstcase.verifier.saving import save
from worstcase.verifier.verdicts import Row, Verdicts

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Report(Verdicts):
    """A verdict for each claim and each s. ``report[s][name]`` is one `Check`.

    ``structure`` says what the code was recognised as, and ``factors`` holds its two factors if it has them.
    """

    def table(self, *, long: bool | None = None) -> Table:
        """A line for each s, or with ``long`` for each check. Up to three values of s are long."""
        return tables.listing(self) if self._is_long(long) else tables.grid(self)

    def summary(self) -> Table:
        """The number of verdicts of each kind for each claim, and the first violation of each."""
        return tables.summary([self])

    def text(self, *, long: bool | None = None) -> str:
        """What the command prints."""
        return "\n\n".join(map(tables.wrapped, self._tables(long)))

    def save(self, path: str | os.PathLike[str], *, long: bool | None = None) -> None:
        """Write .json, .csv with a line for each check, or `table` in LaTeX (.tex)."""
        save(path, self.to_dict(), [self], self.table(long=long))

    def plot(self, ax: "Axes | None" = None, *, fraction: bool = False) -> "Axes":
        """Draw the exact curve between the bounds, against s or with ``fraction`` against s/n."""
        return plot_report(self, ax, fraction=fraction)

    def _is_long(self, long: bool | None) -> bool:
        return len(self.rows) <= 3 if long is None else long

    def _tables(self, long: bool | None) -> list[Table]:
        if self._is_long(long):
            return [tables.listing(self, tables.remarks([self]))]
        return [tables.grid(self), self.summary()]

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return "".join(table.html() for table in self._tables(None))


def assemble(curve: Curve, claims: Sequence[Claim], checks: Iterable[Check], **details: Any) -> Report:
    """Where a claim has no check, it is not applicable."""
    made = {(check.s, check.claim): check for check in checks}

    def checks_at(s: int) -> tuple[Check, ...]:
        return tuple(made.get((s, claim.name)) or Check(claim.name, s, "not_applicable") for claim in claims)

    rows = tuple(Row(r.s, r.lower, r.upper, r.stragglers, r.method, checks_at(r.s)) for r in curve)
    return Report(curve, tuple(claims), rows, **details)
