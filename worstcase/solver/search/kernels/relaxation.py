"""A node's semidefinite relaxation, solved roughly. It only proposes weights, multipliers and a branch.

Each free worker has a unit *direction* v. Its *presence* u = (v + e₀)/2 stands for the 0 or 1 of its
survival, so that u₀ = ‖u‖² is its chance to survive, and uᵢ·uⱼ the chance that two do. The presences must add
up to m·e₀ for m survivors. A sweep moves the directions to raise the trial decoder's expected error, and
the decoder to lower it. A child inherits both, and so needs only a few sweeps.
"""

import math

from worstcase.solver.search.kernels.algebra import four_rows
from worstcase.solver.search.kernels.lanes import WIDTH, Lanes, load, root, splat, store, total
from worstcase.solver.search.kernels.layout import (
    AIM,
    CORRELATION,
    DECODER,
    DIAGONAL,
    DIMENSIONS,
    DIRECTIONS,
    IS_FREE,
    LEFTOVER,
    LENGTH,
    MOMENTUM,
    MULTIPLIER,
    SCHUR,
    SLOPE,
    STRIDE,
    WEIGHTED,
    Workspace,
)
from worstcase.solver.search.kernels.survivor import DAMPING
from worstcase.support.jit import inline_step, inner_step

# Any values give valid bounds. These gave the least work on a range of codes, and none is critical.
FULL_PACE = 0.2  # of a Jacobi step of the decoder
ABSENCE_DAMPING = 0.3  # slows the weight of a worker that hardly survives
INERTIA = 0.3  # of a direction, in units of its worker's own term
CARRY = 0.45  # of a direction's last move
TINY = 1e-60


@inner_step
def scatter(space: Workspace, level: int) -> None:
    """Begin with equal chances, in directions that differ."""
    node, vectors = space.nodes[level], space.vectors[level]
    lean = 1.0 - 2.0 * node["quota"] / node["free"]
    for slot in range(node["free"]):
        vectors[DIRECTIONS, slot] = lean
        for dimension in range(1, DIMENSIONS):
            spread = math.sqrt(2.0 * (1.0 - lean * lean) / (DIMENSIONS - 1))
            vectors[DIRECTIONS + dimension, slot] = spread * math.sin(float(dimension * (slot + 1) ** 2))
    for dimension in range(DIMENSIONS):
        space.prices[level, dimension] = 0.0
    node["pace"] = FULL_PACE


@inner_step
def enter(space: Workspace, level: int) -> None:
    """Ready the scratch for sweeps of this node. Every sum over lanes is masked, or has a weight in it."""
    free, scratch = space.nodes[level]["free"], space.scratch
    for slot in range(free):
        scratch[IS_FREE, slot], scratch[DIAGONAL, slot] = 1.0, space.matrices[level, SCHUR, slot, slot]
        scratch[SLOPE, slot] = scratch[LENGTH, slot] = 0.0
    store(scratch[IS_FREE], free, splat(0.0))
    store(space.vectors[level, DECODER], free, splat(0.0))


@inline_step
def _presence(space: Workspace, level: int, dimension: int, start: int) -> Lanes:
    direction = load(space.vectors[level, DIRECTIONS + dimension], start)
    return (direction + (0.0 if dimension else 1.0)) * load(space.scratch[IS_FREE], start) * 0.5


@inner_step
def _correlate(space: Workspace, level: int) -> None:
    """LEFTOVER[i] = Σⱼ Aᵢⱼxⱼuⱼ - cᵢe₀: the product of column i with what the decoder leaves over."""
    free, vectors = space.nodes[level]["free"], space.vectors[level]
    weighted, leftover = space.sheets[WEIGHTED], space.sheets[LEFTOVER]
    for dimension in range(DIMENSIONS):
        for start in range(0, free, WIDTH):
            presence = _presence(space, level, dimension, start)
            store(weighted[dimension], start, presence * load(vectors[DECODER], start))
    for start in range(0, free, WIDTH):
        for first in range(0, DIMENSIONS, 4):
            a, b, c, d = four_rows(weighted.T, first, space.matrices[level, SCHUR], start, free)
            store(leftover[first], start, a - load(vectors[CORRELATION], start) * (0.0 if first else 1.0))
            store(leftover[first + 1], start, b)
            store(leftover[first + 2], start, c)
            store(leftover[first + 3], start, d)


