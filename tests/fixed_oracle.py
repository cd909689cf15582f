"""Fixed decoders by plain arithmetic in rationals, and strategies to draw them."""

import json
from fractions import Fraction
from itertools import combinations

from hypothesis import assume, strategies as st
from oracle import INSTANCES, set_error

REFERENCE = json.loads((INSTANCES / "reference" / "measures.json").read_text())
WEIGHTS = [0, 1, 1, -1, Fraction(1, 2), Fraction(1, 3), 1 + Fraction(1, 10**20)]


def error_of(rows, stragglers, decoding):
    if decoding == "optimal":
        return set_error(rows, stragglers)
    k, n = len(rows), len(rows[0])
    survivors = [worker for worker in range(n) if worker not in stragglers]
    if decoding == "one-step":
        decoding = [Fraction(k * n) / (max(len(survivors), 1) * sum(map(sum, rows)))] * n
    return Fraction(sum((sum(row[j] * decoding[j] for j in survivors) - 1) ** 2 for row in rows)) / k


def draw_fixed(data, rows):
    n = len(rows[0])
    assume(max(abs(entry) for row in rows for entry in row) < 10**50)
    if data.draw(st.booleans()) and abs(sum(map(sum, rows))) > 1e-40:
        return "one-step"
    return data.draw(st.lists(st.sampled_from(WEIGHTS), min_size=n, max_size=n))


def worst_of(rows, s, decoding):
    return max(error_of(rows, lost, decoding) for lost in combinations(range(len(rows[0])), s))
