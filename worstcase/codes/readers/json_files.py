"""Matrices and block lists inside a JSON document. A bare list of rows needs none of this."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from worstcase.codes.limits import MAX_CELLS, MAX_NESTING
from worstcase.codes.readers.grid import Row
from worstcase.codes.readers.raw import plain
from worstcase.codes.readers.table import Source
from worstcase.errors import InputError

_OBJECT = re.compile(r'[\s\[]*+\{\s*+["}]')


def is_json_object(text: str) -> bool:
    return _OBJECT.match(text) is not None


def json_tables(text: str) -> list[Source]:
    """Every list of lists in the document, named by its path. One named "blocks" is a block list."""
    if text.count(",") > MAX_CELLS:
        raise InputError(f"the document is past the limit of {MAX_CELLS:,} values")
    try:
        # Numbers stay text, so that no digit is lost to a double.
        document = json.loads(
            text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_object
        )
    except RecursionError:
        raise _too_deep() from None
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is not valid: {error.msg}") from None
    if found := list(_tables(document, (), {})):
        return found
    raise InputError("the JSON document holds no matrix: that is a list of rows, each a list of numbers")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise InputError("a JSON object repeats a key")
    return fields


def _too_deep() -> InputError:
    return InputError(f"the JSON is nested more than {MAX_NESTING} deep")


def _tables(value: Any, path: tuple[str, ...], parent: dict[str, Any]) -> Iterator[Source]:
    if len(path) > MAX_NESTING:
        raise _too_deep()
    if _is_table(value):
        count = str(parent.get("v"))
        points = int(count) if count.isdecimal() and len(count) < 10 else None
        blocks = path[-1:] == ("blocks",)
        yield Source(partial(_rows, value), "JSON", ".".join(path), unit="row", blocks=blocks, points=points)
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, dict | list):
                yield from _tables(item, (*path, str(key)), value if isinstance(value, dict) else {})


def _is_table(value: Any) -> bool:
    if not isinstance(value, list) or not value or not all(isinstance(row, list) for row in value):
        return False
    return not any({list, dict} & set(map(type, row)) for row in value)


def _rows(table: list[list[Any]]) -> Iterator[Row]:
    for number, row in enumerate(table, 1):
        yield number, [plain(cell) if isinstance(cell, str) else json.dumps(cell) for cell in row]
