"""Whatever the reductions, no answer is below what starving pieces gives, unless even that takes too long."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from worstcase.codes import Code
from worstcase.solver.engine import Incumbent
from worstcase.solver.reductions.plan import Answer, Plan
from worstcase.solver.runs.job import Job
from worstcase.solver.search.incumbents import Appraiser
from worstcase.solver.search.scaled import scale
from worstcase.solver.sparse.starving import starving_seconds
from worstcase.support.clock import GRACE, Clock


class Starved:
    """``starved(s)`` is asked only about values that ``inner`` leaves open."""

    def __init__(self, inner: Plan, starved: Callable[[int], Incumbent]) -> None:
        self._inner, self._starved = inner, starved

    def request(self, sizes: Iterable[int]) -> list[Job]:
        return self._inner.request(sizes)

    def answer(self, s: int) -> Answer:
        answer = self._inner.answer(s)
        if answer.lower < answer.upper and (found := self._starved(s)).error > answer.lower:
            return answer._replace(lower=found.error, stragglers=found.stragglers)
        return answer


def with_starved_sets(inner: Plan, code: Code, clock: Clock) -> Plan:
    """Nothing is computed until a set is asked for, but time is kept for it."""
    if (seconds := starving_seconds(code.nonzeros)) > GRACE:
        if seconds > GRACE + clock.remaining() / 2:
            return inner
        clock.deadline -= seconds - GRACE

    @cache
    def appraiser() -> Appraiser:
        gram = code.gram if code.gram.columns else replace(code.gram, columns=code.columns)
        return Appraiser(gram, scale(code.gram), clock)

    return Starved(inner, cache(lambda s: appraiser().last_resort(s)))
