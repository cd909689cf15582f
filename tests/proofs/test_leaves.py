"""Scores and concave leaves hold for any numbers, whatever is rounded; and the writer finds the same."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given, reject, settings, strategies as st
from matrices import matrices

from worstcase.codes import Code
from worstcase.proofs import Refused
from worstcase.proofs.concave import is_definite
from worstcase.proofs.residuals import exponent
from worstcase.proofs.scores import largest_total
from worstcase.proofs.trees import all_sets
from worstcase.solver.certify.columns import Columns
from worstcase.solver.certify.inverse import invert
from worstcase.solver.certify.plan import Plan
from worstcase.solver.certify.root_leaf import root_leaf
from worstcase.solver.certify.search_tree import SearchTree
from worstcase.solver.search import workspace
from worstcase.solver.search.kernels.forms import whole_root
from worstcase.solver.search.kernels.layout import DECODER
from worstcase.solver.search.kernels.proving import prove
from worstcase.solver.search.kernels.survivor import round_decoder

seeds = st.integers(0, 2**32)


def largest_block(rows):
    blocks = [block for block, _ in Plan(Code(rows)).parts]
    if not blocks:
        reject()
    return max(blocks, key=lambda block: block.size)


def node_of(rows, rng):
    """A node of the largest block, with some columns kept at once, some singly, and some lost."""
    block = largest_block(rows)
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


@given(matrices(), seeds, st.booleans())
def test_the_checker_accepts_the_root_leaf_of_any_advice(rows, seed, is_wild):
    rng, block = random.Random(seed), largest_block(rows)
    node = all_sets(block, rng.randint(max(block.costs), sum(block.costs)))
    assume(node.lost < block.size)
    values = [0, 1, -1, 1e9, 1e300, np.nan] if is_wild else [0, 0.1, 0.3, -0.05]
    weights, multipliers = np.array([[rng.choice(values) for _ in node.free] for _ in range(2)])
    with np.errstate(all="ignore"):
        leaf = root_leaf(Columns(block, block.k), node.lost, weights, multipliers)
    assert leaf or is_wild
    if leaf:
        assert Fraction(*node.leaf("concave", leaf[0].decode().split()[1:])) == leaf[1]


@given(st.integers(0, 2**42), st.integers(-2, 2), st.integers(0, 2**22))
def test_whole_roots(root, offset, carried):
    number = max(0, root**2 + offset)
    high = max(0, (number >> 32) - carried)
    assert getattr(whole_root, "py_func", whole_root)(
        np.int64(high), np.int64(number - (high << 32))
    ) == math.isqrt(number)


@given(matrices(), seeds)
def test_the_kernel_holds_the_checkers_integers(rows, seed):
    rng, block = random.Random(seed), largest_block(rows)
    budget = rng.randint(0, sum(block.costs))
    tree, node = SearchTree(Columns(block, block.k), budget, None), all_sets(block, budget)
    path = [~column for column in node.safe]
    while node.free and rng.random() < 0.8:
        column, is_lost, known = rng.choice(node.free), rng.random() < 0.3, len(node.safe)
        node = node.losing([column]) if is_lost else node.keeping([column])
        path += [column] * is_lost + [~kept for kept in node.safe[known:]]
    space, ledger = tree._allocate()
    tree._load(space, ledger, tree.root()._replace(path=np.array(path, np.int64)))
    prove(space, ledger, 0)
    places = [*(space.slots[0, node.free] + 1), 0]
    whole = [
        np.frombuffer(row, "<i8")[[*node.free, -1]].tolist() for row in node.residuals.rows(node.free)[0]
    ]
    assert ledger.forms[0][np.ix_(places, places)].tolist() == whole
    assert ledger.accounts[0]["ridge"] == node.residuals._ridge


def flattering(inverse, error=1e-5):
    """As far off as its stated error allows, in the direction that hides losses."""
    bordered, roots = inverse.bordered, np.sqrt(np.append(inverse.bordered.diagonal()[:-1], 1))
    towards = np.where(np.eye(len(roots)), 1, -np.sign(bordered))
    bordered = bordered + 0.9999 * error * towards * np.outer(roots, roots)
    return replace(inverse, bordered=bordered, floor=inverse.floor - 0.9999 * error, measured_error=error)


@pytest.mark.parametrize("rule", ["scores", "concave", "loss"])
@pytest.mark.parametrize("seed", range(6))
def test_the_last_leaf_that_the_kernel_writes_as_its_target_rises_still_shows_it(monkeypatch, rule, seed):
    monkeypatch.setattr(workspace, "FEWEST_RELAXED", 1 if rule == "concave" else 100)
    monkeypatch.setattr(workspace, "RELAXED_CHOICES", 0)
    rng, lost = (
        np.random.default_rng(seed),
        1 + seed % 3 if rule == "loss" else 1 + seed * (1 + (rule == "scores")),
    )
    block = largest_block((rng.integers(2, size=(16, 12)) + 5 * np.eye(16, 12, dtype=int)).tolist())
    columns, node = Columns(block, block.k), all_sets(block, lost)
    low, high, shown = Fraction(0), Fraction(block.k), []
    for _ in range(55):
        tree = SearchTree(columns, lost, flattering(invert(columns)) if rule == "loss" else None)
        tree.aim(target := (low + high) / 2)
        first, *rest = tree.grow(tree.root(), 0.0)
        if rest or not first.startswith(rule.encode()):
            high = target
        else:
            low, shown = target, [*shown, Fraction(*node.leaf(rule, first.decode().split()[1:])) - target]
    assert 0 <= min(shown) < 1e-3 * block.k


def test_the_kernel_drops_weights_that_no_line_could_hold():
    block = largest_block([[1, 1, 0], [0, 1, 1], [1, 0, 2]])
    space, _ = SearchTree(Columns(block, block.k), 1, None)._allocate()
    space.nodes["free"], space.rules["weight_scale"] = 3, 100
    space.vectors[0, DECODER, :3] = np.nan, 1e30, 0.123
    getattr(round_decoder, "py_func", round_decoder)(space, 0)
    assert space.vectors[0, DECODER, :3].tolist() == [0, 0, 0.12]


@pytest.mark.parametrize("seed", range(4))
def test_the_kernel_loses_no_column_that_the_stragglers_cannot_pay_for(seed):
    rng = np.random.default_rng(seed)
    block = largest_block(np.repeat(rng.integers(4, size=(12, 10)), rng.integers(1, 6, 10), axis=1).tolist())
    for budget in range(sum(block.costs)):
        tree = SearchTree(Columns(block, block.k), budget, None)
        tree.aim(Fraction(block.k))
        nodes = [tree.root()]
        while nodes:
            node = nodes.pop()
            assert tree.stratum(node) <= budget
            nodes += [part for part in tree.grow(node, 0.0) if not isinstance(part, bytes)]
