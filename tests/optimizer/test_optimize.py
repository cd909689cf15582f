"""The optimizer's floating-point parts against brute force, and its answers against the oracle."""

from fractions import Fraction
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from oracle import set_error, worst_error

from worstcase.codes import code
from worstcase.errors import InputError
from worstcase.optimizer import optimize, search, starts, walks
from worstcase.optimizer.floor import least_error
from worstcase.optimizer.kernels import adversary, annealing
from worstcase.solver import solve


@st.composite
def plans(draw):
    n, k = draw(st.integers(1, 7)), draw(st.integers(1, 8))
    l, s = draw(st.integers(1, k)), draw(st.integers(0, n))
    random, matrix = np.random.default_rng(draw(st.integers(0, 999))), None
    while matrix is None:
        symmetry = starts.random_symmetry(n, k, random)
        matrix = starts.random_matrix(symmetry, l, random)
    if draw(st.booleans()):
        matrix, symmetry = starts.weakened(matrix, symmetry, random)
    bad_sets = np.array([random.permutation(n)[:s] for _ in range(3)], np.int64)
    return walks.Plan(matrix, symmetry, bad_sets, 0.3, draw(st.sampled_from([0.0, 0.03])), 0, 0), l, s


@pytest.mark.parametrize("exhaustive", [True, False])
@given(plans())
def test_annealing_keeps_its_invariants_and_values_truly(exhaustive, drawn):
    plan, l, s = drawn
    walk, (k, n) = walks.start_of(plan), plan.matrix.shape
    annealing.anneal(walk, adversary.workspace(n, s), exhaustive, plan.temperature, 40, 0)
    for matrix in (plan.matrix, walk.matrix, walk.best):
        assert (matrix.sum(axis=0) == l).all()
        assert (matrix[np.ix_(walk.next_piece, walk.next_worker)] == matrix).all()
    assert (walk.gram == walk.matrix.T @ walk.matrix).all()
    assert all(len(set(stragglers)) == s for stragglers in walk.bad_sets.tolist())
    estimate, rows = walk.figures[annealing.BEST] / k, walk.best.tolist()
    errors = [set_error(rows, stragglers) for stragglers in combinations(range(n), s)]
    assert min(abs(estimate - error) for error in ([max(errors)] if exhaustive else errors)) < 1e-5


@pytest.mark.parametrize(
    ("n", "k", "l"), [(3, 3, 1), (3, 4, 2), (4, 3, 2), (4, 4, 2), (2, 5, 2), (5, 3, 1), (3, 2, 2)]
)
def test_the_floor_holds_for_every_code(n, k, l):
    columns = [[int(piece in held) for piece in range(k)] for held in combinations(range(k), l)]
    codes = [np.transpose(chosen).tolist() for chosen in combinations_with_replacement(columns, n)]
    for s in range(n + 1):
        assert least_error(n, k, l, s) <= min(worst_error(rows, s) for rows in codes)


@settings(max_examples=15)
@given(st.data())
def test_the_reported_error_is_the_true_one(data):
    n, k = data.draw(st.integers(1, 6)), data.draw(st.integers(1, 7))
    l, s = data.draw(st.integers(1, k)), data.draw(st.integers(0, n))
    best = optimize(n, k, l, s, time_limit=0.2, threads=1)
    assert (best.code.n, best.code.k, set(best.code.loads), best.code.is_binary) == (n, k, {l}, True)
    assert best.floor <= best.result.lower <= worst_error(best.code.rows(), s) <= best.result.upper


def test_annealing_beats_the_classical_codes_and_stops_at_the_floor():
    seen = []
    best = optimize(8, 8, 3, 3, time_limit=120, on_improvement=lambda found: seen.append(found.error))
    assert best.error == worst_error(best.code.rows(), 3) == Fraction(1, 8) and best.best_possible
    assert seen == sorted(set(seen), reverse=True) and seen[-1] == best.error
    assert best.error < min(solve(matrix, 3).error for matrix in starts.classical_codes(8, 8, 3))
    assert 0 < best.rejected_cheaply < best.candidates


def test_a_wrong_estimate_never_reaches_the_answer(monkeypatch):
    def flatter(plan, deadline, stop):
        return walks.Outcome(walks.Candidate(-1.0, plan.matrix, plan.symmetry), plan.bad_sets, 1, 0)

    monkeypatch.setattr(walks, "run", flatter)
    best = optimize(7, 7, 3, 2, time_limit=0.5, threads=1)
    assert best.result.lower <= worst_error(best.code.rows(), 2) <= best.result.upper


def test_ctrl_c_returns_the_best_so_far(monkeypatch, cli, tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "wait", interrupt)
    ran = cli("optimize", "-n", 8, "-k", 8, "-l", 3, "-s", 3, "--out", tmp_path / "m.txt", "--json")
    assert ran.status == 130 and Fraction(ran.json["error"]) == worst_error(
        code(tmp_path / "m.txt").rows(), 3
    )


def test_the_command_writes_dense_text(cli, tmp_path):
    ran = cli("optimize", "-n", 6, "-k", 6, "-l", 3, "-s", 2, "--out", tmp_path / "m.txt", "--json")
    assert (ran.status, ran.json["error"], ran.json["best_possible"]) == (0, "0", True)
    assert np.loadtxt(tmp_path / "m.txt", delimiter=" ").sum(axis=0).tolist() == [3] * 6
    assert "<table>" in optimize(6, 6, 3, 2)._repr_html_()


@pytest.mark.parametrize(
    ("point", "options", "message"),
    [
        ((6, 6, 7, 2), {}, "l must be"),
        ((6, 6, "3/2", 2), {}, "l must be a whole"),
        ((6, 6, 3, 7), {}, "s must be"),
        ((101, 6, 3, 2), {}, "100"),
        ((6, 6, 3, 2), {"time_limit": None}, "finite"),
        ((6, 6, 3, 2), {"time_limit": float("nan")}, "time limit"),
        ((6, 6, 3, 2), {"threads": 0}, "threads"),
    ],
)
def test_bad_input_names_the_cause(point, options, message):
    with pytest.raises(InputError, match=message):
        optimize(*point, **options)


@pytest.mark.slow
def test_twenty_workers_reach_the_best_cyclic_code():
    assert optimize(20, 20, 4, 5, time_limit=60).error <= Fraction(5, 76)
