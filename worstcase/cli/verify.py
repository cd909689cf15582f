"""``worstcase verify``."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from worstcase.cli.options import STRAGGLERS_HELP, Json, Plot, Quiet, Seed, Threads, time_left
from worstcase.cli.output import (
    CHECK_FAILED,
    INTERRUPTED,
    Output,
    note,
    require_distinct,
    saved_first,
    show,
    show_json,
)
from worstcase.cli.source import CODE_HELP, Reading, load, with_reading
from worstcase.errors import InputError

if TYPE_CHECKING:
    from worstcase.verifier import Report, SuiteReport

TIME_HELP = "Stop after this long in all, leaving the rest undecided. inf for no limit."


@with_reading
def command(
    reading: Reading,
    sources: Annotated[list[str] | None, typer.Argument(metavar="CODE [CODE]", help=CODE_HELP)] = None,
    s: Annotated[str, typer.Option("-s", "--stragglers", metavar="S", help=STRAGGLERS_HELP)] = "all",
    suite: Annotated[bool, typer.Option("--suite", help="Check a standard suite of codes.")] = False,
    claim: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this. May be repeated.")
    ] = None,
    long: Annotated[bool, typer.Option("--long", help="A line for every check, in fractions.")] = False,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help=TIME_HELP)] = 60,
    threads: Threads = None,
    trials: Annotated[int, typer.Option(metavar="N", help="Matrices drawn for Theorems 2 and 7.")] = 1000,
    seed: Seed = 0,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save as .json, .csv or .tex.")] = None,
    plot: Plot = None,
    proof: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a certificate.")] = None,
    quiet: Quiet = False,
    as_json: Json = False,
) -> None:
    """Check published formulas and bounds against exact values."""
    began, sources = time.monotonic(), sources or []
    if suite and (sources or claim or plot or proof or s != "all"):
        raise InputError("--suite has its own codes: it takes no CODE, -s, --claim, --plot or --proof")
    if not suite and len(sources) not in (1, 2):
        raise InputError("give one code, the two factors of a product, or --suite")
    from worstcase.support.plotting import drawing
    from worstcase.verifier import ProofNotWritten, verify, verify_suite

    _check_outputs(sources, out, plot, proof)
    codes = {source: load(source, reading, quiet=quiet) for source in dict.fromkeys(sources)}
    options: dict[str, Any] = {"threads": threads, "progress": not quiet, "trials": trials, "seed": seed}
    options["time_limit"] = time_left(time_limit, began)
    if suite:
        _answer(reports := verify_suite(**options), long or None, as_json, out)
        _exit(reports)
    options |= {"s": s, "claims": claim or None, "proof": proof}
    try:
        report, failure = verify(*(codes[source] for source in sources), **options), None
    except ProofNotWritten as error:
        report, failure = error.report, error
    _answer(report, long or None, as_json, out, (plot, drawing(report.plot, (7.5, 5.0))))
    if failure is not None:
        raise failure
    _exit(report)


def _check_outputs(sources: list[str], out: Path | None, plot: Path | None, proof: Path | None) -> None:
    from worstcase.solver.results.saving import require_result_path
    from worstcase.support.plotting import require_picture_path

    for source in sources:
        require_distinct(source, out, plot, proof)
    if out is not None:
        require_result_path(out)
    if plot is not None:
        require_picture_path(plot)


def _answer(
    report: "Report | SuiteReport", long: bool | None, as_json: bool, out: Path | None, *more: Output
) -> None:
    with saved_first((out, lambda path: report.save(path, long=long)), *more):
        if as_json:
            show_json(report.to_dict())
        else:
            show(report.text(long=long))


def _exit(report: "Report | SuiteReport") -> NoReturn:
    if report.interrupted:
        note("interrupted: what was not settled is undecided")
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(0 if report.ok else CHECK_FAILED)
