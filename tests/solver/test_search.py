"""The tree on its own: started from a useless incumbent, so that local search cannot hide a wrong cut."""

import math
import os
import subprocess
import sys
from fractions import Fraction
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from matrices import matrices
from oracle import INSTANCES, reference, set_error, worst_error

import worstcase as wc
from worstcase.codes import graph_code
from worstcase.solver.engine import Incumbent
from worstcase.solver.exact import valuation
from worstcase.solver.exact.values import straggler_error, survivor_error
from worstcase.solver.search import engine as search_engine, incumbents, symmetry, workspace
from worstcase.solver.search.ceiling import Ceiling
from worstcase.solver.search.engine import SearchEngine
from worstcase.solver.search.incumbents import Appraiser
from worstcase.solver.search.scaled import scale
from worstcase.solver.sparse import definite
from worstcase.support.clock import Clock, OutOfTime

METHODS = ["search", "survivor", "straggler"]


def search(gram, s, start=Fraction(0), **options):
    engine = SearchEngine(gram, Clock(), **options)
    outcome = engine.run(s, engine.roots(s), Incumbent(start, ()), math.inf)
    assert not outcome.open
    return outcome


def enumerate_worst(gram, s):
    """Brute force through FLINT, for sizes that the plain oracle is too slow for."""
    return max(straggler_error(gram, lost) for lost in combinations(range(gram.n), s))


@settings(max_examples=150)
@given(matrices(most_workers=10), st.data())
def test_the_tree_finds_a_worst_set_however_narrowly_it_beats_the_incumbent(rows, data):
    gram = wc.code(rows).gram
    s = data.draw(st.integers(0, gram.n - 1))
    errors = sorted({straggler_error(gram, lost) for lost in combinations(range(gram.n), s)} | {0})
    for method in METHODS:
        for start in (*errors[-2:-1], errors[-1] * (1 - Fraction(1, 10**30)), 0):
            assert search(gram, s, Fraction(start), method=method).incumbent.error == errors[-1]


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=40)
@given(matrices(most_workers=9), st.randoms(use_true_random=False))
def test_slices_in_any_order_keep_true_bounds_and_reach_the_worst(method, rows, random):
    gram = wc.code(rows).gram
    s = gram.n // 2
    errors = {lost: straggler_error(gram, lost) for lost in combinations(range(gram.n), s)}
    engine = SearchEngine(gram, Clock(), method=method)
    stack, incumbent = engine.roots(s), Incumbent(Fraction(0), ())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search_engine, "ENTRIES_BETWEEN_CLOCK_CHECKS", 1)
        while stack:
            incumbent, stack, _ = engine.run(s, stack, incumbent, 0.0)
            for path, bound in stack:
                assert engine.accepts(s, path)
                inside = [
                    e
                    for lost, e in errors.items()
                    if all(d in lost if d >= 0 else ~d not in lost for d in path)
                ]
                assert max(inside, default=0) <= max(bound, incumbent.error)
            random.shuffle(stack)
    assert incumbent.error == max(errors.values())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["soft_20", "graph_24", "tri_fano_shuffled"])
def test_whole_curves_without_local_search(name, method):
    gram = wc.code(INSTANCES / f"{name}.txt").gram
    for s in range(gram.n):
        assert search(gram, s, method=method).incumbent.error == reference(name)[s]


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(3, 5))
def test_ties_at_full_rank_are_pruned_without_losing_a_set_of_lower_rank(seed, k):
    rng = np.random.default_rng(seed)
    rows = rng.integers(-3, 4, (k + 1, k)) @ (rng.integers(-1, 2, (k, 10)) * 1009 + np.eye(k, 10, dtype=int))
    gram = wc.code(rows).gram
    for s in range(3, 9 - k + 2):
        assert search(gram, s).incumbent.error == enumerate_worst(gram, s)


def test_exact_recovery_does_not_take_an_exact_solve_for_each_set(monkeypatch):
    gram = wc.code(np.vstack([np.arange(1, 15) ** power for power in range(4)]) % 1009).gram
    valued, exact = [], Appraiser.exact
    monkeypatch.setattr(Appraiser, "exact", lambda *arguments: valued.append(1) or exact(*arguments))
    assert search(gram, 8, straggler_error(gram, range(8))).incumbent.error == 0
    assert len(valued) < math.comb(14, 8) / 50


def test_a_stack_cut_short_by_memory_gives_the_same_answer(monkeypatch):
    monkeypatch.setattr(workspace, "WORKSPACE_BYTES", 0)
    assert search(wc.code(INSTANCES / "soft_30.txt").gram, 12).incumbent.error == reference("soft_30")[12]


@given(matrices(most_workers=6))
def test_the_ceiling_is_an_upper_bound(rows):
    ceiling = Ceiling(scale(wc.code(rows).gram))
    s = len(rows[0]) // 2
    assert worst_error(rows, s) <= ceiling.tuned(s, lambda: False) <= ceiling.quick(s)[0]


