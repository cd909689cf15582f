"""Matrices near their targets, and the boundary with PuLP."""

import signal
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pulp
import pytest
from hypothesis import given, settings, strategies as st

from worstcase.design import realize
from worstcase.design.milp import Milp, whole_value
from worstcase.design.problem import design_problem
from worstcase.design.realizing.deviation import deviation, least_deviation
from worstcase.design.realizing.kernels.annealing import anneal
from worstcase.design.realizing.row_milp import choose_rows
from worstcase.errors import InputError
from worstcase.support.clock import Clock


def distance(problem, rows):
    gram = np.array(rows).T @ np.array(rows)
    actual = [*gram.diagonal().tolist(), *gram[np.triu_indices(problem.n, 1)].tolist()]
    return sum(abs(a - b) for a, b in zip(actual, problem.loads + problem.overlaps, strict=True))


@pytest.mark.parametrize(("n", "k", "l", "lam"), [(7, 7, 3, 1), (13, 13, 4, 1), (9, 12, 4, 1)])
def test_the_milp_finds_a_bibd(n, k, l, lam):
    rows = np.array([np.isin(range(n), holders) for holders in combinations(range(n), n * l // k)], dtype=int)
    matrix, _ = choose_rows(design_problem(n, k, l, lam), rows, Fraction(0), Clock(), exactly=True)
    assert matrix.shape == (k, n) and (matrix.T @ matrix == (l - lam) * np.eye(n) + lam).all()
    found = realize(n, k, l, lam)
    assert (found.status, found.deviation, found.is_bibd) == ("optimal", 0, True)
    assert (found.code.overlaps == (l - lam) * np.eye(n) + lam).all()


@st.composite
def small_problems(draw):
    n, k = draw(st.integers(2, 4)), draw(st.integers(1, 3))
    target = st.fractions(0, k + 1, max_denominator=3)
    l, lam = (draw(target | st.lists(target, min_size=size, max_size=size)) for size in (n, n * (n - 1) // 2))
    return design_problem(n, k, l, lam, draw(st.none() | st.sets(st.integers(0, n), min_size=1)))


@settings(max_examples=50)
@given(small_problems())
def test_deviation_and_its_bound_match_brute_force(problem):
    rows = [row for row in product((0, 1), repeat=problem.n) if sum(row) in problem.weights]
    least = min(distance(problem, matrix) for matrix in combinations_with_replacement(rows, int(problem.k)))
    found = realize(problem.n, problem.k, problem.l, problem.lam, allowed_weights=problem.allowed_weights)
    assert least_deviation(problem) == found.lower_bound <= least
    assert least == found.deviation == distance(problem, found.code.to_numpy().astype(int))
    assert found.status == ("optimal" if least == found.lower_bound else "converged")
    assert set(found.code.redundancy) <= set(problem.weights)


def test_annealing_keeps_its_invariants():
    problem = design_problem(9, 12, 4, "2/3", [2, 3, 5])
    targets = np.full((9, 9), 2 / 3) + np.eye(9) * (4 - 2 / 3)
    matrix = np.tile(np.arange(9) < 3, (12, 1)).astype(np.int8)
    excess, best = matrix.T @ matrix - targets, matrix.copy()
    record = anneal(matrix, excess, np.isin(range(10), problem.weights), best, np.inf, 0.4, 20_000, 0)
    assert np.allclose(excess, matrix.T @ matrix - targets)
    assert record == pytest.approx(distance(problem, best)) and record < 30
    assert {*matrix.sum(axis=1), *best.sum(axis=1)} <= {2, 3, 5}


def test_a_construction_is_used_past_the_reach_of_the_milp():
    assert realize(31, 31, 6, 1, time_limit=0).is_bibd


def test_a_time_out_is_never_optimal():
    found = realize(22, 22, 7, 2, time_limit=0.2)  # Bruck, Ryser and Chowla rule this design out
    assert found.status == "limit" and found.deviation > found.lower_bound == 0 and not found.is_bibd


def market_split():
    """A solution is at hand at once, and a proof takes hours."""
    model, misses = Milp(), []
    chosen = [model.variable(1, integer=True) for _ in range(50)]
    for row in np.random.default_rng(0).integers(0, 100, (6, 50)).tolist():
        misses.append(model.variable())
        model.require(pulp.lpDot(row, chosen) + misses[-1] == sum(row) // 2)
    return model, pulp.lpSum(misses)


def test_a_stopped_milp_has_a_solution_but_is_not_finished():
    model, misses = market_split()
    assert model.minimise(misses, Clock(1)) == (True, False)


def test_ctrl_c_stops_the_milp(monkeypatch):
    def press_then_run(solver, problem, **options):
        signal.raise_signal(signal.SIGINT)
        problem.solverModel.run()

    monkeypatch.setattr(pulp.HiGHS, "callSolver", press_then_run)
    (model, misses), clock = market_split(), Clock(60)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            model.minimise(misses, clock)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert not clock.stopped()


def test_an_infeasible_milp_has_no_solution():
    model = Milp()
    x = model.variable(5, integer=True)
    model.require(2 * x == 3)
    assert model.minimise(1 * x, Clock()) == (False, False)


def test_a_solved_milp_is_finished():
    model = Milp()
    x = model.variable(5, integer=True)
    model.require(2 * x >= 3)
    assert model.minimise(1 * x, Clock()) == (True, True) and whole_value(x) == 2


@pytest.mark.parametrize("point", [(7, "7/2", 3, 1), (7, 10**6, 3, 1), (500, 7, 3, 1), (7, 7, -1, 1)])
def test_bad_input_is_refused(point):
    with pytest.raises(InputError):
        realize(*point)


def test_annealing_keeps_the_matrix_of_its_record():
    from worstcase.design.realizing.kernels.annealing import anneal

    problem, matrix = design_problem(5, 40, 17, 6), np.zeros((40, 5), np.int8)
    matrix[:, :2] = 1
    excess = matrix.T.astype(float) @ matrix - 6 - 11 * np.eye(5)
    best, record = np.zeros_like(matrix), np.inf
    for seed in range(3):
        record = anneal(matrix, excess, np.ones(6, bool), best, record, 2.0, 300, seed)
        assert deviation(problem, best) == record
