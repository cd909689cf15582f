"""Rows of text cells, held as numbers into a vocabulary so that each distinct cell is parsed once."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count

import numpy as np

from worstcase.codes.decimals import plain_decimals
from worstcase.codes.entries import Entries
from worstcase.codes.limits import MAX_CELLS, MAX_PIECES, require_dense
from worstcase.codes.numbers import Ratio, over_common_denominator, parse_ratio, quoted
from worstcase.codes.readers.tables.words import explained, whole_value
from worstcase.errors import InputError

Row = tuple[int, Sequence[str]]  # the number by which messages call a row, and its cells
MAX_TITLE_ROWS = 100
MAX_ROW_CELLS = MAX_PIECES + 1  # a label may come first
LIKELY_COMMA = "likely comma"  # a decimal mark under which 1,250 needs no question

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[.,]\d*)?") for mark in ".,"}
_COMMA_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_WITH_COMMA = re.compile(r"[-+]?[\d.]*+(?:,\d++)++(?:\.\d*+)?(?:[eE][-+]?\d++)?")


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
        indices = np.asarray(cells)
        if words != list(vocabulary):  # two spellings may now be one word
            vocabulary = defaultdict(count().__next__)
            indices = np.array(list(map(vocabulary.__getitem__, words)), np.int32)[indices]
        return cls(list(vocabulary), indices, np.asarray(lengths), np.asarray(numbers), unit)

    @classmethod
    def of_entries(cls, entries: Entries) -> "Grid":
        k, n = entries.shape
        require_dense(k, n)
        distinct, which = np.unique(entries.values, return_inverse=True)
        words = [str(Fraction(top, entries.scale)) for top in [0, *distinct.tolist()]]
        cells = entries.dense((which + 1).astype(np.int32)).ravel()
        return cls(words, cells, np.full(k, n), np.arange(1, k + 1), "row")

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def width(self) -> int:
        """The length of every row; 0 if they differ."""
        return int(self.lengths[0]) if len(self) and (self.lengths == self.lengths[0]).all() else 0

    @cached_property
    def used(self) -> list[int]:
        """The indices of the words that some cell holds."""
        marks = np.zeros(len(self.words), bool)
        marks[self.cells] = True
        return np.flatnonzero(marks).tolist()

    @cached_property
    def wholes(self) -> np.ndarray | None:
        """The value of each cell, if all are small whole numbers, however they are spelled."""
        values = np.zeros(len(self.words), np.int32)
        for word in self.used:
            if (value := whole_value(self.words[word])) is None:
                return None
            values[word] = value
        return values[self.cells]

    def vocabulary(self) -> Iterable[str]:
        return map(self.words.__getitem__, self.used)

    def row(self, index: int) -> list[str]:
        start = self.starts[index]
        return [self.words[cell] for cell in self.cells[start : start + self.lengths[index]].tolist()]

    def column(self, index: int) -> list[str]:
        """Empty text stands for a row that is too short."""
        reaching = self.lengths > index
        cells = iter(self.cells[self.starts[reaching] + index].tolist())
        return [self.words[next(cells)] if reaches else "" for reaches in reaching.tolist()]

    def below(self, rows: int) -> "Grid":
        if not rows:
            return self
        cells = self.cells[int(self.lengths[:rows].sum()) :]
        return replace(self, cells=cells, lengths=self.lengths[rows:], numbers=self.numbers[rows:])

    def without_columns(self, indices: Collection[int]) -> "Grid":
        kept = np.ones(len(self.cells), bool)
        for index in indices:
            kept[self.starts[self.lengths > index] + index] = False
        lost = np.searchsorted(sorted(indices), self.lengths)
        return replace(self, cells=self.cells[kept], lengths=self.lengths - lost)

    def only_columns(self, indices: list[int]) -> "Grid":
        cells = self.rectangle()[:, indices].ravel()
        return replace(self, cells=cells, lengths=np.full(len(self), len(indices)))

    def transposed(self) -> "Grid":
        cells, n = self.rectangle().T.ravel(), self.width
        return Grid(self.words, cells, np.full(n, len(self)), np.arange(1, n + 1), "column")

    def rectangle(self) -> np.ndarray:
        if not self.width:
            raise InputError(self.raggedness())
        return self.cells.reshape(len(self), -1)

    def raggedness(self) -> str:
        odd = int(np.argmax(self.lengths != self.lengths[0]))
        return (
            f"the table is ragged: {self.name(odd)} has {self.lengths[odd]} entries, "
            f"but {self.name(0)} has {self.lengths[0]}"
        )

    def name(self, row: int) -> str:
        return f"{self.unit} {self.numbers[row]}"

    def place(self, word: int) -> str:
        """Where a word first occurs."""
        ends, at = np.cumsum(self.lengths), int(np.argmax(self.cells == word))
        row = int(np.searchsorted(ends, at, side="right"))
        return f"{self.name(row)}, entry {at - ends[row] + self.lengths[row] + 1}"

    def values(self, decimal: str | None) -> tuple[np.ndarray, int]:
        """For each word in use its numerator, and their common denominator."""
        used = self.used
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
                raise InputError(f"{self.place(word)}: {explained(self.words[word]) or error}") from None
        return over_common_denominator(ratios, len(used))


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
    if grouped := next((word for word in commas if "." in word or word.count(",") > 1), None):
        for thousands, mark in ((",", "point"), (".", "comma")):
            if _GROUPED[thousands].fullmatch(grouped):
                raise InputError(f"{quoted(grouped)} seems to mark its thousands. Pass --decimal {mark}")
        return str
    if dotted := next((word for word in words if "." in word), None):
        raise InputError(f"{quoted(commas[0])} has a comma and {quoted(dotted)} has a point. {settle}")
    if decimal != LIKELY_COMMA and all(map(_COMMA_OR_THOUSANDS.fullmatch, commas)):
        raise InputError(f"the comma in {quoted(commas[0])} may mark decimals or thousands. {settle}")
    return lambda word: word.replace(",", ".")
