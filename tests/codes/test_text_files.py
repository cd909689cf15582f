import gzip
import json
from fractions import Fraction as F

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies as st

from worstcase.codes import code, expander, graph_code
from worstcase.errors import InputError

MATRIX = [[1, 0, F(1, 2)], [0, -1, 1], [1, 1, 0], [0, 0, 2]]
CSV = "1,0,0.5\n0,-1,1\n1,1,0\n0,0,2\n"
SPACED = CSV.replace(",", " ")
NESTED = "[[1, 0, 0.5], [0, -1, 1],\n [1, 1, 0], [0, 0, 2]]"


def labelled(labels, text=CSV):
    return "".join(f"{label}{line}\n" for label, line in zip(labels, text.splitlines(), strict=True))


def each_line(template, text=SPACED):
    return "".join(template.format(line, i) + "\n" for i, line in enumerate(text.splitlines(), 1))


MATRIX_FORMS = {
    "csv": CSV,
    "no final newline": CSV.strip(),
    "tabs": CSV.replace(",", "\t"),
    "tabs and spaces": "1\t0 0.5\n0 -1 1\n1\t1\t0\n0\t0\t2\n",
    "padded": each_line("  {} ", CSV.replace(",", " , ")),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "bom": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-be"),
    "utf-32": CSV.encode("utf-32"),
    "code page": ("Größe\n" + CSV).encode("cp1252"),
    "gzip": gzip.compress(CSV.encode()),
    "semicolons": "sep=;\n" + CSV.replace(",", ";").replace(".", ","),
    "spaces with decimal commas": SPACED.replace(".", ","),
    "quoted decimal commas": CSV.replace("0.5", '"0,5"'),
    "fraction and unicode": SPACED.replace("0.5", "1/2").replace("-", "−").replace(" ", "\u00a0"),
    "exponents": CSV.replace("0.5", "5.000E-01").replace("2", "+.2D1"),
    "comments": "# one [\n% two\n\n" + each_line("{}  # row {}\n"),
    "trailing delimiters": ",,,\n" + each_line(",{},", CSV) + ",,,\n",
    "title": "Code C(3,4), draft 2\n\n" + SPACED,
    "short title": "Table 1\n" + CSV,
    "parameters": "n = 3\n" + SPACED,
    "unusual corner": "gradient,w1,w2,w3\n" + each_line("{1},{0}", CSV),
    "matlab script": "k = 4;\nG = [" + SPACED + "];\nn = 3;",
    "printed with a label": "Encoding matrix: " + NESTED,
    "design title": "(7,3,1) design\n" + each_line("[{}]"),
    "latex rows": each_line("{} \\\\", CSV.replace(",", " & ")),
    "size line": "4 3\n" + SPACED,
    "header": "a,b,c\n" + CSV,
    "header with spaces": "worker 0 worker 1 worker 2\n" + SPACED,
    "row labels": each_line("piece {1},{0}", CSV),
    "row labels with spaces": each_line("piece {1} {0}"),
    "colon labels": each_line("{1}: {0}"),
    "title, header, labels": "My code\npiece,a,b,c\n" + each_line("p{1},{0}", CSV),
    "index column": "piece,a,b,c\n" + each_line("{1},{0}", CSV),
    "pandas csv": ",0,1,2\n" + labelled(["0,", "1,", "2,", "3,"]),
    "pandas print": "   0  1  2\n" + labelled(["0  ", "1  ", "2  ", "3  "], SPACED),
    "r write.csv": '"","V1","V2","V3"\n' + each_line('"{1}",{0}', CSV),
    "r write.table": '"V1" "V2" "V3"\n' + each_line('"{1}" {0}'),
    "r print": "     [,1] [,2] [,3]\n" + each_line("[{1},] {0}"),
    "r panels": "  [,1] [,2]\n[1,] 1 0\n[2,] 0 -1\n[3,] 1 1\n[4,] 0 0\n"
    "  [,3]\n[1,] .5\n[2,] 1\n[3,] 0\n[4,] 2",
    "r rbind": "G <- rbind(c(1L,0,.5), c(0,-1,1), c(1,1,0), c(0,0,2))",
    "markdown": "```\n| a | b | c |\n|---|---|---|\n" + each_line("| {} |", CSV.replace(",", " | ")) + "```",
    "json": NESTED,
    "json indented": json.dumps([[str(value) for value in row] for row in MATRIX], indent=1),
    "json object": '{"name": "a \\" # b", "loads": [2, 2, 3], "code": {"G": ' + NESTED + "}}",
    "numpy str": str(np.array(MATRIX, float)),
    "numpy repr": repr(np.array(MATRIX, np.float32)),
    "numpy wrapped": np.array2string(np.array(MATRIX, float), max_line_width=12),
    "numpy scalars": str([list(row) for row in np.array(MATRIX, float)]),
    "python": f"import numpy as np\nG = np.array({NESTED})",
    "python fractions": repr(MATRIX),
    "matlab": "G = [1 0 .5; 0, -1, 1\n 1 1 ...\n 0; 0 0 2];  % a code",
    "matlab display": ">> G\n\nG =\n\n" + SPACED,
    "matlab factor": "G =\n 1.0e+03 *\n 0.0010 0 0.0005\n 0 -0.0010 0.0010\n 0.0010 0.0010 0\n 0 0 0.0020\n",
    "matlab panels": "G =\n Columns 1 through 2\n1 0\n0 -1\n1 1\n0 0\n\n Column 3\n0.5\n1\n0\n2\n",
    "octave": "# Created by Octave\n# name: s\n# type: scalar\n2\n# name: G\n# type: matrix\n# rows: 4\n"
    + SPACED,
    "sage": "sage: G\n" + each_line("[ {}]", SPACED.replace("0.5", "1/2")),
    "sage input": f"matrix(QQ, {NESTED})",
    "mathematica": NESTED.replace("[", "{").replace("]", "}"),
    "latex": r"$G_1 = \begin{bmatrix}1&0&\frac{1}{2}\\0&-1&1\\[2pt] 1&1&0\\0&0&\mathbf{2}\\ \end{bmatrix}$",
    "latex array": r"\left(\begin{array}{rr|r}1&0&\tfrac12\\0&-1&1\\\hline 1&1&0\\0&0&2\end{array}\right)",
    "latex tabular": r"\begin{tabular}{lccc}&a&b&c\\p&1&0&.5\\q&0&$-1$&1\\r&1&1&0\\s&0&0&2\end{tabular}",
    "market": "%%MatrixMarket matrix coordinate real general\n%\n4 3 7\n"
    "4 3 2\n1 1 1\n1 3 .5\n2 2 -1\n2 3 1\n3 1 1\n3 2 1\n",
}

