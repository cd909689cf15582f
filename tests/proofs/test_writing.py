"""The writer, the checker and brute force agree, for every rule."""

import math
import os
import threading
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from matrices import matrices
from oracle import INSTANCES, reference, set_error

import worstcase as wc
from worstcase.codes import Code
from worstcase.errors import InputError
from worstcase.proofs import check, lines
from worstcase.solver.certify import draft, plan, require_provable, search_tree, write_proof, writer
from worstcase.solver.search import workspace
from worstcase.support.clock import Clock


def exact(results):
    return [(result.lower, result.lower) for result in results]


def keywords(proof):
    return {line.split()[0] for line in proof.read_text().splitlines()[1:]}


def instance(name):
    return wc.code(INSTANCES / f"{name}.txt")


class StopsWhen(Clock):
    """Stops for good once a condition holds."""

    def __init__(self, condition=lambda: True):
        super().__init__()
        self._condition = condition

    def remaining(self):
        self.interrupted = self.interrupted or self._condition()
        return 0.0 if self.interrupted else math.inf


@pytest.fixture(autouse=True)
def time_for_every_claim(monkeypatch):
    monkeypatch.setattr(writer, "_CLAIMS_GRACE", 600)


@pytest.fixture
def as_if_large(monkeypatch):
    """Have small matrices use the rules that only pay on larger ones."""
    monkeypatch.setattr(plan, "_FEW_SETS", 0)
    monkeypatch.setattr(workspace, "FEWEST_RELAXED", 4)


@given(matrices())
def test_every_rank_and_conditioning(certify, true_results, rows):
    results = true_results(rows)
    assert certify(rows, results) == exact(results)


@settings(max_examples=40)
@given(matrices(), st.data())
def test_one_size_at_a_time_with_every_leaf(certify, true_results, as_if_large, rows, data):
    results = [data.draw(st.sampled_from(true_results(rows)))]
    assert certify(rows, results) == exact(results)


@pytest.mark.parametrize("copies", [[1] * 8, [1, 2, 1, 1, 2, 1, 1, 1]])
def test_loss_leaves(certify, true_results, as_if_large, proof, copies):
    rng = np.random.default_rng(len(copies))
    columns = 3 * np.eye(9, len(copies), dtype=int) + rng.integers(-1, 2, (9, len(copies)))
    rows = np.repeat(columns, copies, axis=1).tolist()
    results = true_results(rows)
    assert certify(rows, results) == exact(results)
    assert "loss" in keywords(proof)


@pytest.mark.parametrize(("height", "width", "seed"), [(2, 3, 0), (2, 4, 1), (3, 3, 2), (4, 2, 3)])
def test_bands(certify, true_results, as_if_large, proof, height, width, seed):
    rng = np.random.default_rng(seed)
    first, second = (rng.integers(1, 5) * np.eye(size, dtype=int) + 1 for size in (height, width))
    rows = np.kron(first, second)[:, rng.permutation(height * width)].tolist()
    results = true_results(rows)
    assert certify(rows, results) == exact(results)
    assert "grid" in keywords(proof)


@settings(max_examples=25)
@given(matrices(), st.booleans())
def test_a_wrong_result_is_never_certified(certify, true_results, rows, is_stopped):
    truth = true_results(rows)
    errors = [set_error(rows, range(s)) for s in range(len(truth))]
    guesses = [
        SimpleNamespace(
            s=s, status="optimal", lower=error, upper=error, stragglers=tuple(range(s)), seconds=0
        )
        for s, error in enumerate(errors)
    ]
    intervals = certify(rows, guesses, StopsWhen(lambda: is_stopped))
    for (lower, upper), error, result in zip(intervals, errors, truth, strict=True):
        assert lower == error
        assert result.lower <= upper if is_stopped else result.lower == upper


def test_columns_of_unequal_costs(certify, true_results):
    rows = np.random.default_rng(5).integers(2, size=(6, 6))[:, [0, 1, 1, 2, 3, 4, 4, 5]].tolist()
    results = true_results(rows)
    assert certify(rows, results) == exact(results)


def test_numbers_past_pythons_limit_on_digits(certify, true_results, proof):
    rows = np.random.default_rng(0).integers(9, size=(5, 4)).astype(object)
    rows = (rows + np.eye(5, 4, dtype=int).astype(object) * Fraction(1, 10**900)).tolist()
    results = true_results(rows)
    assert certify(rows, results) == exact(results)
    assert max(map(len, proof.read_text().split())) > 4300


@pytest.mark.parametrize(
    ("source", "values", "sizes"),
    [
        ("soft_20.txt", "soft_20", "all"),
        ("graph_24.txt", "graph_24", [1, 4, 20]),
        ("soft_75.txt", "soft_75", [3]),
        ("soft_wide_28.txt", "soft_wide_28", [12]),
        ("fano_fano_shuffled.txt", "product_7-7-3-1_x_7-7-3-1", [13]),
        ("fano*pg(3)", "product_7-7-3-1_x_13-13-4-1", [73]),
        pytest.param("soft_30.txt", "soft_30", [10], marks=pytest.mark.slow),
        pytest.param("graph_24.txt", "graph_24", "all", marks=pytest.mark.slow),
        pytest.param("fano*pg(3)", "product_7-7-3-1_x_13-13-4-1", "all", marks=pytest.mark.slow),
    ],
)
def test_reference_values(proof, source, values, sizes):
    results = wc.curve(INSTANCES / source if source.endswith(".txt") else source, sizes, proof=proof).results
    claims, known = check(proof).claims, reference(values)
    assert [(claim.s, claim.lower, claim.upper) for claim in claims] == [
        (r.s, r.error, r.error) for r in results
    ]
    assert all(claim.lower == known[claim.s] for claim in claims if claim.s in known)


