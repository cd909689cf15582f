"""Matrices as MATLAB, Octave, R, pandas and SciPy print them: in panels, as lists, or entry by entry."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from worstcase.codes.numbers import quoted
from worstcase.codes.readers.options import Options
from worstcase.codes.readers.tables.grid import MAX_ROW_CELLS, MAX_TITLE_ROWS, Row
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.text.delimited import delimited
from worstcase.codes.readers.text.lines import numbered_lines, sections
from worstcase.errors import InputError

_VARIABLE = re.compile(r"^[ \t]*(\w+) =[ \t]*$", re.MULTILINE)
_COLUMNS = re.compile(r"Columns? (\d{1,9})(?: (?:through|and) \d+)?:?")
_FACTOR = re.compile(r"([\d.]+[eE][-+]\d+) +\*")
_R_ROW = re.compile(r"^[ \t]*\[(\d{1,9}),\]", re.MULTILINE)
_R_ITEM = re.compile(r"^(?:\[\[\d+\]\]|\$[\w.`]+)[ \t]*$", re.MULTILINE)
_R_VECTOR = re.compile(r"\[\d+\]")
_ENTRY = re.compile(
    r"^[ \t]*+\( *+(\d{1,9}),( *+)(\d{1,9})\)[ \t]++(-> *+)?+([^\s(),]++)[ \t]*+$", re.MULTILINE
)
_SHAPE = re.compile(
    r"shape \((\d{1,9}), (\d{1,9})\)|rows = (\d{1,9}), cols = (\d{1,9})|\b(\d{1,9})[x×](\d{1,9}) sparse"
)
_COUNT = re.compile(r"\b(\d{1,9}) (?:stored elements|nonzeros)|nnz = (\d{1,9})")
_PANEL = re.compile(r"^( ++\S[^\n]*+)$", re.MULTILINE)
_LEFT_OUT = "entries were left out of the print. Save the matrix to a file"


def printed(text: str, options: Options) -> list[Source]:
    """The matrices in a program's output; none if the text is something else."""
    if ",]" in text and _R_ROW.search(text):
        return _r_matrices(text)
    if "[1]" in text and _R_ITEM.search(text):
        return [Source(partial(_r_list, text), "R", form="blocks")]
    variables = " =" in text and _VARIABLE.search(text)
    if (variables and not re.search(r"[{\\]|\[(?![\d.]+%)", text)) or "Columns 1 " in text:
        found = list(sections(_VARIABLE, text)) or [("", text, 1)]
        return [_displayed(body, options, name, line) for name, body, line in found]
    if ")" in text and _ENTRY.search(text, 0, 10_000):
        return [_by_entry(text, "", 1)]
    return _in_panels(text)


def _displayed(text: str, options: Options, name: str, line: int) -> Source:
    if _ENTRY.search(text):
        return _by_entry(text, name, line)
    if "," in text or ";" in text:
        return delimited(text, options, name, line)
    return Source(partial(_matlab_rows, text, line), "MATLAB", name)


def _by_entry(text: str, name: str, line: int) -> Source:
    """A sparse matrix. SciPy writes "(0, 1) 5", MATLAB "(1,2) 5" and Octave "(1, 2) -> 5"."""
    entry = _ENTRY.search(text)
    assert entry is not None
    title = text[: entry.start()]
    shape, count = _SHAPE.search(title), _COUNT.search(title)
    k, n = (int(side) for side in shape.groups() if side) if shape else (None, None)
    # MATLAB pads an index with spaces on its left, outside the bracket.
    kind, base = ("Octave", 1) if entry[4] else ("SciPy", 0) if entry[2] else ("MATLAB", 1)
    rows = partial(_entries, text, line, int(count[1] or count[2]) if count else None)
    return Source(rows, kind, name, form="triplets", points=k, workers=n, base=base)


def _entries(text: str, first: int, declared: int | None) -> Iterator[Row]:
    count = titles = 0
    for number, line in numbered_lines(text, first):
        if entry := _ENTRY.match(line):
            count += 1
            yield number, entry.group(1, 3, 5)
        elif line.split() == [":", ":"]:
            raise InputError(f"line {number}: {_LEFT_OUT}")
        elif not line.startswith(">>"):
            titles += 1
            if count or titles > MAX_TITLE_ROWS or not re.search(r"[A-Za-z]{3}", line):
                raise InputError(f"line {number}: {quoted(line)} is not an entry such as (0, 1) 5")
    if declared not in (None, count):
        raise InputError(f"the file declares {declared:,} entries but has {count:,}; is it cut short?")


