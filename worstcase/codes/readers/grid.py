"""Rows of text cells, held as numbers into a vocabulary so that each distinct cell is parsed once."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from worstcase.codes.decimals import plain_decimals
from worstcase.codes.limits import MAX_CELLS, MAX_PIECES
from worstcase.codes.numbers import Ratio, over_common_denominator, parse_ratio, quoted
from worstcase.errors import InputError

Row = tuple[int, Sequence[str]]  # the number by which messages call a row, and its cells
MAX_TITLE_ROWS = 100
MAX_ROW_CELLS = MAX_PIECES + 1  # a label may come first
LIKELY_COMMA = "likely comma"  # a decimal mark under which 1,250 needs no question

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[.,]\d*)?") for mark in ".,"}
_COMMA_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_WITH_COMMA = re.compile(r"[-+]?[\d.]*,\d+(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Grid:
    """Row i is called numbers[i], and holds the next lengths[i] of ``cells``: indices into ``words``."""

    words: list[str]
    cells: np.ndarray
    lengths: np.ndarray
    numbers: np.ndarray
    unit: str = "line"

    @classmethod
    def of(cls, rows: Iterable[Row], unit: str = "line") -> "Grid":
        vocabulary: defaultdict[str, int] = defaultdict(count().__next__)
        cells, lengths, numbers = array("i"), array("q"), array("q")
        for number, row in rows:
            if len(row) > MAX_ROW_CELLS:
                raise InputError(f"{unit} {number} is past the limit of {MAX_PIECES:,} entries")
            cells.fromlist(list(map(vocabulary.__getitem__, row)))
            lengths.append(len(row))
            numbers.append(number)
            if len(lengths) > MAX_PIECES + MAX_TITLE_ROWS:
                raise InputError(f"the table is past the limit of {MAX_PIECES:,} rows")
            if len(cells) > MAX_CELLS:
                raise InputError(f"the table is past the limit of {MAX_CELLS:,} cells; use Matrix Market")
        words = [word.strip(" \t\n\"'") for word in vocabulary]
        return cls(words, np.asarray(cells), np.asarray(lengths), np.asarray(numbers), unit)

    def __len__(self) -> int:
        return len(self.lengths)

    def row(self, index: int) -> list[str]:
        start = int(self.lengths[:index].sum())
        return [self.words[cell] for cell in self.cells[start : start + self.lengths[index]].tolist()]

    def first_column(self) -> list[str]:
        """The first cell of each row; empty text for a row without one."""
        starts = np.cumsum(self.lengths) - self.lengths
        firsts = iter(self.cells[starts[self.lengths > 0]].tolist())
        return [self.words[next(firsts)] if length else "" for length in self.lengths.tolist()]

    def below(self, rows: int) -> "Grid":
        cells = self.cells[int(self.lengths[:rows].sum()) :]
        return replace(self, cells=cells, lengths=self.lengths[rows:], numbers=self.numbers[rows:])

    def without_first_column(self) -> "Grid":
        starts = np.cumsum(self.lengths) - self.lengths
        cells = np.delete(self.cells, starts[self.lengths > 0])
        return replace(self, cells=cells, lengths=np.maximum(self.lengths - 1, 0))

    def used(self) -> list[int]:
        """The indices of the words that some cell holds."""
        marks = np.zeros(len(self.words), bool)
        marks[self.cells] = True
        return np.flatnonzero(marks).tolist()

    def name(self, row: int) -> str:
        return f"{self.unit} {self.numbers[row]}"

    def place(self, word: int) -> str:
        """Where a word first occurs."""
        ends, at = np.cumsum(self.lengths), int(np.argmax(self.cells == word))
        row = int(np.searchsorted(ends, at, side="right"))
        return f"{self.name(row)}, entry {at - ends[row] + self.lengths[row] + 1}"

    def values(self, decimal: str | None) -> tuple[np.ndarray, int]:
        """For each word in use its numerator, and their common denominator."""
        used = self.used()
        words = [self.words[word] for word in used]
        plain = _respelling(words, decimal)
        if quick := plain_decimals(map(plain, words), len(used)):
            values = np.zeros(len(self.words), quick[0].dtype)
            values[used] = quick[0]
            return values, quick[1]
        ratios: list[Ratio] = [(0, 1)] * len(self.words)
        for word in used:
            try:
                ratios[word] = parse_ratio(plain(self.words[word]))
            except InputError as error:
                raise InputError(f"{self.place(word)}: {_explained(self.words[word], error)}") from None
        return over_common_denominator(ratios, len(used))


def _explained(word: str, error: InputError) -> str:
    if not word:
        return "the cell is empty; write 0 where a worker does not hold a piece"
    if word.startswith(("...", "⋮", "⋯", "⋱")) or word.endswith("dots"):
        return "dots stand for entries that were left out. Print the whole matrix, or save it to a file"
    return str(error)


def _respelling(words: list[str], decimal: str | None) -> Callable[[str], str]:
    """How to bring a cell to a decimal point and no thousands separators."""
    if decimal == "point":
        return lambda word: word.replace(",", "") if _GROUPED[","].fullmatch(word) else word
    if decimal == "comma":
        return lambda word: (word.replace(".", "") if _GROUPED["."].fullmatch(word) else word).replace(
            ",", "."
        )
    commas = [word for word in words if "," in word and _WITH_COMMA.fullmatch(word)]
    if not commas:
        return str
    settle = "Pass --decimal comma or --decimal point"
    if dotted := next((word for word in words if "." in word), None):
        raise InputError(f"{quoted(commas[0])} has a comma and {quoted(dotted)} has a point. {settle}")
    if decimal != LIKELY_COMMA and all(map(_COMMA_OR_THOUSANDS.fullmatch, commas)):
        raise InputError(f"the comma in {quoted(commas[0])} may mark decimals or thousands. {settle}")
    return lambda word: word.replace(",", ".")
