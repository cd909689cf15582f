"""Literals with a wrapper, by one rule.

A wrapper is a known constructor. One of its arguments holds the data, perhaps in another wrapper. Each other
argument gives a size or the order of the entries, or is known to change nothing, such as a ring or a device.
Anything else might compute, and then the term is not a literal.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from worstcase.codes.limits import MAX_CELLS, MAX_SPARSE_WORKERS
from worstcase.codes.readers.tables.grid import Row
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.text.brackets import Term, cells, terms
from worstcase.codes.readers.text.mappings import mapping
from worstcase.errors import InputError

_MODULE = r"(?:\w++\.)*+"
_VECTOR = re.compile(
    rf"|c|list|tuple|(?:frozen)?set|Set|vector|Vector|integer|numeric|{_MODULE}(?:array|tensor)"
)
_MATRIX = re.compile(
    rf"{_MODULE}(?:(?:as|nd)?array|(?:as|Immutable|Mutable|Sparse|Dense|Bit)*+[mM]atrix|mat|(?:as_|[A-Z][a-z]++)?[tT]ensor"
    r"|(?:cs[rc]|coo|lil|dok)_(?:matrix|array)|sparse|DataFrame|MatrixForm|structure|constant|Array|defaultdict|OrderedDict|dict)"
)
_DESIGN = re.compile(rf"{_MODULE}(?:\w*Design|IncidenceStructure|Hypergraph|(?:Near)?LinearSpace)")
_BINDERS = ("list", "rbind", "cbind", "data.frame")
_RING = re.compile(
    r"[A-Z]{2,3}|[QZRFK]|(?:GF|Integers|Rationals|(?:Rational|Real|Finite)Field|IntegerRing)\("
    r"|float|int|bool|list|set|<class '\w+'>|(?:np|numpy|torch|tf)\.\w+"
)
_DATA_KEYS = ("", "data", "entries", "blocks", "incidence_matrix", "object")
_SIZE_KEYS = {"nrow": 0, "nrows": 0, "v": 0, "ncol": 1, "ncols": 1}
_IDLE_KEY = re.compile(
    r"dtype|device|requires_grad|grad_fn|sparse|immutable|copy|check|name|(?:base_)?ring|datatype|storage|order"
    r"|\.?(?:[dD]im)?[nN]ames|row\.names|class|index|columns|k|t|lambd"
)


def literal(term: Term, *, magma: bool = False) -> Source | None:
    """The table that a term spells out; None if it does not. ``magma`` tells that it was assigned with :=."""
    if not term.bracket:
        return None
    if not term.head or term.head in _BINDERS:
        return _listed(term)
    if term.bracket == "(" and (_MATRIX.fullmatch(term.head) or _DESIGN.fullmatch(term.head)):
        return _constructed(term, magma)
    return None


def vector(term: Term) -> str | None:
    """The text of the entries of a row such as [1, 0], c(1, 0), 1:3 or frozenset({1, 2})."""
    if not term.bracket:
        return term.head if re.fullmatch(r"\d+:\d+|\d+L?", term.head) else None
    if not _VECTOR.fullmatch(term.head):
        return None
    if term.is_flat:
        return "" if term.head in ("integer", "numeric") else term.inside
    inner = [each for each in terms(term.inside) if not _IDLE_KEY.fullmatch(each.key)]
    return vector(inner[0]) if term.head and len(inner) == 1 and inner[0].bracket else None


def _source(rows: Sequence[Sequence[str]]) -> Source:
    return Source(partial(enumerate, rows, 1), "bracketed", unit="row")


def _listed(term: Term) -> Source | None:
    """A list of rows or columns, a mapping, or MATLAB's [1 0; 0 1]."""
    if term.is_flat and not term.head:
        if term.bracket == "(":
            return None
        if not re.search(r"\)\s*+[=:]", term.inside):
            return Source(partial(_matlab_rows, term.inside), "bracketed", unit="row")
    parts = terms(term.inside)
    if term.head in ("cbind", "data.frame") or (
        parts and all(part.key for part in parts) and term.head != "rbind"
    ):
        return _keyed(term, parts)
    return Source(
        partial(_rows, parts), "bracketed", unit="row", form="blocks" if term.head == "list" else None
    )


def _keyed(term: Term, parts: list[Term]) -> Source | None:
    if all(part.key.startswith("(") and not part.bracket for part in parts):  # {(1, 2) = 5, …}
        return replace(_source([[*cells(part.key[1:-1]), part.head] for part in parts]), form="triplets")
    columns = [vector(part) for part in parts]
    if (
        sum(not part.bracket or ":" in part.inside or ".." in part.inside for part in parts)
        > MAX_SPARSE_WORKERS
    ):
        raise InputError(f"the mapping is past the limit of {MAX_SPARSE_WORKERS:,} ranges")  # each expands
    if term.head in ("cbind", "data.frame") and None not in columns:
        return replace(_source([cells(column or "") for column in columns]), keyed=True, form="matrix")
    if None not in columns:
        lists = {part.key: cells(column or "") for part, column in zip(parts, columns, strict=True)}
        source = mapping(lists, len(parts), "bracketed")
        listed = term.head == "list" or all(part.bracket == "{" for part in parts)
        return replace(source, form="blocks") if listed and source.keyed else source
    tables = [
        replace(table, name=part.key) for part in parts if not part.is_flat and (table := literal(part))
    ]
    if len(tables) != 1:
        return None
    return replace(tables[0], form="blocks") if tables[0].name == "blocks" else tables[0]


