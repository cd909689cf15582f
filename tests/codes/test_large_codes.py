import tracemalloc

import networkx as nx
import numpy as np
import pytest

from worstcase import codes
from worstcase.codes import code, entries, graphs
from worstcase.errors import InputError


@pytest.mark.parametrize(("p", "order", "bipartite"), [(5, 2184, True), (17, 1092, False)])
def test_lps_graphs_are_ramanujan(p, order, bipartite):
    from scipy.sparse.linalg import eigsh

    made = codes.expander(graphs.lps(p, 13))
    assert (made.n, set(made.loads), made.is_binary) == (order, {p + 1}, True)
    assert nx.is_bipartite(nx.from_scipy_sparse_array(made.to_scipy())) == bipartite
    second, first = np.sort(eigsh(made.to_scipy(), 2, which="LA", v0=np.arange(order) + 1.0)[0])
    assert first == pytest.approx(p + 1)
    assert second <= 2 * p**0.5
    assert p != 5 or second == pytest.approx(4.2497, abs=1e-4)


@pytest.mark.parametrize("m", [2, 3, 6])
def test_margulis_graphs_are_those_of_networkx(m):
    graph = nx.margulis_gabber_galil_graph(m)
    adjacency = nx.to_numpy_array(graph, nodelist=sorted(graph))
    assert code(f"expander(margulis({m}))") == code(adjacency)
    assert code(f"graph_code(margulis({m}))").n == graph.number_of_edges()


@pytest.mark.parametrize("seed", range(10))
def test_overlaps_are_counted_without_the_whole_table(seed, monkeypatch):
    monkeypatch.setattr(entries, "_COLUMNS_AT_ONCE", 3)
    made = codes.bernoulli(7, 12, (seed + 0.5) / 10, seed)
    assert made.entries.overlap_range() == made.overlap_range()


@pytest.mark.parametrize("source", ["cyclic(10000,8)", "frc(10000,10000,5,5)", "expander(hypercube(13))"])
def test_a_large_code_is_never_made_dense(source, tmp_path):
    code("cyclic(2001,2)").table()  # imports
    tracemalloc.start()
    try:
        made = code(source)
        assert "overlap     0 to" in made.table().text()
        made.save(tmp_path / "code.npz")
        assert code(tmp_path / "code.npz") == made
        for name in ("gram", "overlaps"):
            with pytest.raises(InputError, match="limit is 2,000 workers"):
                getattr(made, name)
        assert tracemalloc.get_traced_memory()[1] < made.n**2 / 2
    finally:
        tracemalloc.stop()
