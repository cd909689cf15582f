"""A file gives the right matrix or a message, and obeying the message gives the right matrix."""

import datetime
import io
import random
import re
import sys
import zipfile
from fractions import Fraction as F
from itertools import combinations
from math import comb
from pathlib import Path

import file_forms as forms
import networkx as nx
import numpy as np
import oracle
import pytest
import scipy.sparse
import xlwt
from file_forms import attempt, leads_to, lines, ods, saved, xls, xlsx, zipped
from hypothesis import given, settings, strategies as st

from worstcase.codes import code, expander, graph_code
from worstcase.errors import InputError

FILES = Path(__file__).parent / "files"
BLOCKS, ADJACENCY = {"format": "blocks"}, {"graph": "adjacency"}
G = [[1, 0, 1], [0, 1, 1]]
FANO = [[1, 2, 4], [2, 3, 5], [3, 4, 6], [4, 5, 7], [1, 5, 6], [2, 6, 7], [1, 3, 7]]


def random_code(seed, weights):
    """Six to twelve workers of load 3 or 4, no two alike, who between them hold all of 7 to 12 pieces."""
    draw = random.Random(seed)
    while True:
        k, n, load = draw.randint(7, 12), draw.randint(6, 12), draw.randint(3, 4)
        held = draw.sample(list(combinations(range(k), load)), n)
        rows = [[draw.choice(weights) if i in block else 0 for block in held] for i in range(k)]
        if all(map(any, rows)):
            return rows


def exact(rows):
    return [[F(x) for x in row] for row in rows]


@pytest.mark.filterwarnings("ignore:.*as was read")
@pytest.mark.parametrize(
    ("name", "options", "n", "k", "s", "error"),
    [
        *(
            (name, BLOCKS, 6, 7, 2, "1/7")
            for name in ("blocks_pandas_header.csv", "r_row_names.txt", "assignment_dict.json")
        ),
        *((name, ADJACENCY, 7, 7, 2, "1/7") for name in ("edge_list.edgelist", "graph_markup.graphml")),
        *(
            (name, {}, 6, 7, 1, "4/49")
            for name in ("long_table.csv", "scipy_print.txt", "compact_blocks.txt", "bit_rows_as_numbers.txt")
        ),
        *(
            (name, {}, 6, 7, 2, "1/7")
            for name in (
                *("numbered_blocks.csv", "triplets.csv", "octave_other_variable.txt", "bits_with_size.txt"),
                *("octave_text.txt", "alist.alist", "r_wrapped_names.txt", "r_dput.txt", "dots_for_zero.txt"),
                *("design_constructor.txt", "matrix_constructor.txt", "plain_csr.npz", "extrep.xml"),
                *("complex.npy", "sheet.ods", "text_column_last.csv"),
            )
        ),
        ("blocks_size_line.txt", BLOCKS, 6, 7, 3, "8/35"),
        ("second_index.csv", {}, 6, 7, 3, "8/35"),
        ("bit_rows_as_numbers_grouped.txt", {}, 7, 8, 1, "0"),
        ("pandas_unsorted_labels.csv", {}, 6, 6, 2, "1/6"),
        ("julia_rationals.txt", {}, 6, 7, 2, "13202/48499"),
        ("symbols.txt", {}, 6, 7, 2, "6/7"),
        ("matlab73.mat", {}, 7, 8, 2, "1/13"),
    ],
)
def test_sample_files_have_the_right_worst_case(name, options, n, k, s, error):
    read = code(FILES / name, **options)
    assert (read.n, read.k) == (n, k)
    assert oracle.worst_error(read.rows(), s) == F(error)


@pytest.mark.parametrize(
    ("name", "message"),
    [("dates.xlsx", "is a date"), ("truly_complex.mat", "complex"), ("backticks.g6", "2 graphs")],
)
def test_sample_files_that_are_refused(name, message):
    with pytest.raises(InputError, match=message):
        code(FILES / name)


CODES = st.tuples(st.integers(0, 10**6), st.sampled_from([[1], [1, 2, 3], [1, -1, 0.5, 0.25, 2]]))


@settings(max_examples=8)
@given(CODES)
def test_a_form_that_shows_what_it_is_reads_in_silence(drawn):
    for shown, rows in ((forms.SHOWN, random_code(*drawn)), (forms.SHOWN_BINARY, random_code(drawn[0], [1]))):
        for name, write in shown.items():
            if name != "CSR parts" or len(rows) != len(rows[0]):
                assert attempt(write(rows)) == (exact(rows), []), name