BLOCKS = [[1, 1, 0, 1], [1, 0, 1, 1], [0, 1, 1, 0]]  # {1,2}, {1,3}, {2,3} and {1,2} again
DECLARED_BLOCKS = {
    "title": "C(3,2,2) has 4 blocks\n[1, 2]\n[1, 3]\n[2, 3]\n[1, 2]\n",
    "gap": "rec( autGroup := Group( [ (1,2) ] ),\n"
    " blocks := [ [ 1 .. 2 ], [ 1, 3 ],\n [ 2, 3 ], [ 1, 2 ] ], v := 3 )",
    "gap input": "D := BlockDesign(3, [[1,2],[1,3],[2,3],[1,2]]);",
    "sage input": "IncidenceStructure([[0,1],[0,2],[1,2],[0,1]])",
    "r list": "list(c(1,2), c(1,3), c(2,3), c(1,2))",
    "r list printed": "[[1]]\n[1] 1 2\n\n[[2]]\n[1] 1\n[2] 3\n\n[[3]]\n[1] 2 3\n\n[[4]]\n[1] 1 2\n",
    "json": '{"v": 3, "blocks": [[0,1],[0,2],[1,2],[0,1]]}',
}
AMBIGUOUS_BLOCKS = {
    "from 1": "1 2\n1 3\n2 3\n1 2\n",
    "from 0": "0,1\n0,2\n2,1\n0,1\n",
    "sage": "[[0, 1], [0, 2], [1, 2], [0, 1]]",
    "sets": "B1: {1,2}\nB2: {1,3}\nB3: {2,3}\nB4: {1,2}\n",
    "r": "     [,1] [,2]\n[1,] 1 2\n[2,] 1 3\n[3,] 2 3\n[4,] 1 2\n",
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "code.txt"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return code(path, **options)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", MATRIX_FORMS)
def test_every_form_gives_the_same_matrix(read, form):
    assert read(MATRIX_FORMS[form]).rows() == MATRIX


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", DECLARED_BLOCKS)
def test_blocks_that_say_what_they_are(read, form):
    assert read(DECLARED_BLOCKS[form]).rows() == BLOCKS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", AMBIGUOUS_BLOCKS)
def test_blocks_that_could_be_a_matrix_need_the_flag(read, form):
    with pytest.raises(InputError, match=r"--format blocks.*--format matrix"):
        read(AMBIGUOUS_BLOCKS[form])
    assert read(AMBIGUOUS_BLOCKS[form], format="blocks").rows() == BLOCKS
    assert read(AMBIGUOUS_BLOCKS[form], format="matrix").n == 2


@pytest.mark.filterwarnings("error")
def test_blocks_that_count_up_are_not_taken_for_labels(read):
    with pytest.raises(InputError, match="--format blocks"):
        read("0 1 2 3\n0 1 4 5\n2 3 4 5\n")
    assert read("Block design (4,3,2)\n1 2 3\n2 3 4\n3 4 1\n4 1 2\n", format="blocks").loads == (3, 3, 3, 3)


def test_uneven_and_empty_blocks_and_the_range_of_points(read):
    with pytest.raises(InputError, match=r"ragged.*--format blocks"):
        read("1 2 3\n2\n")
    assert read("[[1,2,3],[],[2]]", format="blocks").loads == (3, 0, 1)
    assert read("1 2\n2\n", format="blocks", base=0, points=4).redundancy == (0, 1, 2, 0)
    assert read("rec(v := 4, blocks := [[1,2],[2,3]])").k == 4
    assert code([{1, 2}, {1, 3}, {2, 3}, {1, 2}], format="blocks").rows() == BLOCKS
    with pytest.warns(UserWarning, match="in no block"):
        assert read("1 4\n", format="blocks").k == 4


def test_a_permutation_matrix_is_not_mistaken_for_blocks_or_labels(read):
    assert read("0 1\n1 0\n").rows() == [[0, 1], [1, 0]]


def test_rows_of_bits(read):
    assert read("1101\n1011\n0110\n").rows() == BLOCKS


def test_stacked_tables_are_pointed_out(read):
    with pytest.warns(UserWarning, match="2 groups of 4 rows"):
        assert read(f"{CSV}\n{CSV}").k == 8
    with pytest.raises(InputError, match=r"line 5 is text.*--select"):
        read(f"{CSV}second code\n{CSV}")
    assert read(f"A =\n1,1,1\nB =\n{CSV}", select="B").rows() == MATRIX


def test_digits_past_a_double_are_kept(read):
    entry = "1.00000000000000000001"
    for text in (entry, f'{{"G": [[{entry}]]}}', f"%%MatrixMarket matrix array real general\n1 1\n{entry}\n"):
        assert read(text).rows() == [[F(entry)]]


@pytest.mark.parametrize(
    ("text", "flag", "options", "rows"),
    [
        ("0,1,2\n1,1,0\n0,1,1\n", "--labels header", {"labels": "header"}, [[1, 1, 0], [0, 1, 1]]),
        ("0,1,2\n1,1,0\n", "--labels none", {"labels": "none"}, [[0, 1, 2], [1, 1, 0]]),
        ("1 1 1\n2 0 1\n3 1 0\n", "--labels rows", {"labels": "rows"}, [[1, 1], [0, 1], [1, 0]]),
        ("x,0,1,2\np,1,1,0\nq,0,1,1\n", "--labels both", {"labels": "both"}, [[1, 1, 0], [0, 1, 1]]),
        ("1,250 1\n", "--decimal comma", {"decimal": "comma"}, [[F(5, 4), 1]]),
        ("1,250\t0.5\n", "--decimal point", {"decimal": "point"}, [[1250, F(1, 2)]]),
        ("1.250;0,5\n", "--decimal comma", {"decimal": "comma"}, [[1250, F(1, 2)]]),
        ("A = [1 0]\nB = [0 1]\n", "--select", {"select": "B"}, [[0, 1]]),
        ("A =\n1 0\nB =\n0 1\n", "--select", {"select": "B"}, [[0, 1]]),
        ("first\n[1 0]\nsecond\n[0 1]\n", "--select", {"select": 1}, [[0, 1]]),
        ('{"a": [[1]], "b": [[2]]}', "--select", {"select": "b"}, [[2]]),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(read, text, flag, options, rows):
    with pytest.raises(InputError, match=flag):
        read(text)
    assert read(text, **options).rows() == rows


def test_rows_labelled_as_workers_earn_a_warning(read):
    text = "worker 0,1,1,0\nworker 1,0,1,1\n"
    with pytest.warns(UserWarning, match="--transpose"):
        read(text)
    assert read(text, transpose=True).n == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("# only\n\n", "empty"),
        ("a b\n", "no numbers"),
        ("1 0\n0 1 1\n0 1 1\n", "ragged: line 2"),
        ("p1 1\np2 1 0 1\np3 1 1 0\n", "ragged"),
        ("nan 1\n0 1\n", "line 1, entry 1.*finite"),
        ("NA,NA\n0,1\n", "line 1"),
        ("O 1 0\n0 1 1\n", "line 1, entry 1"),
        ("x 1 0 1\n0 1 1\n", "line 1"),
        ("1 0 l\n0 1 1\n", "line 1, entry 3"),
        ("1,0\n#N/A,1\n", "line 2"),
        ("1,,0\n0,1,1\n", "empty"),
        ("a,b,c\n1,0,\n0,1,\n", "'c' has a name but no entries"),
        ("p,1,0\nq,0,1\nTotal,1,1\n", "Total"),
        ("1 50%\n", "50%"),
        ("1_0 1\n", "not a number"),
        ("1e1001", "exponent"),
        ("1" * 1001, "too long"),
        ("[[1 0 ... 0 1]\n [0 1 ... 1 0]]", "left out"),
        ("[[1 0]\n ...\n [0 1]]", "left out"),
        ("[[1, 0], [0, 1]", "never closed"),
        ("[[1,,0]]", "empty"),
        ("G = [1 0; 1 1]'", "not a bracketed row"),
        ("np.array([[1, 0], [1, 1]]).T", "not a bracketed row"),
        ("G = [1 0; 1 1];\nG = G';", "not a matrix"),
        ("2 * [[1, 0], [1, 1]]", "not a bracketed row"),
        ("[[[1]], [[0]]]", "list of lists"),
        ("[" * 100_000, "nested"),
        ('{"a":' * 100_000, "nested"),
        (r"\begin{matrix}1&\cdots\end{matrix}", "left out"),
        (r"\begin{matrix}1&2\frac12\end{matrix}", "not a number"),
        (r"\begin{matrix}1&0\end{matrix}^T", "--transpose"),
        ("rec(v := 999999999, blocks := [[1]])", "limit"),
        ("rec(v := 2, blocks := [[1, 3]])", "past the last"),
        ("rec(v := 2, blocks := [[1, 1]])", "repeats a point"),
        ("%%MatrixMarket matrix coordinate real general\n999999999 999999999 1\n1 1 1\n", "limit"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n", "cut short"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1\n", "outside"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 1\n1 1\n", "twice"),
        ("%%MatrixMarket matrix coordinate complex general\n1 1 1\n1 1 1 1\n", "complex"),
        (b"\x89PNG\0\0\0\x01", "neither text"),
    ],
    ids=lambda value: repr(value[:25]),
)
def test_bad_text_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_graph_files(read):
    graphs = [nx.petersen_graph(), nx.cycle_graph(70)]
    text = b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)
    with pytest.raises(InputError, match=r"2 graphs.*--select.*--graph adjacency.*--graph incidence"):
        read(text)
    assert read(text, select=1, graph="adjacency") == expander(graphs[1])
    assert read(text, select=0, graph="incidence") == graph_code(graphs[0])
    assert read(nx.to_sparse6_bytes(graphs[0]), graph="adjacency") == expander(graphs[0])
    assert read("0 1 1\n1 0 0\n1 0 0\n", graph="incidence") == graph_code(nx.star_graph(2))
    with pytest.raises(InputError, match="limit"):
        read(":~~~~~~~~", graph="adjacency")


@given(
    st.lists(st.lists(st.decimals(-9, 9, places=2), min_size=3, max_size=3), min_size=2, max_size=4),
    st.sampled_from([" ", "   ", "\t", ",", ", ", ";"]),
    st.sampled_from(["\n", "\r\n", "\n\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.tuples(st.booleans(), st.booleans(), st.booleans(), st.booleans()),
)
def test_dressings_combine(read, rows, delimiter, line_end, encoding, switches):
    title, header, labels, commas = switches
    mark = "," if commas and "," not in delimiter else "."
    table = [[f"p{i}"] * labels + [str(x).replace(".", mark) for x in row] for i, row in enumerate(rows)]
    table = [["A code"]] * title + [["piece"] * labels + ["w0", "w1", "w2"]] * header + table
    text = line_end.join(map(delimiter.join, table)).replace("-", "−")
    assert read(text.encode(encoding)) == code(rows)


SEEDS = [
    form if isinstance(form, bytes) else form.encode()
    for form in [
        *MATRIX_FORMS.values(),
        *DECLARED_BLOCKS.values(),
        *AMBIGUOUS_BLOCKS.values(),
        "IheA@GUAo",
        ":Fa@x^",
    ]
]
SPLINTERS = [
    b"",
    b"9" * 30,
    b"1e999",
    b"\\\\",
    *(bytes([byte]) for byte in b"[](){},;:\"'\n\t #%&|/.-=019ex\0\xff"),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 200), st.sampled_from([0, 1, 3, 200]), st.sampled_from(SPLINTERS)), max_size=4
)
OPTIONS = st.sampled_from(
    [{}, {"format": "blocks"}, {"labels": "both"}, {"graph": "incidence"}, {"select": 1}]
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(EDITS, OPTIONS)
def test_damaged_text_gives_a_code_or_an_input_error(read, edits, options):
    for data in SEEDS:
        for position, length, splinter in edits:
            position %= len(data) + 1
            data = data[:position] + splinter + data[position + length :]
        try:
            assert read(data, **options).n >= 1
        except InputError as error:
            assert "code.txt" in str(error) or "limit" in str(error)
