"""Exact entries from what a Python session holds: nested lists, NumPy arrays and SciPy sparse matrices."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from worstcase.codes.decimals import double_decimals
from worstcase.codes.entries import Entries
from worstcase.codes.limits import MAX_NONZEROS, require_shape
from worstcase.codes.numbers import COMPLEX, Ratio, magnitude, over_common_denominator, ratio_of
from worstcase.errors import InputError


def entries_of(matrix: Any) -> Entries:
    """The exact entries of any kind of matrix."""
    if isinstance(matrix, Entries):
        return matrix
    if hasattr(matrix, "tocoo"):
        return _from_sparse(matrix)
    if isinstance(matrix, np.ma.MaskedArray) and np.ma.is_masked(matrix):
        raise InputError("the array has masked entries; fill them first")
    if hasattr(matrix, "__array__"):
        return _from_array(np.asarray(matrix))
    if hasattr(matrix, "adj"):
        raise InputError("a graph gives two codes: use expander(graph) or graph_code(graph)")
    if _is_sequence(matrix):
        return _from_rows(list(matrix))
    raise InputError(
        f"cannot make a code from a {type(matrix).__name__}; give a matrix, a path or an expression"
    )


def _is_sequence(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def _from_rows(rows: list[Any]) -> Entries:
    if not all(_is_sequence(row) and hasattr(row, "__len__") for row in rows):
        raise InputError("a matrix is a list of rows, each a list of numbers")
    width = len(rows[0]) if rows else 0
    require_shape(len(rows), width)
    places: list[int] = []
    ratios: list[Ratio] = []
    for i, row in enumerate(rows):
        if len(row) != width:
            raise InputError(f"the matrix is ragged: row {i} has {len(row)} entries, but row 0 has {width}")
        for j, value in enumerate(row):
            try:
                ratio = (value, 1) if type(value) is int else ratio_of(value)
            except InputError as error:
                raise InputError(f"row {i}, column {j}: {error}") from None
            if ratio[0]:
                places.append(i * width + j)
                ratios.append(ratio)
        if len(ratios) > MAX_NONZEROS:
            require_shape(len(rows), width, len(ratios))
    row_of, column_of = np.divmod(np.array(places, np.int64), width)
    return Entries.of((len(rows), width), row_of, column_of, *over_common_denominator(ratios, len(ratios)))


def _from_array(array: np.ndarray) -> Entries:
    _require_matrix(array.shape)
    if array.dtype.kind in "OU":
        return _from_rows(array.tolist())
    array = _real(array)
    require_shape(array.shape[0], array.shape[1], int(np.count_nonzero(array)))
    rows, columns = np.nonzero(array)
    return Entries.of(
        (array.shape[0], array.shape[1]), rows, columns, *_exact(array[rows, columns], rows, columns)
    )


def _from_sparse(matrix: Any) -> Entries:
    _require_matrix(matrix.shape)
    require_shape(matrix.shape[0], matrix.shape[1], matrix.nnz)
    triplets = matrix.tocoo(copy=True)
    triplets.sum_duplicates()
    rows, columns = triplets.row, triplets.col
    return Entries.of(matrix.shape, rows, columns, *_exact(_real(triplets.data), rows, columns))


def _require_matrix(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise InputError(f"a matrix has 2 dimensions, but this array has {len(shape)}: its shape is {shape}")
    require_shape(*shape)


def _real(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind not in "biufc":
        raise InputError(f"the entries must be real numbers, not {values.dtype}")
    if values.dtype.kind == "c" and values.imag.any():
        raise InputError(COMPLEX)
    return values.real


def _exact(values: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, int]:
    """Numerators and their common denominator. A float is the shortest decimal that rounds to it."""
    if values.dtype.kind != "f":
        return values.astype(np.int8) if values.dtype.kind == "b" else values, 1
    if not (finite := np.isfinite(values)).all():
        at = finite.argmin()
        shown = "NaN" if np.isnan(values[at]) else values[at]
        raise InputError(f"row {rows[at]}, column {columns[at]}: {shown} is not a finite number")
    if magnitude(values) < 2 ** min(np.finfo(values.dtype).nmant, 62) and (values == np.rint(values)).all():
        return values.astype(np.int64), 1
    distinct = np.unique(values)
    # Where few values repeat, converting them in place keeps the big integers in order in memory.
    repeats = 2 * len(distinct) < len(values)
    distinct = distinct if repeats else values
    quick = double_decimals(distinct, len(values)) if values.dtype == np.float64 else None
    numerators, scale = quick or over_common_denominator(list(map(ratio_of, distinct)), len(values))
    return numerators[np.searchsorted(distinct, values)] if repeats else numerators, scale
