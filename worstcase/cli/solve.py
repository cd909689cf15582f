"""``worstcase solve``."""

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
    Threads,
    TimeLimit,
    time_left,
)
from worstcase.cli.output import BAD_INPUT, INTERRUPTED, note, require_distinct, saved_first, show, show_parts
from worstcase.cli.source import CodeArgument, Reading, load, with_reading
from worstcase.errors import ClusterError, ProofError

METHOD_HELP = "auto, survivor, straggler, brute, greedy or random."
LISTING_SECONDS = 1.5e-7  # to write one straggler, which counts for a curve of a large code
WITHOUT_HELP = (
    "Leave out closed_form, components, parallel, bands, recovery, expansion, symmetry or paper_bounds. "
    "May be repeated."
)


@with_reading
def command(
    source: CodeArgument,
    reading: Reading,
    s: Annotated[str, typer.Option("-s", "--stragglers", metavar="S", help=STRAGGLERS_HELP)],
    decoding: Decoding = "optimal",
    time_limit: TimeLimit = None,
    gap: Annotated[
        str | None, typer.Option(metavar="G", help="Stop once upper is at most (1 + G) times lower.")
    ] = None,
    at_most: Annotated[
        str | None, typer.Option(metavar="BOUND", help="Stop once this bound is proved or refuted.")
    ] = None,
    threads: Threads = None,
    method: Annotated[str, typer.Option(metavar="NAME", help=METHOD_HELP)] = "auto",
    without: Annotated[list[str] | None, typer.Option(metavar="SHORTCUT", help=WITHOUT_HELP)] = None,
    trials: Annotated[int, typer.Option(metavar="N", help="Sets that the method random draws.")] = 2000,
    seed: Seed = 0,
    decoder: Annotated[bool, typer.Option("--decoder", help="Also give each decoding vector.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save as .json, .csv or .tex.")] = None,
    plot: Plot = None,
    scale: Scale = "error",
    proof: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a certificate.")] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save here, and resume from here.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="local|ADDRESS", help="Search on a Dask cluster.")
    ] = None,
    quiet: Quiet = False,
    as_json: Json = False,
) -> None:
    """Find the exact worst-case error of a code."""
    began = time.monotonic()
    from worstcase.solver import curve
    from worstcase.solver.asking.sizes import parse_sizes
    from worstcase.solver.results.result import lazy_document, require_decoder
    from worstcase.solver.results.saving import json_parts, require_result_path
    from worstcase.solver.results.scales import read_scale
    from worstcase.support import plotting
    from worstcase.support.numbers import fraction_text

    for read in (source, decoding):
        require_distinct(read, out, plot, proof, checkpoint)
    read_scale(scale)
    if out is not None:
        require_result_path(out)
    if plot is not None:
        plotting.require_picture_path(plot)
    code, failure = load(source, reading, quiet=quiet), None
    if decoder:
        require_decoder(code.n)
    outputs = (as_json or not code.is_large) + (out is not None) + (checkpoint is not None)
    writing = LISTING_SECONDS * sum(parse_sizes(s, code.n)) * outputs
    try:
        results = curve(
            code,
            s,
            method=method,
            time_limit=time_left(time_limit, began - writing),
            threads=threads,
            progress=not quiet,
            without=without or (),
            seed=seed,
            trials=trials,
            checkpoint=checkpoint,
            scheduler=scheduler,
            proof=proof,
            gap=gap,
            at_most=at_most,
            decoding=decoding,
        )
    except (ClusterError, ProofError) as error:
        if error.curve is None:
            raise
        results, failure = error.curve, error
    with saved_first((out, results.save), (plot, plotting.drawing(partial(results.plot, scale=scale)))):
        prepared = (r for r in results if decoder and (r.method != "glance" or r.decoding != "optimal"))
        decoders = {r.s: [fraction_text(weight) for weight in r.decoder] for r in prepared}
        if as_json:
            document = results.to_dict() if decoder else lazy_document(results)
            for entry in document["results"] if decoder else ():
                entry["decoder"] = decoders.get(entry["s"])
            show_parts(json_parts(document))
        else:
            show(results.table().text())
            for size, weights in decoders.items():
                show(f"decoder at s = {size}: {' '.join(weights)}")
    if isinstance(failure, ProofError):
        note(f"error: {failure}")
        raise typer.Exit(INTERRUPTED if results.interrupted else BAD_INPUT)
    if failure is not None:
        unwritten = "" if proof is None else " No proof was written."
        raise ClusterError(f"{failure}\nWhat was not proved by then is given as an interval.{unwritten}")
    if results.interrupted:
        note("interrupted: what was not proved is given as an interval")
        raise typer.Exit(INTERRUPTED)
