"""Each theorem and bound of docs/theory/products.md by itself, against enumeration."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from worstcase.proofs.tubes import SHARES, can_cut, least_outside
from worstcase.solver.bands import from_factors
from worstcase.solver.bands.estimates import uniform_floors, worst_block
from worstcase.solver.bands.kernels.costs import price_lines, price_potentials, price_uniform
from worstcase.solver.bands.kernels.search import trim
from worstcase.solver.bands.kernels.space import new_space
from worstcase.solver.bands.kernels.tubes import END, HIGH, LOW, START, narrow

ties = st.builds(Fraction, st.integers(1, 12), st.integers(1, 12))
extreme_ties = st.builds(lambda tie, power: tie * Fraction(10) ** power, ties, st.integers(-25, 25))


def inside(tube, paths):
    return ((tube[:, LOW] <= paths) & (paths <= tube[:, HIGH])).all(axis=(1, 2))


def tube_around(paths):
    return np.stack([paths.min(axis=0), paths.max(axis=0)], axis=1).astype(np.int64)


def consistent(bands):
    """The bands that are the m smallest drops of their own potentials, with rows and columns in order."""
    drops = bands.y[:, None, :] - bands.x[:, :, None]
    threshold = (abs(drops) * bands.cells).max(axis=(1, 2), keepdims=True) + 1e-12
    paths = np.stack([(drops < -threshold).sum(axis=2), (drops <= threshold).sum(axis=2)], axis=1)
    ordered = (np.diff(bands.x) > -1e-12).all(axis=1) & (np.diff(bands.y) > -1e-12).all(axis=1)
    return ordered & (paths == bands.paths).all(axis=(1, 2)) & (bands.sizes > 0)


@settings(max_examples=8)
@given(st.sampled_from([(2, 5), (3, 4)]), ties, ties)
def test_every_worst_set_is_a_consistent_band(plain, shape, ground, source):
    network = plain.network(*shape, ground, source)
    bands = plain.bands(network)
    allowed = {signature(cells) for cells in bands.cells[consistent(bands)]}
    valued = [(cells.sum(), network.conductance(cells), cells) for cells in plain.sets(network)]
    for m in range(1, network.n):
        least = min(value for size, value, _ in valued if size == m)
        assert {signature(cells) for size, value, cells in valued if (size, value) == (m, least)} <= allowed


def signature(cells):
    """Each row's neighbours' degrees, which does not depend on the order of rows or columns."""
    return tuple(sorted(tuple(sorted(cells.sum(axis=0)[row])) for row in cells))


@pytest.mark.parametrize(("ground", "source"), [(0.05, 0.1), (0.3, 0.3), (1, 0.4), (0.25, 1.5), (1, 1)])
def test_narrowing_keeps_every_consistent_band(plain, ground, source):
    network = plain.network(5, 6, ground, source)
    bands, space = plain.bands(network), new_space(network)
    kept = np.flatnonzero(consistent(bands))
    assert bands.paths[kept, 0].any(), "the corner rule needs a band with a cut corner"
    random = np.random.default_rng(0)
    for band, others in product(kept, (0, 1, 3)):
        tube = tube_around(bands.paths[[band, *random.integers(len(bands.paths), size=others)]])
        limit = bands.conductances[band] * (1 + 1e-12)
        ends = [range(low, high + 1) for low, high in tube[END].T.tolist()]
        for row in np.flatnonzero(bands.paths[band, START]).tolist():
            cut = int(bands.paths[band, START, row])
            assert can_cut(plain.integral(network), ends, row, cut, Fraction(limit))
        assert narrow(tube, limit, space)
        assert inside(tube, bands.paths[[band]])


def test_the_mirror_rule_keeps_a_band_or_its_transpose(plain):
    network = plain.network(5, 5, Fraction(1, 3), Fraction(1, 3))
    bands, space = plain.bands(network), new_space(network)
    kept = np.flatnonzero(consistent(bands))
    left = [k for k in kept if narrow(tube_around(bands.paths[[k]]), 25.0, space)]
    shapes = {bands.cells[k].tobytes() for k in left}
    assert len(left) < len(kept)
    for cells in bands.cells[kept]:
        assert cells.tobytes() in shapes or cells[::-1, ::-1].T.tobytes() in shapes


def random_tubes(bands, random, count):
    """Tubes without gaps, each with a size m > 0 and its bands of that size."""
    starts, ends = bands.paths[:, 0], bands.paths[:, 1]
    gapless = (starts[:, 0] == 0) & (starts[:, 1:] <= ends[:, :-1]).all(axis=1)
    gapless &= ((starts < ends) | (ends == 0)).all(axis=1) & (bands.sizes > 0)
    for _ in range(count):
        chosen = random.choice(np.flatnonzero(gapless), size=random.integers(1, 5))
        tube, m = tube_around(bands.paths[chosen]), int(bands.sizes[chosen[0]])
        yield tube, m, np.flatnonzero(inside(tube, bands.paths) & gapless & (bands.sizes == m))


def priced_tubes(network, bands, seed, count):
    """The bands of random tubes, and the bounds of their steps, after each of the two bounds."""
    random, space = np.random.default_rng(seed), new_space(network)
    for tube, m, members in random_tubes(bands, random, count):
        trim(tube, m, price_uniform(tube, random.random(), space), math.inf, space)
        yield members, space.through
        trim(tube, m, price_potentials(tube, space), math.inf, space)
        yield members, space.through


@settings(max_examples=10)
@given(ties, ties, st.integers(0, 999))
def test_on_any_potentials_the_bound_is_just_below_the_checkers(plain, ground, source, seed):
    network, random = plain.network(4, 5, ground, source), np.random.default_rng(seed)
    space, nowhere = new_space(network), [range(0)] * 4
    for tube, m, _ in random_tubes(plain.bands(network), random, 20):
        price_potentials(tube, space)
        potentials = random.integers(2**40, size=9)
        space.potentials[:] = potentials / 2**40
        floor = trim(tube, m, price_lines(tube, space), math.inf, space)
        places = [[range(low, high + 1) for low, high in path.T.tolist()] for path in tube]
        given = int(space.share[0] * SHARES), 2**40, potentials.tolist()
        assert (
            floor
            <= least_outside(plain.integral(network), places, (nowhere, nowhere), m, *given)
            < floor + 1e-6
        )


def bounds_along(through, paths):
    """The best bound that any step of each band carries."""
    return through[np.arange(2)[:, None], np.arange(paths.shape[2]), paths].max(axis=(1, 2))


@settings(max_examples=25)
@given(st.sampled_from([(2, 9), (4, 6), (5, 5)]), ties, ties, st.integers(0, 999))
def test_no_band_falls_below_the_bound_of_its_steps(plain, shape, ground, source, seed):
    network = plain.network(*shape, ground, source)
    bands = plain.bands(network)
    for members, through in priced_tubes(network, bands, seed, 30):
        assert (bounds_along(through, bands.paths[members]) <= bands.conductances[members]).all()


def test_a_step_that_no_two_paths_around_m_cells_take_has_no_bound_and_any_other_has(plain):
    network = plain.network(3, 4, 1, 2)
    paths, space = plain.bands(network).paths, new_space(network)
    rising = np.unique(paths[:, START], axis=0)
    pairs = np.array(list(product(rising, rising)))
    for m, chosen in product(range(1, 13), ([[0, 0, 0], [0, 0, 0]], [[0, 1, 2], [1, 2, 3]])):
        tube = tube_around(np.array([chosen, [[0, 2, 3], [3, 4, 4]]]))
        taken = pairs[inside(tube, pairs) & (np.diff(pairs.sum(axis=2))[:, 0] == m)]
        trim(tube, m, price_uniform(tube, 0.1, space), math.inf, space)
        for path, row in product((START, END), range(3)):
            places = range(tube[path, LOW, row], tube[path, HIGH, row] + 1)
            assert {j for j in places if space.through[path, row, j] < math.inf} == set(taken[:, path, row])


@given(extreme_ties, extreme_ties, st.integers(0, 999))
def test_the_margin_holds_exactly_however_ill_conditioned(plain, ground, source, seed):
    network = plain.network(3, 4, ground, source)
    bands = plain.bands(plain.network(3, 4, 1, 1))
    for members, through in priced_tubes(network, bands, seed, 8):
        for band, bound in zip(members, bounds_along(through, bands.paths[members]).tolist(), strict=True):
            assert bound <= network.conductance(bands.cells[band])


@settings(max_examples=25)
@given(st.sampled_from([(1, 4), (2, 4), (3, 3), (4, 3)]), ties, ties)
def test_the_uniform_floor_is_the_least_over_all_sets(plain, shape, ground, source):
    network = plain.network(*shape, ground, source)
    crowding = [0] * (network.n + 1)
    for cells in plain.sets(network):
        rows, columns = (int((cells.sum(axis=axis) ** 2).sum()) for axis in (1, 0))
        crowding[cells.sum()] = max(crowding[cells.sum()], rows / ground + columns / source)
    assert uniform_floors(network)[1:] == [m * m / (m + crowding[m]) for m in range(1, network.n + 1)]


@given(st.integers(1, 9), st.integers(1, 9), ties | extreme_ties, ties | extreme_ties, st.data())
def test_a_block_has_the_conductance_that_it_claims(plain, n1, n2, ground, source, data):
    network, m = plain.network(n1, n2, ground, source), data.draw(st.integers(1, n1 * n2))
    conductance, cells = worst_block(network, m)
    assert cells.sum() == m
    assert uniform_floors(network)[m] <= conductance == network.conductance(cells)


@pytest.mark.parametrize(
    ("first", "second", "paper_bounds"),
    [
        ((21, 21, 5, 1), (31, 31, 6, 1), True),
        ((13, 13, 4, 1), (7, 7, 3, 1), False),
        ((5, 40, 7, Fraction(10**30 + 7, 10**30)), (4, 40, 9, Fraction(2**70 + 1, 2**69)), True),
    ],
)
def test_the_interval_before_any_search_is_within_the_papers(first, second, paper_bounds):
    (n1, k1, l1, lam1), (n2, k2, l2, lam2) = first, second
    engine = from_factors(first, second, paper_bounds=paper_bounds)
    d = (l1 - lam1) * (l2 - lam2) + n2 * (l1 - lam1) * lam2 + n1 * lam1 * (l2 - lam2)
    c1, c2 = (
        [l * l * m / Fraction(l + lam * (m - 1)) for m in range(n + 1)] for n, _, l, lam in (first, second)
    )
    theorem6 = Fraction(0)
    for s in range(1, n1 * n2):
        m = n1 * n2 - s
        theorem5 = 1 - Fraction((l1 * l2) ** 2 * m) / (k1 * k2 * (d + lam1 * lam2 * m))
        rectangles = [c1[m1] * c2[m // m1] for m1 in range(1, n1 + 1) if m % m1 == 0 and m // m1 <= n2]
        theorem6 = max([theorem6] + [1 - explained / (k1 * k2) for explained in rectangles])
        assert theorem6 <= engine.first_incumbent(s, (), 0.0).error <= engine.ceiling(s, 0.0) <= theorem5
