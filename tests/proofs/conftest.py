import hashlib
from itertools import combinations
from types import SimpleNamespace

import pytest
from oracle import set_error

from worstcase.codes import Code
from worstcase.proofs import check
from worstcase.solver.certify import write_proof
from worstcase.solver.certify.plan import Plan
from worstcase.support.clock import Clock


@pytest.fixture(scope="session")
def proof(tmp_path_factory):
    """One path for the tests that write many proofs."""
    return tmp_path_factory.mktemp("proofs") / "written.proof"


@pytest.fixture(scope="session")
def true_results():
    """A result for every s, by brute force."""

    def results(rows):
        n = len(rows[0])
        worst = [
            max((set_error(rows, set_), set_) for set_ in combinations(range(n), s)) for s in range(n + 1)
        ]
        return [
            SimpleNamespace(
                s=len(set_), status="optimal", lower=error, upper=error, stragglers=set_, seconds=0
            )
            for error, set_ in worst
        ]

    return results


@pytest.fixture(scope="session")
def certify(proof):
    """Write a proof, require that the checker confirms what the writer returns, and return that."""

    def run(matrix, results, clock=None):
        intervals = write_proof(Plan(Code(matrix)), results, proof, clock or Clock())
        assert [(claim.lower, claim.upper) for claim in check(proof).claims] == list(filter(None, intervals))
        return intervals

    return run


@pytest.fixture(scope="session")
def reseal():
    """Write these lines under a fresh digest, so that only the mathematics can refuse them."""

    def write(lines, path):
        body = "".join(line + "\n" for line in lines if not line.startswith("end ")).encode()
        path.write_bytes(body + f"end {hashlib.sha256(body).hexdigest()}\n".encode())
        return path

    return write


@pytest.fixture(scope="session")
def check_resealed(tmp_path_factory, reseal):
    path = tmp_path_factory.mktemp("proofs") / "resealed.proof"
    return lambda lines, **options: check(reseal(lines, path), **options)
