"""What the user can say about a file, and what a reader hands back."""

import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from worstcase.codes.entries import Entries
from worstcase.codes.numbers import quoted, whole
from worstcase.errors import InputError

_CHOICES = {
    "format": ("matrix", "blocks", "block-columns", "compact", "digits", "triplets", "edges"),
    "graph": ("adjacency", "incidence"),
    "labels": ("none", "header", "rows", "both"),
    "decimal": ("point", "comma"),
    "base": (0, 1),
}


@dataclass(frozen=True)
class Options:
    """The keywords of `worstcase.code`. None leaves a question to the file."""

    transpose: bool = False
    format: str | None = None
    select: str | int | None = None
    graph: str | None = None
    labels: str | None = None
    decimal: str | None = None
    base: int | None = None
    points: int | None = None
    skip_columns: str | int | Sequence[int] | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(
                    f"--{name} must be {' or '.join(map(str, choices))}, not {quoted(str(value))}"
                )
        if self.points is not None:
            whole("--points", self.points, 1)
        self.skipped()

    def skipped(self) -> set[int]:
        """The columns to leave out, counted from 0."""
        listed = self.skip_columns
        if isinstance(listed, str):
            if not re.fullmatch(r"\d{1,9}(?:, ?\d{1,9})*", listed):
                raise InputError(f"--skip-columns takes numbers such as 1,2, not {quoted(listed)}")
            listed = [int(number) for number in listed.split(",")]
        numbers = listed if isinstance(listed, Iterable) else [] if listed is None else [listed]
        return {whole("--skip-columns", number, 1) - 1 for number in numbers}


class Parsed(NamedTuple):
    """A matrix before any transposition, and the words that say how it was read."""

    entries: Entries
    form: str
    # What the matrix's rows and columns were in the file, where it was not itself a matrix.
    sides: tuple[str, str] = ("rows", "columns")
    notes: tuple[str, ...] = ()

    def noting(self, *notes: str) -> "Parsed":
        return self._replace(notes=(*self.notes, *filter(None, notes)))


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)


def choose(names: Sequence[str], options: Options, kind: str = "matrices") -> int:
    """Which of a file's several items is meant. ``names`` has an empty string for one without a name."""
    wanted = "" if options.select is None else str(options.select)
    if not wanted and len(names) == 1:
        return 0
    if wanted and names.count(wanted) == 1:
        return names.index(wanted)
    if wanted.isdecimal() and len(wanted) < 10 and int(wanted) < len(names):
        return int(wanted)
    if not names:
        raise InputError(f"the file holds no {kind}")
    named = [quoted(name) for name in names[:12] if name] + ["..."] * (len(names) > 12 and any(names))
    ways = f"a number from 0 to {len(names) - 1}" + (f", or a name: {', '.join(named)}" if named else "")
    if wanted:
        raise InputError(f"--select {quoted(wanted)} does not pick one of the file's {kind}: give {ways}")
    raise InputError(f"the file holds {len(names)} {kind}: choose one with --select and {ways}")


def chosen(names: Sequence[str], index: int) -> str:
    """A note on which item was read."""
    return (
        quoted(names[index]) if names[index] else f"number {index} of {len(names)}" if len(names) > 1 else ""
    )
