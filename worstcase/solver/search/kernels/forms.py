"""Deciding one column in the checker's own integers. docs/theory/certificates.md defines its residual form.

Invariant: the ledger's form and ridge of a node are, bit for bit, those that `proofs.residuals` will find.
The workspace gets a copy in doubles, which is exact, so the search's bounds see what the checker sees.
"""

import math

import numpy as np

from worstcase.solver.search.kernels.layout import CORRELATION, INVERSE, SCHUR, Ledger, Workspace
from worstcase.solver.search.kernels.moves import copy_node, delete, retire, straggle
from worstcase.support.jit import inner_step

LOW_HALF = 2**32 - 1
ENTRY = 2.0**-30  # what 1 in the upper half of a field stands for in the workspace


@inner_step
def whole_root(high: int, low: int) -> int:
    """⌊√(high·2³² + low)⌋, for high < 2⁵³ and low < 2⁵⁵, without leaving 64 bits."""
    root = int(math.sqrt(high * 2.0**32 + low)) + 1
    upper, lower = root >> 16, root & 0xFFFF
    excess = ((upper * upper - high) << 32) + (upper * lower << 17) + lower * lower - low
    while excess > 0:  # Invariant: it is root² less the number.
        root -= 1
        excess -= 2 * root + 1
    return root


@inner_step
def _remove(form: np.ndarray, place: int, last: int) -> None:
    """Move the last row and column over those at ``place``."""
    for column in range(last + 1):
        form[place, column] = form[last, column]
    for row in range(last):
        form[row, place] = form[row, last]


@inner_step
def keep_column(space: Workspace, ledger: Ledger, level: int, slot: int) -> None:
    """A Cholesky step with every quotient rounded down, for which the ridge pays."""
    form, account, lead = ledger.forms[level], ledger.accounts[level], ledger.lead
    place, size = slot + 1, space.nodes[level]["free"]
    pivot = form[place, place] + account["ridge"]
    root = whole_root(pivot >> 32, pivot & LOW_HALF) + 1
    high = low = 0
    for column in range(size):
        lead[column] = form[place, size if column == place else column] // root
        square = lead[column] * lead[column]
        high, low = high + (square >> 32), low + (square & LOW_HALF)
    _remove(form, place, size)
    for row in range(size):
        entries, multiple = form[row], lead[row]
        for column in range(size):
            entries[column] -= multiple * lead[column]
    account["ridge"] += 2 * whole_root(size * high, size * low) + 2
    account["is_asked"] = False
    if space.rules[0]["use_inverse"]:
        delete(space.matrices[level, INVERSE], slot, size - 1)
    retire(space, level, slot, True)


@inner_step
def lose_column(space: Workspace, ledger: Ledger, level: int, slot: int) -> None:
    """`keep_dear_columns` must follow the last loss of a line."""
    ledger.accounts[level]["stragglers"] -= ledger.costs[space.workers[level, slot]]
    _remove(ledger.forms[level], slot + 1, space.nodes[level]["free"])
    straggle(space, level, slot)


@inner_step
def keep_dear_columns(space: Workspace, ledger: Ledger, level: int) -> None:
    """Those that cost more stragglers than are left, in the checker's order."""
    for column in range(len(ledger.costs)):
        if space.slots[level, column] >= 0 and ledger.costs[column] > ledger.accounts[level]["stragglers"]:
            keep_column(space, ledger, level, space.slots[level, column])


@inner_step
def copy_account(space: Workspace, ledger: Ledger, level: int) -> None:
    """Duplicate a node one level down."""
    copy_node(space, level)
    ledger.accounts[level + 1] = ledger.accounts[level]
    size = space.nodes[level]["free"] + 1
    for row in range(size):
        source, target = ledger.forms[level, row], ledger.forms[level + 1, row]
        for column in range(size):
            target[column] = source[column]


@inner_step
def present(space: Workspace, ledger: Ledger, level: int) -> None:
    """Give the workspace the matrix that a leaf reads from the form, and its quota of lost columns."""
    node, account, form = space.nodes[level], ledger.accounts[level], ledger.forms[level]
    free, schur = node["free"], space.matrices[level, SCHUR]
    ridge = ((account["ridge"] >> 32) + free + 2) * ENTRY
    for slot in range(free):
        source, target = form[slot + 1, 1:], schur[slot]
        for other in range(free):
            target[other] = np.int32(source[other] >> 32) * ENTRY
        target[slot] += ridge
        space.vectors[level, CORRELATION, slot] = (form[0, slot + 1] >> 32) * ENTRY
    node["residual"] = (form[0, 0] >> 32) * ENTRY + ridge
    node["quota"], left = 0, account["stragglers"]
    for column in ledger.cheapest:
        if space.slots[level, column] >= 0 and ledger.costs[column] <= left:
            node["quota"] += 1
            left -= ledger.costs[column]
