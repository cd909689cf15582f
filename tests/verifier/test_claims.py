"""Each claim on codes where brute force or the reference values know the truth."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, strategies as st
from oracle import reference, set_error, worst_error

import worstcase as wc
from worstcase.verifier import CLAIMS, Interval, evidence, formulas, verify, verify_suite
from worstcase.verifier.checks import judge
from worstcase.verifier.extremes import ConstantDecoders, GramSums

TRIANGLE = "bibd(3,3,2,1)"


def verdicts(report, claim):
    return [check.verdict for check in report.checks(claim)]


def test_the_misprint_in_theorem_6():
    report = verify("fano", "fano")
    row = report[13]
    assert row.lower == row.upper == Fraction(55, 784)
    assert (row["theorem5"].bound, row["theorem5"].verdict) == (Fraction(104, 833), "holds")
    assert (row["theorem6"].bound, row["theorem6"].verdict) == (Fraction(55, 784), "tight")
    printed = row["theorem6_as_printed"]
    assert (printed.bound, printed.verdict) == (Fraction(1063, 1792), "violated")
    assert set_error(wc.code("fano*fano").rows(), printed.stragglers) == Fraction(55, 784)
    said = verdicts(report, "theorem6_as_printed")
    assert (said.count("violated"), len(said) - said.count("not_applicable")) == (18, 19)
    assert report.ok


@pytest.mark.parametrize(
    ("first", "second"), [("3-3-2-1", "7-7-3-1"), ("7-7-3-1", "13-13-4-1"), ("5-5-4-3", "19-19-10-5")]
)
def test_the_bounds_enclose_the_reference_values(first, second):
    names = ["theorem5", "theorem6", "theorem6_extended"]
    report = verify(*(f"bibd({factor.replace('-', ',')})" for factor in (first, second)), claims=names)
    for s, error in reference(f"product_{first}_x_{second}").items():
        upper, corrected, extended = (report[s][name] for name in names)
        assert report[s].lower == report[s].upper == error
        assert (corrected.bound or 0) <= extended.bound <= error <= upper.bound
        assert extended.verdict == ("tight" if extended.bound == error else "holds")


def test_theorem_6_is_the_error_of_the_worst_rectangle():
    code = wc.code(f"{TRIANGLE}*dual_ag(2)")
    errors = {}
    for height in range(4):
        for width in range(5):
            lost = [4 * i + j for i in range(3) for j in range(4) if i >= height or j >= width]
            errors[len(lost)] = max(errors.get(len(lost), 0), set_error(code.rows(), lost))
    assert {c.s: c.bound for c in verify(code).checks("theorem6") if c.stated} == errors


@pytest.mark.parametrize(
    ("name", "equalities"),
    [
        ("fano", ["bibd_formula", "equal_overlaps"]),
        ("frc(6,4,2,3)", ["frc_formula", "repeated_rows", "repeated_workers", "block_sum"]),
        ("frc(2,4,2,1)*frc(4,2,1,2)", ["theorem3", "factor_order"]),
        (f"frc(2,2,2,2)*{TRIANGLE}", ["theorem4", "repeated_rows", "repeated_workers"]),
        (f"{TRIANGLE}*frc(3,3,1,1)", ["theorem4", "block_sum", "factor_order"]),
    ],
)
def test_equalities_agree_with_brute_force(name, equalities):
    code = wc.code(name)
    for row in verify(code):
        error = worst_error(code.rows(), row.s)
        assert {(row[claim].bound, row[claim].verdict) for claim in equalities} == {(error, "tight")}


def test_the_band_search_gives_the_verdicts_of_the_general_search(monkeypatch):
    banded = verify(TRIANGLE, "fano")
    monkeypatch.setattr(
        evidence, "curve", lambda *a, without, **k: wc.curve(*a, without=[*without, "bands"], **k)
    )
    general = verify(TRIANGLE, "fano")
    assert (banded[5].method, general[5].method) == ("bands", "search")
    assert all(verdicts(banded, claim.name) == verdicts(general, claim.name) for claim in banded.claims)


@pytest.mark.parametrize("name", ["pg(3)", "frc(6,6,2,2)", "frc(4,4,2,2)*fano", "fano*fano"])
def test_the_exact_side_is_searched_without_the_shortcuts_under_test(name, monkeypatch):
    def refuse(*_):
        raise AssertionError("the solver used Theorem 5")

    monkeypatch.setattr("worstcase.solver.bands.engine.theorem5_floor", refuse)
    *searched, nobody_left = verify(name)
    assert {row.method for row in searched} <= {"search", "bands", "recovery"}
    assert nobody_left.lower == 1


def shifted(formula, change):
    def wrong(*arguments):
        value = formula(*arguments)
        return (
            {s: bound + change for s, bound in value.items()} if isinstance(value, dict) else value + change
        )

    return wrong


HAIR = Fraction(1, 10**30)


@pytest.mark.parametrize(
    ("formula", "change", "name", "claim"),
    [
        ("frc_error", HAIR, "frc(6,6,2,2)", "frc_formula"),
        ("bibd_error", -HAIR, "fano", "bibd_formula"),
        ("bibd_error", HAIR, "fano", "equal_overlaps"),
        ("bibd_weight", HAIR, "fano", "bibd_decoder"),
        ("theorem3", HAIR, "frc(4,4,2,2)*frc(2,2,1,1)", "theorem3"),
        ("theorem4", -HAIR, "frc(4,4,2,2)*fano", "theorem4"),
        ("theorem5", -Fraction(1, 20), f"{TRIANGLE}*fano", "theorem5"),
        ("theorem6", HAIR, f"{TRIANGLE}*fano", "theorem6"),
        ("theorem6_extended", HAIR, f"{TRIANGLE}*fano", "theorem6_extended"),
        ("gram_sum", -100, f"{TRIANGLE}*fano", "gram_sum"),
        ("bibd_error", -Fraction(1, 5), "soft(7,7,3,1)", "theorem2"),
        ("theorem5", -Fraction(1, 2), "soft(3,6,3,1)*soft(3,6,3,1,seed=1)", "theorem7"),
    ],
)
def test_a_deliberately_wrong_formula_is_caught(formula, change, name, claim, monkeypatch, cli):
    monkeypatch.setattr(formulas, formula, shifted(getattr(formulas, formula), change))
    ran = cli("verify", name, "--claim", claim, "--trials", 50, "--json")
    assert (ran.status, ran.json["ok"]) == (1, False)
    caught = [row for row in ran.json["rows"] if row["checks"][0]["verdict"] == "violated"]
    assert caught
    for row in caught[:4]:
        stragglers = row["checks"][0]["stragglers"]
        assert len(set(stragglers)) == row["s"]
        if CLAIMS[claim].quantity == "error":
            assert set_error(wc.code(name).rows(), stragglers) == Fraction(row["lower"])


def test_the_load_condition_is_necessary_but_not_sufficient():
    report = verify("fano")
    assert verdicts(report, "exact_recovery") == ["not_applicable"] * 3 + ["holds"] * 5
    assert verdicts(report, "exact_recovery_as_printed")[:4] == [
        "tight",
        "violated",
        "violated",
        "not_applicable",
    ]
    assert report.ok
    assert verdicts(verify("frc(4,4,2,2)"), "exact_recovery") == ["tight"] * 2 + ["holds"] * 3


def test_an_frc_beats_a_bibd_below_its_redundancy():
    report = verify("dual_ag(3)", claims="bibd_beats_frc")
    assert [check.s for check in report.violations] == [1, 2]
    assert report.ok


def test_convexity_at_one_s_searches_its_neighbours():
    report, rows = verify("fano", s=3), wc.code("fano").rows()
    assert [row.s for row in report] == [result.s for result in report.curve] == [3]
    assert report[3]["convexity"].bound == (worst_error(rows, 2) + worst_error(rows, 4)) / 2


@pytest.mark.parametrize("name", [f"{TRIANGLE}*dual_ag(2)", f"bibd(4,4,3,2)*{TRIANGLE}"])
def test_the_largest_gram_sum_agrees_with_enumeration(name):
    code = wc.code(name)
    sums = GramSums(code.gram, np.arange(code.n).reshape(code.factors[0].n, -1))
    for m in range(code.n + 1):
        every = {kept: code.overlaps[np.ix_(kept, kept)].sum() for kept in combinations(range(code.n), m)}
        attaining = tuple(sorted(set(range(code.n)) - set(sums.stragglers(m))))
        assert sums.largest(m) == every[attaining] == max(every.values())


def test_the_weights_asked_for_agree_with_enumeration():
    code = wc.code("cyclic(6,3)")
    for m in range(1, 7):
        sets = combinations(range(6), m)
        asked = [Fraction(3, int(code.overlaps[i, list(kept)].sum())) for kept in sets for i in kept]
        assert ConstantDecoders(code.gram).weights(m) == (min(asked), max(asked))


intervals = st.lists(st.integers(0, 3), min_size=2, max_size=2).map(sorted)


@given(intervals, intervals)
def test_an_interval_decides_exactly_when_all_its_points_agree(found, stated):
    pairs = [(a, b) for a in range(found[0], found[1] + 1) for b in range(stated[0], stated[1] + 1)]
    for relation, test in {"<=": int.__le__, ">=": int.__ge__, "==": int.__eq__, ">": int.__gt__}.items():
        truths = {test(a, b) for a, b in pairs}
        expected = "undecided" if len(truths) == 2 else "holds" if True in truths else "violated"
        if expected == "holds" and all(a == b for a, b in pairs):
            expected = "tight"
        assert judge(Interval(*found), relation, Interval(*stated)) == expected


def test_without_time_intervals_decide_what_they_can():
    report = verify("pg(4)", "pg(5)", s="295..305", time_limit=0)
    assert any(row.lower < row.upper for row in report)
    assert set(verdicts(report, "theorem5")) == set(verdicts(report, "theorem6_extended")) == {"holds"}
    assert set(verdicts(report, "factor_order")) == {"undecided"}
    assert verify("pg(7)", s=20, time_limit=0)[20]["bibd_formula"].verdict == "undecided"


def test_a_drawn_matrix_above_theorem_2_is_no_violation():
    report = verify("soft(13,13,4,1)", s=4)
    check = report[4]["theorem2"]
    assert check.estimate.high < check.bound == Fraction(1, 13) < report[4].lower
    assert (check.verdict, check.statistical, report.violations) == ("holds", True, ())
    assert "holds (statistical)" in repr(report)
    assert "no violation" in repr(report)


@pytest.mark.parametrize("second", ["soft(3,6,3,3/2)", "soft(3,6,2,0)", "soft(3,6,3,3)"])
def test_theorem_7_is_never_refuted(second):
    report = verify("soft(3,4,2,1)", second, claims="theorem7", trials=40)
    assert "holds" in verdicts(report, "theorem7")
    assert not report.violations
    assert all(len(check.estimate.stragglers) == check.s for check in report.checks("theorem7"))


def test_too_few_draws_decide_nothing():
    check = verify("soft(13,13,4,1)", s=4, time_limit=0)[4]["theorem2"]
    assert (check.verdict, check.statistical, check.estimate) == ("undecided", True, None)


def test_the_suite_puts_every_claim_to_the_test(tmp_path):
    suite = verify_suite(time_limit=None, trials=40)
    checks = [check for report in suite for row in report for check in row.checks]
    assert {check.claim for check in checks if check.verdict in ("tight", "holds")} == set(CLAIMS)
    assert not [check for check in checks if check.verdict == "undecided" and not check.statistical]
    known = {name for name, claim in CLAIMS.items() if not claim.expected}
    assert {check.claim for check in checks if check.verdict == "violated"} == known
    assert suite.ok
    assert max(map(len, suite.text(long=True).splitlines())) <= 100
    suite.save(tmp_path / "suite.csv")
    assert len((tmp_path / "suite.csv").read_text().splitlines()) == 1 + len(checks)
