"""The checker's rules for products: each premise by itself, and each bound against brute force."""

import random
from fractions import Fraction
from functools import cache
from itertools import chain, combinations_with_replacement, product
from operator import le
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from oracle import set_error, worst_error

import worstcase as wc
from worstcase.proofs import Refused, bands, check, document, tubes
from worstcase.proofs.blocks import Block, split
from worstcase.solver.bands import find_product
from worstcase.solver.certify.band_tree import BandTree
from worstcase.solver.certify.columns import Columns

FOLDER = Path(__file__).parent
SAMPLE = (FOLDER / "version2" / "bands.proof").read_text().splitlines()

PREMISES = {
    "corner_cut_by_a_worst_set": "the corner rule lets row 6 start at 1",
    "negative_coefficients": "is not positive",
    "potential_above_1": "not between 0 and 1",
    "potential_below_0": "not between 0 and 1",
    "share_negative": "the share is out of range",
    "share_too_stiff": "not as stiff as the share says",
    "unequal_sums": "different sums",
}


def rows_of(path, n):
    rows = []
    for keyword, *words in map(str.split, path.read_text().splitlines()):
        if keyword == "row":
            entries = dict(word.partition(":")[::2] for word in words)
            rows.append([int(entries.get(str(worker), 0) or str(worker) in entries) for worker in range(n)])
    return rows


@pytest.mark.parametrize("path", sorted((FOLDER / "false_bands").iterdir()), ids=lambda path: path.stem)
def test_one_premise_alone_refuses_a_false_proof(path, monkeypatch):
    with pytest.raises(Refused, match=PREMISES[path.stem]):
        check(path)
    skipped = PREMISES[path.stem].partition(" row ")[0]
    for module in bands, tubes:
        monkeypatch.setattr(
            module, "require", lambda true, why: skipped in why or document.require(true, why)
        )
    report = check(path, processes=1)
    rows, (claim,) = rows_of(path, report.n), report.claims
    if report.n < 10:
        assert claim.upper < worst_error(rows, claim.s)
    else:
        assert claim.upper < set_error(rows, wc.solve(rows, claim.s).stragglers)


@pytest.mark.parametrize(
    ("keyword", "line", "reason"),
    [
        ("grid", "grid 4 0 1 2 3 4 5 6 -1", "each column once"),
        ("grid", "grid 1 0 1 2 3 4 5 6 7", "2 x 2"),
        ("grid", "grid 8 0 1 2 3 4 5 6 7", "2 x 2"),
        ("grid", "grid 3 0 1 2 3 4 5 6 7", "full rows"),
        ("grid", "grid 4 0 1 2 7 4 5 6 3", "not that of a product"),
        ("corner", "branch 4 0", "does not split"),
        ("corner", "branch -1 0", "does not split"),
        ("corner", "branch 3 4", "does not split"),
        ("corner", "branch 3 -1", "does not split"),
        ("corner", "corner 1/5 0 -1", "off the grid"),
        ("corner", "corner 1/5 0 5", "off the grid"),
        ("corner", "corner", "values"),
        ("corner", "corner 1/9 0 0", "shows only"),
        ("corner", "tube 0 0 0 0 0 0 0 0", "not between 0 and 1"),
        ("corner", "tube 16 1 0 0 0 0 0 0", "the share is out of range"),
        ("corner", f"tube 0 {2**1101} 0 0 0 0 0 0", "too many digits"),
        ("corner", "tube 0 1 0 0 0 0 0 0 0", "expected 8 values"),
        ("{", SAMPLE[0].replace('"version": 2', '"version": 1'), '"corner" is unknown'),
    ],
)
def test_a_flawed_line_is_refused_with_the_reason(check_resealed, keyword, line, reason):
    at = next(at for at, text in enumerate(SAMPLE) if text.startswith(keyword))
    with pytest.raises(Refused, match=reason):
        check_resealed([*SAMPLE[:at], line, *SAMPLE[at + 1 :]])


def grid_block(height, width, alpha, beta, gamma, delta):
    cells = list(product(range(height), range(width)))
    gram = [
        tuple(alpha * (p == q) + beta * (p[0] == q[0]) + gamma * (p[1] == q[1]) + delta for q in cells)
        for p in cells
    ]
    return Block(tuple(gram), (1,) * len(cells), (1,) * len(cells), len(cells))


def root_of(block, width, budget):
    return bands.all_bands(block, budget, [str(width), *map(str, range(block.size))])


@pytest.mark.parametrize("coefficients", [(0, 1, 1), (9, 0, 1), (9, 1, 0), (9, -1, 1), (9, 1, -1)])
def test_each_coefficient_must_be_positive(coefficients):
    with pytest.raises(Refused, match="not positive"):
        root_of(grid_block(2, 3, *coefficients, 1), 3, 1)


def all_paths(height, width):
    """The starts and ends of every band whose empty rows come first, and whose empty columns last."""
    rising = list(combinations_with_replacement(range(width + 1), height))
    return [
        [*starts, *ends]
        for starts, ends in product(rising, rising)
        if all(
            a <= before and (a < b or a == 0) for a, b, before in zip(starts, ends, (0, *ends), strict=False)
        )
    ]


