"""``worstcase mean``."""

import time
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from worstcase.cli.options import (
    STRAGGLERS_HELP,
    Decoding,
    Json,
    Plot,
    Quiet,
    Scale,
    Seed,
    TimeLimit,
    Trials,
    time_left,
)
from worstcase.cli.output import INTERRUPTED, note, require_distinct, saved_first, show, show_json
from worstcase.cli.source import CodeArgument, Reading, load, with_reading

CHANCE_HELP = "Chance that each worker straggles: 0.1, a list 0.05,0.1, or a file with one for each worker."


@with_reading
def command(
    source: CodeArgument,
    reading: Reading,
    s: Annotated[str | None, typer.Option("-s", "--stragglers", metavar="S", help=STRAGGLERS_HELP)] = None,
    p: Annotated[str | None, typer.Option("-p", metavar="P", help=CHANCE_HELP)] = None,
    decoding: Decoding = "optimal",
    trials: Trials = None,
    confidence: Annotated[float, typer.Option(metavar="LEVEL", help="Of an estimate's interval.")] = 0.95,
    quantiles: Annotated[str, typer.Option(metavar="LIST", help="Levels of the quantiles.")] = "0.5,0.9,0.99",
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save as .json, .csv or .tex.")] = None,
    plot: Plot = None,
    scale: Scale = "error",
    quiet: Quiet = False,
    as_json: Json = False,
) -> None:
    """Find the mean error under random stragglers."""
    began = time.monotonic()
    from worstcase.solver import mean
    from worstcase.solver.results.saving import require_result_path
    from worstcase.solver.results.scales import read_scale
    from worstcase.support import plotting

    for read in (source, decoding, p):
        require_distinct(read, out, plot)
    read_scale(scale)
    if out is not None:
        require_result_path(out)
    if plot is not None:
        plotting.require_picture_path(plot)
    means = mean(
        load(source, reading, quiet=quiet),
        s,
        p=p,
        decoding=decoding,
        trials=trials,
        confidence=confidence,
        quantiles=quantiles,
        seed=seed,
        time_limit=time_left(time_limit, began),
    )
    with saved_first((out, means.save), (plot, plotting.drawing(partial(means.plot, scale=scale)))):
        if as_json:
            show_json(means.to_dict())
        else:
            show(means.table().text())
    if means.interrupted:
        note("interrupted: estimates rest on the trials made so far")
        raise typer.Exit(INTERRUPTED)
