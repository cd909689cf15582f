"""An interval is certified as the search proved it, and no result is lost with its proof."""

import json
from fractions import Fraction

import numpy as np
import pytest
from oracle import INSTANCES, reference

import worstcase as wc
from worstcase.proofs import check, lines
from worstcase.solver.certify import delivery, lemmas, writer
from worstcase.solver.runs.coordinator import Coordinator
from worstcase.support.clock import OutOfTime

SOFT, TRUTH = INSTANCES / "soft_30.txt", reference("soft_30")[10]


def raising(failure):
    def fail(*_):
        raise failure

    return fail


def certified(proof):
    return [(claim.s, claim.lower, claim.upper) for claim in check(proof).claims]


@pytest.mark.filterwarnings("error::worstcase.errors.WeakProofWarning")
@pytest.mark.parametrize("question", [{"gap": "0.05"}, {"gap": 2}, {"at_most": TRUTH * Fraction(21, 20)}])
def test_an_answer_is_certified(proof, question):
    result = wc.solve(SOFT, 10, proof=proof, threads=1, **question)
    assert certified(proof) == [(10, result.lower, result.upper)]
    assert result.lower <= TRUTH <= result.upper
    assert result.holds if "at_most" in question else result.status in ("gap", "optimal")


@pytest.mark.filterwarnings("error::worstcase.errors.WeakProofWarning")
@pytest.mark.parametrize("question", [{}, {"gap": "0.05"}, {"at_most": TRUTH * Fraction(21, 20)}])
def test_the_proof_carries_on_where_a_time_limit_stopped_the_search(proof, monkeypatch, question):
    monkeypatch.setattr(Coordinator, "_search", lambda _: None)
    result = wc.solve(SOFT, 10, proof=proof, time_limit=600, **question)
    assert certified(proof) == [(10, result.lower, result.upper)]
    assert TRUTH <= result.upper <= TRUTH * (Fraction(21, 20) if question else 1)


def test_a_refuted_bound_is_certified(proof):
    result = wc.solve(SOFT, 10, proof=proof, at_most=TRUTH / 2)
    assert result.holds is False
    assert check(proof).claims[0].lower > TRUTH / 2


def test_a_resumed_run_gives_a_proof(proof, tmp_path):
    wc.solve(SOFT, 10, checkpoint=tmp_path / "run.json", gap=1)
    wc.solve(SOFT, 10, checkpoint=tmp_path / "run.json", proof=proof)
    assert certified(proof) == [(10, TRUTH, TRUTH)]


def test_a_weaker_proof_keeps_the_searchs_value_in_a_warning(proof, monkeypatch):
    monkeypatch.setattr(lemmas.Lemma, "prove_goal", lambda *_, **__: None)
    monkeypatch.setattr(lemmas.Lemma, "approach_goal", lambda *_: None)
    with pytest.warns(wc.WeakProofWarning, match="optimal") as caught:
        result = wc.solve(SOFT, 10, proof=proof)
    assert caught[0].message.curve.results[0].error == TRUTH
    assert certified(proof) == [(10, TRUTH, result.upper)]
    assert TRUTH < result.upper < 1.3 * TRUTH
    assert check(proof).rules == ("tree", "concave")


def test_a_value_whose_decoder_finds_no_time_is_reported_and_not_claimed(proof, monkeypatch):
    witness = writer.witness
    monkeypatch.setattr(
        writer, "witness", lambda *given: (raising(OutOfTime) if len(given[1]) == 2 else witness)(*given)
    )
    with pytest.warns(wc.WeakProofWarning, match="decoders of s = 2 "):
        results = wc.curve("cyclic(8,3)", "1..3", proof=proof).results
    assert [result.status for result in results] == 3 * ["optimal"]
    assert [claim.s for claim in check(proof).claims] == [1, 3]


@pytest.mark.parametrize(
    ("name", "value", "status", "reason"),
    [
        ("witness", raising(OutOfTime), 2, "no time"),
        ("_prove", raising(writer.TooLarge), 2, "limit of"),
        ("_prove", raising(KeyboardInterrupt), 130, "stopped"),
    ],
)
def test_without_a_proof_the_result_is_printed_and_saved(
    cli, tmp_path, monkeypatch, name, value, status, reason
):
    monkeypatch.setattr(writer, name, value)
    ran = cli("solve", SOFT, "-s", 10, "--proof", tmp_path / "p", "--out", tmp_path / "out.json", "--json")
    assert (ran.status, reason in ran.err) == (status, True)
    assert [path.name for path in tmp_path.iterdir()] == ["out.json"]
    for document in ran.json, json.loads((tmp_path / "out.json").read_text()):
        assert Fraction(document["results"][0]["upper"]) == TRUTH


def test_with_no_time_for_the_gram_matrix_the_interval_survives(tmp_path, monkeypatch):
    monkeypatch.setattr("worstcase.solver.api.has_time_to_prepare", lambda *_: False)
    with pytest.raises(wc.ProofError, match="Gram matrix") as caught, pytest.warns(UserWarning):
        wc.solve(SOFT, 10, proof=tmp_path / "p")
    (result,) = caught.value.curve
    assert result.lower <= TRUTH <= result.upper
    assert not list(tmp_path.iterdir())


def test_too_many_workers_are_refused_before_the_gram_matrix():
    code = wc.code(f"cyclic({lines.MAX_WORKERS + 1},2)")
    with pytest.raises(wc.InputError, match="2,001 workers"):
        delivery.prepare(code, None, [3], "unwritten.proof", is_exact=False, threads=1)


def test_the_command_writes_and_checks_numbers_of_any_length(cli, proof, tmp_path):
    rows = np.random.default_rng(0).integers(1, 10, (5, 4)).astype(object) * 7**1000 + np.eye(5, 4, dtype=int)
    (tmp_path / "long.txt").write_text("\n".join(" ".join(map(str, row)) for row in rows))
    assert cli("solve", tmp_path / "long.txt", "-s", 1, "--proof", proof).status == 0
    assert len(cli("check", proof, "--json").json["results"][0]["lower"]) > 2 * 4300
    assert len(repr(check(proof).claims[0])) < 300
