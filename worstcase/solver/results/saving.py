"""Writing curves, from their documents and tables. docs/reference/python.md specifies the files."""

import dataclasses
import json
import os
from collections.abc import Callable, Iterator
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import Any

from worstcase.codes.limits import MAX_SPARSE_WORKERS, MAX_WORKERS
from worstcase.errors import InputError
from worstcase.support.files import require_writable, write_text
from worstcase.support.numbers import fraction_from_text
from worstcase.support.tables import Table

FORMAT, VERSION = "worstcase-curve", 2
_RESULT_COLUMNS = ("s", "status", "lower", "upper", "stragglers", "method", "nodes", "seconds")
_CURVE_COLUMNS = ("n", "k", "name", "matrix", "format", "version")
Document = dict[str, Any]


def json_parts(document: Document) -> Iterator[str]:
    """``json.dumps`` and a newline, one result at a time: the sets of a large code can fill 300 MB."""
    before, _, after = json.dumps(document | {"results": []}).rpartition("[]")
    yield before + "["
    for at, entry in enumerate(document["results"]):
        text = json.dumps(entry | {"stragglers": []})
        yield ", " * (at > 0) + text.replace("[]", f"[{_joined(entry['stragglers'], ', ')}]", 1)
    yield f"]{after}\n"


def _joined(workers: list[int], separator: str) -> str:
    words = itemgetter(*workers)(_numerals()) if len(workers) > MAX_WORKERS else map(str, workers)
    return separator.join(words)


@cache
def _numerals() -> list[str]:
    return list(map(str, range(MAX_SPARSE_WORKERS)))


def cell_text(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _csv(document: Document) -> str:
    """The columns of version 1 keep their places, and any other fields of the results follow."""
    entries = list(document["results"])
    names = [*_RESULT_COLUMNS, *_CURVE_COLUMNS, "lower_decimal", "upper_decimal", "decoding"]
    names = list(dict.fromkeys([*names, *(name for entry in entries for name in entry)]))
    rows = []
    for entry in entries:
        decimals = {f"{end}_decimal": float(fraction_from_text(entry[end])) for end in ("lower", "upper")}
        cells = document | entry | decimals | {"stragglers": _joined(entry["stragglers"], " ")}
        rows.append([cell_text(cells.get(name)) for name in names])
    return Table(names, rows).csv()


def _latex(table: Table) -> str:
    shown = table.header.index("method")
    rows = [row[:shown] for row in table.rows]
    return dataclasses.replace(table, header=table.header[:shown], rows=rows).latex()


_SUFFIXES = (".json", ".csv", ".tex")


def require_result_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot save results as {path}: the name must end in {', '.join(_SUFFIXES)}")
    require_writable(path)


def save_curve(document: Document, table: Callable[[], Table], path: str | os.PathLike[str]) -> None:
    require_result_path(path)
    if (suffix := Path(path).suffix.lower()) == ".json":
        write_text(path, json_parts(document))
    else:
        write_text(path, _csv(document) if suffix == ".csv" else _latex(table()))
