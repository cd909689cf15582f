"""The columns of a table that show themselves to be labels, by their text or by their name.

A row or column that might be data is never dropped on a guess. It stays, and is then weighed or refused.
"""

import re
from dataclasses import replace

from worstcase.codes.numbers import quoted
from worstcase.codes.readers.options import Options, warn
from worstcase.codes.readers.tables.headings import INDEX_NAME, MAX_MARGIN, below_headings, lists_blocks
from worstcase.codes.readers.tables.table import Reading
from worstcase.codes.readers.tables.words import (
    WORKER_NAME,
    alike,
    are_ids,
    counts_up,
    is_date,
    is_word,
)
from worstcase.errors import InputError

_TOTAL = re.compile(r"(?:grand )?(?:total|sum|load|redundancy|all)s?:?", re.IGNORECASE)


def unlabelled(reading: Reading, options: Options) -> Reading:
    """The table without the rows and columns that are plainly not data."""
    reading = below_headings(reading, options)
    reading = as_asked(reading, options)
    for _ in range(MAX_MARGIN):
        if not len(reading.grid.cells) or any(reading.grid.column(0)):
            break
        reading = reading.without_columns([0])
    reading = _without_label_columns(reading, options)
    if len(reading.header) > 1 and _TOTAL.fullmatch(name := reading.header[-1]):
        flag = skipping(reading, len(reading.header) - 1)
        raise InputError(f"the column {quoted(name)} is not part of a code: delete it, or pass {flag}")
    return reading


def as_asked(reading: Reading, options: Options) -> Reading:
    """The table without the columns of --skip-columns."""
    if not (columns := options.skipped()):
        return reading
    if max(columns) >= (width := reading.grid.lengths.max(initial=0)):
        raise InputError(f"--skip-columns names column {max(columns) + 1}, but the table has {width}")
    return reading.without_columns(columns, "skipped the columns that were named")


def skipping(reading: Reading, *columns: int) -> str:
    """The flag that leaves out these columns, beside those that are out already."""
    numbers = sorted([*reading.skipped, *map(reading.in_file, columns)])
    return f"--skip-columns {','.join(str(number + 1) for number in numbers)}"


def _without_label_columns(reading: Reading, options: Options) -> Reading:
    if options.labels != "none" and reading.form not in ("edges", "triplets"):
        reading = _without_later_labels(reading)
    if options.labels in ("rows", "both") and not _lost_its_first_column(reading, options):
        reading = _without_row_labels(reading, options)
    for _ in range(MAX_MARGIN if options.labels != "none" else 0):
        if not len(reading.grid.cells) or not _has_row_labels(reading):
            break
        reading = _without_row_labels(reading, options)
    return reading


def _without_later_labels(reading: Reading) -> Reading:
    """Labels to the right of some data: in the last columns, or anywhere under the name of an index."""
    names = reading.header
    data = next((j for j, name in enumerate(names) if not INDEX_NAME.fullmatch(name)), len(names))
    indices = {j for j, name in enumerate(names[:MAX_MARGIN]) if INDEX_NAME.fullmatch(name)}
    last = range(reading.grid.width)[-MAX_MARGIN:]
    for column in sorted({*last, *indices}, reverse=True):
        is_candidate = column > data and (column in indices or column == reading.grid.width - 1)
        if is_candidate and not _recurs(reading, column) and _are_labels(reading, column):
            name = f"the column {quoted(names[column])}" if names else "a last column of text"
            reading = reading.without_columns([column], f"skipped {name}")
    return reading


def _recurs(reading: Reading, column: int) -> bool:
    """Whether a narrow table's column repeats itself, as the workers or pieces of a long table do."""
    grid = reading.grid
    if reading.form is not None or grid.lengths.max() > 3:
        return False
    is_binary = grid.width == 3 and set(grid.without_columns([column]).vocabulary()) <= {"0", "1"}
    return not is_binary and 1 < len(set(grid.column(column))) < len(grid)


def _lost_its_first_column(reading: Reading, options: Options) -> bool:
    return any(column < reading.in_file(0) for column in options.skipped())


def _has_row_labels(reading: Reading) -> bool:
    if reading.form in ("edges", "triplets") and reading.grid.lengths.max() <= 3:
        return reading.grid.width == 3 and reading.header[:1] == ("",) and are_ids(reading.grid.column(0))
    if _recurs(reading, 0):
        return False
    row = reading.grid.row(0)
    text = next((i for i, cell in enumerate(row[: min(3, len(row) - 2)]) if is_word(cell)), 0)
    if text and _are_labels(reading, text):  # what stands to the left of labels is no data either
        return all(are_ids(reading.grid.column(i)) for i in range(text))
    return _are_labels(reading, 0)


def _are_labels(reading: Reading, column: int) -> bool:
    """Whether a column is text, or holds distinct numbers under a name that is not a worker's."""
    grid, header = reading.grid, reading.header
    if is_word(grid.row(0)[column] if grid.lengths[0] > column else ""):
        labels = set(grid.column(column))
        return all(map(is_word, labels)) and (column == 0 or max(map(len, labels)) > 1 or len(labels) > 2)
    if len(header) < 2:
        return False
    others = [*header[:column], *header[column + 1 :]]
    names = [name for name in others if not INDEX_NAME.fullmatch(name)]
    trusted = reading.source.is_spreadsheet or alike(names) or reading.headed
    is_index = bool(INDEX_NAME.fullmatch(header[column])) and trusted
    stands_out = alike(names) and not alike([header[column], *names])
    if not is_index and not stands_out:
        return False
    labels = set(cells := grid.column(column))
    if (
        len(labels) < len(cells)
        or not all(labels)
        or any(map(is_date, labels))
        or (column and not are_ids(cells))
    ):
        return False
    many = len(cells) > 3 and len(names) > 2
    return (
        is_index or (counts_up(cells) and (column == 0 or many)) or (many and not column and are_ids(cells))
    )


def _without_row_labels(reading: Reading, options: Options) -> Reading:
    labels, name = reading.grid.column(0), "".join(reading.header[:1]).lower()
    if _TOTAL.fullmatch(labels[-1]):
        raise InputError(f"the row {quoted(labels[-1])} is not part of a code: delete it")
    reading = reading.without_columns([0], "skipped row labels")
    if len(set(labels)) == 1 and counts_up(reading.grid.column(0)):  # "piece 0", split at its space
        reading, name = reading.without_columns([0]), labels[0].lower()
    if reading.form is None and lists_blocks(reading) and name.rstrip("s") == "block":
        return replace(reading, form="blocks")
    as_workers = all(map(WORKER_NAME.fullmatch, labels)) or (
        name == "worker" and reading.source.kind != "text"
    )
    if as_workers and not options.transpose and reading.form != "blocks" and not lists_blocks(reading):
        warn(
            f"the rows have labels like {quoted(labels[0] if is_word(labels[0]) else name)} but were read "
            "as pieces. If they are workers, pass --transpose"
        )
    return reading
