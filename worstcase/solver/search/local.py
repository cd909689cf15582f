"""Greedy choice and tabu search, for a bad set to start from. Nothing here is trusted."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from worstcase.solver.exact.values import complement
from worstcase.solver.search.kernels import swaps
from worstcase.solver.search.scaled import Scaled, positive_inverse
from worstcase.solver.search.workspace import aligned_zeros

# A larger ridge smooths the plateaus of a singular code, where no single straggler does any harm.
FINE_RIDGE, COARSE_RIDGE = 1e-6, 3e-2
MOVES = 80
# Up to so many workers the tree finds a worst set at once, and a long walk would only wait for the compiler.
SMALL, SMALL_MOVES = 24, 2
_ENTRIES_BETWEEN_CLOCK_CHECKS = 10_000_000


def _tableau(problem: Scaled, stragglers: Sequence[int], ridge: float) -> tuple[np.ndarray, np.ndarray]:
    n = problem.n
    straggles = np.zeros(n, bool)
    straggles[list(stragglers)] = True
    survivors, others = complement(n, stragglers), [*np.flatnonzero(straggles).tolist(), n]
    inverse = positive_inverse(problem.block(survivors, ridge))
    border = problem.bordered.take(survivors, 0).take(others, 1)
    weights = inverse @ border
    rest = problem.block(others, ridge) - border.T @ weights
    rest[-1, -1] -= ridge
    place = np.argsort(survivors + others)
    tableau = aligned_zeros(n + 1, n + 1)
    tableau[:, : n + 1] = (
        np.vstack([np.hstack([-inverse, weights]), np.hstack([weights.T, rest])])
        .take(place, 0)
        .take(place, 1)
    )
    return tableau, straggles


def start_seconds(n: int) -> float:
    """A rough forecast of the part of a local search that cannot be interrupted."""
    return 1e-10 * n**3


def _chunk(n: int) -> int:
    return max(1, _ENTRIES_BETWEEN_CLOCK_CHECKS // n**2)


def _resize(tableau: np.ndarray, straggles: np.ndarray, s: int, deadline: float) -> bool:
    """Reach s stragglers greedily. Past the deadline, take the rest at once and return False."""
    n = len(straggles)
    while change := s - int(straggles.sum()):
        if abs(change) > _chunk(n) and time.monotonic() > deadline:
            rise = -(tableau[n, :n] ** 2) / tableau.diagonal()[:n]
            movable = np.flatnonzero(straggles == (change < 0))
            straggles[movable[np.argsort(-rise[movable])[: abs(change)]]] = change > 0
            return False
        swaps.resize(tableau, straggles, max(-_chunk(n), min(_chunk(n), change)))
    return True


def _members(straggles: np.ndarray) -> tuple[int, ...]:
    return tuple(np.flatnonzero(straggles).tolist())


def greedy(
    problem: Scaled, s: int, deadline: float, start: Sequence[int] = (), ridge: float = FINE_RIDGE
) -> tuple[int, ...]:
    """Straggle the most harmful worker, again and again."""
    tableau, straggles = _tableau(problem, start, ridge)
    _resize(tableau, straggles, s, deadline)
    return _members(straggles)


def _walk(
    problem: Scaled, s: int, start: Sequence[int], ridge: float, rng: np.random.Generator, deadline: float
) -> tuple[float, tuple[int, ...]]:
    n = problem.n
    tableau, straggles = _tableau(problem, start, ridge)
    if not _resize(tableau, straggles, s, deadline):
        return -1.0, _members(straggles)
    best, record, frozen = straggles.copy(), -1.0, np.zeros(n, np.int64)
    longest = (4 + (n - s) // 12, 3 + s // 7)  # tenures, of a new survivor and of a new straggler
    moves = SMALL_MOVES if n <= SMALL else max(MOVES, n * min(4, 2 + n // 64))
    tenures, scratch = rng.integers(1, longest, (moves, 2)), np.empty((2, n))
    for at in range(0, len(tenures), _chunk(n)):
        record = swaps.tabu_walk(
            tableau, straggles, frozen, scratch, tenures[at : at + _chunk(n)], best, record
        )
        if time.monotonic() > deadline:
            break
    return record, _members(best)


def best_from(
    problem: Scaled, s: int, starts: Iterable[Sequence[int]], rng: np.random.Generator, deadline: float
) -> tuple[float, tuple[int, ...]]:
    """The worst set, with its approximate error, that tabu search finds from ``starts`` of any size."""
    found = []
    for start in starts:
        found.append(_walk(problem, s, start, FINE_RIDGE, rng, deadline))
        if time.monotonic() > deadline:
            break
    return max(found)


def first_starts(problem: Scaled, s: int, deadline: float) -> Iterator[Sequence[int]]:
    """Greedy sets built from both ends."""
    is_quick = start_seconds(problem.n) < deadline - time.monotonic() or problem.n < 400
    yield greedy(problem, s, deadline, ridge=COARSE_RIDGE) if is_quick else ()
    yield range(problem.n)


def restarts(
    problem: Scaled,
    incumbent: Sequence[int],
    starved: Callable[[], Sequence[int]] | None,
    rng: np.random.Generator,
    deadline: float,
) -> Iterator[Sequence[int]]:
    """Endless starts: starved sets, parts of the incumbent, and random workers with their closest neighbours.

    Half of them first take a walk with the coarse ridge.
    """
    s = len(incumbent)

    def neighbours() -> Sequence[int]:
        closest = np.argsort(-np.abs(problem.matrix[rng.integers(problem.n)]) + 0.1 * rng.random(problem.n))
        return closest[: rng.integers(1, s + 1)].tolist()

    while True:
        yield (starved or neighbours)()
        yield _walk(problem, s, (starved or neighbours)(), COARSE_RIDGE, rng, deadline)[1]
        yield rng.permutation(incumbent)[: rng.integers(s)].tolist()
        yield _walk(problem, s, neighbours(), COARSE_RIDGE, rng, deadline)[1]
