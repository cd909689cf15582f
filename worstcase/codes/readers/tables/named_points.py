"""Tables of blocks in which words are data: points with names, and cells that hold a whole list."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

from worstcase.codes.readers.options import Options, warn
from worstcase.codes.readers.tables.grid import MAX_TITLE_ROWS, Grid
from worstcase.codes.readers.tables.headings import without_heading
from worstcase.codes.readers.tables.labels import as_asked
from worstcase.codes.readers.tables.table import Reading
from worstcase.codes.readers.tables.words import (
    counts_up,
    is_word,
    stem,
)

_LIST = re.compile(r"[\[({][\d ,;]*+[])}]|\d++(?:[ ;]\d++|, \d++)*+")
_INFINITY = re.compile(r"inf(?:inity)?|oo|∞|\\infty", re.IGNORECASE)


def with_lists_in_cells(reading: Reading) -> Reading | None:
    """The blocks of a table that has a worker in each row, and all its pieces in the last cell."""
    grid = reading.grid
    if not 2 <= grid.width <= 3:
        return None
    if not any(_LIST.fullmatch(word) and not word.isdecimal() for word in islice(grid.vocabulary(), 100)):
        return None
    cells = grid.column(grid.width - 1)
    count = int(is_word(cells[0]))
    if not all(map(_LIST.fullmatch, cells[count:])) or not _are_keys(grid.column(grid.width - 2)[count:]):
        return None
    blocks = Grid.of(
        zip(grid.numbers[count:].tolist(), (re.findall(r"\d+", cell) for cell in cells[count:]), strict=True)
    )
    return replace(reading, source=replace(reading.source, keyed=True), grid=blocks, form="blocks")


def _are_keys(cells: list[str]) -> bool:
    return counts_up(cells) or (len(set(cells)) == len(cells) and all(map(is_word, cells)))


def has_named_points(reading: Reading) -> bool:
    """Whether the lower half is all names or, among blocks, has letters or infinity between its numbers."""
    lower = reading.grid.below(len(reading.grid) // 2)
    words = list((lower.without_columns([0]) if lower.lengths.max() > 1 else lower).vocabulary())
    if all(is_word(word) or _INFINITY.fullmatch(word) for word in words):
        return any(map(is_word, words))
    names = [word for word in words if not word.isdecimal()] if reading.form == "blocks" else []
    return bool(names) and all(_shape(name) == "a" or _INFINITY.fullmatch(name) for name in names)


def _shape(cell: str) -> str:
    return "a" if len(cell) == 1 and cell.isalpha() else "" if _INFINITY.fullmatch(cell) else stem(cell)


def around_names(reading: Reading, options: Options) -> Reading:
    """Where points have names, a title or a label is a word that neither recurs nor resembles them."""
    grid = reading.grid
    counts = Counter(map(grid.words.__getitem__, grid.cells.tolist()))
    lower = grid.below(len(grid) // 2)
    shapes = set(map(_shape, lower.without_columns([0]).vocabulary()))
    patterned, recurring = len(shapes) <= 2, len(grid.cells) >= 2 * len(counts)
    can_tell = options.labels is None and len(grid) > 2 and bool(shapes) and (patterned or recurring)

    def is_point(cell: str) -> bool:
        return not can_tell or _shape(cell) in shapes or (counts[cell] > 1 and not cell.isdecimal())

    count = int(options.labels in ("header", "both"))
    while count < min(len(grid) // 2, MAX_TITLE_ROWS) and not any(map(is_point, grid.row(count)[-2:])):
        count += 1
    if count and can_tell and not patterned:
        warn(f"{grid.name(0)} was skipped. Pass --labels header if that is right, or --labels none if not")
    reading = as_asked(without_heading(reading, count), options)
    labels = reading.grid.column(0)
    unlike = reading.grid.lengths.max(initial=0) > 2 and not any(map(is_point, labels))
    if options.labels in ("rows", "both") or unlike or all(label.endswith(":") for label in labels):
        return reading.without_columns([0], "skipped row labels")
    return reading
