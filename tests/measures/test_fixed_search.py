"""The worst case of a fixed decoder, against plain enumeration in rationals."""

import json
import math
import pickle
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from fixed_oracle import REFERENCE, draw_fixed, error_of, worst_of
from hypothesis import given, settings, strategies as st
from matrices import matrices
from oracle import INSTANCES

import worstcase as wc
from worstcase.solver.asking.decoding import read_decoding
from worstcase.solver.engine import Incumbent
from worstcase.solver.fixed import engine as engine_module, tables
from worstcase.solver.fixed.engine import FixedEngine
from worstcase.solver.fixed.objective import Objective

NOTHING = Incumbent(Fraction(0), ())


def engine_for(code, decoding="one-step"):
    code = wc.code(code)
    return FixedEngine(Objective(code.gram, read_decoding(decoding, code)))


@settings(max_examples=15)
@given(matrices(most_workers=6), st.sampled_from(["auto", "auto", "brute"]), st.data())
def test_a_whole_curve(rows, method, data):
    decoding = draw_fixed(data, rows)
    for result in wc.curve(rows, decoding=decoding, method=method, threads=1):
        assert (
            result.error == worst_of(rows, result.s, decoding) == error_of(rows, result.stragglers, decoding)
        )
        assert result.error == error_of(rows, (), result.decoder)


