"""The confidence interval: its coverage where errors are rare, and its width where they are not."""

import numpy as np
import pytest
from scipy.stats import binom

from worstcase.design import expected_error, soft_design
from worstcase.support import confidence
from worstcase.support.confidence import mean_interval
from worstcase.verifier import verify


def two_values(hits, trials, size, level):
    return mean_interval([size] * hits + [0] * (trials - hits), level)


@pytest.mark.parametrize(("trials", "size"), [(1, 1), (5, 0.3), (40, 1), (40, 0.02)])
def test_exact_coverage_of_an_error_of_any_rarity(trials, size):
    ends = np.array([two_values(hits, trials, size, 0.9) for hits in range(trials + 1)])
    chances = np.geomspace(1e-5, 1, 400)[:, None]
    mass = binom.pmf(np.arange(trials + 1), trials, chances)
    assert (mass * (size * chances < ends[:, 0])).sum(axis=1).max() <= 0.05
    assert (mass * (size * chances > ends[:, 1])).sum(axis=1).max() <= 0.05


def test_stopping_at_the_first_miss_does_not_break_it():
    chance, running, missed = 0.3, np.ones(1), 0.0
    for trials in range(1, 26):
        running = np.convolve(running, [1 - chance, chance])
        for hits in np.flatnonzero(running):
            low, high = two_values(hits, trials, 1, 0.5)
            if not low <= chance <= high:
                missed, running[hits] = missed + running[hits], 0
    assert 0 < missed <= 0.5


def test_it_is_tight_at_a_small_variance():
    samples = np.random.default_rng(0).normal(0.03, 0.01, 10_000).clip(0)
    low, high = mean_interval(samples, 0.95)
    assert low < 0.03 < high < low + 0.001  # Hoeffding's interval is 0.027 wide
    assert mean_interval(5 * samples, 0.95, top=5) == pytest.approx((5 * low, 5 * high))


def test_condensing_the_samples_only_widens_it_a_little(monkeypatch):
    samples = np.random.default_rng(1).random(2000) ** 40
    low, high = mean_interval(samples, 0.95)
    monkeypatch.setattr(confidence, "KNOTS", 2000)
    full_low, full_high = mean_interval(samples, 0.95)
    assert low < full_low < full_high < high < low + 1.01 * (full_high - full_low)


def test_no_samples_say_nothing():
    assert mean_interval([], 0.95, top=3) == (0, 3)


def test_a_rare_error_does_not_accuse_theorem_2():
    for seed in range(63, 66):
        assert not verify("soft(3,2,1/80,0)", s=2, claims="theorem2", seed=seed, trials=400).violations


def test_a_rare_error_is_covered():
    design = soft_design(12, 2, 1, "5/11")
    estimates = [expected_error(design, 7, trials=200, seed=seed) for seed in range(10)]
    assert all(estimate.low <= 1 / 132 <= estimate.high < 0.06 for estimate in estimates)
