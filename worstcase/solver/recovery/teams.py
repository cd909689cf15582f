"""Disjoint teams of workers, each of which decodes as well as all workers do.

Stragglers do harm only if every team loses one. With more teams than stragglers that ends the matter. With
about as many, the search picks the stragglers of one team after another and keeps the rest of that team.
"""

from itertools import chain, combinations
from math import comb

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
    """A path lists the stragglers of the first few teams. Workers of no team join the last."""

    def __init__(self, problem: Scaled, tableaus: list[Tableau], s: int) -> None:
        self._problem, self._s = problem, s
        teams = [team_of(tableau) for tableau in tableaus]
        self.signature = self._teams = [*teams[:-1], complement(problem.n, chain(*teams[:-1]))]
        self._team = {worker: at for at, team in enumerate(self._teams) for worker in team}

    def step_entries(self) -> int:
        """About how many numbers one call of `explore` holds."""
        size = max(map(len, self._teams))
        return comb(size + 1, min(size, self._s - len(self._teams) + 1)) * size**2

    def roots(self) -> list[Subproblem]:
        return [] if len(self._teams) > self._s else [Subproblem((), 1.0)]

    def accepts(self, path: tuple[int, ...]) -> bool:
        hit = {self._team.get(worker) for worker in path}
        fits = len(set(path)) == len(path) <= self._s - len(self._teams) + len(hit)
        return fits and hit == set(range(len(hit)))

    def explore(self, subproblem: Subproblem, record: Record) -> list[Subproblem]:
        path, problem = subproblem.path, self._problem
        done = len({self._team[worker] for worker in path})
        if done == len(self._teams):
            record.offer(path)
            return []
        kept = [worker for worker in chain(*self._teams[:done]) if worker not in path]
        is_near = subproblem.bound < float(record.bar) + NEAR_TIE * problem.ridge
        if is_near and record.span.error(complement(problem.n, kept)) <= record.bar:
            return []
        team, most = self._teams[done], self._s - len(path) - (len(self._teams) - done - 1)
        choices = [lost for size in range(1, most + 1) for lost in combinations(range(len(team)), size)]
        bounds = self._residuals(kept, team, choices)
        return [
            Subproblem((*path, *(team[at] for at in choices[choice])), float(bounds[choice]))
            for choice in np.argsort(bounds)
            if bounds[choice] >= float(record.bar)
        ]

    def _residuals(self, kept: list[int], team: list[int], choices: list[tuple[int, ...]]) -> np.ndarray:
        """For each choice, an upper bound on the error of ``kept`` and the rest of the team."""
        problem = self._problem
        # Two factorisations and a product are rounded on the way, and each is allowed one ridge.
        factor = np.linalg.cholesky(problem.block([*kept, *team, problem.n], 3 * problem.ridge))
        corner = factor[len(kept) :, len(kept) :]
        present = np.ones((len(choices), len(team) + 1))
        for row, lost in zip(present, choices, strict=True):
            row[list(lost)] = 0.0
        blocks = corner @ corner.T * present[:, :, None] * present[:, None, :]
        blocks[:, range(len(team)), range(len(team))] += 1.0 - present[:, :-1]
        return np.linalg.cholesky(blocks)[:, -1, -1] ** 2
