"""From a table to a matrix, through the one step that weighs its possible readings.

The plain reading takes every number for a weight. Three questions are put to it: are the cells weights at all
(`forms`), is the first row data, and are the outer columns (`margins`)? Each answers with rival readings and
the `Weight` of the evidence for them, and `weighed` alone decides whether to switch, warn or refuse.
"""

from collections.abc import Sequence
from dataclasses import replace

from worstcase.codes.entries import Entries
from worstcase.codes.readers.options import Options, Parsed, choose, chosen, warn
from worstcase.codes.readers.tables.belief import is_regular, may_be_blocks
from worstcase.codes.readers.tables.blocks import blocks_of
from worstcase.codes.readers.tables.forms import forms
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.labels import as_asked, unlabelled
from worstcase.codes.readers.tables.margins import first_row, outer_columns
from worstcase.codes.readers.tables.matrices import matrix_of, warn_of_groups
from worstcase.codes.readers.tables.named_points import around_names, has_named_points, with_lists_in_cells
from worstcase.codes.readers.tables.spellings import in_numbers
from worstcase.codes.readers.tables.strings import as_compact_blocks, as_digits
from worstcase.codes.readers.tables.table import Reading, Rival, Source, Weight
from worstcase.codes.readers.tables.triplets import as_long_table, edges_of, triplets_of
from worstcase.codes.readers.tables.words import whole_value
from worstcase.errors import InputError

_BUILDERS = {"blocks": blocks_of, "triplets": triplets_of, "edges": edges_of}
_MAX_WEIGHED_CELLS = 10_000_000  # of an array; a list of indices that is longer is past other limits


def read_one(sources: Sequence[Source], options: Options) -> Parsed:
    """Read the table that the options select."""
    names = [source.name for source in sources]
    index = choose(names, options)
    source = sources[index]
    return read_table(source, Grid.of(source.rows(), source.unit), options).noting(chosen(names, index))


def read_array(entries: Entries, kind: str, options: Options, *, doubted: bool = True) -> Parsed:
    """Read an array as the options ask. Only if it is ``doubted`` are its other readings weighed unasked."""
    k, n = entries.shape
    reshaped = options.format not in (None, "matrix") or (options.graph and k != n)
    trimmed = options.labels not in (None, "none") or options.skipped()
    if not (reshaped or trimmed or (doubted and options.format is None and _may_hold_indices(entries))):
        return Parsed(entries, f"{kind} matrix")
    return read_table(Source(list, kind, is_array=True), Grid.of_entries(entries), options)


def _may_hold_indices(entries: Entries) -> bool:
    """Whether a row or column at the edge of an array is whole numbers, and one of them above 1."""
    k, n = entries.shape
    if k * n > _MAX_WEIGHED_CELLS or entries.is_binary:
        return False
    edges = (entries.rows == 0, entries.rows == k - 1, entries.columns == 0, entries.columns == n - 1)
    return any(
        values and max(values) > entries.scale and not any(value % entries.scale for value in values)
        for values in (entries.values[edge].tolist() for edge in edges)
    )


def read_table(source: Source, grid: Grid, options: Options) -> Parsed:
    if not len(grid.cells):
        raise InputError("the file holds no numbers" if len(grid) else "the file is empty")
    reading = Reading(
        source,
        grid,
        None,
        source.title,
        has_margins=not source.keyed,
        points=source.points,
        workers=source.workers,
    )
    if source.form in ("triplets", "edges"):
        reading = replace(reading, form=options.format if options.format == "triplets" else source.form)
    elif source.labelled and options.format in (None, "blocks") and (listed := with_lists_in_cells(reading)):
        reading = listed
    elif source.labelled and (long := as_long_table(reading, options)):
        reading = long
    else:
        reading = weighed(_first_reading(reading, options), options)
    if not len(reading.grid.cells):
        raise InputError("the file holds no numbers")
    build = _BUILDERS.get(reading.form or "", matrix_of)
    parsed = build(reading, options)
    if source.labelled and build in (blocks_of, matrix_of):
        warn_of_groups(reading.grid)
    return parsed.noting(*reading.notes)


