"""What is reported when there is next to no time."""

from itertools import combinations

import numpy as np
import pytest
from fixed_oracle import draw_fixed, error_of, worst_of
from hypothesis import given, strategies as st
from matrices import matrices
from oracle import worst_error

import worstcase as wc
from worstcase.solver.baselines import glance
from worstcase.solver.exact.values import straggler_error
from worstcase.solver.results import lower_ends
from worstcase.solver.search import incumbents
from worstcase.support.clock import Clock


def test_a_result_says_whether_its_lower_end_is_the_error_of_its_set(monkeypatch):
    code = wc.code(np.random.default_rng(0).random((44, 40)))
    monkeypatch.setattr(lower_ends, "MOST_SECONDS", 0.0)
    monkeypatch.setattr(incumbents, "valuation_seconds", lambda *_: 1e9)
    rough = wc.solve(code, 6, time_limit=0)
    assert not rough.lower_is_exact
    assert rough.lower < straggler_error(code.gram, rough.stragglers)
    monkeypatch.setattr(lower_ends, "MOST_SECONDS", 60.0)
    monkeypatch.setattr(lower_ends, "LEAST_SECONDS", 60.0)
    valued = wc.solve(code, 6, time_limit=0)
    assert valued.to_dict()["lower_is_exact"] is True
    assert valued.lower == straggler_error(code.gram, valued.stragglers)


@pytest.fixture
def no_time(monkeypatch):
    monkeypatch.setattr(glance, "OVERRUN", -1.0)
    monkeypatch.setattr(glance, "MOMENT", -1.0)


@given(matrices(most_workers=6), st.booleans(), st.booleans(), st.data())
def test_a_glance_gives_true_intervals_without_a_gram_matrix(no_time, rows, is_fixed, can_starve, data):
    code, decoding = wc.code(rows), draw_fixed(data, rows) if is_fixed else "optimal"
    with pytest.MonkeyPatch.context() as patch, pytest.warns(UserWarning, match="Allow more time"):
        patch.setattr(Clock, "affords", lambda *_: can_starve)
        curve = wc.curve(code, time_limit=0, decoding=decoding)
    assert "gram" not in vars(code)
    for result in curve:
        assert len(result.stragglers) == result.s
        attained = error_of(rows, result.stragglers, decoding)
        assert result.lower <= attained <= worst_of(rows, result.s, decoding) <= result.upper


def test_a_glance_at_a_matrix_of_zeros_finds_every_piece_starved(no_time, monkeypatch):
    monkeypatch.setattr(Clock, "affords", lambda *_: False)
    with pytest.warns(UserWarning, match="Allow more time"):
        assert wc.solve([[0, 0], [0, 0]], 1, time_limit=0).lower == 1


def test_a_glance_is_printed_though_it_has_no_decoder(no_time, cli):
    ran = cli("solve", "cyclic(8,3)", "-s", 3, "--time-limit", 0, "--decoder", "--json")
    (result,) = ran.json["results"]
    assert (ran.status, result["method"], result["decoder"]) == (0, "glance", None)


def test_a_gram_matrix_that_outlasts_its_forecast_is_called_off(monkeypatch):
    code, clock = wc.code(np.random.default_rng(0).random((9, 6))), Clock(60)
    readings = iter([60.0, 60.0, 60.0])
    monkeypatch.setattr(clock, "remaining", lambda: next(readings, -60.0))
    monkeypatch.setattr(glance, "MOMENT", 0.0)
    assert not glance.has_time_to_prepare(code, clock)
    assert "gram" not in vars(code)
    assert glance.has_time_to_prepare(code, Clock(60))
    assert (code.gram.matrix == wc.code(np.random.default_rng(0).random((9, 6))).gram.matrix).all()


@pytest.mark.parametrize("decoding", ["optimal", "one-step"])
def test_a_mean_without_time_has_no_trials_and_a_true_interval(no_time, monkeypatch, decoding):
    rows = wc.code("cyclic(8,3)").rows()
    truth = sum(error_of(rows, lost, decoding) for lost in combinations(range(8), 6)) / 28
    monkeypatch.setattr(Clock, "affords", lambda *_: False)
    with pytest.warns(UserWarning, match="nothing was sampled"):
        (found,) = wc.mean("cyclic(8,3)", 6, decoding=decoding, time_limit=0).results
    assert found.trials == 0 and found.exact is None and found.low <= truth <= found.high


def test_verify_without_time_neither_accuses_nor_dismisses_a_claim(no_time):
    with pytest.warns(UserWarning, match="Allow more time"):
        report = wc.verify("fano", claims=["bibd_formula", "exact_recovery"], time_limit=0)
    assert {row["bibd_formula"].verdict for row in report} == {"undecided"}
    assert not any(row["exact_recovery"].verdict == "violated" for row in report)
    assert all(row.lower <= worst_error(wc.code("fano").rows(), row.s) <= row.upper for row in report)
