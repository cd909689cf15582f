"""The solver against brute force in rationals, and against the reference values."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from matrices import DELICATE, matrices
from oracle import INSTANCES, reference, set_error, worst_error

import worstcase as wc
from worstcase.errors import FragileAnswerWarning
from worstcase.solver.exact import values

pytestmark = pytest.mark.filterwarnings("ignore::worstcase.errors.FragileAnswerWarning")
NO_REDUCTIONS = ("closed_form", "components", "parallel", "bands")


def assert_is_worst(rows, result, worst):
    assert result.status == "optimal"
    assert result.error == result.lower == result.upper == worst
    assert len(set(result.stragglers)) == result.s
    assert set_error(rows, result.stragglers) == worst


@settings(max_examples=120)
@given(matrices(most_workers=6))
def test_every_exact_method_agrees_with_brute_force(rows):
    worst = [worst_error(rows, s) for s in range(len(rows[0]) + 1)]
    for options in (
        {},
        {"without": NO_REDUCTIONS},
        {"method": "survivor"},
        {"method": "straggler"},
        {"method": "brute"},
    ):
        for result in wc.curve(rows, threads=1, **options):
            assert_is_worst(rows, result, worst[result.s])
    for s, error in enumerate(worst):
        assert_is_worst(rows, wc.solve(rows, s), error)


@given(matrices())
def test_the_decoder_attains_the_error(rows):
    result = wc.solve(rows, len(rows[0]) // 2)
    residual = [sum(a * b for a, b in zip(row, result.decoder, strict=True)) - 1 for row in rows]
    assert sum(entry**2 for entry in residual) / len(rows) == result.error
    assert not any(result.decoder[worker] for worker in result.stragglers)


@given(matrices(DELICATE))
def test_a_stopped_search_gives_a_true_interval(rows):
    s = len(rows[0]) // 2
    result = wc.solve(rows, s, time_limit=0)
    assert result.lower <= set_error(rows, result.stragglers) <= worst_error(rows, s) <= result.upper <= 1


@pytest.mark.parametrize("method", ["greedy", "random"])
@settings(max_examples=30)
@given(matrices(most_workers=6))
def test_heuristics_are_never_called_optimal(method, rows):
    for result in wc.curve(rows, method=method, trials=5):
        assert result.status == "sampled"
        assert (
            result.lower <= set_error(rows, result.stragglers) <= worst_error(rows, result.s) <= result.upper
        )
        with pytest.raises(wc.NotProvedError, match=r"\.lower.*\.upper"):
            _ = result.error


@pytest.mark.parametrize("worker", range(7))
def test_errors_that_differ_by_1e_20_are_told_apart(worker):
    rows = wc.code("fano").rows()
    rows.append([Fraction(1, 10**19) if column == worker else 0 for column in range(7)])
    errors = [set_error(rows, [lost]) for lost in range(7)]
    assert 0 < max(errors) - min(errors) < 1e-19
    for s in (1, 2, 3):
        assert_is_worst(rows, wc.solve(rows, s), worst_error(rows, s))


def test_a_rank_that_the_prime_hides_is_settled_exactly(monkeypatch):
    monkeypatch.setattr(values, "_PRIME", 3)
    rows = [[1, 0, 1], [1, 0, 1], [1, 0, 1], [0, 3, 3], [0, 0, 0]]
    assert values.straggler_error(wc.code(rows).gram, ()) == set_error(rows, ()) == Fraction(1, 5)


def test_a_singular_matrix_with_rounded_decimals_draws_a_warning():
    exact_rows = [
        [Fraction(a, 3), Fraction(b, 7), Fraction(a, 3) + Fraction(b, 7), c]
        for a, b, c in [(1, 2, 0), (2, 1, 1), (4, 4, 0), (5, 1, 0)]
    ]
    with pytest.warns(FragileAnswerWarning, match="enormous decoder weights"):
        wc.solve([[round(float(entry), 6) for entry in row] for row in exact_rows], 1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["bernoulli_36", "graph_24", "soft_wide_28"])
def test_ordinary_singular_or_square_codes_draw_none(name):
    assert wc.curve(INSTANCES / f"{name}.txt", "0..5")[5].error == reference(name)[5]


@pytest.mark.parametrize("path", sorted(INSTANCES.glob("*.txt")), ids=lambda path: path.stem)
def test_every_reference_value_is_reproduced(path):
    expected = reference(path.stem)
    assert {result.s: result.error for result in wc.curve(path, expected)} == expected
