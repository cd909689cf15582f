"""Matrices and block lists in brackets, as Python, NumPy, MATLAB, Sage, GAP and R print or type them.

Only literals are read. Anything that would compute, such as a factor or a transpose, is refused.
"""

import re
from collections.abc import Iterator
from functools import partial

from worstcase.codes.limits import MAX_NESTING, MAX_PIECES
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.grid import MAX_ROW_CELLS, MAX_TITLE_ROWS, Row
from worstcase.codes.readers.table import Source
from worstcase.errors import InputError

_CLOSING = {"[": "]", "(": ")", "{": "}"}
_BRACKET = re.compile(r"[][(){}]")
_BRACKET_OR_LINE = re.compile(r"[][(){}]|\n\s*")
_FLAT = re.compile(r"[\s,;]*+(?:c|(?:np\.)?array)?[\[({]([^][(){}]*+)[])}][\s,;]*+")
_OPENING = re.compile(r"^(?:\[\[|\{\{|\w++ *+= *+\[)|array\(", re.MULTILINE)
_SCALAR = re.compile(r"\w++ *+= *+[-\d.]++;?")
_TITLE = re.compile(r"(?![\[{])(?:\W*+[^\W\d]|[-\d ,()×]++[^\W\d]{3}|\d++ ?x)")
_LABEL = re.compile(r"[\w ]{1,40}[:.)][ \t]*+(?=[\[({])")
_ASSIGNED = re.compile(
    r"(?:>{1,3}|gap>|julia>|Out\[\d+\]:|[\w ]{1,40}:(?!=))?\s*+(?:(\w++)\s*+(?::?=|<-)\s*+)?"
)
_WRAPPER = re.compile(r"(?:\w++\.)?(?:array|asarray|[mM]atrix|tensor|sparse)\(\s*+(?:[A-Z]{2,3},\s*+)?")
_DESIGN = re.compile(r"(?:BlockDesign|IncidenceStructure)\(\s*+(?:(\d{1,9}),\s*+)?")
_R_BINDER = re.compile(r"(?:list|rbind)(?=\()")
_TAIL = re.compile(r"(?:\s*+,\s*+(?:dtype=[\w.'\"<]++|shape=\([\d, ]*+\))|\s*+\))*+[\s;.]*+")
_SCALAR_TYPE = re.compile(r"np\.(?:u?int|float)\d*\(([^()]*)\)")
_FRACTION = re.compile(r"(?:Fraction|Rational)\((-?\d+), *(\d+)\)")
_SEPARATOR = re.compile(r"\s*+,\s*+|\s++")
_R_INTEGER = re.compile(r"(?<=\d)L\b")
_GAP_BLOCKS = re.compile(r"\bblocks\s*+:=\s*+(?=\[)")
_GAP_RANGE = re.compile(r"(\d{1,3})\.\.(\d{1,3})")
_GAP_POINTS = re.compile(r"\bv\s*+:=\s*+(\d{1,9})\b")


def is_bracketed(text: str) -> bool:
    """Judged by how the data opens or ends, since a title above a plain table may hold brackets too."""
    last = text.rstrip()[-200:].rpartition("\n")[2].strip()
    closes = last.rstrip(";,.'T").endswith(("]", ")", "}"))
    return closes or last.startswith("[") or _OPENING.search(text, 0, 10_000) is not None


def bracketed(text: str) -> list[Source]:
    """Every matrix in the text: each nested list, and each run of lines that hold bracketed rows."""
    if _GAP_BLOCKS.search(text):
        return _gap_records(text.replace("\\\n", ""))
    text = _FRACTION.sub(r"\1/\2", _SCALAR_TYPE.sub(r"\1", text))
    sources: list[Source] = []
    run: list[tuple[int, str]] = []
    titles: list[str] = []
    for line, statement in _statements(text):
        if rows := _flat_rows(statement):
            if titles or not run:
                run = []
                sources.append(Source(partial(_split_rows, run), "bracketed", title=" ".join(titles)))
            run.extend((line, row) for row in rows)
            titles = []
        elif source := _literal(statement, line, " ".join(titles)):
            sources.append(source)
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


def _is_title(statement: str) -> bool:
    return bool(_TITLE.match(statement)) and not re.search(r"\[\s*+[-\d\[]", statement)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """The lines of the text, joined while a bracket is open, each with the number of its first."""
    stack: list[str] = []
    start, line = 0, 1
    for count, match in enumerate(_BRACKET_OR_LINE.finditer(text + "\n")):
        mark = match[0]
        if mark in _CLOSING:
            stack.append(_CLOSING[mark])
            if len(stack) > MAX_NESTING:
                raise InputError(f"line {line}: brackets are nested more than {MAX_NESTING} deep")
        elif mark[0] != "\n":
            if (stack.pop() != mark) if stack else (mark != ")"):  # a lone ) may end a label
                raise InputError(f"line {text.count(chr(10), 0, match.start()) + 1}: {mark!r} closes nothing")
        elif not stack:
            if statement := text[start : match.start()].strip():
                yield line, statement
            line += text.count("\n", start, match.end())
            start = match.end()
        if count > 50 * MAX_PIECES:
            raise InputError(f"the table is past the limit of {MAX_PIECES:,} rows")
    if stack:
        raise InputError(f"line {line}: a bracket is never closed; is the file cut short?")


