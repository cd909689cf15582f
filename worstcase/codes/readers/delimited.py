"""Tables with one row to a line: CSV, TSV, whitespace text, and matrices as MATLAB and R display them."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice

from worstcase.codes.numbers import quoted
from worstcase.codes.readers.grid import LIKELY_COMMA, MAX_ROW_CELLS, Row
from worstcase.codes.readers.options import Options
from worstcase.codes.readers.raw import numbered_lines
from worstcase.codes.readers.table import Source
from worstcase.errors import InputError

_FORMS = {";": "CSV", ",": "CSV", "\t": "TSV", "|": "text", " ": "text"}
_SAMPLE = 1 << 16
_SPACED_NUMBERS = re.compile(r"\d[ \t]+[-+]?[\d.]")
_LETTER = re.compile(r"[^\W\deE_]")
_QUOTED = re.compile(r'"[^"]*"')
_RULE = re.compile(r"[-=+|:_\s]*")
_COLON_LABEL = re.compile(r"([^:,;\t]{1,40}:)(?![\d:])[ \t]*(?=[-+.\d])")
_VARIABLE = re.compile(r"^[ \t]*(\w+) =[ \t]*$", re.MULTILINE)
_COLUMNS = re.compile(r"Columns? (\d{1,9})(?: (?:through|and) \d+)?:?")
_FACTOR = re.compile(r"([\d.]+[eE][-+]\d+) +\*")
_R_ROW = re.compile(r"^[ \t]*\[(\d{1,9}),\]", re.MULTILINE)
_R_ITEM = re.compile(r"^\[\[\d+\]\][ \t]*$", re.MULTILINE)
_R_VECTOR = re.compile(r"\[\d+\]")


def delimited(text: str, options: Options, name: str = "", first: int = 1) -> Source:
    """A table whose delimiter is the one that most of its last lines use."""
    sample = [line for line in text[-_SAMPLE:].split("\n") if line.strip()][:-50:-1]
    votes = Counter(_delimiter(line, options) for line in sample if any(map(str.isdigit, line)))
    delimiter = max(votes, key=votes.__getitem__) if votes else _delimiter("".join(sample[:1]), options)
    rows = partial(_rows, text, delimiter, first)
    # Semicolons are what spreadsheets write where the comma marks decimals.
    decimal = LIKELY_COMMA if delimiter == ";" else None
    return Source(rows, _FORMS[delimiter], name, labelled=True, decimal=decimal)


def _delimiter(line: str, options: Options) -> str:
    bare = _QUOTED.sub("q", line).strip().rstrip(";,")
    for delimiter in ";\t|":
        if delimiter in bare and not (delimiter == "\t" and ",\t" in bare):
            return delimiter
    after_label = bare.partition(",")[2] if _LETTER.match(bare) else bare
    return (
        "," if "," in bare and options.decimal != "comma" and not _SPACED_NUMBERS.search(after_label) else " "
    )


def _rows(text: str, delimiter: str, first: int) -> Iterator[Row]:
    for number, line in numbered_lines(text, first):
        if (
            _RULE.fullmatch(line)
            and len(line.strip()) > 2
            and any(mark in line for mark in ("--", "==", "__"))
        ):
            continue
        cells = []
        if ":" in line and (label := _COLON_LABEL.match(line)):
            cells, line = [label[1]], line[label.end() :]
        cells += _split(line, delimiter, number)
        while cells and not cells[-1].strip(' \t"'):
            cells.pop()
        if cells:
            yield number, cells


def _split(line: str, delimiter: str, number: int) -> list[str]:
    if delimiter == " ":
        line = line.strip().rstrip(";,")
    elif delimiter == "|":
        line = line.strip().removeprefix("|")
    elif delimiter == ",":
        line = line.rstrip().removesuffix(";")
    if '"' in line and line.count(delimiter) <= MAX_ROW_CELLS:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
    if delimiter == " " or (
        delimiter == "\t" and _SPACED_NUMBERS.search(line.replace("\t", "|")) and not _LETTER.search(line)
    ):
        return line.split(None, MAX_ROW_CELLS)
    return line.split(delimiter, MAX_ROW_CELLS)


def sections(pattern: re.Pattern[str], text: str) -> Iterator[tuple[str, str, int]]:
    """For each heading that ``pattern`` finds: its name, the text up to the next, and its line number."""
    parts = pattern.split(text)
    line = 1 + parts[0].count("\n")
    for name, body in zip(parts[1::2], parts[2::2], strict=True):
        yield name, body, line
        line += body.count("\n")


def displayed(text: str, options: Options) -> list[Source]:
    """The matrices in the output of MATLAB, Octave or R; none if the text is something else."""
    if ",]" in text and _R_ROW.search(text):
        return _r_matrices(text)
    if "]]" in text and _R_ITEM.search(text) and "[1]" in text:
        return [Source(partial(_r_list, text), "R", blocks=True)]
    if (" =" in text and _VARIABLE.search(text) and not any(bracket in text for bracket in "[{\\")) or (
        "Columns 1 " in text
    ):
        found = list(sections(_VARIABLE, text)) or [("", text, 1)]
        return [
            delimited(body, options, name, line)
            if "," in body or ";" in body
            else Source(partial(_matlab_rows, body, line), "MATLAB", name)
            for name, body, line in found
        ]
    return []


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
    """Rows that begin [i,]. A wide matrix repeats them under a new header, and [,1] begins another."""
    matrices: list[dict[int, tuple[int, list[str]]]] = [{}]
    for number, line in numbered_lines(text):
        if label := _R_ROW.match(line):
            if int(label[1]) > len(matrices[-1]) + 1:
                raise InputError(f"line {number}: rows before row {label[1]} are missing")
            row = matrices[-1].setdefault(int(label[1]), (number, []))
            row[1].extend(line[label.end() :].split(None, MAX_ROW_CELLS))
        elif "[,1]" in line and matrices[-1]:
            matrices.append({})
        elif "getOption" in line:
            raise InputError(f"line {number}: R left rows out. Raise max.print, or use write.csv")
        elif re.match(r"\s*[-\d]", line):
            raise InputError(f"line {number} has numbers but no row label such as [1,]")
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
