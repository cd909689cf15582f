"""The code of a table whose cells are its weights."""

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.limits import require_shape
from worstcase.codes.readers.options import Options, Parsed, warn
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.table import Reading
from worstcase.codes.readers.tables.words import is_word
from worstcase.errors import InputError

_SEVERAL = "If the file holds several matrices, put a line NAME = above each and pass --select NAME"


def matrix_of(reading: Reading, options: Options) -> Parsed:
    grid, source = reading.grid, reading.source
    if not grid.width and source.labelled:
        labels = grid.column(0)
        text = set(filter(is_word, set(labels)))
        row = next((i for i, label in enumerate(labels) if label in text), 0)
        if row and grid.lengths[row] != grid.lengths[0]:
            raise InputError(
                f"{grid.name(row)} is text among the numbers: begin it with # to skip it. {_SEVERAL}"
            )
    if all(map(is_word, grid.vocabulary())):
        raise InputError("the file holds no numbers")
    try:
        values, scale = grid.values(options.decimal or source.decimal)
    except InputError as error:
        raise InputError(f"{error}{_if_labels(reading, options)}") from None
    cells = grid.rectangle().T if source.keyed else grid.rectangle()
    held = (values != 0)[cells]
    require_shape(cells.shape[0], cells.shape[1], int(held.sum()))
    rows, columns = np.nonzero(held)
    entries = Entries.of((cells.shape[0], cells.shape[1]), rows, columns, values[cells[held]], scale)
    return Parsed(
        entries, f"{source.kind} matrix", ("positions", "keys") if source.keyed else ("rows", "columns")
    )


def _if_labels(reading: Reading, options: Options) -> str:
    """An empty corner is more often the mark of labels than a missing entry."""
    grid = reading.grid
    if grid.width > 1 and not grid.row(0)[0] and options.labels is None:
        return ". If the first row and column are labels, leave it and pass --labels both"
    return ""


def warn_of_groups(grid: Grid) -> None:
    heights = np.diff([0, *(np.flatnonzero(np.diff(grid.numbers) > 1) + 1), len(grid)])
    if len(heights) > 1 and heights.min() == heights.max() > 2:
        warn(f"{len(heights)} groups of {heights[0]} rows were read as one table. {_SEVERAL}")
