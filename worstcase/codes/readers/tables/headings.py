"""The rows above the numbers of a table that show what they are: titles, a header, and a line of sizes."""

import re
from dataclasses import replace

from worstcase.codes.numbers import looks_numeric, quoted
from worstcase.codes.readers.options import Options
from worstcase.codes.readers.tables.belief import may_be_blocks
from worstcase.codes.readers.tables.grid import MAX_TITLE_ROWS, Grid
from worstcase.codes.readers.tables.table import Reading
from worstcase.codes.readers.tables.words import (
    alike,
    are_ids,
    counts_up,
    is_date,
    is_word,
    stem,
)
from worstcase.errors import InputError

MAX_MARGIN = 26  # columns without data on one side of a table
INDEX_NAME = re.compile(
    r"|#|no\.?|nr\.?|number|name|label|(?:row|piece|block|point|worker|partition|shard|part|chunk|batch)s?"
    r"|(?:[a-z]+[ _.]?)?(?:id|idx|index)|(?:row|piece|block|worker)[ _.]?(?:no\.?|number|names?)"
    r"|unnamed: ?0[.\d]*|level_\d|\.\.\.1|x\.1",
    re.IGNORECASE,
)


def below_headings(reading: Reading, options: Options) -> Reading:
    reading = _below_titles(reading)
    if _has_numbered_header(reading, options):
        header = reading.grid.row(0)
        reading = _named(reading.without_first_row("skipped a header of numbers"), header)
        if len(reading.grid) > 2 and reading.grid.lengths[0] == 1 and is_word(reading.grid.row(0)[0]):
            reading = without_heading(reading, 1)  # pandas prints the name of an index on its own line
        if not len(reading.grid):
            raise InputError("the file holds a header and no numbers")
    elif reading.form not in ("blocks", "edges", "triplets") and _starts_with_its_size(reading.grid):
        reading = reading.without_first_row("skipped the line that gives the size")
    return reading


def without_heading(reading: Reading, count: int) -> Reading:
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
    reading, header = without_heading(reading, count), grid.row(count - 1)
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
        return rest.width > 3 and len(rest) > 2 and are_ids(labels) and not lists_blocks(reading)
    margin = next((i for i, cell in enumerate(first[1:MAX_MARGIN]) if cell), 0)
    corner, numbers = first[margin], first[margin + 1 :]
    if looks_numeric(corner) or not are_ids(numbers) or not (is_word(corner) or not corner):
        return False
    labels = rest.column(margin)
    if counts_up(numbers) and (INDEX_NAME.fullmatch(corner) or counts_up(labels)):
        return True
    distinct = len(set(labels)) == len(labels) and all(labels) and max(len(labels), len(numbers)) > 2
    return distinct and (bool(INDEX_NAME.fullmatch(corner)) or are_ids(labels))


def lists_blocks(reading: Reading) -> bool:
    return may_be_blocks(reading.grid.wholes, reading.grid.lengths)


def _starts_with_its_size(grid: Grid) -> bool:
    """Whether the first row is too short or long to be data, and gives the rows, the columns or both."""
    if len(grid) < 3 or not 0 < grid.lengths[0] <= 3 or grid.lengths[0] == grid.lengths[1]:
        return False
    first, rest = grid.row(0), grid.below(1)
    k, n = str(len(rest)), str(rest.width - is_word(rest.row(0)[0])) if rest.width else ""
    return rest.width > 1 and (sorted(first[:2]) == sorted([k, n]) or first in ([k], [n]))
