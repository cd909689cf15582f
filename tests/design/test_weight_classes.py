"""Equal loads and overlaps: the closed forms, the LPs and the objectives against one another."""

from fractions import Fraction
from itertools import combinations, product
from math import comb, log

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, strategies as st

from worstcase.design import in_exact_region, in_paper_region, paper_solution, reed_muller_matrix, soft_design
from worstcase.design.existence import lp
from worstcase.design.existence.closed_forms import paper_overlap_ratios
from worstcase.errors import InputError

GRID = [
    (n, k, l, lam) for n in range(2, 9) for k in range(1, 13) for l in range(1, k + 1) for lam in range(l + 1)
]
HAIR = Fraction(1, 10**15)


def theorem_1(n, k, l, lam):
    return (2 * lam >= l and k >= 3 * l - 2 * lam) or any(
        k >= n * (l - Fraction(n - 1, tau) * lam) and l >= lam * Fraction(n - 1, tau - 1)
        for tau in range(2, n + 1)
    )


def vertices(n, k, l, lam, weights):
    """Every basic feasible solution of the weight-class system, by trying all supports."""
    mean, square = Fraction(n * l, k), Fraction(n * l + n * (n - 1) * lam, k)
    candidates = [{w: Fraction(1)} for w in weights]
    candidates += [{a: (b - mean) / (b - a), b: (mean - a) / (b - a)} for a, b in combinations(weights, 2)]
    for a, b, c in combinations(weights, 3):
        turns = (a, b, c), (b, c, a), (c, a, b)
        candidates.append({x: (square - (y + z) * mean + y * z) / ((x - y) * (x - z)) for x, y, z in turns})
    return [
        masses
        for masses in candidates
        if min(masses.values()) > 0
        and [sum(m * w**power for w, m in masses.items()) for power in range(3)] == [1, mean, square]
    ]


def test_regions_on_the_grid():
    feasible = {point for point in GRID if in_exact_region(*point)}
    covered = {point for point in GRID if in_paper_region(*point)}
    assert covered == {point for point in GRID if theorem_1(*point)}
    assert feasible == {point for point in GRID if soft_design(*point).feasible}
    assert covered < feasible
    assert (len(GRID), len(feasible), len(covered)) == (3094, 1339, 1229)


@pytest.mark.parametrize("method", ["weight_lp", "full_lp"])
@pytest.mark.parametrize("stride", [23, pytest.param(1, marks=pytest.mark.slow)])
def test_lps_agree_with_the_closed_form_on_the_grid(method, stride):
    for point in GRID[::stride]:
        by_lp, closed = soft_design(*point, method=method), soft_design(*point)
        assert by_lp.feasible == closed.feasible, point
        assert not closed.feasible or by_lp.empty_row_chance == closed.empty_row_chance, point


@st.composite
def restricted_problems(draw):
    """Mostly feasible ones: the moments are those of a few weights, then perhaps nudged."""
    n = draw(st.integers(2, 9))
    allowed = sorted(draw(st.sets(st.integers(0, n), min_size=1)))
    rows = draw(st.lists(st.sampled_from(allowed), min_size=1, max_size=6))
    nudges = st.sampled_from([0, 0, 0, HAIR, -HAIR, Fraction(1, 3), -Fraction(1, 3)])
    l = Fraction(sum(rows), n) + draw(nudges)
    lam = Fraction(sum(comb(w, 2) for w in rows), comb(n, 2)) + draw(nudges)
    return (n, len(rows), abs(l), abs(lam)), allowed


@pytest.mark.parametrize("method", ["closed_form", "weight_lp"])
@given(restricted_problems())
def test_objectives_match_brute_force(method, problem):
    point, allowed = problem
    corners = vertices(*point, allowed)
    fewest = soft_design(*point, allowed_weights=allowed, method=method)
    assert fewest.feasible == bool(corners)
    if corners:
        assert fewest.optimal and fewest.weights in corners
        assert fewest.empty_row_chance == min(masses.get(0, 0) for masses in corners)
        lightest = soft_design(*point, allowed_weights=allowed, method=method, objective="max_weight")
        best = min((max(masses), masses.get(0, 0)) for masses in corners)
        assert (lightest.max_weight, lightest.empty_row_chance) == best


