"""Questions that an interval can answer: whether it is narrow enough, and whether a bound holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from worstcase.codes.numbers import ratio_of
from worstcase.errors import InputError
from worstcase.solver.reductions.plan import Plan
from worstcase.solver.results.result import Status
from worstcase.solver.runs.job import EXACT, Job

Number = Fraction | int | float | Decimal | str
Bounds = Number | Mapping[int, Number]


@dataclass(frozen=True)
class Question:
    """A value is wanted until it is exact, or within ``gap``, or on one side of its bound."""

    gap: Fraction | None
    bounds: Mapping[int, Fraction]

    @classmethod
    def read(cls, gap: Number | None, at_most: Bounds | None, sizes: list[int]) -> "Question":
        if isinstance(at_most, Mapping):
            if missing := [s for s in sizes if s not in at_most]:
                raise InputError(f"at_most has no bound for s = {missing[0]}")
            bounds = {s: _number(f"the bound for s = {s}", at_most[s]) for s in sizes}
        else:
            bounds = {} if at_most is None else dict.fromkeys(sizes, _number("the bound", at_most))
        share = None if gap is None else _number("the gap", gap)
        if share is not None and share < 0:
            raise InputError(f"the gap must be 0 or more, not {gap!s:.40}")
        return cls(share, bounds)

    @property
    def is_asked(self) -> bool:
        return self.gap is not None or bool(self.bounds)

    def status(self, lower: Fraction, upper: Fraction) -> Status:
        if lower == upper:
            return "optimal"
        return "gap" if self.gap is not None and upper <= (1 + self.gap) * lower else "limit"

    def aims(self, plan: Plan, sizes: list[int]) -> dict[Job, Fraction]:
        """The jobs that open values rest on, each with an upper bound that would settle all of those.

        The width of an answer is at most that of ``terms`` jobs together, so they share what it may be.
        This only steers the search: statuses are read from the final intervals.
        """
        plan.request(sizes)
        widths: dict[frozenset[Job], Fraction] = {}
        for s in sizes:
            answer, bound = plan.answer(s), self.bounds.get(s)
            enough = max((1 + (self.gap or 0)) * answer.lower, bound or 0)
            if answer.upper > enough and (bound is None or answer.lower <= bound):
                width = (enough - answer.lower) / answer.terms
                widths[answer.jobs] = min(width, widths.get(answer.jobs, width))
        aims: dict[Job, Fraction] = {}
        for jobs, width in widths.items():
            wide = {job: job.lower + width for job in jobs if job.upper > job.lower + width}
            for job, aim in (wide or dict.fromkeys(jobs, EXACT)).items():
                aims[job] = min(aim, aims.get(job, aim))
        return aims


def _number(name: str, value: Number) -> Fraction:
    try:
        if isinstance(value, bool):
            raise InputError(f"{value} is not a number")
        return Fraction(*ratio_of(value))
    except InputError as error:
        raise InputError(f"cannot read {name}: {error}") from None
