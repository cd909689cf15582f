"""Pruning by rank, on matrices with many more workers than pieces."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from matrices import matrices
from oracle import orthogonal_basis, set_error

import worstcase as wc
from worstcase.solver.engine import Incumbent
from worstcase.solver.exact.values import closure, straggler_error
from worstcase.solver.search import engine, flats
from worstcase.solver.search.incumbents import Appraiser
from worstcase.support.clock import Clock


@st.composite
def wide_matrices(draw):
    """Sparse or dense, with or without an exact decoder, and with entries that a prime may divide."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    k, n = rng.integers(2, 5), rng.integers(7, 11)
    values = [[0, 1], [0, 0, 1], [0, 1, -1, 2], [0, 1, 3, 8191]][rng.integers(4)]
    rows = rng.choice(values, (k, n))
    for pair in range(rng.integers(4)):  # two workers that suffice make a safe flat of low rank
        rows[:, 2 * pair] = 1 - rows[:, 2 * pair + 1]
    rows = rows.astype(object) * rng.integers(10**7, 10**8, n)  # too long for denominators to settle ties
    return rng.integers(-2, 3, (k + 1, k)) @ rows if rng.random() < 0.3 else rows


def rank(rows, workers):
    return len(orthogonal_basis(rows, workers))


@given(matrices(), st.data())
def test_the_closure_is_every_worker_that_adds_no_rank(rows, data):
    n = len(rows[0])
    workers = data.draw(st.lists(st.integers(0, n - 1), unique=True))
    members = [worker for worker in range(n) if rank(rows, [*workers, worker]) == rank(rows, workers)]
    found_rank, found = closure(wc.code(rows).gram, workers)
    assert (found_rank, sorted(found)) == (rank(rows, workers), members)


@pytest.mark.parametrize("primes", [flats.PRIMES, (3,)])
@settings(max_examples=50)
@given(wide_matrices())
def test_no_worse_set_is_lost(primes, rows):
    gram = wc.code(rows).gram
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flats, "PRIMES", primes)
        patch.setattr(flats, "TIES_PER_FLAT", 1)
        patch.setattr(engine, "ENTRIES_BETWEEN_CLOCK_CHECKS", 1)
        search = engine.SearchEngine(gram, Clock(), symmetry=False)
        for s in reversed(range(gram.n)):  # so that flats too bad for this s have been learned
            worst = max(straggler_error(gram, lost) for lost in combinations(range(gram.n), s))
            start = Incumbent(set_error(rows.tolist(), ()), ())
            assert search.run(s, search.roots(s), start, math.inf).incumbent.error == worst


@pytest.fixture
def valued(monkeypatch):
    calls, exact = [], Appraiser.exact
    monkeypatch.setattr(Appraiser, "exact", lambda *arguments: calls.append(1) or exact(*arguments))
    return calls


@pytest.mark.filterwarnings("ignore::worstcase.errors.FragileAnswerWarning")
def test_an_ill_conditioned_mds_code_needs_few_nodes_and_valuations(valued):
    vandermonde = [[point**power for point in range(1, 31)] for power in range(10)]
    result = wc.solve(vandermonde, 6, threads=1)
    assert result.error == 0
    assert max(result.nodes, len(valued)) < math.comb(10 + 6, 6) / 4


def test_ties_below_full_rank_are_learned(valued):
    """Two pieces differ in one worker alone, so losing it lowers the rank and not the error."""
    rows = np.random.default_rng(0).integers(1, 10**6, (12, 20))
    rows[1, 1:] = rows[0, 1:]
    assert wc.solve(rows, 5, threads=1).error == Fraction(0)
    assert len(valued) < 100
