"""Telling a table's titles, header and row labels from its numbers.

A row that might be data is never dropped on a guess: it stays, and is then refused with its line number.
"""

import re
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from worstcase.codes.numbers import looks_numeric, quoted
from worstcase.codes.readers.blocks import may_list_blocks
from worstcase.codes.readers.grid import MAX_TITLE_ROWS, Grid
from worstcase.codes.readers.options import Options
from worstcase.errors import InputError

_MAX_MARGIN = 26  # empty columns to the left of a table
_MISSING = re.compile(r"na|n/a|<na>|null|none|missing|#.+[!?]|#n/a", re.IGNORECASE)
_WORD = re.compile(r"(?![-+.\d]).*?[^\W\d_]|.+[:)]$")
_INDEX_NAME = re.compile(
    r"|#|id|no\.?|index|row|piece|block|point|worker|partition|unnamed: 0", re.IGNORECASE
)
_TOTAL = re.compile(r"(?:grand )?(?:total|sum|load|redundancy)s?:?", re.IGNORECASE)
_WORKER = re.compile(r"(?:worker|w)[ _]?\d+:?", re.IGNORECASE)


class Stripped(NamedTuple):
    body: Grid
    titles: list[str]
    notes: list[str]


def is_word(cell: str) -> bool:
    """Whether a cell is a name, rather than a number, a mistyped number or a missing one."""
    return bool(_WORD.match(cell)) and not looks_numeric(cell) and not _MISSING.fullmatch(cell)


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    if len(cells) < 2 or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def strip_labels(grid: Grid, options: Options, *, blocks: bool, spreadsheet: bool) -> Stripped:
    """The numbers of a table. In a ``spreadsheet`` a title is one cell, and not a cell for each word."""
    count = _count_titles(grid)
    titles, body = [grid.row(i) for i in range(count)], grid.below(count)
    if not len(body):
        raise InputError("the file holds no numbers" if count else "the file is empty")
    # A first block such as 0 1 2 3 counts up too, so whether these are blocks is the question to ask first.
    blocks = blocks or (options.format is None and may_list_blocks(body))
    last = titles[-1] if titles else []
    if not blocks and len(last) > body.lengths.max() > 1 and (spreadsheet or _alike(last)):
        raise InputError(f"the column {quoted(last[-1])} has a name but no entries")
    body, header = _without_margin(body, last if 0 <= body.lengths[0] - len(last) <= 1 else [])
    if options.labels is None:
        numbered = _has_numbered_header(body, blocks)
    else:
        numbered = options.labels in ("header", "both") and (not header or counts_up(body.row(0)[1:]))
    if numbered:
        header, body, count = body.row(0), body.below(1), count + 1
    notes = [f"skipped {count} heading {grid.unit}{'s' * (count > 1)}"] if count else []
    if not len(body):
        raise InputError("the file holds a header and no numbers")
    labels = body.first_column()
    detected = options.labels != "none" and _has_row_labels(body, header, spreadsheet)
    if detected or options.labels in ("rows", "both"):
        _check_labels(labels, options, blocks)
        body = body.without_first_column()
        if len(set(labels)) == 1 and counts_up(body.first_column()):  # "piece 0", split at its space
            body = body.without_first_column()
        notes.append("skipped row labels")
    elif options.labels is None and not blocks:
        _doubt("column", labels, body.without_first_column(), "rows")
    if len(header) > 1 and _TOTAL.fullmatch(header[-1]):
        raise InputError(f"the column {quoted(header[-1])} is not part of a code: delete it")
    return Stripped(body, [" ".join(title) for title in titles], notes)


def _without_margin(body: Grid, header: list[str]) -> tuple[Grid, list[str]]:
    """Drop the empty columns to the left of a table."""
    for cell in body.row(0)[:_MAX_MARGIN]:
        if cell or any(body.first_column()):
            break
        body, header = body.without_first_column(), header[1:] if header[:1] == [""] else header
    return body, header


