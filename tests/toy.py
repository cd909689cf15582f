"""An engine over a list of errors, for testing what surrounds a search. Each slice looks at one entry."""

import sys
from contextlib import contextmanager, suppress
from fractions import Fraction

import worstcase as wc
from worstcase.solver.engine import Incumbent, Outcome, Subproblem
from worstcase.solver.runs.checkpoint import Checkpoint
from worstcase.solver.runs.coordinator import Coordinator
from worstcase.solver.runs.job import Job
from worstcase.solver.runs.pools import InlinePool
from worstcase.support.clock import Clock

GRAM = wc.code([[1]]).gram


class ToyEngine:
    """``errors[s]`` are the errors of the sets of size s. They may pass 1."""

    method = "toy"

    def __init__(self, errors, monotone=True):
        self.errors, self.monotone = errors, monotone

    def warm_up(self):
        pass

    def largest_error(self, s):
        return Fraction(100)

    def first_incumbent(self, s, hints, deadline):
        return Incumbent(Fraction(min(self.errors[s])), tuple(range(s)))

    def improve(self, s, incumbent, deadline):
        return incumbent

    def ceiling(self, s, deadline):
        return Fraction(99)

    def ceiling_is_final(self, s):
        return True

    def roots(self, s):
        return [Subproblem((at,), 50.0) for at in range(len(self.errors[s]))]

    def accepts(self, s, path):
        return True

    def workspace_bytes(self, s):
        return 1

    def run(self, s, stack, incumbent, deadline, threshold=0):
        error = Fraction(self.errors[s][stack[-1].path[0]])
        if error > max(incumbent.error, threshold):
            incumbent = Incumbent(error, tuple(range(s)))
        return Outcome(incumbent, stack[:-1], 1)

    def jobs(self):
        family = {}
        family.update({s: Job(self, "toy", 9, s, family) for s in self.errors})
        return list(family.values())


def run(jobs, pool, path=None, aims=None, time_limit=None):
    clock, saved = Clock(time_limit), path and Checkpoint(path, GRAM)
    if saved:
        saved.restore(jobs)
    with clock.catching_interrupts():
        Coordinator(jobs, pool, clock, saved, aims).run()


@contextmanager
def tracing(files, at_line):
    def trace(frame, event, _):
        if not frame.f_code.co_filename.endswith(files):
            return None
        if event == "line":
            at_line((frame.f_code.co_filename, frame.f_lineno))
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(before)


def raise_at_every_line(engine, open_pool, path, files):
    """Interrupt a run at each line that it reaches in ``files``, then resume it. Returns how many.

    The run starts from a checkpoint, and has a pass with a threshold before the exact one.
    """

    def attempt(at_line):
        jobs = engine.jobs()
        path.write_bytes(begun)

        def aims():
            return {job: Fraction(20 if job.upper > 20 else 0) for job in jobs if not job.finished}

        with suppress(KeyboardInterrupt), open_pool() as pool, tracing(files, at_line):
            run(jobs, pool, path, aims)
        return jobs

    run(engine.jobs()[:1], InlinePool(), path, time_limit=0)
    begun, lines, raised = path.read_bytes(), set(), []
    attempt(lines.add)
    for line in sorted(lines):

        def interrupt(here, line=line):
            if here == line:
                raised.append(line)
                raise KeyboardInterrupt

        for job in attempt(interrupt):
            assert job.lower <= max(engine.errors[job.s]) <= job.upper, line
        resumed = engine.jobs()
        run(resumed, InlinePool(), path)
        assert all(job.lower == max(engine.errors[job.s]) == job.upper for job in resumed), line
    return len(raised)
