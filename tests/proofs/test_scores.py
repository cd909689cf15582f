"""The decoder bound holds for any numbers, whatever is rounded on the way; and the writer finds the same."""

import random
from fractions import Fraction
from itertools import combinations

import numpy as np
from hypothesis import assume, given, strategies as st
from matrices import matrices

from worstcase.codes import Code
from worstcase.proofs.residuals import exponent
from worstcase.proofs.scores import largest_total, scored_gain
from worstcase.proofs.trees import all_sets
from worstcase.solver.certify import search_tree
from worstcase.solver.certify.plan import Plan

seeds = st.integers(0, 2**32)


def node_of(rows, rng):
    """A node of the largest block, with some columns kept at once, some singly, and some lost."""
    blocks = [block for block, _ in Plan(Code(rows)).parts]
    assume(blocks)
    block = max(blocks, key=lambda block: block.size)
    node = all_sets(block, sum(block.costs))
    while len(node.free) > 1 and rng.random() < 0.7:
        columns = rng.sample(node.free, rng.randint(1, min(2, len(node.free) - 1)))
        node = node.keeping(columns) if rng.random() < 0.8 else node.losing(columns)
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
    whole = [np.frombuffer(row, "<i8")[[*node.free, -1]].tolist() for row in residuals.fields(node.free)[0]]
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


@given(matrices(), seeds, st.booleans(), st.sampled_from([1, 30, 10**9]))
def test_the_bound_is_below_the_decoders_gain_on_every_set(rows, seed, by_survivors, largest):
    rng = random.Random(seed)
    node = node_of(rows, rng)
    size, k, form = len(node.free), node.block.k, node.residuals.form(node.free)
    lost, z = rng.randint(0, size), [rng.randint(-largest, largest) for _ in range(size)] + [-largest]
    shifts = [rng.choice([0, rng.randint(-99, 99)]) for _ in range(size)]
    bound = Fraction(*scored_gain(form, k, lost, by_survivors, z + shifts, []))
    for survivors in combinations(range(size), size - lost):
        square = sum(z[i] * form[i][j] * z[j] for i in (*survivors, size) for j in (*survivors, size))
        assert bound <= k - Fraction(square << 32, largest**2 << 2 * exponent(k))


@given(matrices(), seeds, st.booleans())
def test_the_writer_finds_the_checkers_scores(rows, seed, by_survivors):
    rng = random.Random(seed)
    node = node_of(rows, rng)
    size, form = len(node.free), search_tree._form(node, np.array([*node.free, node.block.size]))
    assert form.tolist() == node.residuals.form(node.free)
    advice = np.array([[rng.choice([0, 1, -1, 1e9, 1e300, np.nan]) for _ in range(size)] for _ in range(2)])
    with np.errstate(all="ignore"):
        z, shifts = search_tree._rounded(*advice, np.full(size + 1, 2.0**15))
    chosen = rng.randint(1, size)
    scores, constant = search_tree._scores(form, z, shifts, chosen, by_survivors)
    lost = size - chosen if by_survivors else chosen
    top, unit = scored_gain(
        form.tolist(), node.block.k, lost, by_survivors, [*z.tolist(), *shifts.tolist()], []
    )
    total = constant + sum(sorted(scores.tolist())[-chosen:]) + (size - lost + 1) ** 2
    assert node.block.k * unit - top == total << 52
