"""From a search's results to a proof, and back to what can be reported."""

import math
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from worstcase.codes import Code
from worstcase.errors import ProofError, WeakProofWarning, WorstcaseError
from worstcase.solver.asking.decoding import FixedDecoder
from worstcase.solver.asking.question import Question
from worstcase.solver.certify.plan import require_matrix, require_provable
from worstcase.solver.certify.writer import INTERVAL_BYTES, Interval, write_proof
from worstcase.solver.results.result import Curve, Result
from worstcase.solver.runs.progress import show_writing
from worstcase.support import jit
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.files import require_writable

Writer = Callable[[Sequence[Result], Question, Clock], Sequence[Interval | None]]

_WIDENING = Fraction(1, 50)  # of an interval's width: room for the rounding of a bound without a tree
_BYTES_PER_NODE = 5_000  # of the search. Several times what its tree takes as a proof
_LEAST_BYTES = 2**22
_NAMED = 12


def prepare(
    code: Code,
    fixed: FixedDecoder | None,
    sizes: list[int],
    path: str | os.PathLike[str],
    is_exact: bool,
    threads: int | None,
) -> Writer:
    """Before the search: raise `InputError` if no proof can be written, or return what will write it."""
    require_writable(path)
    if fixed:
        from worstcase.solver.fixed.proof import write_fixed_proof

        require_matrix(code)
        return lambda found, question, clock: write_fixed_proof(
            code, fixed, [replace(each, upper=_enough(each, question)) for each in found], path, clock
        )
    plan = require_provable(code, sizes, is_exact=is_exact)

    def write(found: Sequence[Result], question: Question, clock: Clock) -> Sequence[Interval | None]:
        aim = _wanted if 0 < clock.remaining() < math.inf else _enough
        aims = [replace(result, upper=aim(result, question)) for result in found]
        return write_proof(plan, aims, path, clock, _interval_bytes(found, clock), threads)

    return write


def certify(write: Writer, found: Curve, question: Question, clock: Clock, progress: bool | None) -> Curve:
    """Write the proof, and return the results as it certifies them.

    Nothing that the search found is lost: where the file shows less, a `WeakProofWarning` holds it, and if
    there is no file, a `ProofError` does.
    """
    try:
        with show_writing(progress), jit.waiting(clock):
            certified = write(found.results, question, clock)
    except (WorstcaseError, OutOfTime, KeyboardInterrupt) as cause:
        if isinstance(cause, KeyboardInterrupt):
            clock.interrupt()
        failure = ProofError(
            str(cause) if isinstance(cause, WorstcaseError) else "no proof was written: it was stopped"
        )
        results = (replace(result, interrupted=clock.interrupted) for result in found)
        failure.curve = replace(found, results=tuple(results))
        raise failure from cause
    reported, weaker, missing = [], [], []
    for result, interval in zip(found, certified, strict=True):
        lower, upper = interval or (result.lower, result.upper)
        if interval is None:
            missing.append(result.s)
        elif upper > _enough(result, question):
            weaker.append(result)
        status = question.status(lower, upper)
        reported.append(
            replace(result, status=status, lower=lower, upper=upper, interrupted=clock.interrupted)
        )
    if weaker or missing:
        warning = WeakProofWarning(_shortfall(weaker, missing))
        warning.curve = found
        warnings.warn(warning, stacklevel=3)
    return replace(found, results=tuple(reported))


def _enough(result: Result, question: Question) -> Fraction:
    """An upper end that is about as tight as the result's, and answers the question as it does."""
    ends = [result.upper + _WIDENING * (result.upper - result.lower), max(Fraction(1), result.upper)]
    if result.status == "gap" and question.gap is not None:
        ends.append((1 + question.gap) * result.lower)
    if result.holds and result.at_most is not None:
        ends.append(result.at_most)
    return min(ends)


def _wanted(result: Result, question: Question) -> Fraction:
    """The upper end that the search was after. Within a time limit, the trees carry on towards it."""
    if result.status != "limit" or result.holds is not None:
        return _enough(result, question)
    return min(result.upper, max((1 + (question.gap or 0)) * result.lower, result.at_most or Fraction(0)))


def _interval_bytes(found: Sequence[Result], clock: Clock) -> float:
    """Trees keep in proportion to the search: a bound that it had for nothing may be out of their reach."""
    if clock.remaining() < math.inf:
        return math.inf
    effort = _LEAST_BYTES + _BYTES_PER_NODE * sum(result.nodes for result in found)
    if any(result.status == "gap" or (result.holds and result.status != "optimal") for result in found):
        return max(INTERVAL_BYTES, effort)
    return min(INTERVAL_BYTES, effort)


def _shortfall(weaker: list[Result], missing: list[int]) -> str:
    parts = []
    if missing:
        named = ", ".join(map(str, missing[:_NAMED])) + (", ..." if len(missing) > _NAMED else "")
        parts.append(
            f"there was no time for the exact decoders of s = {named} ({len(missing):,} in all): "
            "the proof has no claim on those, and they are reported as the search found them"
        )
    if weaker:
        parts.append(
            "some values are reported as the proof certifies them, which is less than the search proved. "
            f"The search itself found:\n{Curve(tuple(weaker)).table().text()}"
        )
    return "; ".join(parts)
