import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies as st
from oracle import INSTANCES, set_error, worst_error

from worstcase.codes import Gram, code
from worstcase.errors import InputError
from worstcase.solver.bands import find_product, from_factors, product_of, recognise


@st.composite
def factors(draw, most):
    """Columns with equal loads and overlaps: a private piece each, shared pieces, and an idle one."""
    n = draw(st.integers(2, most))
    own = draw(st.sampled_from([1, 2, -1, Fraction(1, 3), 10**12]))
    shared = draw(st.lists(st.sampled_from([3, 5, Fraction(2, 7)]), min_size=1, max_size=2))
    rows = [[own * (i == j) for j in range(n)] for i in range(n)] + [[value] * n for value in shared]
    return np.array(rows + [[0] * n] * draw(st.integers(0, 1)), dtype=object)


@st.composite
def shuffled_products(draw, most=(4, 4)):
    first = draw(factors(most[0]))
    second = draw(factors(most[1])) if most[0] != most[1] or draw(st.booleans()) else first
    matrix = np.kron(first, second)
    return matrix[:, draw(st.permutations(range(matrix.shape[1])))].tolist()


@given(shuffled_products(), st.data())
def test_the_network_gives_the_error_of_any_set(rows, data):
    product = find_product(code(rows).gram)
    stragglers = data.draw(st.sets(st.integers(0, product.n - 1)))
    error = set_error(rows, stragglers)
    for network in product, product.transposed():
        cells = network.cells(stragglers)
        assert network.stragglers(cells) == tuple(sorted(stragglers))
        assert network.error(network.conductance(cells)) == error
        assert network.conductance_at(error) == network.conductance(cells)


@given(shuffled_products((2, 3)), st.data())
def test_a_shuffled_matrix_is_solved_in_its_own_numbering(plain, rows, data):
    s = data.draw(st.integers(1, len(rows[0]) - 1))
    worst = plain.prove(recognise(code(rows).gram), s)
    assert worst.error == worst_error(rows, s) == set_error(rows, worst.stragglers)


@given(shuffled_products(), st.data())
def test_one_changed_entry_is_noticed(rows, data):
    gram = code(rows).gram
    i, j = data.draw(st.tuples(*[st.integers(0, gram.n - 1)] * 2))
    matrix, sums = gram.matrix.copy(), gram.sums.copy()
    matrix[i, j] = matrix[j, i] = matrix[i, j] + 1
    sums[i] += 1
    assert find_product(Gram(matrix, gram.sums, gram.k, gram.scale)) is None
    assert find_product(Gram(gram.matrix, sums, gram.k, gram.scale)) is None


@pytest.mark.parametrize(
    "source",
    ["fano", "frc(4,4,2,2)*fano", "frc(2,2,1,1)*fano", "fano*fano*fano", INSTANCES / "cyclic_30.txt"],
    ids=["one factor", "parallel columns", "components", "three factors", "cyclic"],
)
def test_other_codes_are_declined(source):
    assert recognise(code(source).gram) is None


def test_the_shrikhande_graph_is_not_taken_for_a_grid():
    """It has the parameters of the 4 x 4 grid, so counting neighbours cannot tell them apart."""
    steps = {(0, 1), (0, 3), (1, 0), (3, 0), (1, 1), (3, 3)}
    adjacent = np.array(
        [[((a // 4 - b // 4) % 4, (a - b) % 4) in steps for a in range(16)] for b in range(16)]
    )
    assert find_product(Gram(1 + adjacent + 3 * np.eye(16, dtype=int), np.full(16, 4), 25, 1)) is None


@pytest.mark.parametrize(
    ("own", "in_row", "in_column", "total"),
    [
        (0, 1, 1, 3),
        (9, -1, 1, 3),
        (9, 1, -1, 3),
        (9, 0, 1, 3),
        (1, 1, 1, 0),
        (10**61, 1, 1, 3),
        (1, 1, 10**61, 3),
    ],
)
def test_a_grid_outside_the_theorems_premises_is_declined(own, in_row, in_column, total):
    def gram(own, in_row, in_column, total):
        same, any_two = np.eye(3, dtype=int).astype(object), np.ones((3, 3), dtype=int).astype(object)
        matrix = 2 + np.kron(same, own * same + in_row * any_two) + in_column * np.kron(any_two, same)
        return Gram(matrix, np.full(9, total), 99, 1)

    assert find_product(gram(1, 1, 1, 3)) is not None
    assert find_product(gram(own, in_row, in_column, total)) is None


def test_parameters_give_the_network_of_the_matrix():
    assert product_of((7, 7, 3, 1), (13, 13, 4, 1)) == find_product(code("fano*pg(3)").gram)


def test_expected_gram_matrices_of_soft_bibds(plain):
    """A matrix whose rows occur in the right proportions has the expected Gram matrix, up to scale."""
    first, second = [[1, 0], [0, 1], [1, 1], [0, 0]], [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]]
    engine = from_factors((2, 2, 1, Fraction(1, 2)), (3, 3, Fraction(3, 2), Fraction(3, 4)))
    rows = np.kron(first, second).tolist()
    assert [plain.prove(engine, s).error for s in range(1, 6)] == [worst_error(rows, s) for s in range(1, 6)]


@pytest.mark.parametrize(
    ("factor", "cause"),
    [
        ((7, 7, 3), "four numbers"),
        ((7, 7, float("nan"), 1), "four numbers"),
        ((0, 7, 3, 1), "whole number"),
        ((7, 7, 3, 0), "0 < lam < l"),
        ((7, 7, 3, 3), "0 < lam < l"),
        ((7, 6, 3, 1), "negative"),
        ((10**9, 10**10, 3, 1), "limit is 4096"),
        ((7, 100, 3, Fraction(1, 10**400)), "between 1e-60 and 1e60"),
    ],
)
def test_bad_parameters_name_their_cause(factor, cause):
    with pytest.raises(InputError, match=cause):
        from_factors((7, 7, 3, 1), factor)


def test_recognition_and_estimates_need_no_compiler():
    script = (
        "import sys; from worstcase.codes import code; from worstcase.solver.bands import recognise;"
        "engine = recognise(code('fano*fano').gram); engine.first_incumbent(5, (), 0); engine.roots(5);"
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
