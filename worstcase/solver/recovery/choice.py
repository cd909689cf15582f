"""Which rule, if any, takes each s from the general search. This decides speed alone: every rule is exact."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from math import comb

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.engine import Engine
from worstcase.solver.recovery import bases, forms, sieve, teams
from worstcase.solver.recovery.engine import RecoveryEngine
from worstcase.solver.recovery.rule import Rule
from worstcase.solver.recovery.span import Span, reduction_seconds
from worstcase.solver.recovery.tableau import TARGET, Tableau, support
from worstcase.solver.search.scaled import Scaled, scale
from worstcase.support.clock import GRACE, Clock, OutOfTime

FEWEST_WORKERS = 13  # below this the general search takes milliseconds
FEW_SETS = 10**7  # and it is quick on so many, once some do harm
NEARLY_ZERO = 1e-7  # an eigenvalue of the Gram matrix of unit columns
PAST_THE_LIMIT = 2  # stragglers more than are evidently enough to do harm
LARGEST_TEAM = 150  # that is searched: a step holds the cube of this many numbers
# Forecasts, in seconds, past which a step is not begun:
LONGEST_REDUCTION = 15.0
LONGEST_SEARCH = 3600.0
LONGEST_PAST_THE_LIMIT = 30.0  # and (n/100)³, since the general search is quick there on few workers
QUICK = 0.02  # no other rule is worth preparing instead


class Recovery:
    """What is known of one matrix, found out only as far as the values of s require."""

    def __init__(self, gram: Gram, general: Callable[[], Engine], clock: Clock) -> None:
        self._gram, self._make_general, self._clock = gram, general, clock
        self._preparation = Clock()
        self._bases: dict[int, list[Tableau]] = {}

    def engine(self, s: int) -> Engine:
        """The engine for s stragglers. All preparation together may take half of the time limit."""
        if self._preparation.remaining() == np.inf:
            self._preparation = self._clock.within(max(GRACE, self._clock.remaining() / 2))
        if self._may_apply(s):
            with suppress(OutOfTime), self._clock.catching_interrupts():
                if rule := self._rule(s):
                    return RecoveryEngine(rule, self._span, self._cuts, self._make_general, self._clock)
        return self._general

    @cached_property
    def _general(self) -> Engine:
        """Made late, since importing the kernels takes longer than most rules do."""
        return self._make_general()

    def _may_apply(self, s: int) -> bool:
        gram = self._gram
        if self._preparation.stopped() or s > self._fewest_neighbours + PAST_THE_LIMIT:
            return False
        is_known = "_span" in vars(self)
        if not is_known and reduction_seconds(gram, gram.n) > min(LONGEST_REDUCTION, self._clock.remaining()):
            return False
        return self._near_nullity > 0 and s <= self._near_nullity + PAST_THE_LIMIT

    @cached_property
    def _fewest_neighbours(self) -> int:
        """Straggling a worker and all that overlap it does harm, if its own sum is not zero."""
        gram = self._gram
        return int(np.count_nonzero(gram.matrix[gram.sums != 0], axis=1).min(initial=gram.n))

    @cached_property
    def _problem(self) -> Scaled:
        return scale(self._gram)

    @cached_property
    def _near_nullity(self) -> int:
        if not self._gram.sums.any():
            return 0
        return int(np.count_nonzero(np.linalg.eigvalsh(self._problem.matrix) < NEARLY_ZERO))

    @cached_property
    def _span(self) -> Span:
        return Span(self._gram, self._clock, self._preparation)

    @cached_property
    def _cuts(self) -> list[list[int]]:
        """The sets that the first tableau shows to do harm, smallest first."""
        return sorted((support(word) for word in self._span.tableau.values() if TARGET in word), key=len)

    def _rule(self, s: int) -> Rule | None:
        n, rank = self._gram.n, len(self._span.tableau)
        if rank == n:
            return self._sieve(s, LONGEST_SEARCH) if s <= self._near_nullity else None
        does_harm = s >= len(self._cuts[0])
        if n < FEWEST_WORKERS or (does_harm and comb(n, s) < FEW_SETS):
            return None
        found = []
        if len(teams.team_of(self._span.tableau)) * s <= 1.5 * n:
            found = teams.disjoint_tableaus(self._span.tableau, s + 1, self._preparation)
        if len(found) > s:
            return teams.Teams(self._problem, found, s)
        longest = min(LONGEST_PAST_THE_LIMIT, (n / 100) ** 3) if does_harm else LONGEST_SEARCH
        listing = self._listing(s, longest)
        seconds = longest if listing is None else listing.seconds()
        if not does_harm and seconds > QUICK and (sifting := self._sieve(s, min(seconds, longest))):
            return sifting
        if seconds < longest:
            return listing
        if does_harm and len(found) == s and max(len(teams.team_of(each)) for each in found) <= LARGEST_TEAM:
            return teams.Teams(self._problem, found, s)
        return None

    def _listing(self, s: int, longest: float) -> bases.Bases | None:
        n, tableau = self._gram.n, self._span.tableau
        most = min(s + 1, -(-n // len(tableau)))
        overlaps = [0] * (most - 1) + [max(0, most * len(tableau) - n)]  # at the least
        least_quota = bases.quotas(overlaps, s)[0]
        if comb(len(tableau), min(least_quota, len(tableau) // 2)) > longest / bases.SECONDS_PER_ENTRY:
            return None
        if most not in self._bases:
            self._bases[most] = bases.spread_bases(tableau, n, most, self._preparation)
        return bases.Bases(self._bases[most], s)

    def _sieve(self, s: int, longest: float) -> sieve.Sieve | None:
        if comb(self._gram.n, s) > longest / sieve.SECONDS_PER_SET:
            return None
        rule = sieve.Sieve(self._form, s)
        return rule if rule.seconds() < longest else None

    @cached_property
    def _form(self) -> forms.Form:
        if len(self._span.tableau) == self._gram.n:
            return forms.inverse_form(self._span)
        return forms.kernel_form(self._span, self._preparation)
