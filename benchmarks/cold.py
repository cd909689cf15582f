"""Commands with an empty kernel cache, against the same with a full one.

    python benchmarks/cold.py [--quick]

--quick leaves out the large job, and takes the full cache to be the user's own.
"""

import os
import sys
import tempfile
from pathlib import Path
from unittest import mock

from _common import INSTANCES, command, header, row, timed


def main(folder, quick):
    soft_20 = INSTANCES / "soft_20.txt"
    cases = [
        ("solve", "cyclic(8,3)", "-s", 2),
        ("solve", "fano*fano", "-s", 13),
        ("solve", soft_20, "-s", 8),
        ("solve", "cyclic(8,3)", "-s", 2, "--proof", folder / "a.proof"),
        ("solve", "fano*fano", "-s", 13, "--proof", folder / "b.proof"),
        ("verify", "fano"),
        ("verify", "fano", "fano", "-s", 13),
        ("solve", INSTANCES / "soft_75.txt", "-s", 30, "--time-limit", 5),
    ]
    cases += [] if quick else [("solve", INSTANCES / "soft_50.txt", "-s", 20)]
    full = {} if quick else {"NUMBA_CACHE_DIR": str(folder / "full")}
    with mock.patch.dict(os.environ, full):
        print(f"worstcase compile: {timed(lambda: command('compile'))[0]:.1f} s\n")
    header("command", "empty cache, s", "full cache, s", "ratio")
    for at, case in enumerate(cases):
        times = []
        for cache in ({"NUMBA_CACHE_DIR": str(folder / f"empty{at}")}, full):
            with mock.patch.dict(os.environ, cache):
                times.append(timed(lambda case=case: command(*case))[0])
        words = " ".join(word.name if isinstance(word, Path) else str(word) for word in case)
        row(f"`{words}`", *(f"{seconds:.2f}" for seconds in times), f"{times[0] / times[1]:.1f}×")


if __name__ == "__main__":
    os.environ.pop("WORSTCASE_COMPILE_FIRST", None)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), "--quick" in sys.argv)
