"""Each bound that rests on the places of the non-zeros, against brute force in rationals."""

import math
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings, strategies as st
from matrices import matrices
from oracle import INSTANCES, set_error, worst_error

import worstcase as wc
from worstcase.solver.sparse import definite, expansion, witness
from worstcase.solver.sparse.expansion import Expansion
from worstcase.solver.sparse.graphs import Graph
from worstcase.solver.sparse.mixing import Mixing
from worstcase.solver.sparse.starving import Starving
from worstcase.solver.sparse.steps import Work
from worstcase.solver.sparse.structure import outnumbering_pieces

SEEDS = st.integers(0, 2**32)


@pytest.fixture(autouse=True)
def narrow_panels(monkeypatch):
    monkeypatch.setattr(definite, "PANEL", 3)


def finish(steps):
    return Work(steps).advance(lambda: False)


def others(n, workers):
    return [worker for worker in range(n) if worker not in workers]


@given(SEEDS)
def test_the_formula_for_graphs_holds_with_loops_weights_and_parallel_edges(seed):
    rng = np.random.default_rng(seed)
    rows = np.zeros((rng.integers(1, 9), 9), int)
    for worker in range(9):
        rows[rng.integers(len(rows), size=2), worker] = rng.choice([1, 1, 1, -3, 0])
    graph, order = Graph.of(wc.code(rows).columns), rng.permutation(9).tolist()
    expected = [set_error(rows.tolist(), order[m:]) for m in range(10)]
    assert graph.errors(order) == expected == [graph.error(order[:m]) for m in range(10)]


def test_unequal_entries_or_a_third_piece_make_no_graph():
    assert all(Graph.of(wc.code(rows).columns) is None for rows in ([[1], [2]], [[1], [-1]], [[1], [1], [1]]))


@given(matrices())
def test_starved_sets_have_at_least_their_floors(rows):
    code = wc.code(rows)
    starving = Starving(code.columns)
    curve = starving.curve(extra_seconds=0.03)
    for s in range(code.n + 1):
        floor, stragglers = curve.at(s)
        assert (stragglers, len(stragglers)) == (tuple(sorted(set(stragglers))), s)
        starved = sum(not any(row[j] for j in others(code.n, stragglers)) for row in rows)
        assert Fraction(starved, code.k) <= floor == starving.floor(stragglers) <= set_error(rows, stragglers)


def test_tabu_search_starves_the_most_pieces():
    code, rng = wc.code("bernoulli(16,24,0.2,seed=3)"), np.random.default_rng(0)
    starving = Starving(code.columns)
    for s in (3, 6):
        most = max(map(starving.floor, combinations(range(16), s)))
        assert starving.floor(range(s)) < most == starving._walk(s, range(s), rng, math.inf).error


@pytest.mark.parametrize("most_exact", [0, 100])
@given(matrices(most_workers=8), SEEDS)
def test_witnesses_are_lower_bounds(monkeypatch, most_exact, rows, seed):
    monkeypatch.setattr(witness, "MOST_EXACT", most_exact)
    code, rng = wc.code(rows), np.random.default_rng(seed)
    stragglers = rng.permutation(code.n)[: rng.integers(code.n + 1)].tolist()
    floor = finish(witness.error_floor(code.columns, others(code.n, stragglers)))
    assert floor == set_error(rows, stragglers) if most_exact else floor <= set_error(rows, stragglers)


def test_a_witness_is_sharp_with_dependent_survivors(monkeypatch):
    monkeypatch.setattr(witness, "MOST_EXACT", 0)
    rng = np.random.default_rng(0)
    rows = rng.integers(1, 9, (9, 10))
    rows[4:, :7] = 0  # seven workers for four pieces, and three for the other five
    assert outnumbering_pieces(wc.code(rows).columns).tolist() == [False] * 4 + [True] * 5
    floor = finish(witness.error_floor(wc.code(rows).columns, range(10)))
    assert 0 < set_error(rows.tolist(), ()) - floor < 1e-8 < floor


@given(matrices())
def test_nested_floors_are_lower_bounds(rows):
    code = wc.code(rows)
    for m, floor in enumerate(finish(definite.residual_floors(code.columns))):
        assert Fraction(floor) <= set_error(rows, range(m, code.n))


def test_a_wrong_estimate_of_an_eigenvalue_is_not_believed(monkeypatch):
    factor, nothing = scipy.sparse.csr_array(np.diag([1.0, 2, 3, 1, 2, 1, 1])), np.zeros(7)
    assert 9 < finish(definite.eigenvalue_bound(factor, nothing, 20.0)) < 9.01

    def too_low(*_):
        yield
        return 8.0

    monkeypatch.setattr(definite, "_estimate", too_low)
    assert finish(definite.eigenvalue_bound(factor, nothing, 20.0)) == 20


@given(SEEDS, st.integers(2, 30))
def test_a_dense_eigenvalue_is_bounded_closely(monkeypatch, seed, size):
    monkeypatch.setattr(definite, "LARGEST_DIAGONALISED", 0)
    matrix = np.random.default_rng(seed).standard_normal((size, size))
    matrix += matrix.T
    top = np.linalg.eigvalsh(matrix)[-1]
    assert top <= definite.top_eigenvalue(matrix) <= max(1.06 * top, 1e-6)
    assert top <= definite.row_sum_bound(matrix)


