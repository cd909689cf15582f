import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, strategies as st
from oracle import INSTANCES

from worstcase.codes import Code, code, fano, frc, gram, kron
from worstcase.codes.decimals import plain_decimals
from worstcase.errors import InputError

ENTRIES = st.one_of(
    st.just(0),
    st.integers(-3, 3),
    st.sampled_from([127, -128, 2**26, 2**31 - 1, 2**53 + 1, 2**63 - 1, -(2**63), 10**40]),
    st.fractions(-5, 5, max_denominator=50),
    st.floats(-1e30, 1e30),
)


def matrices(entries=ENTRIES, side=4):
    return st.integers(1, side).flatmap(
        lambda n: st.lists(st.lists(entries, min_size=n, max_size=n), min_size=1, max_size=side)
    )


def exact(rows):
    return [[F(repr(value)) if isinstance(value, float) else F(value) for value in row] for row in rows]


def assert_gram(gram, rows):
    columns = [[value * gram.scale for value in column] for column in zip(*rows, strict=True)]
    products = [[sum(a * b for a, b in zip(u, v, strict=True)) for v in columns] for u in columns]
    assert gram.matrix.tolist() == products
    assert gram.sums.tolist() == [sum(column) for column in columns]
    assert (gram.k, gram.n) == (len(rows), len(columns))
    assert gram.matrix.dtype == gram.sums.dtype
    assert {type(value) for value in gram.matrix.ravel().tolist()} == {int}


@given(matrices())
def test_entries_and_gram_are_exact(rows):
    made = code(rows)
    assert made.rows() == exact(rows)
    assert_gram(made.gram, exact(rows))
    assert code(rows, transpose=True).rows() == [list(column) for column in zip(*exact(rows), strict=True)]


@given(matrices(side=6))
def test_gram_by_sparse_products_and_in_bands(rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gram, "_SPARSE_STEP_COST", 0)
        patch.setattr(gram, "_SPARSE_START_COST", 0)
        patch.setattr(gram, "_BAND_CELLS", 8)
        small = [[value if abs(value) > 1e-9 else 0 for value in row] for row in rows]
        assert_gram(code(small).gram, exact(small))


@pytest.mark.parametrize("bits", [18, 19, 26, 38, 62])
def test_long_columns_of_the_largest_limbs_do_not_round(bits):
    k, value = 2**15 - 1, 2**bits - 1
    assert code(np.full((k, 1), value)).gram.matrix.tolist() == [[k * value**2]]


@given(matrices(side=3), matrices(st.fractions(-2, 2, max_denominator=4), side=3))
def test_product_matches_its_definition(a, b):
    rows = [[x * y for x in u for y in v] for u in exact(a) for v in b]
    product = code(a) * code(b)
    assert product == code(rows)
    assert product.gram.scale == code(rows).gram.scale
    assert_gram(product.gram, rows)


def test_product_lists_its_factors_flat():
    product = fano() * (frc(2, 2, 1, 1) * fano())
    assert [factor.name for factor in product.factors] == ["fano", "frc(2,2,1,1)", "fano"]
    assert fano().factors == kron(fano()).factors == ()


@given(matrices(st.floats(-1e20, 1e20)))
def test_every_container_of_floats_gives_one_code(rows):
    array = np.array(rows)
    made = code(rows)
    assert made == code(array) == code(scipy.sparse.csc_array(array)) == code(array.astype(str))
    assert np.array_equal(made.to_numpy(), array)
    assert np.array_equal(made.to_scipy().toarray(), array)


@given(
    st.lists(st.from_regex(r"-?[0-9]{1,22}(\.[0-9]{1,22})?(e[-+]?[0-9]{1,2})?", fullmatch=True), max_size=6)
)
def test_decimals_in_bulk_have_their_exact_values(words):
    numerators, scale = plain_decimals(words, len(words))
    assert [F(numerator, scale) for numerator in numerators.tolist()] == list(map(F, words))
    assert plain_decimals([*words, "1,5"], 1) is None


