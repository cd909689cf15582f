"""The rules as `solve` and `curve` use them."""

import json
import os
import pickle
import signal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from matrices import KINDS, matrices
from oracle import INSTANCES, set_error, worst_error

import worstcase as wc
from worstcase import codes
from worstcase.errors import FragileAnswerWarning
from worstcase.solver.exact.values import straggler_error
from worstcase.solver.recovery import choice, sieve, span
from worstcase.solver.recovery.engine import RecoveryEngine

FIELD = INSTANCES / "field"
pytestmark = pytest.mark.filterwarnings("ignore::worstcase.errors.FragileAnswerWarning")


def disguised(code):
    """The same errors, with rows and columns shuffled and the columns scaled."""
    rng = np.random.default_rng(0)
    rows = np.array(codes.code(code).rows(), object)
    scales = [Fraction(int(rng.choice([-7, 1, 2, 10**9])), int(rng.integers(1, 9))) for _ in rows[0]]
    return (rows * scales)[rng.permutation(len(rows))][:, rng.permutation(len(scales))].tolist()


def in_doubles():
    return codes.transpose(codes.code(FIELD / "tandon_20_doubles_rows_are_workers.txt"))


@pytest.mark.parametrize(("name", "s"), [("cyclic_large.mtx", 7), ("tandon_30.txt", 5), ("graph_300.mtx", 5)])
def test_the_classical_codes_recover(name, s):
    result = wc.solve(FIELD / name, s)
    assert (result.status, result.error, result.method) == ("optimal", 0, "recovery")


@pytest.mark.parametrize(
    ("text", "limit", "next_error"),
    [
        ("cyclic(56,7)", 6, Fraction(1, 50)),
        ("graph_code(random_regular(31,6))", 5, Fraction(1, 31)),
        ("graph_code(random_regular(30,7))", 6, Fraction(1, 30)),
    ],
)
def test_a_disguised_code_is_solved_at_its_limit_and_just_past_it(text, limit, next_error):
    code = codes.code(disguised(text))
    results = wc.curve(code, [limit, limit + 1]).results
    assert [(result.error, result.method) for result in results] == [
        (0, "recovery"),
        (next_error, "recovery"),
    ]
    assert straggler_error(code.gram, results[1].stragglers) == next_error


@pytest.mark.parametrize(("text", "multiple"), [("cyclic(16,4)", 0), ("tandon(13,3)", 2)])
def test_nothing_more_is_lost_where_all_workers_leave_an_error(text, multiple):
    rows = disguised(text)
    rows.append([multiple * entry for entry in rows[0]])
    result, general = wc.solve(rows, 3), wc.solve(rows, 3, without="recovery")
    assert result.error == general.error == set_error(rows, ()) > 0
    assert (result.method, general.method) == ("recovery", "search")


def test_a_bipartite_graph_with_unequal_sides_keeps_its_floor():
    result = wc.solve("graph_code(complete_bipartite(6,9))", 5)
    assert (result.error, result.method) == (Fraction(3**2, 15**2), "recovery")


def test_the_code_in_doubles_is_explained():
    with pytest.warns(FragileAnswerWarning, match="1.1e-22 means that the code recovers the gradient up to"):
        result = wc.solve(in_doubles(), 4)
    assert result.method == "recovery"
    assert result.error == set_error(in_doubles().rows(), result.stragglers)
    assert float(result.error) == pytest.approx(1.0787336959e-22, rel=1e-10, abs=0)


@settings(max_examples=25)
@given(matrices(KINDS, most_workers=6))
def test_recovery_agrees_with_brute_force_among_the_other_shortcuts(rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choice, "FEWEST_WORKERS", 0)
        patch.setattr(choice, "FEW_SETS", 0)
        results = wc.curve(rows, threads=1).results
    for result in results:
        assert result.error == set_error(rows, result.stragglers) == worst_error(rows, result.s)


def test_copies_and_components_are_reduced_first():
    result = wc.solve("cyclic(15,3)*frc(4,2,1,2)", 5)
    assert (result.error, result.method) == (0, "parallel+components+recovery")


@pytest.mark.parametrize(("name", "s"), [("expander_100_5.mtx", 3), ("graph_300.mtx", 30)])
def test_no_exact_work_is_spent_where_no_rule_can_apply(name, s, monkeypatch):
    monkeypatch.setattr(choice, "Span", None)
    general = object()
    assert choice.Recovery(codes.code(FIELD / name).gram, lambda: general, span.Clock()).engine(s) is general


def test_ctrl_c_during_the_preparation_gives_an_interval(monkeypatch):
    reduce = span.first_tableau
    monkeypatch.setattr(
        span, "first_tableau", lambda gram: os.kill(os.getpid(), signal.SIGINT) or reduce(gram)
    )
    result = wc.solve("graph_code(complete(9))", 7)
    assert (result.status, result.lower, result.interrupted) == ("limit", 0, True)


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    code, path, run = in_doubles(), tmp_path / "run.json", RecoveryEngine.run
    expected, slices = wc.solve(code, 4).error, []

    def two_steps_and_stop(self, s, stack, incumbent, deadline, *threshold):
        outcome = run(self, s, stack, incumbent, 0.0, *threshold)
        slices.append(outcome)
        if len(slices) % 2 == 0:
            self._clock.interrupt()
        return outcome

    monkeypatch.setattr(sieve, "SETS_PER_STEP", 1500)
    monkeypatch.setattr(RecoveryEngine, "run", two_steps_and_stop)
    results = [wc.solve(code, 4, checkpoint=path, threads=1)]
    assert json.loads(path.read_text())["searches"][0]["method"] == "recovery"
    while results[-1].status != "optimal" and len(results) < 30:
        results.append(wc.solve(code, 4, checkpoint=path, threads=1))
    assert all(result.lower <= expected <= result.upper for result in results)
    assert len(results) > 2
    assert results[-1].error == expected


def test_an_engine_can_be_sent_to_a_cluster():
    engine = choice.Recovery(in_doubles().gram, None, span.Clock()).engine(4)
    copy = pickle.loads(pickle.dumps(engine))
    outcome = copy.run(4, copy.roots(4), copy.first_incumbent(4, [], np.inf), np.inf)
    assert outcome.incumbent.error == wc.solve(in_doubles(), 4).error
