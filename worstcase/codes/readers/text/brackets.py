"""The syntax that literals share in every language: statements, and the terms inside a bracket."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from worstcase.codes.limits import MAX_NESTING, MAX_PIECES
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.tables.grid import MAX_ROW_CELLS
from worstcase.errors import InputError

_CLOSING = {"[": "]", "(": ")", "{": "}"}
_BRACKET = re.compile(r"[][(){}]")
_BRACKET_OR_LINE = re.compile(r"[][(){}]|\n\s*")
_NAME = r""""[^"\n]*+"|'[^'\n]*+'|`[^`\n]*+`|[\w.]++|\(\d++, *+\d++\)"""
# A colon ends a key, except in R's range 1:3.
_KEY = rf"(?:({_NAME})\s*+(?::=|=>?+|:(?!\d++L?\s*+(?:[,)]|$))|(?<=\)):)\s*+)?+"
# A key, a head, and then either a bracket with none inside it, or just the opening of one.
_TERM = re.compile(
    rf"""[\s,;]*+{_KEY}("[^"\n]*+"|[^][(){{}},;\n]*+)(?:([\[({{])(?:([^][(){{}}]*+)[])}}])?+)?+"""
)
_SEPARATOR = re.compile(r"\s*+,\s*+|\s++")
_R_INTEGER = re.compile(r"(?<=\d)L\b")
_RANGE = re.compile(r"\s*+(\d{1,3})\s*+(?::|\.\.)\s*+(\d{1,3})\s*+")


class Term(NamedTuple):
    """key = head(inside), or any part of that. Without a bracket, the head is a plain value."""

    key: str
    head: str
    bracket: str = ""
    inside: str = ""

    @property
    def is_flat(self) -> bool:
        return bool(self.bracket) and not _BRACKET.search(self.inside)


def statements(text: str) -> Iterator[tuple[int, str]]:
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


def terms(text: str) -> list[Term]:
    """The outermost terms of a text whose brackets are balanced."""
    found: list[Term] = []
    position = 0
    while (match := _TERM.match(text, position)) and match.end() > position:
        key, head, bracket, inside = match.groups("")
        position = match.end()
        if bracket and match[4] is None:
            position = group_end(text, position - 1)
            inside = text[match.end() : position - 1]
        if key or bracket or head.strip():
            found.append(Term(key.strip("\"'`"), head.strip(), bracket, inside))
        if len(found) > MAX_PIECES:
            raise InputError(f"the table is past the limit of {MAX_PIECES:,} rows")
    return found if position == len(text) else [*found, Term("", text[position:])]


def group_end(text: str, start: int) -> int:
    depth = 0
    for match in _BRACKET.finditer(text, start):
        depth += 1 if match[0] in _CLOSING else -1
        if depth == 0:
            return match.end()
        if depth > MAX_NESTING:
            raise InputError(f"brackets are nested more than {MAX_NESTING} deep")
    raise InputError("a bracket is never closed; is the file cut short?")


def cells(row: str, limit: int = MAX_ROW_CELLS) -> list[str]:
    """The entries of a row, between commas or spaces. A row may also be a range: R's 1:3, or GAP's 1..3."""
    row = (_R_INTEGER.sub("", row) if "L" in row else row).strip().removesuffix(",")
    if span := _RANGE.fullmatch(row):
        first, last = int(span[1]), int(span[2])
        step = 1 if first <= last else -1
        return list(map(str, range(first, last + step, step)))
    if "," not in row:
        return row.replace("|", " ").split(None, limit)
    if len(parts := row.split(",", limit)) == len(row.replace(",", " ").split(None, limit)):
        return parts
    if re.search(r"\d,\d", row):
        raise InputError(f"{quoted(row)} separates its entries by both commas and spaces, or lacks one")
    return _SEPARATOR.split(row, limit)
