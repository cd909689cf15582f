"""The optimizer claims only what the solver has proved."""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

import worstcase as wc
from worstcase.optimizer import BestCode, search, starts
from worstcase.optimizer.floor import least_error
from worstcase.support.clock import Clock

FLOOR = Fraction(1, 10)


def stopped(lower, upper):
    return replace(wc.solve("fano", 1), status="limit", lower=Fraction(lower), upper=Fraction(upper))


def test_an_interval_that_starts_at_the_floor_is_not_the_best_possible():
    best = BestCode(wc.code("fano"), stopped(FLOOR, "1/2"), FLOOR, 0, 0, 1)
    assert not best.best_possible
    assert (best.to_json()["proved"], best.to_json()["error"]) == (False, None)
    assert "proved" not in repr(best)


def test_codes_are_ranked_by_their_upper_ends_and_only_those_end_the_search(monkeypatch):
    results = [stopped(FLOOR, "1/2"), stopped("1/5", "1/4"), stopped(0, "1/3")]
    monkeypatch.setattr(search, "solve", lambda *_, **__: results.pop(0))
    hunt = search._Search(SimpleNamespace(remember=id), 1, FLOOR, Clock(1e6), 1, None)
    for _ in range(3):
        hunt.solve(np.eye(2, dtype=int))
    assert (hunt.report().solved, hunt.report().result.upper) == (3, Fraction(1, 4))


def test_the_floor_is_met_where_a_best_code_is_known():
    assert [least_error(6, 3, 1, s) for s in range(7)] == [Fraction(s // 2, 3) for s in range(7)]
    assert least_error(4, 6, 3, 2) == Fraction(1, 6)  # from the average: every pair holds a piece
    assert least_error(3, 2, 1, 2) == Fraction(1, 2)  # the second piece has two holders


def test_a_bibd_is_offered_only_with_the_size_and_load_asked_for():
    for n, k, l in [(7, 7, 3), (7, 7, 4), (7, 8, 3), (8, 7, 3), (4, 6, 3)]:
        assert all(m.shape == (k, n) and set(m.sum(axis=0)) == {l} for m in starts.classical_codes(n, k, l))
