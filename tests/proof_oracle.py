"""What a proof says, judged by brute force."""

import json
from functools import cache

from oracle import set_error, worst_error

cached_error, cached_worst = cache(set_error), cache(worst_error)


def matrix_of(lines):
    header = json.loads(lines[0])
    rows = [[0] * header["n"] for _ in range(header["k"])]
    for row, line in zip(rows, lines[1:], strict=False):
        for word in line.split()[1:]:
            worker, _, value = word.partition(":")
            row[int(worker)] = int(value or 1)
    return tuple(map(tuple, rows))


def is_true(report, lines):
    rows = matrix_of(lines)
    return all(
        len(set(claim.stragglers)) == claim.s
        and cached_error(rows, claim.stragglers) == claim.lower
        and cached_worst(rows, claim.s) <= claim.upper
        for claim in report.claims
    )
