"""Verdicts that rest on an interval, on the literature's bounds, or on a certificate."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, strategies as st
from oracle import INSTANCES, set_error, worst_error

import worstcase as wc
from worstcase.solver.baselines import bounds
from worstcase.verifier import Interval, ProofNotWritten, evidence, find_counterexample, verify
from worstcase.verifier.checks import compare, point
from worstcase.verifier.thresholds import thresholds, upper_ends

BOUNDS = ["spectral_bound", "covering_bound"]


@pytest.fixture
def out_of_reach(monkeypatch):
    """A solver that never finds an exact error, and of a threshold proves no more than it is asked."""
    asked = []

    def curve(code, sizes, *, at_most=None, **_):
        asked.append(at_most)

        def blurred(result):
            lower, upper = Fraction(0), Fraction(1)
            if at_most and result.error <= at_most[result.s]:
                upper = at_most[result.s]
            elif at_most:
                lower = result.error
            return replace(result, status="limit", lower=lower, upper=upper)

        exact = wc.curve(code, sizes)
        return replace(exact, results=tuple(map(blurred, exact)))

    monkeypatch.setattr(evidence, "curve", curve)
    return asked


def test_verify_falls_back_on_a_threshold_for_each_bound(out_of_reach):
    row = verify("fano", "fano", s=13, time_limit=None)[13]
    assert row.lower < row.upper and out_of_reach[1] is not None
    said = [row[name].verdict for name in ("theorem5", "theorem6_as_printed", "theorem6", *BOUNDS)]
    assert said == ["holds", "violated", "holds", "holds", "holds"]


@pytest.mark.parametrize(
    ("kind", "bound", "verdict"),
    [
        *(("upper", "1/10", "holds"), ("upper", "1/100", "violated")),
        *(("lower", "1/28", "holds"), ("lower", "1/10", "violated")),
        *(("equal", "1/10", "violated"), ("equal", "1/100", "violated"), ("equal", "1/28", "undecided")),
    ],
)
def test_a_conjecture_falls_back_on_a_threshold(kind, bound, verdict, out_of_reach):
    finding = find_counterexample(lambda *_: Fraction(bound), "fano", s=1, kind=kind, time_per_code=None)
    assert finding.verdict == verdict


def test_a_bound_is_decided_on_a_code_whose_error_would_take_far_too_long(monkeypatch):
    monkeypatch.setattr(evidence, "FIRST_LOOK_SECONDS", 0.0)
    limits = {"time_limit": None, "time_per_code": None}
    code = wc.code(INSTANCES / "field" / "expander_100_10.mtx")
    assert find_counterexample(lambda *_: Fraction(1, 2), code, s=25, **limits).verdict == "holds"


ends = st.lists(st.integers(0, 5).map(Fraction), min_size=2, max_size=2).map(lambda e: Interval(*sorted(e)))


@given(ends, st.sampled_from(["<=", ">=", "==", ">"]), st.integers(0, 5))
def test_the_upper_end_asked_of_a_certificate_keeps_the_verdict(found, relation, stated):
    check = compare("claim", 0, found, relation, point(stated), ())
    looser = Interval(found.lower, upper_ends([check]).get(0, Fraction(9)))
    assert looser.upper >= found.upper
    assert compare("claim", 0, looser, relation, point(stated), ()).verdict == check.verdict
    assert check.verdict == "undecided" or not thresholds([check])


@pytest.mark.parametrize("name", ["cyclic(5,2)", "frc(6,3,1,2)", "dual_ag(2)"])
def test_the_two_bounds_enclose_brute_force(name):
    code = wc.code(name)
    *rows, nobody_left = verify(code, claims=BOUNDS)
    for row in rows:
        spectral, covering = row.checks
        assert covering.bound <= worst_error(code.rows(), row.s) <= spectral.stated.upper
        assert {spectral.verdict, covering.verdict} <= {"holds", "tight"}
    assert nobody_left["spectral_bound"].verdict == "not_applicable"


def test_an_irrational_bound_is_given_as_an_interval(cli):
    (check,) = cli("verify", "cyclic(5,2)", "-s", 1, "--claim", BOUNDS[0], "--json").json["rows"][0]["checks"]
    low, high = map(Fraction, check["bound_interval"])
    assert check["bound"] is None and (32 * low - 3) ** 2 < 5 < (32 * high - 3) ** 2 and high - low < 1e-12


def test_a_weighted_code_needs_equal_sums_for_the_spectral_bound():
    assert verify([[1, 2], [2, 1]], s=1)[1]["spectral_bound"].bound == Fraction(1, 9)
    assert [c.verdict for c in verify([[1, 2], [3, 1]], s=1, claims=BOUNDS)[1].checks] == [
        "not_applicable",
        "holds",
    ]


def test_a_spectral_bound_that_was_not_enclosed_is_undecided(monkeypatch):
    monkeypatch.setattr(bounds, "MAX_SPECTRAL_SIDE", 6)
    assert verify("fano", s=1)[1]["spectral_bound"].verdict == "undecided"


def test_the_misprint_goes_to_a_referee_as_a_file(cli, tmp_path):
    ran = cli("verify", "fano", "fano", "-s", 13, "--proof", tmp_path / "p", "--json")
    printed = ran.json["rows"][0]["checks"][1]
    assert (ran.status, printed["claim"], printed["verdict"]) == (0, "theorem6_as_printed", "violated")
    (claim,) = wc.check(tmp_path / "p").claims
    assert claim.lower == claim.upper == Fraction(55, 784) < Fraction(printed["bound"])
    assert set_error(wc.code("fano*fano").rows(), claim.stragglers) == claim.lower
    assert cli("check", tmp_path / "p", "--code", "fano*fano").status == 0


def test_an_interval_is_certified_as_far_as_its_verdicts_need(out_of_reach, tmp_path):
    row = verify("fano*fano", s=13, claims="theorem5", time_limit=None, proof=tmp_path / "p")[13]
    (claim,) = wc.check(tmp_path / "p").claims
    assert row["theorem5"].verdict == "holds" and claim.upper <= row.upper <= row["theorem5"].bound


@pytest.mark.parametrize("interval", [None, (Fraction(1, 28), Fraction(1, 2))])
def test_no_verdict_says_more_than_the_certificate(interval, monkeypatch, tmp_path):
    monkeypatch.setattr("worstcase.solver.certify.write_proof", lambda *_, **__: [interval])
    row = verify("fano", s=1, claims="bibd_formula", proof=tmp_path / "p")[1]
    assert (row.lower, row.upper) == (interval or (0, 1)) and row["bibd_formula"].verdict == "undecided"


def test_a_certificate_does_not_settle_a_formula_by_that_formula(out_of_reach, tmp_path):
    row = verify("fano", s=1, claims="bibd_formula", time_limit=None, proof=tmp_path / "p")[1]
    assert row["bibd_formula"].verdict == "undecided"


def test_verdicts_are_delivered_when_the_certificate_fails(monkeypatch, cli, tmp_path):
    def fail(*_, **__):
        raise wc.InputError("the disk is full")

    monkeypatch.setattr("worstcase.solver.certify.write_proof", fail)
    with pytest.raises(ProofNotWritten) as failure:
        verify("fano", s=1, proof=tmp_path / "p")
    assert failure.value.report[1].lower == Fraction(1, 28)
    ran = cli("verify", "fano", "-s", 1, "--proof", tmp_path / "p", "--out", tmp_path / "v.json")
    assert ran.status == 2 and "1/28" in ran.out and "disk" in ran.err and (tmp_path / "v.json").exists()


@pytest.mark.parametrize("arguments", [["--suite", "--proof", "p"], ["fano", "--proof", "missing/p"]])
def test_a_certificate_that_cannot_be_had_is_refused_at_once(cli, arguments):
    ran = cli("verify", *arguments)
    assert (ran.status, ran.out) == (2, "")


def test_a_large_sparse_product_gets_the_claims_that_need_no_gram_matrix():
    row = verify("pg(7)", "pg(7)", s=1, claims=["theorem6", "covering_bound", "gram_sum"], time_limit=0)[1]
    assert (row["covering_bound"].verdict, row["gram_sum"].verdict) == ("holds", "not_applicable")
    assert row.lower < row.upper
