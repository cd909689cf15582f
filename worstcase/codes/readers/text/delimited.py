"""Tables with one row to a line: CSV, TSV, Markdown and whitespace text."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from worstcase.codes.numbers import quoted
from worstcase.codes.readers.options import Options
from worstcase.codes.readers.tables.grid import LIKELY_COMMA, MAX_ROW_CELLS, Row
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.text.lines import numbered_lines
from worstcase.errors import InputError

_FORMS = {";": "CSV", ",": "CSV", "\t": "TSV", "|": "text", " ": "text"}
_SAMPLE = 1 << 16
_SPACED_NUMBERS = re.compile(r"\d[ \t]+[-+]?[\d.]")
_LETTER = re.compile(r"[^\W\deE_]")
_QUOTED = re.compile(r'"[^"]*"')
_KEYED_LIST = re.compile(r"(\d{1,9}),(?:\d++,)?\d++(?: \d++)*+ *+")
_RULE = re.compile(r"[-=+|:_\s]*")
_COLON_LABEL = re.compile(r"(?![ \"]*Unnamed)([^:,;\t|]{1,40}:)(?![\d:])[ \t]*(?=[-+.\d])")


def delimited(text: str, options: Options, name: str = "", first: int = 1) -> Source:
    """A table whose delimiter is the one that most of its last lines use."""
    sample = [line for line in text[-_SAMPLE:].split("\n") if line.strip()][:-50:-1]
    votes = Counter(_delimiter(line, options) for line in sample if any(map(str.isdigit, line)))
    delimiter = max(votes, key=votes.__getitem__) if votes else _delimiter("".join(sample[:1]), options)
    if (
        delimiter == " "
        and not options.decimal
        and options.format != "matrix"
        and _lists_after_keys(sample[::-1])
    ):
        if not options.format and not re.match(
            r"\s*+[^\d\n]*+(?<=[a-z])\n", text, re.IGNORECASE
        ):  # no header
            raise InputError(
                f"{quoted(sample[0])} may be a worker and its pieces, or begin with a decimal. "
                "Pass --format blocks or --decimal comma"
            )
        delimiter = ","
    signs = not any(map(str.isalnum, "".join(sample[: len(sample) // 2 + 1]).replace("0", "")))
    rows = partial(_rows, text, delimiter, first, ruled=not signs)
    # Semicolons are what spreadsheets write where the comma marks decimals.
    decimal = LIKELY_COMMA if delimiter == ";" else None
    return Source(rows, _FORMS[delimiter], name, labelled=True, decimal=decimal)


def _lists_after_keys(lines: list[str]) -> bool:
    """Whether the lines are like 0,2 3 5, and the numbers before their commas count up."""
    keys = [int(match[1]) for line in lines if (match := _KEYED_LIST.fullmatch(line))]
    return len(keys) >= max(len(lines) - 1, 3) and keys == list(range(keys[0], keys[0] + len(keys)))


def _delimiter(line: str, options: Options) -> str:
    bare = _QUOTED.sub("q", line).strip().rstrip(";,")
    for delimiter in ";\t|":
        if delimiter in bare and not (delimiter == "\t" and ",\t" in bare):
            return delimiter
    after_label = bare.partition(",")[2] if _LETTER.match(bare) else bare
    return (
        "," if "," in bare and options.decimal != "comma" and not _SPACED_NUMBERS.search(after_label) else " "
    )


def _rows(text: str, delimiter: str, first: int, *, ruled: bool) -> Iterator[Row]:
    """In a table of signs, which is not ``ruled``, a line such as --++-- is a row."""
    for number, line in numbered_lines(text, first):
        if (
            ruled
            and _RULE.fullmatch(line)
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
        line = line.strip().rstrip(";,").replace("Unnamed: ", "Unnamed:")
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
