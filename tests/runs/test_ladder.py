"""The ladder of thresholds on its own."""

import math
from fractions import Fraction
from types import SimpleNamespace

from worstcase.solver.engine import Incumbent, Subproblem
from worstcase.solver.runs.job import EXACT, Job
from worstcase.solver.runs.ladder import Ladder


def test_a_ladder_that_began_before_the_ceiling_was_known_goes_on_below_it():
    job = Job(SimpleNamespace(largest_error=lambda s: Fraction(1)), "", 100, 30, {})
    job.start(Incumbent(Fraction(7, 100), ()), [Subproblem((), 1.0)])
    ladder = Ladder(job, EXACT)
    for _ in range(20):  # each of these ends at its root
        ladder.descend(math.inf)
        if ladder.rung is None:
            break
        job.drop_pass(ladder.rung)
        ladder.note(1, 0.001)
    job.free_bound = 0.11
    ladder.descend(math.inf)
    assert ladder.rung is not None
    assert 0.1 < ladder.rung < 0.11
