"""Moving subproblems into a kernel workspace and back out."""

import math
from fractions import Fraction

import numpy as np

from worstcase.solver.engine import Subproblem
from worstcase.solver.search import flats
from worstcase.solver.search.kernels import layout
from worstcase.solver.search.kernels.lanes import WIDTH
from worstcase.solver.search.kernels.layout import Workspace
from worstcase.solver.search.kernels.semidefinite import MOST_RELAXED
from worstcase.solver.search.kernels.survivor import FIRST_SHRINKAGE
from worstcase.solver.search.scaled import Inverse, Scaled
from worstcase.solver.search.symmetry import Symmetry
from worstcase.support.numbers import float_below

WORKSPACE_BYTES = 32 << 20  # past this the stack of nodes is cut short, and deep nodes are rebuilt
FEWEST_LEVELS = 3
STEPS_AT_ONCE = 24  # workers kept in one pass over a matrix
INVERSE_TRIAL = 100  # branchings, after which a slice gives up a straggler side that has pruned nothing
# The semidefinite bound beats the scores from so many free workers, and once the square of the number
# to choose is this share of them.
FEWEST_RELAXED, RELAXED_CHOICES = 21, 0.6
CLOSED = -1.0  # the bound of a node that exact arithmetic has dealt with


def aligned_zeros(*shape: int) -> np.ndarray:
    """Zeros whose rows start on a cache line and can be read a whole vector past their end."""
    padded = (*shape[:-1], (shape[-1] // WIDTH + 2) * WIDTH)
    memory = np.zeros(math.prod(padded) + WIDTH)
    start = -memory.ctypes.data // 8 % WIDTH
    return memory[start : start + math.prod(padded)].reshape(padded)


def level_bytes(n: int) -> int:
    return 2 * 8 * (n + 3) * (n + 2 * WIDTH)


def levels(n: int, s: int) -> int:
    return min(s + 1, max(FEWEST_LEVELS, WORKSPACE_BYTES // level_bytes(n)))


def _plain(array: np.ndarray) -> np.ndarray:
    """Numba would compile anew for the read-only arrays that a cluster delivers."""
    return np.require(array, requirements=["C", "A", "W"])


def allocate(
    problem: Scaled, s: int, inverse: Inverse | None, symmetry: Symmetry, use_decoder: bool
) -> Workspace:
    n = problem.n
    depth, side = levels(n, s), n if n <= flats.MOST_WORKERS else 0
    rules = np.zeros(1, layout.RULES)
    rules["ridge"], rules["near_tie"] = problem.ridge, 1e3 * problem.ridge
    rules["use_decoder"] = use_decoder
    rules["fewest_relaxed"], rules["relaxed_choices"] = FEWEST_RELAXED, RELAXED_CHOICES
    if inverse is not None:
        rules["use_inverse"], rules["inverse_is_sharp"] = True, inverse.is_sharp
        rules["inverse_margin"], rules["inverse_credit"] = inverse.margin(s), INVERSE_TRIAL
    return Workspace(
        rules=rules,
        nodes=np.zeros(depth, layout.NODE),
        matrices=aligned_zeros(depth, 1 if inverse is None else 2, n + 3, n),
        vectors=aligned_zeros(depth, layout.VECTORS, n),
        workers=np.zeros((depth, n), np.int64),
        slots=np.zeros((depth, n), np.int64),
        watches=np.zeros((depth, len(symmetry.automorphisms), 2), np.int32),
        path=np.zeros(n, np.int64),
        scratch=aligned_zeros(layout.SCRATCH, n),
        sheets=aligned_zeros(4, layout.DIMENSIONS, n),
        prices=np.zeros((depth, layout.DIMENSIONS)),
        pivots=aligned_zeros(STEPS_AT_ONCE, n),
        factor=aligned_zeros(min(n, MOST_RELAXED) + 4, min(n, MOST_RELAXED)),
        column=aligned_zeros(n * WIDTH),
        flats=np.zeros((flats.MOST_FLATS, layout.OUTSIDERS + side), np.int64),
        residues=aligned_zeros(side, side),
        quotients=aligned_zeros(2, side, side),
        inverses=np.zeros(max(flats.PRIMES) // 2 + 1),
        norms=_plain(problem.norms),
        automorphisms=_plain(symmetry.automorphisms),
        twins=_plain(symmetry.twins),
    )


def set_bar(space: Workspace, bar: Fraction, k: int, known: flats.Flats) -> None:
    """Let the kernel discard errors up to ``bar``. The rules for ties must all rest on this one value."""
    space.rules["threshold"] = float_below(bar)
    space.rules["grain"] = 1 / (2 * k * (bar * k).denominator)  # the 2 is room for rounding
    safe = known.safe(bar)
    for fields, (_, rank, outsiders) in zip(space.flats, safe, strict=False):
        fields[: layout.OUTSIDERS + len(outsiders)] = rank, len(outsiders), *outsiders
    space.rules["flats"] = len(safe)
    if safe:
        prime, rows, inverses = known.residues
        space.residues[: rows.shape[0], : rows.shape[1]], space.inverses[: len(inverses)] = rows, inverses
        space.rules["prime"], space.rules["rank"] = prime, len(rows)
        space.rules["nothing_lost"] = bar == known.whole.error


def _eliminated(block: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The Schur complement after ``count`` Cholesky steps, and their pivots."""
    if count == 0:
        return block, np.ones(0)
    factor = np.linalg.cholesky(block)
    rest = factor[count:, count:]
    return rest @ rest.T, factor.diagonal()[:count] ** 2


def load(space: Workspace, problem: Scaled, inverse: Inverse | None, s: int, subproblem: Subproblem) -> None:
    """Make ``subproblem`` the node at level 0."""
    n, path = problem.n, subproblem.path
    kept = [~decision for decision in path if decision < 0]
    straggled = [decision for decision in path if decision >= 0]
    slots = space.slots[0]
    slots[:] = 0
    slots[kept], slots[straggled] = layout.KEPT, layout.STRAGGLED
    free = np.flatnonzero(slots == 0).tolist()
    size = len(free)
    slots[free], space.workers[0, :size] = range(size), free
    space.path[: len(path)] = path
    space.watches[0, :, 0], space.watches[0, :, 1] = np.arange(space.watches.shape[1]), 0
    space.vectors[0] = 0.0
    space.rules["level"] = 0

    node = space.nodes[0]
    node["free"], node["quota"], node["depth"] = size, s - len(straggled), len(path)
    node["watched"], node["scanned"], node["pace"] = space.watches.shape[1], 0, 0.0
    node["bound"], node["asked"], node["shrinkage"] = subproblem.bound, math.inf, FIRST_SHRINKAGE

    schur, pivots = _eliminated(problem.block([*kept, *free, n], problem.ridge), len(kept))
    space.matrices[0, layout.SCHUR, :size, :size] = schur[:size, :size]
    space.vectors[0, layout.CORRELATION, :size] = schur[size, :size]
    node["residual"] = schur[size, size]
    with np.errstate(over="ignore"):
        node["denominator"] = np.maximum(1.0, pivots * problem.norms[kept]).prod()

    if inverse is not None:
        order = [*straggled, *free, n]
        schur, _ = _eliminated(inverse.bordered.take(order, 0).take(order, 1), len(straggled))
        space.matrices[0, layout.INVERSE, :size, :size] = schur[:size, :size]
        space.vectors[0, layout.WEIGHT, :size] = schur[size, :size]
        node["floor"] = inverse.floor + inverse.bordered[n, n] - schur[size, size]


def unload(space: Workspace) -> list[Subproblem]:
    """What a paused search has yet to do, shallowest first."""
    top = int(space.rules["level"][0])
    path = space.path.tolist()
    nodes = space.nodes[: top + 1]
    waiting = []
    for level, (depth, bound) in enumerate(nodes[["depth", "bound"]].tolist()):
        turn = [] if level == top else [~path[depth]]  # the branch worker, now kept
        waiting.append(Subproblem(tuple(path[:depth] + turn), bound))
    return waiting
