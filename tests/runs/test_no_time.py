"""What is reported when there is next to no time."""

import numpy as np
import pytest
from hypothesis import given, settings
from matrices import matrices
from oracle import set_error, worst_error

import worstcase as wc
from worstcase.solver.baselines import glance
from worstcase.solver.exact.values import straggler_error
from worstcase.solver.results import lower_ends
from worstcase.solver.search import incumbents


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


@settings(max_examples=40)
@given(matrices(most_workers=6))
def test_a_glance_gives_true_intervals_without_a_gram_matrix(rows):
    code = wc.code(rows)
    with pytest.MonkeyPatch.context() as patch, pytest.warns(UserWarning, match="Allow more time"):
        patch.setattr(glance, "OVERRUN", -1.0)
        curve = wc.curve(code, time_limit=0)
    assert "gram" not in vars(code)
    for result in curve:
        assert (
            result.lower <= set_error(rows, result.stragglers) <= worst_error(rows, result.s) <= result.upper
        )
