"""``worstcase sample``."""

import time
from typing import Annotated

import typer

from worstcase.cli import targets
from worstcase.cli.options import Json, Seed, TimeLimit, time_left
from worstcase.cli.output import show, show_json
from worstcase.errors import InputError

Size = Annotated[
    int | None, typer.Option("-s", metavar="S", help="Estimate the expected error with S stragglers instead.")
]
Lost = Annotated[str | None, typer.Option("--lost", metavar="LIST", help="Like -s, for these stragglers.")]
Times = Annotated[
    str | None,
    typer.Option("--times", metavar="N,K,L,LAMBDA", help="Estimate for the product with this design."),
]


def command(
    n: targets.Workers,
    k: targets.Pieces,
    l: targets.Load,
    lam: targets.Overlap,
    out: targets.MatrixFile = None,
    seed: Seed = 0,
    weights: targets.Weights = None,
    objective: targets.Objective = "empty_rows",
    method: targets.Method = "auto",
    s: Size = None,
    lost: Lost = None,
    times: Times = None,
    trials: Annotated[int, typer.Option(metavar="N", help="Matrices to draw for an estimate.")] = 1000,
    confidence: Annotated[float, typer.Option(metavar="P", help="Level of an estimate's interval.")] = 0.95,
    time_limit: TimeLimit = 120,
    as_json: Json = False,
) -> None:
    """Draw a Soft BIBD matrix, or estimate its expected error."""
    began = time.monotonic()
    from worstcase.codes.limits import require_dense
    from worstcase.codes.writers import writer_for
    from worstcase.design import expected_error, soft_design

    estimating = s is not None or lost is not None
    if estimating and out is not None:
        raise InputError("--out writes one matrix, and -s or --lost averages over many: choose one")
    if times is not None and not (estimating and times.count(",") == 3):
        raise InputError("--times takes four numbers, n,k,l,lam, and needs -s or --lost")
    if out is not None:
        writer_for(out)
    question = targets.read(n, k, l, lam, weights, output=out)
    design = soft_design(
        **question, objective=objective, method=method, time_limit=time_left(time_limit, began)
    )
    if not estimating:
        if out is None and design.feasible:
            require_dense(int(design.problem.k), n)
        code = design.sample(seed, time_limit=time_left(time_limit, began))
        fields = {"n": code.n, "k": code.k, "seed": seed}
        return targets.deliver_matrix(code, out, code.describe(), fields if as_json else None)
    factors = [design]
    if times is not None:
        factors.append(soft_design(*times.split(","), objective=objective))  # type: ignore[arg-type]
    estimate = expected_error(
        factors,
        s,
        stragglers=targets.read_numbers(lost, "the stragglers"),
        trials=trials,
        confidence=confidence,
        seed=seed,
        time_limit=time_left(time_limit, began),
    )
    return show_json(estimate.to_json()) if as_json else show(str(estimate))
