from fractions import Fraction as F
from itertools import combinations, combinations_with_replacement, product
from math import isqrt

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies as st
from oracle import INSTANCES, worst_error

from worstcase import codes
from worstcase.codes import ImpossibleDesignError, UnknownDesignError, bibd, can_build_bibd, code
from worstcase.codes.bibds.catalogue import _recipes
from worstcase.codes.bibds.obstructions import _bruck_ryser_chowla, obstruction
from worstcase.errors import InputError


def assert_bibd(made, n, k, l, lam):
    matrix = made.to_numpy()
    assert matrix.shape == (k, n)
    assert np.isin(matrix, (0, 1)).all()
    assert np.array_equal(matrix.T @ matrix, (l - lam) * np.eye(n) + lam)
    assert (matrix.sum(axis=1) * k == n * l).all()


@pytest.mark.parametrize(
    "parameters",
    [
        (7, 7, 3, 1), (7, 7, 4, 2), (13, 13, 4, 1), (5, 5, 4, 3), (3, 3, 2, 1), (11, 11, 5, 2),
        (16, 16, 6, 2), (19, 19, 10, 5), (21, 21, 5, 1), (37, 37, 9, 2), (6, 10, 5, 2), (7, 14, 6, 2),
        (8, 14, 7, 3), (10, 15, 6, 2), (25, 50, 8, 1), (28, 63, 9, 1), (35, 35, 17, 8), (36, 36, 15, 6),
        (41, 82, 10, 1), (45, 45, 12, 3), (109, 109, 28, 7), (323, 323, 161, 80), (4, 8, 2, 0), (4, 3, 3, 3),
        (12, 33, 11, 3), (16, 24, 9, 3), (25, 25, 9, 3), (31, 31, 10, 3), (21, 42, 12, 3), (15, 15, 7, 3),
    ],
    ids=str,
)  # fmt: skip
def test_bibd(parameters):
    assert can_build_bibd(*parameters)
    assert_bibd(bibd(*parameters), *parameters)


