"""graph6, sparse6, GraphML and GML through networkx, and the two codes that a graph gives."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.graphs import EdgeList, edge_list, expander, graph_code
from worstcase.codes.limits import MAX_NESTING, MAX_NONZEROS, MAX_SPARSE_WORKERS, MAX_WORKERS
from worstcase.codes.numbers import over_common_denominator, ratio_of
from worstcase.codes.readers.options import Options, Parsed, choose, chosen, warn
from worstcase.codes.readers.raw import damage_of
from worstcase.errors import InputError

_HEADER = re.compile(r">>(?:graph|sparse)6<<")
_LINE = re.compile(r":?[?-~]++")
# A graph on 33 vertices can begin with three backticks, but it is longer than a Markdown fence.
_COMMENT = re.compile(r"(?:[#%]|//)[^\n]*+|^```\w{0,20}+[ \t]*+$", re.MULTILINE)
_GML = re.compile(r"^[ \t]*+graph\s*+\[\s*+(?:#|[A-Za-z]\w*+[\s\[])", re.MULTILINE)
_WHICH_CODE = "--graph adjacency (workers are vertices) or --graph incidence (workers are edges)"


def is_graph6(text: str) -> bool:
    """Whether the first lines are graphs: the first character fixes the length, so words seldom pass."""
    start = _COMMENT.sub("", text[:1000]).lstrip()
    if _HEADER.match(start):
        return True
    if not _LINE.match(start) or re.search(r"\d", start):
        return False
    lines = _COMMENT.sub("", text).split(None, 3)[:3]
    return bool(lines) and len(lines[0]) > 1 and all(map(_is_graph, lines))


def _is_graph(line: str) -> bool:
    order, used = _order(line.removeprefix(":"))
    return bool(_LINE.fullmatch(line)) and (
        line[0] == ":" or len(line) - used == -(-order * (order - 1) // 12)
    )


def graph6(text: str, options: Options) -> Parsed:
    lines = _HEADER.sub("", _COMMENT.sub("", text)).split()
    index = _choose_graph(len(lines), options)
    line = lines[index]
    if not _LINE.fullmatch(line):
        raise InputError(f"graph {index} is not in the graph6 or sparse6 format")
    most = MAX_SPARSE_WORKERS if line[0] == ":" else MAX_WORKERS  # networkx visits every pair in graph6
    if _order(line.removeprefix(":"))[0] > most or len(line) > MAX_NONZEROS // 10:
        raise InputError(f"graph {index} is past the limit of {most:,} vertices")
    import networkx as nx

    with damage_of("graph6"):
        graph = (nx.from_sparse6_bytes if line[0] == ":" else nx.from_graph6_bytes)(line.encode())
    return _from_networkx(graph, options, "graph6").noting(chosen([""] * len(lines), index))


def graphml(data: bytes, options: Options) -> Parsed:
    """The caller has checked the XML against the limits."""
    from networkx.readwrite.graphml import GraphMLReader

    if b"graphml.graphdrawing.org" not in data:
        data = data.replace(b"<graphml", b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns"', 1)
    with damage_of("GraphML"):
        graphs = list(GraphMLReader()(string=data))
    index = _choose_graph(len(graphs), options)
    return _from_networkx(graphs[index], options, "GraphML").noting(chosen([""] * len(graphs), index))


def is_gml(text: str) -> bool:
    return "graph" in text[:10_000] and _GML.search(text, 0, 10_000) is not None


def gml(text: str, options: Options) -> Parsed:
    import networkx as nx

    steps = (1 if mark == "[" else -1 for mark in re.findall(r"[][]", text))
    if max(accumulate(steps)) > MAX_NESTING:
        raise InputError(f"brackets are nested more than {MAX_NESTING} deep")
    _choose_graph(1, options)
    with damage_of("GML"):
        graph = nx.parse_gml(text, label="id")
    return _from_networkx(graph, options, "GML")


def _choose_graph(count: int, options: Options) -> int:
    if options.graph is None and options.select is None and count > 1:
        raise InputError(
            f"the file holds {count} graphs, and each gives two codes. Pass --select with a number "
            f"from 0 to {count - 1}, and {_WHICH_CODE}"
        )
    return choose([""] * count, options, "graphs")


def from_adjacency(parsed: Parsed, options: Options) -> Parsed:
    """The code that --graph asks for, from a file that holds the graph as its adjacency matrix."""
    entries = parsed.entries
    if not entries.is_binary or entries.digest() != entries.transposed().digest():
        raise InputError(
            "--graph needs a graph file, a list of edges, or an adjacency matrix: symmetric, of 0 and 1"
        )
    edges = np.column_stack([entries.rows, entries.columns])[entries.rows <= entries.columns]
    return code_of_graph(EdgeList("", entries.shape[0], edges), [], options, parsed.form).noting(
        *parsed.notes
    )


def _from_networkx(graph: Any, options: Options, form: str) -> Parsed:
    default = graph.graph.get("edge_default", {}).get("weight", 1) if form == "GraphML" else 1
    weights = [Fraction(*ratio_of(weight)) for *_, weight in graph.edges(data="weight", default=default)]
    return code_of_graph(edge_list(graph), weights, options, form)


def code_of_graph(graph: EdgeList, weights: Sequence[Fraction], options: Options, form: str) -> Parsed:
    """The weights of edges are the entries of the adjacency code. The incidence code has none."""
    if options.graph is None:
        raise InputError(f"a graph gives two codes. Pass {_WHICH_CODE}")
    adjacency, weighted = options.graph == "adjacency", any(weight != 1 for weight in weights)
    if weighted and adjacency:
        entries = _weighted_adjacency(graph, weights)
    else:
        entries = (expander if adjacency else graph_code)(graph)._entries
    if weighted and not adjacency:
        warn("the edges have weights, which the incidence code ignores")
    parsed = Parsed(entries, f"{form}, {options.graph}", ("vertices", "vertices" if adjacency else "edges"))
    return parsed.noting("entries are the weights of the edges" * (weighted and adjacency))


def _weighted_adjacency(graph: EdgeList, weights: Sequence[Fraction]) -> Entries:
    sums: dict[tuple[int, int], Fraction] = {}
    over_common_denominator(
        [weight.as_integer_ratio() for weight in weights], len(weights)
    )  # within the limits?
    for (tail, head), weight in zip(graph.edges.tolist(), weights, strict=True):
        for place in {(tail, head)} if graph.directed else {(tail, head), (head, tail)}:
            sums[place] = sums.get(place, 0) + weight
    rows, columns = np.array(list(sums)).T
    values = over_common_denominator([total.as_integer_ratio() for total in sums.values()], len(sums))
    return Entries.of((graph.order, graph.order), rows, columns, *values)


def _order(line: str) -> tuple[int, int]:
    """The number of vertices that a line claims, and how many characters say so."""
    skip, length = (2, 6) if line.startswith("~~") else (1, 3) if line.startswith("~") else (0, 1)
    digits = line[skip : skip + length]
    return sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(reversed(digits))), skip + length
