"""Workbooks: .xlsx and .ods through python-calamine, and .xls through xlrd.

calamine gives values alone. It cannot tell a hidden row, a failed formula or one that was never calculated,
and it allocates the whole rectangle around a sheet's cells. So the XML is surveyed for those first. An .xls
file has no XML to survey, and xlrd reports them itself.
"""

import io
import re
import zipfile
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from typing import Any

from worstcase.codes.limits import MAX_EXPANSION
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.binary.sheets import UNCALCULATED, Sheet, survey_ods, survey_xlsx
from worstcase.codes.readers.options import Options, Parsed, choose, chosen, warn
from worstcase.codes.readers.raw import member_bytes, require_no_entities
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.tables.weighing import read_table
from worstcase.errors import InputError

_SMALL = 1 << 23
_NUMBER = re.compile(r"[-+\d.,/eE ]*\d|True|False|=\.\.\.")


def zipped_workbook(size: int, archive: zipfile.ZipFile, options: Options) -> Parsed:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if sum(member.file_size for member in archive.infolist()) > max(_SMALL, MAX_EXPANSION * size):
        raise InputError(f"the workbook expands past the limit of {MAX_EXPANSION} times its size")
    members = {name: member_bytes(archive, name) for name in archive.namelist()}
    if len({name.lower().replace("\\", "/") for name in members}) < len(members):
        raise ValueError("two of its parts have one name")
    for content in members.values():
        require_no_entities(content)
    if "xl/workbook.bin" in members:
        raise InputError("binary workbooks (.xlsb) are not read: save it as .xlsx or CSV")
    is_ods = "content.xml" in members
    sheets = survey_ods(members["content.xml"]) if is_ods else survey_xlsx(members)
    copy = io.BytesIO()  # so that calamine sees only the bytes that were checked
    with zipfile.ZipFile(copy, "w") as target:
        for name, content in members.items():
            if not (is_ods and name.lower().startswith("xl")):
                # It would reserve room for as many strings and cells as these claim.
                target.writestr(
                    name, re.sub(rb" uniqueCount=\"\d*\"|<(?:\w+:)?dimension [^<>]*/>", b"", content)
                )
    copy.seek(0)
    book = CalamineWorkbook.from_filelike(copy)
    hidden = {each.name for each in book.sheets_metadata if each.visible != SheetVisibleEnum.Visible}
    for sheet in sheets:
        sheet.hidden = sheet.name in hidden
        sheet.values = partial(_calamine_rows, book, sheet.name)
    return _read(sheets, options)


def _calamine_rows(book: Any, name: str) -> list[list[Any]]:
    return book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _read(sheets: list[Sheet], options: Options) -> Parsed:
    """The table on one sheet. Sheets without a number count only if all are so."""
    sheets = [sheet for sheet in sheets if sheet.height]
    numeric = [
        each for each in sheets if any(_NUMBER.fullmatch(cell[:50]) for _, row in each.rows() for cell in row)
    ]
    if not (sheets := numeric or sheets):
        raise InputError("the workbook holds no numbers")
    names = [sheet.name for sheet in sheets]
    sheet = sheets[index := choose(names, options)]
    grid = Grid.of(sheet.rows(), "row")
    parsed = read_table(Source(sheet.rows, "workbook", unit="row", labelled=True), grid, options)
    if sheet.stale_zeros:
        warn("formulas that show 0 may never have been calculated: recalculate the workbook, and save it")
    if sheet.hidden and options.select is None:
        warn(f"the sheet {quoted(sheet.name)} is hidden, and was read. --select {index} confirms that")
    if row := _first_among((grid.numbers - 1).tolist(), sheet.hidden_rows):
        warn(f"hidden rows were read, the first being row {row}. Delete those that are not data")
    columns = sorted(set(range(grid.lengths.max())) - options.skipped())
    if column := _first_among(columns, sheet.hidden_columns):
        warn(f"hidden columns were read, the first being column {column}. --skip-columns leaves them out")
    return parsed.noting(chosen(names, index))


def _first_among(indices: list[int], spans: list[range]) -> int | None:
    """The first of the sorted indices that lies in a span, counted from 1."""
    after = ((span, bisect_left(indices, span.start)) for span in spans)
    return min(
        (indices[at] + 1 for span, at in after if at < len(indices) and indices[at] in span), default=None
    )


def old_workbook(data: bytes, options: Options) -> Parsed:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_TEXT:
            return cell.value or UNCALCULATED  # the result that is stored for one
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(sheet: Any) -> Iterator[list[Any]]:
        return (list(map(value, row)) for row in sheet.get_rows())

    def hidden(lines: dict[int, Any]) -> list[range]:
        return [range(i, i + 1) for i, line in sorted(lines.items()) if line.hidden]

    sheets = [
        Sheet(
            each.name,
            bool(each.visibility),
            partial(rows, each),
            each.nrows,
            each.ncols,
            hidden(each.rowinfo_map),
            hidden(each.colinfo_map),
        )
        for each in book.sheets()
    ]
    return _read(sheets, options)
