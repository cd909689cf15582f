"""The flags that name a Soft BIBD's parameters, shared by ``design``, ``sample`` and ``realize``."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from worstcase.cli.output import note, require_distinct, show, show_json
from worstcase.errors import InputError

if TYPE_CHECKING:
    from worstcase.codes import Code

Workers = Annotated[int, typer.Option("-n", metavar="N", help="Number of workers.")]
Pieces = Annotated[str, typer.Option("-k", metavar="K", help="Number of data pieces.")]
Load = Annotated[
    str, typer.Option("-l", "--load", metavar="L", help="Load: 4 or 9/2; or one per worker, 4,4,3 or a file.")
]
Overlap = Annotated[
    str,
    typer.Option(
        "--lam", metavar="LAMBDA", help="Overlap: 1, 9/10 or 0.9; or one per pair, 1,0,1 or an n x n file."
    ),
]
Weights = Annotated[
    str | None, typer.Option("--weights", metavar="LIST", help="Allowed row weights, such as 3,5..8.")
]
Objective = Annotated[
    str, typer.Option("--objective", metavar="NAME", help="empty_rows, max_weight or entropy.")
]
Method = Annotated[
    str,
    typer.Option(
        "--method", metavar="NAME", help="auto, closed_form, weight_lp, full_lp, column_generation or paper."
    ),
]
MatrixFile = Annotated[
    Path | None,
    typer.Option(
        "--out", "-o", metavar="FILE", help="Write the matrix: .txt .csv .json .mtx .npy .mat and more."
    ),
]

_LINES_AT_ONCE = 1000
_SPAN = re.compile(r"\s*([0-9]{1,6})\s*(?:\.\.\s*([0-9]{1,6})\s*)?")


def read(n: int, k: str, l: str, lam: str, weights: str | None, *, output: Path | None) -> dict[str, Any]:
    """The flags as the library's keywords. Refuses an ``output`` that would replace a file of targets."""
    require_distinct(*set(filter(_names_a_file, (l, lam))), output)
    allowed = read_numbers(weights, "the weights")
    return {"n": n, "k": k, "l": _read_targets(l), "lam": _read_targets(lam), "allowed_weights": allowed}


def _read_targets(text: str) -> Any:
    """One number, a list of them, or the table in a file. The library reads the numbers themselves."""
    if not _names_a_file(text):
        return text.split(",") if "," in text else text
    from worstcase.codes import code

    rows = code(Path(text), format="matrix", labels="none").rows()
    return [entry for row in rows for entry in row] if 1 in (len(rows), len(rows[0])) else rows


def _names_a_file(text: str) -> bool:
    """A number is never a file's name. Other text is, if the file exists or it has an extension."""
    if re.fullmatch(r"[-+0-9.,/eE\s]*", text):
        return False
    return os.path.exists(text) or os.path.splitext(text)[1][1:2].isalpha()


def read_numbers(text: str | None, what: str) -> list[int] | None:
    """Whole numbers from text such as 3,5..8."""
    if text is None:
        return None
    numbers: set[int] = set()
    for part in text.split(","):
        match = _SPAN.fullmatch(part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
        if not span:
            raise InputError(
                f"cannot read {what} from {part!r}: give whole numbers or ranges, such as 3,5..8"
            )
        numbers.update(span)
    return sorted(numbers)


def deliver_matrix(code: "Code", out: Path | None, summary: str, fields: dict[str, Any] | None) -> None:
    """Write a 0/1 code to ``out``, or else print it; with a summary, or as JSON if there are ``fields``."""
    if out is not None:
        try:
            code.save(out)
        except InputError:
            deliver_matrix(code, None, summary, fields)  # the matrix may have taken long to find
            raise
        return show(f"{summary}\nwrote {out}") if fields is None else show_json(fields | {"out": str(out)})
    from worstcase.codes.limits import require_dense

    require_dense(code.k, code.n)
    rows = code.to_scipy().astype("uint8").toarray()
    if fields is not None:
        return show_json(fields | {"matrix": rows.tolist()})
    note(summary)
    for top in range(0, code.k, _LINES_AT_ONCE):
        lines = rows[top : top + _LINES_AT_ONCE].repeat(2, axis=1) + ord("0")
        lines[:, 1::2], lines[:, -1] = ord(" "), ord("\n")
        show(lines.tobytes()[:-1].decode())
