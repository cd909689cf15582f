"""``worstcase info``: how a code is read, and its parameters."""

from typing import TYPE_CHECKING, Any

from worstcase.cli.options import Json
from worstcase.cli.output import show, show_json
from worstcase.cli.source import CodeArgument, Reading, load, with_reading

if TYPE_CHECKING:
    from worstcase.codes import Code


@with_reading
def command(source: CodeArgument, reading: Reading, as_json: Json = False) -> None:
    """Show how a code is read: its workers, pieces, loads and overlaps."""
    from worstcase.codes import bibd_parameters

    code = load(source, reading, quiet=True)
    design = bibd_parameters(code)
    if as_json:
        show_json(_document(code) | {"bibd": design})
        return
    show(code.table().text())
    if design:
        show(f"A BIBD code with (n, k, l, lam) = {design}.")
    if "columns are workers" in code.origin:
        show("If the rows are the workers, pass --transpose.")


def _document(code: "Code") -> dict[str, Any]:
    overlaps = code.overlap_range()
    return {
        "name": code.name,
        "n": code.n,
        "k": code.k,
        "read_as": code.origin,
        "loads": code.loads,
        "load": _extremes(code.loads),
        "redundancy": _extremes(code.redundancy),
        "overlap": overlaps and _extremes(overlaps),
        "nonzeros": code.nonzeros,
        "density": str(code.density),
        "binary": code.is_binary,
        "factors": [factor.name for factor in code.factors],
        "digest": code.digest,
    }


def _extremes(counts: tuple[int, ...]) -> dict[str, int]:
    return {"min": min(counts), "max": max(counts)}
