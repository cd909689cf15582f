"""What a cell is: a number, a name, or something that was meant as a number and is not one."""

import re
from collections.abc import Iterable, Sequence

from worstcase.codes.numbers import COMPLEX, looks_numeric, quoted

_WORD = re.compile(r"(?![-+.\d]).*?[^\W\d_]|.+[:)]$|\[,\d+\]$|\.\.\.\d+$")
_MONTH = r"(?:jan|feb|mar|mär|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_DATE = re.compile(
    rf"\d{{4}}-\d\d-\d\d(?:[ T][\d:.]++)?|\d\d?[/.]\d\d?[/.]\d{{2,4}}|\d\d?[-. ]{{1,2}}{_MONTH}(?:-\d++)?"
    rf"|{_MONTH}-\d\d?",
    re.IGNORECASE,
)
# Entries that are missing, or written in a way that is not read. To take one for a label would drop data.
_FAILED_ENTRY = re.compile(
    r"na|n/a|<na>|null|none|missing|#.+[!?]|#n/a|=.+|[¼-¾⅐-⅞]|(?:\\?sqrt[({]|√|\\frac).*|π|(?:pi|π)/\d+",
    re.IGNORECASE,
)
WORKER_NAME = re.compile(r"(?:worker|w)[ _]?\d+:?", re.IGNORECASE)
_WHOLE = re.compile(r"(-?\d{1,9})(?:[.,]0*+)?")
_SCIENTIFIC = re.compile(r"-?(\d)\.?+(\d*+)[eE]\+0*(\d)")
_IMAGINARY = re.compile(r".*\d\.?\*?(?:[ijI]|im)\)?")


def is_word(cell: str) -> bool:
    """Whether a cell is a name, rather than a number, a mistyped number or a missing one."""
    return bool(_WORD.match(cell)) and not (
        looks_numeric(cell) or _FAILED_ENTRY.fullmatch(cell) or is_date(cell) or is_complex(cell)
    )


def is_date(cell: str) -> bool:
    return _DATE.fullmatch(cell) is not None


def is_complex(cell: str) -> bool:
    return cell.lstrip("(-+.")[:1].isdigit() and _IMAGINARY.fullmatch(cell) is not None


def whole_value(cell: str) -> int | None:
    """The value of 12, 12.0 or 1.200e+01; None for anything but a whole number of up to nine digits."""
    if match := _WHOLE.fullmatch(cell):
        return int(match[1])
    if (match := _SCIENTIFIC.fullmatch(cell)) and len(match[2].rstrip("0")) <= int(match[3]) < 9:
        return round(float(cell))
    return None


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    if len(cells) < 2 or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def are_ids(cells: Sequence[str]) -> bool:
    """Whether the cells are whole numbers, no two alike."""
    return len(set(cells)) == len(cells) and all(whole_value(cell) is not None for cell in cells)


def stem(label: str) -> str:
    return re.sub(r"\d+", "", label)


def alike(names: Sequence[str]) -> bool:
    """Whether there are several names, which differ only in their numbers."""
    return len(names) > 1 and len(set(map(stem, names))) == 1


def in_order(names: Iterable[str]) -> list[str]:
    """The distinct names, sorted so that p2 comes before p10."""
    return sorted(set(names), key=lambda name: (re.sub(r"\d+", lambda run: run[0].zfill(20), name), name))


def explained(cell: str) -> str | None:
    """Why a cell is not an entry, where there is more to say than that it is not a number."""
    if not cell:
        return "the cell is empty; write 0 where a worker does not hold a piece"
    if cell.startswith(("...", "⋮", "⋯", "⋱")) or cell.endswith("dots"):
        return "dots stand for entries that were left out. Print the whole matrix, or save it to a file"
    if is_date(cell):
        return (
            f"{quoted(cell)} is a date, which is what a spreadsheet makes of a fraction such as 1/3. "
            "Format the cells as text, and type them again"
        )
    if cell.startswith("=") and len(cell) > 1:
        return "the formula was never calculated: open the workbook in a spreadsheet, recalculate, and save"
    if cell == "-":
        return "a dash may mean 0 or -1: write the number"
    return f"{quoted(cell)}: {COMPLEX}" if is_complex(cell) else None
