"""The depth-first search of `tree`, writing its proof as it goes.

It has the same bounds and branching, but only the rules that a proof has. The bounds run on the checker's
own numbers, and leave room for all that it rounds; docs/theory/certificates.md derives that room.

Invariant: the text holds the lines of all nodes but the one at the current level, and each one above it with
its branch column kept. A node that only exact arithmetic can close goes back to the caller.
"""

import math

from worstcase.solver.search.kernels.forms import (
    copy_account,
    keep_column,
    keep_dear_columns,
    lose_column,
    present,
)
from worstcase.solver.search.kernels.layout import (
    CORRELATION,
    DECODER,
    MULTIPLIER,
    SCALE,
    SCHUR,
    SCORE,
    SHIFT,
    Ledger,
    Workspace,
)
from worstcase.solver.search.kernels.least_squares import most_useful
from worstcase.solver.search.kernels.losses import has_loss_leaf
from worstcase.solver.search.kernels.relaxation import most_contested
from worstcase.solver.search.kernels.selection import best_slot
from worstcase.solver.search.kernels.semidefinite import is_relaxable, relaxed_bound
from worstcase.solver.search.kernels.survivor import (
    counts_survivors,
    decoder_bound,
    refit_decoder,
    round_decoder,
)
from worstcase.solver.search.kernels.text import (
    BRANCH_WORD,
    BYTES_PER_COLUMN,
    BYTES_PER_LINE,
    CLOSING,
    CONCAVE_WORD,
    END,
    LOSS_WORD,
    OPENING,
    SCORES_WORD,
    write_number,
    write_values,
    write_weights,
    write_word,
)
from worstcase.solver.search.kernels.tree import (
    BRANCH,
    CHANGED,
    FINISHED,
    INVERSE_REWARD,
    LEAF,
    NEAR_TIE,
    PAUSED,
    PRUNED,
    TOO_DEEP,
    is_boundable,
)
from worstcase.support.jit import inner_step, step

TERMS_PER_UNIT = 2.0**10  # a weight of 1 on an entry of 1 in the workspace makes a term of this size
LARGEST_SCALE = 2.0**16
LARGEST_NUMBER = 2.0**60
ROUNDING_SHARE = 2e-4  # of the threshold. Less would need longer numbers
NEAR = 1e-5  # more than the ridge adds to the error of well-conditioned columns
FEW_LOSSES = 3  # with no more to come, a loss leaf is tried first
SWEEPS, ROOT_SWEEPS = (
    2,
    8,
)  # at most. The search makes one, but a line costs its checker far more than a sweep
FIXED_SHARE = 0.1  # of the free columns: fixing fewer does not repay the checking of one more line
RIDGES = 3.0  # the checker's Cholesky factorisation takes off one ridge, and errs by less than another


@inner_step
def _set_threshold(space: Workspace, ledger: Ledger, level: int) -> float:
    """Choose the scale of the weights, and leave room for the rounding of terms. Returns their unit."""
    rules, allowed = space.rules[0], ledger.terms[0]["error"] * ledger.terms[0]["whole"]
    lost_terms = 3.0 * (space.nodes[level]["free"] + 1) ** 2
    wanted = math.sqrt(lost_terms / (TERMS_PER_UNIT * ROUNDING_SHARE * max(allowed, 1e-12)))
    rules["weight_scale"] = min(LARGEST_SCALE, math.ceil(wanted))
    unit = 1.0 / (TERMS_PER_UNIT * rules["weight_scale"] ** 2)
    rules["threshold"] = allowed - lost_terms * unit
    return unit


@inner_step
def _write_scores(space: Workspace, ledger: Ledger, level: int, share: float, unit: float) -> None:
    """All of the line but the columns that it fixes. With a ``share`` of 0, the kept columns answer alone."""
    write_word(ledger, SCORES_WORD)
    write_number(ledger, int(counts_survivors(space, level)))
    write_weights(space, ledger, level, share)
    write_values(space, ledger, level, space.scratch[SHIFT], share / unit)


@inner_step
def _fix(space: Workspace, ledger: Ledger, level: int, others: float, by_survivors: bool) -> None:
    """Give the other fate to the columns whose being chosen cannot pass the threshold, and name them."""
    node, score = space.nodes[level], space.scratch[SCORE]
    for slot in range(node["free"] - 1, -1, -1):
        column = space.workers[level, slot]
        is_paid = not by_survivors or ledger.costs[column] <= ledger.accounts[level]["stragglers"]
        if is_paid and others + score[slot] <= space.rules[0]["threshold"]:
            write_number(ledger, column)
            if by_survivors:
                lose_column(space, ledger, level, slot)
            else:
                keep_column(space, ledger, level, slot)
    keep_dear_columns(space, ledger, level)


@inner_step
def _score(space: Workspace, ledger: Ledger, level: int, unit: float) -> int:
    """Close the node by its scores; or fix the columns with low ones; or branch on the highest."""
    node, score, threshold = space.nodes[level], space.scratch[SCORE], space.rules[0]["threshold"]
    for _ in range(SWEEPS if node["depth"] else ROOT_SWEEPS):
        refit_decoder(space, level)
        round_decoder(space, level)
        bound, others = decoder_bound(space, level)
        if bound <= threshold:
            break
    fixable = 0
    for slot in range(node["free"]):
        fixable += others + score[slot] <= threshold
    fixes = fixable >= FIXED_SHARE * node["free"] and not ledger.terms[0]["is_symmetric"]
    if not (bound <= threshold or fixes):
        node["branch"] = best_slot(score, node["free"])
        return BRANCH
    _write_scores(space, ledger, level, 1.0, unit)
    if not bound <= threshold:
        _fix(space, ledger, level, others, counts_survivors(space, level))
    write_word(ledger, END)
    return PRUNED if bound <= threshold else CHANGED


