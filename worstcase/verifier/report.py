"""What the verifier returns for one code."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from worstcase.codes import Code
from worstcase.solver import Curve
from worstcase.support.numbers import fraction_text
from worstcase.support.tables import Table
from worstcase.verifier import tables
from worstcase.verifier.checks import Check, Claim
from worstcase.verifier.saving import VERSION, save

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Row:
    """The worst case at s, as in `Result`, and a check for each claim. ``row[name]`` is one check."""

    s: int
    lower: Fraction
    upper: Fraction
    stragglers: tuple[int, ...]
    method: str
    checks: tuple[Check, ...]

    def __getitem__(self, claim: str) -> Check:
        checks = {check.claim: check for check in self.checks}
        if claim not in checks:
            raise KeyError(f"{claim!r} was not checked for this code; these were: {', '.join(checks)}")
        return checks[claim]

    def to_dict(self) -> dict[str, Any]:
        """One entry of ``rows`` in the command's JSON."""
        ends = {"lower": fraction_text(self.lower), "upper": fraction_text(self.upper)}
        search = {"stragglers": list(self.stragglers), "method": self.method}
        return {"s": self.s, **ends, **search, "checks": [check.to_dict() for check in self.checks]}


@dataclass(frozen=True, repr=False)
class Report:
    """A verdict for each claim and each s. ``report[s][name]`` is one `Check`.

    ``structure`` says what the code was recognised as, and ``factors`` holds its two factors if it has them.
    """

    curve: Curve
    claims: tuple[Claim, ...]
    rows: tuple[Row, ...]
    structure: str = ""
    factors: tuple[Code, ...] = ()
    interrupted: bool = False

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, s: int) -> Row:
        rows = {row.s: row for row in self.rows}
        if s not in rows:
            raise KeyError(f"this report has no row for s = {s!r}")
        return rows[s]

    def checks(self, claim: str) -> tuple[Check, ...]:
        """The checks of one claim, in order of s."""
        return tuple(row[claim] for row in self.rows)

    @property
    def violations(self) -> tuple[Check, ...]:
        """Every violated check, the known differences included."""
        return tuple(check for row in self.rows for check in row.checks if check.verdict == "violated")

    @property
    def ok(self) -> bool:
        """Whether no expected claim is violated. Some may be undecided."""
        expected = {claim.name for claim in self.claims if claim.expected}
        return not any(check.claim in expected for check in self.violations)

    def to_dict(self) -> dict[str, Any]:
        """The document that ``worstcase verify --json`` prints."""
        return {
            "format": "worstcase-verdicts",
            "version": VERSION,
            "name": self.curve.name,
            "n": self.curve.n,
            "k": self.curve.k,
            "structure": self.structure,
            "ok": self.ok,
            "interrupted": self.interrupted,
            "claims": [asdict(claim) for claim in self.claims],
            "rows": [row.to_dict() for row in self.rows],
        }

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
        from worstcase.verifier.plots import plot_report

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
