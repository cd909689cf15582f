"""Each command at its largest sizes under --time-limit 5: its overrun and memory. Prints a Markdown table.

Arguments choose the cases whose command line contains one of them; by default all are run. Needs Unix.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from _common import header, row

LIMIT = 5
ABANDON = 40  # seconds
CASES = """
solve bernoulli(500,1000,0.03) -s all --proof p
solve dense.npy -s all
solve graph_code(lps(5,13)) -s 655
solve bernoulli(2000,1000000,0.0005) -s 200
solve cyclic(2000,40) -s all --checkpoint c.json --out o.json
solve cyclic(2000,40) -s all --decoding one-step
solve cyclic(10000,40) -s all
solve cyclic(10000,40) -s all --json
compare dense.npy cyclic(2000,40)
compare cyclic(10000,40) cyclic(2000,40) --mean --bounds
mean dense.npy -s 200
mean cyclic(2000,40) -s 200
mean graph_code(lps(5,13)) -s 655
verify graph_code(lps(5,13)) -s 655
verify frc(2000,2000,10,10)
verify frc(2000,1000000,10000,20)
verify pg(43)
verify pg(5)*pg(7)
verify cyclic(2000,40)
verify dense.npy
verify soft(2000,100000,1000,10) -s 200
verify soft(44,1000,100,10) soft(45,1000,100,10)
verify --suite
design -n 18 -k 100 -l 30 --lam 10 --method full_lp
design -n 100000 -k 100 -l 10 --lam 2 --objective entropy
design -n 100000 -k 100 -l 10 --lam 2 --method weight_lp --objective max_weight
design -n 40 -k 600 -l loads40.txt --lam overlaps40.txt
design -n 16 -k 600 -l loads16.txt --lam overlaps16.txt --objective entropy
sample -n 2000 -k 100000 -l 1000 --lam 10 -s 200
sample -n 2000 -k 1000000 -l 25000 --lam 700 -s 200
sample -n 2000 -k 1000000 -l 25000 --lam 700 --out drawn.npz
sample -n 2000 -k 50000 -l 5000 --lam 500
realize -n 200 -k 10000 -l 5000 --lam 2490.5
realize -n 11 -k 10000 -l 4999 --lam 2301.3
optimize -n 100 -k 10000 -l 5000 -s 50
optimize -n 100 -k 10000 -l 300 -s 10
"""


def write_inputs(folder: Path) -> None:
    random = np.random.default_rng(0)
    np.save(folder / "dense.npy", random.random((2000, 2000)))
    for n in (16, 40):
        matrix = (random.random((600, n)) < 0.3).astype(int)
        np.savetxt(folder / f"loads{n}.txt", matrix.sum(axis=0), "%d")
        np.savetxt(folder / f"overlaps{n}.txt", matrix.T @ matrix, "%d")


def measure(case: str, folder: Path) -> None:
    words = [sys.executable, "-m", "worstcase", *case.split(), "--time-limit", str(LIMIT)]
    began = time.perf_counter()
    child = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    watchdog = threading.Timer(ABANDON, child.kill)
    watchdog.start()
    _, status, usage = os.wait4(child.pid, 0)
    watchdog.cancel()
    child.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.perf_counter() - began
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    times = (f"{each:.1f}" for each in (seconds, max(0, seconds - LIMIT), usage.ru_utime + usage.ru_stime))
    row(f"`{case}`", child.returncode, *times, f"{megabytes:,.0f}")


def main() -> None:
    header("command", "exit status", "seconds", "overrun", "processor seconds", "MB, largest process")
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        for case in CASES.strip().splitlines():
            if any(wanted in case for wanted in sys.argv[1:] or [""]):
                measure(case, Path(folder))


if __name__ == "__main__":
    main()