@pytest.mark.parametrize("v", range(2, 42))
def test_every_recipe_gives_a_design_that_no_obstruction_denies(v):
    for size in range(1, v + 1):
        for recipe in (recipe for recipe in _recipes(v, size) if recipe.blocks <= 500):
            l = recipe.blocks * size // v
            parameters = (v, recipe.blocks, l, l * (size - 1) // (v - 1))
            assert_bibd(codes.Code(recipe.build()), *parameters)
            assert obstruction(*parameters) is None


def test_every_admissible_triple_system_is_built():
    for v, lam in product(range(3, 30), range(1, 8)):
        if lam * (v - 1) % 2 == 0 and lam * v * (v - 1) % 6 == 0:
            parameters = (v, lam * v * (v - 1) // 6, lam * (v - 1) // 2, lam)
            assert_bibd(bibd(*parameters), *parameters)


@pytest.mark.parametrize(("n", "most"), [(2, 8), (3, 8), (4, 8), (5, 6)])
def test_existence_agrees_with_trying_every_matrix(n, most):
    for k in range(1, most + 1):
        found = set()
        for r in range(1, n + 1):
            for rows in combinations_with_replacement(combinations(range(n), r), k):
                loads = {sum(i in row for row in rows) for i in range(n)}
                overlaps = {sum(i in row and j in row for row in rows) for i, j in combinations(range(n), 2)}
                if len(loads) == len(overlaps) == 1:
                    found.add((*loads, *overlaps))
        for l, lam in product(range(1, k + 2), range(k + 2)):
            assert (obstruction(n, k, l, lam) is None) == can_build_bibd(n, k, l, lam) == ((l, lam) in found)


def test_bruck_ryser_chowla_agrees_with_a_search_for_solutions():
    for n, order, lam in product((5, 7), range(1, 26), range(1, 16)):
        values = {
            order * y * y + (-1) ** (n // 2) * lam * z * z for y in range(30) for z in range(30) if y or z
        }
        solvable = any(value >= 0 and isqrt(value) ** 2 == value for value in values)
        assert (_bruck_ryser_chowla(n, order, lam) is None) == solvable


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ((7, 8, 3, 1), "divisibility"),
        ((7, 7, 3, 2), "counting pairs"),
        ((16, 8, 3, 1), "Fisher"),
        ((22, 22, 7, 2), "must be a square"),
        ((43, 43, 7, 1), "Bruck-Ryser-Chowla"),
        ((36, 42, 7, 1), "affine plane"),
        ((15, 21, 7, 2), "Hall-Connor"),
        ((15, 21, 14, 9), "complement"),
        ((111, 111, 11, 1), "order 10"),
    ],
)
def test_impossible_names_its_obstruction(parameters, reason):
    with pytest.raises(ImpossibleDesignError, match=f"impossible, because.*{reason}"):
        bibd(*parameters)


@pytest.mark.parametrize("parameters", [(157, 157, 13, 1), (51, 85, 10, 1)])
def test_an_open_case_is_not_called_impossible(parameters):
    assert not can_build_bibd(*parameters)
    with pytest.raises(UnknownDesignError, match="no construction known"):
        bibd(*parameters)


@pytest.mark.parametrize("q", [2, 3, 4, 5, 7, 8, 9, 16, 25, 27])
def test_planes(q):
    assert_bibd(codes.pg(q), q * q + q + 1, q * q + q + 1, q + 1, 1)
    assert_bibd(codes.dual_ag(q), q * q, q * q + q, q + 1, 1)


@pytest.mark.parametrize(
    ("expression", "parameters"),
    [
        ("pg(2, 3)", (15, 15, 7, 3)),
        ("PG(3, dim=3, flat=1)", (40, 130, 13, 1)),
        ("dual_ag(2, 3)", (8, 14, 7, 3)),
        ("paley(27)", (27, 27, 13, 6)),
        ("hadamard(39)", (39, 39, 19, 9)),
        ("steiner_triples(19)", (19, 57, 9, 1)),
        ("all_subsets(6, 3)", (6, 20, 10, 4)),
        ("difference_set(13, [0,1,4], [0,2,7])", (13, 26, 6, 1)),
        ("complement(fano)", (7, 7, 4, 2)),
        ("residual(paley(11))", (6, 10, 5, 2)),
        ("derived(paley(11))", (5, 10, 4, 1)),
        (" ( bibd(7, 7, l=3, lambda=1) ) ", (7, 7, 3, 1)),
        ("transpose(graph_code(complete(5)))", (5, 10, 4, 1)),
    ],
)
def test_named_designs(expression, parameters):
    assert_bibd(code(expression), *parameters)


def test_dual_design_takes_any_points():
    assert_bibd(codes.dual_design(combinations("abcd", 2)), 4, 6, 3, 1)
    with pytest.raises(InputError, match="not balanced"):
        codes.dual_design(["ab", "cd"])


def test_known_errors():
    assert worst_error(code("fano").rows(), 1) == F(1, 28)
    assert code("frc(4,6,3,2)").rows() == np.kron(np.eye(2), np.ones((3, 2))).tolist()
    assert code("cyclic(30,4)") == code(INSTANCES / "cyclic_30.txt")
    assert code("cyclic(4,[0,2])").rows()[0] == [1, 0, 1, 0]


def test_bernoulli_is_seeded_and_has_its_density():
    made = code("bernoulli(50, 4000, 1/10, seed=3)")
    assert made == codes.bernoulli(50, 4000, 0.1, 3) != codes.bernoulli(50, 4000, 0.1, 4)
    assert abs(made.density - F(1, 10)) < 0.004
    assert min(made.loads) > 300
    assert [codes.bernoulli(3, 3, p).nonzeros for p in (0, "1e-320", 1)] == [0, 0, 9]


def test_soft_takes_fractions_and_decimals():
    made = code("soft(10, 20, 4, 0.9, seed=2)")
    assert made == code("soft(10,20,4,9/10,2)")
    assert (made.soft.lam, made.soft.seed) == (F(9, 10), 2)


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("petersen", nx.petersen_graph()),
        ("complete(5)", nx.complete_graph(5)),
        ("cycle(6)", nx.cycle_graph(6)),
        ("hypercube(3)", nx.hypercube_graph(3)),
        ("complete_bipartite(2,3)", nx.complete_bipartite_graph(2, 3)),
        ("paley(13)", nx.paley_graph(13).to_undirected()),
        ("paley(9)", nx.line_graph(nx.complete_bipartite_graph(3, 3))),
        ("random_regular(6,4)", nx.octahedral_graph()),
    ],
)
def test_graph_codes(name, graph):
    assert nx.is_isomorphic(nx.from_numpy_array(code(f"expander({name})").to_numpy()), graph)
    assert np.array_equal(codes.expander(graph).to_numpy(), nx.to_numpy_array(graph))
    assert np.array_equal(codes.graph_code(graph).to_numpy(), nx.incidence_matrix(graph).toarray())


def test_loops_parallel_edges_directions_and_weights():
    graph = nx.MultiGraph([("a", "a"), ("a", "b"), ("a", "b", {"w": 0.5})])
    assert codes.expander(graph).rows() == [[1, 2], [2, 0]]
    assert codes.expander(graph, weight="w").rows() == [[1, F(3, 2)], [F(3, 2), 0]]
    assert codes.graph_code(graph).rows() == [[1, 1, 1], [0, 1, 1]]
    assert codes.expander(nx.DiGraph([(0, 1)])).rows() == [[0, 1], [0, 0]]


