"""Means by closed forms, by counting and by sampling, against plain enumeration in rationals."""

import csv
import json
import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from fixed_oracle import REFERENCE, draw_fixed, error_of
from hypothesis import given, settings, strategies as st
from matrices import matrices
from oracle import INSTANCES, ROOT, set_error

import worstcase as wc
from worstcase.solver.measures import valuers
from worstcase.solver.measures.kernels.residuals import PRIME
from worstcase.solver.measures.models import Uniform
from worstcase.support.clock import Clock

CHANCES = [Fraction(0), Fraction(1), Fraction(1, 3), Fraction(1, 3), Fraction(1, 10), Fraction(5, 7)]
LEVEL = 0.6180339  # at no step of a distribution


def agrees(found, outcomes):
    """``outcomes`` are the error and the chance of every set."""
    mean = sum(error * chance for error, chance in outcomes)
    assert found.exact == (mean if found.status == "exact" else None)
    assert found.status != "estimate" and found.mean == pytest.approx(mean, rel=1e-12, abs=1e-9)
    assert found.recovery == pytest.approx(sum(chance for error, chance in outcomes if error == 0))
    quantile = min(e for e, _ in outcomes if sum(chance for error, chance in outcomes if error <= e) >= LEVEL)
    assert found.quantiles == {LEVEL: pytest.approx(quantile, rel=1e-12, abs=1e-9)}


def check_everything(rows, decoding, chances):
    n, options = len(rows[0]), {"decoding": decoding, "quantiles": [LEVEL]}
    errors = {
        lost: error_of(rows, lost, decoding) for s in range(n + 1) for lost in combinations(range(n), s)
    }
    results = [*wc.mean(rows, "all", **options), *wc.mean(rows, chances=chances, **options)]
    for s, found in enumerate(results[:-1]):
        agrees(found, [(errors[lost], Fraction(1, math.comb(n, s))) for lost in errors if len(lost) == s])
    chance = {lost: math.prod(p if j in lost else 1 - p for j, p in enumerate(chances)) for lost in errors}
    agrees(results[-1], [(errors[lost], chance[lost]) for lost in errors])
    return {found.status for found in results}


def chances_for(rows):
    return st.lists(st.sampled_from(CHANCES), min_size=len(rows[0]), max_size=len(rows[0]))


@settings(max_examples=30)
@given(matrices(most_workers=6), st.data())
def test_the_optimal_decoder(rows, data):
    check_everything(rows, "optimal", data.draw(chances_for(rows)))


@settings(max_examples=25)
@given(matrices(most_workers=5), st.data())
def test_a_fixed_decoder_has_an_exact_mean(rows, data):
    assert check_everything(rows, draw_fixed(data, rows), data.draw(chances_for(rows))) == {"exact"}


@pytest.mark.parametrize("columns", [range(4), [0, 0, 1, 1, 2, 2], [0, 1, 1, 2, 2, 2]])
@pytest.mark.parametrize("base", ["fano", "frc(4,4,1,1)"])
def test_designs_and_repeated_workers_have_an_exact_mean(base, columns):
    rows = [[row[j] for j in columns] for row in wc.code(base).rows()]
    assert check_everything(rows, "optimal", CHANCES[::-1][: len(columns)]) == {"exact"}


def test_reference_means():
    for name, means in REFERENCE["mean"].items():
        for found in wc.mean(INSTANCES / f"{name}.txt", map(int, means)):
            assert (found.status, found.mean) == ("enumerated", pytest.approx(means[str(found.s)], abs=1e-12))
    for name, means in REFERENCE["one_step_mean"].items():
        found = wc.mean(INSTANCES / f"{name}.txt", list(map(int, means))[:3], decoding="one-step")
        assert all(each.exact == Fraction(means[str(each.s)]) for each in found)


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 1], [0, Fraction(1, 10**7)]],  # a pivot too small for floating point that is not zero
        [[1, 1], [0, Fraction(1, 7000)], [3, 3]],  # large weights
        [[1, 0], [1 + Fraction(1, 10**12), 0]],  # nearly a recovery
        [[10**9, 10**9], *([0, entry] for entry in (2047, 63, 11, 1, 1))],  # that pivot is the prime
    ],
)
def test_doubtful_ranks_are_settled_exactly(rows):
    found = valuers.Factored(wc.code(rows).gram).errors(np.zeros((1, len(rows[0])), bool), Clock())[0]
    exact = set_error(rows, ())
    assert found == pytest.approx(exact, abs=1e-12) and (found == 0) == (exact == 0)
    assert len(rows) < 5 or sum(row[1] ** 2 for row in rows[1:]) == PRIME


@pytest.mark.parametrize("name", ["graph_24", "soft_wide_28", "soft_30", "cyclic_30"])
def test_every_valuer_agrees_with_exact_arithmetic(name):
    code, rng = wc.code(INSTANCES / f"{name}.txt"), np.random.default_rng(0)
    lost = np.vstack([Uniform(code.n, s).draw(rng, 1) for s in range(0, code.n + 1, 2)])
    exact = np.array([wc.evaluate(code, np.flatnonzero(row)).error for row in lost], float)
    for valuer in valuers.valuer_for(code, None), valuers.Factored(code.gram), valuers.Iterated(code):
        found = valuer.errors(lost, Clock())
        assert found == pytest.approx(exact, abs=1e-11) and ((found == 0) == (exact == 0)).all()


