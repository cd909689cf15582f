"""`soft_design`: choose a method, pursue the objective, and check the answer before handing it over."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import gcd, inf, isfinite, lcm

from worstcase.codes.soft_bibd import Number, obstruction
from worstcase.design import patterns
from worstcase.design.existence.answer import Answer
from worstcase.design.existence.closed_forms import paper_masses, paper_solution
from worstcase.design.existence.full_system import solve_patterns
from worstcase.design.existence.obstructions import short_farkas
from worstcase.design.existence.soft_design import SoftDesign
from worstcase.design.existence.weight_classes import solve_closed_form, solve_weight_lp
from worstcase.design.problem import MAX_UNEQUAL_WORKERS, DesignProblem, Loads, Overlaps, design_problem
from worstcase.errors import InputError
from worstcase.proofs.design import check_design
from worstcase.support.child import bounded
from worstcase.support.clock import Clock, OutOfTime, Undecided

OBJECTIVES = ("empty_rows", "max_weight", "entropy")
DEFAULT_TIME_LIMIT = 120.0
MAX_ENTROPY_WORKERS = 16  # without symmetry
_FULL_IS_FASTER_UP_TO = 12
_MOST_WORKERS_IN_PROCESS = 22  # where rows are patterns
_CHILD_GRACE = 1.2  # seconds, for its start and for checking its answer

Method = Callable[[DesignProblem, Clock], Answer]


def soft_design(
    n: int,
    k: Number,
    l: Loads,
    lam: Overlaps,
    *,
    allowed_weights: Iterable[int] | None = None,
    objective: str = "empty_rows",
    method: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> SoftDesign:
    """An exact row distribution for an (n, k, l, lam) Soft BIBD, or a proof that there is none.

    Numbers may be integers, fractions, decimals or text such as "9/10". ``l`` may list a load for each
    worker, and ``lam`` may be a symmetric matrix (its diagonal is ignored), a list over the pairs or a
    mapping from pairs. ``allowed_weights`` limits how many workers may hold one piece.

    ``objective`` chooses among the distributions: "empty_rows" (the least chance that a piece goes to no
    worker), "max_weight" (the smallest largest row weight) or "entropy" (the greatest). ``method`` is "auto",
    "closed_form", "weight_lp", "full_lp", "column_generation" or "paper". The status is "undecided" if
    ``time_limit`` seconds pass first. Malformed parameters raise `InputError`; infeasible ones do not.

    >>> soft_design(7, 7, 3, 1).weights
    {3: Fraction(1, 1)}
    >>> soft_design(7, 7, 3, "0.999").farkas
    (12, -6, 2)
    """
    clock = Clock(time_limit)
    problem = design_problem(n, k, l, lam, allowed_weights)
    _require_applicable(problem, objective, method)
    by_pattern = method == "column_generation" or not problem.symmetric
    if not (by_pattern and problem.n > _MOST_WORKERS_IN_PROCESS and isfinite(clock.left())):
        return _decide(problem, objective, method, clock.left())
    # One exact solve with hundreds of equations, or the checker's list of 2^n rows, can take many seconds.
    # The child watches the time too, so that it can hand over a distribution that is not yet the best.
    try:
        return bounded(
            Clock(clock.left() + _CHILD_GRACE), inf, _decide, problem, objective, method, clock.left()
        )
    except OutOfTime as stop:
        return SoftDesign(problem, "undecided", "column_generation", objective, reason=str(stop))


def _decide(problem: DesignProblem, objective: str, method: str, seconds: float) -> SoftDesign:
    clock = Clock(seconds)
    if method == "auto":
        if not problem.symmetric and (farkas := short_farkas(problem)):
            return _checked(problem, objective, "closed_form", Answer(farkas=farkas))
        listable = problem.n <= _FULL_IS_FASTER_UP_TO
        method = "closed_form" if problem.symmetric else "full_lp" if listable else "column_generation"
    solve = _METHODS[method][0]
    try:
        answer = solve(problem, clock)
    except Undecided as stop:
        return SoftDesign(problem, "undecided", method, objective, reason=str(stop))
    if not answer.farkas and objective == "max_weight":
        answer = _lightest(problem, solve, answer, clock)
    elif not answer.farkas and objective == "entropy":
        answer = _most_uniform(problem, answer, clock)
    return _checked(problem, objective, method, answer)


def _solve_as_the_paper(problem: DesignProblem, clock: Clock) -> Answer:
    solution = paper_solution(problem.n, problem.k, problem.l, problem.lam)  # type: ignore[arg-type]
    if not solution.non_negative:
        raise Undecided("the paper's (α, β, γ) solution has a negative entry here; any other method decides")
    return Answer(weights=paper_masses(problem.n, solution), optimal=False)


# Each method, whether it needs equal targets, and its limit on n.
_METHODS: dict[str, tuple[Method, bool, int | None]] = {
    "closed_form": (solve_closed_form, True, None),
    "weight_lp": (solve_weight_lp, True, None),
    "full_lp": (lambda *given: solve_patterns(*given, generate=False), False, patterns.MAX_FULL_WORKERS),
    "column_generation": (lambda *given: solve_patterns(*given, generate=True), False, MAX_UNEQUAL_WORKERS),
    "paper": (_solve_as_the_paper, True, 1_000),
}


def _require_applicable(problem: DesignProblem, objective: str, method: str) -> None:
    for what, choice, choices in (
        ("objective", objective, OBJECTIVES),
        ("method", method, ("auto", *_METHODS)),
    ):
        if choice not in choices:
            raise InputError(f"unknown {what} {choice!r}: choose from {', '.join(choices)}")
    if objective == "entropy" and not problem.symmetric and problem.n > MAX_ENTROPY_WORKERS:
        raise InputError(
            f"with unequal targets, entropy lists all 2^n rows and needs n ≤ {MAX_ENTROPY_WORKERS}"
        )
    if method == "paper" and (objective != "empty_rows" or problem.allowed_weights is not None):
        raise InputError("the paper's solution is fixed: it takes no objective and no allowed weights")
    if method != "auto":
        _, needs_symmetry, limit = _METHODS[method]
        if needs_symmetry and not problem.symmetric:
            raise InputError(
                f"the method {method} needs one load for all workers and one overlap for all pairs"
            )
        if limit is not None and problem.n > limit:
            raise InputError(f"the method {method} needs n ≤ {limit:,}, not {problem.n:,}")


def _lightest(problem: DesignProblem, solve: Method, best: Answer, clock: Clock) -> Answer:
    """Bisect on the heaviest weight allowed, starting with the lightest that the weight's moments permit."""
    weights, moments = tuple(problem.weights), problem.moments
    low = bisect_left(range(len(weights)), True, key=lambda top: not obstruction(moments, weights[: top + 1]))
    trial = low
    try:
        while low < weights.index(_heaviest(best)):
            answer = solve(replace(problem, allowed_weights=weights[: trial + 1]), clock)
            low, best = (trial + 1, best) if answer.farkas else (low, answer)
            trial = (low + weights.index(_heaviest(best))) // 2
    except Undecided:
        return best._replace(optimal=False)
    return best


