"""The exact error of one set."""

from fractions import Fraction

import numpy as np
import pytest
from fixed_oracle import draw_fixed, error_of
from hypothesis import given, strategies as st
from matrices import matrices
from oracle import INSTANCES

import worstcase as wc


@given(matrices(), st.booleans(), st.data())
def test_the_error_is_exact_and_the_decoder_attains_it(rows, optimal, data):
    decoding = "optimal" if optimal else draw_fixed(data, rows)
    lost = data.draw(st.sets(st.integers(0, len(rows[0]) - 1)))
    found = wc.evaluate(rows, lost, decoding=decoding)
    assert found.error == error_of(rows, lost, decoding) == error_of(rows, (), list(found.decoder))
    assert found.stragglers == tuple(sorted(lost))
    assert not any(found.decoder[worker] for worker in lost)


def test_a_graph_code_at_every_density():
    code, rng = wc.code(INSTANCES / "graph_24.txt"), np.random.default_rng(0)
    for s in range(0, 25, 3):
        found = wc.evaluate(code, lost := rng.choice(24, s, replace=False))
        assert (
            found.error == error_of(code.rows(), lost, "optimal") == error_of(code.rows(), (), found.decoder)
        )


def test_large_codes():
    assert wc.evaluate("frc(3000,3000,3,3)", "0..2,7").error == Fraction(1, 1000)
    with pytest.raises(wc.InputError, match="limit is 2,000"):
        wc.evaluate("cyclic(3000,3)", [0])


def test_the_command(cli, tmp_path):
    document = cli("evaluate", "fano", "--lost", "0,3..5", "--json").json
    assert (document["n"], document["k"], document["stragglers"]) == (7, 7, [0, 3, 4, 5])
    assert (document["error"], document["decoder"]) == ("8/35", ["0", "3/5", "3/5", "0", "0", "0", "3/5"])
    (weights := tmp_path / "weights.csv").write_text("weight\n" + "0.5\n" * 6 + "1/2\n")
    assert cli("evaluate", "fano", "--lost", "none", "--decoding", weights, "--json").json["error"] == "1/4"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["fano", "--lost", "7"], "from 0 to 6"),
        (["fano", "--lost", "-1"], "out of range"),
        (["fano", "--lost", "0..999999999999"], "out of range"),
        (["fano", "--lost", "3..1"], "cannot read"),
        (["fano", "--lost", "1,,2"], "cannot read"),
        (["fano", "--lost", "1", "--decoding", "onestep"], "unknown decoding"),
        (["fano", "--lost", "1", "--decoding", "short.txt"], "each of the 7 workers, and has 2"),
        (["fano", "--lost", "1", "--decoding", "signed.txt"], "one row or column"),
        (["fano", "--lost", "1", "--decoding", "huge.txt"], "too large"),
        (["signed.txt", "--lost", "1", "--decoding", "one-step"], "sum to zero"),
    ],
)
def test_bad_input(arguments, cause, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"short": "1 0.5", "signed": "1 -1\n-1 1", "huge": "1e200 " * 7}.items():
        (tmp_path / f"{name}.txt").write_text(text)
    ran = cli("evaluate", *arguments)
    assert (ran.status, ran.out) == (2, "") and cause in ran.err
