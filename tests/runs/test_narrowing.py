"""The choice of thresholds, against a simulated clock and a search whose cost is known."""

import time
from fractions import Fraction

import pytest
from toy import ToyEngine, run

from worstcase.solver.engine import Outcome, Subproblem
from worstcase.solver.runs.pools import InlinePool

NODES_PER_SECOND, WHOLE = 10_000, 10**15


class CostlyEngine(ToyEngine):
    """The error is 1, which takes ``seconds`` to prove. A threshold θ divides that by θ¹⁰."""

    def __init__(self, seconds):
        super().__init__({1: [1]})
        self.seconds, self.now, self.exact_seconds = seconds, 0.0, 0.0

    def ceiling(self, s, deadline):
        return Fraction(8)

    def roots(self, s):
        return [Subproblem((WHOLE,), 50.0)]  # the path says how much is left

    def run(self, s, stack, incumbent, deadline, threshold=0):
        cost, left = self.seconds / float(max(1, threshold)) ** 10 / WHOLE, stack[0].path[0]
        spent = max(1e-3, min(deadline - self.now, cost * left))
        self.now += spent
        self.exact_seconds += spent * (threshold == 0)
        rest = int(left - spent / cost - 1)
        return Outcome(
            incumbent, [Subproblem((rest,), 50.0)] if rest > 0 else [], int(spent * NODES_PER_SECOND)
        )


@pytest.fixture
def search(monkeypatch):
    def searched(seconds, time_limit, path=None):
        engine = CostlyEngine(seconds)
        monkeypatch.setattr(time, "monotonic", lambda: engine.now)
        (job,) = engine.jobs()
        run([job], InlinePool(), path, time_limit=time_limit)
        return job

    return searched


@pytest.mark.parametrize("limit", [5, 9, 20, 33, 80])
def test_the_last_pass_takes_a_good_part_of_the_limit(search, limit):
    job = search(10**6, limit)
    assert limit / 3 < 10**6 / job.upper**10 < limit


@pytest.mark.parametrize("seconds", [0.5, 3, 10, 17])
def test_a_proof_that_fits_in_the_limit_is_found(search, seconds):
    assert search(seconds, 20).finished


def test_without_a_limit_the_ladder_hardly_delays_the_proof(search):
    engine = search(100, None).engine
    assert engine.exact_seconds < engine.now < 105


def test_a_checkpoint_keeps_the_interval_and_instalments_reach_the_proof(search, tmp_path):
    uppers = [search(50, 20, tmp_path / "run.json").upper for _ in range(4)]
    assert 2 > uppers[0] >= uppers[1] >= uppers[2] >= uppers[3] == 1
