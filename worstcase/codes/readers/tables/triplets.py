"""Tables with a row for each entry: triplets, long tables and lists of edges."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.graphs import EdgeList
from worstcase.codes.limits import require_shape
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.graphs import code_of_graph
from worstcase.codes.readers.options import Options, Parsed, warn
from worstcase.codes.readers.tables.belief import as_triplets
from worstcase.codes.readers.tables.blocks import numbered
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.table import Reading
from worstcase.codes.readers.tables.words import WORKER_NAME, in_order, is_word
from worstcase.errors import InputError

_ROLES = {
    role: re.compile(rf"(?:{names})s?(?:[ _.]?(?:id|idx|ind|index|no|number|name))?", re.IGNORECASE)
    for role, names in {
        "piece": "piece|row|partition|part|shard|chunk|batch|point|treatment|trt|task|subset"
        "|dataset|file|job|item|element|variety|i|var1|level_0|index",
        "worker": "worker|col|column|block|machine|server|node|client|device|agent|learner"
        "|j|var2|level_1|variable",
        "weight": "value|val|weight|coefficient|coef|coeff|entry|data|freq|x|v|w|0",
        "tail": "source|src|from|tail|u|node_?1|vertex_?1",
        "head": "target|dst|dest|to|head|v|node_?2|vertex_?2",
    }.items()
}
_PARTS = {"triplets": ("piece", "worker", "weight"), "edges": ("tail", "head", "weight")}
_PLAIN_ORDER = "the first column gives the piece, and the second the worker"


def as_long_table(reading: Reading, options: Options) -> Reading | None:
    """The triplets or edges under a header that names them, such as row,col,value or worker,piece."""
    grid = reading.grid
    if options.format not in (None, "blocks", *_PARTS) or options.labels == "none" or grid.lengths[-1] > 8:
        return None
    # Edges are also blocks of two, but a long table is not.
    forms = ["triplets"] if options.format == "blocks" else list(_PARTS)
    for count, form in product(range(1, min(len(grid), 6)), forms):
        header, body = grid.row(count - 1), grid.below(count)
        header = [""] * (body.width == len(header) + 1) + header
        columns = _columns(header, _PARTS[form], options.skipped()) if len(header) == body.width else []
        if len(columns) > 1 and (options.graph or not _is_wide(header, body, columns)):
            return _named(replace(reading, grid=body, form=form, named=True), header, columns, options)
    return None


def _is_wide(header: list[str], body: Grid, columns: list[int]) -> bool:
    """Whether the names only happen to fit: i, j, k or piece,server,client may head a matrix."""
    if len(header[columns[0]]) == 1:
        return not _are_places(body.only_columns(columns[:2]))
    first, second = (set(body.column(column)) for column in columns[:2])
    unnamed = sum(map(bool, header)) - len(columns)
    return len(first) == len(body) and (unnamed > 1 or (unnamed > 0 and second <= {"0", "1"}))


def _named(reading: Reading, header: list[str], columns: list[int], options: Options) -> Reading:
    body, form = reading.grid, reading.form or ""
    others = [i for i, name in enumerate(header) if name and i not in [*columns, *options.skipped()]]
    others = [i for i in others if not _is_index(body.column(i))]
    if len(columns) == 2 and len(others) == 1 and not is_word(body.row(0)[others[0]]):
        columns, others = [*columns, *others], []
    for other in others:
        flag = ",".join(str(i + 1) for i in sorted([*others, *options.skipped()]))
        warn(f"the column {quoted(header[other])} was ignored. --skip-columns {flag} confirms that")
    note = ", ".join(
        f"{quoted(header[i])} is the {part}" for i, part in zip(columns, _PARTS[form], strict=False)
    )
    if options.format in _PARTS or (options.graph and len(columns) == 2):
        form = options.format if options.format in _PARTS else "edges"
    return replace(reading, grid=body.only_columns(columns), form=form).noting(note)


def _columns(header: list[str], roles: tuple[str, ...], skipped: set[int]) -> list[int]:
    """A column for each role in turn, until one has none. An index comes first, so the last fit wins."""
    columns: list[int] = []
    for role in roles:
        fitting = [
            i
            for i, name in enumerate(header)
            if _ROLES[role].fullmatch(name) and i not in [*columns, *skipped]
        ]
        if not fitting:
            break
        columns.append(fitting[-1])
    return columns


def _are_places(grid: Grid) -> bool:
    places = grid.wholes
    return places is not None and any(
        as_triplets(places[0::2], places[1::2], edges=edges) for edges in (False, True)
    )


def _is_index(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) > 3 and all(map(str.isdecimal, cells)) and cells == in_order(cells)


def triplets_of(reading: Reading, options: Options) -> Parsed:
    grid, source = _two_or_three_columns(reading.grid), reading.source
    base = source.base if options.base is None else options.base
    plain = source.form is None and not reading.named
    if plain and all(map(WORKER_NAME.fullmatch, grid.only_columns([0]).vocabulary())):
        grid, plain = grid.only_columns([1, 0, 2][: grid.width]), False
    rows, k, row_base = _indices(grid.only_columns([0]), base, options.points or reading.points, "piece")
    columns, n, column_base = _indices(grid.only_columns([1]), base, reading.workers, "worker")
    if {row_base, column_base} == {0, 1}:
        warn(
            f"pieces were counted from {row_base} and workers from {column_base}. "
            "Pass --base 0 if both begin at 0"
        )
    require_shape(k, n, len(grid))
    places = rows * n + columns
    order = np.argsort(places, kind="stable")
    if len(again := order[1:][np.diff(places[order]) == 0]):
        row = int(again.min())
        raise InputError(f"{grid.name(row)} gives the entry at {', '.join(grid.row(row)[:2])} a second time")
    entries = Entries.of((k, n), rows, columns, *_weights(grid, options.decimal or source.decimal))
    sized = "the largest numbers give the size" * (row_base is not None and reading.points is None)
    first = f" from {row_base}" if row_base is not None and row_base == column_base else ""
    return Parsed(entries, f"{source.kind} triplets{first}").noting(_PLAIN_ORDER * plain, sized)


def edges_of(reading: Reading, options: Options) -> Parsed:
    """An undirected graph. One that lists each edge in both directions has it once."""
    grid, source = _two_or_three_columns(reading.grid), reading.source
    ends, order, _ = _indices(
        grid.only_columns([0, 1]),
        source.base if options.base is None else options.base,
        options.points or reading.points,
        "vertex",
    )
    values, scale = _weights(grid, options.decimal or source.decimal)
    edges = ends.reshape(-1, 2)
    arcs = {(tail, head, value) for (tail, head), value in zip(edges.tolist(), values.tolist(), strict=True)}
    if len(arcs) == len(edges) and all((head, tail, value) in arcs for tail, head, value in arcs):
        edges, values = edges[once := edges[:, 0] <= edges[:, 1]], values[once]
    if repeats := len(edges) - len(np.unique(np.sort(edges, axis=1), axis=0)):
        warn(
            f"{repeats} edges repeat others, and count as parallel. "
            "For the adjacency code of a directed graph, drop --graph and pass --format triplets"
        )
    weights = [Fraction(value, scale) for value in values.tolist()]
    return code_of_graph(EdgeList("", order, edges), weights, options, f"{source.kind} edge list")


def _two_or_three_columns(grid: Grid) -> Grid:
    if grid.width > 3 and len(grid) in (2, 3):
        return grid.transposed()
    if grid.rectangle().shape[1] not in (2, 3):
        raise InputError(f"triplets and edges have 2 or 3 columns, but this table has {grid.width}")
    return grid


def _weights(grid: Grid, decimal: str | None) -> tuple[np.ndarray, int]:
    if grid.width == 2:
        return np.ones(len(grid), np.int8), 1
    third = grid.only_columns([2])
    values, scale = third.values(decimal)
    return values[third.cells], scale


def _indices(
    grid: Grid, base: int | None, declared: int | None, noun: str
) -> tuple[np.ndarray, int, int | None]:
    """The index of each cell, their number, and the base; None for that if the cells are names or ids."""
    listed = grid.wholes
    if listed is not None and (declared or base is not None or listed.max() <= 4 * len(grid.used)):
        base = min(int(listed.min()), 1) if base is None else base
        return *numbered(listed, base, declared, noun), base
    mostly_numbers = noun != "vertex" and 2 * sum(map(str.isdecimal, grid.vocabulary())) > len(grid.used)
    for index in grid.used:
        word = grid.words[index]
        if not (word.isdecimal() or (is_word(word) and not mostly_numbers)):
            raise InputError(f"{grid.place(index)}: {quoted(word)} is not the number or name of a {noun}")
    number = {name: i for i, name in enumerate(in_order(grid.vocabulary()))}
    if any(map(str.isdecimal, number)):
        warn(f"the {noun} column was read as {len(number)} names. --base 0 or --base 1 reads it as numbers")
    return (
        np.array([number.get(word, 0) for word in grid.words])[grid.cells],
        max(len(number), declared or 0),
        None,
    )


def names_its_columns(header: list[str]) -> bool:
    return any(len(_columns(header, parts, set())) > 1 for parts in _PARTS.values())
