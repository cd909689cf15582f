"""Reports as files. docs/reference/verifier.md specifies them."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from worstcase.solver.results.saving import require_result_path
from worstcase.support.files import write_text
from worstcase.support.tables import Table
from worstcase.verifier.verdicts import Verdicts

_COLUMNS = (
    *("name", "s", "lower", "upper", "claim", "relation", "bound", "verdict", "expected", "statistical"),
    *("found_lower", "found_upper", "mean", "low", "high", "stragglers", "version"),
)


def save(
    path: str | os.PathLike[str], document: dict[str, Any], reports: Sequence[Verdicts], table: Table
) -> None:
    require_result_path(path)
    match Path(path).suffix.lower():
        case ".json":
            write_text(path, json.dumps(document) + "\n")
        case ".csv":
            write_text(path, Table(_COLUMNS, [line for report in reports for line in _lines(report)]).csv())
        case _:
            write_text(path, table.latex())


def _lines(report: Verdicts) -> list[list[str]]:
    document, lines = report.to_dict(), []
    for row in document["rows"]:
        for claim, check in zip(document["claims"], row["checks"], strict=True):
            cells = claim | document | row | check | check.get("estimate", {})
            cells["found_lower"], cells["found_upper"] = check.get("found", (None, None))
            cells["stragglers"] = " ".join(map(str, check.get("stragglers", ())))
            lines.append([_cell(cells.get(column)) for column in _COLUMNS])
    return lines


def _cell(value: Any) -> str:
    """A spreadsheet would take a leading = for a formula, so relations are words."""
    if value is None or isinstance(value, bool):
        return {None: "", True: "true", False: "false"}[value]
    return {"<=": "at most", ">=": "at least", "==": "equal to", ">": "above"}.get(value, str(value))