@inner_step
def _spare(space: Workspace, level: int, bound: float, unit: float) -> float:
    """What each multiplier needs on top, for the checker's matrix to stay definite through its rounding."""
    node, multipliers = space.nodes[level], space.scratch[MULTIPLIER]
    free, m, largest = node["free"], node["free"] - node["quota"], 0.0
    for slot in range(free):  # the diagonal of that matrix, over m²
        if not abs(multipliers[slot]) < LARGEST_NUMBER * unit:
            return math.inf
        weight = space.vectors[level, DECODER, slot]
        slope = multipliers[slot] - 2.0 * weight * space.vectors[level, CORRELATION, slot]
        bend = multipliers[slot] - weight * weight * space.matrices[level, SCHUR, slot, slot]
        largest = max(largest, bend - slope / m + (bound - node["residual"]) / m**2)
    factor_bits = (61 - int(math.log2(free))) // 2
    return RIDGES * 2.01 * free / 2.0**factor_bits * largest + 2.0 * free * unit * ((m + 1) / m) ** 2


@inner_step
def _relax(space: Workspace, ledger: Ledger, level: int, unit: float) -> int:
    """Close the node by a concave leaf, or branch on the most contested column."""
    node, rules, terms = space.nodes[level], space.rules[0], ledger.terms[0]
    m, allowed = node["free"] - node["quota"], terms["error"] * terms["whole"]
    rules["threshold"] = allowed - min(1.5 * terms["allowance"], 0.01 * allowed)
    bound = relaxed_bound(space, level)
    if bound <= rules["threshold"]:
        spare = _spare(space, level, bound, unit)
        terms["allowance"] = spare * m + ((m + 1) ** 2 + 2) * unit
        if bound + terms["allowance"] <= allowed:
            for slot in range(node["free"]):
                space.scratch[MULTIPLIER, slot] += spare
            write_word(ledger, CONCAVE_WORD)
            write_weights(space, ledger, level, 1.0)
            write_values(space, ledger, level, space.scratch[MULTIPLIER], 0.5 / unit)
            write_number(ledger, math.ceil((bound + spare * m) / unit))
            write_word(ledger, END)
            return PRUNED
    node["branch"] = most_contested(space, level)
    return BRANCH


@inner_step
def _examine(space: Workspace, ledger: Ledger, level: int) -> int:
    node, rules, terms = space.nodes[level], space.rules[0], ledger.terms[0]
    if node["bound"] < 0.0:  # the caller has written its leaf
        return PRUNED
    present(space, ledger, level)
    unit = _set_threshold(space, ledger, level)
    if node["residual"] <= rules["threshold"]:
        _write_scores(space, ledger, level, 0.0, unit)
        write_word(ledger, END)
        return PRUNED
    if node["free"] == node["quota"]:
        return LEAF
    if (
        node["residual"] <= (terms["error"] + NEAR) * terms["whole"]
        and not ledger.accounts[level]["is_asked"]
    ):
        ledger.accounts[level]["is_asked"] = True
        return NEAR_TIE

    if rules["use_inverse"] and node["quota"] <= FEW_LOSSES:
        if has_loss_leaf(space, level, terms["error"], terms["inverse_error"]):
            rules["inverse_credit"] += INVERSE_REWARD
            write_word(ledger, LOSS_WORD)
            write_values(space, ledger, level, space.scratch[SCALE], 1.0)
            write_word(ledger, END)
            return PRUNED
        if node["quota"] == 1:  # that bound is exact
            return BRANCH
    node["branch"], viable = most_useful(space, level)
    if is_relaxable(space, level):
        return BRANCH if viable < node["free"] else _relax(space, ledger, level, unit)
    return _score(space, ledger, level, unit) if is_boundable(space, level) else BRANCH


@inner_step
def _replay(space: Workspace, ledger: Ledger, level: int) -> None:
    """Go from the root to the end of the path."""
    for at in range(ledger.terms[0]["replay"]):
        decision = space.path[at]
        if decision < 0:
            keep_column(space, ledger, level, space.slots[level, ~decision])
        else:
            lose_column(space, ledger, level, space.slots[level, decision])
    ledger.terms[0]["replay"] = 0
    keep_dear_columns(space, ledger, level)


@step
def prove(space: Workspace, ledger: Ledger, budget: int) -> int:
    """Go on from the current level until about ``budget`` entries have been touched, or the text is full."""
    rules, terms = space.rules[0], ledger.terms[0]
    level, room = rules["level"], len(ledger.text) - BYTES_PER_COLUMN * len(ledger.costs) - BYTES_PER_LINE
    _replay(space, ledger, level)
    rules["budget"] = budget
    while rules["budget"] > 0 and terms["written"] <= room:
        node = space.nodes[level]
        rules["budget"] -= node["free"] ** 2 + 32
        verdict = _examine(space, ledger, level)
        if verdict == PRUNED:
            write_word(ledger, CLOSING)
            if level == 0:
                return FINISHED
            level -= 1
            keep_column(space, ledger, level, space.nodes[level]["branch"])
        elif verdict == BRANCH:
            if level + 1 == len(space.nodes):
                return TOO_DEEP
            write_word(ledger, BRANCH_WORD)
            write_number(ledger, space.workers[level, node["branch"]])
            write_word(ledger, OPENING)
            rules["inverse_credit"] -= 1
            rules["use_inverse"] &= rules["inverse_credit"] > 0
            copy_account(space, ledger, level)
            level += 1
            lose_column(space, ledger, level, node["branch"])
            keep_dear_columns(space, ledger, level)
        elif verdict != CHANGED:
            return verdict
        rules["level"] = level
    return PAUSED
