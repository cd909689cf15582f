"""From a table of cells to a code: as a matrix, or as a list of blocks."""

import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.limits import require_shape
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.blocks import SETTLE, block_list, may_list_blocks
from worstcase.codes.readers.grid import Grid, Row
from worstcase.codes.readers.labels import is_word, strip_labels
from worstcase.codes.readers.options import Options, Parsed, choose, chosen
from worstcase.errors import InputError

_BLOCK_COUNT = re.compile(r"\b(\d{1,9}) blocks\b")
_COVERING = re.compile(r"\bC\( ?(\d{1,9})[, ]")


@dataclass(frozen=True)
class Source:
    """One table in a file, with what the file says about it. Its rows are split only if it is chosen."""

    rows: Callable[[], Iterable[Row]]
    form: str
    name: str = ""
    title: str = ""
    unit: str = "line"
    labelled: bool = False  # titles and labels may be among the rows
    blocks: bool = False
    points: int | None = None
    decimal: str | None = None


def read_one(sources: Sequence[Source], options: Options) -> Parsed:
    """Read the table that the options select."""
    names = [source.name for source in sources]
    index = choose(names, options)
    return _interpret(sources[index], options).noting(chosen(names, index))


def _interpret(source: Source, options: Options) -> Parsed:
    grid, title, notes = Grid.of(source.rows(), source.unit), source.title, list[str]()
    blocks = options.format == "blocks" or (source.blocks and options.format is None)
    if source.labelled or options.labels:
        grid, titles, notes = strip_labels(
            grid, options, blocks=blocks, spreadsheet=source.form in ("CSV", "TSV", "Excel")
        )
        title = " ".join([title, *titles])
    if not len(grid.cells):
        raise InputError("the file holds no numbers")
    if not blocks and _starts_with_its_size(grid):
        grid, notes = grid.below(1), [*notes, "skipped the line that gives the size"]
    if not blocks and _has_bit_strings(grid):
        grid = Grid.of(zip(grid.numbers.tolist(), grid.first_column(), strict=True), grid.unit)
        notes.append("each digit is an entry")
    if source.labelled:
        _check_single(grid)
    values, scale = grid.values(options.decimal or source.decimal)
    if not blocks and options.format is None:
        blocks = _settle_form(grid, title)
    if not blocks:
        return Parsed(_matrix(grid, values, scale), f"{source.form} matrix").noting(*notes)
    for word in grid.used():
        if values[word] < 0 or int(values[word]) % scale:
            raise InputError(f"{grid.place(word)}: {quoted(grid.words[word])} is not the number of a point")
    covering = _COVERING.search(title)
    points = source.points or (int(covering[1]) if covering else None)
    listed = (values.astype(object) // scale)[grid.cells] if scale > 1 else values[grid.cells]
    return block_list(listed, grid.lengths, options, source.form, points).noting(*notes)


def _starts_with_its_size(grid: Grid) -> bool:
    if len(grid) < 2 or grid.lengths[0] != 2 or grid.lengths[1] == 2:
        return False
    return len(grid) > 2 and sorted(grid.row(0)) == sorted([str(len(grid) - 1), str(grid.lengths[1])])


def _has_bit_strings(grid: Grid) -> bool:
    """Whether rows are written like 0110100, with nothing between their entries."""
    if len(grid) < 2 or (grid.lengths != 1).any():
        return False
    words = [grid.words[word] for word in grid.used()]
    return all(len(word) > 2 and not word.strip("01") for word in words) and len({*map(len, words)}) == 1


def _check_single(grid: Grid) -> None:
    """Look for signs that the table is several, one below the other."""
    several = "If the file holds several matrices, put a line NAME = above each and pass --select NAME"
    labels = grid.first_column()
    if words := set(filter(is_word, set(labels))):
        row = next(i for i, label in enumerate(labels) if label in words)
        if row and grid.lengths[row] != grid.lengths[0]:
            raise InputError(
                f"{grid.name(row)} is text among the numbers: begin it with # to skip it. {several}"
            )
    heights = np.diff([0, *(np.flatnonzero(np.diff(grid.numbers) > 1) + 1), len(grid)])
    if len(heights) > 1 and heights.min() == heights.max() > 2:
        warnings.warn(
            f"{len(heights)} groups of {heights[0]} rows were read as one table. {several}", stacklevel=2
        )


def _settle_form(grid: Grid, title: str) -> bool:
    """Whether a table that declares nothing is a block list. Only its title can say so; doubt is an error."""
    if not may_list_blocks(grid):
        return False
    if str(len(grid)) in _BLOCK_COUNT.findall(title):
        return True
    if ragged := _ragged(grid):
        raise InputError(f"{ragged}. If each row lists the pieces of one worker, pass --format blocks")
    raise InputError(f"this table of whole numbers may be a block list or a weighted matrix. {SETTLE}")


def _ragged(grid: Grid) -> str | None:
    odd = int(np.argmax(grid.lengths != grid.lengths[0]))
    if odd == 0:
        return None
    return (
        f"the table is ragged: {grid.name(odd)} has {grid.lengths[odd]} entries, "
        f"but {grid.name(0)} has {grid.lengths[0]}"
    )


def _matrix(grid: Grid, values: np.ndarray, scale: int) -> Entries:
    if ragged := _ragged(grid):
        raise InputError(ragged)
    cells = grid.cells.reshape(len(grid), -1)
    held = (values != 0)[cells]
    require_shape(*cells.shape, int(held.sum()))
    rows, columns = np.nonzero(held)
    return Entries.of((cells.shape[0], cells.shape[1]), rows, columns, values[cells[held]], scale)
