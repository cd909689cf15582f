"""Writing a matrix so that it reads back exactly."""

import os
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.limits import MAX_BYTES, MAX_DIGITS, require_dense
from worstcase.errors import InputError
from worstcase.support.files import atomic_write, require_writable
from worstcase.support.tables import short_fraction

_BAND_CELLS = 1 << 20
Writer = Callable[[Entries, BinaryIO, bool], None]


def write(entries: Entries, path: str | os.PathLike[str], *, rounded: bool) -> None:
    """Write the format that the extension names. ``rounded`` allows the nearest double for an entry."""
    writer = writer_for(path)
    with atomic_write(path) as stream:
        writer(entries, stream, rounded)


def writer_for(path: str | os.PathLike[str]) -> Writer:
    """Refuse a path that cannot be written, or whose extension names no format."""
    require_writable(path)
    suffix = Path(path).suffix.lower() or ".txt"
    if suffix not in _WRITERS:
        raise InputError(f"cannot write {path}: the name must end in {', '.join(_WRITERS)}")
    return _WRITERS[suffix]


def _distinct(entries: Entries) -> tuple[list[Fraction], np.ndarray]:
    """The distinct entries, and for each entry its index among them."""
    index: dict[int, int] = {}
    which = np.array([index.setdefault(value, len(index)) for value in entries.values.tolist()], np.int32)
    return [Fraction(value, entries.scale) for value in index], which


def _decimal(value: Fraction) -> str | None:
    """The value as a decimal, if one of readable length is equal to it."""
    top, bottom = value.as_integer_ratio()
    places = bottom.bit_length()
    if pow(10, places, bottom) or (abs(top).bit_length() + 3 * places) > 13_000:
        return None
    padded = str(abs(top) * 10**places // bottom)
    digits, sign = padded.rstrip("0"), "-" * (top < 0)
    exponent = len(padded) - len(digits) - places
    if abs(exponent) > len(digits) + 20:
        text = f"{digits}e{exponent}"
    elif exponent >= 0:
        text = digits + "0" * exponent
    else:
        digits = digits.rjust(1 - exponent, "0")
        text = f"{digits[:exponent]}.{digits[exponent:]}"
    return sign + text if len(text) < MAX_DIGITS else None


def _nearest_double(value: Fraction, rounded: bool, form: str) -> float:
    try:
        double = float(value)
    except OverflowError:
        raise InputError(f"an entry is too large for {form}; write .csv or .txt") from None
    if not rounded and Fraction(repr(double)) != value:
        raise InputError(
            f"{form} cannot hold the entry {short_fraction(value)} exactly, and rounding it can change the "
            "worst case. Write .csv or .txt, or pass --rounded to accept the nearest double"
        )
    return double


def _doubles(entries: Entries, rounded: bool, form: str) -> np.ndarray:
    if entries.scale == 1 and entries.largest <= 2**53:
        return entries.values.astype(np.float64)
    values, which = _distinct(entries)
    return np.array([_nearest_double(value, rounded, form) for value in values])[which]


def _numbers(entries: Entries, rounded: bool, form: str) -> np.ndarray:
    """Integers where they fit, else doubles."""
    if entries.scale == 1 and entries.values.dtype != object:
        return entries.values.astype(np.int64)
    return _doubles(entries, rounded, form)


def _could_be_misread(entries: Entries) -> bool:
    """Whether bare integers might pass for blocks or triplets, or an outer row or column for labels."""
    (k, n), scale = entries.shape, entries.scale
    if scale == 1 and entries.largest > 1 and entries.values.min() > 0 and 2 * len(entries) >= k * n:
        return True
    edges = ((entries.rows == 0, n), (entries.columns == 0, k), (entries.columns == n - 1, k))
    for on_edge, size in edges:
        values = entries.values[on_edge].tolist()
        if (
            len(values) >= max(2, size // 2)
            and max(values) > scale
            and not any(value % scale for value in values)
        ):
            return True
    return False


def _text_rows(entries: Entries, rounded: bool, quote: str = "") -> Iterator[list[str]]:
    require_dense(*entries.shape)
    values, which = _distinct(entries)
    words = ["0"]
    for value in values:
        inexact = repr(_nearest_double(value, True, "")) if rounded else f"{quote}{value}{quote}"
        words.append(_decimal(value) or inexact)
    if _could_be_misread(entries):
        words = [f"{word}.0" if word.isdecimal() else word for word in words]
    vocabulary, n = np.array(words, dtype=object), entries.shape[1]
    for top, height, part in entries.bands(_BAND_CELLS // n):
        band = np.zeros((height, n), np.int32)
        band[entries.rows[part] - top, entries.columns[part]] = which[part] + 1
        yield from vocabulary[band].tolist()


def _delimited(delimiter: str, entries: Entries, stream: BinaryIO, rounded: bool) -> None:
    stream.writelines(f"{delimiter.join(row)}\n".encode() for row in _text_rows(entries, rounded))


def _json(entries: Entries, stream: BinaryIO, rounded: bool) -> None:
    rows = enumerate(_text_rows(entries, rounded, quote='"'))
    stream.writelines(f"{',' if i else '['}\n[{', '.join(row)}]".encode() for i, row in rows)
    stream.write(b"\n]\n")


def _market(entries: Entries, stream: BinaryIO, rounded: bool) -> None:
    values, which = _distinct(entries)
    words = [_decimal(value) or repr(_nearest_double(value, rounded, "Matrix Market")) for value in values]
    kind = "integer" if entries.scale == 1 and entries.values.dtype != object else "real"
    k, n = entries.shape
    banner = f"%%MatrixMarket matrix coordinate {kind} general\n% rows are pieces, columns are workers"
    stream.write(f"{banner}\n{k} {n} {len(entries)}\n".encode())
    for _, _, part in entries.bands(_BAND_CELLS // n):
        triplets = zip(*(side[part].tolist() for side in (entries.rows, entries.columns, which)), strict=True)
        stream.write("".join(f"{i + 1} {j + 1} {words[word]}\n" for i, j, word in triplets).encode())


def _is_small(entries: Entries) -> bool:
    return 8 * entries.shape[0] * entries.shape[1] < MAX_BYTES - 1024


def _sparse(entries: Entries, values: np.ndarray) -> object:
    from scipy.sparse import csr_array

    return csr_array((values, (entries.rows, entries.columns)), shape=entries.shape)


def _npy(entries: Entries, stream: BinaryIO, rounded: bool) -> None:
    if not _is_small(entries):
        raise InputError(f"a .npy file would be past the limit of {MAX_BYTES:,} bytes; write .npz or .mtx")
    np.save(stream, entries.dense(_numbers(entries, rounded, "a .npy file")))


def _npz(entries: Entries, stream: BinaryIO, rounded: bool) -> None:
    from scipy.sparse import save_npz

    save_npz(stream, _sparse(entries, _numbers(entries, rounded, "a .npz file")))


def _mat(entries: Entries, stream: BinaryIO, rounded: bool) -> None:
    from scipy.io import savemat

    values = _doubles(entries, rounded, "a .mat file")
    matrix = entries.dense(values) if _is_small(entries) else _sparse(entries, values)
    savemat(stream, {"G": matrix}, do_compression=True)


_WRITERS: dict[str, Writer] = {
    ".txt": partial(_delimited, " "),
    ".csv": partial(_delimited, ","),
    ".tsv": partial(_delimited, "\t"),
    ".json": _json,
    ".mtx": _market,
    ".npy": _npy,
    ".npz": _npz,
    ".mat": _mat,
}
