"""What a search must offer to be run on threads, saved in a checkpoint or spread over a cluster."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol


class Incumbent(NamedTuple):
    """A straggler set (sorted) and its exact normalised error.

    For a set too large to value in the time there is, ``error`` is a proved lower bound instead. A
    search that then runs to its end meets the set again and values it, or proves the bound exact.
    """

    error: Fraction
    stragglers: tuple[int, ...]


class Subproblem(NamedTuple):
    """A subtree that has yet to be searched.

    ``path`` holds the decisions that lead to it, in the engine's own terms, and depends on nothing but
    the matrix and s. ``bound`` is a proved upper bound, margin included, on the normalised error in it.
    """

    path: tuple[int, ...]
    bound: float


class Outcome(NamedTuple):
    """What a slice of work leaves behind: ``open`` covers all that it neither searched nor pruned."""

    incumbent: Incumbent
    open: list[Subproblem]
    nodes: int


class Engine(Protocol):
    """An exact search over the straggler sets of one matrix, for 0 ≤ s < n.

    An engine is shared between threads and sent to cluster workers, so it keeps no search state between
    calls. All its deadlines are ``time.monotonic()`` values.
    """

    @property
    def method(self) -> str:
        """The name that results and checkpoints carry."""

    @property
    def monotone(self) -> bool:
        """Whether the worst error never falls as s grows, so that a bound for s holds below s too."""

    def largest_error(self, s: int) -> Fraction:
        """An upper bound on the error that takes next to no work, such as 1 for the optimal decoder."""

    def warm_up(self) -> None:
        """Call the kernels on a tiny case: that loads them, or lets them be compiled side by side."""

    def first_incumbent(self, s: int, hints: Sequence[tuple[int, ...]], deadline: float) -> Incumbent:
        """Find a bad set quickly, even past the deadline. ``hints`` are bad sets of other sizes."""

    def improve(self, s: int, incumbent: Incumbent, deadline: float) -> Incumbent:
        """Spend up to the deadline looking for a worse set by heuristics."""

    def ceiling(self, s: int, deadline: float) -> Fraction:
        """A proved upper bound on the error that needs no search; cheap once past the deadline.

        It is called again, at growing intervals, until it is final. An engine may keep what it has
        reached, and go on from there.
        """

    def ceiling_is_final(self, s: int) -> bool:
        """Whether further calls of `ceiling` would be useless."""

    def roots(self, s: int) -> list[Subproblem]:
        """Subproblems that together hold a worst set."""

    def accepts(self, s: int, path: tuple[int, ...]) -> bool:
        """Whether a path from a file is well formed, so that `run` may be given it."""

    def workspace_bytes(self, s: int) -> int:
        """About how much memory one call of `run` takes."""

    def run(
        self,
        s: int,
        stack: list[Subproblem],
        incumbent: Incumbent,
        deadline: float,
        threshold: Fraction = Fraction(0),
    ) -> Outcome:
        """Search ``stack`` depth first from its end, and return within about 0.1 s of the deadline.

        Each call makes some progress. It never drops the last worst set, unless that is no worse than
        the incumbent it returns or than ``threshold``; the bounds in ``open`` need not hold for such sets
        either. Shallow subproblems come first in ``open``.
        """
