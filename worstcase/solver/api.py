"""`solve` and `curve`."""

import dataclasses
import numbers
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, TypedDict, Unpack

from worstcase.codes import Code, CodeLike, code as as_code
from worstcase.codes.limits import require_small
from worstcase.errors import ClusterError, InputError, ProofError
from worstcase.solver.asking.decoding import OPTIMAL, Decoding, FixedDecoder, read_decoding
from worstcase.solver.asking.question import Bounds, Number, Question
from worstcase.solver.asking.sizes import Sizes, one_size, parse_sizes
from worstcase.solver.baselines import sampling
from worstcase.solver.baselines.glance import glance, has_time_to_prepare
from worstcase.solver.exact.digest import code_digest
from worstcase.solver.exact.fragility import warn_if_fragile
from worstcase.solver.fixed.plan import FixedPlanner
from worstcase.solver.reductions.plan import Plan
from worstcase.solver.reductions.planner import SHORTCUTS, Planner
from worstcase.solver.reductions.starved import with_starved_sets
from worstcase.solver.results.lower_ends import with_exact_lowers
from worstcase.solver.results.result import Curve, Result
from worstcase.solver.runs.checkpoint import Checkpoint
from worstcase.solver.runs.coordinator import Coordinator
from worstcase.solver.runs.pools import open_pool
from worstcase.solver.runs.progress import show_progress
from worstcase.support import jit
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.numbers import short_repr

METHODS = ("auto", "survivor", "straggler", "brute", *sampling.METHODS)
MOST_THREADS = 1024
PROOF_SHARE = 2 / 3  # of a time limit
FilePath = str | os.PathLike[str]


class Options(TypedDict, total=False):
    method: str
    time_limit: float | None
    threads: int | None
    progress: bool | None
    without: Iterable[str]
    seed: int
    trials: int
    checkpoint: FilePath | None
    scheduler: Any
    proof: FilePath | None
    gap: Number | None
    at_most: Bounds | None
    decoding: Decoding


def solve(code: CodeLike, s: int, **options: Unpack[Options]) -> Result:
    """The worst-case error of ``code`` over all sets of ``s`` stragglers. Options are those of `curve`.

    >>> solve("fano*fano", s=13).error
    Fraction(55, 784)
    """
    code = as_code(code)
    return curve(code, one_size(s, code.n), **options).results[0]


def curve(
    code: CodeLike,
    s: Sizes = None,
    *,
    method: str = "auto",
    time_limit: float | Clock | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    without: Iterable[str] = (),
    seed: int = 0,
    trials: int = 2000,
    checkpoint: FilePath | None = None,
    scheduler: Any = None,
    proof: FilePath | None = None,
    gap: Number | None = None,
    at_most: Bounds | None = None,
    decoding: Decoding = OPTIMAL,
) -> Curve:
    """The worst-case error for each of several numbers of stragglers; by default for all, 0 to n.

    At the time limit, or at Ctrl-C, unfinished values come back as proved intervals.

    Args:
        code: a `Code`, an expression, a path, an array or a SciPy sparse matrix.
        s: a number, numbers, or text such as "1..8".
        method: "auto"; "survivor" or "straggler" for one side of the search, with no reductions;
            "brute"; or the heuristics "greedy" and "random".
        time_limit: seconds for the whole call. A code too large to search gets 60 by default.
        threads: by default, one for each core.
        progress: whether long runs show progress. By default they do in a terminal or a notebook.
        without: shortcuts to leave out, from "closed_form", "components", "parallel", "bands",
            "recovery", "expansion", "symmetry" and "paper_bounds".
        seed: for the heuristics. It can change which of several worst sets is found, never an error
            that is proved.
        trials: how many sets "random" draws for each s.
        checkpoint: a file to save the run in, and to resume it from.
        scheduler: "local", the address of a Dask scheduler, or a ``distributed.Client``.
        proof: a file to write a certificate to.
        gap: stop once upper ≤ (1 + gap)·lower.
        at_most: stop once this bound is proved or refuted, which ``holds`` then tells. A mapping gives
            each s a bound of its own.
        decoding: "optimal", "one-step", or a fixed weight for each worker, in a sequence or a file.
    """
    clock = time_limit if isinstance(time_limit, Clock) else Clock(time_limit)
    code = as_code(code)
    sizes = parse_sizes(s, code.n)
    shortcuts = frozenset([without] if isinstance(without, str) else without)
    _check_options(method, shortcuts, threads, seed, trials)
    question = Question.read(gap, at_most, sizes)
    fixed = read_decoding(decoding, code)
    _check_size(code, method, fixed, proof, checkpoint, scheduler)
    if fixed and method not in ("auto", "brute"):
        raise InputError(f"the method {method} is for the optimal decoder: a fixed one takes auto or brute")
    if method in sampling.METHODS and not (checkpoint is None and scheduler is None and proof is None):
        raise InputError(f"the method {method} is no search: it takes no proof, checkpoint or scheduler")
    if not has_time_to_prepare(code, clock, fixed):
        found = Curve(tuple(glance(code, sizes, question, fixed, clock)), code.name)
        if proof is None:
            return found
        unwritten = ProofError("no proof was written: there was no time for the exact Gram matrix")
        unwritten.curve = found
        raise unwritten
    if method in sampling.METHODS:
        with clock.catching_interrupts(), one_blas_thread():
            sampled = sampling.sample(code.gram, sizes, method, trials, seed, clock)
        results = [dataclasses.replace(result, at_most=question.bounds.get(result.s)) for result in sampled]
        results = with_exact_lowers(results, code, None, question, clock)
        return Curve(tuple(results), code.name, code_digest(code))

    if proof is not None:
        from worstcase.solver.certify import certify, prepare

        if checkpoint is not None and os.path.realpath(checkpoint) == os.path.realpath(proof):
            raise InputError("the proof and the checkpoint need a file each")
        with one_blas_thread():
            write = prepare(
                code,
                fixed,
                sizes,
                proof,
                is_exact=time_limit is None and not question.is_asked,
                threads=threads,
            )
    saved = (
        None if checkpoint is None else Checkpoint(checkpoint, code.gram, fixed.name if fixed else OPTIMAL)
    )
    reserved = 0.0 if proof is None or time_limit is None else PROOF_SHARE * clock.left()
    clock.deadline -= reserved
    settings = clock, method, shortcuts, seed
    planner = FixedPlanner(*settings, fixed) if fixed else Planner(*settings)
    with one_blas_thread():
        results, failure = _search(code, sizes, question, planner, threads, scheduler, saved, progress)
        results = with_exact_lowers(results, code, fixed, question, clock)
        if fixed:
            results = [dataclasses.replace(result, decoding=fixed.name, _fixed=fixed) for result in results]
        elif not code.is_large:
            warn_if_fragile(code.gram, results, clock)
    found = Curve(tuple(results), code.name, code_digest(code))
    if failure is not None:
        failure.curve = found
        raise failure
    if proof is None:
        return found
    clock.deadline += 0.0 if clock.interrupted else reserved
    with clock.catching_interrupts(), one_blas_thread():
        return certify(write, found, question, clock, progress)


