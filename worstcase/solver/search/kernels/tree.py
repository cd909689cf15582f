"""The depth-first search.

Invariant: the sets still to be searched are those of the node at the current level, and of each node
above it with its branch worker kept. The kernel never accepts a value: a set that it cannot prune goes
back to the caller, who values it exactly.
"""

import numpy as np

from worstcase.solver.search.kernels.layout import SCORE, Workspace
from worstcase.solver.search.kernels.least_squares import most_useful
from worstcase.solver.search.kernels.moves import (
    NO_STEP,
    begin_keeping,
    copy_node,
    finish_keeping,
    keep,
    straggle,
)
from worstcase.solver.search.kernels.orbits import keep_images, keep_twins
from worstcase.solver.search.kernels.relaxation import most_contested
from worstcase.solver.search.kernels.selection import best_slot
from worstcase.solver.search.kernels.semidefinite import is_relaxable, relaxed_bound
from worstcase.solver.search.kernels.spans import stays_safe
from worstcase.solver.search.kernels.straggler import inverse_bound
from worstcase.solver.search.kernels.survivor import counts_survivors, decoder_bound, refit_decoder
from worstcase.support.jit import inner_step, step

# Why the search returned, and (the last three) what else examining a node can come to.
FINISHED, PAUSED, TOO_DEEP, LEAF, NEAR_TIE, PRUNED, CHANGED, BRANCH = range(8)

STEP_LIMIT = 100_000_000  # matrix entries that one step may touch, so that a pause comes promptly
FIXED_BEFORE_REBOUND = 3
FIRST_SWEEPS, WORKERS_PER_SWEEP = 4, 12  # for a decoder that starts from nothing; small nodes need fewer
INVERSE_REWARD = 10  # what a pruning by the inverse is worth, in the upkeep of one branching
GERSHGORIN_QUOTA = 4  # beside the decoder bound, Gershgorin's pays only for a quota this small


@inner_step
def is_boundable(space: Workspace, level: int) -> bool:
    """Whether there is a choice left, and the quadratic bounds on it take one step at most."""
    free, quota = space.nodes[level]["free"], space.nodes[level]["quota"]
    return 0 < min(quota, free - quota) * free * free <= 2 * STEP_LIMIT


@inner_step
def _fix(space: Workspace, level: int, others: float, by_survivors: bool) -> int:
    """Give the other fate to every worker whose being chosen cannot beat the incumbent. Returns how many."""
    node, score = space.nodes[level], space.scratch[SCORE]
    room = node["quota"] if by_survivors else node["free"] - node["quota"]
    most, fixed, owed = min(room, STEP_LIMIT // node["free"] ** 2), 0, NO_STEP
    for slot in range(node["free"] - 1, -1, -1):
        if fixed < most and others + score[slot] <= space.rules[0]["threshold"]:
            if by_survivors:
                straggle(space, level, slot)
            else:
                begin_keeping(space, level, slot, owed)
                owed += 1
            score[slot] = score[node["free"]]
            fixed += 1
        if owed == len(space.pivots) or (owed and slot == 0):
            finish_keeping(space, level, owed)
            owed = 0
    return fixed


@inner_step
def _score(space: Workspace, level: int) -> int:
    """Try the bounds that score workers, fix what they allow, and let the last one choose the branch."""
    node, rules, score = space.nodes[level], space.rules[0], space.scratch[SCORE]
    quota = node["quota"]
    if not is_boundable(space, level):
        return BRANCH
    others = np.inf
    if rules["use_inverse"] and (quota <= GERSHGORIN_QUOTA or not rules["use_decoder"]):
        bound, others = inverse_bound(space, level)
        if bound <= rules["threshold"]:
            rules["inverse_credit"] += INVERSE_REWARD
            return PRUNED
        node["bound"] = min(node["bound"], bound)
        if quota <= 2 and rules["inverse_is_sharp"]:
            node["branch"] = best_slot(score, node["free"])
            return BRANCH
        if _fix(space, level, others, False):
            return CHANGED
    if rules["use_decoder"]:
        refit_decoder(space, level)
        bound, others = decoder_bound(space, level)
        if bound <= rules["threshold"]:
            return PRUNED
        node["bound"] = min(node["bound"], bound)
        fixed = _fix(space, level, others, counts_survivors(space, level))
        if fixed >= FIXED_BEFORE_REBOUND or not 0 < node["quota"] < node["free"]:
            return CHANGED
    if others < np.inf:
        node["branch"] = best_slot(score, node["free"])
    return BRANCH


@inner_step
def _examine(space: Workspace, level: int) -> int:
    """Apply the rules that cost little. BRANCH means that the node is worth bounding."""
    node, rules = space.nodes[level], space.rules[0]
    threshold = rules["threshold"]
    if node["bound"] <= threshold or node["free"] < node["quota"]:
        return PRUNED
    if not (keep_twins(space, level) and keep_images(space, level)):
        return PRUNED

    # The least-squares bound: more survivors never raise the residual.
    residual = node["residual"]
    if residual <= threshold + rules["grain"] / node["denominator"]:
        return PRUNED
    node["bound"] = min(node["bound"], residual)
    if rules["flats"] and stays_safe(space, level):
        return PRUNED
    if node["free"] == node["quota"]:
        return LEAF
    if residual <= threshold + rules["near_tie"] and residual < node["asked"]:
        node["asked"] = residual
        return NEAR_TIE

    useful, viable = most_useful(space, level)
    if viable < node["free"] - node["quota"]:
        return PRUNED
    if node["quota"] == 0:
        if rules["use_inverse"] and inverse_bound(space, level)[0] <= threshold:
            return PRUNED
        if rules["use_inverse"] and rules["inverse_is_sharp"]:
            return LEAF
        keep(space, level, useful)
        return CHANGED
    if viable < node["free"]:  # the branch that keeps it would be pruned at once
        straggle(space, level, useful)
        return CHANGED
    rules["nodes"] += 1
    node["branch"] = useful
    return BRANCH


@step
def search(space: Workspace, budget: int, fresh: bool) -> int:
    """Search on from the current level until about ``budget`` matrix entries have been touched."""
    rules = space.rules[0]
    level = rules["level"]
    if fresh and rules["use_decoder"] and is_boundable(space, level) and not is_relaxable(space, level):
        for _ in range(min(FIRST_SWEEPS, space.nodes[level]["free"] // WORKERS_PER_SWEEP)):
            refit_decoder(space, level)
            refit_decoder(space, level)
            decoder_bound(space, level)
    rules["budget"] = budget
    while rules["budget"] > 0:
        node = space.nodes[level]
        rules["budget"] -= node["free"] ** 2 + node["watched"] + 32
        verdict = _examine(space, level)
        if verdict == BRANCH and not is_relaxable(space, level):
            verdict = _score(space, level)
        elif verdict == BRANCH and relaxed_bound(space, level) <= rules["threshold"]:
            verdict = PRUNED
        elif verdict == BRANCH:
            node["branch"] = most_contested(space, level)
        if verdict == PRUNED:
            if level == 0:
                return FINISHED
            level -= 1
            keep(space, level, space.nodes[level]["branch"])
        elif verdict == BRANCH:
            if level + 1 == len(space.nodes):
                return TOO_DEEP
            rules["inverse_credit"] -= rules["use_decoder"]
            rules["use_inverse"] &= rules["inverse_credit"] > 0
            copy_node(space, level)
            level += 1
            straggle(space, level, node["branch"])
        elif verdict != CHANGED:
            return verdict
        rules["level"] = level
    return PAUSED
