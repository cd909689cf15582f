"""A plan answers for one matrix, in that matrix's numbering of the workers."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple, Protocol

from worstcase.codes import Gram
from worstcase.solver.asking.sizes import first_workers
from worstcase.solver.engine import Engine
from worstcase.solver.runs.job import Job


class Answer(NamedTuple):
    lower: Fraction
    upper: Fraction
    stragglers: tuple[int, ...]
    methods: tuple[str, ...]
    jobs: frozenset[Job] = frozenset()  # the searches it rests on
    terms: int = 1  # how many of their values, at most, it adds up


class Plan(Protocol):
    def request(self, sizes: Iterable[int]) -> list[Job]:
        """The searches that must be run before these numbers of stragglers can be answered.

        Answers may be kept from one request to the next, so ask again once the searches have moved on.
        """

    def answer(self, s: int) -> Answer: ...


class ClosedForm:
    """Equal lengths, sums and overlaps: every set is as bad as any other."""

    def __init__(self, gram: Gram, n: int | None = None) -> None:
        """With ``n``, there are that many workers, of which ``gram`` need hold only two."""
        self._n, self._k = n or gram.n, gram.k
        self._sum, self._square = int(gram.sums[0]), int(gram.matrix[0, 0])
        self._overlap = int(gram.matrix[0, -1])

    @staticmethod
    def applies(gram: Gram) -> bool:
        matrix = gram.matrix
        if (gram.sums != gram.sums[0]).any() or (matrix.diagonal() != matrix[0, 0]).any():
            return False
        differs = matrix != matrix[0, -1]
        return bool(differs.sum() == differs.diagonal().sum())

    def request(self, sizes: Iterable[int]) -> list[Job]:
        return []

    def answer(self, s: int) -> Answer:
        m = self._n - s
        error = Fraction(1)
        if m and self._sum:
            error -= Fraction(m * self._sum**2, self._k * (self._square + (m - 1) * self._overlap))
        return Answer(error, error, first_workers(s), ("closed_form",))


class Searched:
    """A matrix that goes to an engine as it is. ``engine(s)`` gives the one for s stragglers."""

    def __init__(self, n: int, engine: Callable[[int], Engine], digest: str) -> None:
        self._n, self._engine, self._digest = n, engine, digest
        self._jobs: dict[int, Job] = {}

    def request(self, sizes: Iterable[int]) -> list[Job]:
        wanted = [s for s in sizes if s < self._n]
        for s in wanted:
            if s not in self._jobs:
                self._jobs[s] = Job(self._engine(s), self._digest, self._n, s, self._jobs)
        return [self._jobs[s] for s in wanted]

    def answer(self, s: int) -> Answer:
        if s == self._n:
            return Answer(Fraction(1), Fraction(1), tuple(range(s)), ("closed_form",))
        job = self._jobs[s]
        return Answer(job.lower, job.upper, job.incumbent.stragglers, (job.engine.method,), frozenset([job]))
