"""``worstcase design``."""

import time
from pathlib import Path
from typing import Annotated

import typer

from worstcase.cli import targets
from worstcase.cli.options import Json, TimeLimit, time_left
from worstcase.cli.output import note, saved_first, show, show_json
from worstcase.errors import InputError


def command(
    n: targets.Workers,
    k: targets.Pieces,
    l: targets.Load,
    lam: targets.Overlap,
    weights: targets.Weights = None,
    objective: targets.Objective = "empty_rows",
    method: targets.Method = "auto",
    time_limit: TimeLimit = 120,
    proof: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a certificate.")] = None,
    lift: Annotated[bool, typer.Option("--lift", help="State the certificate for the full system.")] = False,
    latex: Annotated[bool, typer.Option("--latex", help="Print the proof as LaTeX.")] = False,
    as_json: Json = False,
) -> None:
    """Find a Soft BIBD's row distribution, or prove there is none."""
    began = time.monotonic()
    from worstcase.design import soft_design
    from worstcase.support.files import require_writable

    if lift and proof is None:
        raise InputError("--lift changes the certificate, so it needs --proof FILE")
    if latex and as_json:
        raise InputError("choose one of --latex and --json")
    if proof is not None:
        require_writable(proof)
    question = targets.read(n, k, l, lam, weights, output=proof)
    design = soft_design(
        **question, objective=objective, method=method, time_limit=time_left(time_limit, began)
    )
    with saved_first((None if design.feasible is None else proof, lambda path: design.save(path, lift=lift))):
        if as_json:
            show_json(design.to_json())
        else:
            show(design.latex() if latex else design.report())
    if design.feasible and design.optimal is False and method != "paper":
        note(f"warning: the distribution is exact, but is not proved best for the objective {objective}")
    if proof is not None and design.feasible is None:
        note(f"{proof} was not written: an undecided question has no certificate")
