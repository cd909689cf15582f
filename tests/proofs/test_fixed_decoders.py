"""Proofs about fixed decoders: true ones pass, and each premise refuses a false one."""

import contextlib
import dataclasses
import hashlib
import json
import random
from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from fixed_oracle import draw_fixed, error_of, worst_of
from hypothesis import given, settings, strategies as st
from matrices import matrices
from oracle import INSTANCES

import worstcase as wc
from worstcase.proofs.subsets import GRID, Choice, Subsets, is_semidefinite
from worstcase.solver.asking.decoding import read_decoding
from worstcase.solver.fixed import tables
from worstcase.solver.fixed.leaves import Tree
from worstcase.solver.fixed.objective import Objective
from worstcase.solver.fixed.proof import write_fixed_proof
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import Clock

SAMPLE = Path(__file__).parent / "version2" / "one_step.proof"


def ends(results):
    return [(result.s, result.lower, result.upper) for result in results]


@settings(max_examples=15)
@given(matrices(most_workers=10), st.booleans(), st.data())
def test_every_curve_is_certified(proof, rows, coarse, data):
    decoding = draw_fixed(data, rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "MOST_SORTED", 3 * len(rows[0]) ** 2 if coarse else tables.MOST_SORTED)
        curve = wc.curve(rows, decoding=decoding, proof=proof, threads=1)
    report = wc.check(proof, processes=1)
    assert (ends(report.claims), report.decoding) == (ends(curve), curve.decoding)
    assert all(result.status == "optimal" for result in curve)


