"""Vectors with a number for each worker: reading one, and exact products with the matrix."""

import os
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.numbers import magnitude, ratio_of
from worstcase.errors import InputError


def per_worker(source: Any, n: int, what: str) -> list[Fraction]:
    """The exact numbers in a sequence, or in a file that holds one row or one column in any matrix format."""
    if isinstance(source, str | os.PathLike):
        where, numbers = os.fsdecode(source), _from_file(source, what)
    else:
        try:
            where, numbers = "the list", [Fraction(*ratio_of(number)) for number in source]
        except TypeError:
            raise InputError(f"expected a {what} for each worker, not a {type(source).__name__}") from None
    if len(numbers) != n:
        raise InputError(f"{where} must hold one {what} for each of the {n} workers, and has {len(numbers)}")
    return numbers


def _from_file(name: str | os.PathLike[str], what: str) -> list[Fraction]:
    from worstcase.codes.readers import read
    from worstcase.codes.readers.options import Options

    path = Path(os.path.expanduser(name))
    entries = read(path, Options(format="matrix")).entries
    if min(entries.shape) > 1:
        rows, columns = entries.shape
        raise InputError(
            f"{path} is a {rows} x {columns} table: give each worker's {what} in one row or column"
        )
    return [Fraction(value, entries.scale) for value in entries.dense(entries.values).ravel().tolist()]


def row_totals(entries: Entries, multiples: np.ndarray) -> np.ndarray:
    """The integer matrix times a vector of Python ints, as Python ints."""
    fits = max(1, entries.largest) * max(1, magnitude(multiples)) * entries.shape[1] < 2**62
    totals = np.zeros(entries.shape[0], np.int64 if fits else object)
    np.add.at(totals, entries.rows, multiples.astype(totals.dtype)[entries.columns] * entries.values)
    return totals.astype(object)


def column_totals(entries: Entries, power: int = 1) -> np.ndarray:
    """For each column of the integer matrix, the sum of a power of its entries, as Python ints."""
    fits = entries.largest**power * entries.shape[0] < 2**62
    totals = np.zeros(entries.shape[1], np.int64 if fits else object)
    np.add.at(totals, entries.columns, entries.values.astype(totals.dtype) ** power)
    return totals.astype(object)
