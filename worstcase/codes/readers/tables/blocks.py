"""The code of a block list: a worker for each block, holding the pieces that it lists."""

import re
from dataclasses import replace

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.limits import require_shape
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.options import Options, Parsed, warn
from worstcase.codes.readers.tables.belief import blocks_ascend, is_regular, repeating_block
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.table import Reading
from worstcase.codes.readers.tables.words import in_order, is_word, whole_value
from worstcase.errors import InputError

_COVERING = re.compile(r"\bC\( ?(\d{1,9})[, ]")
_SIDES = ("points", "blocks")


def blocks_of(reading: Reading, options: Options) -> Parsed:
    source, base = reading.source, reading.source.base if options.base is None else options.base
    grid = unpadded(reading.grid, zeros=base == 1)
    if base is None and len((bare := unpadded(grid, zeros=True)).cells) < len(grid.cells):
        grid, base = _about_final_zeros(grid, bare)
    notes = ["skipped the padding of short blocks"] * (len(grid.cells) < len(reading.grid.cells))
    if any(is_word(word) or word in ("∞", "inf") for word in grid.vocabulary()):
        return _from_names(grid, options.points or reading.points, source.kind).noting(*notes)
    values, scale = grid.values(options.decimal or source.decimal)
    for word in grid.used:
        if values[word] < 0 or int(values[word]) % scale:
            raise InputError(f"{grid.place(word)}: {quoted(grid.words[word])} is not the number of a point")
    covering = _COVERING.search(reading.title)
    points = reading.points or (int(covering[1]) if covering else None)
    listed = (values.astype(object) // scale)[grid.cells] if scale > 1 else values[grid.cells]
    return block_list(listed, grid.lengths, replace(options, base=base), source.kind, points).noting(*notes)


def unpadded(grid: Grid, *, zeros: bool) -> Grid:
    """Without the -1, NA or ``zeros`` that fill up short blocks at their ends."""
    fills = np.zeros(len(grid.words), bool)
    for index in grid.used:
        word = grid.words[index]
        fills[index] = word.lower() in ("na", "nan", "<na>", "null", "none") or whole_value(word) in (
            -1,
            zeros - 1,
        )
    padding = fills[grid.cells]
    if not grid.width or not padding.any():
        return grid
    padding = padding.reshape(len(grid), -1)
    if (padding[:, :-1] > padding[:, 1:]).any() or padding[:, 0].all():
        return grid
    return replace(grid, cells=grid.cells[~padding.ravel()], lengths=grid.width - padding.sum(axis=1))


def _about_final_zeros(grid: Grid, bare: Grid) -> tuple[Grid, int | None]:
    """Zeros that only ever end a row are padding if a row has two, and may be if not."""
    if (grid.lengths - bare.lengths).max() > 1:
        return bare, 1
    if bare.wholes is not None and blocks_ascend(bare.wholes, bare.lengths) and not is_regular(grid.wholes):
        warn(
            "0 only ever ends a row. Pass --base 1 if it pads short blocks, "
            "or --base 0 if it is a point, as was read"
        )
    return grid, None


def _from_names(grid: Grid, points: int | None, kind: str) -> Parsed:
    names = in_order(grid.vocabulary())
    for index in grid.used:
        if not (is_word(word := grid.words[index]) or word.isdecimal() or word in ("∞", "inf")):
            raise InputError(f"{grid.place(index)}: {quoted(word)} is not the name of a point")
    if names[0].isdecimal() and points is None:
        warn(f"{quoted(names[-1])} was read as one more point. --points {len(names)} confirms that")
    number = {name: i for i, name in enumerate(names)}
    listed = np.array([number.get(word, 0) for word in grid.words])[grid.cells]
    parsed = block_list(listed, grid.lengths, Options(base=0), kind, points)
    order = f"points in the order {', '.join(map(quoted, names[:3]))}{', ...' * (len(names) > 3)}"
    return Parsed(parsed.entries, f"{kind} block list", _SIDES).noting(order)


def block_list(
    listed: np.ndarray, lengths: np.ndarray, options: Options, kind: str, points: int | None = None
) -> Parsed:
    """``listed`` is all blocks, end to end."""
    if not len(listed):
        raise InputError("every block is empty")
    base = min(int(listed.min()), 1) if options.base is None else options.base
    pieces, k = numbered(listed, base, options.points or points, "point")
    require_shape(k, len(lengths), len(listed))
    if (block := repeating_block(pieces, lengths)) is not None:
        raise InputError(f"block {block + 1} of {len(lengths)} repeats a point, so this is not a block list")
    entries = Entries.ones((k, len(lengths)), pieces, np.repeat(np.arange(len(lengths)), lengths))
    return Parsed(entries, f"{kind} block list from {base}", _SIDES)


def numbered(listed: np.ndarray, base: int, declared: int | None, noun: str) -> tuple[np.ndarray, int]:
    """Indices that begin at ``base`` brought to begin at 0, and how many there are in their range."""
    most = int(listed.max())
    if listed.min() < max(base, 0):
        raise InputError(f"a {noun} is numbered below {max(base, 0)}, where they begin")
    count = declared or most + 1 - base
    require_shape(count, 1)
    if most - base >= count:
        raise InputError(f"a {noun} is past the last of the {count:,}, counted from {base}")
    indices = listed.astype(np.int64) - base
    if not declared and (unused := count - len(np.unique(indices))):
        where = (
            "in no block, and count as pieces that no worker holds"
            if noun == "point"
            else "unused, and count"
        )
        flags = "--base sets the first" if noun == "worker" else "--base and --points set the range"
        warn(f"{unused} of the {noun} numbers {base} to {most} are {where}. {flags}")
    return indices, count
