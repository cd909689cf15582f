"""What a workbook's XML says about each sheet beside its values: extent, hidden lines and failed formulas."""

import datetime
import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

from worstcase.codes.limits import MAX_CELLS
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.raw import xml_elements
from worstcase.codes.readers.tables.grid import Row
from worstcase.codes.readers.text.lines import plain, realized
from worstcase.errors import InputError

_MAX_CELLS = MAX_CELLS // 10  # a cell takes calamine 32 bytes
UNCALCULATED = "=..."
_REFERENCE = re.compile(r"([A-Za-z]{1,3})(\d{1,9})")


@dataclass
class Sheet:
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


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    return realized(plain(str(value))).strip()


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def survey_xlsx(members: dict[str, bytes]) -> list[Sheet]:
    links = xml_elements(members["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.get("Target", "") for _, link in links}
    listed = [(tag, _attributes(element)) for tag, element in xml_elements(members["xl/workbook.xml"])]
    # A program that cannot calculate writes 0 for each formula, and asks for all to be calculated on opening.
    stale = any(tag == "calcPr" and about.get("fullCalcOnLoad") in ("1", "true") for tag, about in listed)
    sheets: dict[str, Sheet] = {}
    for about in (about for tag, about in listed if tag == "sheet"):
        path = posixpath.normpath(posixpath.join("xl", targets[about["id"]])).lstrip("/")
        if path in sheets:
            raise ValueError("two sheets are one")
        sheets[path] = Sheet(about["name"])
        _survey_sheet(members[path], sheets[path], stale)
    return _within_limit(list(sheets.values()))


def _survey_sheet(content: bytes, sheet: Sheet, stale: bool) -> None:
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
    sheet.failures |= {place: UNCALCULATED for place, result in results.items() if zeros_only or not result}


def _survey_row(row: Element, i: int, sheet: Sheet, results: dict[tuple[int, int], str]) -> None:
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


def survey_ods(content: bytes) -> list[Sheet]:
    sheets, i, declared = [Sheet("")], 0, 0
    for tag, element in xml_elements(content):
        if tag not in ("table", "table-row", "table-column"):
            continue
        sheet, about = sheets[-1], _attributes(element)
        count = _repeats(about, "rows" if tag == "table-row" else "columns")
        is_hidden = about.get("visibility", "visible") != "visible"
        if tag == "table":
            sheet.name, i, declared = about["name"], 0, 0
            sheets.append(Sheet(""))
        elif tag == "table-column":
            sheet.hidden_columns += [range(declared, declared + count)] * is_hidden
            declared += count
        else:
            sheet.hidden_rows += [range(i, i + count)] * is_hidden
            _survey_ods_row(element, range(i, i + count), sheet)
            i += count
        element.clear()
    return _within_limit(sheets[:-1])


def _survey_ods_row(row: Element, places: range, sheet: Sheet) -> None:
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
            failure = "#N/A" if failed else UNCALCULATED
            sheet.failures |= {(i, column): failure for i in places for column in range(j - count, j)}


def _repeats(about: dict[str, str], side: str) -> int:
    if (count := int(about.get(f"number-{side}-repeated", 1))) < 1:
        raise ValueError("something is repeated less than once")
    return count


def _within_limit(sheets: list[Sheet]) -> list[Sheet]:
    if sum(sheet.height * sheet.width for sheet in sheets) > _MAX_CELLS:
        raise InputError(f"the workbook is past the limit of {_MAX_CELLS:,} cells")
    return sheets