def test_a_dense_bound_rests_on_its_factorisation_and_covers_its_rounding(monkeypatch):
    def estimate(*_):
        yield
        return share

    monkeypatch.setattr(definite, "LARGEST_DIAGONALISED", 0)
    monkeypatch.setattr(definite, "_estimate", estimate)
    matrix, share = np.array([[2.0, 2], [2, -1]]), 0.5  # the eigenvalues are 3 and −2
    assert 4 <= definite.top_eigenvalue(matrix) < 4.001
    monkeypatch.setattr(np.linalg, "cholesky", lambda _: None)  # as if rounding had let it through
    monkeypatch.setattr(definite, "DENSE_SLACKS", (0.0,))
    share = 0.75 - 8 * definite.ROUNDOFF
    assert 3 <= definite.top_eigenvalue(matrix) < 3.001


def test_an_eigenvalue_bound_covers_the_rounding_of_its_proof(monkeypatch):
    def just_below(*_):
        yield
        return math.nextafter(entry * entry, math.inf)

    # Each tiny square is lost when it is added to the first, so the factorisation runs to its end.
    entry, tiny = 1.0, 2.0**-27
    monkeypatch.setattr(definite, "_estimate", just_below)
    monkeypatch.setattr(definite, "SLACKS", (0.0,))
    factor = scipy.sparse.csr_array(np.array([[entry] + [tiny] * 64]))
    bound = finish(definite.eigenvalue_bound(factor, np.zeros(1), 2.0))
    assert 1 + 64 * Fraction(tiny) ** 2 <= Fraction(bound) < 1.001


@settings(max_examples=40)
@given(matrices(most_workers=6))
def test_the_mixing_bound_is_an_upper_bound(rows):
    code = wc.code(rows)
    mixing = Mixing(code.columns)
    worst = [worst_error(rows, s) for s in range(code.n)]
    assert all(min(mixing.bound(s), mixing.at_once(s)) >= error for s, error in enumerate(worst))
    finish(mixing.refine())
    assert all(mixing.bound(s) >= error for s, error in enumerate(worst))


def test_the_mixing_bound_meets_a_design_and_allows_for_components():
    mixing = Mixing(wc.code("fano").columns)
    assert mixing.bound(2) == pytest.approx(2 / 7, abs=1e-6)
    finish(mixing.refine())
    assert 0 < mixing.bound(2) - wc.solve("fano", 2).error < 1e-3
    pair = wc.code("frc(2,2,1,1)*fano")
    mixing = Mixing(pair.columns)
    finish(mixing.refine())
    assert all(0 <= mixing.bound(r.s) - r.error < 0.11 for r in wc.curve(pair, range(14)))
    assert mixing.bound(2) - wc.solve(pair, 2).error < 0.02


REGULAR = {
    "petersen": nx.petersen_graph(),
    "cube": nx.hypercube_graph(3),
    "K33": nx.complete_bipartite_graph(3, 3),
    "K5": nx.complete_graph(5),
    "cycle": nx.cycle_graph(9),
    "matching": nx.Graph([(0, 1), (2, 3), (4, 5)]),
    "two K4": nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(4)),
    "doubled square": nx.MultiGraph([(0, 1), (1, 2), (2, 3), (3, 0)] * 2),
    "cubic": nx.random_regular_graph(3, 8, seed=1),
}


@pytest.mark.parametrize("most_listed", [0, 10_000])
@pytest.mark.parametrize("name", REGULAR)
def test_the_expansion_bound_is_an_upper_bound(monkeypatch, name, most_listed):
    monkeypatch.setattr(expansion, "MOST_LISTED", most_listed)
    code = wc.codes.graph_code(REGULAR[name])
    graph = Graph.of(code.columns)
    bound = Expansion.of(graph)
    sizes = range(code.n) if code.n < 13 else [*range(5), *range(code.n - 4, code.n)]
    worst = {s: max(map(graph.error, combinations(range(code.n), code.n - s))) for s in sizes}
    assert all(bound.bound(s) >= error for s, error in worst.items())
    finish(bound.refine())
    assert all(bound.bound(s) >= error for s, error in worst.items())
    for size, most in enumerate(bound.spanned):
        sets = map(set, combinations(range(graph.order), size))
        spanned = max(sum(vertices.issuperset(edge) for edge in graph.edges) for vertices in sets)
        assert most == spanned if most_listed else most >= spanned


def test_the_expansion_bound_is_exact_on_a_random_graph(monkeypatch):
    monkeypatch.setattr(definite, "PANEL", 64)
    bound = Expansion.of(Graph.of(wc.code(INSTANCES / "field" / "graph_300.mtx").columns))
    finish(bound.refine())
    assert [bound.bound(s) * 100 for s in (5, 6, 11, 30)] == [0, 1, 2, 6]


def test_only_regular_graphs_without_loops_get_the_expansion_bound():
    for graph in (nx.path_graph(4), nx.MultiGraph([(0, 0), (0, 1), (1, 1)])):
        assert Expansion.of(Graph.of(wc.codes.graph_code(graph).columns)) is None
