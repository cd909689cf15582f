"""The semidefinite bound on a trial decoder's error. docs/theory/algorithms.md derives it.

For the 0/1 indicator y of the free survivors, weights x and any multipliers λ, that error is

    residual - 2 Σ cᵢxᵢyᵢ + Σ xᵢAᵢⱼxⱼyᵢyⱼ + Σ λᵢ(yᵢ - yᵢ²).

If this is concave where Σy = m, its maximum there bounds every set. One Cholesky factorisation shows both,
so nothing that `relaxation` proposes need be accurate.
"""

import math

from worstcase.solver.search.kernels.algebra import cholesky
from worstcase.solver.search.kernels.lanes import WIDTH, load, splat, store
from worstcase.solver.search.kernels.layout import CORRELATION, DECODER, MULTIPLIER, SCHUR, SHIFT, Workspace
from worstcase.solver.search.kernels.relaxation import advance, enter, scatter, survey
from worstcase.solver.search.kernels.survivor import refit_decoder, round_decoder
from worstcase.support.jit import inner_step

MOST_RELAXED = 800  # free workers: with more, a step is too long
FIRST_SWEEPS, FEWEST_SWEEPS, MOST_SWEEPS = 20, 2, 30
SLACK_USED = 0.97
HOPELESS, PROMISING = 0.15, 2.0  # slack for each unit of doubt, to give up below and to factorise above


@inner_step
def is_relaxable(space: Workspace, level: int) -> bool:
    free, quota = space.nodes[level]["free"], space.nodes[level]["quota"]
    rules = space.rules[0]
    fits = rules["use_decoder"] and rules["fewest_relaxed"] <= free <= MOST_RELAXED
    return fits and min(quota, free - quota) ** 2 >= rules["relaxed_choices"] * free


@inner_step
def concave_maximum(space: Workspace, level: int) -> float:
    """The bound for the node's DECODER and the scratch's MULTIPLIER; infinity if that is not concave."""
    node, factor, shift = space.nodes[level], space.factor, space.scratch[SHIFT]
    schur, multiplier = space.matrices[level, SCHUR], space.scratch[MULTIPLIER]
    decoder, correlation = space.vectors[level, DECODER], space.vectors[level, CORRELATION]
    last, survivors = node["free"] - 1, node["free"] - node["quota"]
    space.rules[0]["budget"] -= last**3 // 16

    # With y_last = m - (the others) the error is constant + 2 hᵀy - yᵀNy. Column ``last`` of N holds h.
    bend = multiplier[last] - decoder[last] ** 2 * schur[last, last]
    rise = multiplier[last] - 2.0 * correlation[last] * decoder[last]
    constant, largest = node["residual"] + survivors * (rise - survivors * bend), 0.0
    for slot in range(last + 1):
        shift[slot] = decoder[slot] * schur[last, slot] * decoder[last] + 0.5 * bend
        largest = max(largest, abs(multiplier[slot]) + abs(decoder[slot]) + decoder[slot] ** 2)
    for row in range(last):
        for start in range(row - row % WIDTH, last + 1, WIDTH):
            pair = load(schur[row], start) * load(decoder, start) * decoder[row]
            store(factor[row], start, load(shift, start) + shift[row] - pair)
        factor[row, row] += multiplier[row]
        own_rise = multiplier[row] - 2.0 * correlation[row] * decoder[row]
        factor[row, last] = 0.5 * (own_rise - rise) + survivors * (shift[row] + 0.5 * bend)
    for row in range(last, last + 3):
        store(factor[row], last - last % WIDTH, splat(0.0))

    if not cholesky(factor, last):
        return math.inf
    height = 0.0
    for row in range(last):
        height += factor[row, last] ** 2
    return constant + height + space.rules[0]["ridge"] * (1.0 + height + 4.0 * node["free"] * largest)


@inner_step
def _spend(space: Workspace, level: int, slack: float) -> None:
    """Raise all multipliers, which makes the error more concave, by what adds at most ``slack`` to it."""
    free, quota = space.nodes[level]["free"], space.nodes[level]["quota"]
    for slot in range(free):
        space.scratch[MULTIPLIER, slot] += slack * free / (quota * (free - quota))


@inner_step
def relaxed_bound(space: Workspace, level: int) -> float:
    """Sweep until the bound reaches the threshold, or plainly will not: then return infinity."""
    threshold, fewest, caution = space.rules[0]["threshold"], FEWEST_SWEEPS, PROMISING
    if space.nodes[level]["pace"] == 0.0:
        for _ in range(3):
            refit_decoder(space, level)
        scatter(space, level)
        fewest = FIRST_SWEEPS
    enter(space, level)
    for sweep in range(1, fewest + MOST_SWEEPS):
        if sweep > 1:
            advance(space, level)
        if space.rules[0]["weight_scale"]:
            round_decoder(space, level)
        value, doubt = survey(space, level)
        slack = threshold - value
        if sweep >= fewest and not slack > HOPELESS * doubt:
            break
        if sweep >= fewest and slack > caution * doubt:
            _spend(space, level, SLACK_USED * slack)
            bound = concave_maximum(space, level)
            if bound <= threshold:
                return bound
            caution = 1.5 * slack / doubt
    return math.inf
