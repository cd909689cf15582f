"""Finding the matrices and block lists in a text of brackets, as a language prints them or a user types them.

Only literals are read. Anything that would compute, such as a factor or a transpose, is refused.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from worstcase.codes.numbers import quoted
from worstcase.codes.readers.tables.grid import MAX_TITLE_ROWS, Row
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.text.brackets import Term, cells, group_end, statements, terms
from worstcase.codes.readers.text.constructors import literal
from worstcase.errors import InputError

_OPENING = re.compile(r"^(?:\[\[|\{\{|\w++ *+= *+\[)|array\(", re.MULTILINE)
_ANGLES = re.compile(r"(?:^|= *+)<[<\d -]", re.MULTILINE)
_SCALAR = re.compile(r"\w++ *+:?= *+[-\d.]++;?")
_TITLE = re.compile(r"(?![\[{])(?:\W*+[^\W\d]|[-\d ,()×]++[^\W\d]{3}|\d++ ?x)")
_LABEL = re.compile(r"[\w ]{1,40}[:.)][ \t]*+(?=[\[({])")
_ASSIGNED = re.compile(
    r"(?:>{1,3}|gap>|julia>|Out\[\d+\]:|[\w ]{1,40}:(?!=))?\s*+(?:([\w.]++)\s*+(:?=|<-)\s*+)?"
)
_GAP_BLOCKS = re.compile(r"\bblocks\s*+:=\s*+(?=\[)")
_GAP_POINTS = re.compile(r"\bv\s*+:=\s*+(\d{1,9})\b")
_RING = r"\w++(?:\(\d*+\))?+"
# Notations of one language: a mark that spares the search, the pattern, and the notation that all share.
_DIALECTS = [
    (mark, re.compile(pattern), common)
    for mark, pattern, common in (
        ("np.", r"np\.(?:u?int|float|complex|str_)\d*+\(([^()]*+)\)", r"\1"),
        ("Fraction", r"Fraction\((-?\d++), *+(\d++)\)", r"\1/\2"),
        ("Rational", r"Rational\((-?\d++), *+(\d++)\)", r"\1/\2"),
        ("[", r"\b(?:Bool|U?Int\d*+|Float\d++|Rational(?:\{\w++\})?+)\[", "["),  # Julia
        ("@", r"(?<=\{)@|@(?=\})", ""),  # Magma, from here on
        ("|", rf"\[\s*+(?=[A-Z]){_RING}\s*+\|", "["),
        (
            "<",
            r"\b(Design|IncidenceStructure|(?:Near)?LinearSpace) *+<([^<>|]*+)\|\s*+([\[{]\s*+[\[{][^<>]*+)>",
            r"\1(\2, \3)",
        ),
        (
            "<",
            r"\b(Design|IncidenceStructure|(?:Near)?LinearSpace) *+<([^<>|]*+)\|([^<>]*+)>",
            r"\1(\2, [\3])",
        ),
        ("<", r"\b(IncidenceStructure|BlockDesign)<([^<>]*+)>", r"\1(\2)"),  # Sage
        (
            "Space",
            rf"\b[KR]?MatrixSpace\(({_RING}(?:, *+\d++){{2}})\)(?: *+! *+(\[[^][]*+\])|\((\[[^()]*+)\))",
            r"Matrix(\1, \2\3)",
        ),
    )
]


def is_bracketed(text: str) -> bool:
    """Judged by how the data opens or ends, since a title above a plain table may hold brackets too."""
    last = text.rstrip()[-200:].rpartition("\n")[2].strip()
    closes = last.rstrip(";,.:'T").endswith(("]", ")", "}", ">"))
    return closes or last.startswith("[") or _OPENING.search(text, 0, 10_000) is not None


def literals(text: str) -> list[Source]:
    """Every matrix in the text: each literal, and each run of lines that hold bracketed rows."""
    if _GAP_BLOCKS.search(text) and ("rec(" in text or "]]" in text or "] ]" in text):
        return _gap_records(text.replace("\\\n", ""))
    sources: list[Source] = []
    run: list[tuple[int, str]] = []
    titles: list[str] = []
    for line, statement in statements(_in_common_notation(text)):
        if rows := _flat_rows(statement):
            if titles or not run:
                run = []
                sources.append(Source(partial(_split_rows, run), "bracketed", title=" ".join(titles)))
            run.extend((line, row) for row in rows if row.strip() or len(row) < 3)  # SymPy spaces its rows
            titles = []
        elif source := _assigned(statement):
            sources.append(replace(source, title=" ".join(titles)))
            run, titles = [], []
        elif _SCALAR.fullmatch(statement):
            run = []
        elif len(titles) < MAX_TITLE_ROWS and _is_title(statement):
            titles.append(statement)
        else:
            raise InputError(f"line {line}: {quoted(statement)} is not a bracketed row or a plain matrix")
    if titles:
        raise InputError(f"{quoted(titles[-1])} is not a matrix, and no matrix follows it")
    return sources


def _in_common_notation(text: str) -> str:
    has_words = re.search(r"[A-Za-z@]", text) is not None
    for mark, pattern, common in _DIALECTS if has_words else ():
        if mark in text:
            text = pattern.sub(common, text)
    if "<" in text and _ANGLES.search(text):  # Maple: a bar joins columns, and a comma joins rows
        text = re.sub(
            r"<(\s*+<[^<>]*+>(?:\s*+\|\s*+<[^<>]*+>)++\s*+)>",
            lambda m: f"cbind({m[1].replace('|', ',')})",
            text,
        )
        text = re.sub(r"<(?=[\s<\d]|-[\d.]++[,|/; ])", "[", text).replace(">", "]")
    return text


def _is_title(statement: str) -> bool:
    return bool(_TITLE.match(statement)) and not re.search(r"\[\s*+[-\d\[]|\bc\(\d", statement)


def _flat_rows(statement: str) -> list[str] | None:
    """The rows in a line such as "[1 0 1]" or "B1: {1,2,3}", or in several such groups."""
    label = _LABEL.match(statement)
    parts = terms(statement[label.end() :] if label else statement)
    for part in parts:
        inside = part.inside.strip()
        if not part.is_flat or part.key or part.head not in ("", "c") or ";" in inside or "\n" in inside:
            return None
        if inside[:1] in ("'", '"') and len(parts) == 1 and inside[1:3].isalnum():
            return None  # a list of strings
        if inside[:1].isalpha() and not re.fullmatch(
            r"[A-Za-z]\d*+(?:[, ]++[A-Za-z]\d*+)*+|(?:True|False)\b.*", inside
        ):
            return None  # a title
    return [part.inside for part in parts]


def _assigned(statement: str) -> Source | None:
    """A statement such as "G = np.array([[…], […]])" or "G = [1 0; 0 1];"."""
    assigned = _ASSIGNED.match(statement)
    assert assigned is not None
    parts = terms(statement[assigned.end() :].rstrip(";.: \t"))
    source = literal(parts[0], magma=assigned[2] == ":=") if len(parts) == 1 and not parts[0].key else None
    if source is None or not (name := assigned[1]):
        return source
    return replace(source, name=name, form="blocks" if name.lower() == "blocks" else source.form)


def _split_rows(rows: list[tuple[int, str]]) -> Iterator[Row]:
    return ((number, cells(row)) for number, row in rows)


def _gap_records(text: str) -> list[Source]:
    """The blocks of each record of GAP's DESIGN package, whose fields may come in any order."""
    starts = [match.end() for match in _GAP_BLOCKS.finditer(text)]
    counts = [int(count) for count in _GAP_POINTS.findall(text)]
    return [
        Source(partial(_gap_rows, text, start), "GAP", unit="block", form="blocks", points=points)
        for start, points in zip(
            starts, counts if len(counts) == len(starts) else [0] * len(starts), strict=True
        )
    ]


def _gap_rows(text: str, start: int) -> Iterator[Row]:
    blocks = literal(Term("", "", "[", text[start + 1 : group_end(text, start) - 1]))
    return iter(blocks.rows() if blocks else ())
