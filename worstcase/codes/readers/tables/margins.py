"""Rival readings in which a first row, or a first or last column, is numbers and yet not data."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from worstcase.codes.readers.options import Options
from worstcase.codes.readers.tables.belief import blocks_ascend, degrees, is_regular, repeating_block
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.labels import skipping
from worstcase.codes.readers.tables.table import Reading, Rival, Weight
from worstcase.codes.readers.tables.words import are_ids, counts_up, whole_value

Sign = tuple[Weight, str]
_NO_SIGN = (Weight.NONE, "")


def first_row(reading: Reading, options: Options) -> Iterator[Rival]:
    """A header of numbers, or a line of sizes."""
    if (
        len(reading.grid) < 2
        or reading.headed
        or options.labels in ("none", "rows")
        or not reading.has_margins
    ):
        return
    rest = reading.without_first_row("skipped a first row of numbers")
    if reading.form == "blocks" and not reading.source.labelled:
        return
    if reading.form == "blocks":
        (weight, sign), rest = max(
            _sizes_of_blocks(reading, rest), (_header_of_blocks(reading), rest), key=_weight
        )
    elif reading.form in ("triplets", "edges"):
        (weight, sign), rest = _above_triplets(reading, rest)
    else:
        weight, sign = _above_matrix(reading)
    if not weight:
        return
    if options.labels is not None:  # it asks to skip a header, and a title had passed for that
        weight = Weight.SHOWN
    labelled = any(rival.weight for rival in outer_columns(rest, options)) and not reading.skipped
    both = labelled or "skipped row labels" in reading.notes
    take, keep = ("both" if both else "header"), ("rows" if both and not labelled else "none")
    sign = f"the first row {sign}, so it may be labels and not data"
    yield Rival(weight, sign, f"--labels {take} to skip it", f"--labels {keep} to keep it", rest)


def _weight(found: tuple[Sign, Reading]) -> Weight:
    return found[0][0]


def outer_columns(reading: Reading, options: Options) -> Iterator[Rival]:
    """An index, ids or totals."""
    grid = reading.grid
    settled = options.labels in ("none", "header") or options.skip_columns is not None
    if settled or not reading.has_margins or len(grid) < 3 or grid.lengths.max() < 2:
        return
    if reading.form == "blocks":
        signs = {} if reading.source.form else {0: _beside_blocks(grid)}
    elif reading.form in ("triplets", "edges"):
        signs = {0: (Weight.SHOWN, "") if grid.width == 4 and are_ids(grid.column(0)) else _NO_SIGN}
    else:
        signs = {column: _beside_matrix(reading, column) for column in {0, max(grid.width - 1, 0)}}
    for column, (weight, sign) in signs.items():
        if not weight:
            continue
        take = f"--labels {'both' if reading.headed else 'rows'}"
        keep = f"--labels {'header' if reading.headed else 'none'}"
        indices = list(takewhile(lambda j: counts_up(grid.column(j)), range(1, min(grid.width, 5))))
        if column or reading.skipped:
            take = skipping(reading, column, *([] if column else indices))
        if reading.skipped:
            keep = skipping(reading)
        place = f"column {reading.in_file(column) + 1}" if column or reading.skipped else "the first column"
        rest = reading.without_columns([column], "skipped a column of labels")
        sign = f"{place} {sign}, so it may be labels and not data"
        yield Rival(weight, sign, f"{take} to skip it", f"{keep} to keep it", rest)


def _is_plain(grid: Grid) -> bool:
    """Whether the entries are only 0 and ±1, beside which a larger number stands out."""
    return len(grid.used) < 9 and all(whole_value(word) in (-1, 0, 1) for word in grid.vocabulary())


def _sets_off_whole_numbers(rest: Grid) -> bool:
    """Whether a line of distinct whole numbers is foreign to the rest: that is sparse, or has fractions.

    It is not foreign to a Vandermonde or Pascal matrix.
    """
    if min(len(rest), rest.width) < 2:
        return False
    if rest.wholes is None:
        return True
    zeros = int((rest.wholes == 0).sum())
    return 3 * zeros >= len(rest.cells) or (zeros > 2 and _is_plain(rest))


def _as_labels(cells: list[str], rest: Grid, usual: bool) -> Sign:
    """For distinct whole numbers along one edge of a matrix, which may be the ``usual`` place of an index."""
    numbers = [whole_value(cell) or 0 for cell in cells]
    if len(numbers) < 3 or max(numbers) < 2 or min(numbers) < 0 or not len(rest.cells):
        return _NO_SIGN
    plain, foreign = _is_plain(rest), len(numbers) > 3 and _sets_off_whole_numbers(rest)
    if counts_up(list(map(str, numbers))) and (foreign or (usual and counts_up(cells))):
        certain = plain or (numbers[0] == 0 and len(numbers) > 3)
        return Weight.OPEN if certain else Weight.POSSIBLE, f"counts {numbers[0]} to {numbers[-1]}"
    if _are_serial(numbers, rest):
        return Weight.OPEN if plain and foreign else Weight.POSSIBLE, f"counts {numbers[0]} to {numbers[-1]}"
    orderly = numbers == sorted(numbers) or max(numbers) - min(numbers) == len(numbers) - 1
    large = len(numbers) > 4 and foreign and (orderly or min(numbers) > 10 * _largest(rest))
    if not (large or (foreign and plain)):
        return _NO_SIGN
    return (
        Weight.OPEN if plain and large else Weight.POSSIBLE,
        "holds distinct whole numbers, unlike the rest",
    )


def _are_serial(numbers: list[int], rest: Grid) -> bool:
    """Such as 101, 102, 103, …, beside small numbers."""
    in_a_run = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return in_a_run and len(numbers) > 3 and numbers[0] > 4 * _largest(rest)


def _largest(grid: Grid) -> int:
    """Of the whole numbers near the top."""
    return max(1, *(abs(whole_value(grid.words[cell]) or 0) for cell in grid.cells[:1000].tolist()))


def _above_matrix(reading: Reading) -> Sign:
    grid, usual = reading.grid, reading.source.labelled
    first, rest = grid.row(0), grid.below(1)
    if not grid.width:
        return _NO_SIGN
    sized = grid.width <= 3 < len(rest) and sorted(first[:2]) == sorted([str(len(rest)), str(grid.width)])
    if sized and (_is_plain(rest) or _sets_off_whole_numbers(rest)):
        return Weight.OPEN if _is_plain(rest) else Weight.POSSIBLE, "gives the size of the rest"
    if are_ids(first[1:]) and not reading.skipped and are_ids(labels := rest.column(0)):
        inner = rest.without_columns([0])  # with a number in the corner
        if (
            _as_labels(labels, inner, usual)[0]
            == Weight.OPEN
            == (sign := _as_labels(first[1:], inner, False))[0]
        ):
            return sign
    return _as_labels(first, rest, usual) if are_ids(first) else _NO_SIGN


def _beside_matrix(reading: Reading, column: int) -> Sign:
    grid = reading.grid
    if not grid.width:
        return _NO_SIGN
    if are_ids(cells := grid.column(column)):
        usual = reading.source.labelled and not column and not reading.skipped
        weight, sign = _as_labels(cells, grid.without_columns([column]), usual)
        if not column:
            return weight, sign
        if weight == Weight.OPEN and len(set(grid.column(column - 1))) > 1:  # not the checks of an MDS code
            return Weight.POSSIBLE, sign
    if column > 2 and len(grid) > 3 and max(whole_value(cell) or 0 for cell in set(cells)) > 1:
        table = np.zeros((1, 2)) if grid.wholes is None else grid.wholes.reshape(len(grid), -1)
        if table[:, :-1].max() == 1 and (table[:, :-1].sum(axis=1) == table[:, -1]).all():
            return Weight.OPEN, "holds the sums of the rows"
    return _NO_SIGN


def _are_blocks(grid: Grid) -> bool:
    return grid.wholes is not None and repeating_block(grid.wholes, grid.lengths) is None


def _sizes_of_blocks(reading: Reading, rest: Reading) -> tuple[Sign, Reading]:
    """A line such as "v b" or "v k λ": it states facts about the blocks below, and does not look like one."""
    grid, blocks = reading.grid, rest.grid
    if len(blocks) < 3 or grid.lengths[0] > 5 or grid.wholes is None or blocks.wholes is None:
        return _NO_SIGN, rest
    first, v, b = grid.wholes[: grid.lengths[0]].tolist(), len(degrees(blocks.wholes)), len(blocks)
    if v not in first and b in first and v < (largest := max(first)) != b and largest < 2 * v:
        v = largest  # the last points are in no block
    facts = (v in first) + (first.count(b) > (v == b))
    is_block = len(set(first)) == len(first)
    if not facts or (is_block and is_regular(grid.wholes)):
        return _NO_SIGN, rest
    facts += v in first and 0 < blocks.width != b and blocks.width in first
    odd = (
        (0 < blocks.width != len(first))
        + (first != sorted(first) and blocks_ascend(blocks.wholes, blocks.lengths))
        + (v in first and v > blocks.wholes.max() == v - 1 and blocks.wholes.min() == 0)
        + is_regular(blocks.wholes)
        + (len(first) == 1)
    )
    if not is_block:
        weight = Weight.SHOWN if _are_blocks(blocks) else Weight.NONE
    elif odd and facts + odd > 2:
        weight = Weight.LIKELY
    else:
        weight = (
            Weight.POSSIBLE if (odd and facts + odd > 1) or sorted(first) == sorted([v, b]) else Weight.NONE
        )
    rest = replace(rest, points=v if v in first else None)
    return (weight, "gives the number of points or blocks"), rest


def _header_of_blocks(reading: Reading) -> Sign:
    """0, 1, 2 is what pandas writes above a table, and also how a sorted list of blocks begins."""
    grid = reading.grid
    first, rest = [str(whole_value(cell)) for cell in grid.row(0)], grid.below(1)
    if reading.header or not counts_up(first) or len(rest) < 2 or grid.wholes is None or rest.wholes is None:
        return _NO_SIGN
    if 0 < rest.width < len(first) == len(degrees(rest.wholes)):
        return Weight.POSSIBLE, "lists every point"
    if len(first) != rest.lengths.max() or is_regular(grid.wholes):
        return _NO_SIGN
    sign, thinnest = f"counts {first[0]} to {first[-1]}", min(degrees(rest.wholes), default=0)
    source, from_zero = reading.source, first[0] == "0"
    rows = [[whole_value(cell) or 0 for cell in grid.row(i)] for i in range(min(len(grid), 100))]
    slides = all(row[-1] - row[-2] == 1 for row in rows if len(row) > 1) and rows[1][-1] > rows[0][-1]
    alone = rest.wholes.min() > int(first[0]) and not (slides and thinnest < 2)  # its first point
    spoils = is_regular(rest.wholes) and len(rest) > 3  # without it, every point is held equally often
    if from_zero and source.is_spreadsheet and thinnest > 1 and len(rest) > 3 and (alone or spoils):
        return Weight.LIKELY, sign
    unsorted = rows != sorted(rows) and not slides
    as_pandas = from_zero + source.is_spreadsheet + unsorted > 1 and not slides and len(rest.cells) > 6
    return (Weight.POSSIBLE, sign) if as_pandas or spoils or (alone and from_zero) else _NO_SIGN


def _beside_blocks(grid: Grid) -> Sign:
    """The number of each block, or its size."""
    cells = [str(whole_value(cell)) for cell in grid.column(0)]
    sizes = grid.lengths.max() > 2 and cells == [str(length - 1) for length in grid.lengths.tolist()]
    rest = grid.without_columns([0])
    if grid.wholes is None or rest.wholes is None or not grid.lengths.all():
        return _NO_SIGN
    if not sizes and not counts_up(cells):
        serial = _are_serial(list(map(int, cells)), rest)
        return (Weight.OPEN, f"counts {cells[0]} to {cells[-1]}") if serial else _NO_SIGN
    sign = "gives the size of each block" if sizes else f"counts {cells[0]} to {cells[-1]}"
    if not _are_blocks(grid):
        return (Weight.SHOWN, sign) if _are_blocks(rest) else _NO_SIGN
    seconds = [whole_value(cell) or 0 for cell in rest.column(0)]
    cyclic = grid.width and not sizes and 2 * np.count_nonzero(np.diff(seconds) == 1) >= len(grid) - 1
    if len(grid) < 4 or is_regular(grid.wholes) or cyclic:
        return _NO_SIGN
    return Weight.OPEN if is_regular(rest.wholes) else Weight.POSSIBLE, sign


def _above_triplets(reading: Reading, rest: Reading) -> tuple[Sign, Reading]:
    """The sizes, as Matrix Market and lists of edges give them, or pandas' 0, 1, 2."""
    grid, below = reading.grid, rest.grid
    first = [whole_value(cell) or 0 for cell in grid.row(0)]
    if reading.header or not reading.source.labelled or below.width not in (2, 3) or not first:
        return _NO_SIGN, rest
    if not grid.row(0)[0]:
        return (Weight.SHOWN, ""), rest
    if (places := below.only_columns([0, 1]).wholes) is None:
        return _NO_SIGN, rest
    tops, alien = places.reshape(-1, 2).max(axis=0), len(first) != below.width
    if reading.form == "edges":
        order = len(degrees(places))
        if first in ([order, len(below)], [order, order, len(below)], [order]):
            weight = Weight.SHOWN if alien else Weight.LIKELY
            return (weight, "gives the size of the graph"), replace(rest, points=order)
    elif len(first) > 1 and (first[:2] >= tops).all() and (first[2:] == [len(below)] or alien):
        sized = replace(rest, points=first[0], workers=first[1])
        return (Weight.SHOWN if alien else Weight.LIKELY, "gives the size of the matrix"), sized
    if grid.row(0) != ["0", "1", "2"][: below.width] or not reading.source.is_spreadsheet:
        return _NO_SIGN, rest
    if places.min() > 0 or (places.reshape(-1, 2) == (0, 1)).all(axis=1).any():
        return (Weight.LIKELY, "counts from 0"), rest
    return (
        Weight.POSSIBLE if below.width == 3 or reading.form == "triplets" else Weight.NONE,
        "counts from 0",
    ), rest