def test_a_float_means_its_shortest_decimal():
    tenth = code([[F(1, 10)]])
    assert tenth == code(np.array([[0.1]], np.float32)) == code([[Decimal("0.10")]]) == code([["1/10"]])
    assert code(np.array([[1e23]])).rows() == [[10**23]]
    assert code(np.array([[2**64 - 1]], np.uint64)).rows() == [[2**64 - 1]]
    assert code(np.array([[-128, 1]], np.int8)).gram.matrix[0, 0] == 128**2


def test_parameters_count_non_zero_entries():
    made = code([["1/2", 1, 0], [0, 1, -1], ["1/2", 0, 1], [0, 0, 0]])
    assert (made.n, made.k, made.loads, made.redundancy) == (3, 4, (2, 2, 2), (2, 2, 2, 0))
    assert made.overlaps.tolist() == [[2, 1, 1], [1, 2, 1], [1, 1, 2]]
    assert (made.density, made.is_binary) == (F(1, 2), False)
    assert list(made.sparse_rows())[1::2] == [[(1, 1), (2, -1)], []]


def test_a_code_cannot_be_changed():
    array = np.eye(2, dtype=np.int8)
    made = Code(array)
    array[0, 0] = made.to_numpy()[1, 1] = 5
    made.to_scipy().data[:] = 5
    assert made.rows() == [[1, 0], [0, 1]]
    with pytest.raises(AttributeError):
        made.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        made.gram.matrix[0, 0] = 5
    assert len({made, pickle.loads(pickle.dumps(made)), frc(2, 2, 1, 1)}) == 1


def test_the_digest_is_fixed_for_every_release():
    assert fano().digest == "6e9f68423a810b755f01c7a7f47429ac4c124eda57515869b1b6902723701f0e"


def test_a_name_stays_text_in_html():
    assert "<script>" not in Code([[1]], name="<script>")._repr_html_()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([], "empty"),
        ([[]], "empty"),
        ([1, 2], "list of rows"),
        ([[1, 2], [3]], "ragged"),
        ([[1, float("nan")]], "row 0, column 1.*not a finite"),
        (np.array([[1, np.inf]]), "not a finite"),
        ([[None]], "real number"),
        ([["1/0"]], "divides by zero"),
        ([["1e99999999"]], "exponent"),
        ([[10**5000]], "digits"),
        ([[F(1, p) for p in range(10**9, 10**9 + 1500)]], "digits"),
        (np.full((2, 2), 1j), "real numbers"),
        (np.ones(3), "2 dimensions"),
        (np.ma.masked_equal(np.eye(2), 0), "masked"),
        (np.ones((1, 2001)), "--transpose"),
        (scipy.sparse.coo_array((10**6 + 1, 3)), "limit is 1,000,000"),
        (None, "cannot make a code"),
    ],
)
def test_bad_matrices_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        code(source)


def test_a_code_at_both_limits_is_usable():
    made = frc(2000, 1_000_000, 500, 1)
    assert made.gram.sums.tolist() == [500] * 2000
    for dense in (made.rows, made.to_numpy):
        with pytest.raises(InputError, match="limit"):
            dense()


def test_small_inputs_import_no_heavy_library():
    script = (
        "import sys; from worstcase.codes import code\n"
        "for source in ('fano*pg(2)', 'graph_code(petersen)', sys.argv[1]): code(source).gram\n"
        "print(sorted({'scipy', 'networkx', 'python_calamine', 'numba'} & set(sys.modules)))"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script, INSTANCES / "soft_20.txt"], capture_output=True, text=True
    )
    assert ran.stdout == "[]\n"


@given(st.integers(0, 2**32))
def test_the_entries_of_a_product_come_in_order_without_a_sort(monkeypatch, seed):
    random = np.random.default_rng(seed)
    first, second = (random.integers(-1, 2, random.integers(1, 5, 2)) for _ in range(2))
    factors = code(first).entries, code(second).entries
    with monkeypatch.context() as patch:
        patch.delattr(np, "argsort")
        product = factors[0].kron(factors[1])
    assert (product.dense(product.values) == np.kron(first, second)).all()
