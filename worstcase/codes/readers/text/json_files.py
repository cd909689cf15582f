"""Matrices and block lists inside a JSON document. A bare list of rows needs none of this."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from worstcase.codes.limits import MAX_CELLS, MAX_NESTING
from worstcase.codes.readers.tables.grid import Row
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.tables.words import alike
from worstcase.codes.readers.text.lines import plain
from worstcase.codes.readers.text.mappings import mapping
from worstcase.errors import InputError

_CODE = re.compile("assign|block|placement|alloc", re.IGNORECASE)
_OBJECT = re.compile(r'[\s\[]*+\{\s*+["}]')
_PYTHON = re.compile(r'\s*+\{\s*+"[^"]*+":\s*+[({]\d')


def is_json_object(text: str) -> bool:
    """A Python dict can begin alike, and then shows itself by a tuple or a set."""
    return _OBJECT.match(text) is not None and not _PYTHON.match(text)


def json_tables(text: str) -> list[Source]:
    """Every list of lists in the document, named by its path. One named "blocks" is a block list.

    Mappings and lists of records are common beside a matrix, so they count only if there is none,
    or if their name says that they are the code.
    """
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
    found = list(_tables(document, (), {}))
    if (
        found := [each for each in found if not (each.keyed or each.labelled) or _CODE.search(each.name)]
        or found
    ):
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
        form = "blocks" if path[-1:] == ("blocks",) else None
        yield Source(partial(_rows, value), "JSON", ".".join(path), unit="row", form=form, points=points)
    elif isinstance(value, dict) and len(value) > 1 and _is_table(list(value.values())):
        yield mapping(
            {key: list(map(_cell, row)) for key, row in value.items()}, len(value), "JSON", ".".join(path)
        )
    elif isinstance(value, dict) and alike(list(value)) and _are_records(list(value.values())):
        columns = {key: list(map(_cell, record.values())) for key, record in value.items()}
        yield replace(mapping(columns, len(value), "JSON", ".".join(path)), form="matrix")
    elif not path and _are_records(value):
        rows = [list(value[0]), *(list(record.values()) for record in value)]
        yield Source(partial(_rows, rows), "JSON", unit="row", labelled=True)
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, dict | list):
                yield from _tables(item, (*path, str(key)), value if isinstance(value, dict) else {})


def _is_table(value: Any) -> bool:
    if not isinstance(value, list) or not value or not all(isinstance(row, list) for row in value):
        return False
    return not any({list, dict} & set(map(type, row)) for row in value)


def _are_records(value: Any) -> bool:
    """Whether it is a list of objects with the same keys and plain values, as pandas writes."""
    if not isinstance(value, list) or not value or not all(isinstance(record, dict) for record in value):
        return False
    return all(list(record) == list(value[0]) for record in value) and _is_table(
        [[*each.values()] for each in value]
    )


def _cell(value: Any) -> str:
    return plain(value) if isinstance(value, str) else json.dumps(value)


def _rows(table: list[list[Any]]) -> Iterator[Row]:
    for number, row in enumerate(table, 1):
        yield number, list(map(_cell, row))
