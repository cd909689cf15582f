"""For each premise of a claim and each margin of a verdict, a case that goes wrong without it."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import worstcase as wc
from worstcase import design
from worstcase.support.clock import Clock
from worstcase.verifier import comparisons, evidence, formulas, statistical, verify
from worstcase.verifier.rules import RULES
from worstcase.verifier.structure import Structure, _factor_on

FANO = wc.code("fano").to_numpy().astype(int)


@pytest.mark.parametrize(
    ("rows", "claim"),
    [
        ([[1, 1], [1, 2]], "exact_recovery_as_printed"),  # weighted
        ([[0, 0]], "exact_recovery_as_printed"),
        ([[1, 0], [1, 0], [0, 1]], "exact_recovery_as_printed"),  # unequal loads
        ([[1, 1, 0], [0, 0, 1]], "frc_formula"),  # unequal redundancies
        (FANO, "frc_formula"),
        (FANO * np.arange(1, 8)[:, None], "equal_overlaps"),  # weighted
        ([[1, 1], [1, 0], [1, 0], [0, 1]], "equal_overlaps"),  # unequal loads
        ("cyclic(4,2)", "equal_overlaps"),
        ([[1, 1]], "equal_overlaps"),  # the overlap is the load
        ([[1]], "equal_overlaps"),
        ([[1, 1], [1, 0], [0, 1]], "bibd_formula"),  # unequal redundancies
        (np.eye(3), "bibd_formula"),
        (FANO, "bibd_beats_frc"),  # no FRC has these parameters
        ([[2, 2], [1, 1]], "repeated_workers"),  # weighted
        ([[1, 1, 0], [0, 0, 1]], "repeated_workers"),
        ([[1, 1], [2, 3]], "repeated_rows"),  # the same places, but other weights
        ([[1, 0], [1, 1], [0, 1], [0, 0]], "repeated_rows"),
        (FANO, "block_sum"),
        (FANO, "theorem2"),
        ("frc(2,2,1,1)*fano", "theorem3"),
        ("fano*fano", "theorem4"),
        ("cyclic(4,2)*fano", "theorem5"),
        ("soft(5,9,4,2)*fano", "theorem7"),
    ],
)
def test_a_claim_is_not_made_of_a_code_that_misses_one_premise(rows, claim):
    (rule,) = (rule for rule in RULES if rule.claim.name == claim)
    assert not rule.subject_of(Structure(wc.code(rows)))


def test_factors_that_are_read_off_a_matrix_must_multiply_back_to_it():
    grid = np.arange(4).reshape(2, 2)
    assert _factor_on(wc.Code(np.eye(4)), grid)
    assert not _factor_on(wc.Code([[1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 0], [0, 0, 0, 0]]), grid)
    assert not _factor_on(wc.Code(np.eye(5, 4)), grid)  # an empty row more than the product has


def test_the_other_order_is_checked_on_its_own_matrix():
    product = Structure(wc.code("cyclic(4,2)*cyclic(4,2)")).product
    assert comparisons.other_order_is_a_renumbering(product, Clock())
    for wrong in (
        replace(product, grid=product.grid[:, [0, 2, 1, 3]]),
        replace(product, code=wc.Code(np.vstack([product.code.to_numpy(), np.zeros(16)]))),
        replace(product, code=wc.Code(-product.code.to_numpy())),
    ):
        assert not comparisons.other_order_is_a_renumbering(wrong, Clock())


def test_a_square_is_not_just_compared_with_itself(monkeypatch):
    monkeypatch.setattr(comparisons, "_has_gram", lambda *_: False)
    assert verify("cyclic(3,2)", "cyclic(3,2)", s=1)[1]["factor_order"].verdict == "undecided"


def test_no_shortcut_under_test_reaches_the_solver(monkeypatch):
    left_out = []
    monkeypatch.setattr(
        evidence, "curve", lambda *a, **k: left_out.append(set(k["without"])) or wc.curve(*a, **k)
    )
    verify(np.eye(2), s=1, claims="block_sum")
    under_test = {"closed_form", "components", "parallel", "paper_bounds"}
    assert left_out[0] >= under_test and under_test - left_out[-1] == {"components"}


def test_theorem_3_fails_if_either_of_its_expressions_does(monkeypatch):
    right = formulas.theorem3
    for n in (2, 3):
        monkeypatch.setattr(formulas, "theorem3", lambda a, b, s, n=n: right(a, b, s) + (a.n == n))
        assert not verify("frc(2,2,1,1)", "frc(3,3,1,1)", s=1, claims="theorem3").ok


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [(0.1, 0.5, "holds"), (0.1, 0.6, "undecided"), (0.5 + 1e-12, 0.9, "undecided"), (0.51, 0.9, "violated")],
)
def test_a_statistical_verdict_needs_the_whole_interval_and_allows_for_rounding(low, high, verdict):
    estimate = design.ErrorEstimate(low, low, high, 0.999, 10, ())
    assert statistical._judge(estimate, Fraction(1, 2)) == verdict


def test_the_intervals_of_a_report_share_one_risk():
    report = verify("soft(3,4,2,1)", claims="theorem2", trials=2)
    assert sum(1 - check.estimate.confidence for check in report.checks("theorem2")) <= 0.001 + 1e-12


def test_a_conjecture_in_floats_is_doubted_by_the_size_of_1():
    tiny = wc.find_counterexample(lambda *_: -1e-17, "fano", s=0)
    assert (tiny.verdict, len(tiny.within_rounding)) == ("undecided", 1)


def test_two_searches_keep_the_better_of_each_end_with_its_set():
    exact = wc.curve("fano", 1)
    first, second = (
        replace(exact, results=(replace(exact[1], status="limit", lower=low, upper=high, stragglers=lost),))
        for low, high, lost in ((Fraction(1, 4), Fraction(1), (2,)), (Fraction(0), Fraction(1, 2), (5,)))
    )
    for both in (evidence._narrowed(first, second)[1], evidence._narrowed(second, first)[1]):
        assert (both.lower, both.upper, both.stragglers, both.status) == (0.25, 0.5, (2,), "limit")


def test_blocks_of_a_big_code_are_those_that_share_no_piece(monkeypatch):
    code = wc.Code([[1, 1, 0], [1, -1, 0], [0, 0, 3]])
    assert Structure(code).blocks == [[0], [1], [2]]
    monkeypatch.setattr("worstcase.verifier.structure._QUICK_GRAM", 0)
    assert Structure(code).blocks == [[0, 1], [2]]
