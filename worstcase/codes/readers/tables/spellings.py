"""Entries that are written as symbols: signs, marks, and dots for zeros."""

from dataclasses import replace

from worstcase.codes.numbers import looks_numeric
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.table import Reading
from worstcase.codes.readers.tables.words import whole_value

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
