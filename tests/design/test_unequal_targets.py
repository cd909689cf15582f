"""A load for each worker and an overlap for each pair."""

from fractions import Fraction
from itertools import combinations, product
from math import log

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.optimize import linprog
from scipy.special import entr

from worstcase.design import patterns, reed_muller_matrix, soft_design
from worstcase.design.existence import pricing
from worstcase.design.existence.full_system import PatternPool
from worstcase.design.existence.simplex import ExactSimplex
from worstcase.design.problem import design_problem
from worstcase.support.clock import Clock

HAIR = Fraction(1, 10**15)


def targets_of(matrix):
    gram = np.array(matrix).T @ np.array(matrix)
    return len(gram), len(matrix), gram.diagonal(), gram


def value(y, row):
    pairs = [a * b for a, b in combinations(row, 2)]
    return sum(entry * term for entry, term in zip(y, [1, *row, *pairs], strict=True))


def least_empty_chance(problem):
    """By SciPy on the listed system, which is reliable for small whole-number targets."""
    keys = [key for key in range(2**problem.n) if key.bit_count() in problem.weights]
    system = reed_muller_matrix(problem.n).toarray()[:, keys]
    return linprog([float(key == 0) for key in keys], A_eq=system, b_eq=list(map(float, problem.rhs))).fun


@st.composite
def problems(draw):
    n = draw(st.integers(3, 6))
    matrix = draw(st.lists(st.lists(st.integers(0, 1), min_size=n, max_size=n), min_size=1, max_size=12))
    n, k, loads, overlaps = targets_of(matrix)
    overlaps = overlaps[np.triu_indices(n, 1)]
    overlaps[0] = abs(overlaps[0] + draw(st.sampled_from([0, 0, 1, -1])))
    extra = draw(st.sets(st.integers(0, n), min_size=1))
    allowed = draw(st.sampled_from([None, extra, extra | {sum(row) for row in matrix}]))
    return design_problem(n, k, loads, overlaps, allowed)


def solve(problem, **options):
    return soft_design(
        problem.n, problem.k, problem.l, problem.lam, allowed_weights=problem.allowed_weights, **options
    )


@pytest.mark.parametrize("method", ["auto", "full_lp", "column_generation"])
@settings(max_examples=30)
@given(problems())
def test_methods_agree_with_an_independent_lp(method, problem):
    design, expected = solve(problem, method=method), least_empty_chance(problem)
    assert design.feasible == (expected is not None)
    if design.feasible:
        assert design.optimal and float(design.empty_row_chance) == pytest.approx(expected, abs=1e-9)


@given(problems(), st.lists(st.integers(0, 63), max_size=30))
def test_the_exact_simplex_needs_no_good_start(problem, start):
    pool = PatternPool(problem, Clock())
    pool.add(patterns.all_keys(problem.n, problem.weights)[-1:])
    start = [key for key in start if key < 2**problem.n and key.bit_count() in problem.weights]
    simplex, expected = ExactSimplex(pool, problem.rhs, start), least_empty_chance(problem)
    farkas = simplex.find_feasible(Clock())
    assert (farkas is None) == (expected is not None)
    if farkas:
        rows = [row for row in product((0, 1), repeat=problem.n) if sum(row) in problem.weights]
        assert min(value(farkas, row) for row in rows) >= 0 > np.dot(farkas, problem.rhs)
    else:
        simplex.minimise_empty_rows(Clock())
        masses = simplex.masses()
        assert list(sum(mass * np.array(pool.column(key)) for key, mass in masses.items())) == problem.rhs
        assert min(masses.values()) > 0 and float(masses.get(0, 0)) == pytest.approx(expected, abs=1e-9)


@settings(max_examples=20)
@given(problems())
def test_the_largest_weight_cannot_be_lowered(problem):
    design = solve(problem, objective="max_weight")
    if design.feasible and (lighter := [w for w in problem.weights if w < design.max_weight]):
        tighter = design_problem(problem.n, problem.k, problem.l, problem.lam, lighter)
        assert design.optimal and least_empty_chance(tighter) is None