@pytest.mark.parametrize("method", ["closed_form", "weight_lp", "full_lp", "column_generation"])
@pytest.mark.parametrize("step", [-1, 0, 1])
def test_a_hair_from_the_boundary(method, step):
    assert soft_design(7, 7, 3, 1 + step * HAIR, method=method).feasible == (step >= 0)
    assert soft_design(6, 7, 3, 3 + step * HAIR, method=method).feasible == (step <= 0)


@pytest.mark.parametrize("step", [-1, 0, 1])
def test_the_weight_lp_with_ten_thousand_workers(step):
    lam = Fraction(100 * 999, 9999) + step * HAIR
    assert soft_design(10_000, 1000, 100, lam, method="weight_lp").feasible == (step >= 0)


@pytest.mark.slow
@pytest.mark.parametrize("step", [-1, 0, 1])
def test_the_full_lp_with_sixteen_workers(step):
    assert soft_design(16, 20, 5, 1 + step * HAIR, method="full_lp").feasible == (step >= 0)


def test_the_default_stays_near_the_mean_weight():
    assert list(soft_design(75, 100, 10, "9/10").weights) == [6, 7, 9]
    assert soft_design(13, 13, 4, 1).weights == {4: 1}


def test_the_reed_muller_matrix_is_the_papers():
    rows = ["11111111", "01010101", "00110011", "00001111", "00010001", "00000101", "00000011"]
    assert reed_muller_matrix(3).toarray().tolist() == [list(map(int, row)) for row in rows]


def test_the_papers_solution_solves_the_full_system():
    for n, k, l, lam in GRID[::37]:
        alpha, beta, gamma = solution = paper_solution(n, k, l, lam)
        masses = np.array([alpha, *[beta] * (2**n - 2), gamma])
        rhs = [1, *[Fraction(l, k)] * n, *[Fraction(lam, k)] * comb(n, 2)]
        assert (reed_muller_matrix(n).toarray().astype(int) @ masses).tolist() == rhs
        assert solution.non_negative or not (2 * lam >= l and k >= 3 * l - 2 * lam)
        assert in_exact_region(n, k, l, lam) or not solution.non_negative
        status = soft_design(n, k, l, lam, method="paper").status
        assert status == ("feasible" if solution.non_negative else "undecided")


def test_the_intervals_of_theorem_1_match_its_text():
    for n, density in product([2, 3, 7, 20], [Fraction(i, 10) for i in range(1, 11)]):
        spans = paper_overlap_ratios(n, density)
        ends = [end + nudge for span in spans for end in span for nudge in (-HAIR, 0, HAIR)]
        for ratio in [*ends, *(density * i / 17 for i in range(18))]:
            if 0 <= ratio <= density:
                assert any(low <= ratio <= high for low, high in spans) == theorem_1(n, 1, density, ratio)


@pytest.mark.parametrize("point", [(8, 12, 4, 2), (20, 30, 6, "1.3"), (12, 10, 9, "8.5"), (30, 40, 10, 9)])
def test_entropy_matches_a_conic_solver(point):
    n, k, l, lam = point
    w, masses = np.arange(n + 1), cp.Variable(n + 1)
    entropy = cp.sum(cp.entr(masses)) + np.array([log(comb(n, weight)) for weight in w]) @ masses
    moments = [
        cp.sum(masses) == 1,
        w / n @ masses == l / k,
        w * (w - 1) / n / (n - 1) @ masses == float(lam) / k,
    ]
    best = cp.Problem(cp.Maximize(entropy), moments).solve(solver=cp.CLARABEL)
    assert soft_design(*point, objective="entropy").entropy == pytest.approx(best / log(2), abs=1e-5)


