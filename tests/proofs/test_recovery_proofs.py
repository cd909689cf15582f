"""The certificates of exact recovery. test_mutations.py has their samples and their false certificates."""

from fractions import Fraction
from itertools import combinations
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st
from oracle import INSTANCES, orthogonal_basis

import worstcase as wc
from worstcase.proofs import Refused, check, recovery
from worstcase.solver.certify.plan import Plan
from worstcase.solver.certify.recovery import recovery_lemma
from worstcase.support.clock import Clock

HERE = Path(__file__).parent


def lemma(text, budget, goal=None, clock=None):
    code = wc.code(text)
    (subject,) = Plan(code).subjects.values()
    return recovery_lemma(subject, budget, Fraction(goal or code.k), clock or Clock())


@pytest.mark.parametrize(
    ("code", "s", "rule", "error"),
    [
        (INSTANCES / "field" / "cyclic_large.mtx", 7, "teams", 0),
        (INSTANCES / "field" / "graph_300.mtx", 5, "bases", 0),
        pytest.param(INSTANCES / "field" / "tandon_30.txt", 5, "bases", 0, marks=pytest.mark.slow),
        ("tandon(17,4)", 4, "bases", 0),
        ("graph_code(complete_bipartite(5,7))", 4, "bases", Fraction(1, 36)),
        ("cyclic(40,4)*frc(2,1,1,2)", 7, "teams", 0),
    ],
)
def test_recovery_is_certified(code, s, rule, error, proof):
    assert wc.solve(code, s, proof=proof).error == error
    report = check(proof)
    assert [(claim.lower, claim.upper) for claim in report.claims] == [(error, error)]
    assert rule in report.rules


@pytest.mark.parametrize(
    ("text", "limit"), [("cyclic(12,4)", 3), ("graph_code(complete(5))", 3), ("tandon(8,2)", 2)]
)
def test_the_writer_does_not_trust_its_goal(text, limit):
    assert lemma(text, limit)
    assert lemma(text, limit + 1) is None
    assert lemma(text, limit, goal=99) is None
    assert lemma(text, limit, clock=Clock(0)) is None


@pytest.mark.parametrize(
    ("name", "premise"),
    [
        ("teams_share_a_column", "share a column"),
        ("bases_beyond_repair", "cannot repair"),
        ("bases_relation_not_zero", "does not add up"),
        ("bases_relation_without_its_spare", "leaves out"),
        ("bases_column_repeated", None),
    ],
)
def test_only_one_premise_refuses_a_false_certificate(name, premise, monkeypatch):
    require = recovery.require
    if premise:
        monkeypatch.setattr(recovery, "require", lambda holds, why: require(holds or premise in why, why))
    else:
        monkeypatch.setattr(recovery, "require_workers", lambda *_: None)
    assert check(HERE / "flawed" / f"{name}.proof").claims[0].upper == 0


def test_a_check_that_would_not_end_is_refused(monkeypatch):
    monkeypatch.setattr(recovery, "MAX_MINORS", 9)
    with pytest.raises(Refused, match="too long a check"):
        check(HERE / "version2" / "bases.proof")


@settings(max_examples=100)
@given(
    st.lists(st.lists(st.integers(-2, 2), min_size=3, max_size=3), max_size=6), st.integers(1, 3), st.data()
)
def test_the_test_of_repairs_is_that_of_every_minor(relations, t, data):
    quota = data.draw(st.integers(1, t))
    expected = all(
        len(orthogonal_basis([row for at, row in enumerate(relations) if at not in gone], part)) == size
        for size in range(1, quota + 1)
        for part in combinations(range(3), size)
        for gone in combinations(range(len(relations)), min(t - size, len(relations)))
    )
    assert all(recovery.repairs(relations, 3, quota, t)) == expected
