"""Writing and checking proofs of optimality: python benchmarks/proofs.py [--quick | --long | --limited]."""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

from _common import INSTANCES, header, row

import worstcase as wc
from worstcase.solver.certify import require_provable, write_proof
from worstcase.support import jit
from worstcase.support.blas import one_blas_thread
from worstcase.support.clock import Clock

ROOT = INSTANCES.parent

# The code, the numbers of stragglers, and the target in seconds for writing and checking together.
QUICK_CASES = [
    ("soft_20.txt", "all", None),
    ("graph_24.txt", "all", None),
    ("fano_fano_shuffled.txt", "13", None),
    ("frc(60,60,3,3)*pg(5)", "500", None),
    ("soft_40.txt", "16", 120),
    ("cyclic(200,8)", "7", 120),
]
CASES = [
    ("soft_50.txt", "14", 120),
    ("soft_75.txt", "10", 120),
    ("soft_square_31.txt", "all", 120),
    ("pg(3)*pg(3)", "all", 600),
    ("field/graph_300.mtx", "30", 120),
    ("fano*fano*fano", "8", 120),
    ("field/soft_60.mtx", "24", 120),
    ("field/expander_200_8.mtx", "3", 120),
    ("field/bernoulli_100.mtx", "6", 120),
]
LONG_CASES = [("cyclic(200,8)", "8", None)]
LIMIT = 6  # seconds
LIMITED_CASES = [
    ("expander_100_10", 10),
    ("expander_100_10", 30),
    ("expander_100_5", 30),
    ("bernoulli_100", 14),
    ("expander_200_8", 7),
    ("expander_200_8", 20),
    ("graph_300", 60),
    ("cyclic_large", 12),
]

# The last line is the peak memory of the first process, in kilobytes on Linux.
CHECKER = """
import resource, sys
from worstcase.proofs import check
check(sys.argv[1])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def measure(source: str, sizes: str, path: Path) -> tuple[list[float], float]:
    """Seconds for the search and the writer on one thread, and the checker on all; and its megabytes."""
    code = wc.code(INSTANCES / source if "." in source else source)
    results = wc.curve(code, sizes, threads=1, progress=False).results
    started = time.perf_counter()
    with one_blas_thread():
        plan = require_provable(code, [r.s for r in results])
        intervals = write_proof(plan, results, path, Clock(), threads=1)
    written = time.perf_counter()
    # A process inherits the peak memory of the one that forks it, so a shell goes between.
    command = ["sh", "-c", '"$0" -S -c "$1" "$2"; exit $?', sys.executable, CHECKER, str(path)]
    memory = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    if intervals != [(result.error, result.error) for result in results]:
        raise SystemExit(f"the proof for {source} does not certify what the search found")
    seconds = [sum(result.seconds for result in results), written - started, time.perf_counter() - written]
    return seconds, int(memory) / 1e3


def compare_limited(path: Path) -> None:
    """The upper end that the time limit gives without a proof, and the one that its file certifies."""
    header("code", "s", "lower", "upper, no proof", "upper, certified", "ratio", "size, MB")
    for name, s in LIMITED_CASES:
        code = wc.code(INSTANCES / "field" / f"{name}.mtx")
        plain = wc.solve(code, s, time_limit=LIMIT, progress=False)
        with warnings.catch_warnings(action="ignore"):
            proved = wc.solve(code, s, time_limit=LIMIT, progress=False, proof=path)
        ends = (f"{float(end):.4g}" for end in (plain.lower, plain.upper, proved.upper))
        row(name, s, *ends, f"{float(proved.upper / plain.upper):.2f}", f"{path.stat().st_size / 1e6:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the cases that take seconds")
    parser.add_argument("--long", action="store_true", help="add cases that take minutes")
    parser.add_argument("--limited", action="store_true", help="intervals under a time limit instead")
    arguments = parser.parse_args()
    cases = QUICK_CASES + CASES * (not arguments.quick) + LONG_CASES * arguments.long
    with tempfile.TemporaryDirectory() as folder, jit.eagerly():
        path = Path(folder) / "case.proof"
        for source in ("soft_20.txt", "fano*fano"):  # so that no timing includes compiling
            measure(source, "8", path)
        if arguments.limited:
            compare_limited(path)
            return
        header("code", "s", "search, s", "write, s", "check, s", "target, s", "size, MB", "checker, MB")
        for source, sizes, target in cases:
            seconds, memory = measure(source, sizes, path)
            times = (f"{part:.2f}" for part in seconds)
            row(
                f"`{source}`",
                sizes,
                *times,
                target or "",
                f"{path.stat().st_size / 1e6:.2f}",
                f"{memory:.0f}",
            )


if __name__ == "__main__":
    main()
