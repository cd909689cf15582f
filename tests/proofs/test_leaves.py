"""Scores and concave leaves hold for any numbers, whatever is rounded; and the writer finds the same."""

import random
from fractions import Fraction
from functools import reduce
from itertools import combinations

import numpy as np
from hypothesis import assume, given, settings, strategies as st
from matrices import matrices

from worstcase.codes import Code
from worstcase.proofs import Refused
from worstcase.proofs.concave import is_definite
from worstcase.proofs.residuals import exponent
from worstcase.proofs.scores import largest_total
from worstcase.proofs.trees import all_sets
from worstcase.solver.certify.columns import Columns
from worstcase.solver.certify.leaves import Form, Schur
from worstcase.solver.certify.plan import Plan

seeds = st.integers(0, 2**32)


def node_of(rows, rng, path=None):
    """A node of the largest block, with some columns kept at once, some singly, and some lost."""
    blocks = [block for block, _ in Plan(Code(rows)).parts]
    assume(blocks)
    block = max(blocks, key=lambda block: block.size)
    node = all_sets(block, sum(block.costs))
    while len(node.free) > 1 and rng.random() < 0.7:
        columns = rng.sample(node.free, rng.randint(1, min(2, len(node.free) - 1)))
        node = node.keeping(columns) if rng.random() < 0.8 else node.losing(columns)
        if path is not None:
            path.append(node)
    return node


def eliminated(matrix, pivots):
    for p in pivots:
        assert matrix[p, p] > 0 or not matrix[p].any(), "not positive semidefinite"
        if matrix[p, p]:
            matrix = matrix - np.outer(matrix[p], matrix[p]) / matrix[p, p]
    return matrix


def exact_form(node):
    block = node.block
    bordered = [[*row, b] for row, b in zip(block.gram, block.sums, strict=True)] + [[*block.sums, block.k]]
    scales = np.array([Fraction(2) ** exponent(row[i]) for i, row in enumerate(bordered)])
    places = [*node.free, block.size]
    return eliminated(np.array(bordered, object) * np.outer(scales, scales), node.safe)[
        np.ix_(places, places)
    ]


@given(matrices(), seeds)
def test_the_form_is_never_too_low(rows, seed):
    node = node_of(rows, random.Random(seed))
    exact, residuals, size = exact_form(node), node.residuals, len(node.free) + 1
    eliminated(np.array(residuals.form(node.free), object) * 2**32 - exact, range(size))
    whole = [np.frombuffer(row, "<i8")[[*node.free, -1]].tolist() for row in residuals.rows(node.free)[0]]
    eliminated(np.array(whole, object) + residuals._ridge * np.eye(size, dtype=object) - exact, range(size))


@given(seeds)
def test_no_set_passes_the_largest_total(seed):
    rng = random.Random(seed)
    size = rng.randint(1, 6)
    own, shifts, *pairs = ([rng.randint(-9, 9) for _ in range(size)] for _ in range(size + 2))
    count, among = rng.randint(0, size), rng.sample(range(size), rng.randint(0, size))
    bound = largest_total(own, pairs, shifts, count, among)
    for chosen in combinations(range(size), count):
        if not among or set(among) & set(chosen):
            assert sum(own[i] if i == j else pairs[i][j] for i in chosen for j in chosen) <= bound


def least_gain(node, z):
    """Of the decoder z, over the node's sets, by the node's form."""
    form, size, k = node.residuals.form(node.free), len(node.free), node.block.k
    sets = ((*survivors, size) for survivors in combinations(range(size), size - node.lost))
    square = max(sum(z[i] * form[i][j] * z[j] for i in set_ for j in set_) for set_ in sets)
    return k - Fraction(square << 32, z[-1] ** 2 << 2 * exponent(k))


def with_some_budget(node, rng):
    node = node._replace(budget=rng.randint(0, node.budget)).losing([])
    assume(node.free)
    return node


