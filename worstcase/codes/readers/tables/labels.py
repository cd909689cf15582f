"""What a table says about itself in words: titles, a header, labels, and the names of its columns.

A row or column that might be data is never dropped on a guess. It stays, and is then weighed or refused.
"""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

from worstcase.codes.numbers import looks_numeric, quoted
from worstcase.codes.readers.options import Options, warn
from worstcase.codes.readers.tables.belief import may_be_blocks
from worstcase.codes.readers.tables.grid import MAX_TITLE_ROWS, Grid
from worstcase.codes.readers.tables.table import Reading
from worstcase.codes.readers.tables.words import (
    WORKER_NAME,
    alike,
    are_ids,
    counts_up,
    is_date,
    is_word,
    stem,
)
from worstcase.errors import InputError

_MAX_MARGIN = 26  # columns without data on one side of a table
_INDEX_NAME = re.compile(
    r"|#|no\.?|nr\.?|number|name|label|(?:row|piece|block|point|worker|partition|shard|part|chunk|batch)s?"
    r"|(?:[a-z]+[ _.]?)?(?:id|idx|index)|(?:row|piece|block|worker)[ _.]?(?:no\.?|number|names?)"
    r"|unnamed: ?0[.\d]*|level_\d|\.\.\.1|x\.1",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(?:grand )?(?:total|sum|load|redundancy|all)s?:?", re.IGNORECASE)
_LIST = re.compile(r"[\[({][\d ,;]*+[])}]|\d++(?:[ ;]\d++|, \d++)*+")
_INFINITY = re.compile(r"inf(?:inity)?|oo|∞|\\infty", re.IGNORECASE)


def unlabelled(reading: Reading, options: Options) -> Reading:
    """The table without the rows and columns that are plainly not data."""
    if _has_named_points(reading):
        return _around_names(reading, options)
    reading = _below_titles(reading)
    if _has_numbered_header(reading, options):
        header = reading.grid.row(0)
        reading = _named(reading.without_first_row("skipped a header of numbers"), header)
        if len(reading.grid) > 2 and reading.grid.lengths[0] == 1 and is_word(reading.grid.row(0)[0]):
            reading = _without_heading(reading, 1)  # pandas prints the name of an index on its own line
        if not len(reading.grid):
            raise InputError("the file holds a header and no numbers")
    elif reading.form not in ("blocks", "edges", "triplets") and _starts_with_its_size(reading.grid):
        reading = reading.without_first_row("skipped the line that gives the size")
    reading = as_asked(reading, options)
    for _ in range(_MAX_MARGIN):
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


def _has_named_points(reading: Reading) -> bool:
    """Whether the lower half is all names or, among blocks, has letters or infinity between its numbers."""
    lower = reading.grid.below(len(reading.grid) // 2)
    words = list((lower.without_columns([0]) if lower.lengths.max() > 1 else lower).vocabulary())
    if all(is_word(word) or _INFINITY.fullmatch(word) for word in words):
        return any(map(is_word, words))
    names = [word for word in words if not word.isdecimal()] if reading.form == "blocks" else []
    return bool(names) and all(_shape(name) == "a" or _INFINITY.fullmatch(name) for name in names)


def _shape(cell: str) -> str:
    return "a" if len(cell) == 1 and cell.isalpha() else "" if _INFINITY.fullmatch(cell) else stem(cell)


def _around_names(reading: Reading, options: Options) -> Reading:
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
    reading = as_asked(_without_heading(reading, count), options)
    labels = reading.grid.column(0)
    unlike = reading.grid.lengths.max(initial=0) > 2 and not any(map(is_point, labels))
    if options.labels in ("rows", "both") or unlike or all(label.endswith(":") for label in labels):
        return reading.without_columns([0], "skipped row labels")
    return reading


def _without_heading(reading: Reading, count: int) -> Reading:
    if not count:
        return reading
    grid = reading.grid
    title = " ".join([reading.title, *(" ".join(grid.row(i)) for i in range(count))])
    note = f"skipped {count} heading {grid.unit}{'s' * (count > 1)}"
    return replace(reading, grid=grid.below(count), title=title).noting(note)


def _below_titles(reading: Reading) -> Reading:
    grid, count = reading.grid, 0
    last = [*filter(None, grid.row(len(grid) - 1))]
    while count < min(len(grid), MAX_TITLE_ROWS) and _is_title([*filter(None, grid.row(count))], last):
        count += 1
    if count == len(grid):
        raise InputError("the file holds no numbers")
    if not count:
        return reading
    reading, header = _without_heading(reading, count), grid.row(count - 1)
    body = reading.grid
    if len(header) > body.lengths.max() > 1 and (reading.source.is_spreadsheet or alike(header)):
        is_matrix = reading.form != "blocks" and not may_be_blocks(body.wholes, body.lengths)
        if is_matrix and body.width:
            raise InputError(f"the column {quoted(header[-1])} has a name but no entries")
    return _named(reading, header)


def _named(reading: Reading, header: list[str]) -> Reading:
    """Give the columns their names, if these fit them. R and pandas leave out the corner."""
    lacking = int(reading.grid.lengths.max(initial=0)) - len(header)
    grid = reading.grid
    if (
        lacking == 1
        and len(grid) > 3
        and counts_up(grid.column(len(header)))
        and len(set(grid.column(0))) < len(grid)
    ):
        return replace(reading, header=(*header, ""))
    # Without a corner the header could as well be a title of so many words, unless its names are alike.
    if lacking == 1 and (alike(header) or alike(header[1:]) or reading.headed):
        return replace(reading, header=("", *header))
    return replace(reading, header=tuple(header)) if lacking == 0 else reading


def _is_title(cells: list[str], last: list[str]) -> bool:
    """Whether a row is words, rather than one like the table's ``last`` with a label or a slip in it."""
    words = list(map(is_word, cells))
    if any(map(is_date, cells)) and len(cells) < len(last) - 1:
        return True
    if not any(words) or all(words) or cells[1:-1] == ["="]:
        return any(words)
    if sum(words) > 1 and len(cells) == len(last) and words == list(map(is_word, last)):
        return False
    if words[0] and sum(words) == 1:
        has_label_like_the_last = bool(last) and stem(cells[0]) == stem(last[0])
        room = 3 if last and is_word(last[0]) else max(3, len(last))
        return not has_label_like_the_last and len(cells) < room and len(cells) != len(last)
    if len(cells) == len(last):
        return (words[0] or is_date(cells[0])) and 2 * sum(words) >= len(cells)
    return words[0] or 2 * sum(words) >= len(cells)


def _has_numbered_header(reading: Reading, options: Options) -> bool:
    """Whether the first row numbers the columns, and its corner shows that, as pandas and R write it."""
    grid = reading.grid
    first = grid.row(0)
    if options.labels is not None:
        named = reading.header and not counts_up(first[1:]) and not _starts_with_its_size(grid)
        return options.labels in ("header", "both") and not named
    if len(grid) < 2:
        return False
    rest = grid.below(1)
    if len(first) + 1 == rest.lengths.max() and are_ids(first):
        labels = rest.column(0)
        if all(map(is_word, labels)) or counts_up(labels):
            return counts_up(first) or rest.width > 3
        return rest.width > 3 and len(rest) > 2 and are_ids(labels) and not _lists_blocks(reading)
    margin = next((i for i, cell in enumerate(first[1:_MAX_MARGIN]) if cell), 0)
    corner, numbers = first[margin], first[margin + 1 :]
    if looks_numeric(corner) or not are_ids(numbers) or not (is_word(corner) or not corner):
        return False
    labels = rest.column(margin)
    if counts_up(numbers) and (_INDEX_NAME.fullmatch(corner) or counts_up(labels)):
        return True
    distinct = len(set(labels)) == len(labels) and all(labels) and max(len(labels), len(numbers)) > 2
    return distinct and (bool(_INDEX_NAME.fullmatch(corner)) or are_ids(labels))


def _lists_blocks(reading: Reading) -> bool:
    return may_be_blocks(reading.grid.wholes, reading.grid.lengths)


def _starts_with_its_size(grid: Grid) -> bool:
    """Whether the first row is too short or long to be data, and gives the rows, the columns or both."""
    if len(grid) < 3 or not 0 < grid.lengths[0] <= 3 or grid.lengths[0] == grid.lengths[1]:
        return False
    first, rest = grid.row(0), grid.below(1)
    k, n = str(len(rest)), str(rest.width - is_word(rest.row(0)[0])) if rest.width else ""
    return rest.width > 1 and (sorted(first[:2]) == sorted([k, n]) or first in ([k], [n]))


def _without_label_columns(reading: Reading, options: Options) -> Reading:
    if options.labels != "none" and reading.form not in ("edges", "triplets"):
        reading = _without_later_labels(reading)
    if options.labels in ("rows", "both") and not _lost_its_first_column(reading, options):
        reading = _without_row_labels(reading, options)
    for _ in range(_MAX_MARGIN if options.labels != "none" else 0):
        if not len(reading.grid.cells) or not _has_row_labels(reading):
            break
        reading = _without_row_labels(reading, options)
    return reading


def _without_later_labels(reading: Reading) -> Reading:
    """Labels to the right of some data: in the last columns, or anywhere under the name of an index."""
    names = reading.header
    data = next((j for j, name in enumerate(names) if not _INDEX_NAME.fullmatch(name)), len(names))
    indices = {j for j, name in enumerate(names[:_MAX_MARGIN]) if _INDEX_NAME.fullmatch(name)}
    last = range(reading.grid.width)[-_MAX_MARGIN:]
    for column in sorted({*last, *indices}, reverse=True):
        is_candidate = column > data and (column in indices or column == reading.grid.width - 1)
        if is_candidate and not _recurs(reading, column) and _are_labels(reading, column):
            name = f"the column {quoted(names[column])}" if names else "a last column of text"
            reading = reading.without_columns([column], f"skipped {name}")
    return reading


def _recurs(reading: Reading, column: int) -> bool:
    """Whether a narrow table's column repeats itself, as the workers or pieces of a long table do."""
    grid = reading.grid
    return reading.form is None and grid.lengths.max() <= 3 and 1 < len(set(grid.column(column))) < len(grid)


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
    names = [name for name in others if not _INDEX_NAME.fullmatch(name)]
    trusted = reading.source.is_spreadsheet or alike(names) or reading.headed
    is_index = bool(_INDEX_NAME.fullmatch(header[column])) and trusted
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
    if reading.form is None and _lists_blocks(reading) and name.rstrip("s") == "block":
        return replace(reading, form="blocks")
    as_workers = all(map(WORKER_NAME.fullmatch, labels)) or (
        name == "worker" and reading.source.kind != "text"
    )
    if as_workers and not options.transpose and reading.form != "blocks" and not _lists_blocks(reading):
        warn(
            f"the rows have labels like {quoted(labels[0] if is_word(labels[0]) else name)} but were read "
            "as pieces. If they are workers, pass --transpose"
        )
    return reading
