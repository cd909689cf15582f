"""Codes of the sizes that papers use: the working tree beside the first release.

Arguments choose the parts: `hard` and `intervals`; `hard-draws` and `interval-draws` repeat them on
new random codes.
"""

import math
import sys
from statistics import geometric_mean

from _common import INSTANCES, ROOT, header, in_tree, released, row

FIELD = INSTANCES / "field"
HARD = [
    (INSTANCES / "soft_75.txt", 20),
    (FIELD / "soft_60.mtx", 24),
    (FIELD / "soft_square_60.mtx", 22),
    (FIELD / "expander_50_3.mtx", 26),
    (FIELD / "expander_50_5.mtx", 26),
    (FIELD / "bernoulli_100.mtx", 12),
    (FIELD / "expander_100_5.mtx", 10),
    (FIELD / "graph_60.mtx", 20),
]
INTERVALS = [
    (FIELD / "expander_100_10.mtx", 10),
    (FIELD / "expander_100_10.mtx", 30),
    (FIELD / "expander_100_5.mtx", 30),
    (FIELD / "bernoulli_100.mtx", 30),
    (FIELD / "expander_200_8.mtx", 7),
    (FIELD / "expander_200_8.mtx", 20),
    (FIELD / "expander_200_8.mtx", 100),
    (FIELD / "graph_300.mtx", 30),
    ("fano*fano*fano", 40),
]
HARD_DRAWS = [
    ("soft(60,120,15,2,seed=5)", 24),
    ("expander(random_regular(50,3,seed=5))", 26),
    ("bernoulli(100,100,0.1,seed=5)", 10),
    ("expander(random_regular(100,5,seed=5))", 10),
    ("graph_code(random_regular(40,3,seed=5))", 20),
]
INTERVAL_DRAWS = [
    ("expander(random_regular(100,10,seed=5))", 30),
    ("expander(random_regular(200,8,seed=5))", 20),
    ("bernoulli(100,100,0.1,seed=5)", 30),
]
SOLVE = """
import json, resource, sys, time
import worstcase as wc
wc.solve("cyclic(30,4)", 10)  # compiles, or loads the kernels
code, s, threads, limit = wc.code(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), json.loads(sys.argv[4])
began = time.perf_counter()
result = wc.solve(code, s, threads=threads, time_limit=limit, progress=False)
seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
megabytes = peak >> (20 if sys.platform == "darwin" else 10)
print(json.dumps([float(result.lower), float(result.upper), result.nodes, seconds, megabytes]))
"""


def name(source):
    return getattr(source, "stem", f"`{source}`")


def hard(cases):
    header("code", "s", "nodes then", "nodes now", "seconds then", "seconds now", "ratio")
    ratios = []
    for source, s in cases:
        then, now = (in_tree(tree, SOLVE, source, s, 1, "null") for tree in (released(), ROOT))
        assert then[:2] == now[:2]
        ratios.append(then[3] / now[3])
        row(
            name(source),
            s,
            f"{then[2]:,}",
            f"{now[2]:,}",
            f"{then[3]:.2f}",
            f"{now[3]:.2f}",
            f"{ratios[-1]:.1f}×",
        )
    print(f"\ngeometric mean {geometric_mean(ratios):.1f}×\n")


def intervals(cases):
    lines = (line.split() for line in (FIELD / "bad_sets.txt").read_text().splitlines())
    known = {(code, int(s)): error for code, s, error, *_ in lines}
    header("code", "s", "upper/lower then", "now", "interval now", "worst set known before", "MB")
    widths = [0.0, 0.0]
    for source, s in cases:
        then, now = (in_tree(tree, SOLVE, source, s, 2, 20) for tree in (released(), ROOT))
        ratios = [upper / lower for lower, upper, *_ in (then, now)]
        widths = [width + math.log(ratio) for width, ratio in zip(widths, ratios, strict=True)]
        ends, before = f"[{now[0]:.8f}, {now[1]:.6f}]", known.get((name(source), s), "")
        row(name(source), s, *(f"{ratio:.3f}" for ratio in ratios), ends, before, now[4])
    print(
        f"\nsum of log(upper/lower): {widths[0]:.2f} then, {widths[1]:.2f} now, {widths[1] / widths[0]:.0%}\n"
    )


if __name__ == "__main__":
    parts = {
        "hard": (hard, HARD),
        "intervals": (intervals, INTERVALS),
        "hard-draws": (hard, HARD_DRAWS),
        "interval-draws": (intervals, INTERVAL_DRAWS),
    }
    for part in sys.argv[1:] or parts:
        measure, cases = parts[part]
        measure(cases)
