"""The MILP behind `realize`: how many times to use each candidate row."""

from fractions import Fraction
from typing import Any

import numpy as np
import pulp

from worstcase.design import patterns
from worstcase.design.milp import Milp, whole_value
from worstcase.design.problem import DesignProblem
from worstcase.support.clock import Clock


def choose_rows(
    problem: DesignProblem,
    rows: np.ndarray,
    good_enough: Fraction,
    clock: Clock,
    *,
    exactly: bool = False,
) -> tuple[np.ndarray | None, bool]:
    """The k candidate ``rows``, repeats allowed, with the least deviation found; and whether HiGHS finished.

    Counting rows makes loads and overlaps linear, and leaves no symmetry between pieces to search through.
    With ``exactly``, only a deviation of zero will do. That is a covering problem, which is far easier.
    """
    k, model = int(problem.k), Milp()
    counts = [model.variable(k, integer=True) for _ in rows]
    model.require(pulp.lpSum(counts) == k)
    costs = []
    holders = patterns.features(rows.astype(bool)).T[1:]
    for target, holds in zip(problem.loads + problem.overlaps, holders, strict=True):
        total = pulp.lpSum(counts[row] for row in np.flatnonzero(holds))
        costs.append(_distance(model, total, min(target, problem.k), 0 if exactly else None))
    offset = sum(target - k if target > k else target % 1 for target in problem.loads + problem.overlaps)
    ending = model.minimise(pulp.lpSum(costs), clock, target=float(good_enough - offset) + 1e-6)
    chosen = [whole_value(count) for count in counts] if ending.has_solution else []
    return np.repeat(rows, chosen, axis=0) if sum(chosen) == k else None, ending.finished


def _distance(model: Milp, total: Any, target: Fraction, most: int | None) -> Any:
    """|total - target| less the target's fractional part, by its convex hull over whole totals."""
    over, under, rounded_up = model.variable(most), model.variable(most), model.variable(int(target % 1 > 0))
    model.require(total == int(target) + rounded_up + over - under)
    return over + under + float(1 - 2 * (target % 1)) * rounded_up
