"""--gap and --at-most: stopping once an interval answers the question."""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st
from matrices import matrices
from oracle import INSTANCES, reference, worst_error
from scipy.linalg import block_diag

import worstcase as wc

SOFT_40, WORST = INSTANCES / "soft_40.txt", reference("soft_40")
HAIR = Fraction(1, 10**40)
TESTS = Path(__file__).parent.parent


@pytest.mark.filterwarnings("ignore::worstcase.FragileAnswerWarning")
@settings(max_examples=30)
@given(matrices(), st.data())
def test_every_bound_is_decided_rightly_through_the_reductions(rows, data):
    worst = [worst_error(rows, s) for s in range(len(rows[0]) + 1)]
    offsets = st.sampled_from([0, -HAIR, HAIR, Fraction(1, 9), Fraction(-1, 9)])
    bounds = {s: error + data.draw(offsets) for s, error in enumerate(worst)}
    for result in wc.curve(rows, at_most=bounds, threads=1):
        assert result.lower <= worst[result.s] <= result.upper
        assert result.holds is (worst[result.s] <= bounds[result.s])
    for result in wc.curve(rows, gap="1/4", threads=1):
        assert result.lower <= worst[result.s] <= result.upper <= result.lower * 5 / 4
        assert result.status == ("optimal" if result.lower == result.upper else "gap")


def test_a_question_takes_less_work_than_the_value(cli):
    exact = wc.solve(SOFT_40, 16, threads=1).nodes
    (narrow,) = cli("solve", SOFT_40, "-s", 16, "--gap", 0.2, "--threads", 1, "--json").json["results"]
    assert (narrow["status"], "holds" in narrow) == ("gap", False)
    assert WORST[16] <= Fraction(narrow["upper"]) <= Fraction(narrow["lower"]) * 6 / 5
    assert narrow["nodes"] < exact / 2
    for factor, holds in ((Fraction(6, 5), True), (Fraction(4, 5), False)):
        (entry,) = cli(
            "solve", SOFT_40, "-s", 16, "--at-most", WORST[16] * factor, "--threads", 1, "--json"
        ).json["results"]
        assert (entry["status"], entry["holds"]) == ("limit", holds)
        assert entry["nodes"] < exact / 2


def test_components_share_the_gap():
    block = wc.code(INSTANCES / "soft_20.txt").to_numpy()
    code = block_diag(block, block, block[:, 1:])
    worst, result = wc.solve(code, 20).error, wc.solve(code, 20, gap=0.1, threads=1)
    assert (result.status, result.method.split("+")[0]) == ("gap", "components")
    assert result.lower <= worst <= result.upper <= result.lower * 11 / 10
    assert wc.solve(code, 20, at_most=worst).holds is True
    assert wc.solve(code, 20, at_most=worst - HAIR).holds is False


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_answers_survive_saving(tmp_path, suffix):
    curve = wc.curve(SOFT_40, [3, 15, 16], gap=9, time_limit=0, at_most={3: 0, 15: WORST[15], 16: 1})
    assert (curve[3].holds, curve[15].holds, curve[16].holds) == (False, None, True)
    assert "undecided" in repr(curve)
    curve.save(tmp_path / f"curve{suffix}")
    assert wc.load_curve(tmp_path / f"curve{suffix}") == curve


def test_a_checkpoint_made_for_a_question_resumes_to_the_exact_value(tmp_path):
    path = tmp_path / "run.json"
    rough = wc.solve(SOFT_40, 16, gap=0.2, checkpoint=path)
    assert wc.solve(SOFT_40, 16, time_limit=0, checkpoint=path).upper <= rough.upper
    assert wc.solve(SOFT_40, 16, checkpoint=path).error == WORST[16]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gap": -1}, "0 or more"),
        ({"gap": float("nan")}, "the gap"),
        ({"at_most": "much"}, "the bound"),
        ({"at_most": True}, "the bound"),
        ({"at_most": {2: 1}}, "no bound for s = 1"),
    ],
)
def test_a_bad_question_is_refused(options, cause):
    with pytest.raises(wc.InputError, match=cause):
        wc.solve("fano", 1, **options)


def test_the_samples_of_version_2_still_open(tmp_path):
    path = Path(shutil.copy(TESTS / "runs" / "passes-v2.json", tmp_path))
    assert json.loads(path.read_text())["searches"][0]["passes"]
    assert wc.solve(SOFT_40, 20, gap=0.03, checkpoint=path).upper >= WORST[20]
    assert wc.solve(SOFT_40, 20, checkpoint=path).error == WORST[20]
    curve, table = (wc.load_curve(TESTS / "solver" / f"curve-v2.{suffix}") for suffix in ("json", "csv"))
    assert curve == table
    assert (curve[2].holds, curve[16].at_most, curve[16].lower_is_exact) == (True, Fraction(1, 5), True)