def _check_options(
    method: str, shortcuts: frozenset[str], threads: int | None, seed: int, trials: int
) -> None:
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    if unknown := shortcuts.difference(SHORTCUTS):
        raise InputError(f"unknown shortcut {next(iter(unknown))!r}: choose from {', '.join(SHORTCUTS)}")
    if threads is not None and not (isinstance(threads, numbers.Integral) and 1 <= threads <= MOST_THREADS):
        raise InputError(f"the number of threads must be from 1 to {MOST_THREADS}, not {short_repr(threads)}")
    for name, number, least in (("seed", seed, 0), ("trials", trials, 1)):
        if not (isinstance(number, numbers.Integral) and number >= least):
            raise InputError(f"{name} must be a whole number, {least} or more, not {short_repr(number)}")


def _check_size(code: Code, method: str, fixed: FixedDecoder | None, *extras: object) -> None:
    """A large code is only bounded. Refuse what belongs to a search."""
    if method != "auto":
        require_small(code.n, f"the method {method}")
    names = (
        "the worst case of a fixed decoder",
        "a proof",
        "a search with checkpoints",
        "a search on a cluster",
    )
    for name, extra in zip(names, (fixed, *extras), strict=True):
        if extra is not None:
            require_small(code.n, name)


def _plan(code: Code, sizes: list[int], planner: Planner | FixedPlanner) -> Plan:
    if isinstance(planner, FixedPlanner):
        return planner.plan(code.gram)
    if code.is_large:
        from worstcase.solver.reductions.large import plan_large

        return plan_large(code.columns, sizes, planner)
    return with_starved_sets(planner.plan(code.gram), code, planner.clock)


def _search(
    code: Code,
    sizes: list[int],
    question: Question,
    planner: Planner | FixedPlanner,
    threads: int | None,
    scheduler: Any,
    checkpoint: Checkpoint | None,
    progress: bool | None,
) -> tuple[list[Result], ClusterError | None]:
    clock, failure = planner.clock, None
    plan = _plan(code, sizes, planner)
    jobs = list(dict.fromkeys(plan.request(sizes)))
    if checkpoint is not None:
        checkpoint.restore(jobs)
    for engine in dict.fromkeys(job.engine for job in jobs if not job.finished):
        with suppress(OutOfTime), jit.waiting(clock, deadline=0.0):
            engine.warm_up()
    clock.deadline = max(clock.deadline, time.monotonic())  # start-up must not use up the grace
    with open_pool(jobs, threads, scheduler, clock) as pool, clock.catching_interrupts():
        aims = partial(question.aims, plan, sizes) if question.is_asked else None
        try:
            with show_progress(jobs, progress):
                Coordinator(jobs, pool, clock, checkpoint, aims).run()
        except ClusterError as error:
            failure = error
        began = time.monotonic()
        plan.request(sizes)
        answers = [plan.answer(s) for s in sizes]
    overhead = (time.monotonic() - began) / len(sizes)
    results = [
        Result(
            n=code.n,
            k=code.k,
            s=s,
            status=question.status(answer.lower, answer.upper),
            lower=answer.lower,
            upper=answer.upper,
            stragglers=answer.stragglers,
            method="+".join(dict.fromkeys(answer.methods)),
            nodes=sum(job.nodes for job in answer.jobs),
            seconds=overhead + sum(job.seconds for job in answer.jobs),
            interrupted=clock.interrupted,
            _gram=None if code.is_large else code.gram,
            at_most=question.bounds.get(s),
        )
        for s, answer in zip(sizes, answers, strict=True)
    ]
    return results, failure
