"""`mean`: the error under random stragglers, by a closed form, by counting every set, or by sampling."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from worstcase.codes import Code, CodeLike, code as as_code
from worstcase.codes.numbers import Number, ratio_of, whole
from worstcase.errors import InputError
from worstcase.solver.asking.decoding import OPTIMAL, Decoding, FixedDecoder, read_decoding
from worstcase.solver.asking.sizes import Sizes, parse_sizes
from worstcase.solver.baselines.glance import has_time_to_prepare, largest_fixed_error, warn_of_no_time
from worstcase.solver.fixed.objective import Objective
from worstcase.solver.measures.closed_forms import Classes, Distribution, Moments, average
from worstcase.solver.measures.models import Model, Uniform, read_chances
from worstcase.solver.measures.results import Mean, Means, Spread
from worstcase.solver.measures.valuers import Valuer, valuer_for
from worstcase.solver.search.ceiling import Ceiling
from worstcase.solver.search.scaled import scale
from worstcase.support import jit
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.confidence import mean_interval, read_confidence

QUANTILES = (0.5, 0.9, 0.99)
MOST_TRIALS = 20_000_000  # every error is kept, for the quantiles
ACCURACY = 1e-9  # of an error in floating point
MOST_BOUNDED = 600  # workers; past this a bound on the worst case costs more than it is worth
LONGEST_COUNT = 60.0  # seconds, after which counting gives way to sampling
# Forecasts, in seconds. Which method serves a row depends on them, and not on the machine.
COUNTING = 5.0  # for counting every set
COUNTING_FOR_SPREAD = 0.1  # the same where the mean is known already
SAMPLING = 0.5  # for 10,000 trials; if they take longer, 1,000 are made
WEIGHING = (1.5e-7, 1e-6)  # a short and a long entry of the matrix, with a fixed decoder
BATCH = 0.02  # between looks at the clock
_NO_SPREAD = Spread("estimate", {}, None, 0.0, 1.0, 0)


def mean(
    code: CodeLike,
    s: Sizes = None,
    *,
    p: Any = None,
    chances: Any = None,
    decoding: Decoding = OPTIMAL,
    trials: int | None = None,
    confidence: float = 0.95,
    quantiles: str | Iterable[Number] = QUANTILES,
    seed: int = 0,
    time_limit: float | None = None,
) -> Means:
    """The mean error under random stragglers, with quantiles and the chance of exact recovery.

    Args:
        s: numbers of stragglers, as for `curve`. Every set of each size is equally likely.
        p: instead, one or several chances with which every worker straggles independently; or a file
            with a chance for each worker.
        chances: instead, a sequence with a chance for each worker.
        decoding: "optimal", "one-step", or a fixed weight for each worker, in a sequence or a file.
        trials: sample this many sets, even where the mean could be found exactly.
        confidence: of each estimate's interval.
        quantiles: their levels.
        time_limit: seconds for the whole call. At the limit, or at Ctrl-C, the trials so far are used.

    >>> mean("frc(6,6,2,2)", s=2)[2].exact
    Fraction(1, 15)
    """
    clock, code = Clock(time_limit), as_code(code)
    if sum(given is not None for given in (s, p, chances)) != 1:
        raise InputError("give either s, the number of stragglers, or p, the chance that a worker straggles")
    models: list[Model] = [
        *(
            read_chances(p, chances, code.n)
            if s is None
            else (Uniform(code.n, size) for size in parse_sizes(s, code.n))
        )
    ]
    if trials is not None and whole("trials", trials, 1) > MOST_TRIALS:
        raise InputError(f"the limit is {MOST_TRIALS:,} trials")
    decoder, confidence = read_decoding(decoding, code), read_confidence(confidence)
    averager = _Averager(
        code, decoder, trials and int(trials), confidence, _read_levels(quantiles), whole("seed", seed), clock
    )
    weighing = WEIGHING[code.entries.values.dtype == object] * code.nonzeros
    if not (clock.affords(weighing) if decoder else has_time_to_prepare(code, clock)):
        warn_of_no_time("nothing was sampled")
        top = math.nextafter(float(largest_fixed_error(code, decoder)), math.inf) if decoder else 1.0
        results = tuple(
            Mean(*model.given, "estimate", None, None, 0.0, top, 0, _NO_SPREAD) for model in models
        )
    else:
        with clock.catching_interrupts(), one_blas_thread(), jit.waiting(clock):
            results = tuple(averager.mean(model, len(models) - done) for done, model in enumerate(models))
    name = decoder.name if decoder else OPTIMAL
    return Means(results, code.n, code.k, code.name, name, confidence, clock.interrupted)


def _read_levels(quantiles: str | Iterable[Number]) -> list[Fraction]:
    given = quantiles.split(",") if isinstance(quantiles, str) else np.ravel(np.array(quantiles, object))
    levels = sorted({Fraction(*ratio_of(level)) for level in given})
    if not all(0 <= level <= 1 for level in levels):
        raise InputError("the level of a quantile must be from 0 to 1")
    return levels


@dataclass
class _Averager:
    code: Code
    decoder: FixedDecoder | None
    trials: int | None
    confidence: float
    levels: list[Fraction]
    seed: int
    clock: Clock

    @cached_property
    def _valuer(self) -> Valuer:
        return valuer_for(self.code, self.decoder)

    @cached_property
    def _classes(self) -> Classes | None:
        return None if self.decoder else Classes.of(self.code)

    @cached_property
    def _moments(self) -> Moments | None:
        return Moments(self.code, self.decoder) if self.decoder else None

    @cached_property
    def _ceiling(self) -> Callable[[int], float | Fraction]:
        if self.decoder:
            return Objective(self.code.gram, self.decoder).error_by_eigenvalue
        ceiling = Ceiling(scale(self.code.gram))
        return lambda s: ceiling.quick(s)[0]

    def mean(self, model: Model, rows_left: int) -> Mean:
        exact = None
        if self.trials is None and not self.clock.overdue():
            if self._classes and (distribution := self._classes.distribution(model)):
                return _exactly(model, average(distribution), self._exact_spread(distribution))
            exact = self._moments.mean(model) if self._moments else None
        seconds = self._valuer.seconds(model.s)
        share = self.clock.within(max(self.clock.remaining() / rows_left, BATCH))
        errors = self._count(model, seconds, share, COUNTING if exact is None else COUNTING_FOR_SPREAD)
        counted = errors is not None
        errors = self._sample(model, seconds, share) if errors is None else errors
        weights = model.weights() if counted else None
        spread = self._spread(errors, weights, counted)
        if exact is not None:
            return _exactly(model, exact, spread)
        found = float(np.average(errors, weights=weights)) if len(errors) else None
        if counted and found is not None:
            low, high = max(0.0, found - ACCURACY), found + ACCURACY
            return Mean(*model.given, "enumerated", None, found, low, high, None, spread)
        low, high = mean_interval(errors, self.confidence, self._top(model))
        return Mean(*model.given, "estimate", None, found, low, high, len(errors), spread)

    def _top(self, model: Model) -> float:
        """No set has a larger error. The lower this is, the narrower the interval."""
        top = max(1.0, self._valuer.top(model.fewest_survivors))
        if isinstance(model, Uniform) and model.s < model.n <= MOST_BOUNDED:
            return min(top, float(self._ceiling(model.s)) * (1 + ACCURACY) + ACCURACY)
        return top

    def _batch(self, seconds: float) -> int:
        return max(1, min(2**21 // (self.code.n + self.code.k), int(BATCH / seconds)))

    def _count(self, model: Model, seconds: float, clock: Clock, budget: float) -> np.ndarray | None:
        """The errors of all sets, if at ``seconds`` each they fit into ``budget`` and the clock allows."""
        if self.trials is not None or clock.stopped() or model.count > MOST_TRIALS:
            return None
        if model.count * seconds > min(budget, clock.remaining() / 2):
            return None
        # Sets that need exact arithmetic can upset the forecast. Some time is kept for sampling.
        patience = clock.within(min(LONGEST_COUNT, 0.8 * clock.remaining()))
        errors = self._values(model.every(self._batch(seconds)), patience)
        return errors if len(errors) == model.count else None

    def _sample(self, model: Model, seconds: float, clock: Clock) -> np.ndarray:
        if self.clock.overdue():
            return np.zeros(0)
        trials = self.trials or (10_000 if 10_000 * seconds <= SAMPLING else 1000)
        rng, batch = np.random.default_rng([self.seed, model.key]), self._batch(seconds)
        # The first batches are small, so that a kernel that is not compiled yet gets through some.
        ends = sorted(
            {0, *(min(first, batch, trials) for first in (1, 8, 64)), *range(0, trials, batch), trials}
        )
        return self._values((model.draw(rng, end - start) for start, end in pairwise(ends)), clock)

    def _values(self, batches: Iterator[np.ndarray], clock: Clock) -> np.ndarray:
        """A batch that has begun may outlast ``clock``, until the whole call is stopped."""
        found = [np.zeros(0)]
        with suppress(OutOfTime):
            for lost in batches:
                found.append(self._valuer.errors(lost, self.clock))
                clock.check()
        return np.concatenate(found)

    def _exact_spread(self, distribution: Distribution) -> Spread:
        totals = list(accumulate(count for _, count in distribution))
        places = {level: bisect_left(totals, math.ceil(level * totals[-1])) for level in self.levels}
        recovery = sum(count for error, count in distribution if error == 0) / totals[-1]
        return Spread(
            "exact",
            {float(q): float(distribution[at][0]) for q, at in places.items()},
            recovery,
            recovery,
            recovery,
        )

    def _spread(self, errors: np.ndarray, weights: np.ndarray | None, counted: bool) -> Spread:
        if not len(errors):
            return _NO_SPREAD
        levels = [float(level) for level in self.levels]
        found = np.quantile(errors, levels, weights=weights, method="inverted_cdf").tolist()
        quantiles, recovery = (
            dict(zip(levels, found, strict=True)),
            float(np.average(errors == 0, weights=weights)),
        )
        ends = (recovery, recovery) if counted else mean_interval(errors == 0, self.confidence)
        return Spread("enumerated" if counted else "estimate", quantiles, recovery, *ends, len(errors))


def _exactly(model: Model, exact: Fraction, spread: Spread) -> Mean:
    return Mean(*model.given, "exact", exact, float(exact), float(exact), float(exact), None, spread)
