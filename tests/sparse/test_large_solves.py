"""Whole solves: of small codes that are treated as large, and of a few that are."""

import dataclasses
import json
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from matrices import matrices
from oracle import INSTANCES, set_error, worst_error

import worstcase as wc
from worstcase.codes import gradient_code
from worstcase.solver import api
from worstcase.solver.reductions import large
from worstcase.solver.reductions.planner import restrict
from worstcase.solver.results.saving import json_parts
from worstcase.solver.sparse.engine import SparseEngine
from worstcase.solver.sparse.regular import GraphEngine
from worstcase.support.clock import Clock

pytestmark = pytest.mark.filterwarnings("ignore::worstcase.FragileAnswerWarning")


def starved_share(matrix, s):
    """The plain recipe, with ties going to the first piece."""
    held, spent = matrix != 0, 0
    while held.any() and spent + (cost := held.sum(1)[held.any(1)].min()) <= s:
        held[:, held[np.flatnonzero(held.sum(1) == cost)[0]].copy()] = False
        spent += cost
    return Fraction(int((~held.any(1)).sum()), len(held))


def assert_true_intervals(rows, results):
    for result in results:
        assert len(set(result.stragglers)) == result.s
        assert result.lower <= set_error(rows, result.stragglers)
        assert worst_error(rows, result.s) <= result.upper


@settings(max_examples=25)
@given(matrices(most_workers=6))
@pytest.mark.parametrize("without", [(), ("components", "closed_form")])
def test_small_codes_treated_as_large_get_true_intervals(monkeypatch, without, rows):
    monkeypatch.setattr(gradient_code, "MAX_WORKERS", 0)
    monkeypatch.setattr(large, "MAX_WORKERS", 0)
    assert_true_intervals(rows, wc.curve(rows, time_limit=0.02, without=without))


@settings(max_examples=25)
@given(matrices(most_workers=6))
def test_the_engine_settles_only_what_it_has_proved(monkeypatch, rows):
    code = wc.code(rows)
    engine = SparseEngine(code.columns, Clock())
    monkeypatch.setattr(engine._starving, "search", lambda best, *_: best)
    incumbents = [engine.first_incumbent(s, [], math.inf) for s in range(code.n)]
    for s, incumbent in enumerate(incumbents):
        for _ in range(2):
            incumbent, left, _ = engine.run(s, engine.roots(s), incumbent, 1e18)
        assert incumbent.error <= set_error(rows, incumbent.stragglers)
        assert worst_error(rows, s) <= (left[0].bound if left else incumbent.error)


@pytest.mark.parametrize(
    "source",
    [
        INSTANCES / "field" / "graph_300.mtx",
        "cyclic(150,4)",
        "cyclic(60,3)*frc(4,4,2,2)",  # merged columns, then components
        "bernoulli(150,90,0.03)",  # zero and parallel columns, and dependent survivors
    ],
)
def test_with_no_time_every_value_is_at_least_what_starving_gives(source):
    code = wc.code(source)
    matrix, results = code.to_numpy(), wc.curve(code, time_limit=0)
    for s in range(0, code.n, 23):
        assert results[s].lower >= starved_share(matrix, s)
        survivors = matrix[:, results[s].survivors]
        residual = survivors @ np.linalg.lstsq(survivors, np.ones(code.k))[0] - 1
        assert results[s].lower <= residual @ residual / code.k + 1e-9


def test_a_large_frc_is_exact():
    results = wc.curve("frc(10000,15000,3,2)", [0, 1, 777, 9999, 10000])
    assert [result.error for result in results] == [Fraction(result.s // 2, 5000) for result in results]
    assert results[777].stragglers == tuple(range(777))


def test_many_small_components_are_added_up_exactly():
    assert wc.solve("frc(300,300,1,1)*fano", 16).error == (2 + wc.solve("fano", 2).error) / 300


def test_the_lps_code_is_bounded_saved_and_loaded(tmp_path):
    code = wc.code("graph_code(lps(5,13))")
    results = wc.curve(code, [6, 655], at_most={6: (1 + Fraction(1, 2183)) / 2184, 655: "0.088"})
    assert results[6].error == (1 + Fraction(1, 2183)) / 2184
    assert Fraction(59, 1000) <= results[655].lower < results[655].upper <= Fraction(88, 1000)
    assert wc.evaluate(code, results[655].stragglers).error == results[655].lower
    results.save(tmp_path / "lps.csv")
    assert wc.load_curve(tmp_path / "lps.csv", code=code) == results
    with pytest.raises(wc.InputError, match="another code"):
        wc.load_curve(tmp_path / "lps.csv", code="bernoulli(6552,2184,0.001)")


def test_a_large_code_has_a_default_time_limit(monkeypatch):
    monkeypatch.setattr(large, "DEFAULT_SECONDS", 0.0)
    result = wc.solve("cyclic(2100,8)", 210)
    assert Fraction(203, 2100) <= result.lower < result.upper < 0.10001


@pytest.mark.parametrize(
    "flags",
    [
        ("--proof", "p"),
        ("--checkpoint", "c"),
        ("--scheduler", "local"),
        ("--method", "brute"),
        ("--method", "random"),
        ("--decoding", "one-step"),
        ("--decoder",),
    ],
)
def test_what_needs_a_search_is_refused(cli, flags, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    ran = cli("solve", "cyclic(2100,8)", "-s", 3, *flags)
    assert (ran.status, "2,000 workers" in ran.err, list(tmp_path.iterdir())) == (2, True, [])


def test_expansion_proves_a_graph_code_that_is_too_large_to_search():
    result = wc.solve(INSTANCES / "field" / "graph_300.mtx", 30, threads=1, gap="1/1000")
    assert result.error == Fraction(6, 100)


def test_the_ceiling_of_a_graph_code_holds_in_a_component():
    rows = wc.code("frc(2,2,1,1)*graph_code(complete(4))").rows()
    engine = GraphEngine(restrict(wc.code(rows).gram, range(6)), Clock())
    for s in range(6):
        assert engine.ceiling(s, 0.0) >= worst_error([row[:6] for row in rows], s)
    assert engine.ceiling(3, 0.0) == pytest.approx(5 / 8)


def test_long_sets_are_written_as_plain_json():
    document = dataclasses.replace(wc.curve("frc(4000,4000,2,2)", [0, 1, 2500]), name="[]").to_dict()
    assert "".join(json_parts(document)) == json.dumps(document) + "\n"


def test_a_glance_starves_pieces_too(monkeypatch):
    monkeypatch.setattr(api, "has_time_to_prepare", lambda *_: False)
    rows = [[1, 1, 0], [0, 0, 2], [1, 1, 1]]
    with pytest.warns(UserWarning, match="nothing was searched"):
        assert wc.solve(rows, 1, time_limit=0).lower == Fraction(1, 3)


def test_what_the_expansion_settles_is_not_searched():
    curve = wc.curve(INSTANCES / "field" / "graph_300.mtx", [18, 30])
    assert [(result.error * 100, result.nodes) for result in curve] == [(3, 0), (6, 0)]
