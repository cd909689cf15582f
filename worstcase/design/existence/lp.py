"""The floating-point LP, in cvxpy with HiGHS. It proposes; nothing it returns is believed."""

import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from worstcase.support.clock import Clock, Undecided

TOLERANCE = 1e-7
# The price of missing an equation, against 1 for the mass of the empty row.
PENALTY = 1000.0
WIDEST = 5_000  # columns that the solver is handed at once


class Proposal(NamedTuple):
    """Masses that miss the equations by ``shortfall`` in all, and the dual vector, signed as Farkas's."""

    masses: np.ndarray
    y: np.ndarray
    shortfall: float
    cost: float


def propose(matrix: Any, rhs: Sequence[Fraction], is_empty: np.ndarray, clock: Clock) -> Proposal:
    """Minimise the mass of the empty row over p >= 0, with a penalty on the 1-norm of A p - b.

    The penalty gives every system an optimum and a dual vector, feasible or not. The entries of b are
    chances, so any above 1 is infeasible, and is cut to a size that the solver accepts.

    A wide system is sifted: the solver sees a few columns, and those that its dual prices below zero are
    added until there are none. Handed over whole, 2^18 columns take gigabytes and cannot be stopped.
    """
    rows, columns = matrix.shape
    if columns <= WIDEST:
        return _solve(matrix, rhs, is_empty, clock)
    spread = np.random.default_rng(0).choice(columns, min(columns, 4 * rows), replace=False)
    seen = np.union1d(spread, np.flatnonzero(is_empty))
    while True:
        proposal = _solve(matrix[:, seen], rhs, is_empty[seen], clock)
        prices = matrix.T @ proposal.y + is_empty
        prices[seen] = 0
        paying = np.flatnonzero(prices < -10 * TOLERANCE)
        if proposal.cost < TOLERANCE or not len(paying):
            masses = np.zeros(columns)
            masses[seen] = proposal.masses
            return proposal._replace(masses=masses)
        seen = np.union1d(seen, paying[np.argsort(prices[paying])[: 2 * rows]])


def _solve(matrix: Any, rhs: Sequence[Fraction], is_empty: np.ndarray, clock: Clock) -> Proposal:
    import cvxpy as cp

    clock.check()
    masses = cp.Variable(matrix.shape[1], nonneg=True)
    over, under = (cp.Variable(len(rhs), nonneg=True) for _ in range(2))
    equations = matrix @ masses - over + under == np.array([float(min(value, Fraction(2))) for value in rhs])
    shortfall = cp.sum(over + under)
    problem = cp.Problem(cp.Minimize(is_empty.astype(float) @ masses + PENALTY * shortfall), [equations])
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            problem.solve(solver=cp.HIGHS, time_limit=clock.left(), presolve="off")
    except (cp.SolverError, ValueError) as error:  # the latter for a status that cvxpy does not know
        raise Undecided("the LP solver failed") from error
    clock.check()
    if masses.value is None or equations.dual_value is None:
        raise Undecided(f"the LP solver stopped with status {problem.status}")
    return Proposal(masses.value, equations.dual_value, float(shortfall.value), float(problem.value))


def likely_basis(matrix: Any, is_empty: np.ndarray, proposal: Proposal) -> np.ndarray:
    """Indices of columns to start the exact simplex from: those with mass, then those that nearly pay."""
    reduced_cost = np.abs(matrix.T @ proposal.y + is_empty)
    order = np.lexsort((reduced_cost, -np.maximum(proposal.masses, 0)))
    return order[: 4 * matrix.shape[0]]