def test_a_file_can_be_a_factor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.csv", "b (1).csv"):
        codes.fano().save(name)
    (tmp_path / "fano").mkdir()
    assert code("a.csv*fano") == code('fano ⊗ "b (1).csv"') == code("b (1).csv") * code("fano")


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("", "empty"),
        ("fanno", "unknown construction.*Did you mean fano"),
        ("missing.csv", "No such file"),
        ("fano*missing.csv", "No such file"),
        ("__import__('os').getcwd()", "unknown construction"),
        ("pg(6)", "prime power"),
        ("pg(2.5)", "whole number"),
        ("pg([2])", "whole number"),
        ("pg(1e900)", "limit"),
        ("pg(2,1e900)", "limit"),
        ("pg(47)", "limit is 2,000"),
        ("pg", "missing a required argument"),
        ("pg(2", "expected '\\)'"),
        ("pg(q=2,q=2)", "twice"),
        ("pg(2**3)", "expected"),
        ("fano fano", "expected \\* or the end"),
        ("fano*" * 500 + "fano", "the product has 16,807 workers"),
        ("frc(2,2000,1000,1)*frc(2,2000,1000,1)", "4,000,000 pieces"),
        ("frc(2000,1000000,1000000,2000)", "non-zero"),
        ("all_subsets(2000,1000)", "limit"),
        ("frc(6,6,2,3)", "impossible"),
        ("bernoulli(3,3,2)", "probability"),
        ("paley(13)", "mod 4"),
        ("difference_set(7,[0,1,2])", "not balanced"),
        ("expander(fano)", "unknown graph"),
        ("graph_code(complete(150))", "11,175 workers"),
        ("cyclic(10001,2)", "10,000 for a sparse code"),
        ("cyclic(10000,101)", "unless the code is sparse"),
        ("bernoulli(2001,100,0.06)", "unless the code is sparse"),
        ("expander(random_regular(10000,5000))", "unless the code is sparse"),
        ("soft(2001,3000,3,1/1000)", "limit is 2,000"),
        ("expander(lps(5,5))", "different primes"),
        ("expander(lps(3,13))", "1 mod 4"),
        ("expander(lps(9,13))", "primes"),
        ("expander(lps(13,5))", "q > 2"),
        ("expander(lps(5,29))", "10,000 vertices"),
        ("expander(lps(5,1e900))", "10,000 vertices"),
        ("expander(margulis(1))", "m"),
        ("expander(margulis(101))", "10,000 vertices"),
        ("(" * 100 + "fano" + ")" * 100, "nested"),
        ("fano*" * 5000, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_expressions(expression, message):
    with pytest.raises(InputError, match=message):
        code(expression)


ARGUMENTS = st.sampled_from(
    ["0", "1", "2", "3", "7", "-1", "1/2", "1e999", "[0,1,3]", "[]", "seed=1", "fano", "cycle(4)"]
)
CALLS = st.builds(
    "{}({})".format, st.sampled_from(codes.__all__), st.lists(ARGUMENTS, max_size=4).map(",".join)
)


@given(st.lists(CALLS | st.text("fano*(),=[]1. '\0é", max_size=8), min_size=20, max_size=20))
def test_any_expression_gives_a_code_or_an_input_error(expressions):
    for expression in expressions:
        try:
            assert code(expression).n >= 1
        except InputError as error:
            assert str(error)


@pytest.mark.parametrize(("n", "s"), [(1, 0), (4, 0), (5, 1), (6, 2), (7, 3), (4, 3)])
def test_a_tandon_code_recovers_from_s_stragglers_and_no_more(n, s):
    rows = codes.code(f"tandon({n},{s},seed=3)").rows()
    assert all(bool(rows[i][j]) == ((i - j) % n <= s) for i in range(n) for j in range(n))
    assert all(rows[j][j] == 1 for j in range(n))
    assert worst_error(rows, s) == 0 < worst_error(rows, s + 1)


def test_a_tandon_code_follows_its_seed():
    assert codes.tandon(8, 2) == codes.code("tandon(8,2,seed=0)") != codes.tandon(8, 2, seed=1)


@pytest.mark.parametrize(
    ("n", "s", "cause"), [(5, 5, "less than"), (5, -1, "s"), (2000, 1000, "too long"), (400, 9, "digits")]
)
def test_an_impossible_tandon_code_is_refused(n, s, cause):
    with pytest.raises(InputError, match=cause):
        codes.tandon(n, s)