def _count_titles(grid: Grid) -> int:
    """How many leading rows are titles or a header of names."""
    last = [*filter(None, grid.row(len(grid) - 1))] if len(grid) else []
    count = 0
    while count < min(len(grid), MAX_TITLE_ROWS) and _is_title([*filter(None, grid.row(count))], last):
        count += 1
    return count


def _is_title(cells: list[str], last: list[str]) -> bool:
    """Whether a row is words, rather than one like the table's ``last`` with a label or a slip in it."""
    words = list(map(is_word, cells))
    if not any(words) or all(words) or cells[1:-1] == ["="]:
        return any(words)
    if words[0] and sum(words) == 1:
        has_label_like_the_last = bool(last) and _stem(cells[0]) == _stem(last[0])
        room = 3 if last and is_word(last[0]) else max(3, len(last))
        return not has_label_like_the_last and len(cells) < room and len(cells) != len(last)
    if len(cells) == len(last):
        return words[0] and 2 * sum(words) >= len(cells)
    return words[0] or 2 * sum(words) >= len(cells)


def _stem(label: str) -> str:
    return re.sub(r"\d+", "", label)


def _alike(names: list[str]) -> bool:
    """Whether there are several names, which differ only in their numbers."""
    return len(names) > 1 and len(set(map(_stem, names))) == 1


def _has_numbered_header(body: Grid, blocks: bool) -> bool:
    """Whether the first row numbers the columns, as pandas and R do for a table without names."""
    if len(body) < 2:
        return False
    first, rest = body.row(0), body.below(1)
    labels = rest.first_column()
    named = all(map(is_word, labels))
    if counts_up(first) and len(first) + 1 == rest.lengths[0] and (named or counts_up(labels)):
        return True
    if counts_up(first[1:]) and not looks_numeric(first[0]):
        stems = set(map(_stem, labels))
        if _INDEX_NAME.fullmatch(first[0]) or counts_up(labels):
            return True
        if named and _stem(first[0]) not in stems and not blocks:
            _doubt("row", first[1:], rest.without_first_column(), "both", otherwise="rows")
    elif not blocks and len(first) == rest.lengths[0]:
        _doubt("row", first, rest, "header")
    return False


def _has_row_labels(body: Grid, header: list[str], spreadsheet: bool) -> bool:
    labels = body.first_column()
    if all(map(is_word, labels)):
        return True
    if not header or len(set(labels)) < len(labels) or not all(labels):
        return False
    if len(header) == body.lengths[0]:
        stands_out = counts_up(labels) and _alike(header[1:]) and not _alike(header)
        is_index = bool(_INDEX_NAME.fullmatch(header[0])) and (spreadsheet or _alike(header[1:]))
        return len(header) > 1 and (stands_out or is_index)
    # Without a corner, the header could as well be a title of so many words, unless its names are alike.
    return counts_up(labels) and _alike(header)


def _doubt(side: str, cells: list[str], rest: Grid, flag: str, otherwise: str = "none") -> None:
    """Ask about a first row or column that counts up, or warn where weights are the likelier reading."""
    if len(cells) < 2 or cells[-1] == "1" or not counts_up(cells) or not len(rest.cells):
        return
    question = (
        f"the first {side} counts {cells[0]} to {cells[-1]}, so it may be labels and not data. "
        f"Pass --labels {flag} to skip it, or --labels {otherwise} to keep it"
    )
    binary = all(rest.words[word] in ("0", "1", "0.0", "1.0") for word in rest.used())
    if len(cells) > 2 and (binary or (cells[0] == "0" and len(cells) > 3)):
        raise InputError(question)
    if len(cells) > 2:
        warnings.warn(f"{question}, as was done", stacklevel=2)


def _check_labels(labels: list[str], options: Options, blocks: bool) -> None:
    if _TOTAL.fullmatch(labels[-1]):
        raise InputError(f"the row {quoted(labels[-1])} is not part of a code: delete it")
    if not blocks and not options.transpose and all(map(_WORKER.fullmatch, labels)):
        warnings.warn(
            f"the rows have labels like {quoted(labels[0])} but were read as pieces. "
            "If they are workers, pass --transpose",
            stacklevel=2,
        )
