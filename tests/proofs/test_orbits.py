"""Symmetry in proofs. test_premises.py has the false certificates, and test_mutations.py the sample."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from oracle import INSTANCES, reference

import worstcase as wc
from worstcase.proofs import Refused, check
from worstcase.solver.certify import plan, search_tree
from worstcase.solver.search import symmetry

SAMPLE = (Path(__file__).parent / "version3" / "orbit.proof").read_text().splitlines()


@pytest.fixture
def small_blocks_too(monkeypatch):
    monkeypatch.setattr(plan, "_PLAIN_COLUMNS", 0)
    monkeypatch.setattr(plan, "_FEW_SETS", 0)


def version_of(proof):
    return json.loads(proof.read_text().partition("\n")[0])["version"]


@settings(max_examples=30)
@given(st.lists(st.integers(-1, 2), min_size=4, max_size=6), st.integers(0, 2), st.booleans())
def test_circulants_with_repeated_workers_are_certified_truly(
    small_blocks_too, monkeypatch, certify, true_results, first, repeated, is_line_short
):
    columns = [np.roll(first, turn) for turn in range(len(first))]
    rows = np.transpose(columns + columns[::2][:repeated]).tolist()
    monkeypatch.setattr(search_tree, "MAX_WORDS", 1 + len(first) if is_line_short else 1000)
    results = true_results(rows)
    assert certify(rows, results) == [(result.upper, result.upper) for result in results]


def test_orbits_shrink_a_proof_and_only_they_raise_its_version(monkeypatch, proof):
    sizes = {}
    for columns in (40, 0):
        monkeypatch.setattr(plan, "_PLAIN_COLUMNS", columns)
        wc.solve(INSTANCES / "cyclic_30.txt", 10, proof=proof, threads=1)
        report = check(proof)
        assert report.claims[0].upper == reference("cyclic_30")[10]
        sizes[version_of(proof), "orbit" in report.rules] = proof.read_text().count("\n")
    assert 3 * sizes[3, True] < sizes[2, False]


def test_a_version_is_raised_in_a_proof_that_goes_to_a_pipe(small_blocks_too, monkeypatch, proof):
    monkeypatch.setattr("os.path.isfile", lambda _: False)
    wc.solve("cyclic(8,3)", 4, proof=proof)
    assert version_of(proof) == 3 and "orbit" in check(proof).rules


def test_a_proposed_generator_is_tested(monkeypatch):
    gram, turn, swap = wc.code("cyclic(4,2)").gram, np.array([1, 2, 3, 0]), np.array([1, 0, 2, 3])
    monkeypatch.setattr(symmetry, "_generators", lambda *_: [turn, swap])
    assert symmetry.generators_keeping(gram, np.zeros(4, int)) == [turn]
    assert symmetry.generators_keeping(gram, np.array([1, 0, 1, 0])) == []


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("orbit", "whole permutations"),
        ("orbit 3 0 1 2", "whole permutations"),
        ("orbit 6 0 1 2 3 4 5", "not in the block"),
        ("orbit 3 0 1 2 3 4 -1", "no permutation"),
    ],
)
def test_a_malformed_orbit_is_refused(check_resealed, line, reason):
    at = SAMPLE.index("lemma 0 3 tree") + 1
    with pytest.raises(Refused, match=reason):
        check_resealed([*SAMPLE[:at], line, *SAMPLE[at + 1 :]])
