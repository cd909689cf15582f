"""The verdicts on one code as plain data: all that tables, plots and files need."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from worstcase.codes import Code
from worstcase.solver import Curve
from worstcase.support.numbers import fields_repr, fraction_text
from worstcase.verifier.checks import Check, Claim

VERSION = 1


@dataclass(frozen=True, repr=False)
class Row:
    """The worst case at s, as in `Result`, and a check for each claim. ``row[name]`` is one check."""

    s: int
    lower: Fraction
    upper: Fraction
    stragglers: tuple[int, ...]
    method: str
    checks: tuple[Check, ...]

    __repr__ = fields_repr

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
class Verdicts:
    """The fields of `Report`, which describes them."""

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
