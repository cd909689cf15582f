"""Start-up, threads, memory, the cost of sampling, and the whole curve of soft_75.

An argument, `reach` or `threads`, chooses one of the two tables.
"""

import resource
import sys
from functools import partial

from _common import INSTANCES, command, header, row, timed

import worstcase as wc

SOFT_75 = INSTANCES / "soft_75.txt"


def peak_megabytes(*arguments):
    """The largest that any child process has been so far."""
    command(*arguments)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def reach():
    small = ("solve", INSTANCES / "soft_20.txt", "-s", 5)
    command(*small)
    header("measure", "value")
    row("`--help`, whole process", f"{timed(lambda: command('--help'), 5)[0]:.2f} s")
    row("soft_20 at s = 5, whole process", f"{timed(lambda: command(*small), 5)[0]:.2f} s")
    for seconds in (5, 20):
        peak = peak_megabytes(
            "solve", INSTANCES / "field/expander_200_8.mtx", "-s", 50, "--time-limit", seconds
        )
        row(f"peak memory, expander_200_8 at s = 50 stopped after {seconds} s", f"{peak} MB")
    seconds, exact = timed(lambda: wc.curve(INSTANCES / "soft_40.txt"), 3)
    row("soft_40, all 41 values", f"{seconds:.2f} s")
    for source in (INSTANCES / "soft_50.txt", "soft(60,120,15,2)", SOFT_75):
        seconds, whole = timed(partial(wc.curve, source, progress=False))
        slowest = max(whole, key=lambda result: result.seconds)
        row(
            f"{whole.name.removesuffix('.txt')}, all {len(whole)} values",
            f"{seconds:.1f} s; slowest s = {slowest.s}, {slowest.seconds:.1f} s",
        )
    sampled = wc.curve(INSTANCES / "soft_40.txt", "5..20", method="random")
    shares = [float(result.lower / exact[result.s].error) for result in sampled]
    row(
        "2000 random trials on soft_40, s = 5 to 20",
        f"{min(shares):.0%} to {max(shares):.0%} of the worst case",
    )


def threads():
    header("code", "s", "one thread, s", "two threads, s", "ratio of the best", "ratio of the medians")
    for path, s in ((SOFT_75, 26), (SOFT_75, 20), (INSTANCES / "field/expander_100_5.mtx", 10)):
        solve = partial(wc.solve, path, s, progress=False)
        rounds = [[timed(partial(solve, threads=count))[0] for count in (1, 2)] for _ in range(3)]
        one, two = (sorted(times) for times in zip(*rounds, strict=True))
        ratios = (f"{one[at] / two[at]:.2f}×" for at in (0, 1))
        row(path.stem, s, f"{one[0]:.2f}", f"{two[0]:.2f}", *ratios)


if __name__ == "__main__":
    for part in (reach, threads):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
            print()
