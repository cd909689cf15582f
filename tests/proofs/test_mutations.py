"""Any change to a proof is refused; and under a fresh digest, whatever passes is true."""

import random
import re
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st
from proof_oracle import cached_worst, is_true, matrix_of

from worstcase.proofs import Refused, check

SAMPLES = [  # those of the optimal decoder, which is the oracle's
    path
    for path in sorted(Path(__file__).parent.glob("version*/*.proof"))
    if "decoding" not in path.read_text()
]
FLAWED = sorted((Path(__file__).parent / "flawed").glob("*.proof"))
samples = pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)

REASONS = {
    "bands_on_a_matrix_that_is_no_product": "band theorem does not apply",
    "bases_beyond_repair": "cannot repair the basis",
    "bases_column_repeated": "must increase",
    "bases_overlap": 'expected "quota"',
    "bases_relation_not_zero": "does not add up to zero",
    "bases_relation_without_its_spare": "leaves out its spare",
    "bases_too_few": 'expected "quota"',
    "branch_missing": "a branch is missing",
    "branch_on_a_kept_column": "not free",
    "claim_too_high": "have error 1/2, not 3/4",
    "claim_too_low": "bound the error by 1/2, not by 1/3",
    "decoder_uses_a_free_column": "expected 1 values, found 2",
    "digest_stale": "has been changed",
    "empty_leaf_holds_a_band": "not empty",
    "equal_without_equal_overlaps": "equal loads and overlaps",
    "leaf_too_weak": "line 11 shows only",
    "lemma_for_fewer_stragglers": "bound the error by 1,",
    "loss_leaf_on_dependent_columns": "independent columns",
    "loss_leaf_with_a_negative_weight": "must be positive",
    "matrix_entry_changed": "shows only",
    "straggler_repeated": "workers must increase",
    "teams_one_too_weak": "shows only 2",
    "teams_share_a_column": "share a column",
    "teams_too_few": 'expected "decoder"',
    "version_from_the_future": "version 4",
    "witness_decoder_not_optimal": "not optimal",
}


def assert_true(report, lines):
    assert is_true(report, lines)


def changed_number(line, rng):
    if not (numbers := list(re.finditer(r"-?\d+", line))):
        return line + " 1"
    number = rng.choice(numbers)
    value = int(number[0])
    other = rng.choice([x for x in (value + 1, value - 1, -value, 0, 2 * value, value // 2) if x != value])
    return line[: number.start()] + str(other) + line[number.end() :]


def mutants(lines, rng):
    for at, line in enumerate(lines[:-1]):
        for replacement in ([], [line, line], [changed_number(line, rng)], [changed_number(line, rng)]):
            yield lines[:at] + replacement + lines[at + 1 :]
        if line.startswith("branch"):  # cut a subtree down to one of its leaves
            yield lines[:at] + lines[at + 2 :]
            yield [*lines[:at], "empty", *lines[at + 3 :]]


@samples
def test_every_version_opens_and_is_true(sample):
    assert_true(check(sample), sample.read_text().splitlines())


def test_the_samples_use_every_rule():
    words = {word for sample in SAMPLES for word in sample.read_text().split()}
    assert words >= {
        "equal",
        "tree",
        "bands",
        "squares",
        "decoder",
        "loss",
        "empty",
        "form",
        "scores",
        "concave",
        "orbit",
        "expansion",
    }


@pytest.mark.parametrize("flawed", FLAWED, ids=lambda path: path.stem)
def test_flawed_proofs_are_refused_with_the_reason(cli, flawed):
    ran = cli("check", flawed)
    assert (ran.status, ran.out) == (1, "")
    assert REASONS[flawed.stem] in ran.err


@samples
def test_every_changed_line_is_refused(sample, proof):
    for mutant in mutants(sample.read_text().splitlines(), random.Random(0)):
        proof.write_text("".join(line + "\n" for line in mutant))
        with pytest.raises(Refused):
            check(proof)


@samples
def test_soundness_does_not_rest_on_the_digest(sample, check_resealed):
    refused = 0
    for mutant in mutants(sample.read_text().splitlines(), random.Random(1)):
        try:
            assert_true(check_resealed(mutant), mutant)
        except Refused as flaw:
            assert "digest" not in str(flaw)
            refused += 1
    assert refused > 20


@samples
def test_no_change_lets_a_lemma_prove_more_than_is_true(sample, check_resealed):
    """Claim a hair less than the worst case, give the lemmas the gain for it, and try to mend the rest."""
    lines, hair = sample.read_text().splitlines(), Fraction(1, 10**30)
    rows, claims = matrix_of(lines), check(sample).claims
    s = claims[0].s
    upper = cached_worst(rows, s) - hair
    for at, line in enumerate(lines):
        if line.startswith("proves"):
            lines[at] = f"proves {Fraction(line.split()[1]) + len(rows) * (claims[0].upper - upper)}"
        elif line.startswith(f"claim {s} "):
            lines[at] = f"claim {s} {claims[0].lower} {upper}"
    with pytest.raises(Refused, match=r"shows only|bound the error"):
        check_resealed(lines)
    for mutant in mutants(lines, random.Random(2)):
        try:
            assert_true(check_resealed(mutant), mutant)
        except Refused:
            continue


def test_every_truncation_and_any_trailing_data_is_refused(proof):
    whole = (Path(__file__).parent / "version1" / "tree.proof").read_bytes()
    for text in [whole[:length] for length in range(len(whole))] + [whole + b"\n", whole + b"x", whole * 2]:
        proof.write_bytes(text)
        with pytest.raises(Refused):
            check(proof)


@settings(max_examples=150)
@given(st.sampled_from(SAMPLES), st.data())
def test_noise_is_refused_cleanly(check_resealed, sample, data):
    lines = sample.read_text().splitlines()
    at = data.draw(st.integers(0, len(lines) - 2))
    words = lines[at].split()
    odd = [
        "",
        "-",
        "1/0",
        "1/3",
        ":",
        "0:",
        "1e9",
        "9" * 5000,
        "-1",
        "loss",
        "scores",
        "concave",
        "orbit",
        "expansion",
        "bands",
        "squares",
        "١",
        "1_0",
        "\0",
    ]
    words[data.draw(st.integers(0, len(words) - 1))] = data.draw(
        st.sampled_from(odd) | st.text("019-/: ae", max_size=5)
    )
    lines[at] = " ".join(words)
    try:
        report = check_resealed(lines)
    except Refused as flaw:
        assert len(str(flaw)) < 300
    else:
        assert_true(report, lines)
