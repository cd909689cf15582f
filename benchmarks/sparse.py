"""Large sparse codes, and worst sets against a plain NumPy recipe.

python benchmarks/sparse.py [large | sets] [--quick]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from fractions import Fraction

import numpy as np
from _common import INSTANCES, header, row

import worstcase as wc

LARGE = [
    ("graph_code(lps(5,13))", "655", 60),
    ("graph_code(lps(5,13))", "655", 5),
    ("graph_code(lps(5,13))", "all", 5),
    ("expander(lps(5,17))", "490", 5),
    ("expander(margulis(100))", "1000", 60),
    ("expander(margulis(100))", "1000", 5),
    ("cyclic(10000,8)", "1000", 5),
    ("bernoulli(10000,2000,0.005)", "1000", 5),
    ("frc(10000,10000,2,2)", "all", 5),
]
DRAWS = [
    ("expander(random_regular(100,10,seed=7))", 30),
    ("expander(random_regular(100,5,seed=7))", 30),
    ("bernoulli(100,100,0.08,seed=7)", 30),
    ("expander(random_regular(200,8,seed=7))", 20),
    ("expander(random_regular(200,8,seed=7))", 100),
    ("graph_code(random_regular(100,6,seed=7))", 30),
    ("graph_code(random_regular(660,6,seed=7))", 198),
]


def large(quick):
    header("code", "s", "limit", "seconds", "MB", "at s", "lower", "upper")
    for source, s, limit in LARGE:
        if quick and limit > 5:
            continue
        words = ["-m", "worstcase", "solve", source, "-s", s, "--time-limit", str(limit), "--json", "-q"]
        with tempfile.TemporaryFile() as printed:
            began = time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen([sys.executable, *words], stdout=printed).pid, 0)
            seconds = time.perf_counter() - began
            assert status == 0
            printed.seek(0)
            results = json.load(printed, parse_int=_SharedIntegers().__getitem__)["results"]
        shown = results[len(results) // 10]
        ends = (f"{float(Fraction(shown[end])):.4f}" for end in ("lower", "upper"))
        row(f"`{source}`", s, limit, f"{seconds:.1f}", usage.ru_maxrss // 1024, shown["s"], *ends)


class _SharedIntegers(dict):
    def __missing__(self, text):
        return self.setdefault(text, int(text))


def error(matrix, lost):
    kept = matrix[:, ~lost]
    image = kept @ np.linalg.solve(kept.T @ kept + 1e-9 * np.eye(kept.shape[1]), kept.sum(axis=0))
    return np.mean((image - 1) ** 2)


def starve(matrix, s, rng):
    held, lost = matrix != 0, np.zeros(matrix.shape[1], bool)
    left = held.sum(axis=1)
    while lost.sum() < s:
        piece = np.where(left > 0, left + rng.random(len(left)), np.inf).argmin()
        holders = np.flatnonzero(held[piece] & ~lost)[: s - lost.sum()]
        lost[holders], left = True, left - held[:, holders].sum(axis=1)
    return (left == 0).sum(), lost


def recipe(matrix, s, seconds):
    """Starve pieces with random ties and restarts, and then try random swaps."""
    rng, began = np.random.default_rng(0), time.monotonic()
    starts = [starve(matrix, s, rng)]
    while time.monotonic() < began + seconds / 8:
        starts.append(starve(matrix, s, rng))
    starts.sort(key=lambda start: -start[0])
    best = 0.0
    for _, lost in starts:
        record, failures = error(matrix, lost), 0
        while failures < 1500 and time.monotonic() < began + seconds:
            pair = [rng.choice(np.flatnonzero(lost)), rng.choice(np.flatnonzero(~lost))]
            lost[pair] ^= True
            if (found := error(matrix, lost)) > record:
                record, failures = found, 0
            else:
                lost[pair] ^= True
                failures += 1
        best = max(best, record)
        if time.monotonic() > began + seconds:
            break
    return best


def sets(quick):
    seconds = 3 if quick else 20
    header("code", "s", "known or recipe", "lower", "ratio", "upper")
    lines = map(str.split, (INSTANCES / "field" / "bad_sets.txt").read_text().splitlines())
    known = [(INSTANCES / "field" / f"{name}.mtx", int(s), float(value)) for name, s, value, *_ in lines]
    for source, s, value in [*known, *((source, s, None) for source, s in DRAWS)]:
        code = wc.code(source)
        value = value or recipe(code.to_numpy(), s, seconds)
        result = wc.solve(code, s, time_limit=seconds, threads=2)
        lower, upper = float(result.lower), float(result.upper)
        row(f"`{code.name}`", s, f"{value:.6f}", f"{lower:.6f}", f"{lower / value:.3f}", f"{upper:.6f}")


if __name__ == "__main__":
    for part in [part for part in (large, sets) if part.__name__ in sys.argv] or (large, sets):
        part("--quick" in sys.argv)
        print()
