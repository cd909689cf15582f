"""The expansion of a regular graph in proofs. test_premises.py has the false certificates."""

from fractions import Fraction
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from oracle import INSTANCES

import worstcase as wc
from worstcase.proofs import Refused, check, expansion
from worstcase.solver.certify import plan
from worstcase.solver.sparse.graphs import Graph
from worstcase.support.clock import Clock

SAMPLE = (Path(__file__).parent / "version3" / "expansion.proof").read_text().splitlines()
GRAPH_300 = INSTANCES / "field" / "graph_300.mtx"
NAMED = [nx.complete_bipartite_graph(3, 3), nx.hypercube_graph(3), nx.cycle_graph(8), nx.cycle_graph(9)]
GRAPHS = st.sampled_from(NAMED) | st.builds(
    lambda shape, seed: nx.random_regular_graph(*shape, seed=seed),
    st.sampled_from([(3, 6), (3, 8), (4, 6), (4, 5)]),
    st.integers(0, 99),
).filter(nx.is_connected)


@settings(max_examples=15)
@given(GRAPHS, st.booleans())
def test_the_rule_against_brute_force(monkeypatch, graph, is_weighted):
    monkeypatch.setattr(plan, "_PLAIN_COLUMNS", 0)
    code = wc.codes.graph_code(graph)
    errors = Graph.of(code.columns)
    weights = np.arange(code.n) % 3 * 2 - 1 if is_weighted else 1
    (subject,) = plan.Plan(wc.code(np.array(code.rows(), int) * weights)).subjects.values()
    for s in range(code.n + 1):
        worst = max(map(errors.error, combinations(range(code.n), code.n - s)))
        assert worst <= 1 - subject.expansion(s, Clock())[1] / code.k


def test_what_the_search_proves_by_expansion_is_certified(proof):
    wc.curve(GRAPH_300, [6, 30], proof=proof)
    report = check(proof)
    assert [(claim.status, claim.upper * 100) for claim in report.claims] == [("optimal", 1), ("optimal", 6)]
    assert report.rules == ("expansion",)


def test_an_interval_is_certified_by_expansion(proof):
    assert wc.solve(GRAPH_300, 60, at_most="0.16", proof=proof).holds
    assert check(proof).claims[0].upper <= Fraction(16, 100)


def test_a_listing_that_would_not_end_is_refused_and_not_written(monkeypatch, check_resealed):
    monkeypatch.setattr(expansion, "MAX_LISTED", 3)
    with pytest.raises(Refused, match="too many dense sets"):
        check_resealed(["sparse 1" if line == "sparse" else line for line in SAMPLE])
    (subject,) = plan.Plan(wc.code(GRAPH_300)).subjects.values()
    assert subject.expansion(6, Clock()) is None


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("edges 0 0 1 2 2 3 3 4 0 4", "is a loop"),
        ("edges 0 1 1 2 2 3 3 -1 0 -1", "numbered from 0"),
        ("spectrum 1 0 1 " + "9" * 30, "too long"),
        ("sparse 1 3 6 10 15", "too many sizes"),
    ],
)
def test_a_malformed_lemma_is_refused(check_resealed, line, reason):
    with pytest.raises(Refused, match=reason):
        check_resealed([line if old.split()[0] == line.split()[0] else old for old in SAMPLE])
