"""Start-up, threads, memory, the cost of sampling, and how far s can be proved on soft_75 in a minute."""

import resource
import sys
from functools import partial

from _common import INSTANCES, command, header, row, timed

import worstcase as wc
from worstcase.solver.results.result import decimal_text

SOFT_75 = INSTANCES / "soft_75.txt"
RECOVERING = [("soft(48,16,6,9/4)", 12), ("soft(60,40,6,1)", 4), ("graph_code(random_regular(24,8))", 7)]


def peak_megabytes(*arguments):
    """The largest that any child process has been so far."""
    command(*arguments)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def solve(s, threads):
    return wc.solve(SOFT_75, s, threads=threads, time_limit=60, progress=False)


def main():
    small = ("solve", INSTANCES / "soft_20.txt", "-s", 5)
    command(*small)
    header("measure", "value")
    row("`--help`, whole process", f"{timed(lambda: command('--help'), 5)[0]:.2f} s")
    row("soft_20 at s = 5, whole process", f"{timed(lambda: command(*small), 5)[0]:.2f} s")
    for seconds in (3, 40):
        peak = peak_megabytes("solve", SOFT_75, "-s", 35, "--time-limit", seconds)
        row(f"peak memory, soft_75 at s = 35 stopped after {seconds} s", f"{peak} MB")
    seconds, exact = timed(lambda: wc.curve(INSTANCES / "soft_40.txt"), 3)
    row("soft_40, all 41 values", f"{seconds:.2f} s")
    for source in (INSTANCES / "soft_50.txt", "soft(60,120,15,2)"):
        seconds, whole = timed(partial(wc.curve, source, progress=False))
        row(f"{whole.name.removesuffix('.txt')}, all {len(whole)} values", f"{seconds:.1f} s")
    sampled = wc.curve(INSTANCES / "soft_40.txt", "5..20", method="random")
    shares = [float(result.lower / exact[result.s].error) for result in sampled]
    row(
        "2000 random trials on soft_40, s = 5 to 20",
        f"{min(shares):.0%} to {max(shares):.0%} of the worst case",
    )

    print()
    header("exact recovery", "s", "nodes", "two threads, s")
    for source, s in RECOVERING:
        seconds, result = timed(partial(wc.solve, source, s, progress=False))
        assert result.error == 0
        row(f"`{source}`", s, f"{result.nodes:,}", f"{seconds:.2f}")

    print()
    header("soft_75, s", "one thread, s", "two threads, s", "ratio of the best", "ratio of the medians")
    for s in (14, 16):
        rounds = [[timed(partial(solve, s, threads))[0] for threads in (1, 2)] for _ in range(5)]
        one, two = (sorted(times) for times in zip(*rounds, strict=True))
        row(s, f"{one[0]:.2f}", f"{two[0]:.2f}", f"{one[0] / two[0]:.2f}×", f"{one[2] / two[2]:.2f}×")

    print()
    header("soft_75, s", "nodes", "two threads, s", "error")
    for s in (10, 15, *range(20, 38, 2)):
        seconds, result = timed(partial(solve, s, 2))
        row(s, f"{result.nodes:,}", f"{seconds:.2f}", decimal_text(result))
        if result.status != "optimal":
            break


if __name__ == "__main__":
    main()
