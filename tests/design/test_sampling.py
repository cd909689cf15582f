"""Drawn matrices, and the Monte Carlo estimate of their expected error."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from oracle import set_error
from scipy.stats import chisquare

from worstcase.codes import SoftDraw, code, soft
from worstcase.design import expected_error, soft_design
from worstcase.errors import InputError


def test_a_seed_always_gives_the_same_matrix():
    drawn = soft(5, 4, 2, 1, seed=3)
    assert drawn.to_numpy().astype(int).tolist() == [
        [0, 0, 0, 0, 1],
        [0, 1, 1, 0, 0],
        [1, 1, 1, 0, 1],
        [1, 0, 1, 0, 0],
    ]
    assert drawn.soft == SoftDraw(5, 4, 2, 1, 3)
    assert drawn == code(drawn.name) == soft_design(5, 4, 2, 1).sample(3) != soft(5, 4, 2, 1, seed=4)


@pytest.mark.parametrize(
    "options", [{}, {"objective": "entropy"}, {"method": "full_lp"}, {"method": "paper"}]
)
def test_rows_follow_the_distribution(options):
    k = 40_000
    design = soft_design(5, k, 16_000, 9_000, **options)
    chances = {
        tuple(e["workers"]): Fraction(e["mass"]) for e in design.certificate(lift=True)["proof"]["patterns"]
    }
    seen = Counter(tuple(worker for worker, _ in row) for row in design.sample(1).sparse_rows())
    assert set(seen) <= set(chances)
    assert chisquare([seen[row] for row in chances], [float(k * p) for p in chances.values()]).pvalue > 1e-3


def test_many_workers_need_no_list_of_patterns():
    drawn = soft(2000, 5000, 50, Fraction(50 * 19, 1999))
    assert set(drawn.redundancy) == {20} and min(drawn.loads) > 20


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: soft(7, 7, 3, "1/2"), "between 1 and 3"),
        (lambda: soft(7, 7, 8, 1), "cannot exceed k"),
        (lambda: soft(7, 7.5, 3, 1), "k must be a whole number"),
        (lambda: soft(7, 10**9, 3, 1), "limit"),
        (lambda: soft(7, 7, 3, 1, seed=-1), "seed"),
        (lambda: soft_design(7, 7, 3, 0).sample(), "infeasible"),
        (lambda: soft_design(7, 3.5, 1.5, 0.5).sample(), "k must be a whole number"),
        (lambda: expected_error(soft(7, 7, 3, 1), 8), "from 0 to 7"),
        (lambda: expected_error(soft(7, 7, 3, 1)), "either"),
        (lambda: expected_error(soft(7, 7, 3, 1), stragglers=[1, 1]), "twice"),
        (lambda: expected_error(soft(7, 7, 3, 1), 1, confidence=1), "confidence"),
        (lambda: expected_error(soft(7, 7, 3, 1), 1, trials=1), "trials"),
        (lambda: expected_error(code("fano"), 1), "neither"),
    ],
)
def test_bad_input_names_the_cause(draw, message):
    with pytest.raises(InputError, match=message):
        draw()


def all_matrices(n, k, weight):
    rows = [[int(worker in holders) for worker in range(n)] for holders in combinations(range(n), weight)]
    return list(product(rows, repeat=k))


def test_the_interval_covers_the_exact_expectation():
    matrices = all_matrices(4, 3, 2)
    exact = sum(set_error(matrix, {0, 1}) for matrix in matrices) / len(matrices)
    design = soft_design(4, 3, "3/2", "1/2")
    estimates = [expected_error(design, 2, trials=100, confidence=0.9, seed=seed) for seed in range(60)]
    assert 48 <= sum(estimate.low <= exact <= estimate.high for estimate in estimates) < 60


def test_a_product_matches_its_exact_expectation():
    lost, pairs = {0, 1, 2, 5}, list(product(all_matrices(3, 2, 2), all_matrices(2, 3, 1)))
    exact = sum(set_error(np.kron(a, b).tolist(), lost) for a, b in pairs) / len(pairs)
    drawn = soft(3, 2, "4/3", "2/3") * soft(2, 3, "3/2", 0)
    estimate = expected_error(drawn, stragglers=lost, trials=3000, confidence=0.999)
    assert estimate.low < exact < estimate.high < estimate.low + 0.05


def test_theorems_2_and_7_lie_above_the_interval():
    design = soft_design(7, 7, 3, 1)
    assert expected_error(design, 2, trials=300).high < 1 - Fraction(9 * 5, 7 * (3 + 4))
    assert expected_error([design, design], 13, trials=100).high < Fraction(104, 833)


def test_equal_outcomes_still_leave_an_interval():
    estimate = expected_error(soft_design(3, 4, 4, 4), 1, trials=100)
    assert estimate.mean == pytest.approx(0, abs=1e-12) and 0.03 < estimate.high < 0.05
    assert expected_error(soft_design(3, 4, 4, 4), 3, trials=10).mean == 1


def test_a_time_limit_reports_the_trials_made():
    assert expected_error(soft_design(7, 7, 3, 1), 2, trials=10**9, time_limit=0).trials == 2