@given(restricted_problems())
def test_entropy_beats_every_vertex(problem):
    point, allowed = problem
    design = soft_design(*point, allowed_weights=allowed, objective="entropy")
    corners = vertices(*point, allowed)
    assert design.feasible == bool(corners)
    for masses in corners:
        assert design.entropy > sum(m * log(comb(point[0], w) / m, 2) for w, m in masses.items()) - 1e-6


def test_entropy_of_independent_workers():
    design = soft_design(2000, 100, 10, 1, objective="entropy")
    assert design.entropy == pytest.approx(-2000 * (0.1 * log(0.1, 2) + 0.9 * log(0.9, 2)), abs=1e-4)


def test_numbers_in_every_form():
    forms = ["9/10", "0.9", 0.9, Fraction(9, 10), np.float64(0.9), "9e-1"]
    assert {soft_design(75, 100, 10, lam).problem.lam for lam in forms} == {Fraction(9, 10)}
    assert soft_design(7, "3.5", "3/2", 0.5).weights == {3: 1}


@pytest.mark.parametrize(
    ("point", "options", "message"),
    [
        ((7, 7, -3, 1), {}, "l must not be negative"),
        ((7, 7, 3, "one"), {}, "lam: 'one' is not a number"),
        ((7, 7, 3, float("nan")), {}, "not a finite number"),
        ((7, 7, 3, "1/0"), {}, "divides by zero"),
        ((7, 7, 3, True), {}, "must be a number"),
        ((7, 7, 3, None), {}, "empty value"),
        ((7, 7, 3, "1e-500"), {}, "digits"),
        ((7, 0, 3, 1), {}, "k must be positive"),
        ((1, 7, 3, 1), {}, "n must be a whole number"),
        ((7.5, 7, 3, 1), {}, "n must be a whole number"),
        ((10**9, 7, 3, 1), {}, "100,000"),
        ((3, 7, [1, 2], 1), {}, "one per worker"),
        ((3, 7, 3, [[0, 1, 1], [2, 0, 1], [1, 1, 0]]), {}, "different values"),
        ((3, 7, 3, [[0, 1], [1, 0]]), {}, "3 × 3"),
        ((3, 7, 3, {(0, 1): 1}), {}, "missing"),
        ((2, 7, 3, {(0, 1): 1, (1, 2): 1}), {}, "not a pair"),
        ((41, 7, range(41), 1), {}, "n ≤ 40"),
        ((7, 7, 3, 1), {"allowed_weights": []}, "no row weight"),
        ((7, 7, 3, 1), {"allowed_weights": [8]}, "from 0 to 7"),
        ((7, 7, 3, 1), {"objective": "best"}, "unknown objective"),
        ((7, 7, 3, 1), {"time_limit": -1}, "time limit"),
        ((30, 7, 3, 1), {"method": "full_lp"}, "n ≤ 18"),
        ((3, 7, [1, 2, 3], 1), {"method": "weight_lp"}, "one load"),
        ((17, 70, range(1, 18), 1), {"objective": "entropy"}, "n ≤ 16"),
    ],
)
def test_bad_input_names_the_cause(point, options, message):
    with pytest.raises(InputError, match=message):
        soft_design(*point, **options)


@pytest.mark.parametrize("method", ["weight_lp", "full_lp"])
@pytest.mark.parametrize("lam", ["0.999", 1, 2, "2.9"])
def test_a_sifted_lp_reaches_the_optimum_of_the_whole(method, lam, monkeypatch):
    proposals, propose = [], lp.propose
    monkeypatch.setattr(lp, "propose", lambda *given: proposals.append(propose(*given)) or proposals[-1])
    whole = soft_design(7, 7, 3, lam, method=method)
    monkeypatch.setattr(lp, "WIDEST", 0)
    assert soft_design(7, 7, 3, lam, method=method).status == whole.status
    assert proposals[1].cost == pytest.approx(proposals[0].cost, abs=1e-4)


def test_a_status_that_cvxpy_does_not_know_leaves_the_question_undecided(monkeypatch):
    import highspy

    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kUnknown)
    design = soft_design(7, 7, 3, 1, method="weight_lp")
    assert (design.status, design.reason) == ("undecided", "the LP solver failed")
