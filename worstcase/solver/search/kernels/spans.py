"""Settling ties by rank, which no margin can do.

A safe flat is all the workers in some span, whose error is known not to beat the incumbent. Survivors that
include as many independent workers of it as its rank do at least as well. Ranks are taken modulo a prime,
where they can only be too low. Residues are doubles, and stay far below 2⁵³, so all arithmetic is exact.
"""

import numpy as np

from worstcase.solver.search.kernels.lanes import WIDTH, load, store
from worstcase.solver.search.kernels.layout import (
    KEPT,
    OUTSIDERS,
    PIVOT,
    RANK,
    SIZE,
    STRAGGLED,
    UNUSED,
    Workspace,
)
from worstcase.solver.search.kernels.moves import copy_rows
from worstcase.support.jit import inner_step

TIE_GAP = 1e-6  # a residual further above the incumbent is not worth a test of rank
NO_FLAT = 1 << 20


@inner_step
def _least_ranks(space: Workspace, level: int) -> tuple[int, int]:
    """The least rank of a safe flat that holds every kept worker, and of one that holds the free ones too."""
    of_kept = of_all = NO_FLAT
    for flat in range(space.rules[0]["flats"]):
        holds_kept = holds_all = True
        for at in range(OUTSIDERS, OUTSIDERS + space.flats[flat, SIZE]):
            slot = space.slots[level, space.flats[flat, at]]
            holds_all &= slot == STRAGGLED
            if slot == KEPT:
                holds_kept = False
                break
        if holds_kept:
            of_kept = min(of_kept, space.flats[flat, RANK])
        if holds_all:
            of_all = min(of_all, space.flats[flat, RANK])
    return of_kept, of_all


@inner_step
def _reduced(value: float, prime: float) -> float:
    return value - prime * np.rint(value * (1.0 / prime))


@inner_step
def _factor_out(space: Workspace, rows: np.ndarray, height: int, worker: int) -> int:
    """Take the columns of ``rows[:height]`` modulo that of ``worker``. Returns the new height."""
    n, prime, pivot = space.slots.shape[1], space.rules[0]["prime"], space.scratch[PIVOT]
    for chosen in range(height - 1, -1, -1):
        lead = _reduced(rows[chosen, worker], prime)
        if lead != 0.0:
            inverse = np.sign(lead) * space.inverses[int(abs(lead))]
            for column in range(n):
                pivot[column] = _reduced(inverse * _reduced(rows[chosen, column], prime), prime)
            for start in range(0, n, WIDTH):
                store(rows[chosen], start, load(rows[height - 1], start))
            for row in range(chosen):  # the later rows are zero in this column already
                factor = _reduced(rows[row, worker], prime)
                if factor != 0.0:
                    for start in range(0, n, WIDTH):
                        store(rows[row], start, load(rows[row], start) - load(pivot, start) * factor)
            space.rules[0]["budget"] -= height * n // WIDTH
            return height - 1
    return height


@inner_step
def _packs(space: Workspace, level: int, height: int, target: int) -> bool:
    """Whether more disjoint sets of free workers reach the ``target`` height than stragglers can spoil."""
    node, unused = space.nodes[level], space.scratch[UNUSED]
    quotient, trial = space.quotients[0], space.quotients[1]
    for slot in range(node["free"]):
        unused[slot] = 1.0
    for _ in range(node["quota"] + 1):
        copy_rows(quotient, trial, height, space.slots.shape[1])
        left = height
        for slot in range(node["free"]):
            if unused[slot] and left > target:
                lower = _factor_out(space, trial, left, space.workers[level, slot])
                unused[slot], left = lower == left, lower
        if left > target:
            return False
    return True


@inner_step
def stays_safe(space: Workspace, level: int) -> bool:
    """Whether the survivors span a safe flat, however the remaining stragglers are chosen."""
    node, rules, n = space.nodes[level], space.rules[0], space.slots.shape[1]
    if not (rules["nothing_lost"] or node["residual"] <= rules["threshold"] + TIE_GAP):
        return False
    of_kept, of_all = _least_ranks(space, level)
    kept = 0
    for worker in range(n):
        kept += space.slots[level, worker] == KEPT
    may_pack = rules["nothing_lost"] and (of_all - kept) * (node["quota"] + 1) <= node["free"]
    if kept < of_kept and not may_pack:
        return False
    height = rank = rules["rank"]
    copy_rows(space.residues, space.quotients[0], height, n)
    for worker in range(n):
        if space.slots[level, worker] == KEPT:
            height = _factor_out(space, space.quotients[0], height, worker)
    return rank - height >= of_kept or (may_pack and _packs(space, level, height, rank - of_all))
