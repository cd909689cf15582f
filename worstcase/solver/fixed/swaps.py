"""Good sets for a programme, by tabu search over swaps."""

import time
from collections.abc import Sequence

import numpy as np

from worstcase.solver.fixed.objective import Programme

CANDIDATES = 24  # on each side of a swap


def swapped(
    programme: Programme, start: Sequence[int], steps: int, rng: np.random.Generator, deadline: float
) -> list[int]:
    """The best set met in so many swaps from ``start``, which is first cut or grown greedily to size."""
    own, pairs, n, size = programme.own, programme.pairs, len(programme.own), programme.size
    chosen = np.zeros(n, bool)
    chosen[list(start)] = True
    gains = own + pairs @ chosen
    for _ in range(abs(size - len(start))):
        sign = 1 if size > len(start) else -1
        worker = np.where(chosen == (sign < 0), sign * gains, -np.inf).argmax()
        chosen[worker] ^= True
        gains += sign * pairs[worker]
    best, total, record, frozen = chosen.copy(), 0.0, 0.0, np.zeros(n)
    for step in range(steps if size else 0):
        if time.monotonic() > deadline:
            break
        noisy, idle = gains + rng.random(n) / 2, frozen <= step  # the noise only breaks ties
        inside, outside = np.flatnonzero(chosen & idle), np.flatnonzero(~chosen & idle)
        if len(inside) and len(outside):
            inside = inside[noisy[inside].argsort()[:CANDIDATES]]
            outside = outside[noisy[outside].argsort()[-CANDIDATES:]]
            changes = noisy[outside] - noisy[inside, None] - pairs[inside][:, outside]
            row, column = divmod(int(changes.argmax()), len(outside))
            old, new = inside[row], outside[column]
            total += gains[new] - gains[old] - pairs[old, new]
            gains += pairs[new] - pairs[old]
            chosen[old], chosen[new] = False, True
            frozen[old], frozen[new] = (
                step + 3 + rng.integers(8),
                step + 1 + rng.integers(2 + min(size, 20) // 3),
            )
            if total > record:
                best, record = chosen.copy(), total
    return np.flatnonzero(best).tolist()