def words(*numbers):
    return [str(number) for number in numbers]


@given(matrices(), seeds, st.integers(0, 1), st.sampled_from([1, 30, 10**9]))
def test_scores_are_below_the_decoders_gain_on_every_set(rows, seed, side, largest):
    rng = random.Random(seed)
    node = with_some_budget(node_of(rows, rng), rng)
    z = [rng.randint(-largest, largest) for _ in node.free] + [-largest]
    shifts = [rng.choice([0, rng.randint(-99, 99)]) for _ in node.free]
    assert Fraction(*node.leaf("scores", words(side, *z, *shifts))) <= least_gain(node, z)


@settings(max_examples=25)
@given(matrices(), seeds, st.sampled_from([1, 30, 10**4]))
def test_no_bar_below_the_worst_set_passes(rows, seed, largest):
    rng = random.Random(seed)
    node = with_some_budget(node_of(rows, rng), rng)
    z = [rng.randint(-largest, largest) for _ in node.free] + [-largest]
    assume(node.lost < len(node.free))
    multipliers, low, high = (
        [rng.randint(2**12, 2**13) * largest**2 for _ in node.free],
        0,
        2**18 * largest**2,
    )
    node.leaf("concave", words(*z, *multipliers, high))
    while high - low > 1:
        try:
            gain = Fraction(*node.leaf("concave", words(*z, *multipliers, bar := (low + high) // 2)))
        except Refused:
            low = bar
        else:
            assert gain <= least_gain(node, z)
            high = bar


@given(seeds, st.sampled_from([1, 2**20, 2**70]), st.integers(1, 9))
def test_definite_matrices_are_told_from_barely_indefinite_ones(seed, largest, size):
    rng = random.Random(seed)
    factor = np.array([[rng.randint(-largest, largest) for _ in range(size)] for _ in range(size)], object)
    singular, unit = factor[1:].T @ factor[1:], np.eye(size, dtype=object)

    def lower(matrix):
        return [row[: i + 1] for i, row in enumerate(matrix.tolist())]

    assert not is_definite(lower(singular))
    assert not is_definite(lower(singular - unit))
    assert is_definite(lower(singular + (1 + size * largest**2 // 10**6) * unit))


def test_a_factor_that_would_overflow_its_field_is_refused():
    assert not is_definite([[2**40], [2**40, 2**40], [2**58, 2**58, 2**32]])


@given(matrices(), seeds, st.booleans(), st.booleans())
def test_the_checker_accepts_what_the_writer_makes_of_any_advice(rows, seed, by_survivors, is_wild):
    rng = random.Random(seed)
    path = []
    node = with_some_budget(node_of(rows, rng, path), rng)
    assume(node.lost < len(node.free))
    schur = reduce(Schur.at, [*path, node], Schur.of(node.block))
    form = Form(Columns(node.block, node.block.k), schur, node.lost)
    assert form.matrix.tolist() == node.residuals.form(node.free)
    assert schur.ridge == node.residuals._ridge
    values = [0, 1, -1, 1e9, 1e300, np.nan] if is_wild else [0, 0.1, 0.3, -0.05]
    weights, others = np.array([[rng.choice(values) for _ in node.free] for _ in range(2)])
    with np.errstate(all="ignore"):
        numbers, order, _ = form.scores(weights, others, by_survivors, Fraction(0))
        fixed = order[: rng.randint(1, len(order))]
        gain, hair = Fraction(*node.leaf("scores", words(*numbers, *fixed))), Fraction(1, 10**40)
        assert form.scores(weights, others, by_survivors, gain)[2] >= len(fixed)
        assert form.scores(weights, others, by_survivors, gain + hair)[2] < len(fixed)
        leaf = form.concave(weights, others)
    assert leaf or is_wild
    if leaf:
        assert Fraction(*node.leaf("concave", leaf[0].decode().split()[1:])) == leaf[1]
