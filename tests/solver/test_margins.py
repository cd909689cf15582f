"""Each rounding margin of the general search, on cases where the bound is attained but for rounding.

Without its margin, a bound falls on the wrong side of the exact value in about half of these trials.
"""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import worstcase as wc
from worstcase.solver.engine import Subproblem
from worstcase.solver.exact.values import straggler_error, survivor_error
from worstcase.solver.search import scaled, workspace
from worstcase.solver.search.ceiling import Ceiling
from worstcase.solver.search.flats import Flats
from worstcase.solver.search.kernels import layout, moves, semidefinite, straggler, survivor
from worstcase.solver.search.scaled import invert, scale
from worstcase.solver.search.symmetry import Symmetry
from worstcase.support.jit.interpreter import interpret

N = 6
exactly = np.vectorize(Fraction, otypes=[object])


@pytest.fixture(scope="module")
def grams():
    rng = np.random.default_rng(0)
    return [wc.code(rng.integers(-9, 10, (N + 2, N))).gram for _ in range(20)]


def run(kernel, *arguments):
    return interpret(kernel.py_func, arguments, lambda: None)


def node(problem, s, path=(), inverse=None):
    space = workspace.allocate(problem, s, inverse, Symmetry.none(problem.n), True)
    workspace.load(space, problem, inverse, s, Subproblem(path, 1.0))
    return space


def decoder_error(space, lost):
    """Of the node's trial decoder, exactly, for the node's own doubles."""
    weights = exactly(space.vectors[0, layout.DECODER, :N]) * [j not in lost for j in range(N)]
    schur, correlation = space.matrices[0, layout.SCHUR, :N, :N], space.vectors[0, layout.CORRELATION, :N]
    residual = Fraction(space.nodes["residual"][0])
    return residual - 2 * exactly(correlation) @ weights + weights @ exactly(schur) @ weights


def test_a_residual_is_never_too_low(grams):
    for gram in grams:
        space = node(scale(gram), 1, (~0, ~1))
        assert space.nodes["residual"][0] >= survivor_error(gram, [0, 1])
        for owed, worker in enumerate((2, 3, 4)):
            run(moves.begin_keeping, space, 0, int(space.slots[0, worker]), owed)
        run(moves.finish_keeping, space, 0, 3)
        run(moves.keep, space, 0, 0)
        assert 0 <= Fraction(space.nodes["residual"][0]) - survivor_error(gram, range(N)) < 1e-9


def test_a_floor_is_never_too_high(grams):
    for gram in grams:
        floors = scale(gram).floors(list(range(N)))
        assert all(floors[m] <= survivor_error(gram, range(m)) for m in range(N + 1))


def test_a_floor_holds_for_workers_that_are_nearly_parallel_or_nearly_useless():
    rng = np.random.default_rng(3)
    for _ in range(20):
        parallel = rng.integers(1, 10, (4, 1)) * 10**5 + rng.integers(-9, 10, (4, 2))
        useless = np.array([[1], [-1], [2], [-2]]) * 10**10 + rng.integers(1, 10, (4, 1))
        for gram in (wc.code(parallel).gram, wc.code(useless).gram):
            assert scale(gram).floors(list(range(gram.n)))[-1] <= survivor_error(gram, range(gram.n))


@pytest.mark.parametrize("s", [1, N - 1], ids=["by stragglers", "by survivors"])
def test_the_score_bound_covers_its_rounding(grams, s):
    rng = np.random.default_rng(1)
    for gram in grams:
        space = node(scale(gram), s)
        space.vectors[0, layout.DECODER, :N] = rng.normal(size=N) * 1e4
        worst = max(decoder_error(space, lost) for lost in combinations(range(N), s))
        assert worst <= run(survivor.decoder_bound, space, 0)[0] < worst * (1 + 1e-6)


def test_the_semidefinite_bound_covers_its_rounding(grams):
    """With no stragglers and large multipliers, the maximum is at the one 0/1 point."""
    rng = np.random.default_rng(2)
    for gram in grams:
        space = node(scale(gram), 0)
        weights = space.vectors[0, layout.DECODER, :N] = rng.normal(size=N)
        schur, correlation = space.matrices[0, layout.SCHUR, :N, :N], space.vectors[0, layout.CORRELATION, :N]
        space.scratch[layout.MULTIPLIER, :N] = 1e4 + 2 * weights * (schur @ weights - correlation)
        assert 0 <= Fraction(run(semidefinite.concave_maximum, space, 0)) - decoder_error(space, ()) < 1e-6


@pytest.mark.parametrize("s", [0, 1, 2])
def test_the_straggler_side_covers_an_inverse_that_is_slightly_wrong(grams, s, monkeypatch):
    accurate = scaled.positive_inverse
    monkeypatch.setattr(scaled, "positive_inverse", lambda matrix: accurate(matrix) * (1 - 1e-9))
    for gram in grams:
        inverse = invert(scale(gram))
        worst = max(straggler_error(gram, lost) for lost in combinations(range(N), s))
        assert worst <= run(straggler.inverse_bound, node(scale(gram), s, (), inverse), 0)[0] < worst + 1e-5


def test_gershgorin_covers_a_radius_that_is_nearly_one(grams):
    """For equal negative entries and equal weights the bound is attained."""
    problem = scale(grams[0])
    space = node(problem, 4, (), invert(problem))
    space.rules["inverse_margin"] = space.nodes["floor"] = 0.0
    space.vectors[0, layout.WEIGHT, :N] = 1e-5
    for entry in (1 - np.linspace(1e-9, 2e-9, 20)) / 3:
        space.matrices[0, layout.INVERSE, :N, :N] = np.where(np.eye(N), 1.0, -entry)
        assert (
            4 * Fraction(1e-5) ** 2 / (1 - 3 * Fraction(entry))
            <= run(straggler.inverse_bound, space, 0)[0]
            < 1
        )


def test_the_ceiling_covers_its_rounding():
    """For orthogonal workers of equal sums the eigenvalue bound is attained."""
    for n in range(3, 14):
        ceiling = Ceiling(scale(wc.code(np.eye(n, dtype=int)).gram))
        for s in range(1, n):
            assert Fraction(s, n) <= ceiling.quick(s)[0] < s / n + 1e-6


def test_the_bar_is_rounded_down_and_its_grain_is_less_than_any_rise(grams):
    gram = grams[0]
    space = node(scale(gram), 1)
    for bar in (Fraction(p, 29) for p in range(1, 29)):
        workspace.set_bar(space, bar, gram.k, Flats(gram))
        threshold, grain = map(Fraction, space.rules[["threshold", "grain"]][0].tolist())
        assert threshold <= bar
        for denominator in range(1, 40):  # of k times a residual
            above = Fraction(bar * gram.k * denominator // 1 + 1, gram.k * denominator)
            assert threshold + 1.5 * grain / denominator < above


def test_the_denominator_of_a_residual_is_bounded(grams):
    for gram in grams:
        space = node(scale(gram), 1, (~0, ~1))
        run(moves.keep, space, 0, int(space.slots[0, 2]))
        assert (gram.k * survivor_error(gram, [0, 1, 2])).denominator <= space.nodes["denominator"][0]