@st.composite
def quadratics(draw):
    n, unit = draw(st.integers(2, 6)), draw(st.sampled_from([1, 10**30]))
    entry = st.builds(
        lambda a, b: a * unit + b, st.sampled_from([0, 0, 1, -1, 2]), st.sampled_from([0, 0, 1, -1])
    )
    y = draw(st.lists(entry, min_size=patterns.size(n), max_size=patterns.size(n)))
    return n, y, sorted(draw(st.sets(st.integers(0, n), min_size=1)))


@given(quadratics())
def test_pricing_matches_brute_force(quadratic):
    n, y, weights = quadratic
    values = {
        key: value(y, [key >> i & 1 for i in range(n)]) for key in range(2**n) if key.bit_count() in weights
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pricing, "_LOW_WORKERS", 2)
        enumeration = pricing.Enumeration(n, y, weights, Clock())
        found = enumeration.negatives(3)
        assert bool(found) == (min(values.values()) < 0) and all(values[key] < 0 for key in found)
        if max(map(abs, y)) < 10:
            by_milp = pricing.milp_pattern(n, np.array(y, dtype=float), weights, -1e9, Clock())
            assert enumeration.minimum() == values[by_milp] == min(values.values())


def test_the_milp_alone_can_price(monkeypatch):
    monkeypatch.setattr(pricing, "descend", lambda *_: np.zeros(0, np.int64))
    problem = design_problem(*targets_of(np.random.default_rng(0).integers(0, 2, (30, 6))))
    pool, y = PatternPool(problem, Clock()), np.r_[2.5, -np.ones(3), np.ones(3), np.zeros(15)]
    assert pool.grow(y, np.zeros(0, np.int64)) and pool.keys.tolist() == [0b111]


def on_a_face(n, step):
    """Rows in which workers 0 to 3 hold one or two copies, so that (w - 1)(w - 2) has expectation zero."""
    random = np.random.default_rng(n)
    matrix = random.integers(0, 2, (600, n))
    matrix[:, :4] = random.permuted(np.arange(4) < random.integers(1, 3, (600, 1)), axis=1)
    n, k, loads, overlaps = targets_of(matrix)
    overlaps = overlaps.astype(object)
    overlaps[0, 1] = overlaps[1, 0] = overlaps[0, 1] + step * HAIR
    return n, k, loads, overlaps


@pytest.mark.parametrize("n", [8, 13, pytest.param(20, marks=pytest.mark.slow)])
@pytest.mark.parametrize("step", [-1, 0, 1])
def test_a_hair_from_a_face(n, step):
    assert soft_design(*on_a_face(n, step), time_limit=None).feasible == (step >= 0)


def test_twenty_workers_by_column_generation():
    n, k, loads, overlaps = targets_of((np.random.default_rng(0).random((300, 20)) < 0.3).astype(int))
    design = soft_design(n, k, loads, overlaps)
    assert design.method == "column_generation"
    for i, j in product(range(n), repeat=2):
        assert k * sum(mass for row, mass in design.patterns.items() if {i, j} <= set(row)) == overlaps[i, j]


def test_three_workers_can_refute_forty():
    loads, overlaps = [2, 2, 2] + [1] * 37, np.zeros((40, 40), int)
    design = soft_design(40, 5, loads, overlaps)
    assert "q(x) = 1 - x_0 - x_1 - x_2 + x_0 x_1 + x_0 x_2 + x_1 x_2." in design.text()


def test_running_out_of_time_is_undecided():
    design = soft_design(*on_a_face(20, 0), time_limit=0)
    assert (design.status, design.feasible, design.weights, design.farkas) == ("undecided", None, None, None)
    assert "undecided: time ran out" in design.text()


@pytest.mark.parametrize("targets", [on_a_face(6, 0), on_a_face(6, 10**15), targets_of(np.tri(5, dtype=int))])
def test_entropy_matches_a_conic_solver(targets):
    design = soft_design(*targets, objective="entropy")
    masses = cp.Variable(2 ** targets[0])
    equations = [reed_muller_matrix(targets[0]) @ masses == np.array(design.problem.rhs, dtype=float)]
    cp.Problem(cp.Maximize(cp.sum(cp.entr(masses))), equations).solve(solver=cp.CLARABEL)
    best = entr(masses.value.clip(0)).sum()
    assert design.optimal is None and design.entropy == pytest.approx(best / log(2), abs=1e-4)
