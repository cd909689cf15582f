"""A table as a format hands it over, and one way of reading it."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from worstcase.codes.readers.tables.grid import Grid, Row

AS_WEIGHTS = "--format matrix"


@dataclass(frozen=True)
class Source:
    """One table in a file, with what the file says about it. Its rows are split only if it is chosen."""

    rows: Callable[[], Iterable[Row]]
    kind: str  # of file, such as "CSV"
    name: str = ""
    title: str = ""
    unit: str = "line"
    labelled: bool = False  # titles and labels may be among the rows
    is_array: bool = False  # it was stored as numbers, and not as text
    keyed: bool = False  # each row is what a mapping gives for one worker
    form: str | None = None  # "blocks", "triplets" or "edges", if the file says so
    points: int | None = None
    workers: int | None = None
    base: int | None = None
    decimal: str | None = None

    @property
    def is_spreadsheet(self) -> bool:
        """Whether a title is one cell, and not a cell for each word."""
        return self.kind in ("CSV", "TSV", "workbook", "JSON")


@dataclass(frozen=True)
class Reading:
    """The cells that count as data, and what they mean."""

    source: Source
    grid: Grid
    form: str | None  # a value of --format; None is a matrix that nothing has confirmed
    title: str = ""
    header: tuple[str, ...] = ()  # a name for each column
    headed: bool = False  # a first row of numbers has been skipped
    has_margins: bool = True  # its first row and outer columns are those of the file, and may be labels
    named: bool = False  # the header has told which column of triplets is which
    skipped: tuple[int, ...] = ()  # the columns of the file that have been, in order
    points: int | None = None
    workers: int | None = None
    notes: tuple[str, ...] = ()

    def noting(self, note: str) -> "Reading":
        return self if note in self.notes else replace(self, notes=(*self.notes, note))

    def without_first_row(self, note: str) -> "Reading":
        return replace(self, grid=self.grid.below(1), headed=True).noting(note)

    def without_columns(self, indices: Collection[int], note: str = "") -> "Reading":
        shorter = replace(
            self,
            grid=self.grid.without_columns(indices),
            header=tuple(name for index, name in enumerate(self.header) if index not in indices),
            skipped=tuple(sorted([*self.skipped, *map(self.in_file, indices)])),
        )
        return shorter.noting(note) if note else shorter

    def in_file(self, column: int) -> int:
        """Where a column stood before any was skipped."""
        for skipped in self.skipped:
            column += skipped <= column
        return column


class Weight(IntEnum):
    """How much speaks for a rival, and so what is done about it."""

    NONE = 0
    POSSIBLE = 1  # keep the present reading, and warn
    OPEN = 2  # refuse
    LIKELY = 3  # take the rival, and warn
    SHOWN = 4  # take the rival


class Rival(NamedTuple):
    """Another way to read a table than the present one."""

    weight: Weight
    sign: str  # what points to it
    take: str  # the flag that chooses it, and what that means
    keep: str  # the same for the present reading
    reading: Reading | None = None  # needed only if it may be taken