def _flat_rows(statement: str) -> list[str] | None:
    """The rows in a line such as "[1 0 1]" or "B1: {1,2,3}", or in several such groups."""
    label = _LABEL.match(statement)
    rows = _groups(statement[label.end() :] if label else statement)
    if not rows or any(";" in row or "\n" in row.strip() or row.lstrip()[:1].isalpha() for row in rows):
        return None
    return rows


def _groups(text: str) -> list[str] | None:
    """What each pair of brackets holds, if the text is nothing but such pairs, side by side."""
    rows, position = [], 0
    while match := _FLAT.match(text, position):
        rows.append(match[1])
        position = match.end()
        if len(rows) > MAX_PIECES:
            raise InputError(f"the table is past the limit of {MAX_PIECES:,} rows")
    return rows if position == len(text) else None


def _literal(statement: str, line: int, title: str) -> Source | None:
    """A statement such as "G = np.array([[…], […]])" or "G = [1 0; 0 1];"."""
    assigned = _ASSIGNED.match(statement)
    assert assigned is not None
    position = assigned.end()
    while wrapper := _WRAPPER.match(statement, position):
        position = wrapper.end()
    design = _DESIGN.match(statement, position)
    binder = _R_BINDER.match(statement, position)
    position = opener.end() if (opener := design or binder) else position
    if statement[position : position + 1] not in _CLOSING:
        return None
    end = _group_end(statement, position)
    inside = statement[position + 1 : end - 1]
    if not _TAIL.fullmatch(statement, end) or (statement[position] == "(" and not _BRACKET.search(inside)):
        return None
    name = assigned[1] or ""
    blocks = bool(design or (binder and binder[0] == "list") or name.lower() == "blocks")
    points = int(design[1]) if design and design[1] else None
    rows = partial(_literal_rows, inside, line)
    return Source(rows, "bracketed", name, title, unit="row", blocks=blocks, points=points)


def _group_end(text: str, start: int) -> int:
    depth = 0
    for match in _BRACKET.finditer(text, start):
        depth += 1 if match[0] in _CLOSING else -1
        if depth == 0:
            return match.end()
        if depth > MAX_NESTING:
            raise InputError(f"brackets are nested more than {MAX_NESTING} deep")
    raise InputError("a bracket is never closed; is the file cut short?")


def _literal_rows(inside: str, line: int) -> Iterator[Row]:
    if _BRACKET.search(inside):
        rows = _groups(inside)
        if rows is None:
            cause = "dots stand for rows that were left out" if "..." in inside else "expected a list of rows"
            raise InputError(f"line {line}: {cause}. A matrix is a whole list of lists of numbers")
    else:  # MATLAB: a row ends at a semicolon, or at a line end that no dots continue
        joined = re.sub(r"\.\.\.[ \t]*\n", " ", inside)
        rows = [row for row in re.findall(r"[^;\n]+", joined) if row.strip()]
    return _split_rows(list(enumerate(rows, 1)))


def _split_rows(rows: list[tuple[int, str]]) -> Iterator[Row]:
    for number, row in rows:
        row = (_R_INTEGER.sub("", row) if "L" in row else row).strip().removesuffix(",")
        if "," not in row:
            yield number, row.replace("|", " ").split(None, MAX_ROW_CELLS)
        elif len(cells := row.split(",", MAX_ROW_CELLS)) == len(
            row.replace(",", " ").split(None, MAX_ROW_CELLS)
        ):
            yield number, cells
        elif re.search(r"\d,\d", row):
            raise InputError(f"{quoted(row)} separates its entries by both commas and spaces, or lacks one")
        else:
            yield number, _SEPARATOR.split(row, MAX_ROW_CELLS)


def _gap_records(text: str) -> list[Source]:
    """The blocks of each record of GAP's DESIGN package, whose fields may come in any order."""
    starts = [match.end() for match in _GAP_BLOCKS.finditer(text)]
    counts = [int(count) for count in _GAP_POINTS.findall(text)]
    return [
        Source(partial(_gap_rows, text, start), "GAP", unit="block", blocks=True, points=points)
        for start, points in zip(
            starts, counts if len(counts) == len(starts) else [0] * len(starts), strict=True
        )
    ]


def _gap_rows(text: str, start: int) -> Iterator[Row]:
    inside = text[start + 1 : _group_end(text, start) - 1]
    for number, cells in _literal_rows(inside, text.count("\n", 0, start) + 1):
        if len(cells) <= 3 and (span := _GAP_RANGE.fullmatch("".join(cells))):
            cells = [str(point) for point in range(int(span[1]), int(span[2]) + 1)]
        yield number, cells