@pytest.mark.parametrize("decoding", ["optimal", "one-step", [1] * 24])
@pytest.mark.parametrize("model", [{"s": 3}, {"s": 22}, {"chances": [0.5] * 8 + [0] * 15 + [1]}])
def test_an_estimate_covers_the_mean_and_is_seeded(model, decoding):
    code = wc.code(INSTANCES / "graph_24.txt")
    truth, first, again, other = (
        wc.mean(code, decoding=decoding, **model, **options).results[0]
        for options in ({}, {"trials": 500}, {"trials": 500}, {"trials": 500, "seed": 1})
    )
    assert (first.status, first.trials, first.exact) == ("estimate", 500, None)
    assert first.low <= truth.mean <= first.high and first.spread.low <= truth.recovery <= first.spread.high
    assert first == again != other


def test_a_bound_on_the_worst_case_narrows_the_interval():
    (found,) = wc.mean(INSTANCES / "soft_20.txt", 2, trials=100)
    assert found.low < REFERENCE["mean"]["soft_20"]["2"] < found.high < found.mean + 0.005


@settings(max_examples=25)
@given(matrices(most_workers=5), st.data())
def test_no_error_of_a_fixed_decoder_passes_the_top_of_its_interval(rows, data):
    from worstcase.solver.asking.decoding import read_decoding

    code, decoding = wc.code(rows), draw_fixed(data, rows)
    valuer = valuers.Fixed(code, read_decoding(decoding, code))
    for s in range(code.n):
        worst = max(error_of(rows, lost, decoding) for lost in combinations(range(code.n), s))
        assert worst <= min(valuer.top(m) for m in range(code.n - s + 1))


@pytest.mark.slow
def test_large_codes():
    assert wc.mean("frc(3000,3000,3,3)", p=0.1)[0.1].exact == Fraction(1, 1000)
    assert wc.mean("frc(3000,3000,3,3)", 3)[3].exact == Fraction(1, math.comb(3000, 3))
    assert wc.mean("cyclic(3000,3)", 1500, decoding="one-step")[1500].exact == Fraction(999, 2999)
    assert 0 < wc.mean("graph_code(lps(5,13))", p=0.5, trials=20)[0.5].mean < 0.05


def test_a_large_frc():
    assert wc.mean("frc(2100,700,1,3)", p=0.1)[0.1].exact == Fraction(1, 1000)


def test_a_time_limit_leaves_a_true_interval():
    (found,) = wc.mean(INSTANCES / "soft_20.txt", 4, trials=10**7, time_limit=0)
    assert found.trials < 10**7 and found.low <= REFERENCE["mean"]["soft_20"]["4"] <= found.high


def test_the_command_and_its_files(cli, tmp_path):
    arguments = "mean", "frc(6,6,2,2)", "-p", "0.1,1/2"
    document = cli(*arguments, "--json", "--out", tmp_path / "a.json", "--plot", tmp_path / "a.svg").json
    assert document == json.loads((tmp_path / "a.json").read_text())
    assert document == json.loads((ROOT / "tests/measures/means-v1.json").read_text())
    assert [(row["p"], row["exact"]) for row in document["results"]] == [(0.1, "1/100"), (0.5, "1/4")]
    assert "chance that a worker straggles" in (tmp_path / "a.svg").read_text()
    cli(*arguments, "--out", tmp_path / "a.csv")
    assert [row["exact"] for row in csv.DictReader((tmp_path / "a.csv").read_text().splitlines())] == [
        "1/100",
        "1/4",
    ]
    (tmp_path / "p.txt").write_text("1 1 0 0.5 0.5 0.5")
    assert (
        cli("mean", "frc(6,6,2,2)", "-p", tmp_path / "p.txt", "--json").json["results"][0]["exact"] == "5/12"
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "give either"),
        (["-s", 1, "-p", 0.1], "give either"),
        (["-s", 8], "out of range"),
        (["-p", 1.5], "from 0 to 1, and 1.5"),
        (["-p", "-1e900"], "from 0 to 1"),
        (["-p", "nan"], "not a finite number"),
        (["-p", "often"], "cannot read p"),
        (["-p", "missing.txt"], "missing.txt"),
        (["-s", 1, "--trials", 0], "at least 1"),
        (["-s", 1, "--trials", 10**12], "limit"),
        (["-s", 1, "--confidence", 1], "confidence"),
        (["-s", 1, "--quantiles", 50], "quantile"),
        (["-s", 1, "--scale", "log"], "unknown scale"),
    ],
)
def test_bad_input(arguments, cause, cli):
    ran = cli("mean", "fano", *arguments)
    assert (ran.status, ran.out) == (2, "") and cause in ran.err