def _in_panels(text: str) -> list[Source]:
    """A wide table that R or pandas has cut up: panels with indented headers and the same row labels."""
    if "\n " not in text or (heads := len(_PANEL.findall(text))) < 2 or 2 * heads > text.count("\n"):
        return []
    names: list[str] = []
    labels: list[str] = []
    rows: list[tuple[int, list[str]]] = []
    for head, body, first in sections(_PANEL, text):
        columns = head.removesuffix("\\").split()
        lines = [(number, line.split()) for number, line in numbered_lines(body, first)]
        lines = [
            (number, cells)
            for number, cells in lines
            if len(cells) > len(columns) or any(map(str.isdigit, cells[-1]))
        ]
        own = [" ".join(cells[: -len(columns)]) for _, cells in lines if columns]
        if not own or not all(own) or own != (labels or own):
            return []
        labels, rows = own, rows or [(number, []) for number, _ in lines]
        names += columns
        for (_, row), (_, cells) in zip(rows, lines, strict=True):
            row += cells[-len(columns) :]
    above = text[: text.index(_PANEL.findall(text)[0])]
    if len(set(names)) < len(names) or re.search(r"^[^\n>A-Za-z]*\d", above, re.MULTILINE):
        return []
    return [Source(rows.copy, "wrapped text")]


def _matlab_rows(text: str, first: int) -> Iterator[Row]:
    """Join the panels into which a wide matrix is cut, and apply a common factor such as 1.0e+03 *."""
    rows: list[tuple[int, list[str]]] = []
    position, exponent, extending = 0, "", False
    for number, line in numbered_lines(text, first):
        line = line.strip()
        if columns := _COLUMNS.fullmatch(line):
            if int(columns[1]) != 1 + (len(rows[0][1]) if rows else 0):
                raise InputError(f"line {number}: {quoted(line)} does not follow the columns before it")
            position, extending = 0, bool(rows)
        elif (
            not rows
            and (factor := _FACTOR.fullmatch(line))
            and factor[1].lower().split("e")[0].rstrip("0") == "1."
        ):
            exponent = "e" + factor[1].lower().split("e")[1]
        elif not line.startswith(">>") and (rows or not _is_class_line(line)):
            cells = [cell + exponent for cell in line.split(None, MAX_ROW_CELLS)]
            if extending and position < len(rows):
                rows[position][1].extend(cells)
            else:
                rows.append((number, cells))
            position += 1
    return iter(rows)


def _is_class_line(line: str) -> bool:
    """Such as "7×7 logical array" or "Diagonal Matrix"."""
    return line.lower().endswith((" array", " matrix"))


def _r_matrices(text: str) -> list[Source]:
    """Rows that begin [i,]. A wide matrix repeats them under a new header; an old one begins another."""
    matrices: list[dict[int, tuple[int, list[str]]]] = [{}]
    headers: set[str] = set()
    for number, line in numbered_lines(text):
        if label := _R_ROW.match(line):
            if int(label[1]) > len(matrices[-1]) + 1:
                raise InputError(f"line {number}: rows before row {label[1]} are missing")
            row = matrices[-1].setdefault(int(label[1]), (number, []))
            row[1].extend(line[label.end() :].split(None, MAX_ROW_CELLS))
        elif "getOption" in line or re.search(r"suppressing \d+ (?:rows|columns)", line):
            raise InputError(f"line {number}: R left entries out. Raise max.print, or use write.csv")
        elif re.match(r" {0,3}[-\d]", line) and "Matrix" not in line:
            raise InputError(f"line {number} has numbers but no row label such as [1,]")
        elif line[0] == " " or "Matrix" in line or "[,1]" in line:
            if matrices[-1] and ("[,1]" in line or "Matrix" in line or line.split()[0] in headers):
                matrices.append({})
                headers.clear()
            headers.add(line.split()[0])
    return [Source(rows.values, "R") for rows in matrices if rows]


def _r_list(text: str) -> Iterator[Row]:
    """A list of vectors: [[i]] on a line of its own, then lines that begin [j]."""
    block: tuple[int, list[str]] | None = None
    for number, line in numbered_lines(text):
        if _R_ITEM.match(line):
            if block:
                yield block
            block = (number, [])
        elif block and line.strip() not in ("integer(0)", "numeric(0)", ">"):
            cells = line.split(None, MAX_ROW_CELLS)
            block[1].extend(islice(cells, bool(_R_VECTOR.fullmatch(cells[0])), None))
    if block:
        yield block