@inner_step
def _aim(space: Workspace, level: int) -> tuple[float, float]:
    """Find the pull on each direction, and from it the MULTIPLIER that would hold it, and its AIM.

    Returns the relaxation's value, and the typical pull sideways, which is 0 at a solution.
    """
    node, vectors, scratch, sheets = space.nodes[level], space.vectors[level], space.scratch, space.sheets
    free, decoder = node["free"], vectors[DECODER]
    value, sideways = node["residual"], splat(0.0)
    for start in range(0, free, WIDTH):
        store(scratch[MULTIPLIER], start, splat(0.0))
    for dimension in range(DIMENSIONS):
        leftover, direction = sheets[LEFTOVER, dimension], vectors[DIRECTIONS + dimension]
        pulls = presences = errors = splat(0.0)
        for start in range(0, free, WIDTH):
            pulls = pulls + load(decoder, start) * load(leftover, start)
            presences = presences + _presence(space, level, dimension, start)
            target = load(vectors[CORRELATION], start) * (0.0 if dimension else 1.0)
            errors = errors + load(sheets[WEIGHTED, dimension], start) * (load(leftover, start) - target)
        price = space.prices[level, dimension] + 2.0 * total(pulls) / free
        value += total(errors) - price * (total(presences) - (dimension == 0) * (free - node["quota"]))
        for start in range(0, free, WIDTH):
            weight, old = load(decoder, start), load(direction, start)
            pull = (weight * load(leftover, start) * 2.0 - price) * load(scratch[IS_FREE], start)
            sideways = sideways + pull * pull
            store(scratch[MULTIPLIER], start, load(scratch[MULTIPLIER], start) + pull * old)
            own = weight * weight * load(scratch[DIAGONAL], start)
            carried = load(sheets[MOMENTUM, dimension], start) * load(scratch[LENGTH], start)
            store(sheets[AIM, dimension], start, pull + carried * CARRY - own * old * (1.0 - INERTIA))
    for start in range(0, free, WIDTH):
        sideways = sideways - load(scratch[MULTIPLIER], start) * load(scratch[MULTIPLIER], start)
    return value, math.sqrt(abs(total(sideways)) / free)


@inner_step
def survey(space: Workspace, level: int) -> tuple[float, float]:
    """The first half of a sweep: the value, and roughly how far a bound proved now would lie above it."""
    node = space.nodes[level]
    space.rules[0]["budget"] -= node["free"] ** 2
    _correlate(space, level)
    value, sideways = _aim(space, level)
    return value, sideways * node["quota"] * (node["free"] - node["quota"]) / node["free"]


@inner_step
def _refit(space: Workspace, level: int) -> None:
    """A Jacobi step of the decoder, exact along the target, and slower whenever the slope reverses."""
    node, vectors, scratch = space.nodes[level], space.vectors[level], space.scratch
    along = stiffness = agreement = before = splat(0.0)
    for start in range(0, node["free"], WIDTH):
        slope, chance = splat(0.0), _presence(space, level, 0, start)
        for dimension in range(DIMENSIONS):
            leftover = load(space.sheets[LEFTOVER, dimension], start)
            slope = slope + _presence(space, level, dimension, start) * leftover
        curvature = load(scratch[DIAGONAL], start) * (chance + ABSENCE_DAMPING) + DAMPING
        stride = load(scratch[IS_FREE], start) * node["pace"] / curvature
        target, last = load(vectors[CORRELATION], start) * chance, load(scratch[SLOPE], start)
        along, stiffness = along + stride * target * slope, stiffness + stride * target * target
        agreement, before = agreement + stride * last * slope, before + stride * last * last
        store(scratch[SLOPE], start, slope)
        store(scratch[STRIDE], start, stride)
    excess = total(along) / (node["residual"] + total(stiffness))
    for start in range(0, node["free"], WIDTH):
        target = load(vectors[CORRELATION], start) * _presence(space, level, 0, start)
        move = load(scratch[STRIDE], start) * (load(scratch[SLOPE], start) - target * excess)
        store(vectors[DECODER], start, load(vectors[DECODER], start) - move)
    reverses = total(agreement) < -0.5 * total(before)
    node["pace"] = 0.7 * node["pace"] if reverses else min(FULL_PACE, 1.05 * node["pace"])


