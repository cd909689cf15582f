"""Options that several commands share."""

import time
from pathlib import Path
from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="Stop after this long in all.")
]
Threads = Annotated[int | None, typer.Option("--threads", metavar="N", help="Default: every core.")]
Seed = Annotated[int, typer.Option("--seed", min=0, help="Seed of the random choices.")]
Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Draw to .png, .pdf or .svg.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="No progress or remarks on standard error.")]
DECODING_HELP = "optimal, one-step, or a file with a weight for each worker."
Decoding = Annotated[
    str,
    typer.Option("--decoding", metavar="HOW", help=DECODING_HELP),
]
Scale = Annotated[
    str,
    typer.Option(
        "--scale", metavar="NAME", help="Draw error, squared (k times it) or norm (the root of that)."
    ),
]
Trials = Annotated[
    int | None, typer.Option("--trials", metavar="N", help="Estimate each mean from N random sets.")
]
STRAGGLERS_HELP = "Number of stragglers: 5, a range 1..8, a list 2,4,8, or all."


def time_left(time_limit: float | None, began: float) -> float | None:
    """What remains of a command's limit. A limit that makes no sense is passed on, to be refused."""
    if time_limit is None or not time_limit >= 0:
        return time_limit
    return max(0.0, time_limit - (time.monotonic() - began))
