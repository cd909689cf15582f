"""``worstcase optimize``."""

import time
from typing import Annotated

import typer

from worstcase.cli.options import Json, Quiet, Seed, Threads, TimeLimit, time_left
from worstcase.cli.output import INTERRUPTED, note
from worstcase.cli.targets import MatrixFile, Pieces, Workers, deliver_matrix

# Kept back from the limit, so that it holds for the whole process, also on a busy machine.
_START_AND_EXIT_SECONDS = 2.0


def command(
    n: Workers,
    k: Pieces,
    l: Annotated[str, typer.Option("-l", "--load", metavar="L", help="Pieces that each worker holds.")],
    s: Annotated[int, typer.Option("-s", "--stragglers", metavar="S", help="Number of stragglers.")],
    time_limit: TimeLimit = 60,
    out: MatrixFile = None,
    threads: Threads = None,
    seed: Seed = 0,
    quiet: Quiet = False,
    as_json: Json = False,
) -> None:
    """Search for the code with the lowest proved worst-case error."""
    began = time.monotonic()
    from worstcase.codes.writers import writer_for
    from worstcase.optimizer import BestCode, optimize

    def report(best: BestCode) -> None:
        note(f"{time.monotonic() - began:6.1f} s  worst-case error at most {float(best.result.upper):.6g}")

    if out is not None:
        writer_for(out)
    seconds = time_left(time_limit, began)
    if seconds is not None and seconds > 0:
        seconds -= min(_START_AND_EXIT_SECONDS, seconds / 5)
    best = optimize(
        n,
        k,  # type: ignore[arg-type]
        l,  # type: ignore[arg-type]
        s,
        time_limit=seconds,
        threads=threads,
        seed=seed,
        on_improvement=None if quiet else report,
    )
    deliver_matrix(best.code, out, best.table().text(), best.to_json() if as_json else None)
    if best.interrupted:
        raise typer.Exit(INTERRUPTED)