def _matlab_rows(inside: str) -> Iterator[Row]:
    """A row ends at a semicolon, or at a line end that no dots continue."""
    rows = re.findall(r"[^;\n]+", re.sub(r"\.\.\.[ \t]*\n", " ", inside))
    strings = re.fullmatch(
        r"""(?:[\s,]*+["'][-+.\w]{2,}+["'])++[\s,]*+""", inside
    )  # each is a row of symbols
    return enumerate(map(cells, inside.replace(",", " ").split() if strings else filter(str.strip, rows)), 1)


def _rows(parts: list[Term]) -> Iterator[Row]:
    for number, part in enumerate(parts, 1):
        if (row := vector(part)) is None:
            cause = (
                "dots stand for rows that were left out" if "..." in part.head else "expected a list of rows"
            )
            raise InputError(f"row {number}: {cause}. A matrix is a whole list of lists of numbers")
        yield number, cells(row)


def _constructed(term: Term, magma: bool) -> Source | None:
    sizes: list[int | None] = []
    named: dict[int, int] = {}
    data: list[Term] = []
    by_rows, rings = None, []
    for argument in terms(term.inside):
        key, value = argument.key, argument.head.removesuffix("L")
        if (
            value.isdecimal()
            and len(value) < 10
            and not argument.bracket
            and key in ("", "points", *_SIZE_KEYS)
        ):
            if key:
                named[_SIZE_KEYS.get(key, 0)] = int(value)
            else:
                sizes.append(int(value))
        elif key in ("dim", ".Dim", "shape") and re.fullmatch(
            r"[\d\sL,:]*", text := vector(argument) or argument.inside or "?" * (not argument.bracket)
        ):
            named |= dict(enumerate(int(side[:10]) for side in cells(text) if side.strip().isdecimal()))
        elif key in ("", "byrow") and value in ("TRUE", "T", "FALSE", "F"):
            by_rows = value[0] == "T"
        elif key in ("", "ring") and _RING.fullmatch(value + argument.bracket):
            rings.append(value + argument.bracket)
        elif key in _DATA_KEYS or key == "points":
            data.insert(0 if key == "points" else len(data), argument)
        elif not _IDLE_KEY.fullmatch(key):
            return None
    if _DESIGN.fullmatch(term.head):
        return _design(data, named.get(0) or (sizes[-1] if sizes else None))
    if len(data) != 1:
        return None
    is_r = data[0].head == "c" or not data[0].bracket
    magma = magma or any(
        ring in ("Integers(", "Rationals(", "RationalField(", "IntegerRing(") for ring in rings
    )
    if len(sizes) == 1 and term.head == "Matrix" and magma:
        sizes.insert(0, None)  # a lone size is the number of rows in Sage and R, but of columns in Magma
    unnamed = iter(sizes)
    k, n = (named.get(side) or next(unnamed, None) for side in (0, 1))
    if 2 in named or next(unnamed, None):
        return None
    flat = vector(data[0])
    if flat is not None and (k or n) and ";" not in flat:
        if (
            term.head == "Matrix"
            and not (k and n)
            and not magma
            and not {"QQ", "ZZ", "RR", "RDF"} & set(rings)
        ):
            raise InputError("a lone size means rows in Sage and columns in Magma: give both")
        return Source(
            partial(_folded, flat, k, n, not is_r if by_rows is None else by_rows), "bracketed", unit="row"
        )
    source = literal(data[0], magma=magma)
    if source and source.form == "triplets":
        return replace(source, points=k, workers=n, base=int(term.head == "Matrix" and not rings))
    if source and term.head == "structure" and "data.frame" in term.inside:
        return source if source.labelled else replace(source, form="matrix")
    return source and replace(source, rows=partial(_sized, source, k, n))


def _folded(flat: str, k: int | None, n: int | None, by_rows: bool) -> Iterator[Row]:
    entries = cells(flat, MAX_CELLS)
    k = k or len(entries) // (n or 1)
    n = n or len(entries) // k
    if k * n != len(entries):
        raise InputError(f"{len(entries):,} entries do not fill a matrix of {k:,} rows and {n:,} columns")
    return ((i + 1, entries[i * n : (i + 1) * n] if by_rows else entries[i::k]) for i in range(k if n else 0))


def _sized(source: Source, k: int | None, n: int | None) -> Iterator[Row]:
    count = 0
    for number, row in source.rows():
        count += 1
        if n not in (None, len(row)) and "..." not in map(str.strip, row):
            raise InputError(f"the matrix declares {n:,} columns, but row {number} has {len(row):,}")
        yield number, row
    if k not in (None, count):
        raise InputError(f"the matrix declares {k:,} rows but has {count:,}")


def _design(data: list[Term], points: int | None) -> Source | None:
    """The points, as a number, a range or a list, may come before the blocks or their incidence matrix."""
    base = None
    if len(data) == 2:
        if data[0].head == "range" and data[0].is_flat:
            ends = [int(end[:10]) for end in cells(data[0].inside) if end.strip().isdecimal()]
            base, points = (0, *ends)[-2:] if 0 < len(ends) < 3 else (None, None)
            points = points and points - (base or 0)
        elif (listed := vector(data[0])) is not None:
            names = [name.strip() for name in cells(listed)]
            base = next((b for b in (0, 1) if set(names) == set(map(str, range(b, b + len(names))))), None)
            points = len(names)
    if not 0 < len(data) < 3 or (len(data) == 2 and points is None) or not (source := literal(data[-1])):
        return None
    if data[-1].head and data[-1].head != "list":
        return replace(source, form="matrix")
    return replace(source, form="blocks", points=points, base=base if base in (0, 1) else None)
