"""A job's passes with falling thresholds, as `Rungs` plans them."""

from fractions import Fraction

from worstcase.solver.runs.job import Job
from worstcase.solver.runs.rungs import Rungs


class Ladder:
    """Rungs from the bound that needs no search down towards ``aim``, or the incumbent if that is higher."""

    def __init__(self, job: Job, aim: Fraction) -> None:
        self._job, self.aim = job, aim
        bound = min(job.state.passes[0].largest_bound, job.free_bound, float(job.engine.largest_error(job.s)))
        self._rungs = Rungs(bound, self._floor)
        self.rung: Fraction | None = None  # the threshold of the one under way
        self._nodes, self._seconds = 0, 0.0

    @property
    def _floor(self) -> float:
        return float(max(self.aim, self._job.lower))

    @property
    def is_informed(self) -> bool:
        return self._rungs.is_informed

    def aim_seconds(self) -> float:
        """The work that the aim is forecast to take."""
        return self._rungs.seconds_at(self._floor)

    def note(self, nodes: int, seconds: float) -> None:
        """Count a slice of the rung under way, and see whether that has ended it."""
        assert self.rung is not None
        self._nodes, self._seconds = self._nodes + nodes, self._seconds + seconds
        if self._job.find(self.rung) is None:
            self._rungs.ended(self.rung, self._nodes, self._seconds)
            self.rung = None
        elif self._nodes > self._rungs.most_nodes:
            self._job.drop_pass(self.rung)
            self._rungs.overran()
            self.rung = None

    def descend(self, seconds: float) -> None:
        """Begin a rung, unless none is worth the ``seconds`` of work that are left."""
        job = self._job
        # Rungs above a ceiling that came late meet no resistance, and their strides would pass the floor.
        if not self.is_informed and job.free_bound < self._rungs.top:
            self._rungs = Rungs(job.free_bound, self._floor)
        if (threshold := self._rungs.next(self._floor, seconds)) is not None:
            job.open_pass(threshold)
            self.rung, self._nodes, self._seconds = threshold, 0, 0.0
