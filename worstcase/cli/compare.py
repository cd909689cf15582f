"""``worstcase compare``."""

import time
from typing import Annotated

import typer

from worstcase.cli.options import (
    DECODING_HELP,
    STRAGGLERS_HELP,
    Json,
    Plot,
    Quiet,
    Scale,
    Seed,
    Threads,
    TimeLimit,
    Trials,
    time_left,
)
from worstcase.cli.output import INTERRUPTED, saved_first, show, show_json
from worstcase.cli.source import CodeArguments, Reading, load, with_reading


@with_reading
def command(
    sources: CodeArguments,
    reading: Reading,
    s: Annotated[str, typer.Option("-s", "--stragglers", metavar="S", help=STRAGGLERS_HELP)] = "all",
    decoding: Annotated[
        list[str] | None, typer.Option(metavar="HOW", help=f"{DECODING_HELP} May be repeated.")
    ] = None,
    mean: Annotated[bool, typer.Option("--mean", help="Add the mean over random stragglers.")] = False,
    bounds: Annotated[bool, typer.Option("--bounds", help="Add the spectral and covering bounds.")] = False,
    scale: Scale = "error",
    trials: Trials = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    threads: Threads = None,
    plot: Plot = None,
    quiet: Quiet = False,
    as_json: Json = False,
) -> None:
    """Compare codes against the fraction of stragglers."""
    began = time.monotonic()
    from worstcase.solver import compare
    from worstcase.support import plotting

    if plot is not None:
        plotting.require_picture_path(plot)
    codes = [load(source, reading, quiet=quiet) for source in sources]
    comparison = compare(
        codes,
        s,
        time_limit=time_left(time_limit, began),
        threads=threads,
        progress=not quiet,
        decoding=decoding or "optimal",
        mean=mean,
        bounds=bounds,
        scale=scale,
        trials=trials,
        seed=seed,
    )
    with saved_first((plot, plotting.drawing(comparison.plot))):
        if as_json:
            show_json(comparison.to_dict())
        else:
            show(comparison.table().text())
    if comparison.interrupted:
        raise typer.Exit(INTERRUPTED)
