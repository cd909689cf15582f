"""Local search on a swept tableau. It only proposes sets, so its rounding errors are harmless.

Invariant: the tableau is the Gram matrix bordered by the target and pivoted on every survivor, so its
last diagonal entry is the error and one or two more pivots value any neighbouring set.
"""

import numpy as np

from worstcase.solver.search.kernels.lanes import WIDTH, load, store
from worstcase.support.jit import inner_step, step


@inner_step
def _toggle(tableau: np.ndarray, straggles: np.ndarray, worker: int) -> None:
    """Pivot a worker in or out. The two differ by a sign that no value depends on."""
    size = len(tableau)
    pivot_row = tableau[worker]
    reciprocal = 1.0 / pivot_row[worker]
    for row in range(size):
        if row != worker:
            factor = pivot_row[row] * reciprocal
            for start in range(0, size, WIDTH):
                store(tableau[row], start, load(tableau[row], start) - load(pivot_row, start) * factor)
    for row in range(size):
        pivot_row[row] *= reciprocal
        tableau[row, worker] = pivot_row[row]
    pivot_row[worker] = -reciprocal
    straggles[worker] = not straggles[worker]


@step
def resize(tableau: np.ndarray, straggles: np.ndarray, change: int) -> None:
    """Add ``change`` stragglers greedily, or take that many away if it is negative."""
    n = len(straggles)
    for _ in range(abs(change)):
        best, most = -1, -np.inf
        for worker in range(n):
            rise = -tableau[n, worker] * tableau[n, worker] / tableau[worker, worker]
            if straggles[worker] == (change < 0) and (best < 0 or rise > most):
                best, most = worker, rise
        _toggle(tableau, straggles, best)


@inner_step
def _best_swap(
    tableau: np.ndarray, straggles: np.ndarray, frozen: np.ndarray, scratch: np.ndarray, to_record: float
) -> tuple[int, int]:
    """The straggler and the survivor whose exchange raises the error most, or -1 twice.

    A frozen worker may move only for a rise above ``to_record``.
    """
    n = len(straggles)
    target, diagonal, bars = tableau[n], scratch[0], scratch[1]
    for worker in range(n):
        diagonal[worker] = tableau[worker, worker]
        bars[worker] = to_record if frozen[worker] > 0 else -2.0
    leaves, joins, most = -1, -1, -2.0
    for back in range(n):
        if not straggles[back]:
            continue
        row, a, x, bar, beaten = tableau[back], diagonal[back], target[back], max(most, bars[back]), 0
        for lost in range(n):  # this loop vectorises, and mostly spares the next
            b, d, y = row[lost], diagonal[lost], target[lost]
            rises = x * x * d - 2.0 * x * y * b + y * y * a > max(bar, bars[lost]) * (b * b - a * d)
            beaten += rises & (d < 0)  # the diagonal is negative just for survivors
        for lost in range(n if beaten else 0):
            b, d, y = row[lost], diagonal[lost], target[lost]
            if not straggles[lost] and b * b > a * d:
                rise = (x * x * d - 2.0 * x * y * b + y * y * a) / (b * b - a * d)
                if rise > max(bar, bars[lost]):
                    leaves, joins, most, bar = back, lost, rise, rise
    return leaves, joins


@step
def tabu_walk(
    tableau: np.ndarray,
    straggles: np.ndarray,
    frozen: np.ndarray,
    scratch: np.ndarray,
    tenures: np.ndarray,
    best: np.ndarray,
    record: float,
) -> float:
    """Make the best allowed swap, once for each pair of tenures, and freeze the two workers for that long.

    A set whose error beats ``record`` is copied to ``best``. Returns the new record.
    """
    n = len(straggles)
    for move in range(len(tenures) + 1):
        error = tableau[n, n]
        if record + 1e-12 < error <= 1.0:
            record = error
            for worker in range(n):
                best[worker] = straggles[worker]
        if move == len(tenures):
            break
        leaves, joins = _best_swap(tableau, straggles, frozen, scratch, record + 1e-9 - error)
        for worker in range(n):
            frozen[worker] -= 1
        if leaves >= 0:
            _toggle(tableau, straggles, joins)
            _toggle(tableau, straggles, leaves)
            frozen[leaves], frozen[joins] = tenures[move, 0], tenures[move, 1]
    return record
