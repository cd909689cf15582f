"""One annealing run, cut into slices so that it can be stopped at any time."""

import threading
import time
from math import comb
from typing import NamedTuple

import numpy as np

from worstcase.optimizer.kernels.adversary import workspace
from worstcase.optimizer.kernels.annealing import BEST, CANDIDATES, REJECTED_CHEAPLY, Walk, anneal
from worstcase.optimizer.starts import Symmetry, successors
from worstcase.support.clock import Clock

_MOST_SETS_LISTED = 50_000
_SLICES = 20
_LONGEST_SLICE = 0.05  # seconds


class Candidate(NamedTuple):
    """A matrix, a symmetry that it has, and the worst error that was found for it, in floating point."""

    estimate: float
    matrix: np.ndarray
    symmetry: Symmetry


class Plan(NamedTuple):
    """A run cools from ``temperature`` to a tenth of it, in ``seconds`` of processor time."""

    matrix: np.ndarray
    symmetry: Symmetry
    bad_sets: np.ndarray
    temperature: float
    rank_bias: float
    seconds: float
    seed: int


class Outcome(NamedTuple):
    best: Candidate
    bad_sets: np.ndarray
    candidates: int
    rejected_cheaply: int


def run(plan: Plan, clock: Clock, stop: threading.Event) -> Outcome:
    (k, n), s = plan.matrix.shape, plan.bad_sets.shape[1]
    walk, work = start_of(plan), workspace(n, s)
    exhaustive = comb(n + 1, s) <= _MOST_SETS_LISTED * max(plan.symmetry.workers)
    random = np.random.default_rng(plan.seed)
    anneal(walk, work, exhaustive, 0.0, 0, plan.seed)
    slice_seconds, spent, moves = min(plan.seconds / _SLICES, _LONGEST_SLICE), 0.0, 1
    while spent < plan.seconds and not (clock.stopped() or stop.is_set()):
        began = time.thread_time()
        temperature = plan.temperature * 0.1 ** (spent / plan.seconds)
        anneal(walk, work, exhaustive, temperature, moves, int(random.integers(2**32)))
        seconds = time.thread_time() - began
        moves = max(1, int(moves * min(2, slice_seconds / max(seconds, 1e-9))))
        spent += seconds
    best = Candidate(walk.figures[BEST] / k, walk.best, plan.symmetry)
    return Outcome(best, walk.bad_sets, int(walk.figures[CANDIDATES]), int(walk.figures[REJECTED_CHEAPLY]))


def start_of(plan: Plan) -> Walk:
    matrix, cycles = np.array(plan.matrix, order="C"), plan.symmetry.workers
    return Walk(
        matrix=matrix,
        gram=matrix.T.astype(float) @ matrix,
        next_piece=successors(plan.symmetry.pieces),
        next_worker=successors(cycles),
        leaders=np.isin(np.arange(sum(cycles)), np.cumsum(cycles) - cycles),
        bad_sets=np.array(plan.bad_sets, order="C"),
        best=matrix.copy(),
        figures=np.array([np.inf, np.inf, 0, 0]),
        rank_bias=float(plan.rank_bias),
    )
