"""Disjoint teams of workers, each of which decodes as well as all workers do.

Stragglers do harm only if every team loses one. With more teams than stragglers that ends the matter. With
just as many, the search picks the straggler of one team after another and keeps the rest of that team.
"""

from itertools import chain

import numpy as np

from worstcase.solver.engine import Subproblem
from worstcase.solver.exact.values import complement
from worstcase.solver.recovery.rule import Record
from worstcase.solver.recovery.tableau import TARGET, Tableau, avoiding
from worstcase.solver.search.scaled import Scaled
from worstcase.support.clock import Clock

NEAR_TIE = 1000  # ridges above the bar, within which a bound is computed exactly


def team_of(tableau: Tableau) -> list[int]:
    """The workers to whom the basis's decoder gives a weight."""
    return sorted(worker for worker, word in tableau.items() if TARGET in word)


def disjoint_tableaus(tableau: Tableau, most: int, clock: Clock) -> list[Tableau]:
    """Up to ``most`` tableaus whose teams are disjoint, chosen greedily."""
    found: list[Tableau] = []
    used: set[int] = set()
    while len(found) < most:
        tableau = avoiding(tableau, used, clock)
        if not used.isdisjoint(team := team_of(tableau)):
            break
        found.append(tableau)
        used.update(team)
    return found


class Teams:
    """For s teams or more. A path holds the one straggler of each of the first few teams."""

    def __init__(self, problem: Scaled, tableaus: list[Tableau], s: int) -> None:
        self._problem, self._s = problem, s
        self.signature = self._teams = [team_of(tableau) for tableau in tableaus]
        self._others = complement(problem.n, chain(*self._teams))

    def roots(self) -> list[Subproblem]:
        return [] if len(self._teams) > self._s else [Subproblem((), 1.0)]

    def accepts(self, path: tuple[int, ...]) -> bool:
        return len(path) <= self._s and all(map(list.__contains__, self._teams, path))

    def explore(self, subproblem: Subproblem, record: Record) -> list[Subproblem]:
        path, problem = subproblem.path, self._problem
        if len(path) == self._s:
            record.offer(path)
            return []
        kept = [worker for worker in chain(self._others, *self._teams[: len(path)]) if worker not in path]
        is_near = subproblem.bound < float(record.bar) + NEAR_TIE * problem.ridge
        if is_near and record.span.error(complement(problem.n, kept)) <= record.bar:
            return []
        team = self._teams[len(path)]
        children = sorted(zip(self._residuals(kept, team).tolist(), team, strict=True))
        return [
            Subproblem((*path, worker), bound) for bound, worker in children if bound >= float(record.bar)
        ]

    def _residuals(self, kept: list[int], team: list[int]) -> np.ndarray:
        """For each worker of the team, an upper bound on the error of ``kept`` and the rest of the team."""
        problem, size = self._problem, len(team)
        # Two factorisations and a product are rounded on the way, and each is allowed one ridge.
        factor = np.linalg.cholesky(problem.block([*kept, *team, problem.n], 3 * problem.ridge))
        corner = factor[len(kept) :, len(kept) :]
        rest = np.arange(size) + (np.arange(size) >= np.arange(size)[:, None])  # row j lacks j
        return np.linalg.cholesky((corner @ corner.T)[rest[:, :, None], rest[:, None]])[:, -1, -1] ** 2
