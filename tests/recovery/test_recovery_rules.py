"""Each rule alone against rational brute force, at every s, whether or not it would be chosen there."""

import math
from fractions import Fraction
from itertools import chain, combinations

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st
from matrices import DELICATE, KINDS, matrices
from oracle import orthogonal_basis, set_error

from worstcase import codes
from worstcase.solver.engine import Incumbent, Subproblem
from worstcase.solver.recovery import bases, forms, sieve, teams
from worstcase.solver.recovery.engine import RecoveryEngine
from worstcase.solver.recovery.span import Span
from worstcase.solver.search.scaled import scale
from worstcase.support.clock import Clock


def span_of(rows):
    return Span(codes.code(rows).gram, Clock(), Clock())


def all_errors(rows):
    n = len(rows[0])
    return {lost: set_error(rows, lost) for s in range(n) for lost in combinations(range(n), s)}


def make_sieve(span, s):
    regular = len(span.tableau) == span.gram.n
    return sieve.Sieve(forms.inverse_form(span) if regular else forms.kernel_form(span, Clock()), s)


def make_bases(span, s):
    return bases.Bases(bases.spread_bases(span.tableau, span.gram.n, s + 1, Clock()), s)


def make_teams(span, s):
    found = teams.disjoint_tableaus(span.tableau, s + 1, Clock())
    return teams.Teams(scale(span.gram), found, s) if len(found) >= s else None


def search(rule, span, s, start=Fraction(0), threshold=Fraction(0)):
    """Run to the end, one step to a slice."""
    engine = RecoveryEngine(rule, span, [], None, Clock())
    incumbent, stack = Incumbent(start, tuple(range(s))), engine.roots(s)
    while stack:
        assert all(engine.accepts(s, path) for path, _ in stack)
        incumbent, stack, _ = engine.run(s, stack, incumbent, -math.inf, threshold)
    return incumbent


def assert_rules_are_exact(rows, makers=(make_sieve, make_bases, make_teams)):
    span, errors = span_of(rows), all_errors(rows)
    assert all(span.error(lost) == error for lost, error in errors.items())
    for s in range(span.gram.n):
        values = sorted({error for lost, error in errors.items() if len(lost) == s})
        for rule in filter(None, (make(span, s) for make in makers)):
            found = search(rule, span, s)
            assert found.error == errors[found.stragglers] == values[-1]
            # The tightest bar that must still let the worst set through.
            just_below = values[-1] - (values[-1] - span.floor) / 10**30
            assert search(rule, span, s, threshold=just_below).error == values[-1]


@pytest.mark.parametrize("kinds", [KINDS, DELICATE])
@pytest.mark.parametrize("workers", [5, pytest.param(8, marks=pytest.mark.slow)])
@settings(max_examples=30)
@given(data=st.data())
def test_every_rule_is_exact_on_any_matrix(kinds, workers, data):
    rows = data.draw(matrices(kinds, workers))
    assume(any(map(sum, zip(*rows, strict=True))))
    assert_rules_are_exact(rows)


@pytest.mark.parametrize("text", ["cyclic(8,4)", "tandon(7,2)", "graph_code(complete_bipartite(2,3))"])
def test_every_rule_is_exact_on_codes_that_recover(text, monkeypatch):
    monkeypatch.setattr(sieve, "SETS_PER_STEP", 4)
    assert_rules_are_exact(codes.code(text).rows())


@pytest.mark.parametrize("seed", range(2))
def test_the_sieve_is_exact_on_a_code_saved_in_doubles(seed):
    assert_rules_are_exact(codes.code(codes.tandon(7, 3, seed).to_numpy()).rows(), [make_sieve])