@inner_step
def _measure_aims(space: Workspace, free: int) -> float:
    """LENGTH gets the aims' lengths, and STRIDE their reciprocals. Returns the sum of those."""
    reciprocals = splat(0.0)
    for start in range(0, free, WIDTH):
        square = splat(TINY)
        for dimension in range(DIMENSIONS):
            square = square + load(space.sheets[AIM, dimension], start) * load(
                space.sheets[AIM, dimension], start
            )
        reciprocal = load(space.scratch[IS_FREE], start) / root(square)
        store(space.scratch[LENGTH], start, square * reciprocal)
        store(space.scratch[STRIDE], start, reciprocal)
        reciprocals = reciprocals + reciprocal
    return total(reciprocals)


@inner_step
def _turn(space: Workspace, level: int) -> None:
    """Move the prices so that the aims would have the right sum, and point each direction at its aim."""
    node, sheets, reciprocal = space.nodes[level], space.sheets, space.scratch[STRIDE]
    free = node["free"]
    response = _measure_aims(space, free)
    for dimension in range(DIMENSIONS):
        aim, sums = sheets[AIM, dimension], splat(0.0)
        for start in range(0, free, WIDTH):
            sums = sums + load(aim, start) * load(reciprocal, start)
        rise = (total(sums) - (dimension == 0) * (free - 2 * node["quota"])) / response
        space.prices[level, dimension] += rise
        for start in range(0, free, WIDTH):
            store(aim, start, load(aim, start) - rise)
    _measure_aims(space, free)
    for dimension in range(DIMENSIONS):
        direction = space.vectors[level, DIRECTIONS + dimension]
        for start in range(0, free, WIDTH):
            new = load(sheets[AIM, dimension], start) * load(reciprocal, start)
            store(sheets[MOMENTUM, dimension], start, new - load(direction, start))
            store(direction, start, new)


@inner_step
def advance(space: Workspace, level: int) -> None:
    """The second half of a sweep."""
    _refit(space, level)
    _turn(space, level)


@inner_step
def most_contested(space: Workspace, level: int) -> int:
    """After a `survey`: the slot for which both branches promise the largest fall.

    Straggling a worker costs the adversary its multiplier, as far as it was to survive. Keeping it
    costs the rest, and lets its weight answer the stragglers. With few stragglers that branch is the larger.
    What it would explain alone counts a little too. The exponents are empirical.
    """
    node, scratch = space.nodes[level], space.scratch
    importance = 1.5 * node["quota"] / node["free"] - 0.2
    best, most = 0, -math.inf
    for slot in range(node["free"]):
        own, weight = scratch[DIAGONAL, slot], space.vectors[level, DECODER, slot]
        chance = 0.5 * (1.0 + space.vectors[level, DIRECTIONS, slot])
        hold, answer = abs(scratch[MULTIPLIER, slot] - own * weight * weight), 0.0
        for dimension in range(DIMENSIONS):
            answer += space.sheets[LEFTOVER, dimension, slot] ** 2
        if_kept = answer / (own + DAMPING) + 0.3 * hold * (1.0 - chance)
        alone = space.vectors[level, CORRELATION, slot] ** 2 / (own + DAMPING)
        promise = if_kept * (hold * abs(chance) + 1e-9) ** importance * math.sqrt(math.sqrt(alone))
        if promise > most:
            best, most = slot, promise
    return best
