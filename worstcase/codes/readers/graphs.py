"""graph6 and sparse6 files, and the two codes that a graph gives."""

import re

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.graphs import EdgeList, expander, graph_code
from worstcase.codes.limits import MAX_NONZEROS, MAX_WORKERS
from worstcase.codes.readers.options import Options, Parsed, choose, chosen
from worstcase.codes.readers.raw import damage_of
from worstcase.errors import InputError

_HEADER = re.compile(r">>(?:graph|sparse)6<<")
_LINE = re.compile(r":?[?-~]++")
_WHICH_CODE = "--graph adjacency (workers are vertices) or --graph incidence (workers are edges)"


def is_graph6(text: str) -> bool:
    """Whether the first line is a graph: its first character fixes its length, so words seldom pass."""
    line = text.lstrip()[: MAX_WORKERS**2].partition("\n")[0].strip()
    if _HEADER.match(line):
        return True
    if len(line) < 2 or not _LINE.fullmatch(line) or re.search(r"\d", text):
        return False
    order, used = _order(line.removeprefix(":"))
    return line[0] == ":" or len(line) - used == -(-order * (order - 1) // 12)


def graph6(text: str, options: Options) -> Parsed:
    lines = _HEADER.sub("", text).split()
    names = [""] * len(lines)
    if options.graph is None and options.select is None and len(lines) > 1:
        raise InputError(
            f"the file holds {len(lines)} graphs, and each gives two codes. Pass --select with a number "
            f"from 0 to {len(lines) - 1}, and {_WHICH_CODE}"
        )
    index = choose(names, options, "graphs")
    line = lines[index]
    if not _LINE.fullmatch(line):
        raise InputError(f"graph {index} is not in the graph6 or sparse6 format")
    if options.graph is None:
        raise InputError(f"a graph gives two codes. Pass {_WHICH_CODE}")
    if _order(line.removeprefix(":"))[0] > MAX_WORKERS or len(line) > MAX_NONZEROS // 10:
        raise InputError(f"graph {index} is past the limit of {MAX_WORKERS:,} vertices")
    import networkx as nx

    with damage_of("graph6"):
        graph = (nx.from_sparse6_bytes if line[0] == ":" else nx.from_graph6_bytes)(line.encode())
    return _code_of(graph, options, "graph6").noting(chosen(names, index))


def from_adjacency(parsed: Parsed, options: Options) -> Parsed:
    """The code that --graph asks for, from a file that holds the graph as its adjacency matrix."""
    entries = parsed.entries
    if not entries.is_binary or entries.digest() != entries.transposed().digest():
        raise InputError("--graph needs a graph6 file, or an adjacency matrix: symmetric, of 0 and 1")
    edges = np.column_stack([entries.rows, entries.columns])[entries.rows <= entries.columns]
    return _code_of(EdgeList("", entries.shape[0], edges), options, parsed.form).noting(*parsed.notes)


def _code_of(graph: object, options: Options, form: str) -> Parsed:
    adjacency = options.graph == "adjacency"
    entries: Entries = (expander if adjacency else graph_code)(graph)._entries
    return Parsed(entries, f"{form}, {options.graph}", ("vertices", "vertices" if adjacency else "edges"))


def _order(line: str) -> tuple[int, int]:
    """The number of vertices that a line claims, and how many characters say so."""
    skip, length = (2, 6) if line.startswith("~~") else (1, 3) if line.startswith("~") else (0, 1)
    digits = line[skip : skip + length]
    return sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(reversed(digits))), skip + length
