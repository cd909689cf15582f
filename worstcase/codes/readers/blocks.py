"""Block lists: telling when a table could be one, and making its code."""

import warnings

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.limits import MAX_PIECES, require_shape
from worstcase.codes.numbers import magnitude
from worstcase.codes.readers.grid import Grid
from worstcase.codes.readers.options import Options, Parsed
from worstcase.errors import InputError

SETTLE = "Pass --format blocks if each row lists the pieces of one worker, or --format matrix"


def may_list_blocks(grid: Grid) -> bool:
    """Whether a table is written in bare digits that could well be blocks."""
    used = grid.used()
    if not used or not all(grid.words[word].isdecimal() and len(grid.words[word]) < 8 for word in used):
        return False
    numbers = np.zeros(len(grid.words), np.int32)
    numbers[used] = [int(grid.words[word]) for word in used]
    return numbers.max() > 1 and _may_be_blocks(numbers[grid.cells], grid.lengths)


def _may_be_blocks(cells: np.ndarray, lengths: np.ndarray) -> bool:
    """Whether integers could well be blocks: no row repeats one, and they use a fair share of their range."""
    if len(lengths) < 2 or lengths.max() < 2 or cells.min() < 0 or not 1 < magnitude(cells) <= MAX_PIECES:
        return False
    distinct = np.count_nonzero(np.bincount(cells := cells.astype(np.int32)))
    if lengths.max() > distinct or cells.max() > 4 * distinct:
        return False
    return _repeating_block(cells, lengths) is None


def warn_if_blocks(entries: Entries) -> None:
    """Binary formats are made for matrices, so there a table that could be blocks earns only a warning."""
    k, n = entries.shape
    if entries.scale == 1 and len(entries) >= k * (n - 1):
        cells = entries.dense(entries.values).ravel()
        if _may_be_blocks(cells, np.full(k, n)):
            warnings.warn(f"read as a weighted matrix, but it may be a block list. {SETTLE}", stacklevel=2)


def _repeating_block(points: np.ndarray, lengths: np.ndarray) -> int | None:
    keys = np.sort(np.repeat(np.arange(len(lengths)), lengths) * (MAX_PIECES + 1) + points)
    repeats = keys[1:][keys[1:] == keys[:-1]]
    return int(repeats[0]) // (MAX_PIECES + 1) if len(repeats) else None


def block_list(
    listed: np.ndarray, lengths: np.ndarray, options: Options, form: str, points: int | None = None
) -> Parsed:
    """A worker for each block, holding the pieces that it lists. ``listed`` is all blocks, end to end."""
    if not len(listed):
        raise InputError("every block is empty")
    least, most = int(listed.min()), int(listed.max())
    base = min(least, 1) if options.base is None else options.base
    if least < max(base, 0):
        raise InputError(f"a block holds a point below {max(base, 0)}, where points begin")
    declared = options.points or points
    k = declared or most + 1 - base
    require_shape(k, len(lengths), len(listed))
    if most - base >= k:
        raise InputError(f"a block holds a point past the last of the {k:,} points, counted from {base}")
    pieces = listed.astype(np.int64) - base
    if (block := _repeating_block(pieces, lengths)) is not None:
        raise InputError(f"block {block + 1} of {len(lengths)} repeats a point, so this is not a block list")
    if not declared and (unheld := k - len(np.unique(pieces))):
        warnings.warn(
            f"{unheld} of the points {base} to {most} are in no block, and count as pieces that no worker "
            "holds. --base and --points set the range",
            stacklevel=2,
        )
    entries = Entries.ones((k, len(lengths)), pieces, np.repeat(np.arange(len(lengths)), lengths))
    return Parsed(entries, f"{form} block list from {base}", ("points", "blocks"))


def from_numbers(entries: Entries, options: Options, form: str) -> Parsed:
    """An array of numbers as a matrix or, on request, as a block in each row."""
    if options.format != "blocks":
        return Parsed(entries, f"{form} matrix")
    k, n = entries.shape
    if entries.scale > 1 or len(entries) < k * (n - 1):
        raise InputError("the rows are not blocks: those list distinct whole numbers")
    return block_list(entries.dense(entries.values).ravel(), np.full(k, n), options, form)
