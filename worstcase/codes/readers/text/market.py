"""Matrix Market files. SciPy's reader rounds entries to doubles, so this one keeps them as written."""

import re
from array import array
from collections import defaultdict
from itertools import count

import numpy as np

from worstcase.codes.decimals import plain_decimals
from worstcase.codes.entries import Entries
from worstcase.codes.limits import require_dense, require_shape
from worstcase.codes.numbers import COMPLEX, over_common_denominator, parse_ratio, quoted
from worstcase.codes.readers.text.lines import chunks
from worstcase.errors import InputError

BANNER = re.compile(r"\s*+%%?MatrixMarket\b([^\n]*)", re.IGNORECASE)
_COMMENT = re.compile(r"[%#][^\n]*")
_SIZE = re.compile(r"\s*+(\d{1,30})[ \t]++(\d{1,30})(?:[ \t]++(\d{1,30}))?[ \t]*+(?:\n|$)")
_IMAGINARY = re.compile(r"(?<=\S)[ \t]++(\S++)[ \t]*+$", re.MULTILINE)
_MIRRORS = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def matrix_market(text: str) -> Entries:
    layout, kind, mirror = _banner(text)
    text = _COMMENT.sub("", text)
    size = _SIZE.match(text)
    if size and kind == "complex":
        text = text[: size.end()] + _IMAGINARY.sub(_nothing, text[size.end() :])
    if size is None or (size[3] is None) != (layout == "array"):
        raise InputError("the Matrix Market file lacks a valid line of sizes after its comments")
    k, n, declared = map(int, size.groups("0"))
    require_shape(k, n, declared)
    if mirror and k != n:
        raise InputError(f"a symmetric matrix is square, but this one is {k} x {n}")
    if layout == "array":
        require_dense(k, n)
        declared = n * (n + mirror) // 2 if mirror else k * n
    width = 1 if layout == "array" else 2 if kind == "pattern" else 3
    places, values, scale = _records(text, size.end(), width, declared)
    if layout == "coordinate":
        if ((places < 1) | (places > (k, n))).any():
            raise InputError(f"an entry lies outside the {k} x {n} matrix, whose indices begin at 1")
        rows, columns = (places - 1).T
    else:  # column by column, and of a symmetric matrix only the lower triangle
        columns, rows = np.triu_indices(n, mirror < 0) if mirror else np.divmod(np.arange(declared), k)
    if mirror:
        off = rows != columns
        rows, columns = np.concatenate([rows, columns[off]]), np.concatenate([columns, rows[off]])
        values = np.concatenate([values, mirror * values[off]])
    keys = np.sort(rows * n + columns)
    if len(repeats := keys[1:][keys[1:] == keys[:-1]]):
        raise InputError(f"entry ({repeats[0] // n + 1}, {repeats[0] % n + 1}) is given twice")
    return Entries.of((k, n), rows, columns, values, scale)


def _nothing(imaginary: re.Match[str]) -> str:
    if parse_ratio(imaginary[1])[0]:
        raise InputError(COMPLEX)
    return ""


def _banner(text: str) -> tuple[str, str, int]:
    banner = BANNER.match(text)
    assert banner is not None
    match banner[1].lower().split():
        case ["matrix", "coordinate" | "array" as layout, kind, symmetry] if symmetry in _MIRRORS:
            return layout, kind, _MIRRORS[symmetry]
    raise InputError(f"unknown kind of Matrix Market file: {quoted(banner[1].strip())}")


def _records(text: str, start: int, width: int, declared: int) -> tuple[np.ndarray, np.ndarray, int]:
    """The places, numerators and denominator in lines of ``width`` fields: value; i j; or i j value."""
    vocabulary: defaultdict[str, int] = defaultdict(count().__next__)
    rows, columns, cells = array("q"), array("q"), array("i")
    for chunk in chunks(text, start):
        if width > 1 and set(map(len, map(str.split, chunk.split("\n")))) - {0, width}:
            odd = next(line for line in chunk.split("\n") if len(line.split()) not in (0, width))
            raise InputError(f"the line {quoted(odd)} should have {width} fields")
        fields = chunk.split()
        if width > 1:
            try:
                rows.extend(map(int, fields[0::width]))
                columns.extend(map(int, fields[1::width]))
            except (ValueError, OverflowError):
                raise InputError("a row or column index is not a whole number in range") from None
        cells.extend(
            map(
                vocabulary.__getitem__,
                ["1"] * (len(fields) // 2) if width == 2 else fields[width - 1 :: width],
            )
        )
        if len(cells) > declared:
            raise InputError(f"the file has more entries than the {declared:,} that it declares")
    if len(cells) < declared:
        raise InputError(f"the file declares {declared:,} entries but has {len(cells):,}; is it cut short?")
    quick = plain_decimals(vocabulary, declared)
    values, scale = quick or over_common_denominator(list(map(parse_ratio, vocabulary)), declared)
    return np.column_stack([rows, columns]), values[np.asarray(cells)], scale
