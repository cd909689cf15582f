"""Workbooks: .xlsx and .ods through python-calamine, and .xls through xlrd.

calamine gives values alone. It cannot tell a hidden row, a failed formula or one that was never calculated,
and it allocates the whole rectangle around a sheet's cells. So the XML is surveyed for those first. An .xls
file has no XML to survey, and xlrd reports them itself.
"""

import datetime
import io
import posixpath
import re
import zipfile
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from worstcase.codes.limits import MAX_CELLS, MAX_EXPANSION
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.options import Options, Parsed, choose, chosen, warn
from worstcase.codes.readers.raw import member_bytes, require_no_entities, xml_elements
from worstcase.codes.readers.tables.grid import Grid, Row
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.tables.weighing import read_table
from worstcase.codes.readers.text.lines import plain, realized
from worstcase.errors import InputError

_SMALL = 1 << 23
_MAX_CELLS = MAX_CELLS // 10  # a cell takes calamine 32 bytes
_UNCALCULATED = "=..."
_REFERENCE = re.compile(r"([A-Za-z]{1,3})(\d{1,9})")
_NUMBER = re.compile(r"[-+\d.,/eE ]*\d|True|False|=\.\.\.")


@dataclass
class _Sheet:
    """Rows and columns count from 0."""

    name: str
    hidden: bool = False
    values: Callable[[], Iterable[list[Any]]] = list
    height: int = 0
    width: int = 0
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    failures: dict[tuple[int, int], str] = field(default_factory=dict)  # cells whose value is not one
    stale_zeros: bool = False  # formulas show 0, and may not have been calculated

    def reach(self, rows: int, columns: int) -> None:
        self.height, self.width = max(self.height, rows), max(self.width, columns)
        if self.height * self.width > _MAX_CELLS:
            raise InputError(f"the sheet {quoted(self.name)} is past the limit of {_MAX_CELLS:,} cells")

    def rows(self) -> Iterator[Row]:
        values = iter(self.values())
        for i in range(self.height):
            cells = list(map(_cell, next(values, [])))
            if self.failures:
                cells += [""] * (self.width - len(cells))
                cells = [self.failures.get((i, j), cell) for j, cell in enumerate(cells)]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith("# "):
                yield i + 1, cells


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
    sheets = _survey_ods(members["content.xml"]) if is_ods else _survey_xlsx(members)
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