@pytest.mark.slow
@settings(max_examples=300)
@given(matrices(most_workers=22), st.data())
def test_the_checker_confirms_larger_searches(proof, rows, data):
    s = data.draw(st.integers(len(rows[0]) // 4, 3 * len(rows[0]) // 4))
    result = wc.solve(rows, s, decoding=draw_fixed(data, rows), proof=proof, threads=1, time_limit=20)
    assert ends(wc.check(proof, processes=1).claims) == ends([result])


@pytest.mark.parametrize(
    ("code", "s", "rules"),
    [
        ("frc(60,60,3,3)", 31, ("cliques",)),
        (INSTANCES / "expander_30.txt", 12, ("order", "halves", "sphere")),
    ],
)
def test_the_rules_that_serve(code, s, rules, proof):
    result, report = wc.solve(code, s, decoding="one-step", proof=proof), wc.check(proof, processes=1)
    assert (report.claims[0].upper, report.rules) == (result.error, rules)


@pytest.mark.parametrize("late", [0, 10])
def test_a_stopped_proof_certifies_what_it_returns(late, proof):
    code, clock = wc.code(INSTANCES / "soft_50.txt"), Clock(0)
    clock.deadline -= late
    found = wc.solve(code, 20, decoding="one-step", time_limit=0)
    hopeful = dataclasses.replace(found, upper=found.lower, status="optimal") if late else found
    (interval,) = write_fixed_proof(code, read_decoding("one-step", code), [hopeful], proof, clock)
    report = wc.check(proof, processes=1)
    assert ends(report.claims) == [(20, *interval)] and ("signs" in report.rules) == bool(late)


@settings(max_examples=12)
@given(matrices(most_workers=7), st.data())
def test_a_single_leaf_is_accepted_at_the_bound_that_its_writer_expects(proof, rows, data):
    code, s = wc.code(rows), data.draw(st.integers(0, len(rows[0])))
    decoder = read_decoding(draw_fixed(data, rows), code)
    upper, _ = Tree(Objective(code.gram, decoder), s).root_sphere(Clock())
    found = dataclasses.replace(wc.solve(code, s, decoding=decoder, threads=1), upper=upper, status="limit")
    (interval,) = write_fixed_proof(code, decoder, [found], proof, Clock())
    assert ends(wc.check(proof, processes=1).claims) == [(s, *interval)] and interval[1] <= upper


def test_the_semidefinite_bound_is_certified_without_a_tree():
    code = wc.code(INSTANCES / "soft_50.txt")
    objective = Objective(code.gram, read_decoding("one-step", code))
    with one_blas_thread():
        *_, (bound, _) = objective.semidefinite_bounds(30)
        assert Tree(objective, 30).root_sphere(Clock())[0] < 1.002 * bound < objective.error_by_eigenvalue(30)


@given(st.integers(0, 2**32))
def test_a_leaf_bounds_every_choice_whatever_it_is_given(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 7))
    half, own, size = (
        np.triu(rng.integers(-3, 4, (n, n)), 1),
        rng.integers(-3, 4, n),
        int(rng.integers(1, n + 1)),
    )
    pairs, unit = half + half.T, int(rng.integers(1, 4))
    most = max(
        own[[*chosen]].sum() + half[np.ix_(chosen, chosen)].sum() for chosen in combinations(range(n), size)
    )
    gains = (unit * own + 1).tolist()
    node = Subsets(Choice(5, gains, (unit * pairs).tolist(), size, 1, 1), size, 5, gains)
    centre = [int(GRID * z) for z in rng.uniform(-0.2, 1.2, n - 1)]
    curvatures = [GRID * (top + rng.integers(-3, 4, count)) for top in range(-8, 30, 2) for count in (1, n)]
    for keyword, words in [("halves", []), *(("sphere", [*tops, *centre]) for tops in curvatures)]:
        with contextlib.suppress(wc.Refused):
            assert -node.leaf(keyword, list(map(str, words)))[0] >= 5 + size + unit * most


def test_only_a_semidefinite_matrix_passes():
    for a, b, c in product(range(-2, 3), repeat=3):
        matrix = [[2, a, b], [a, 2, c], [b, c, 2]]
        least = np.linalg.eigvalsh(matrix)[0]
        assert is_semidefinite(matrix) == (least > 0) or abs(least) < 1e-9
    assert not is_semidefinite([[10**40, 10**40 + 1], [10**40 + 1, 10**40]])


def certificate(rows, *lines, decoding="one-step"):
    header = {"format": "worstcase-optimality", "version": 2, "n": len(rows[0]), "k": len(rows)}
    header |= {"denominator": "1", "largest": "9", "decoding": decoding}
    return [
        json.dumps(header),
        *(" ".join(["row", *(f"{j}:{a}" for j, a in enumerate(row) if a)]) for row in rows),
        *lines,
    ]


def claim(rows, *stragglers, decoding="one-step"):
    """That this set is the worst, which it is not."""
    error = error_of(rows, stragglers, decoding)
    assert error < worst_of(rows, len(stragglers), decoding)
    return f"claim {len(stragglers)} {error} {error}", " ".join(["stragglers", *map(str, stragglers)])


def named(*numbers):
    return "weights:" + hashlib.sha256(" ".join(map(hex, numbers)).encode()).hexdigest()[:16]


TWINS = [[1, 1, 0, 0], [0, 0, 1, 1]]
SQUARE = [
    [1, 0, 1, 0],
    [1, 0, 0, 1],
    [0, 1, 1, 0],
    [0, 1, 0, 1],
]  # pairs within {0, 1} and {2, 3} share least
SIGNED = [[1, 0], [0, -1], [1, 1], [1, -1]]  # equal lengths and unequal sums
FALSE = {
    "bounds the error by": certificate(TWINS, *claim(TWINS, 0, 2), "order 1 0 1 2 3", "halves"),
    "each worker once": certificate(TWINS, *claim(TWINS, 0, 2), "order 1 0 0 0 0", "halves"),
    "length of a run": certificate(TWINS, *claim(TWINS, 0, 2), "order -1 0 1 2 3", "halves"),
    "curvature is too small": certificate(
        TWINS, *claim(TWINS, 0, 2), "order 1 0 1 2 3", f"sphere {-(GRID**2)} 0 0 0"
    ),
    "branch is missing": certificate(
        TWINS, *claim(TWINS, 0, 2), "order 1 0 2 1 3", "branch", "branch", "halves"
    ),
    "no worker is left": certificate(TWINS, *claim(TWINS, 0, 2), "order 1 0 2 1 3", *["branch"] * 3),
    "needs workers": certificate(
        TWINS, *claim(TWINS, 0, 2), "order 1 0 2 1 3", "branch", "branch", "sphere 0 0"
    ),
    "have error": certificate(TWINS, "claim 2 2 2", "stragglers 0 1", "order 1 0 1 2 3", "halves"),
    "must increase": certificate(TWINS, "claim 2 1/4 9", "stragglers 0 0", "signs"),
    "does not fit the cliques": certificate(TWINS, "cliques 1 0 1 2 3", *claim(TWINS, 0, 2)),
    "count for more": certificate(SQUARE, "cliques 2 0 1 2 3", *claim(SQUARE, 0, 1)),
    "equal sums": certificate(SIGNED, "cliques 1 0 1", *claim(SIGNED, 1)),
    "that the header names": certificate(
        TWINS, "weights 1 0 0 0 0", "claim 0 1 1", "stragglers", "signs", decoding=named(2, 1, 1, 1, 1)
    ),
    "must be positive": certificate(TWINS, "weights 0 1 1 1 1", decoding=named(0, 1, 1, 1, 1)),
    "sum to zero": certificate([[1, -1]], "claim 0 1 1", "stragglers", "signs"),
    "is unknown": certificate(TWINS, "claim 0 0 0", "stragglers", "signs", decoding="two-step"),
    "expected a claim": certificate(TWINS),
}


@pytest.mark.parametrize("reason", FALSE)
def test_each_premise_refuses_its_false_certificate(reason, check_resealed):
    with pytest.raises(wc.Refused, match=reason):
        check_resealed(FALSE[reason])


def test_whatever_survives_a_mutation_is_true(check_resealed):
    report, lines = wc.check(SAMPLE), SAMPLE.read_text().splitlines()[:-1]
    assert report.rules == ("order", "halves", "sphere")
    rows, rng = wc.code("cyclic(11,3)").to_numpy().astype(int).tolist(), random.Random(0)
    truth = cache(lambda s: worst_of(rows, s, "one-step"))
    assert ends(report.claims) == [(s, truth(s), truth(s)) for s in (0, 4, 5, 7, 11)]
    for _ in range(150):
        changed, at = list(lines), rng.randrange(1 + len(rows), len(lines))
        words = changed[at].split()
        words[rng.randrange(len(words))] = rng.choice(
            ["0", "-1", "3", "1/9", "", "halves", "branch", "9" * 30]
        )
        changed[at : at + rng.choice([1, 1, 1, 3])] = [" ".join(words)]
        with contextlib.suppress(wc.Refused):
            for each in check_resealed(changed, processes=1).claims:
                assert each.lower <= truth(each.s) <= each.upper