def _first_reading(reading: Reading, options: Options) -> Reading:
    """The reading that the flags and the table's own words give."""
    form = options.format or reading.source.form
    if form is None and options.graph and not reading.source.keyed and _lists_edges(reading.grid):
        form = "edges"
    reading = replace(reading, form=form)
    if form in (None, "matrix"):
        reading = in_numbers(reading)
    labelled = reading.source.labelled or options.labels
    trimmed = as_asked if not labelled else around_names if has_named_points(reading) else unlabelled
    reading = trimmed(reading, options)
    if not len(reading.grid.cells):
        raise InputError("the file holds no numbers")
    if form == "block-columns":
        columns = replace(
            reading, grid=reading.grid.transposed(), header=(), form="blocks", has_margins=False
        )
        return columns.noting("each column is a block")
    if form == "digits":
        return as_digits(reading, options)[0]
    return as_compact_blocks(reading) if form == "compact" else reading


def _lists_edges(grid: Grid) -> bool:
    """Whether a graph's table is narrow, and not the adjacency matrix of a few vertices."""
    last = grid.row(len(grid) - 1)
    if not 2 <= len(last) <= 4:
        return False
    cubic = grid.width == 3 and len(grid.used) == len(grid) and is_regular(grid.wholes)
    if cubic and may_be_blocks(grid.wholes, grid.lengths):
        return False  # each row lists the neighbours of a vertex
    rows = range(max(len(grid) - max(len(last) - 1, 2), 0), len(grid))
    binary = all(whole_value(cell) in (0, 1) for i in rows for cell in grid.row(i)[1:])
    return len(grid) > len(last) + 2 or len(grid) < len(last) - 1 or not binary


def weighed(reading: Reading, options: Options) -> Reading:
    """Follow the likelier rival until none is left. Refuse an open question, and warn of a lesser one."""
    doubts: list[str] = []
    for question in (forms, first_row, outer_columns) if len(reading.grid.cells) else ():
        rivals = [_discounted(rival, reading, question is forms) for rival in question(reading, options)]
        rivals = sorted((rival for rival in rivals if rival.weight), key=lambda rival: -rival.weight)
        if not rivals:
            continue
        best = rivals[0]
        if best.weight >= Weight.LIKELY:
            assert best.reading is not None
            if best.weight == Weight.LIKELY:
                warn(f"{best.sign}. {_advice(f'{best.take}, as was read', best.keep)}")
            return weighed(best.reading, options)
        offered = [rival.take for rival in (rivals if question is forms else [best])]
        doubts.append(f"{best.sign}. {_advice(*offered, best.keep)}")
        if best.weight == Weight.OPEN:
            raise InputError(doubts[-1])
    if doubts:  # settling the first may settle the others
        warn(f"{doubts[0]}, as was read")
    return reading


def _advice(*flags: str) -> str:
    return "Pass " + ", or ".join(filter(None, flags))


def _discounted(rival: Rival, reading: Reading, of_form: bool) -> Rival:
    """Some tables are plainly meant as matrices, and there the same signs count for less."""
    source, grid = reading.source, reading.grid
    if not rival.weight or reading.form not in (None, "matrix") or not grid.width:
        return rival
    wholes = [word for word in grid.vocabulary() if whole_value(word) is not None]
    if wholes and all(word.endswith(".0") for word in wholes):
        warned = rival.weight == Weight.OPEN and max(len(grid), grid.width) > 4
        return rival._replace(weight=Weight.POSSIBLE if warned else Weight.NONE)
    if source.is_array or not (of_form or source.labelled):  # a literal seldom has labels
        return rival._replace(weight=min(rival.weight, Weight.POSSIBLE))
    return rival
