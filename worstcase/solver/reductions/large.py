"""The plan for a code that has no Gram matrix: reduce it to parts that have one, or else only bound it."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from worstcase.codes.columns import Columns
from worstcase.codes.gram import gram_of_columns
from worstcase.codes.limits import MAX_WORKERS
from worstcase.solver.reductions.components import Sum
from worstcase.solver.reductions.parallel import Merged
from worstcase.solver.reductions.plan import ClosedForm, Plan, Searched
from worstcase.solver.reductions.planner import Planner
from worstcase.solver.reductions.starved import Starved
from worstcase.solver.sparse.engine import SparseEngine
from worstcase.solver.sparse.starving import Starving
from worstcase.solver.sparse.structure import linked_workers, parallel_workers

DEFAULT_SECONDS = 60.0  # bounds seldom meet, so without a time limit they get this long
# Components are solved apart if they are this small, of this few kinds, and quick to add up.
LARGEST_PART, MOST_KINDS, MOST_KNAPSACK_STEPS, MOST_SPLITS = 64, 8, 30_000_000, 1_000_000


def plan_large(columns: Columns, sizes: Sequence[int], planner: Planner) -> Plan:
    classes = parallel_workers(columns) if "parallel" not in planner.without else []
    leaders = columns.take([members[0] for members in classes])
    if classes and "closed_form" not in planner.without and _are_interchangeable(leaders):
        return Merged(
            columns.n, classes, ClosedForm(gram_of_columns(leaders.take(range(min(2, leaders.n)))), leaders.n)
        )
    if classes and len(classes[0]) == len(classes[-1]) and (len(classes[0]) > 1 or leaders.n <= MAX_WORKERS):
        fewer = sorted({s // len(classes[0]) for s in sizes})
        return _starved(Merged(columns.n, classes, _plan_unmerged(leaders, fewer, planner)), columns)
    return _plan_unmerged(columns, sizes, planner)


def _starved(plan: Plan, columns: Columns) -> Plan:
    curve = cache(lambda: Starving(columns).curve())
    return Starved(plan, lambda s: curve().at(s))


def _plan_unmerged(columns: Columns, sizes: Sequence[int], planner: Planner) -> Plan:
    if columns.n <= MAX_WORKERS:
        return planner.plan(gram_of_columns(columns))
    if "components" not in planner.without and (summed := _plan_components(columns, sizes, planner)):
        return _starved(summed, columns)
    clock = planner.clock
    if math.isinf(clock.deadline):
        clock.deadline = clock.within(DEFAULT_SECONDS).deadline
    engine = SparseEngine(columns, clock, planner.seed)
    return Starved(Searched(columns.n, lambda s: engine, "large"), engine.starved.at)


def _are_interchangeable(columns: Columns) -> bool:
    """Whether no two columns share a piece, and all have one length and one sum."""
    values, firsts = columns.values.astype(object), columns.starts[:-1]
    return len(np.unique(columns.rows)) == len(values) and all(
        len(set(np.add.reduceat(powers, firsts))) == 1 for powers in (values, values * values)
    )


def _plan_components(columns: Columns, sizes: Sequence[int], planner: Planner) -> Plan | None:
    parts = [workers.tolist() for workers in linked_workers(columns)]
    parts += [[idle] for idle in np.flatnonzero(columns.loads == 0).tolist()]
    if (
        max(map(len, parts)) > LARGEST_PART
        or columns.n * max(sizes) > MOST_KNAPSACK_STEPS
        or len(parts) * len(sizes) > MOST_SPLITS
    ):
        return None
    plans: list[Plan] = []
    for workers in parts:
        plans.append(planner.plan(gram_of_columns(columns.take(workers))))
        if len(set(plans)) > MOST_KINDS:
            return None
    return Sum(list(zip(parts, plans, strict=True)))
