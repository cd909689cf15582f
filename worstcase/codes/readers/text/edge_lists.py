"""The lists of edges that say what they are: those of networkx, and of DIMACS. Any other is a plain table."""

import re
from collections.abc import Iterator
from functools import partial

from worstcase.codes.numbers import quoted
from worstcase.codes.readers.tables.grid import Row
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.text.lines import numbered_lines
from worstcase.errors import InputError

_END = r"(\([^()]{1,80}+\)|[^\s,{}()=:]++)"  # a vertex of a grid is a tuple
_WITH_DATA = re.compile(rf"\s*+{_END}[ \t,]++{_END}[ \t,]++\{{(?:\}}|'([^\n]*)\}})[ \t]*+(?:\n|$)")
_WEIGHT = re.compile(r"(?<!\w)weight': (?:np\.\w++\()?([^,})]++)")
_DIMACS = re.compile(r"^p (?:edge|col)s? ++(\d{1,9}) ++\d", re.MULTILINE)


def edge_lists(text: str) -> list[Source]:
    if _WITH_DATA.match(text):
        return [Source(partial(_networkx_rows, text), "networkx", form="edges")]
    if "\ne " in text and (problem := _DIMACS.search(text)):
        return [Source(partial(_dimacs_rows, text), "DIMACS", form="edges", points=int(problem[1]), base=1)]
    return []


def _networkx_rows(text: str) -> Iterator[Row]:
    for number, line in numbered_lines(text):
        if not (edge := _WITH_DATA.match(line)):
            raise InputError(f"line {number}: {quoted(line)} is not an edge such as 0 1 {{}}")
        weight = _WEIGHT.search(edge[3] or "")
        yield number, [edge[1], edge[2], weight[1] if weight else "1"]


def _dimacs_rows(text: str) -> Iterator[Row]:
    for number, line in numbered_lines(text):
        kind, *cells = line.split()
        if kind == "e":
            yield number, cells
        elif kind not in ("c", "p"):
            raise InputError(f"line {number}: {quoted(line)} is not an edge such as e 1 2")