@settings(max_examples=30)
@given(matrices(most_workers=11), st.booleans(), st.data())
def test_the_bounds_keep_a_set_that_is_barely_worse(rows, coarse, data):
    """No heuristic helps, and the threshold is the second largest error."""
    decoding, n = draw_fixed(data, rows), len(rows[0])
    s = data.draw(st.sampled_from([(n + 1) // 2 % n, n // 2, n // 3]))
    objective = engine_for(rows, decoding)._objective
    *lesser, worst = sorted({objective.error(lost) for lost in combinations(range(n), s)})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "MOST_SORTED", 3 * n * n if coarse else tables.MOST_SORTED)
        engine = FixedEngine(objective)
        outcome = engine.run(s, engine.roots(s), NOTHING, math.inf, max(lesser, default=Fraction(0)))
    assert not outcome.open and (outcome.incumbent.error == worst or s == 0)
    assert worst <= min(
        engine.ceiling(s, math.inf), engine.largest_error(s), objective.error_by_eigenvalue(s)
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_sphere_needs_its_margin_where_it_is_tight(seed):
    """Halves of a shuffled FRC are eigenvectors, so the bound meets the worst case but for rounding."""
    matrix = wc.code("frc(16,16,4,4)").to_numpy()[:, np.random.default_rng(seed).permutation(16)]
    matrix = np.vstack([matrix, np.eye(16)])
    engine, truth = engine_for(matrix), wc.solve(matrix, 8, decoding="one-step").error
    assert (
        engine.run(8, engine.roots(8), NOTHING, math.inf, truth - Fraction(1, 10**30)).incumbent.error
        == truth
    )


@given(st.integers(0, 2**32))
@settings(max_examples=10)
def test_values_too_long_for_doubles_are_rounded_up(seed):
    rng = np.random.default_rng(seed)
    objective = engine_for(rng.random((4, 5)))._objective
    programme = objective.programme(s := int(rng.integers(1, 5)))
    for chosen in map(list, combinations(range(5), programme.size)):
        total = programme.own[chosen].sum() + programme.pairs[np.ix_(chosen, chosen)].sum() / 2
        error = objective.error(programme.other_side(chosen))
        assert not programme.exact and error <= programme.error(total) <= error + 9 * programme.unit, s


def test_the_eigenvalue_bound_needs_its_margin_where_it_is_tight():
    objective = engine_for("pg(3)")._objective
    assert all(0 <= objective.error_by_eigenvalue(s) - objective.error(range(s)) < 1e-6 for s in range(13))


def test_the_semidefinite_bound_improves_on_one_eigenvalue():
    engine = engine_for(INSTANCES / "soft_20.txt")
    quick = engine.ceiling(10, 0.0)
    assert not engine.ceiling_is_final(10)
    assert Fraction(7, 16) <= engine.ceiling(10, math.inf) < quick and engine.ceiling_is_final(10)


def test_reference_values():
    for name, errors in REFERENCE["one_step_worst"].items():
        curve = wc.curve(INSTANCES / f"{name}.txt", map(int, errors), decoding="one-step")
        assert {str(result.s): str(result.error) for result in curve} == errors


def test_the_error_can_pass_one_and_can_fall():
    errors = [result.error for result in wc.curve("cyclic(5,2)", decoding=[2] * 5)]
    assert errors == [worst_of(wc.code("cyclic(5,2)").rows(), s, [2] * 5) for s in range(6)]
    assert errors == sorted(errors, reverse=True) and errors[0] == 9


@pytest.mark.parametrize("name", ["fano", "frc(9,6,2,3)", "fano*frc(1,1,1,1)"])
def test_closed_forms(name):
    rows = wc.code(name).to_numpy()[:, ::-1].astype(int).tolist()
    for result in wc.curve(rows, decoding="one-step"):
        assert (result.method, result.error) == ("closed_form", worst_of(rows, result.s, "one-step"))
        assert result.error == error_of(rows, result.stragglers, "one-step")


def test_every_slice_leaves_true_bounds_and_paths_that_resume(monkeypatch):
    monkeypatch.setattr(engine_module, "WORK_AT_ONCE", 100)
    engine = pickle.loads(pickle.dumps(engine_for(INSTANCES / "soft_20.txt")))
    for s in (8, 13):
        truth, stack, incumbent = (
            Fraction(REFERENCE["one_step_worst"]["soft_20"][str(s)]),
            engine.roots(s),
            NOTHING,
        )
        while stack:
            assert all(engine.accepts(s, path) for path, _ in stack)
            assert incumbent.error == truth or truth <= max(bound for _, bound in stack)
            incumbent, stack, _ = engine.run(s, stack, incumbent, 0.0)
        assert incumbent.error == truth
    assert not any(engine.accepts(8, path) for path in [(), (-1,), (13,), (3, 3), (4, 2), tuple(range(10))])


def test_a_stopped_run_resumes_and_no_other_decoding_takes_its_checkpoint(tmp_path):
    code, saved = INSTANCES / "expander_30.txt", tmp_path / "saved.json"
    stopped = wc.solve(code, 6, decoding="one-step", time_limit=0, checkpoint=saved)
    assert stopped.lower <= Fraction(5, 48) <= stopped.upper
    assert json.loads(saved.read_text())["decoding"] == "one-step"
    for other in ("optimal", [0.25] * 30):
        with pytest.raises(wc.InputError, match="belongs to the decoding 'one-step'"):
            wc.solve(code, 6, decoding=other, checkpoint=saved)
    assert wc.solve(code, 6, decoding="one-step", checkpoint=saved, threads=2).error == Fraction(5, 48)


@pytest.mark.slow
def test_a_cluster():
    pytest.importorskip("distributed")
    code = INSTANCES / "field" / "expander_100_10.mtx"
    assert wc.solve(code, 10, decoding="one-step", scheduler="local", threads=2).error == Fraction(31, 1350)


def test_a_gap_and_a_bound_above_one():
    code, truth = INSTANCES / "expander_30.txt", Fraction(241, 125)
    assert [wc.solve(code, 25, decoding="one-step", at_most=bound).holds for bound in (truth, "1.9")] == [
        True,
        False,
    ]
    near = wc.solve(code, 25, decoding="one-step", gap=0.5)
    assert near.lower <= truth <= near.upper <= 3 * near.lower / 2


@pytest.mark.parametrize("suffix", [".json", ".csv"])
@pytest.mark.parametrize("decoding", ["one-step", [1] * 7])
def test_a_saved_curve_keeps_its_decoding(decoding, suffix, tmp_path):
    curve, path = wc.curve("fano", decoding=decoding), tmp_path / f"curve{suffix}"
    curve.save(path)
    assert wc.load_curve(path).results == curve.results and curve.decoding in repr(wc.load_curve(path))
    assert wc.load_curve(path, code="fano", decoding=decoding)[2].decoder == curve[2].decoder
    with pytest.raises(wc.WorstcaseError, match="without its decoder"):
        _ = wc.load_curve(path, code=None if decoding == "one-step" else "fano")[2].decoder
    with pytest.raises(wc.InputError, match="another decoding"):
        wc.load_curve(path, code="fano", decoding="optimal")


def test_the_command(cli, tmp_path):
    document = cli("solve", "fano", "-s", 1, "--decoding", "one-step", "--decoder", "--json").json
    (result,) = document["results"]
    assert (document["decoding"], result["upper"], result["decoder"]) == (
        "one-step",
        "1/27",
        ["0"] + ["7/18"] * 6,
    )
    (weights := tmp_path / "weights.csv").write_text("1,1,1,1,1,1,1")
    for more, cause in [(["--out", weights], "named twice"), (["--method", "greedy"], "auto or brute")]:
        ran = cli("solve", "fano", "-s", 1, "--decoding", weights, *more)
        assert ran.status == 2 and cause in ran.err
