"""The semidefinite bound of a node, alone and in the tree, against brute force in rationals."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from matrices import matrices
from oracle import INSTANCES, reference

import worstcase as wc
from worstcase.solver.engine import Incumbent, Subproblem
from worstcase.solver.exact.values import straggler_error
from worstcase.solver.search import engine as search_engine, workspace
from worstcase.solver.search.engine import SearchEngine
from worstcase.solver.search.kernels import layout, semidefinite
from worstcase.solver.search.scaled import scale
from worstcase.solver.search.symmetry import Symmetry
from worstcase.support.clock import Clock
from worstcase.support.jit.interpreter import interpret

NOTHING = Incumbent(Fraction(0), ())


@pytest.fixture
def everywhere(monkeypatch):
    """Let the bound serve every node that has a choice, however small."""
    monkeypatch.setattr(workspace, "FEWEST_RELAXED", 2)
    monkeypatch.setattr(workspace, "RELAXED_CHOICES", 1e-9)


def search(gram, s, start=Fraction(0), threshold=Fraction(0)):
    engine = SearchEngine(gram, Clock())
    return engine.run(s, engine.roots(s), Incumbent(start, ()), math.inf, threshold)


def maximum(problem, s, weights, multipliers):
    space = workspace.allocate(problem, s, None, Symmetry.none(problem.n), True)
    workspace.load(space, problem, None, s, Subproblem((), 1.0))
    space.vectors[0, layout.DECODER, : problem.n] = weights
    space.scratch[layout.MULTIPLIER, : problem.n] = multipliers
    return interpret(semidefinite.concave_maximum.py_func, (space, 0), lambda: None)


@given(matrices(most_workers=10), st.integers(0, 2**32))
def test_any_weights_and_multipliers_bound_that_decoder(rows, seed):
    problem, rng = scale(wc.code(rows).gram), np.random.default_rng(seed)
    n = problem.n
    s, weights = int(rng.integers(n)), rng.normal(size=n) / 4
    multipliers = rng.uniform(-0.1, 1, n) * rng.choice([0.1, 1, 10])
    kept = np.array([[j not in lost for j in range(n)] for lost in combinations(range(n), s)]) * weights
    errors = 1 - 2 * kept @ problem.sums + (kept @ problem.matrix * kept).sum(axis=1)
    assert maximum(problem, s, weights, multipliers) >= errors.max()


@settings(max_examples=120)
@given(matrices(most_workers=11), st.data())
def test_the_tree_finds_a_worst_set_however_narrowly_it_beats_the_bar(everywhere, rows, data):
    gram = wc.code(rows).gram
    s = data.draw(st.integers(0, gram.n - 1))
    errors = sorted({straggler_error(gram, lost) for lost in combinations(range(gram.n), s)} | {0})
    for start in map(Fraction, (*errors[-2:-1], errors[-1] * (1 - Fraction(1, 10**30)), 0)):
        assert search(gram, s, start).incumbent.error == errors[-1]
        assert search(gram, s, threshold=start).incumbent.error == errors[-1]


@settings(max_examples=25)
@given(matrices(most_workers=10), st.randoms(use_true_random=False))
def test_slices_in_any_order_reach_the_worst(everywhere, monkeypatch, rows, random):
    monkeypatch.setattr(search_engine, "ENTRIES_BETWEEN_CLOCK_CHECKS", 1)
    gram = wc.code(rows).gram
    s, engine = gram.n // 2, SearchEngine(gram, Clock())
    stack, incumbent = engine.roots(s), NOTHING
    while stack:
        incumbent, stack, _ = engine.run(s, stack, incumbent, 0.0)
        random.shuffle(stack)
    assert incumbent.error == max(straggler_error(gram, lost) for lost in combinations(range(gram.n), s))


@pytest.mark.parametrize("name", ["soft_40", "bernoulli_36", "cyclic_30", "expander_30", "soft_wide_28"])
def test_whole_curves_from_just_below_the_worst(name):
    gram = wc.code(INSTANCES / f"{name}.txt").gram
    for s in range(gram.n):
        worst = reference(name)[s]
        assert search(gram, s, worst * (1 - Fraction(1, 10**12))).incumbent.error == worst


@pytest.mark.parametrize(("code", "s"), [(INSTANCES / "soft_40.txt", 18), ("bernoulli(36,60,0.5)", 16)])
def test_it_saves_most_nodes_on_sparse_and_dense_codes(code, s, monkeypatch):
    gram, worst = wc.code(code).gram, wc.solve(code, s).error
    relaxed = search(gram, s, worst).nodes
    monkeypatch.setattr(workspace, "FEWEST_RELAXED", 1000)
    assert 3 * relaxed < search(gram, s, worst).nodes