def _read(sheets: list[_Sheet], options: Options) -> Parsed:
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


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    return realized(plain(str(value))).strip()


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _survey_xlsx(members: dict[str, bytes]) -> list[_Sheet]:
    links = xml_elements(members["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.get("Target", "") for _, link in links}
    listed = [(tag, _attributes(element)) for tag, element in xml_elements(members["xl/workbook.xml"])]
    # A program that cannot calculate writes 0 for each formula, and asks for all to be calculated on opening.
    stale = any(tag == "calcPr" and about.get("fullCalcOnLoad") in ("1", "true") for tag, about in listed)
    sheets: dict[str, _Sheet] = {}
    for about in (about for tag, about in listed if tag == "sheet"):
        path = posixpath.normpath(posixpath.join("xl", targets[about["id"]])).lstrip("/")
        if path in sheets:
            raise ValueError("two sheets are one")
        sheets[path] = _Sheet(about["name"])
        _survey_sheet(members[path], sheets[path], stale)
    return _within_limit(list(sheets.values()))


def _survey_sheet(content: bytes, sheet: _Sheet, stale: bool) -> None:
    results: dict[tuple[int, int], str] = {}  # of formulas
    i = -1
    for tag, element in xml_elements(content):
        is_hidden = tag in ("col", "row") and element.get("hidden") in ("1", "true")
        if tag == "col" and is_hidden:
            sheet.hidden_columns.append(range(int(element.get("min", 1)) - 1, int(element.get("max", 0))))
        elif tag == "row":
            i = int(element.get("r", i + 2)) - 1
            sheet.hidden_rows += [range(i, i + 1)] * is_hidden
            _survey_row(element, i, sheet, results)
            element.clear()
    sheet.stale_zeros = stale and "0" in results.values()
    zeros_only = stale and set(results.values()) <= {"", "0"}
    sheet.failures |= {place: _UNCALCULATED for place, result in results.items() if zeros_only or not result}


def _survey_row(row: Element, i: int, sheet: _Sheet, results: dict[tuple[int, int], str]) -> None:
    j = -1
    for cell in row:
        i, j = _place(cell.attrib["r"]) if "r" in cell.attrib else (i, j + 1)
        if parts := {part.tag.rpartition("}")[2]: part.text or "" for part in cell}:
            sheet.reach(i + 1, j + 1)
        if cell.get("t") == "e":
            sheet.failures[i, j] = "#N/A"
        elif "f" in parts and not (cell.get("t") == "str" and parts.get("v") == ""):  # that gave empty text
            results[i, j] = parts.get("v", "")


def _place(reference: str) -> tuple[int, int]:
    if not (match := _REFERENCE.fullmatch(reference)):
        raise ValueError(f"no cell is called {quoted(reference)}")
    column = 0
    for letter in match[1].upper():
        column = 26 * column + ord(letter) - 64
    return int(match[2]) - 1, column - 1


def _survey_ods(content: bytes) -> list[_Sheet]:
    sheets, i, declared = [_Sheet("")], 0, 0
    for tag, element in xml_elements(content):
        if tag not in ("table", "table-row", "table-column"):
            continue
        sheet, about = sheets[-1], _attributes(element)
        count = _repeats(about, "rows" if tag == "table-row" else "columns")
        is_hidden = about.get("visibility", "visible") != "visible"
        if tag == "table":
            sheet.name, i, declared = about["name"], 0, 0
            sheets.append(_Sheet(""))
        elif tag == "table-column":
            sheet.hidden_columns += [range(declared, declared + count)] * is_hidden
            declared += count
        else:
            sheet.hidden_rows += [range(i, i + count)] * is_hidden
            _survey_ods_row(element, range(i, i + count), sheet)
            i += count
        element.clear()
    return _within_limit(sheets[:-1])


def _survey_ods_row(row: Element, places: range, sheet: _Sheet) -> None:
    j = 0
    for cell in row:
        about = _attributes(cell)
        j += (count := _repeats(about, "columns"))
        if not about.keys() & {
            "value",
            "boolean-value",
            "date-value",
            "string-value",
            "value-type",
            "formula",
        }:
            continue
        sheet.reach(places.stop, j)
        shown = "".join(cell.itertext()).strip()
        spaces = sum(int(_attributes(part).get("c", 0)) for part in cell.iterfind(".//{*}s"))
        if (len(shown) + spaces + len(about.get("string-value", ""))) * count * len(places) > 2 * _MAX_CELLS:
            raise InputError("a repeated cell expands past the limit")
        failed = about.get("value-type") == "error"
        unknown = not shown and "string-value" not in about and not about.get("value", "").strip("0.")
        if "formula" in about and (failed or unknown):
            failure = "#N/A" if failed else _UNCALCULATED
            sheet.failures |= {(i, column): failure for i in places for column in range(j - count, j)}


def _repeats(about: dict[str, str], side: str) -> int:
    if (count := int(about.get(f"number-{side}-repeated", 1))) < 1:
        raise ValueError("something is repeated less than once")
    return count


def _within_limit(sheets: list[_Sheet]) -> list[_Sheet]:
    if sum(sheet.height * sheet.width for sheet in sheets) > _MAX_CELLS:
        raise InputError(f"the workbook is past the limit of {_MAX_CELLS:,} cells")
    return sheets


def old_workbook(data: bytes, options: Options) -> Parsed:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_TEXT:
            return cell.value or _UNCALCULATED  # the result that is stored for one
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(sheet: Any) -> Iterator[list[Any]]:
        return (list(map(value, row)) for row in sheet.get_rows())

    def hidden(lines: dict[int, Any]) -> list[range]:
        return [range(i, i + 1) for i, line in sorted(lines.items()) if line.hidden]

    sheets = [
        _Sheet(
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
