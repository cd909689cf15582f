"""Codes that recover the gradient, on one thread. `--quick` leaves out the general search and large cases.

The second table is Tandon's code saved in doubles, against brute force with one exact inverse: each set's
s × s system is solved exactly by FLINT, or in doubles by one batched call of NumPy, which proves nothing.
"""

import sys
import warnings
from fractions import Fraction
from itertools import combinations

import flint
import numpy as np
from _common import INSTANCES, header, row, timed

import worstcase as wc
from worstcase import codes

FIELD = INSTANCES / "field"
QUICK = "--quick" in sys.argv
LIMIT = 5  # seconds for the general search


def exact_cases():
    for name, limit in (("cyclic_large.mtx", 7), ("tandon_30.txt", 5), ("graph_300.mtx", 5)):
        yield from ((name, FIELD / name, s) for s in (limit, limit + 1))
    if not QUICK:
        yield "graph_300.mtx", FIELD / "graph_300.mtx", 11
        yield "tandon(40,7)", "tandon(40,7)", 7


def in_doubles():
    yield "tandon_20", codes.transpose(wc.code(FIELD / "tandon_20_doubles_rows_are_workers.txt")), 4
    for n, s in [(24, 4)] if QUICK else [(24, 4), (24, 6), (30, 5)]:
        yield f"tandon({n},{s})", wc.code(codes.tandon(n, s).to_numpy()), s


def one_inverse(gram):
    """H = M⁻¹ and w = Hb. The matrix is square and regular, so T has the error w_T·H_TT⁻¹·w_T / k."""
    inverse = flint.fmpz_mat(gram.matrix.tolist()).inv()
    weights = inverse * flint.fmpz_mat([[entry] for entry in gram.sums.tolist()])
    return inverse.tolist(), weights.entries()


def exact_brute_force(gram, s):
    inverse, weights = one_inverse(gram)

    def rise(lost):
        block = flint.fmpq_mat([[inverse[i][j] for j in lost] for i in lost])
        side = flint.fmpq_mat([[weights[i]] for i in lost])
        return (side.transpose() * block.solve(side))[0, 0]

    worst = max(map(rise, combinations(range(gram.n), s)))
    return Fraction(int(worst.p), int(worst.q) * gram.k)


def float_brute_force(gram, s):
    inverse, weights = one_inverse(gram)
    inverse = np.array([[int(x.p) * gram.scale**2 / int(x.q) for x in line] for line in inverse])
    weights = np.array([int(x.p) * gram.scale / int(x.q) for x in weights])
    sets = np.array(list(combinations(range(gram.n), s)))
    solved = np.linalg.solve(inverse[sets[:, :, None], sets[:, None]], weights[sets, None])
    return (solved[:, :, 0] * weights[sets]).sum(axis=1).max() / gram.k


def solve(code, s, **options):
    return wc.solve(code, s, threads=1, progress=False, **options)


def main():
    warnings.simplefilter("ignore", wc.FragileAnswerWarning)
    solve(FIELD / "tandon_30.txt", 6)
    header("code", "s", "error", "method", "seconds", f"without recovery, in {LIMIT} s")
    for name, source, s in exact_cases():
        code = wc.code(source)
        seconds, result = timed(lambda code=code, s=s: solve(code, s))
        general = None if QUICK else solve(code, s, without="recovery", time_limit=LIMIT)
        interval = f"[{float(general.lower):.2g}, {float(general.upper):.2g}]" if general else ""
        row(name, s, f"{float(result.error):.3g}", result.method, f"{seconds:.2f}", interval)
    print()
    header("in doubles", "s", "error", "seconds", "exact brute force", "in doubles", "its relative error")
    for name, code, s in in_doubles():
        seconds, result = timed(lambda code=code, s=s: solve(code, s), 5)
        rough_seconds, rough = timed(lambda code=code, s=s: float_brute_force(code.gram, s), 5)
        exact = ""
        if s <= 4:
            exact_seconds, error = timed(lambda code=code, s=s: exact_brute_force(code.gram, s))
            assert error == result.error
            exact = f"{exact_seconds / seconds:.0f}×"
        cells = f"{float(result.error):.3g}", f"{seconds:.3f}", exact, f"{rough_seconds / seconds:.1f}×"
        row(name, s, *cells, f"{abs(rough / result.error - 1):.0e}")


if __name__ == "__main__":
    main()
