"""For each safeguard of a design answer, a fault that it alone keeps from the user."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from worstcase.design import realize, soft_design
from worstcase.design.existence import decide, entropy, full_system, lp, pricing
from worstcase.design.existence.answer import Answer
from worstcase.design.existence.simplex import ExactSimplex
from worstcase.design.existence.weight_classes import WeightColumns
from worstcase.design.milp import Ending, Milp
from worstcase.design.problem import design_problem
from worstcase.design.realizing import row_milp
from worstcase.proofs import design as checker
from worstcase.proofs.document import Refused
from worstcase.support.clock import Clock, OutOfTime


def out_of_time(*_):
    raise OutOfTime


@pytest.mark.parametrize("answer", [Answer(weights={2: Fraction(1)}), Answer(farkas=[-1, 0, 0])])
def test_a_wrong_answer_of_any_method_is_stopped_by_the_checker(answer, monkeypatch):
    monkeypatch.setitem(decide._METHODS, "closed_form", (lambda *_: answer, True, None))
    with pytest.raises(Refused):
        soft_design(7, 7, 3, 1)


@pytest.mark.parametrize("method", ["weight_lp", "full_lp"])
@pytest.mark.parametrize("shortfall", [0.0, 1.0])
def test_a_lying_lp_changes_no_answer(method, shortfall, monkeypatch):
    random = np.random.default_rng(0)

    def lie(matrix, *_):
        return lp.Proposal(
            random.random(matrix.shape[1]), random.normal(size=matrix.shape[0]), shortfall, 0.0
        )

    monkeypatch.setattr(lp, "propose", lie)
    for lam in ("0.4", "2/3", 1, "1.9", 2):
        found, truth = soft_design(4, 4, 2, lam, method=method), soft_design(4, 4, 2, lam)
        assert found.status == truth.status
        assert not truth.feasible or found.empty_row_chance == truth.empty_row_chance


def test_a_rounded_farkas_vector_is_tested_on_every_row_not_only_on_those_met():
    problem = design_problem(3, 2, 1, "1/2")
    pool = full_system.PatternPool(problem, Clock())
    pool.add(np.array([0b111]))
    assert full_system._rounded_farkas(pool, problem.rhs, np.array([0.0, 1, 1, 1, 0, 0, 0])) is None


def test_rounding_never_passes_for_a_negative_value():
    pool = full_system.PatternPool(design_problem(2, 2, 1, 1, [2]), Clock())
    pool.add(np.array([0b11]))
    for a, b in combinations(range(1, 12), 2):  # each quadratic is exactly 0 on the one row
        assert pool.violator([-a, -b, -13, a + b + 13]) is pool.violator([a + b + 13, -a, -b, -13]) is None


def test_the_enumeration_is_exact_past_64_bits():
    def negatives(y):
        return pricing.Enumeration(2, y, [2], Clock()).negatives(10)

    assert negatives([2**90 + 2, -(2**89) - 1, -(2**89) - 1, 0]) == []
    assert negatives([2**90 + 1, -(2**89) - 1, -(2**89) - 1, 0]) == [0b11]


def test_the_simplex_stays_feasible_from_any_start():
    for moments in ((2, 1), (2, 3), (1, 1), (2, 2), (1, Fraction(3, 2))):
        rhs = [Fraction(each) for each in (1, *moments)]
        for start in (start for size in (1, 2, 3) for start in combinations(range(5), size)):
            simplex = ExactSimplex(WeightColumns(range(5)), rhs, start)
            assert simplex.find_feasible(Clock()) is None
            simplex.minimise_empty_rows(Clock())
            masses = simplex.masses()
            assert min(masses.values()) > 0
            assert (
                sum(np.array(WeightColumns(()).column(w), object) * m for w, m in masses.items()).tolist()
                == rhs
            )


def test_a_distribution_is_not_called_best_when_the_proof_of_that_was_stopped(monkeypatch):
    assert soft_design(3, 8, 4, 2, method="paper").optimal is False
    assert soft_design(7, 7, 3, 2, objective="entropy").optimal is None
    monkeypatch.setattr(ExactSimplex, "minimise_empty_rows", out_of_time)
    assert soft_design(4, 4, 2, 1, method="full_lp").optimal is False
    monkeypatch.setattr(entropy, "greatest_entropy", lambda *_: None)
    assert soft_design(7, 7, 3, 2, objective="entropy").optimal is False
    heavy = Answer(weights={0: Fraction(1, 2), 7: Fraction(1, 2)})
    assert decide._lightest(design_problem(7, 7, 3, 1), out_of_time, heavy, Clock()).optimal is False


def test_the_papers_solution_is_not_offered_with_a_negative_mass():
    assert soft_design(7, 7, 3, 1, method="paper").status == "undecided"


def test_a_bad_fit_of_the_entropy_is_not_made_into_a_distribution(monkeypatch):
    monkeypatch.setattr(
        entropy, "_fit_weights", lambda n, weights, *_: np.full(len(weights), 1 / len(weights))
    )
    monkeypatch.setattr(entropy, "_fit_patterns", lambda rows, _: np.full(len(rows), 1 / len(rows)))
    for loads in (3, [3, 3, 2, 2]):
        design = soft_design(4, 20, loads, 1, objective="entropy")
        assert design.feasible and design.optimal is False


def test_a_milp_that_claims_too_much_is_not_believed(monkeypatch):
    problem, rows = design_problem(3, 3, 2, 1), np.eye(3, dtype=np.int8)
    monkeypatch.setattr(Milp, "minimise", lambda *_, **__: Ending(True, True))
    assert row_milp.choose_rows(problem, rows, Fraction(0), Clock())[0] is None
    assert pricing.milp_pattern(3, np.ones(7), [2], 0.0, Clock()) is None
    monkeypatch.setattr(row_milp, "choose_rows", lambda *_, **__: (np.zeros((7, 5), np.int8), True))
    found = realize(5, 7, 3, 2, time_limit=None)
    assert found.code.nonzeros and found.deviation > found.lower_bound and found.status == "converged"


def test_a_bibd_is_not_used_if_its_row_weight_is_not_allowed():
    found = realize(7, 7, 3, 1, allowed_weights=[2, 4], time_limit=0)
    assert set(found.code.redundancy) <= {2, 4} and found.status == "limit"


def certificate(claim, proof, **problem):
    problem = {"n": 2, "k": 2, "l": 1, "lam": 0} | problem
    return {"format": "worstcase-design", "version": 1, "problem": problem, "claim": claim, "proof": proof}


def patterns(*entries):
    return {"patterns": [{"workers": workers, "mass": mass} for workers, mass in entries]}


HALVES = patterns(([0], "1/2"), ([1], "1/2"))
FALSE = {
    "the format is not": certificate("feasible", HALVES) | {"format": "other"},
    "a mass is negative": certificate("feasible", patterns(([], -1), ([0], 1), ([1], 1)), l=2),
    "1 is not an allowed weight": certificate("feasible", HALVES, allowed_weights=[0, 2]),
    "the total mass": certificate("feasible", patterns(([0], 1), ([1], 1)), l=2),
    "weights must be an object": certificate("feasible", {"weights": ["1"]}),
    "equal targets": certificate("feasible", {"weights": {"1": 1}}, n=3, k=3, lam=[0, 0, 0], l=[3, 0, 0]),
    "masses by weight need": certificate("feasible", {"weights": {"2": 1}}, n=3, k=3, l=2, lam=[3, 0, 0]),
    "is not negative": certificate("infeasible", {"full_farkas": [1, 0, 0, 0]}),
    "negative at weight 0": certificate("infeasible", {"full_farkas": [-1, 0, 0, 0]}),
    "negative on an allowed row": certificate("infeasible", {"full_farkas": [0, 0, -1, 0]}),
    "quadratic is negative on": certificate(
        "infeasible", {"full_farkas": [0, 0, 0, 0, 0, 0, -1]}, n=3, lam=1
    ),
    "lam is negative": certificate("infeasible", {"farkas": [0, 0, 1]}, lam=-1),
    "past the limit of n": certificate("feasible", HALVES, n=1001),
    "more than 24 workers": certificate(
        "infeasible", {"full_farkas": [-999, *range(1, 26), *[0] * 300]}, n=25
    ),
    "too many pairs": certificate("feasible", patterns(*[(list(range(200)), 0)] * 1006), n=200),
    "a Farkas entry needs more": certificate("infeasible", {"farkas": ["9" * 4001, 0, 0]}),
    "a mass needs more": certificate("feasible", {"weights": {"1": "1/" + "9" * 4001}}),
}


@pytest.mark.parametrize("reason", FALSE)
def test_each_premise_of_the_checker_refuses_a_certificate_of_its_own(reason):
    with pytest.raises(Refused, match=reason):
        checker.check_design(FALSE[reason])


def test_numbers_that_would_fill_the_memory_are_refused():
    with pytest.raises(Refused, match="too much memory"):
        checker._integers(["1/" + "9" * 3999, *[0] * 170_000], "a mass")