@pytest.mark.parametrize("s", [1, 2, 3, 4])
def test_the_sieve_estimates_every_set_once_and_never_too_low(s):
    span = span_of(codes.tandon(9, 3).to_numpy())
    form = forms.inverse_form(span)
    with np.errstate(all="ignore"):
        batches = list(sieve.Sieve(form, s)._batches([], 9))
    estimates = [
        (tuple(sorted([worker, *members[:, at].tolist()])), rise)
        for rises, members in batches
        for (worker, at), rise in np.ndenumerate(rises)
    ]
    assert sorted(lost for lost, _ in estimates) == list(combinations(range(9), s))
    assert all(span.error(lost) / form.unit <= rise for lost, rise in estimates)
    assert all(math.isinf(rise) == (s > 3) for _, rise in estimates)  # past the limit doubles cannot tell


@pytest.mark.parametrize(("places", "slack"), [(forms.PLACES, Fraction(1, 10**9)), (60, 1)])
def test_fixed_point_never_passes_a_set_that_reaches_the_allowance(places, slack, monkeypatch):
    monkeypatch.setattr(forms, "PLACES", places)
    span = span_of(codes.tandon(8, 3).to_numpy())
    form = forms.inverse_form(span)
    for lost in map(list, chain(combinations(range(8), 3), combinations(range(8), 4))):
        rise = span.error(lost) / form.unit
        assert not form.stays_below(lost, rise)
        assert len(lost) > 3 or form.stays_below(lost, rise * (1 + slack))


def test_the_bounds_of_teams_are_never_too_low():
    span = span_of(codes.cyclic(20, 4).rows())
    rule = make_teams(span, 4)
    first, second, *_ = rule.signature
    for worker, bound in zip(second, rule._residuals(first[1:], second), strict=True):
        error = span.error(set(range(20)).difference(first[1:], second) | {worker})
        assert error < bound < error + 1e-9


@settings(max_examples=25)
@given(matrices(KINDS, most_workers=6))
def test_the_bases_cover_as_many_workers_as_any_do(rows):
    span, n = span_of(rows), len(rows[0])
    assume(rank := len(span.tableau))
    found = bases.spread_bases(span.tableau, n, n // rank, Clock())
    assert all(len(orthogonal_basis(rows, basis)) == len(basis) == rank for basis in found)
    subsets = chain.from_iterable(combinations(range(n), size) for size in range(n + 1))
    most = min(n - len(part) + len(found) * len(orthogonal_basis(rows, part)) for part in subsets)
    assert len(set(chain(*found))) == most  # the matroid union theorem


def test_exchanges_find_three_disjoint_bases_that_a_greedy_choice_misses():
    span = Span(codes.code("graph_code(complete(7))").gram, Clock(), Clock())
    assert sorted(chain(*bases.spread_bases(span.tableau, 21, 3, Clock()))) == list(range(21))


def test_some_basis_is_within_its_quota():
    family = [dict.fromkeys(members) for members in ([0, 1, 2, 3], [3, 4, 5, 6], [1, 4, 7, 8])]
    for s in range(9):
        limits = bases.quotas_of(family, s)
        for lost in combinations(range(9), s):
            assert any(len(basis.keys() & lost) <= most for basis, most in zip(family, limits, strict=True))


def test_a_path_of_another_rule_stands_for_the_whole_search():
    rows = codes.tandon(6, 1).rows()
    span = span_of(rows)
    engine = RecoveryEngine(make_sieve(span, 2), span, [], None, Clock())
    outcome = engine.run(2, [Subproblem((12345, 2), 1.0)], Incumbent(Fraction(0), (0, 1)), np.inf)
    assert outcome.incumbent.error == max(set_error(rows, lost) for lost in combinations(range(6), 2))


@pytest.mark.parametrize(
    ("make", "paths"),
    [
        (make_sieve, [(), (13,), (2,), (3, 5, 2), (5, 5, 2), (12, 4), (5, 7), (9, 8, 7, 6)]),
        (make_bases, [(), (9,), (-1,), (0, 99), (0, 2, 1), (0, -1), (0, 0, 1, 2)]),
        (make_teams, [(99,), (0, 0), (0, 3), (0, 1, 2, 3)]),
    ],
)
def test_a_malformed_path_is_refused(make, paths):
    rule = make(span_of(codes.cyclic(12, 3).rows()), 3)
    assert not any(map(rule.accepts, paths))
