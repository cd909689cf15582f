"""Which claims apply is read from the matrix."""

import numpy as np
import pytest
from hypothesis import given, settings
from matrices import KINDS, matrices
from oracle import INSTANCES, worst_error

import worstcase as wc
from worstcase.verifier import verify
from worstcase.verifier.structure import Structure


def shuffled(name, seed=0):
    rng = np.random.default_rng(seed)
    return rng.permutation(rng.permutation(wc.code(name).to_numpy().astype(int), axis=0), axis=1)


def claims(*codes):
    """The paper's claims that apply."""
    return {claim.name for claim in verify(*codes, s=1).claims} - {"spectral_bound", "covering_bound"}


def outcomes(report):
    return [[(check.claim, check.bound, check.verdict) for check in row.checks] for row in report]


@pytest.mark.parametrize(
    "name",
    [
        "dual_ag(3)",
        "frc(6,9,3,2)",
        "frc(4,6,3,2)*fano",
        "dual_ag(2)*frc(3,2,2,3)",
        "dual_ag(2)*bibd(5,5,4,3)",
    ],
)
def test_a_shuffled_matrix_gets_the_verdicts_of_its_expression(name):
    assert outcomes(verify(shuffled(name))) == outcomes(verify(name))


def test_shuffled_factors_in_either_order():
    frc, bibd = shuffled("frc(4,4,2,2)"), shuffled("fano")
    assert outcomes(verify(frc, bibd)) == outcomes(verify(bibd, frc)) == outcomes(verify("frc(4,4,2,2)*fano"))


def test_a_product_file_is_factored():
    report = verify(INSTANCES / "fano_fano_shuffled.txt", s=13)
    assert report.structure == "BIBD (7, 7, 3, 1) x BIBD (7, 7, 3, 1)"
    assert outcomes(report) == outcomes(verify("fano", "fano", s=13))


@pytest.mark.parametrize(
    ("name", "theorem"),
    [
        ("frc(2,2,1,1)*frc(2,1,1,2)*fano", "theorem4"),
        ("frc(2,2,1,1)*fano*frc(2,1,1,2)", "theorem4"),
        ("fano*frc(1,2,2,1)*fano", "theorem5"),
    ],
)
def test_three_factors_are_regrouped(name, theorem):
    assert verify(name, s=9)[9][theorem].verdict in ("tight", "holds")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cyclic(6,3)", {"exact_recovery", "exact_recovery_as_printed"}),
        ("transpose(dual_ag(3))", {"exact_recovery", "exact_recovery_as_printed"}),
        ("cyclic(5,2)*fano", {"exact_recovery", "factor_order"}),
        ("soft(5,9,4,2)*fano", {"exact_recovery", "factor_order"}),
        ("fano*fano*bibd(3,3,2,1)", {"exact_recovery", "factor_order"}),
    ],
)
def test_other_codes_get_no_theorem(name, expected):
    assert claims(name) == expected


def test_equal_overlaps_need_no_equal_redundancy():
    sunflower = [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    assert claims(sunflower) == {"equal_overlaps", "bibd_decoder", "exact_recovery"}
    assert verify(sunflower).ok


@pytest.mark.parametrize("name", ["fano", "frc(6,6,2,2)", "fano*fano", "frc(4,4,2,2)*fano"])
def test_one_exchange_that_keeps_loads_and_redundancy_loses_the_structure(name):
    matrix = shuffled(name)
    first = np.flatnonzero(matrix[0])[0]
    row, second = next((i, j) for i, j in np.argwhere(matrix) if not matrix[0, j] and not matrix[i, first])
    matrix[np.ix_([0, row], [first, second])] ^= 1
    structure = Structure(wc.code(matrix))
    assert structure.regular
    assert not (structure.frc or structure.bibd or structure.product)


def test_blocks_of_different_designs_are_no_product():
    blocks = [wc.code(name).to_numpy() for name in ("fano*frc(1,2,2,1)", "cyclic(7,3)*frc(1,2,2,1)")]
    matrix = np.block([[blocks[0], 0 * blocks[1]], [0 * blocks[0], blocks[1]]])
    assert claims(matrix) == {"exact_recovery", "exact_recovery_as_printed", "repeated_rows", "block_sum"}


def test_a_named_claim_that_does_not_apply_says_so():
    assert {check.verdict for check in verify("fano", claims=["theorem5"]).checks("theorem5")} == {
        "not_applicable"
    }


@settings(max_examples=100)
@given(matrices(KINDS, most_workers=5))
def test_no_expected_claim_fails_on_any_matrix(rows):
    for matrix in (
        rows,
        np.kron([[1, 1], [1, 1]], np.array(rows) != 0)[:, : 2 * min(3, len(rows[0]))].tolist(),
    ):
        report = verify(matrix, threads=1)
        assert report.ok
        assert [row.lower for row in report] == [worst_error(matrix, row.s) for row in report]
        assert all(check.verdict != "undecided" for row in report for check in row.checks)
