"""Octave's text format, in which comments name each variable and give its type and size."""

import math
import re
from collections.abc import Iterator
from functools import partial

from worstcase.codes.limits import require_dense
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.options import Options
from worstcase.codes.readers.tables.grid import Row
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.text.lines import numbered_lines, realized, sections
from worstcase.errors import InputError

_NAME = re.compile(r"^[#%] name: (\w++|<cell-element>)[ \t]*+$", re.MULTILINE)
_FIELD = re.compile(r"^[#%] (\w++): ([^\n]*+)", re.MULTILINE)
_SIZED = re.compile(r"^[#%] (?:rows|ndims|size|Created by Octave)\b", re.MULTILINE)
_PAIR = re.compile(r"\(([^(),]*+),([^(),]*+)\)")


def is_octave(text: str) -> bool:
    return " type: " in text and bool(_NAME.search(text) and _SIZED.search(text))


def octave(text: str, options: Options) -> list[Source]:
    """Every matrix, of whatever type. Vectors count only if there is nothing else."""
    found: list[tuple[Source, bool]] = []
    for name, body, line in sections(_NAME, text):
        fields = {key: value.strip() for key, value in _FIELD.findall(body)}
        kind = fields.get("type", "")
        if not kind.endswith("matrix") or kind == "null_matrix":
            continue
        shape = _shape(body, fields)
        rows = partial(_rows, body, line, fields, shape)
        if re.search("sparse|diagonal|permutation", kind):
            source = Source(rows, "Octave", name, form="triplets", points=shape[0], workers=shape[1], base=1)
        else:
            source = Source(rows, "Octave", name)
        found.append((source, min(shape) > 1 or name == options.select))
    if not found:
        raise InputError("the Octave file holds no numeric matrix")
    return [source for source, counts in found if counts] or [source for source, _ in found]


def _shape(body: str, fields: dict[str, str]) -> tuple[int, ...]:
    first = next((cells for _, cells in _lines(body, 1)), [])
    size = fields.get("size", "")
    sides = (
        first
        if "ndims" in fields
        else [fields.get("rows", size), fields.get("columns", size or str(len(first)))]
    )
    if len(sides) < 2 or not all(side.isdecimal() and len(side) < 10 for side in sides):
        raise InputError("a matrix in the Octave file does not give its size")
    return tuple(map(int, sides))


def _lines(body: str, first: int) -> Iterator[tuple[int, list[str]]]:
    for number, line in numbered_lines(body, first):
        if line[0] not in "#%":
            yield number, (realized(_PAIR.sub(r"\1+\2i", line)) if "(" in line else line).split()


def _rows(body: str, first: int, fields: dict[str, str], shape: tuple[int, ...]) -> Iterator[Row]:
    if len(shape) != 2:
        raise InputError(f"a matrix has 2 dimensions, but this one has {len(shape)}")
    kind, lines = fields["type"], list(_lines(body, first))["ndims" in fields :]
    if "sparse" in kind:
        expected = fields.get("nnz", "")
    else:
        require_dense(*shape)
        expected = str(min(shape) if re.search("diagonal|permutation", kind) else math.prod(shape))
    cells = [cell for _, row in lines for cell in row]
    if str(count := len(lines) if "sparse" in kind else len(cells)) != expected:
        raise InputError(
            f"the matrix declares {quoted(expected)} entries but has {count:,}; is it cut short?"
        )
    if "diagonal" in kind:
        return ((i, [str(i), str(i), cell]) for i, cell in enumerate(cells, 1))
    if "permutation" in kind:
        order = -1 if fields.get("orient") == "c" else 1
        return ((i, [str(i), cell][::order]) for i, cell in enumerate(cells, 1))
    if "ndims" in fields:  # column by column
        return ((i + 1, cells[i :: shape[0]]) for i in range(shape[0]))
    return iter(lines)
