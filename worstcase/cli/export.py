"""``worstcase export``: write a code's matrix to a file."""

from typing import Annotated

import typer

from worstcase.cli.options import Json
from worstcase.cli.output import note, show_json
from worstcase.cli.source import CodeArgument, Reading, load, with_reading

Out = Annotated[
    str,
    typer.Option("--out", "-o", metavar="FILE", help="Ends in .txt .csv .tsv .json .mtx .npy .npz or .mat."),
]
Rounded = Annotated[
    bool, typer.Option("--rounded", help="Write the nearest double for an entry such as 1/3.")
]


@with_reading
def command(
    source: CodeArgument, out: Out, reading: Reading, rounded: Rounded = False, as_json: Json = False
) -> None:
    """Write a code's matrix to a file, with rows as pieces and columns as workers."""
    from worstcase.codes.writers import writer_for

    writer_for(out)
    code = load(source, reading)
    code.save(out, rounded=rounded)
    if as_json:
        show_json({"n": code.n, "k": code.k, "out": out})
    else:
        note(f"wrote {out}")
