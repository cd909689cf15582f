"""Curves of products of two BIBD codes: python benchmarks/products.py [--threads N] [--every N].

The first table sets the working tree beside the first release, on every N-th value of s in the largest
products. With `--every 1` it takes whole curves, on which the first release spends about twenty minutes.
"""

import argparse
import math
import resource
import sys
import time

import numpy as np
from _common import ROOT, header, in_tree, released, row

from worstcase.codes import Code, code
from worstcase.solver import Curve, curve, solve
from worstcase.solver.bands import recognise

TARGET_SECONDS = {"fano*fano": 1, "fano*pg(3)": 5, "pg(3)*pg(3)": 600}
OTHERS = ["bibd(5,5,4,3)*bibd(19,19,10,5)", "bibd(15,15,7,3)*bibd(19,19,9,4)", "pg(3)*pg(4)", "pg(4)*pg(5)"]
TIME_LIMIT = 600
INTERVAL_CASES = [("pg(5)*pg(7)", 5)]
GENERAL_CASE = "fano*fano", 13
LARGEST = ["pg(5)*pg(7)", "bibd(31,31,15,7)*bibd(43,43,21,10)"]

CURVE = """
import hashlib, json, sys, time
import worstcase as wc
product, every, threads = wc.code(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
wc.solve("fano*fano", 13), product.gram
began = time.perf_counter(), time.process_time()
results = wc.curve(product, range(0, product.n + 1, every), threads=threads)
seconds = time.perf_counter() - began[0], time.process_time() - began[1]
values = hashlib.sha256(repr([result.error for result in results]).encode()).hexdigest()
print(json.dumps([values, len(results.results), sum(result.nodes for result in results), *seconds]))
"""


def timed_curve(product: Code, threads: int, time_limit: float) -> tuple[Curve, float]:
    start = time.perf_counter()
    results = curve(product, threads=threads, time_limit=time_limit)
    return results, time.perf_counter() - start


def proved(results: Curve) -> str:
    return f"{sum(result.status == 'optimal' for result in results)} of {len(results.results)}"


def band_count(n1: int, n2: int) -> int:
    """Pairs of lattice paths that do not cross: what plain enumeration visits for a whole curve."""
    return math.comb(n1 + n2, n1) * math.comb(n1 + n2 + 1, n1) // (n1 + 1)


def against_the_first_release(threads: int, every: int) -> None:
    header(
        "product", "values", "nodes then", "nodes now", "seconds then", "seconds now", "ratio", "in CPU time"
    )
    for name in [*TARGET_SECONDS, *OTHERS, *LARGEST]:
        step = every if name in LARGEST else 1
        then, now = (in_tree(tree, CURVE, name, step, threads) for tree in (released(), ROOT))
        assert then[:2] == now[:2]
        ratios = (f"{then[at] / now[at]:.1f}×" for at in (3, 4))
        row(f"`{name}`", now[1], f"{then[2]:,}", f"{now[2]:,}", f"{then[3]:.2f}", f"{now[3]:.2f}", *ratios)


def whole_curves(threads: int) -> None:
    print()
    header("product", "workers", "proved", "seconds", "shuffled", "target", "nodes", "all bands")
    for name in [*TARGET_SECONDS, *OTHERS]:
        product = code(name)
        shuffled = code(product.to_numpy().astype(int)[:, np.random.default_rng(0).permutation(product.n)])
        results, seconds = timed_curve(product, threads, TIME_LIMIT)
        _, shuffled_seconds = timed_curve(shuffled, threads, TIME_LIMIT)
        n1, n2 = (factor.n for factor in product.factors)
        times = f"{seconds:.2f}", f"{shuffled_seconds:.2f}", TARGET_SECONDS.get(name, "")
        nodes = sum(result.nodes for result in results)
        row(f"`{name}`", f"{n1} × {n2}", proved(results), *times, nodes, f"{band_count(n1, n2):.1e}")


def intervals(threads: int) -> None:
    print()
    header("product", "time limit", "seconds", "proved", "widest interval", "widest before search")
    for name, time_limit in INTERVAL_CASES:
        product = code(name)
        results, seconds = timed_curve(product, threads, time_limit)
        engine = recognise(product.gram)
        assert engine is not None
        before = max(engine.ceiling(s, 0) - engine.first_incumbent(s, (), 0).error for s in range(product.n))
        after = max(result.upper - result.lower for result in results)
        widths = f"{float(after):.4f}", f"{float(before):.4f}"
        row(f"`{name}`", time_limit, f"{seconds:.2f}", proved(results), *widths)


def against_the_general_search(threads: int) -> None:
    name, s = GENERAL_CASE
    print()
    header(f"`{name}`, s = {s}", "status", "seconds", "nodes")
    for without in (), ("bands",):
        result = solve(name, s, threads=threads, without=without, time_limit=60)
        row(result.method, result.status, f"{result.seconds:.4f}", result.nodes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--every", type=int, default=41)
    options = parser.parse_args()
    threads = options.threads
    against_the_first_release(threads, options.every)
    solve("fano*fano", 13)  # compiles the kernels
    whole_curves(threads)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"\nPeak memory of these curves: {peak:.0f} MB.")
    intervals(threads)
    against_the_general_search(threads)


if __name__ == "__main__":
    main()
