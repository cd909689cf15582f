"""Excel workbooks, through openpyxl."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from worstcase.codes.limits import MAX_CELLS, MAX_EXPANSION
from worstcase.codes.readers.grid import Row
from worstcase.codes.readers.options import Options, Parsed
from worstcase.codes.readers.raw import member_bytes, plain
from worstcase.codes.readers.table import Source, read_one
from worstcase.errors import InputError

_SHEET_ROWS = 1 << 20  # Excel's own limit
_SMALL = 1 << 23
_UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def workbook(data: bytes, archive: zipfile.ZipFile, options: Options) -> Parsed:
    """The table on one sheet. Sheets without a number do not count."""
    from openpyxl import load_workbook

    checked = _inspected(archive, len(data))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # on styles and extensions, which we do not use
        book = load_workbook(checked, read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if _has_number(sheet)]
        if not sheets:
            raise InputError("the workbook holds no numbers")
        sources = [
            Source(partial(_rows, sheet), "Excel", sheet.title, unit="row", labelled=True) for sheet in sheets
        ]
        return read_one(sources, options)


def _inspected(archive: zipfile.ZipFile, size: int) -> io.BytesIO:
    """An uncompressed copy of the archive, so that openpyxl sees only the bytes that were checked."""
    if sum(member.file_size for member in archive.infolist()) > max(_SMALL, MAX_EXPANSION * size):
        raise InputError(f"the workbook expands past the limit of {MAX_EXPANSION} times its size")
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            content = member_bytes(archive, name)
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise InputError("the workbook defines XML entities, which can expand without limit")
            if "worksheets/" in name and _UNCOMPUTED.search(content):
                raise InputError("a formula has no saved value: open the workbook in a spreadsheet, and save")
            target.writestr(name, content)
    return copy


def _has_number(sheet: Any) -> bool:
    return any(
        re.fullmatch(r"[-+\d.,/eE ]*\d|True|False", cell[:50]) for _, row in _rows(sheet) for cell in row
    )


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a sheet declares may be wrong, or huge
    seen = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        seen += len(values)
        if number > _SHEET_ROWS or seen > MAX_CELLS:
            raise InputError(f"a sheet is past the limit of {_SHEET_ROWS:,} rows or {MAX_CELLS:,} cells")
        cells = list(map(_cell, values))
        while cells and not cells[-1]:
            cells.pop()
        if cells and not cells[0].startswith("# "):
            yield number, cells


def _cell(value: Any) -> str:
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d} (a date: was it a fraction?)"
    return "" if value is None else plain(str(value)).strip()