@settings(max_examples=15)
@given(CODES)
def test_any_other_form_is_right_or_its_messages_lead_there(drawn):
    for doubtful, rows in (
        (forms.DOUBTFUL, random_code(*drawn)),
        (forms.DOUBTFUL_BINARY, random_code(drawn[0], [1])),
    ):
        for name, write in doubtful.items():
            assert leads_to(exact(rows), write(rows)), name


VANDERMONDE = [[x**j for j in range(4)] for x in range(1, 7)]
MATRICES = {
    "Vandermonde": VANDERMONDE,
    "Vandermonde, transposed": forms.columns(VANDERMONDE),
    "a line": [[1, x] for x in range(6)],
    "Pascal": [[comb(i, j) for j in range(5)] for i in range(5)],
    "systematic MDS": [[int(i == j) for j in range(5)] + [1, i + 1] for i in range(5)],
    "powers of ten": [[1, 10, 100, 0], [0, 1, 10, 100], [100, 0, 1, 10], [10, 100, 0, 1]],
    "two workers": [[1, 0], [2, 2], [0, 1], [1, 1], [2, 0], [1, 0]],
    "three workers": [[1, 0, 2], [2, 2, 0], [0, 1, 1], [1, 1, 3], [3, 0, 0], [1, 0, 1]],
    "Tandon": [[0.5, 1, 0], [0, 1, -1], [0.5, 0, 1]],
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_true_matrix_raises_no_doubt(name):
    rows = MATRICES[name]
    for content in (lines(rows), str(rows), saved(np.savetxt, rows), forms.SHOWN["pandas"](rows)):
        assert attempt(content) == (exact(rows), [])


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize(
    "blocks",
    [
        list(combinations(range(5), 3)),
        [[(i + j) % 7 for j in range(3)] for i in range(7)],
        [[i, i + 1, i + 2] for i in range(6)],
        [[0, 1, 2], [0, 1, 2], [3, 4, 5], [3, 4, 5]],
        [[6, 0, 2], *([(i + j) % 7 for j in (0, 1, 3)] for i in range(6))],
    ],
    ids=["all triples", "cyclic", "sliding", "repetition", "Fano"],
)
def test_a_true_first_block_is_not_taken_for_a_header(blocks, base):
    text = lines([point + base for point in block] for block in blocks)
    assert attempt(text, **BLOCKS) == (code(blocks, format="blocks").rows(), [])


@pytest.mark.parametrize(
    "content",
    [
        "matrix(GF(2), 2, 3, [1,0,1, 0,1,1])",
        "MatrixSpace(QQ,2,3)([1,0,1,0,1,1])",
        "matrix(ZZ, 2, 3, {(0,0):1, (0,2):1, (1,1):1, (1,2):1})",
        "IncidenceStructure(matrix([[1,0,1],[0,1,1]]))",
        "IncidenceStructure(range(1, 3), [[1], [2], [1,2]])",
        "KMatrixSpace(Rationals(),2,3)![1,0,1,0,1,1];",
        "D := Design<1, 2 | {@ {1}, {2}, {1,2} @}>;",
        "Matrix(2, 3, [[1,0,1],[0,1,1]], datatype = anything, shape = []):",
        "<<1,0>|<0,1>|<1,1>>",
        "Parameter containing:\ntensor([[True, False, True],\n [False, True, True]], grad_fn=<MulBackward0>)",
        "matrix(c(1,0,1,0,1,1), 2, 3, T)",
        'structure(c(1L, 0L, 0L, 1L, 1L, 1L), .Dim = 2:3, .Dimnames = list(NULL, c("a", "b", "c")))',
        'structure(list(a = c(1, 0), b = 0:1, c = c(1, 1)), class = "data.frame", row.names = c(NA, \n-2L))',
        "$w1\n[1] 1\n\n$w2\n[1] 2\n\n$w3\n[1] 1 2\n",
        '2 x 3 sparse Matrix of class "ngCMatrix"\n\n[1,] | . |\n[2,] . | |',
        "2×3 SparseMatrixCSC{Int64, Int64} with 4 stored entries:\n 1  ⋅  1\n ⋅  1  1",
        "Rational{Int64}[1//1 0 1; 0 1 1]",
        "[1  0  1]\n[       ]\n[0  1  1]",
        "T F T\nF T T",
        "G =\n 1 + 0i  0 + 0i  1 - 0i\n 0 + 0i  1 + 0i  1 + 0i",
        "G =\n\nCompressed Column Sparse (rows = 2, cols = 3, nnz = 4 [67%])\n\n"
        "  (1, 1) -> 1\n  (2, 2) -> 1\n  (1, 3) -> 1\n  (2, 3) -> 1\n",
        "# name: G\n# type: complex matrix\n# rows: 2\n# columns: 3\n (1,0) (0,0) (1,-0)\n (0,0) (1,0) (1,0)",
        "defaultdict(<class 'set'>, {10: {0, 1}, 9: {1}, 8: {0}})",
        '{"a": [1, 0], "b": [0, 1], "c": [1, 1]}',
        '{"w0": {"0": 1, "1": 0}, "w1": {"0": 0, "1": 1}, "w2": {"0": 1, "1": 1}}',
        '[{"a": 1, "b": 0, "c": 1}, {"a": 0, "b": 1, "c": 1}]',
        '{"row": [0, 1, 0, 1], "col": [0, 1, 2, 2], "data": [1, 1, 1, 1], "shape": [2, 3]}',
        'worker,pieces\n0,[0]\n1,[1]\n2,"[0, 1]"\n',
        "worker,pieces\n0,0\n1,1\n2,0 1\n",
        "worker  0  1  2\npiece\n0  1  0  1\n1  0  1  1\n",
        "piece,server,client,spare\n0,1,0,1\n1,0,1,1\n",
        "a,id,b,c\n1,7,0,1\n0,9,1,1\n",
        "% name: G\n% type: matrix\ngraph [K3]\n1 0 1\n0 1 1",
        "Unnamed: 0,a,b,c\n0,1,0,1\n1,0,1,1\n",
        xlsx([["Made on", datetime.date(2020, 1, 2)], ["", "a", "b", "c"], ["p", *G[0]], ["q", *G[1]]]),
    ],
    ids=lambda content: ascii(content[:30]) if isinstance(content, str) else "xlsx",  # a zip holds the time
)
def test_more_notations(content):
    assert attempt(content) == (G, [])


def test_a_row_of_minus_signs_is_no_rule():
    assert attempt("---\n+-+\n--+") == ([[-1, -1, -1], [1, -1, 1], [-1, -1, 1]], [])


def test_octave_passes_over_no_matrix():
    diagonal = "# name: D\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n0.5\n"
    permutation = "# name: P\n# type: permutation matrix\n# size: 3\n# orient: c\n2\n3\n1\n"
    assert "2 matrices" in attempt(diagonal + permutation)[1][0]
    assert attempt(diagonal + permutation, select="D") == ([[1, 0], [0, F(1, 2)]], [])
    assert attempt(diagonal + permutation, select="P") == ([[0, 0, 1], [1, 0, 0], [0, 1, 0]], [])


def test_mappings_and_triplets_in_memory():
    assert code({"a": {0}, "b": [1], "c": (0, 1)}).rows() == G
    assert code([(0, 0, 1), (1, 1, 1), (0, 2, 1), (1, 2, 1)], format="triplets").rows() == G
    assert code(np.array(G, complex)).rows() == code([[1 + 0j, 0, 1], [0, 1, 1]]).rows() == G
    with pytest.raises(InputError, match="list of its pieces"):
        code({0: {1: 0.5}})


SQUARE = [[1, 1, 0], [0, 1, 1], [0, 0, 1]]
COUNTED = [[1, 0, 1, 1, 0], [2, 1, 0, 0, 1], [3, 0, 0, 1, 0], [4, 1, 1, 0, 0]]
SUMMED = [[1, 0, 1, 2], [0, 1, 0, 1], [1, 1, 1, 3], [0, 1, 1, 2]]


@pytest.mark.parametrize(
    ("content", "options", "readings"),
    [
        (",5,2\n9,0.5,1\n3,1,0", {}, [[[F(1, 2), 1], [1, 0]]]),
        ("1,250.5 0\n0 1", {}, [[[F(2501, 2), 0], [0, 1]]]),
        ("1.250,5;0\n0;1", {}, [[[F(2501, 2), 0], [0, 1]]]),
        ("a,b,c,total\n1,0,1,2\n0,1,1,2\n", {}, [G]),
        ("worker,piece,weight,delay\n0,0,1,.5\n1,1,1,.2\n2,0,1,.1\n2,1,1,.1\n", {}, [G]),
        ("w0,0\nw1,1\nw2,0\nw2,1\n", {}, [G]),
        ("0,w0\n1,w1\n0,w2\n1,w2\n", {}, [G]),
        ("0,0 1\n1,1 2\n2,0 2\n", {}, [[[1, 0, 1], [1, 1, 0], [0, 1, 1]], [[0, 1], [F(11, 10), 2], [2, 2]]]),
        ("ann bob\nann cy\nbob cy", {}, [[[1, 1, 0], [1, 0, 1], [0, 1, 1]]]),
        ("0 inf\n1 inf\n0 1", BLOCKS, [[[1, 0, 1], [0, 1, 1], [1, 1, 0]]]),
        ("1 2 3\n1 3 0\n1 2 4\n", BLOCKS, [code([[1, 2, 3], [1, 3], [1, 2, 4]], format="blocks").rows()]),
        (
            "124 235 346 457 156 267 137",
            {},
            [code(FANO, format="blocks").rows(), [[124, 235, 346, 457, 156, 267, 137]]],
        ),
        ("0 1 3", {}, [[[0, 1, 3]]]),
        (lines(forms.numbered(FANO, 101)), {}, [code(FANO, format="blocks").rows()]),
        (lines([range(1, 8), *FANO]), BLOCKS, [code(FANO, format="blocks").rows()]),
        ("[1100, 110, 11, 1001]", {}, [[[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 1]]]),
        ("0120\n0012\n2001", {}, [[[0, 1, 2, 0], [0, 0, 1, 2], [2, 0, 0, 1]], [[120], [12], [2001]]]),
        (lines(forms.numbered(COUNTED, 1, "p{}")), {}, [COUNTED, [row[1:] for row in COUNTED]]),
        (lines(SUMMED), {}, [SUMMED, [row[:3] for row in SUMMED]]),
        (
            "4 2\n1 0\n0 1\n1 1\n1 0\n",
            {},
            [[[1, 0], [0, 1], [1, 1], [1, 0]], [[4, 2], [1, 0], [0, 1], [1, 1], [1, 0]]],
        ),
        (forms.SHOWN["CSR parts"](SQUARE), {}, [SQUARE]),
    ],
    ids=lambda value: ascii(value[:20]) if isinstance(value, str | bytes) else "",
)
def test_the_flags_of_a_message_give_each_reading(content, options, readings):
    assert attempt(content, **options)[1]
    for rows in readings:
        assert leads_to(rows, content, **options)


def test_indices_with_two_bases():
    text = "worker,piece\n1,0\n2,1\n3,0\n3,1\n"
    rows, (message,) = attempt(text)
    assert (rows, "--base 0" in message) == (G, True)
    assert attempt(text, base=0)[0] == [[0, *row] for row in G]


def test_parts_of_a_sparse_matrix_by_columns():
    for rows, transpose in ((G, False), (SQUARE, True)):
        parts = scipy.sparse.csc_array(np.array(rows))
        content = saved(
            np.savez, data=parts.data, indices=parts.indices, indptr=parts.indptr, shape=parts.shape
        )
        assert attempt(content, transpose=transpose) == (forms.columns(rows) if transpose else rows, [])


@pytest.mark.parametrize("text", ["0 1 3", "{1, 2, 4}", "0\n1\n3", "[0, 1, 3] mod 7"])
def test_a_difference_set_is_pointed_to_its_expression(text):
    rows, (message,) = attempt(text)
    assert rows is None
    assert code(re.search(r"'(difference_set.*?)'", message)[1]).loads == (3,) * 7


def test_skip_columns_on_the_command_line(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text(lines(SUMMED))
    assert "--skip-columns 4" in cli("info", path).err
    assert cli("info", path, "--skip-columns", "4", "--json").json["n"] == 3
    assert [cli("info", path, "--skip-columns", bad).status for bad in ("0", "5", "x")] == [2, 2, 2]


GRAPH_WRITERS = {
    "edge list": nx.write_edgelist,
    "bare edges": lambda graph, stream: nx.write_edgelist(graph, stream, data=False),
    "GML": nx.write_gml,
    "GraphML": nx.write_graphml,
    "array": lambda graph, stream: np.save(stream, np.array(graph.edges)),
    "named columns": lambda graph, stream: stream.write(lines([("source", "target"), *graph.edges]).encode()),
    "named vertices": lambda graph, stream: stream.write(
        lines((f"v{a}", f"v{b}") for a, b in graph.edges).encode()
    ),
    "DIMACS": lambda graph, stream: stream.write(
        lines(
            [("p edge", len(graph), graph.size()), *(("e", a + 1, b + 1) for a, b in graph.edges)], " "
        ).encode()
    ),
    "both directions": lambda graph, stream: stream.write(lines(graph.to_directed().edges).encode()),
}


@pytest.mark.parametrize("form", GRAPH_WRITERS)
def test_graph_formats(form):
    graph = nx.petersen_graph()
    content = saved(lambda stream: GRAPH_WRITERS[form](graph, stream))
    assert attempt(content, **ADJACENCY) == (expander(graph).rows(), [])
    assert attempt(content, graph="incidence") == (graph_code(graph).rows(), [])
    assert leads_to(expander(graph).rows(), content)


@pytest.mark.parametrize(
    "write", [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_gml, nx.write_graphml]
)
def test_weights_of_edges_are_used_or_mentioned(write):
    graph = nx.Graph([(0, 1, {"weight": 0.1}), (1, 2, {"weight": 2})])
    content = saved(lambda stream: write(graph, stream))
    assert attempt(content, **ADJACENCY) == (expander(graph, weight="weight").rows(), [])
    assert "weights" in attempt(content, graph="incidence")[1][0]


def test_neighbours_are_not_taken_for_edges():
    graph = nx.petersen_graph()
    content = lines(graph[vertex] for vertex in graph)
    assert attempt(content, **ADJACENCY)[0] is None
    assert leads_to(expander(graph).rows(), content, **ADJACENCY)


def test_a_graph_that_begins_with_backticks_is_no_fence():
    first = (FILES / "backticks.g6").read_text().split()[0]
    expected = expander(nx.from_graph6_bytes(first.encode())).rows()
    assert attempt(f"```text\n{first}\n```\n", **ADJACENCY) == (expected, [])


def rewritten(content, old, new):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return zipped({name: re.sub(old, new, archive.read(name)) for name in archive.namelist()})


def with_formulas(*results):
    """As a program writes them that cannot calculate: it stores what it is told, or else 0."""
    content = xlsx([[1, f"=A1*{i}"] for i in range(len(results))])
    stored = iter(results)
    return rewritten(content, rb"</f><v ?/>|</f><v></v>", lambda _: b"</f><v>%d</v>" % next(stored))


DATE = datetime.date(2020, 1, 3)
DATED = xlwt.easyxf(num_format_str="D-MMM")


@pytest.mark.parametrize(
    ("content", "rows", "message"),
    [
        (xlsx([[DATE, 1, 0], [DATE, 0, 1]]), None, "is a date"),
        (xls([[], *G], lambda sheet: [sheet.write(0, j, DATE, DATED) for j in range(3)]), None, "is a date"),
        ("Jan-03,1,0\nJan-03,0,1", None, "is a date"),
        (xlsx([[*row, "#DIV/0!"] for row in G]), None, "#N/A"),
        (xlsx([[*row, "=1/3"] for row in G]), None, "never calculated"),
        (xls([[*row, xlwt.Formula("1/3")] for row in G]), None, "never calculated"),
        (ods([[*row, '<table:table-cell table:formula="of:=1/3"/>'] for row in G]), None, "never calculated"),
        (with_formulas(0, 0), None, "never calculated"),
        (with_formulas(0, 1), [[1, 0], [1, 1]], "never have been calculated"),
        (xlsx(G, lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True)), G, "hidden rows.*row 2"),
        (xlsx(G, lambda sheet: setattr(sheet.column_dimensions["C"], "hidden", True)), G, "hidden col.*3"),
        (xls(G, lambda sheet: setattr(sheet.col(1), "hidden", True)), G, "hidden columns.*column 2"),
        (ods(G, ' table:visibility="filter"'), G, "hidden rows"),
        (xlsx(G, lambda sheet: sheet.cell(10**6, 16_000, 1)), None, "limit"),
    ],
    ids=range(14),
)
def test_what_a_workbook_does_not_show(content, rows, message):
    read, (said,) = attempt(content)
    assert read == rows
    assert re.search(message, said)


def test_a_calculated_zero_and_a_skipped_hidden_column_are_no_news():
    assert attempt(rewritten(with_formulas(0, 0), rb'fullCalcOnLoad="1"', b"")) == ([[1, 0], [1, 0]], [])
    hidden = xlsx(G, lambda sheet: setattr(sheet.column_dimensions["C"], "hidden", True))
    assert attempt(hidden, skip_columns=3) == ([[1, 0], [0, 1]], [])


def test_matlab_73_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert "worstcase-gc[hdf5]" in attempt((FILES / "matlab73.mat").read_bytes())[1][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t(matrix(c(1,0,0,1,1,1), nrow=2))", "not a bracketed row"),
        ("Matrix([[1,0],[1,1]], scan=columns)", "not a bracketed row"),
        ("np.kron([[1,0]], [[1,1]])", "not a bracketed row"),
        ("structure(c(1,2,3,4,5,6,7,8), dim=c(2L,2L,2L))", "not a bracketed row"),
        ("Matrix(GF(2), 2, [1,0,1,0,1,1])", "give both"),
        ("matrix(c(1,0,1), 2, 2)", "do not fill"),
        ("Matrix(3, 2, [[1,0],[0,1]])", "declares 3 rows"),
        ("{0: [1], 0: [2]}", "repeats a key"),
        ("  (0, 0)\t1\n  :\t:\n  (1, 2)\t1", "left out"),
        ("<with 3 stored elements and shape (2, 2)>\n (0, 0)\t1\n (1, 1)\t1", "cut short"),
        ("row,col\n0,0\n1,1\nabout 2,0\n", "line 4.*not the number"),
        ("row,col\n0,0\n1,1\n0,0\n", "line 4.*second time"),
        ("1 0 . . . 1\n0 1 . . . 1", "not a number"),
        ("1 ... 1\n1 ... 1", "left out"),
        ("1 - 1\n- 1 1", "0 or -1"),
        ("sqrt(2),1,0\nsqrt(3),0,1", "not a number"),
        ("(1+2j),1\n(1+2j),0", "complex"),
        ("1\n101\n011\n2\n110\n011", "--format digits"),
        ("0110\n011\n1010", "ragged"),
        ("3 2\n2 2\n1 1 2\n2 2\n1\n2\n1 2\n1 2\n2 3\n", "different matrices"),
        ("3 2\n2 2\n1 1 2\n2 2\n1\n2\n1 2\n1 3\n", "cut short"),
        ("# name: G\n# type: sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 2\n1 1 1\n", "cut short"),
        ("# name: G\n# type: sparse matrix\n# nnz: 1\n# rows: 999999999\n# columns: 2\n1 1 1\n", "limit"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><graphml>&b;</graphml>', "entities"),
        ("<graphml>" + "<a>" * 100, "nested"),
        ("graph [ " + "a [ " * 100, "nested"),
        ('<block_design v="3" b="2"><blocks><block><z>0</z></block></blocks></block_design>', "declares 2"),
    ],
    ids=lambda value: repr(value[:25]),
)
def test_refusals_name_their_cause(text, message):
    rows, (said,) = attempt(text)
    assert rows is None
    assert re.search(message, said)


SMALL = code(FANO, format="blocks").rows()
WRITERS = forms.SHOWN | forms.SHOWN_BINARY | forms.DOUBTFUL | forms.DOUBTFUL_BINARY
SPLINTERS = ["", "9" * 12, "-1", "0", "a", "²", *"[](){}<>,;:=\"'\n\t #|/.+-"]
FLAGS = [{}, {}, BLOCKS, ADJACENCY, {"labels": "both"}, {"skip_columns": 1}, {"base": 1}]
FLAGS += [{"format": form} for form in ("triplets", "digits", "compact", "block-columns", "edges")]


def test_damaged_text_gives_a_code_or_an_input_error():
    draw = random.Random(0)
    texts = [text for write in WRITERS.values() if isinstance(text := write(forms.decimals(SMALL)), str)]
    outcomes = set()
    for text in texts * 25:
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(text) + 1)
            text = text[:at] + draw.choice(SPLINTERS) + text[at + draw.choice([0, 1, 3, 40, 999]) :]
        outcomes.add(attempt(text, **draw.choice(FLAGS))[0] is None)
    assert outcomes == {True, False}
