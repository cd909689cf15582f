"""Sampling the mean error of the optimal decoder, beside the loop over `numpy.linalg.lstsq` that papers use.

    python benchmarks/sampling.py

Both run on one thread. Our time is a whole call of `mean` for 2,000 trials, without start-up.
"""

import numpy as np
from _common import INSTANCES, header, row, timed

import worstcase as wc
from worstcase.support.blas import one_blas_thread

TRIALS, LOOPED = 2000, 60
CASES = [
    *(("expander_100_5", s) for s in (10, 30, 60)),
    *(("expander_200_8", s) for s in (5, 20, 60, 120)),
    ("bernoulli_100", 10),
    ("cyclic_large", 20),
    ("bernoulli(100,50,0.1)", 20),
    ("graph_300", 60),
]


def loop(matrix, s):
    rng, (k, n), errors = np.random.default_rng(0), matrix.shape, []
    for _ in range(LOOPED):
        kept = matrix[:, rng.permutation(n)[s:]]
        errors.append(((kept @ np.linalg.lstsq(kept, np.ones(k))[0] - 1) ** 2).mean())
    return np.mean(errors)


def main():
    header("code", "s", "ours, µs a trial", "lstsq, µs", "ratio", "our mean", "lstsq's")
    for name, s in CASES:
        code = wc.code(name if "(" in name else INSTANCES / "field" / f"{name}.mtx")
        ours, means = timed(lambda code=code, s=s: wc.mean(code, s, trials=TRIALS), repeats=3)
        with one_blas_thread():
            theirs, mean = timed(lambda code=code, s=s: loop(code.to_numpy(), s), repeats=3)
        ours, theirs = 1e6 * ours / TRIALS, 1e6 * theirs / LOOPED
        row(
            name,
            s,
            f"{ours:.1f}",
            f"{theirs:.0f}",
            f"{theirs / ours:.0f}×",
            f"{means[s].mean:.4f}",
            f"{mean:.4f}",
        )
    seconds, _ = timed(lambda: wc.mean("graph_code(lps(5,13))", p=0.2, trials=1000))
    print(f"\n1,000 trials of the 6,552-worker graph code: {seconds:.2f} s.")


if __name__ == "__main__":
    main()
