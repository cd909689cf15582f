"""What a valid certificate proves, as an object, as text and as JSON. Nothing here checks anything."""

import html
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from worstcase.proofs.document import brief, spelled
from worstcase.proofs.rules import RULES

_QUIET_SECONDS = 2.0


@dataclass(frozen=True)
class Claim:
    """The worst error with s stragglers lies in [lower, upper], and ``stragglers`` attain ``lower``."""

    s: int
    lower: Fraction
    upper: Fraction
    stragglers: tuple[int, ...]

    def __repr__(self) -> str:
        ends = f"lower={brief(self.lower)}, upper={brief(self.upper)}"
        return f"Claim(s={self.s}, {ends}, stragglers={self.stragglers})"

    @property
    def status(self) -> str:
        """As in a result: "optimal" if the two ends meet, else "limit"."""
        return "optimal" if self.lower == self.upper else "limit"


@dataclass(frozen=True, repr=False)
class Report:
    """A certificate that passed. Only a proof of optimality has the fields from ``n`` on."""

    format: str
    statement: str
    n: int | None = None
    k: int | None = None
    digest: str | None = None
    claims: tuple[Claim, ...] = ()
    rules: tuple[str, ...] = ()
    decoding: str | None = None

    @property
    def theorems(self) -> tuple[str, ...]:
        """What the result rests on, beyond the arithmetic that was checked."""
        return tuple(dict.fromkeys(filter(None, (RULES[rule].theorem for rule in self.rules))))

    @classmethod
    def of_claims(
        cls,
        format: str,
        n: int,
        k: int,
        digest: str,
        claims: tuple[Claim, ...],
        rules: Collection[str] = (),
        decoding: str = "optimal",
    ) -> "Report":
        exact = sum(claim.status == "optimal" for claim in claims)
        what = (
            "the exact"
            if exact == len(claims)
            else "exact values and bounds for the"
            if exact
            else "bounds on the"
        )
        statement = f"{what} worst-case error of a matrix with {n} workers and {k} pieces"
        if decoding != "optimal":
            statement += f", under {decoding} decoding"
        return cls(
            format, statement, n, k, digest, claims, tuple(filter(rules.__contains__, RULES)), decoding
        )

    def to_json(self) -> dict[str, Any]:
        """What ``worstcase check --json`` prints."""
        document = {"valid": True, "format": self.format, "statement": self.statement}
        if not self.claims:
            return document
        results = [
            {
                "s": claim.s,
                "status": claim.status,
                "lower": spelled(claim.lower),
                "upper": spelled(claim.upper),
                "stragglers": list(claim.stragglers),
            }
            for claim in self.claims
        ]
        matrix = {"n": self.n, "k": self.k, "digest": self.digest, "decoding": self.decoding}
        return document | matrix | {"rules": [*self.rules], "theorems": [*self.theorems], "results": results}

    def __repr__(self) -> str:
        rows = (f"s = {s}: error {error}, stragglers {stragglers}" for s, error, stragglers in self._rows())
        return "\n".join([*self._heading(), *rows])

    def _repr_html_(self) -> str:
        def cells(tag: str, row: tuple[str, ...]) -> str:
            return (
                "<tr>" + "".join(f'<{tag} style="text-align:left">{cell}</{tag}>' for cell in row) + "</tr>"
            )

        heading = "".join(f"<p>{html.escape(line)}</p>" for line in self._heading())
        rows = "".join(cells("td", row) for row in self._rows())
        table = f"<table>{cells('th', ('s', 'worst-case error', 'stragglers'))}{rows}</table>" if rows else ""
        return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{table}</div>'

    def _heading(self) -> list[str]:
        heading = [f"valid: {self.statement}"]
        if self.digest:
            heading += [f"matrix SHA-256: {self.digest}", f"rules used: {', '.join(self.rules) or 'none'}"]
        return heading + [f"rests on {theorem}, whose premise was checked" for theorem in self.theorems]

    def _rows(self) -> list[tuple[str, str, str]]:
        return [(str(claim.s), _error(claim), str(list(claim.stragglers))) for claim in self.claims]


def progress_lines(show: Callable[[str], None]) -> Callable[[float], None]:
    """A ``progress`` for `check`: silent on a short proof, and ever rarer on a long one."""
    began, due = time.monotonic(), _QUIET_SECONDS

    def progress(done: float) -> None:
        nonlocal due
        if (elapsed := time.monotonic() - began) >= due:
            show(f"{elapsed:.0f} s, {done:.0%} checked")
            due = elapsed + min(60.0, max(_QUIET_SECONDS, elapsed / 4))

    return progress


def _error(claim: Claim) -> str:
    if claim.status == "optimal":
        return f"exactly {_value(claim.lower)}"
    return f"between {_value(claim.lower)} and {_value(claim.upper)}"


def _value(error: Fraction) -> str:
    return spelled(error) + (f" ({float(error):.6g})" if error.denominator > 1 else "")