def _heaviest(answer: Answer) -> int:
    return max(answer.weights or (key.bit_count() for key in answer.patterns or ()))


def _most_uniform(problem: DesignProblem, feasible: Answer, clock: Clock) -> Answer:
    from worstcase.design.existence.entropy import greatest_entropy

    with suppress(Undecided):
        return greatest_entropy(problem, clock) or feasible._replace(optimal=False)
    return feasible._replace(optimal=False)


def _checked(problem: DesignProblem, objective: str, method: str, answer: Answer) -> SoftDesign:
    """Every answer passes the independent checker. A refusal here would be a fault of ours."""
    design = SoftDesign(problem, "feasible", method, objective, optimal=answer.optimal)
    if answer.farkas:
        farkas = _averaged(problem.n, answer.farkas) if problem.symmetric else answer.farkas
        design = replace(design, status="infeasible", farkas=tuple(farkas), optimal=False)
    elif answer.patterns:
        rows = {patterns.members(key): mass for key, mass in answer.patterns.items()}
        weights: dict[int, Fraction] = {}
        for row, mass in rows.items():
            weights[len(row)] = weights.get(len(row), 0) + mass
        design = replace(design, weights=dict(sorted(weights.items())), patterns=dict(sorted(rows.items())))
    elif answer.weights:
        design = replace(design, weights=dict(sorted(answer.weights.items())))
    check_design(design.certificate())
    return design


def _averaged(n: int, y: list[int]) -> list[int]:
    """A Farkas vector averaged over all permutations of the workers, as three integers."""
    if len(y) == 3:
        return y
    means = [Fraction(sum(part), len(part)) for part in (y[:1], y[1 : n + 1], y[n + 1 :])]
    whole = [int(mean * lcm(*(each.denominator for each in means))) for mean in means]
    return [entry // gcd(*whole) for entry in whole]
