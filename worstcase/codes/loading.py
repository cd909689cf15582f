"""`code`, the one way in for every kind of source."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from worstcase.codes import families
from worstcase.codes.arrays import entries_of
from worstcase.codes.gradient_code import Code
from worstcase.codes.limits import too_many_workers
from worstcase.codes.numbers import whole_list
from worstcase.errors import InputError

if TYPE_CHECKING:
    from worstcase.codes.readers.options import Options, Parsed

# A Code, an expression, a path, lists, a mapping, an array, or a SciPy sparse matrix, which has no types.
CodeLike: TypeAlias = Any


def code(
    source: CodeLike,
    *,
    transpose: bool = False,
    format: str | None = None,
    select: str | int | None = None,
    graph: str | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    base: int | None = None,
    points: int | None = None,
    skip_columns: str | int | Sequence[int] | None = None,
) -> Code:
    """A code from an expression, a file, nested lists, an array, or a mapping from workers to their pieces.

    Rows are pieces and columns are workers, unless ``transpose``. A float means its shortest decimal.
    The other keywords settle what a file leaves open, and the error for such a file names the one needed:

    - ``format``: "matrix", or "blocks" if each row lists the pieces of one worker;
      or "block-columns", "compact", "digits", "triplets" or "edges"
    - ``select``: the name or number of one of several matrices, sheets or graphs
    - ``graph``: "adjacency" (workers are vertices) or "incidence" (workers are edges)
    - ``labels``: "none", "header", "rows" or "both", where labels are themselves numbers
    - ``decimal``: "point" or "comma"
    - ``base``, ``points``: the first point of a block list, 0 or 1, and the number of points
    - ``skip_columns``: the columns of a table that are not data, counted from 1

    >>> code("fano*frc(4,4,2,2)")
    <Code fano*frc(4,4,2,2): 28 workers, 28 pieces, load 6>
    """
    from worstcase.codes.expression import evaluate
    from worstcase.codes.readers.options import Options

    options = Options(transpose, format, select, graph, labels, decimal, base, points, skip_columns)
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _names_a_file(source)):
        return _from_file(os.fsdecode(source), options)
    if isinstance(source, str):
        upright = replace(options, transpose=False)
        source = evaluate(source, lambda path: _from_file(path, upright))
    if isinstance(source, Code):
        return families.transpose(source) if transpose else source
    return _finish(_from_memory(source, options), "blocks" if format == "blocks" else "matrix", options)


def _names_a_file(text: str) -> bool:
    """Whether to read ``text`` as a path. If it is plainly one, a missing file is the error to report."""
    if os.path.exists(text):
        return not os.path.isdir(text) or not text.isidentifier()
    plain = not any(mark in text for mark in "*⊗\"'\0") and not text.rstrip().endswith(")")
    return plain and (bool(os.path.splitext(text)[1][1:2].isalpha()) or ("/" in text and "(" not in text))


def _from_file(name: str, options: "Options") -> Code:
    from worstcase.codes.readers import read

    path = Path(os.path.expanduser(name))
    return _finish(read(path, options), path.name, options)


def _from_memory(source: Any, options: "Options") -> "Parsed":
    from worstcase.codes.readers.tables.blocks import block_list
    from worstcase.codes.readers.tables.weighing import read_array

    if isinstance(source, Mapping):
        source = list(source.values())
        if options.format == "matrix" or any(isinstance(block, Mapping) for block in source):
            raise InputError(
                "a mapping gives each worker the list of its pieces; give a matrix as a list of rows"
            )
    elif options.format != "blocks":
        parsed = read_array(entries_of(source), "array", replace(options, graph=None), doubted=False)
        return parsed._replace(form=parsed.form.removesuffix(" matrix"))
    if not hasattr(source, "__iter__"):
        raise InputError("a block list is a list of lists of whole numbers")
    blocks = [whole_list("a block", block) for block in source]
    listed = np.array([point for block in blocks for point in block], dtype=object)
    return block_list(listed, np.array([len(block) for block in blocks]), options, "a")


def _finish(parsed: "Parsed", name: str, options: "Options") -> Code:
    entries, (pieces, workers) = parsed.entries, parsed.sides
    if options.transpose:
        entries, pieces, workers = entries.transposed(), workers, pieces
    if excess := too_many_workers(entries.shape[1], entries.shape[0], len(entries)):
        raise InputError(
            f"{name} has {excess}. "
            f"If its {pieces} are the workers, {'drop' if options.transpose else 'pass'} --transpose"
        )
    origin = "; ".join([parsed.form, f"{workers} are workers, {pieces} are pieces", *parsed.notes])
    return Code(entries, name=name, origin=origin)