def cells_of(path, width):
    height = len(path) // 2
    return frozenset(i * width + j for i in range(height) for j in range(path[i], path[height + i]))


def holds(node, path):
    return all(map(le, node.low, path)) and all(map(le, path, node.high))


def limits_around(paths):
    return [*map(min, zip(*paths, strict=True))], [*map(max, zip(*paths, strict=True))]


def test_branches_lose_no_band_and_an_empty_leaf_holds_none():
    block, paths, rng = grid_block(3, 3, 1, 1, 1, 1), all_paths(3, 3), random.Random(0)
    for budget in range(9):
        stack, covered = [root_of(block, 3, budget)], []
        while stack:
            node = stack.pop()
            inside = [path for path in paths if holds(node, path)]
            if any(len(cells_of(path, 3)) == 9 - budget for path in inside):
                with pytest.raises(Refused, match="not empty"):
                    node.leaf("empty", [])
            if choices := [(at, to) for at in range(6) for to in range(node.low[at], node.high[at])]:
                stack += node.children([*map(str, rng.choice(choices))])
            else:
                covered += inside
        assert sorted(covered) == sorted(paths)


@settings(max_examples=6)
@given(st.sampled_from([(2, 4), (3, 3), (4, 2)]), st.integers(1, 9), st.integers(1, 9), st.randoms())
def test_no_band_that_a_tube_leaf_drops_has_less_gain(shape, first, second, seeded):
    (height, width), rng = shape, random.Random(seeded.random())
    matrix = np.kron(first * np.eye(height, dtype=int) + 1, second * np.eye(width, dtype=int) + 1)
    [(block, _)] = split((matrix.T @ matrix).tolist(), matrix.sum(axis=0).tolist(), len(matrix))
    network, paths, workers = find_product(wc.code(matrix).gram), all_paths(*shape), set(range(block.size))
    gain = cache(lambda cells: block.size * (1 - set_error(matrix.tolist(), workers - cells)))
    for _ in range(100):
        chosen = rng.sample(paths, rng.randint(1, 3))
        cells, (low, high) = cells_of(chosen[0], width), limits_around(chosen)
        node = root_of(block, width, block.size - len(cells))._replace(low=low, high=high)
        near = network.potentials(network.cells(workers - cells_of(rng.choice(chosen), width)))
        noise, shift = rng.choice([0, 30, 300]), rng.choice([0, 0, -200, 200])
        potentials = [min(max(int(1000 * z) + shift + rng.randint(-noise, noise), 0), 1000) for z in near]
        kept = chain(*limits_around(rng.sample(paths, 2))) if rng.random() < 0.5 else []
        words = [*map(str, [rng.randrange(16), 1000, *potentials, *kept])]
        try:
            bound = node.leaf("tube", words)
        except Refused as flaw:
            assert "stiff" in str(flaw)
            continue
        left = node.rest("tube", words)
        for path in paths:
            if len(cells_of(path, width)) == len(cells) and holds(node, path):
                assert any(holds(each, path) for each in left) or Fraction(*bound) <= gain(
                    cells_of(path, width)
                )


@given(st.integers(-50, 50), st.lists(st.integers(-9, 9), min_size=6, max_size=6), st.integers(1, 99))
def test_a_lines_two_ends_pay_at_least_its_penalty(current, flows, stiffness):
    at_start, at_end = tubes._penalties(current, flows, range(1, 5), range(2, 7), stiffness)
    for a, b in product(at_start, at_end):
        if a < b:
            assert (at_start[a] + at_end[b]) * stiffness >= tubes.SHARES * (current - sum(flows[a:b])) ** 2


coefficient = st.integers(1, 9) | st.builds(pow, st.just(10), st.integers(0, 25))


@settings(max_examples=25)
@given(st.sampled_from([(2, 5), (3, 3), (4, 3)]), coefficient, coefficient, coefficient, st.data())
def test_the_searchs_tree_shows_the_least_gain_however_ill_conditioned(shape, alpha, beta, gamma, data):
    """Also where δ < 0, and where the tree aims too high and has to lower its target."""
    (height, width), size = shape, shape[0] * shape[1]
    delta = data.draw(st.sampled_from([0, 3, -((alpha + beta * width + gamma * height - 1) // size)]))
    block, budget = grid_block(*shape, alpha, beta, gamma, delta), data.draw(st.integers(0, size - 1))
    columns = Columns(block, size)
    tree = BandTree(columns, budget, find_product(columns.gram))
    tree.aim(Fraction(size))
    stack, nodes, shown = (
        [tree.root()],
        [bands.all_bands(block, budget, tree.preamble.decode().split()[1:])],
        [],
    )
    while stack:
        text, children = tree.expand(stack.pop())
        stack += reversed(children)
        for keyword, *words in map(str.split, text.decode().splitlines()):
            node = nodes.pop()
            nodes += node.children(words)[::-1] if keyword == "branch" else node.rest(keyword, words)
            shown += [] if keyword == "branch" else [node.leaf(keyword, words)]
    sets = {cells for path in all_paths(*shape) if len(cells := cells_of(path, width)) == size - budget}
    assert nodes == []
    assert min(Fraction(*gain) for gain in shown if gain) == min(
        columns.exact(sorted(each))[0] for each in sets
    )
