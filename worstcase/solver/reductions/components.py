"""Groups of workers that are orthogonal to each other: what each explains of the target adds up."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.reductions.plan import Answer, Plan
from worstcase.solver.runs.job import Job


def components(gram: Gram) -> list[list[int]]:
    linked = gram.matrix != 0
    unseen = np.ones(gram.n, bool)
    found = []
    while unseen.any():
        members, frontier = [], np.flatnonzero(unseen)[:1]
        while len(frontier):
            members += frontier.tolist()
            unseen[frontier] = False
            frontier = np.flatnonzero(linked[frontier].any(axis=0) & unseen)
        found.append(sorted(members))
    return found


class Knapsack:
    """The largest total for each number of stragglers, given each component's values by its own number."""

    def __init__(self, curves: Sequence[dict[int, Fraction]], most: int) -> None:
        self._unit = lcm(*(value.denominator for curve in curves for value in curve.values()))
        kind = np.int64 if self._unit * (len(curves) + 1) < 2**62 else object
        # Invariant: totals[s] is the best sum over the components so far, or -1 if they cannot lose s.
        totals = np.array([0] + [-1] * most, kind)
        self._choices = []
        for curve in curves:
            reachable = np.flatnonzero(totals >= 0)
            following, choice = np.full(most + 1, -1, kind), np.zeros(most + 1, np.int16)
            for size, value in curve.items():
                before = reachable[reachable + size <= most]
                offer = totals[before] + int(value * self._unit)
                better = offer > following[before + size]
                following[before[better] + size], choice[before[better] + size] = offer[better], size
            totals = following
            self._choices.append(choice.tolist())
        self._totals = totals

    def total(self, s: int) -> Fraction:
        return Fraction(int(self._totals[s]), self._unit)

    def split(self, s: int) -> list[int]:
        """How many stragglers each component gets."""
        sizes = []
        for choice in reversed(self._choices):
            sizes.append(choice[s])
            s -= choice[s]
        return sizes[::-1]


class Sum:
    """Each plan keeps the whole code's k, so the errors add up to the total plus (components - 1)."""

    def __init__(self, parts: list[tuple[list[int], Plan]]) -> None:
        self._parts = parts
        self._n = sum(len(members) for members, _ in parts)
        self._fewest, self._most = self._n, 0

    def _sizes(self, members: list[int]) -> range:
        return range(max(0, self._fewest - (self._n - len(members))), min(len(members), self._most) + 1)

    def request(self, sizes: Iterable[int]) -> list[Job]:
        for s in sizes:
            self._fewest, self._most = min(self._fewest, s), max(self._most, s)
        for cached in ("_answers", "_lower", "_upper", "_sources"):
            vars(self).pop(cached, None)
        return [job for members, plan in self._parts for job in plan.request(self._sizes(members))]

    @cached_property
    def _answers(self) -> list[dict[int, Answer]]:
        return [{s: plan.answer(s) for s in self._sizes(members)} for members, plan in self._parts]

    @cached_property
    def _lower(self) -> Knapsack:
        return Knapsack([{s: part[s].lower for s in part} for part in self._answers], self._most)

    @cached_property
    def _upper(self) -> Knapsack:
        if all(answer.lower == answer.upper for part in self._answers for answer in part.values()):
            return self._lower
        return Knapsack([{s: part[s].upper for s in part} for part in self._answers], self._most)

    @cached_property
    def _sources(self) -> tuple[tuple[str, ...], frozenset[Job], int]:
        answers = [answer for part in self._answers for answer in part.values()]
        methods = dict.fromkeys(method for answer in answers for method in answer.methods)
        jobs = frozenset(job for answer in answers for job in answer.jobs)
        terms = sum(
            max(answer.terms * bool(answer.jobs) for answer in part.values()) for part in self._answers
        )
        return ("components", *methods), jobs, max(1, terms)

    def answer(self, s: int) -> Answer:
        chosen = zip(self._parts, self._answers, self._lower.split(s), strict=True)
        stragglers = [members[i] for (members, _), part, size in chosen for i in part[size].stragglers]
        excess = len(self._parts) - 1
        lower = max(Fraction(0), self._lower.total(s) - excess)
        return Answer(lower, self._upper.total(s) - excess, tuple(sorted(stragglers)), *self._sources)
