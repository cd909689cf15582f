from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies as st
from oracle import INSTANCES, reference, set_error, worst_error

import worstcase as wc


def shuffled(expression):
    matrix = wc.code(expression).to_numpy().astype(int)
    rng = np.random.default_rng(0)
    return rng.permutation(rng.permutation(matrix), axis=1)


def test_a_bibd_is_recognised_from_its_matrix():
    result = wc.solve(shuffled("pg(7)"), 20)
    assert (result.method, result.nodes) == ("closed_form", 0)
    assert result.error == 1 - Fraction(64 * 37, 57 * (8 + 36))


def test_a_bibd_can_be_searched_without_its_formula():
    searched = wc.curve("pg(5)", without=["closed_form"])
    assert searched[9].method == "search"
    assert [result.error for result in searched] == [result.error for result in wc.curve("pg(5)")]


def test_a_product_with_an_frc_needs_no_search_at_any_size():
    plane = wc.curve("pg(3)")
    for result in wc.curve(shuffled("frc(60,20,1,3)*pg(3)")):
        blocks, rest = divmod(result.s, 39)
        assert (result.error, result.nodes) == ((blocks + plane[rest // 3].error) / 20, 0)


@given(st.lists(st.integers(0, 2), min_size=4, max_size=4), st.integers(0, 2), st.booleans())
def test_unequal_numbers_of_copies(copies, zeros, is_design):
    base = np.array(wc.code("bibd(4,4,3,2)" if is_design else "cyclic(4,2)").rows(), object)
    rows = np.column_stack(
        [np.zeros((4, zeros), int), base[:, :1], -2 * base.repeat(copies, axis=1)]
    ).tolist()[:4]
    rows = [row[:7] for row in rows]
    for result in wc.curve(rows):
        assert result.error == worst_error(rows, result.s) == set_error(rows, result.stragglers)


@pytest.mark.parametrize("time_limit", [None, 0])
def test_components_share_out_the_stragglers(time_limit):
    block = wc.code(INSTANCES / "soft_20.txt")
    single = reference("soft_20")
    for result in wc.curve(wc.code("frc(2,2,1,1)") * block, [3, 17, 33], time_limit=time_limit):
        worst = max(single[a] + single[result.s - a] for a in single if result.s - a in single) / 2
        assert result.lower <= worst <= result.upper
        assert result.method.startswith("components")
        assert time_limit == 0 or result.error == worst
