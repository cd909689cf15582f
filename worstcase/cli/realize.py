"""``worstcase realize``."""

import time

import typer

from worstcase.cli import targets
from worstcase.cli.options import Json, Seed, TimeLimit, time_left
from worstcase.cli.output import INTERRUPTED


def command(
    n: targets.Workers,
    k: targets.Pieces,
    l: targets.Load,
    lam: targets.Overlap,
    out: targets.MatrixFile = None,
    weights: targets.Weights = None,
    time_limit: TimeLimit = 30,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Find a 0/1 matrix with loads and overlaps near the targets."""
    began = time.monotonic()
    from worstcase.codes.writers import writer_for
    from worstcase.design import realize

    if out is not None:
        writer_for(out)
    question = targets.read(n, k, l, lam, weights, output=out)
    found = realize(**question, time_limit=time_left(time_limit, began), seed=seed)
    targets.deliver_matrix(found.code, out, found.table().text(), found.to_json() if as_json else None)
    if found.status == "interrupted":
        raise typer.Exit(INTERRUPTED)
