"""`verify`."""

import dataclasses
import numbers
from collections.abc import Iterable, Sequence
from typing import Any

from worstcase.codes import CodeLike, code as as_code
from worstcase.errors import InputError
from worstcase.solver import Curve
from worstcase.solver.api import FilePath
from worstcase.solver.asking.sizes import Sizes, parse_sizes
from worstcase.solver.baselines.glance import has_time_to_prepare, warn_of_no_time
from worstcase.support.clock import Clock, Undecided
from worstcase.support.numbers import short_repr
from worstcase.verifier import certifying
from worstcase.verifier.checks import Check
from worstcase.verifier.evidence import DEFAULT_TIME_LIMIT, Evidence, Searcher
from worstcase.verifier.report import Report, assemble
from worstcase.verifier.rules import CLAIMS, RULES, Rule
from worstcase.verifier.statistical import DEFAULT_TRIALS
from worstcase.verifier.structure import Structure

MAIN_SHARE = 0.7  # of the time, for the code's own curve, when some claim needs time too
PREPARING_SHARE = 0.6  # at most, for the work that claims do before the search


def verify(
    code: CodeLike,
    second: CodeLike | None = None,
    *,
    s: Sizes = None,
    claims: Iterable[str] | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    progress: bool | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
    proof: FilePath | None = None,
) -> Report:
    """Judge the claims that apply to ``code``, or to its product with ``second``.

    They are those of arXiv 2105.05231, and the spectral and covering bounds. What the time limit or Ctrl-C
    leaves open is "undecided".

    Args:
        s: a number of stragglers, numbers, or text such as "1..8". By default all, 0 to n.
        claims: names from `CLAIMS`. By default, those that apply.
        time_limit: seconds for the whole call, or None for no limit.
        threads, progress: as for `worstcase.curve`.
        trials, seed: the matrices drawn at each s, for Theorems 2 and 7.
        proof: a file for a certificate of the errors. The verdicts then rest only on what it certifies.

    >>> verify("fano", "fano", s=13)[13]["theorem6"].verdict
    'tight'
    """
    searcher = Searcher(Clock(time_limit), threads, progress)
    structure = _read(code, second, searcher.clock)
    return judge_code(structure, parse_sizes(s, structure.code.n), claims, searcher, trials, seed, proof)


def judge_code(
    structure: Structure,
    sizes: list[int],
    names: Iterable[str] | None,
    searcher: Searcher,
    trials: int,
    seed: int,
    proof: FilePath | None = None,
) -> Report:
    _check_sampling(trials, seed)
    code, clock = structure.code, searcher.clock
    subjects = {rule: rule.subject_of(structure) for rule in _named(names)}
    shown = [rule for rule, subject in subjects.items() if subject or names is not None]
    # Quick claims go first, so that they are judged even if a slow one is interrupted.
    applicable = sorted((rule for rule in shown if subjects[rule]), key=lambda rule: rule.slow)
    needed = _needed(sizes, code.n, applicable)
    if proof is not None:
        plan = certifying.prepare(code, needed, proof, clock)
    preparing, waiting = clock.within(PREPARING_SHARE * clock.left()), [x for x in applicable if x.prepare]
    for done, rule in enumerate(waiting):
        subjects[rule] = _prepared(rule, subjects[rule], clock, preparing.left() / (len(waiting) - done))

    def evidence_of(found: Curve, at: list[int]) -> Evidence:
        return Evidence(code, at, {result.s: result for result in found}, searcher, trials, seed)

    def bounds_on_intervals(found: Curve) -> list[Check]:
        intervals = {result.s for result in found if result.status != "optimal"}
        evidence = evidence_of(found, [s for s in sizes if s in intervals])
        rules = (rule for rule in applicable if rule.bounds_the_error and intervals)
        return [check for rule in rules for check in _run(rule, subjects[rule], evidence)]

    share = MAIN_SHARE if any(rule.slow for rule in applicable) else 1
    searcher.begin_step(share=share if proof is None else share / 2)
    curve, failure = searcher.settle(code, needed, bounds_on_intervals), None
    if proof is not None:
        try:
            with clock.catching_interrupts():
                step = clock.within(share * clock.left())
                curve = certifying.certified(
                    plan, curve, bounds_on_intervals(curve), proof, step, searcher.threads
                )
        except InputError as error:
            failure = error
    evidence, checks = evidence_of(curve, sizes), []
    for done, rule in enumerate(applicable):
        searcher.begin_step(share=1 / (len(applicable) - done))
        checks += _run(rule, subjects[rule], evidence)
    if not (structure.has_gram or code.is_large):  # there was no time to see whether the others apply
        others = (rule for rule in shown if rule not in applicable)
        checks += [Check(rule.claim.name, s, "undecided") for rule in others for s in sizes]

    product = structure.product
    report = assemble(
        dataclasses.replace(curve, results=tuple(evidence.results[size] for size in sizes)),
        [rule.claim for rule in shown],
        checks,
        structure=structure.describe(),
        factors=(product.first.code, product.second.code) if product else (),
        interrupted=clock.interrupted,
    )
    if failure is not None:
        raise certifying.ProofNotWritten(str(failure), report) from failure
    return report


def _prepared(rule: Rule, subject: Any, clock: Clock, seconds: float) -> Any:
    assert rule.prepare is not None
    try:
        with clock.catching_interrupts():
            return rule.prepare(subject, clock.within(seconds))
    except Undecided:
        return None


def _read(code: CodeLike, second: CodeLike | None, clock: Clock) -> Structure:
    if isinstance(second, numbers.Number | range):
        raise InputError(f"the second argument is a second factor; for stragglers write s={second!r}")
    pair = None if second is None else (as_code(code), as_code(second))
    whole = pair[0] * pair[1] if pair else as_code(code)
    if not (has_gram := has_time_to_prepare(whole, clock)):
        warn_of_no_time("the claims about special kinds of codes were left out")
    return Structure(whole, pair, has_gram)


def _check_sampling(trials: int, seed: int) -> None:
    for name, number, least in (("trials", trials, 2), ("seed", seed, 0)):
        if not isinstance(number, numbers.Integral) or number < least:
            raise InputError(f"{name} must be a whole number of at least {least}, not {short_repr(number)}")


def _named(names: Iterable[str] | None) -> Sequence[Rule]:
    if names is None:
        return RULES
    wanted = [names] if isinstance(names, str) else list(names)
    if unknown := [name for name in wanted if name not in CLAIMS]:
        raise InputError(f"unknown claim {unknown[0]!r}: choose from {', '.join(CLAIMS)}")
    if not wanted:
        raise InputError("no claim was named")
    return [rule for rule in RULES if rule.claim.name in wanted]


def _needed(sizes: list[int], n: int, rules: Sequence[Rule]) -> list[int]:
    """Convexity compares each value with its neighbours."""
    if all(rule.claim.name != "convexity" for rule in rules):
        return sizes
    return [near for s in sizes for near in (s - 1, s, s + 1) if 0 <= near <= n]


def _run(rule: Rule, subject: Any, evidence: Evidence) -> list[Check]:
    """After Ctrl-C the clock is stopped, so a second pass fills in the rest at once."""
    evidence.claim = rule.claim.name
    checks: dict[int, Check] = {}
    try:
        for check in rule.test(evidence, subject):
            checks[check.s] = check
    except KeyboardInterrupt:
        if evidence.searcher.clock.interrupted:
            raise
        evidence.searcher.clock.interrupt()
        checks = {check.s: check for check in rule.test(evidence, subject)} | checks
    return list(checks.values())
