"""LaTeX matrices, arrays and tabulars."""

import re
from collections.abc import Iterator
from functools import lru_cache, partial

from worstcase.codes.readers.tables.grid import MAX_ROW_CELLS, Row
from worstcase.codes.readers.tables.table import Source
from worstcase.errors import InputError

_BEGIN = re.compile(r"\\begin\{((?:[pbBvV]|small)?matrix\*?|array|tabular)\}(?:\[\w{1,3}\])?")
_COLUMN_SPEC = re.compile(r"\s*+\{(?:[^{}]|\{[^{}]*+\})*+\}")
_BARE_ROW = re.compile(r"[\d}$] *+\\\\\s")
_ROW_END = re.compile(r"\\\\(?:\[[^]\\]{0,20}\])?|\\cr\b")
_DECORATION = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|[,;:! ])|\\(?:phantom|cline)\{[^{}]*+\}|[$~]"
)
_FONT = re.compile(r"\\(?:math|text)[a-z]{0,4}\{([^{}]*+)\}")
_FRACTION = re.compile(r"([-+]?)\s*+\\(?:[tds]|nice)?frac\s*+(\d|\{[^{}]*+\})\s*+(\d|\{[^{}]*+\})")
_POWER = re.compile(r"\s*+\\(?:times|cdot)\s*+10\^\{?([-+]?\d+)\}?$")
_FACTOR_BEFORE = re.compile(r"(?:frac\{\d+\}\{\d+\}|(?<![\w^])\d+|-)[ ]*(?:\\cdot *)?(?:\\left[(\[] *)?$")
_POWER_AFTER = re.compile(r"\s*+(?:\\right[])]\s*+)?[\^']")


def latex(text: str) -> list[Source]:
    """Every matrix environment in the text."""
    sources: list[Source] = []
    position = 0
    while begin := _BEGIN.search(text, position):
        closing = f"\\end{{{begin[1]}}}"
        end = text.find(closing, begin.end())
        if end < 0:
            raise InputError(f"{begin[0]} is never ended; is the file cut short?")
        position = end + len(closing)
        if _POWER_AFTER.match(text, position):
            raise InputError("the matrix has a superscript. For a transpose, delete it and pass --transpose")
        if _FACTOR_BEFORE.search(text[max(0, begin.start() - 40) : begin.start()]):
            raise InputError("the matrix has a factor before it. Delete that: scaling changes no error")
        spec = _COLUMN_SPEC.match(text, begin.end(), end) if begin[1] in ("array", "tabular") else None
        body = text[(spec or begin).end() : end]
        sources.append(Source(partial(_rows, body), "LaTeX", unit="row", labelled=spec is not None))
    if not sources and "&" in text and _BARE_ROW.search(text):  # the rows alone
        sources.append(Source(partial(_rows, text), "LaTeX", unit="row", labelled=True))
    return sources


def _rows(body: str) -> Iterator[Row]:
    rows = (_DECORATION.sub("", row).strip() for row in _ROW_END.split(body))
    for number, row in enumerate(filter(None, rows), 1):
        yield number, list(map(_cell, row.split("&", MAX_ROW_CELLS)))


@lru_cache(maxsize=1024)
def _cell(cell: str) -> str:
    cell = _FONT.sub(r"\1", cell).replace("{,}", ",").strip()
    if fraction := _FRACTION.fullmatch(cell):
        return f"{fraction[1]}{fraction[2].strip('{ }')}/{fraction[3].strip('{ }')}"
    if "^" in cell and len(cell) < 100:
        cell = _POWER.sub(r"e\1", cell)
    return "-" + cell[1:].lstrip() if cell.startswith("-") else cell
