"""Searching only for errors above a threshold."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, strategies as st
from matrices import matrices
from oracle import reference, set_error, worst_error

import worstcase as wc
from worstcase.solver.bands import recognise
from worstcase.solver.engine import Incumbent
from worstcase.solver.search import flats
from worstcase.solver.search.engine import SearchEngine
from worstcase.support.clock import Clock

HAIR = Fraction(1, 10**40)


def search(engine, s, start, threshold):
    return engine.run(s, engine.roots(s), start, math.inf, threshold)


@given(matrices(), st.data())
def test_a_threshold_hides_nothing_above_it(rows, data):
    n = len(rows[0])
    s = data.draw(st.integers(0, n - 1))
    worst, start = worst_error(rows, s), Incumbent(set_error(rows, range(s)), tuple(range(s)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flats, "TIES_PER_FLAT", 1)
        engine = SearchEngine(wc.code(rows).gram, Clock())
        for threshold in (worst, worst - HAIR, (worst + start.error) / 2, Fraction(1, 3), Fraction(2)):
            found = search(engine, s, start, threshold).incumbent
            assert found.error == set_error(rows, found.stragglers)
            assert found.error == worst or worst <= threshold


def test_a_threshold_saves_the_band_search_work_and_hides_nothing():
    engine, worst = recognise(wc.code("fano*pg(3)").gram), reference("product_7-7-3-1_x_13-13-4-1")[73]
    start = engine.first_incumbent(73, [], 0.0)
    below, above = (search(engine, 73, start, threshold) for threshold in (worst - HAIR, worst * 21 / 20))
    assert start.error < below.incumbent.error == worst
    assert above.nodes < below.nodes
