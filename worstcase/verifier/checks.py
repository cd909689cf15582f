"""Claims, and the verdict on one of them at one number of stragglers."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from worstcase.support.numbers import fraction_text, short_repr

if TYPE_CHECKING:
    from worstcase.design import ErrorEstimate

Verdict = Literal["tight", "holds", "violated", "undecided", "not_applicable"]
Relation = Literal["<=", ">=", "==", ">"]


class Interval(NamedTuple):
    """A number that is proved to lie between two fractions."""

    lower: Fraction
    upper: Fraction

    @property
    def exact(self) -> Fraction | None:
        """The number, if the two ends meet."""
        return self.lower if self.lower == self.upper else None

    def __repr__(self) -> str:
        return f"Interval(lower={short_repr(self.lower)}, upper={short_repr(self.upper)})"


def point(value: Fraction | int) -> Interval:
    return Interval(Fraction(value), Fraction(value))


@dataclass(frozen=True)
class Claim:
    """A statement about ``quantity``. One that is not ``expected`` is known to fail for some codes."""

    name: str
    about: str
    statement: str
    quantity: str = "error"
    expected: bool = True
    statistical: bool = False


@dataclass(frozen=True)
class Check:
    """The verdict on "``found`` ``relation`` ``stated``" for s stragglers.

    ``stated`` is the claim's side, and ``found`` the side computed from the matrix. Either is None where the
    claim says nothing, or time ran out first. A violation has ``stragglers``: the set that goes furthest.
    """

    claim: str
    s: int
    verdict: Verdict
    relation: Relation | None = None
    stated: Interval | None = None
    found: Interval | None = None
    stragglers: tuple[int, ...] | None = None
    statistical: bool = False
    estimate: "ErrorEstimate | None" = None

    @property
    def bound(self) -> Fraction | None:
        """The claim's side, where it is known exactly."""
        return self.stated.exact if self.stated else None

    def to_dict(self) -> dict[str, Any]:
        """One entry of ``checks`` in the command's JSON. Fields that do not apply are left out."""
        bound = None if self.bound is None else fraction_text(self.bound)
        extras = {
            "relation": self.relation,
            "bound_interval": _ends(self.stated) if bound is None else None,
            "found": _ends(self.found),
            "stragglers": None if self.stragglers is None else list(self.stragglers),
            "statistical": self.statistical or None,
            "estimate": self.estimate and self.estimate.to_json(),
        }
        present = {field: value for field, value in extras.items() if value is not None}
        return {"claim": self.claim, "bound": bound, "verdict": self.verdict, **present}


def _ends(interval: Interval | None) -> list[str] | None:
    return None if interval is None else [fraction_text(end) for end in interval]


def judge(found: Interval, relation: Relation, stated: Interval) -> Verdict:
    """A verdict that is right wherever in their intervals the two sides lie, or else "undecided"."""
    if relation == ">":
        if found.lower > stated.upper:
            return "holds"
        return "violated" if found.upper <= stated.lower else "undecided"
    if found.exact is not None and found == stated:
        return "tight"
    if (relation != ">=" and found.lower > stated.upper) or (relation != "<=" and found.upper < stated.lower):
        return "violated"
    if (relation == "<=" and found.upper <= stated.lower) or (
        relation == ">=" and found.lower >= stated.upper
    ):
        return "holds"
    return "undecided"


def compare(
    claim: str, s: int, found: Interval, relation: Relation, stated: Interval, stragglers: tuple[int, ...]
) -> Check:
    verdict = judge(found, relation, stated)
    return Check(claim, s, verdict, relation, stated, found, stragglers if verdict == "violated" else None)