@pytest.mark.parametrize(
    ("expression", "s", "rules"),
    [
        ("pg(13)", 90, {"equal"}),
        ("frc(300,300,3,3)", 100, {"equal"}),
        ("frc(12,12,3,3)*pg(4)", 100, {"equal"}),
    ],
)
def test_closed_forms_need_no_tree(proof, expression, s, rules):
    code = wc.code(expression).to_numpy()
    result = wc.solve(np.random.default_rng(0).permutation(code, axis=1), s, proof=proof)
    assert check(proof).claims[0].upper == result.error
    assert keywords(proof) == rules | {"row", "claim", "stragglers", "end"}


def test_identical_blocks_share_their_lemmas(proof):
    result = wc.solve(wc.code("frc(20,20,2,2)*cyclic(9,3)"), 60, proof=proof)
    assert check(proof).claims[0].upper == result.error
    assert {line.split()[1] for line in proof.read_text().splitlines() if line.startswith("lemma")} == {"0"}


def stopped(code, s, upper):
    return replace(wc.solve(code, s, method="greedy"), status="limit", upper=upper)


def test_a_stopped_search_has_its_own_bound_certified(certify):
    code, truth = instance("soft_20"), reference("soft_20")[8]
    result = stopped(code, 8, truth + Fraction(1, 1000))
    ((lower, upper),) = certify(code, [result])
    assert lower == result.lower <= truth <= upper <= result.upper


@pytest.mark.parametrize("upper", [Fraction(1), Fraction(1, 20)])
def test_with_no_time_the_interval_is_still_useful(certify, upper):
    code = instance("soft_75")
    ((lower, upper),) = certify(code, [stopped(code, 20, upper)], Clock(0))
    assert lower < upper < 2 * lower


def test_a_stop_within_a_tree_leaves_the_tree_out(certify, proof, monkeypatch):
    code, slices = instance("soft_40"), []
    result, grow = wc.solve(code, 10), search_tree.SearchTree.grow
    monkeypatch.setattr(
        search_tree.SearchTree, "grow", lambda tree, node, _: slices.append(node) or grow(tree, node, 0.0)
    )
    ((lower, upper),) = certify(code, [result], StopsWhen(lambda: len(slices) > 20))
    assert lower == result.error < upper < 2 * lower
    assert "branch" not in keywords(proof)


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (draft, "_LONGEST_SLICE", 1e-4),
        (draft, "_IN_MEMORY", 1),
        (workspace, "WORKSPACE_BYTES", 0),
        (search_tree, "_TEXT_BYTES", 1_500),
    ],
)
@pytest.mark.parametrize("threads", [1, 3])
def test_a_tree_is_whole_however_it_is_cut_up(proof, monkeypatch, module, name, value, threads):
    monkeypatch.setattr(module, name, value)
    wc.solve(instance("soft_30"), 10, proof=proof, threads=threads)
    (claim,) = check(proof).claims
    assert claim.lower == claim.upper == reference("soft_30")[10]
    assert list(proof.parent.glob(".*")) == []


def test_with_a_time_limit_the_size_limit_gives_an_interval(certify, proof, monkeypatch):
    code = instance("soft_30")
    result = wc.solve(code, 10, proof=proof)
    monkeypatch.setattr(lines, "MAX_PROOF_BYTES", proof.stat().st_size // 2)
    ((lower, upper),) = certify(code, [result], Clock(600))
    assert lower == result.error < upper < 1.2 * lower
    assert proof.read_text().count("lemma") == 2  # a single leaf, and only the last of the trees


@pytest.mark.parametrize("limit", [100, 1_000, 2_000])
def test_past_the_size_limit_nothing_is_left_or_lost(tmp_path, monkeypatch, limit):
    code, path = instance("soft_20"), tmp_path / "old.proof"
    result = wc.solve(code, 9)
    path.write_text("earlier")
    monkeypatch.setattr(lines, "MAX_PROOF_BYTES", limit)
    with pytest.raises(InputError, match=f"limit of {limit:,} bytes"):
        write_proof(plan.Plan(code), [result], path, Clock())
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "earlier"


def test_a_hopeless_tree_is_refused_before_the_search(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "MAX_PROOF_BYTES", 50_000)
    monkeypatch.setattr(plan, "_FORECAST_SECONDS", 600)
    ran = cli("solve", INSTANCES / "soft_75.txt", "-s", 30, "--proof", tmp_path / "p")
    assert ran.status == 2
    assert "no proof can be written for s = 30" in ran.err
    assert not list(tmp_path.iterdir())
    require_provable(instance("soft_75"), [30], is_exact=False)


def test_too_many_survivors_are_refused_before_the_search():
    with pytest.raises(InputError, match="1,090 survivors"):
        require_provable(Code(np.eye(1100, dtype=int) + np.eye(1100, k=1, dtype=int)), [10], is_exact=False)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_proof_goes_through_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reports = []
    reader = threading.Thread(target=lambda: reports.append(check(pipe)), daemon=True)
    reader.start()
    result = wc.solve("cyclic(8,3)", 3, proof=pipe)
    reader.join(60)
    assert reports[0].claims[0].upper == result.error
