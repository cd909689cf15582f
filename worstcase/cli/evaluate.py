"""``worstcase evaluate``."""

import time
from typing import Annotated

import typer

from worstcase.cli.options import Decoding, Json, Quiet, TimeLimit, time_left
from worstcase.cli.output import show, show_json
from worstcase.cli.source import CodeArgument, Reading, load, with_reading


@with_reading
def command(
    source: CodeArgument,
    reading: Reading,
    lost: Annotated[
        str, typer.Option(metavar="LIST", help="The stragglers, from 0: such as 0,3..5, or none.")
    ],
    decoding: Decoding = "optimal",
    time_limit: TimeLimit = None,
    quiet: Quiet = False,
    as_json: Json = False,
) -> None:
    """Give the exact error and decoder of one straggler set."""
    began = time.monotonic()
    from worstcase.solver import evaluate

    code = load(source, reading, quiet=quiet)
    found = evaluate(code, lost, decoding=decoding, time_limit=time_left(time_limit, began))
    return show_json(found.to_dict()) if as_json else show(found.table().text())
