import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from oracle import INSTANCES, reference

from worstcase.codes import code
from worstcase.solver import curve, solve
from worstcase.solver.bands import BandEngine, engine as engine_module, from_factors, recognise
from worstcase.solver.bands.kernels.space import new_space
from worstcase.solver.engine import Subproblem
from worstcase.solver.exact.values import straggler_error

FANO, PG3 = (7, 7, 3, 1), (13, 13, 4, 1)
PRODUCTS = sorted(path.stem for path in (INSTANCES / "reference").glob("product_*.json"))

ties = st.builds(Fraction, st.integers(1, 12), st.integers(1, 12))
extreme_ties = st.builds(lambda tie, power: tie * Fraction(10) ** power, ties, st.integers(-25, 25))


@pytest.mark.parametrize("name", PRODUCTS)
def test_reference_products(name):
    factors = name.removeprefix("product_").replace("-", ",").split("_x_")
    product, expected = code("*".join(f"bibd({factor})" for factor in factors)), reference(name)
    results = curve(product)
    assert {s: results[s].error for s in expected} == expected
    assert all(straggler_error(product.gram, results[s].stragglers) == expected[s] for s in expected)


@pytest.mark.parametrize("name", ["fano_fano_shuffled", "tri_fano_shuffled"])
def test_shuffled_files(plain, name):
    gram = code(INSTANCES / f"{name}.txt").gram
    engine = recognise(gram)
    for s, error in reference(name).items():
        if 0 < s < gram.n:
            worst = plain.prove(engine, s)
            assert worst.error == error == straggler_error(gram, worst.stragglers)


def test_pg2_times_pg3_at_73_is_worst_on_two_disjoint_stars():
    result = solve("pg(2)*pg(3)", 73)
    assert (result.method, result.error) == ("bands", Fraction(709, 1729))
    cells = from_factors(FANO, PG3).product.cells(result.stragglers)
    row, column = cells.sum(axis=1).argmax(), cells.sum(axis=0).argmax()
    assert (cells[row].sum(), cells[:, column].sum(), cells[row, column]) == (12, 6, False)


def test_a_large_product_takes_few_nodes_where_few_workers_survive():
    engine, s = from_factors((31, 31, 6, 1), (57, 57, 8, 1)), 31 * 57 - 85
    outcome = engine.run(s, engine.roots(s), engine.first_incumbent(s, (), 0.0), math.inf)
    stars = engine.product.band(np.array([0] * 30 + [1]), np.array([0] + [1] * 29 + [57]))
    assert outcome.incumbent.stragglers == engine.product.stragglers(stars)
    assert outcome.nodes < 100


def test_all_of_pg3_squared_is_proved(plain):
    engine = from_factors(PG3, PG3)
    errors = [plain.prove(engine, s).error for s in range(1, 169)]
    assert errors == sorted(set(errors))
    assert errors[::7] == [plain.prove(engine, s, cold=True).error for s in range(1, 169, 7)]


@settings(max_examples=25)
@given(st.sampled_from([(1, 3), (2, 2), (2, 4), (3, 3), (4, 3)]), ties | extreme_ties, ties | extreme_ties)
def test_against_all_sets_in_rationals(plain, shape, ground, source):
    network = plain.network(*shape, ground, source)
    valued = [(network.n - cells.sum(), network.conductance(cells)) for cells in plain.sets(network)]
    engine = BandEngine(network)
    for s in range(network.n):
        worst = network.error(min(value for stragglers, value in valued if stragglers == s))
        assert plain.prove(engine, s, cold=True).error == plain.prove(engine, s).error == worst
        assert engine.ceiling(s, 0.0) >= worst


def check_against_all_bands(plain, network):
    bands, engine = plain.bands(network), BandEngine(network)
    for m in range(1, network.n):
        values = bands.conductances[bands.sizes == m]
        near = bands.cells[bands.sizes == m][values < values.min() * (1 + 1e-10)]
        least = min(map(network.conductance, near[:40]))
        assert plain.prove(engine, network.n - m, cold=True).error == network.error(least)


@settings(max_examples=15)
@given(st.sampled_from([(2, 14), (3, 10), (5, 5), (7, 4)]), ties, st.none() | ties)
def test_against_all_bands(plain, shape, ground, source):
    check_against_all_bands(plain, plain.network(*shape, ground, source or ground))


@pytest.mark.slow
@given(st.sampled_from([(3, 16), (4, 10), (6, 6), (5, 8)]), ties, st.none() | ties)
def test_against_all_bands_of_larger_grids(plain, shape, ground, source):
    check_against_all_bands(plain, plain.network(*shape, ground, source or ground))


@pytest.mark.parametrize("nudge", [Fraction(1, 10**30), Fraction(-1, 10**30)])
def test_a_near_tie_between_a_row_and_a_column_is_settled_exactly(plain, nudge):
    network = plain.network(4, 4, 2 + nudge, 2)
    cells = network.cells(plain.prove(BandEngine(network), 12, cold=True).stragglers)
    assert cells.all(axis=0 if nudge > 0 else 1).any()


def test_every_slice_leaves_a_true_interval_and_work_that_resumes_anywhere(monkeypatch):
    monkeypatch.setattr(engine_module, "_NODES_PER_CALL", 1)
    engine, worst = from_factors(FANO, PG3), Fraction(709, 1729)
    stack, incumbent, slices = engine.roots(73), engine.first_incumbent(73, (), 0.0), 0
    while stack:
        assert incumbent.error <= worst <= max(incumbent.error, *(each.bound for each in stack))
        stolen, *stack = stack
        incumbent, left, nodes = pickle.loads(pickle.dumps(engine)).run(73, [stolen], incumbent, 0.0)
        assert nodes <= 1
        stack += left
        slices += 1
    assert slices > 5
    assert incumbent.error == worst


def test_threads_share_an_engine(plain):
    engine = from_factors(PG3, FANO)
    with ThreadPoolExecutor(4) as pool:
        found = dict(enumerate(pool.map(lambda s: plain.prove(engine, s).error, range(1, 91)), start=1))
    assert found.items() <= reference("product_7-7-3-1_x_13-13-4-1").items()


def test_heuristics_find_the_stars_that_the_first_block_misses():
    engine = from_factors(FANO, PG3)
    block = engine.first_incumbent(73, (), math.inf)
    assert block.error < engine.improve(73, block, math.inf).error == Fraction(709, 1729)


@pytest.mark.parametrize("path", [(), (0, 7), (0,) * 27 + (8,), (-1,) * 28])
def test_a_foreign_subproblem_is_not_accepted(path):
    engine = from_factors(FANO, FANO)
    assert engine.accepts(5, engine.roots(5)[0].path)
    assert not engine.accepts(5, path)


@given(st.lists(st.sampled_from([0, 0, 1, 2, 3, 4, 4]), min_size=12, max_size=12), st.integers(0, 11))
def test_any_accepted_path_is_safe_to_run(plain, path, s):
    network = plain.network(3, 4, Fraction(1, 5), Fraction(1, 4))
    engine = BandEngine(network)
    start = engine.first_incumbent(s, (), 0.0)
    found, left, _ = engine.run(s, [Subproblem(tuple(path), math.inf)], start, math.inf)
    assert left == []
    assert len(found.stragglers) == s
    assert found.error == network.error(network.conductance(network.cells(found.stragglers)))


def test_the_workspace_estimate_is_close():
    engine = from_factors(PG3, (21, 21, 5, 1))
    tables = sum(getattr(part, "nbytes", 0) for part in new_space(engine.product))
    assert tables < engine.workspace_bytes(1) < 2 * tables
