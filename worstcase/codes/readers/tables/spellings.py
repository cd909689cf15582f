"""Entries that are not written as separate numbers: symbols, strings of digits, and compact blocks."""

from dataclasses import replace

from worstcase.codes.limits import MAX_CELLS
from worstcase.codes.numbers import looks_numeric
from worstcase.codes.readers.options import Options
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.table import Reading
from worstcase.codes.readers.tables.words import counts_up, whole_value

_DOTS = ".\N{DOT OPERATOR}\N{MIDDLE DOT}"
_ALPHABETS = [
    {"+": "1", "-": "-1", "0": "0", ".": "0"},
    {"T": "1", "F": "0"},
    *({mark: "1", ".": "0"} for mark in "1xX*|"),
]


def in_numbers(reading: Reading) -> Reading:
    """Write out a table of + and −, T and F, or marks and dots; and dots that stand for zeros."""
    grid = reading.grid
    lower = grid.below(len(grid) // 2)
    words = [*(lower.without_columns([0]) if lower.lengths.max() > 1 else lower).vocabulary()][:1000]
    symbols = set("".join(words))
    lengths = set(map(len, words))
    if not all(map(looks_numeric, words)) and ("." not in symbols or len(lengths) == 1):
        for alphabet in _ALPHABETS:
            if symbols <= alphabet.keys() and (lengths != {1} or symbols - set("01.")):
                return _spelled_out(reading, alphabet, max(lengths))
    if any(dot in grid.words for dot in _DOTS):
        body = grid.without_columns([0]) if reading.source.labelled else grid
        headings = next((i for i in range(min(len(grid), 5)) if set(grid.row(i)) & set(_DOTS)), 0)
        # Among written zeros, dots more likely stand for entries that were left out.
        if not any(whole_value(word) == 0 for word in body.below(headings).vocabulary()):
            zeroed = ["0" if len(word) == 1 and word in _DOTS else word for word in grid.words]
            return replace(reading, grid=replace(grid, words=zeroed)).noting("a dot is 0")
    return reading


def _spelled_out(reading: Reading, alphabet: dict[str, str], length: int) -> Reading:
    def cells(word: str) -> list[str]:
        is_label = not word or set(word) - alphabet.keys() or (word.isdecimal() and len(word) < length)
        return [word] if is_label else [alphabet[symbol] for symbol in word]

    grid = reading.grid
    rows = ([cell for word in grid.row(i) for cell in cells(word)] for i in range(len(grid)))
    used = set("".join(grid.vocabulary()))
    note = ", ".join(f"{mark} is {value}" for mark, value in alphabet.items() if mark in used - {value})
    numbers = Grid.of(zip(grid.numbers.tolist(), rows, strict=True), grid.unit)
    return replace(reading, grid=numbers, form=reading.form or "matrix").noting(note)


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
    # With no first row or column left to doubt, it counts as a mapping.
    source = replace(reading.source, keyed=True)
    return replace(reading, source=source, grid=blocks, form="blocks").noting("each character is a point")
