"""The answer to a design question as plain data: all that its prose, certificate and sampler need."""

from dataclasses import dataclass
from fractions import Fraction

from worstcase.design.problem import DesignProblem


@dataclass(frozen=True)
class Outcome:
    """The fields of `SoftDesign`, which describes them."""

    problem: DesignProblem
    status: str
    method: str
    objective: str
    weights: dict[int, Fraction] | None = None
    patterns: dict[tuple[int, ...], Fraction] | None = None
    farkas: tuple[int, ...] | None = None
    optimal: bool | None = False
    reason: str = ""