@given(matrices(most_workers=6), st.booleans())
def test_the_ceiling_holds_without_diagonalising_and_without_factorising(monkeypatch, rows, has_time):
    monkeypatch.setattr(definite, "LARGEST_DIAGONALISED", 0)
    monkeypatch.setattr(Clock, "affords", lambda *_: has_time)
    ceiling = Ceiling(scale(wc.code(rows).gram))
    assert all(worst_error(rows, s) <= ceiling.quick(s)[0] for s in range(len(rows[0])))


def test_the_ceiling_is_useful():
    engine = SearchEngine(wc.code(INSTANCES / "soft_40.txt").gram, Clock())
    for s in (5, 10, 20, 30):
        assert 1 <= engine.ceiling(s, math.inf) / reference("soft_40")[s] < 1.7


@given(matrices())
def test_floors_are_lower_bounds(monkeypatch, rows):
    monkeypatch.setattr(incumbents, "NEGLIGIBLE_SECONDS", -1.0)
    gram = wc.code(rows).gram
    appraiser = Appraiser(gram, scale(gram), Clock())
    for s in range(gram.n + 1):
        floor, stragglers = appraiser.last_resort(s)
        assert len(stragglers) == s
        assert floor <= set_error(rows, stragglers)


def test_slow_valuations_go_to_a_child_process_that_obeys_the_clock(monkeypatch):
    monkeypatch.setattr(valuation, "valuation_seconds", lambda *_: 10.0)
    gram = wc.code(INSTANCES / "soft_20.txt").gram
    assert valuation.value(gram, [1, 4, 7], Clock()) == survivor_error(gram, [1, 4, 7])
    with pytest.raises(OutOfTime):
        valuation.value(gram, [1, 4, 7], Clock(0.01))


def test_the_kernels_run_with_the_compiler_off():
    program = f"import worstcase as wc; print(wc.solve({str(INSTANCES / 'soft_20.txt')!r}, 3).error)"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    ran = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=True
    )
    assert Fraction(ran.stdout) == reference("soft_20")[3]


SYMMETRIC = {
    "cyclic": lambda: wc.code("cyclic(12,4)"),
    "complete graph": lambda: graph_code(nx.complete_graph(5)),
    "cube": lambda: graph_code(nx.hypercube_graph(3)),
    "three factors": lambda: wc.code([[2, 1], [1, 2]]) * wc.code([[1, 3], [3, 1]]) * wc.code("bibd(3,3,2,1)"),
    "twins": lambda: wc.code("cyclic(6,2)") * wc.code([[1, 1]]),
    "blocks": lambda: wc.code("frc(3,3,1,1)*bibd(4,4,3,2)"),
}


@cache
def symmetric_case(name):
    gram = SYMMETRIC[name]().gram
    return [enumerate_worst(gram, s) for s in range(gram.n)]


@pytest.mark.parametrize("most", [7, 4096])
@pytest.mark.parametrize("name", SYMMETRIC)
def test_orbit_pruning_loses_nothing(name, most, monkeypatch):
    monkeypatch.setattr(symmetry, "MOST_AUTOMORPHISMS", most)
    rows = np.array(SYMMETRIC[name]().rows(), object)
    gram = wc.code(np.random.default_rng(most).permutation(rows.T).T.tolist()).gram
    found = symmetry.find_symmetry(gram)
    assert len(found.automorphisms)
    assert all(symmetry.is_automorphism(gram, image) for image in found.automorphisms)
    assert [search(gram, s).incumbent.error for s in range(gram.n)] == symmetric_case(name)


def test_cyclic_30_has_its_dihedral_group_and_the_right_curve():
    gram = wc.code(INSTANCES / "cyclic_30.txt").gram
    assert len(symmetry.find_symmetry(gram).automorphisms) == 59
    assert all(search(gram, s).incumbent.error == reference("cyclic_30")[s] for s in range(30))
    assert 3 * search(gram, 10).nodes < search(gram, 10, symmetry=False).nodes


@given(matrices(), st.booleans())
def test_twins_are_the_workers_that_can_be_swapped_whatever_the_hash(monkeypatch, rows, collides):
    gram = wc.code(rows).gram
    edges = symmetry._words(gram.matrix) * np.uint64(not collides)
    classes = symmetry._twin_classes(gram, edges, np.zeros(gram.n, np.uint64))
    for i, j in combinations(range(gram.n), 2):
        swap = np.arange(gram.n)
        swap[[i, j]] = j, i
        assert symmetry.is_automorphism(gram, swap) == any(i in each and j in each for each in classes)


def test_a_false_generator_is_dropped(monkeypatch):
    monkeypatch.setattr(symmetry, "_generators", lambda *_: [np.array([1, 0, 2, 3, 4, 5, 6, 7])])
    assert len(symmetry.find_symmetry(wc.code("cyclic(8,3)").gram).automorphisms) == 0
