"""Words that are several entries or points with nothing between them: 0110100, and 014 125 or ABE BCF."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from worstcase.codes.limits import MAX_CELLS
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.options import Options
from worstcase.codes.readers.tables.belief import as_blocks, may_be_blocks, weight_of
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.table import AS_WEIGHTS, Reading, Rival, Weight
from worstcase.codes.readers.tables.words import counts_up, in_order

_MAX_COMPACT = 20_000  # blocks; 62 symbols serve only for small designs
# Bits against a table that is one line, since a code of one piece or one worker is rare.
_ONE_LINE, _ONE_LINE_OF_PAIRS = 8, 5


def digit_strings(reading: Reading, options: Options) -> Iterator[Rival]:
    grid = reading.grid
    if len(grid.cells) < 2 or not all(map(str.isdecimal, grid.vocabulary())):
        return
    if not any(len(word) > 1 and (word[0] == "0" or _is_bits(word)) for word in grid.vocabulary()):
        return
    # Unless the last rows are cut into words alike, the words are numbers. Sizes may stand above them.
    patterns = {tuple(map(len, grid.row(-i))) for i in range(1, min(len(grid), 9))}
    if len(patterns) > 1 and grid.lengths[-1] > 2 and not _keeps_zeros(grid):
        return
    rival, words = as_digits(reading, options)
    weight = _as_bits(reading, rival, words, aligned=len(patterns) == 1)
    if options.format is None or weight == Weight.SHOWN:
        sign = f"{quoted(max(words, key=len))} may be a row of entries, one to a digit, and not one number"
        yield Rival(weight, sign, "--format digits if each digit is an entry", AS_WEIGHTS, rival)


def _is_bits(word: str) -> bool:
    return not word.strip("01")


def _as_bits(reading: Reading, rival: Reading, words: list[str], *, aligned: bool) -> Weight:
    """A leading zero is the surest sign, unless all words are like 001 and 000: numbers of one width."""
    grid, rows, longest = reading.grid, rival.grid, max(map(len, words), default=0)
    whole_rows = grid.lengths.max() == 1 or len(grid) == 1 or rival.skipped != reading.skipped
    padded = all(not word[:-1].strip("0") for word in words)
    zero_led = any(word[0] == "0" and len(word) > 1 for word in words)
    if longest < 2 or (padded and not whole_rows):
        return Weight.NONE
    if not all(map(_is_bits, words)):
        odd = longest > 2 and (zero_led or sum(_is_bits(word) for word in words if len(word) > 4) > 2)
        return Weight.NONE if padded or not odd else Weight.OPEN if whole_rows else Weight.POSSIBLE
    if not ((whole_rows or aligned) and rows.width and len(rows) > 1):
        return Weight.SHOWN if zero_led and longest > 2 and not padded else Weight.NONE  # and ragged
    if zero_led or (whole_rows and longest > 2 and len(set(map(len, words))) == 1):
        sized = sorted(grid.row(0)[:2]) == sorted([str(len(rows)), str(rows.width)])
        sure = longest > 2 and rival.headed == reading.headed and len(grid) > 1
        return Weight.SHOWN if sure or sized else Weight.LIKELY
    return Weight.OPEN if len(words) > 3 and longest > 2 else Weight.NONE


def compact_blocks(reading: Reading) -> Iterator[Rival]:
    grid = reading.grid
    if not 1 < len(grid.cells) <= _MAX_COMPACT:
        return
    if not all(word.isalnum() and 1 < len(word) == len(set(word)) for word in grid.vocabulary()):
        return
    words = list(grid.vocabulary())
    ordered = all(len(word) > 2 and list(word) == sorted(word) for word in words)
    if len(set("".join(words))) < 3 or (len({word[0] for word in words}) == 1 and not ordered):
        return  # bits, zero-padded numbers, or names such as p1
    rival, digits = as_compact_blocks(reading), all(map(str.isdecimal, words))
    keep = AS_WEIGHTS if digits else ""
    if reading.form == "blocks":
        keep = f"--points {max(map(int, words)) if digits else len(words)} if each is one point"
    sign = f"{quoted(words[0])} may be a block, with a point to each character"
    yield Rival(_as_compact(reading, rival.grid, words), sign, "--format compact if so", keep, rival)


def _as_compact(reading: Reading, blocks: Grid, words: list[str]) -> Weight:
    grid, digits = reading.grid, all(map(str.isdecimal, words))
    one_line = len(grid) == 1 or grid.width == 1
    rank = {symbol: i for i, symbol in enumerate(in_order(blocks.words))}
    points = blocks.wholes if digits else np.array([rank[symbol] for symbol in blocks.words])[blocks.cells]
    if (bits := as_blocks(points, blocks.lengths)) and one_line:
        bits += _ONE_LINE_OF_PAIRS if blocks.width == 2 else _ONE_LINE
    weight = weight_of(bits)
    if not digits:  # words that are laid out in rows, and recur, are the names of points
        apart = (one_line or len(words) == len(grid.cells)) and 2 * len(blocks.cells) > 3 * len(rank)
        return Weight.NONE if not (bits and apart) else Weight.LIKELY if weight else Weight.OPEN
    if any(word[0] == "0" for word in words) and (one_line or min(map(len, words)) > 2):
        return Weight.SHOWN
    if reading.form == "blocks":
        taken = (weight or one_line) and not may_be_blocks(grid.wholes, grid.lengths)
        return Weight.LIKELY if taken else Weight.NONE
    return Weight.LIKELY if weight == Weight.OPEN and one_line and blocks.width else weight


def as_digits(reading: Reading, options: Options) -> tuple[Reading, list[str]]:
    """The reading in which each digit is an entry, and the distinct words that it splits."""
    grid = reading.grid
    if options.labels is None and len(grid) > 2 and not reading.headed:
        first, second, third = ([*map(len, grid.row(i))] for i in range(3))
        is_short = sum(first) < sum(second) and second[-1:] == third[-1:]
        sizes = len(first) != len(second) or (first != second and "".join(grid.row(0)).strip("01"))
        if sizes or (is_short and (len(first) > 1 or _keeps_zeros(grid.below(1)))):
            reading = reading.without_first_row("skipped the line above the rows")
    if (
        options.labels is None
        and reading.grid.width > 1
        and len(grid) > 2
        and counts_up(reading.grid.column(0))
    ):
        reading = reading.without_columns([0], "skipped row labels")
    grid = reading.grid
    if len(grid) == 1 and grid.width > 1:
        grid = grid.transposed()
    words = list(grid.vocabulary())
    # A spreadsheet takes 0011 for a number, and drops its zeros.
    width = max(map(len, words), default=0) if grid.width == 1 and not _keeps_zeros(grid) else 0
    width *= width * len(grid) <= MAX_CELLS
    rows = ("".join(grid.row(i)).zfill(width) for i in range(len(grid)))
    digits = Grid.of(zip(grid.numbers.tolist(), rows, strict=True), grid.unit)
    return replace(reading, grid=digits, header=(), form="matrix").noting("each digit is an entry"), words


def _keeps_zeros(grid: Grid) -> bool:
    return any(word.startswith("0") and len(word) > 1 for word in grid.vocabulary())


def as_compact_blocks(reading: Reading) -> Reading:
    """The reading in which each word is a block, and each of its characters a point."""
    grid = reading.grid
    blocks = Grid.of(enumerate(map(grid.words.__getitem__, grid.cells.tolist()), 1), "block")
    return replace(reading, grid=blocks, has_margins=False, form="blocks").noting("each character is a point")
