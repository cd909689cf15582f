"""The spectral and covering bounds, against brute force and exact eigenvalues."""

from fractions import Fraction

import flint
import numpy as np
import pytest
from hypothesis import given, strategies as st
from oracle import worst_error

import worstcase as wc
from worstcase.solver.baselines import bounds
from worstcase.support.clock import Clock, Undecided


@st.composite
def balanced(draw):
    """Weighted sums of permutation matrices, perhaps with rows or columns repeated."""
    n = draw(st.integers(1, 5))
    weights = st.sampled_from([1, 1, 2, -1, Fraction(1, 3), 10**30])
    terms = draw(st.lists(st.tuples(weights, st.permutations(range(n))), min_size=1, max_size=3))
    matrix = sum(weight * np.eye(n, dtype=int)[order].astype(object) for weight, order in terms)
    repeats = draw(st.sampled_from([(1, 1), (2, 1), (1, 2 if n < 4 else 1)]))
    return wc.Code(np.tile(matrix, repeats).tolist())


@given(balanced())
def test_the_spectral_bound_holds_and_encloses_the_exact_eigenvalue(code):
    bound, rows = bounds.spectral_bound(code, Clock()), code.rows()
    if not sum(rows[0]):
        assert bound is None
        return
    assert all(worst_error(rows, s) <= bound.at(s)[1] for s in range(code.n))
    r, l = sum(rows[0]), sum(row[0] for row in rows)
    centred = flint.fmpq_mat([[str(entry - r / code.n) for entry in row] for row in rows])
    polynomial = (centred.transpose() * centred / flint.fmpq(*(r * l).as_integer_ratio())).charpoly()

    def signs(point):
        """With real roots only, none is above a point just where the Taylor coefficients are all ≥ 0."""
        return polynomial(flint.fmpq_poly([flint.fmpq(*point.as_integer_ratio()), 1])).coeffs()

    assert min(signs(bound.most)) >= 0 >= min(signs(bound.least))
    assert bound.most - bound.least < 1e-12 * max(1, max(abs(e) for row in rows for e in row) ** 2 / (r * l))


def test_a_rational_ratio_is_exact():
    assert bounds.spectral_bound(wc.code("fano"), Clock()).at(1) == (Fraction(1, 27),) * 2
    assert bounds.spectral_bound(wc.code("frc(4,4,4,4)"), Clock()).at(3) == (0, 0)


def test_a_whole_eigenvalue_just_under_the_largest_is_not_taken_for_it(monkeypatch):
    code = wc.code("cyclic(12,2)")  # 2 + √3, 3, 2, ...
    monkeypatch.setattr(bounds, "_eigenvalues", lambda m: (np.linalg.eigvalsh(m) - 0.25, 0.3))
    bound = bounds.spectral_bound(code, Clock())
    assert bound.least < (2 + 3**0.5) / 4 < bound.most


@pytest.mark.parametrize("fault", ["values", "vectors", "nonsense"])
def test_a_wrong_decomposition_only_widens_the_enclosure(fault, monkeypatch):
    eigh = np.linalg.eigh
    wrong = {"values": (0.9, 1), "vectors": (1 / 1.01**2, 1.01), "nonsense": (0.01, 10)}[fault]
    monkeypatch.setattr(np.linalg, "eigh", lambda m: [a * b for a, b in zip(eigh(m), wrong, strict=True)])
    if fault == "nonsense":
        with pytest.raises(Undecided):
            bounds.spectral_bound(wc.code("cyclic(12,2)"), Clock())
    else:
        bound = bounds.spectral_bound(wc.code("cyclic(12,2)"), Clock())
        assert bound.least < (2 + 3**0.5) / 4 < bound.most


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 1], [1, 0], [0, 1]],  # equal loads only
        [[1, 0], [1, 0], [0, 1]],  # equal redundancies only
        [[1, 1], [2, 2]],  # equal counts and column sums, but not row sums
        [[1, 2], [1, 2]],
        [[1, -1], [-1, 1]],
        [[0, 0]],
    ],
)
def test_the_spectral_bound_needs_equal_sums(rows):
    assert bounds.spectral_bound(wc.Code(rows), Clock()) is None


@given(
    st.integers(1, 5).flatmap(
        lambda n: st.lists(
            st.lists(st.sampled_from([0, 0, 1, -2]), min_size=n, max_size=n), min_size=1, max_size=5
        )
    )
)
def test_the_covering_bound_holds_for_any_code(rows):
    code = wc.Code(rows)
    assert all(bounds.covering_bound(code, s) <= worst_error(rows, s) for s in range(code.n + 1))


def test_the_covering_bound_is_met_at_load_one_and_stops_at_one():
    assert bounds.covering_bound(wc.code("frc(6,3,1,2)"), 5) == Fraction(2, 3)
    assert bounds.covering_bound(wc.Code([[1, 0, 0]]), 3) == 1
