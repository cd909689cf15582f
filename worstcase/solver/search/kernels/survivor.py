"""The decoder bound, on the survivor side. It holds at any rank; docs/theory/algorithms.md derives it.

With A the Schur complement and c the correlation, weights x on the free survivors Q leave the error
residual - 2 c_Q·x_Q + x_Q' A x_Q. That bounds the optimal error whatever x is, so x needs no accuracy.
"""

import numpy as np

from worstcase.solver.search.kernels.algebra import subtract
from worstcase.solver.search.kernels.lanes import WIDTH, load, splat, store
from worstcase.solver.search.kernels.layout import (
    CORRELATION,
    DECODER,
    EXCESS,
    LINEAR,
    PRODUCT,
    SCHUR,
    SCORE,
    SHIFT,
    SURVIVAL,
    SUSPICION,
    Workspace,
)
from worstcase.solver.search.kernels.selection import largest_partners, largest_sums
from worstcase.support.jit import inner_step

# These shape the trial decoder and the split of the pair terms. Any values give a valid bound.
FIRST_SHRINKAGE = 1.1  # survivors of a bad set overlap more than average ones, so weights should be smaller
GAIN_BY_STRAGGLERS, GAIN_BY_SURVIVORS = 1.5, 0.6  # how fast the shrinkage adapts
SUSPICION_EFFECT = 0.5  # how much less likely a suspect is taken to survive
DAMPING = 1e-7  # keeps the weight of an almost dependent column moderate
LINEAR_SHARE = 0.5  # the part of a worker's own term that is credited to its partners
PAIR_SHARE = 0.15
FEW_SURVIVORS = 0.75  # with fewer survivors than this per straggler to choose, count by survivors
LARGEST_WEIGHT = 2.0**19  # once scaled, so that every number of a proof's line fits 64 bits


@inner_step
def _multiply(matrix: np.ndarray, vector: np.ndarray, size: int, out: np.ndarray) -> None:
    """out = matrix @ vector, four rows at a time."""
    for start in range(0, size, WIDTH):
        store(out, start, splat(0.0))
    for row in range(0, size - 3, 4):
        a, b, c, d = vector[row], vector[row + 1], vector[row + 2], vector[row + 3]
        for start in range(0, size, WIDTH):
            two = load(out, start) + load(matrix[row], start) * a + load(matrix[row + 1], start) * b
            store(out, start, two + load(matrix[row + 2], start) * c + load(matrix[row + 3], start) * d)
    for row in range(size - size % 4, size):
        subtract(out, matrix[row], -vector[row], 0, size)


@inner_step
def refit_decoder(space: Workspace, level: int) -> None:
    """One Gauss-Seidel sweep towards the weights that are best for randomly chosen survivors."""
    node = space.nodes[level]
    free = node["free"]
    schur, vectors = space.matrices[level, SCHUR], space.vectors[level]
    decoder, suspicion = vectors[DECODER], vectors[SUSPICION]
    survival, expected, overlap = space.scratch[SURVIVAL], space.scratch[LINEAR], space.scratch[PRODUCT]
    loss = node["quota"] / free
    mean_suspicion = 0.0
    for slot in range(free):
        mean_suspicion += suspicion[slot]
    mean_suspicion /= free
    for slot in range(free):
        relief = SUSPICION_EFFECT * (mean_suspicion - suspicion[slot])
        survival[slot] = min(1.0, max(0.25 * (1.0 - loss), 1.0 - loss + relief))
        expected[slot] = survival[slot] * decoder[slot]
    _multiply(schur, expected, free, overlap)
    # Invariant: from this slot on, overlap = A · (survival ∘ decoder).
    for slot in range(free):
        own = schur[slot, slot]
        wanted = vectors[CORRELATION, slot] + own * expected[slot]
        weight = (wanted - overlap[slot]) * (1.0 / (own * (1.0 + node["shrinkage"] * loss) + DAMPING))
        decoder[slot] = weight
        subtract(overlap, schur[slot], expected[slot] - survival[slot] * weight, slot - slot % WIDTH, free)


@inner_step
def round_decoder(space: Workspace, level: int) -> None:
    """Make the trial decoder one that a proof can write down."""
    scale, decoder = space.rules[0]["weight_scale"], space.vectors[level, DECODER]
    for slot in range(space.nodes[level]["free"]):
        weight = np.rint(decoder[slot] * scale)
        decoder[slot] = weight / scale if abs(weight) <= LARGEST_WEIGHT else 0.0


@inner_step
def counts_survivors(space: Workspace, level: int) -> bool:
    """Whether the decoder bound chooses the survivors of this node rather than its stragglers."""
    node = space.nodes[level]
    return node["free"] - node["quota"] < FEW_SURVIVORS * node["quota"]


@inner_step
def _expand(space: Workspace, level: int, by_survivors: bool, partners: int) -> float:
    """Write the trial decoder's error as a quadratic in the chosen workers. Returns its constant.

    LINEAR gets each worker's own term. Adding SHIFT[j] - SHIFT[i] to each ordered pair changes no set's
    total, but makes a worker pay for a partner that is harmless itself.
    """
    node, scratch = space.nodes[level], space.scratch
    schur, decoder = space.matrices[level, SCHUR], space.vectors[level, DECODER]
    _multiply(schur, decoder, node["free"], scratch[PRODUCT])
    constant, length = node["residual"], 1.0
    linear_share, pair_share = LINEAR_SHARE / max(partners, 1), PAIR_SHARE / node["free"]
    for slot in range(node["free"]):
        weight = decoder[slot]
        square, pairs = schur[slot, slot] * weight * weight, weight * scratch[PRODUCT, slot]
        explained = 2.0 * weight * space.vectors[level, CORRELATION, slot]
        length += abs(weight)
        if by_survivors:
            scratch[LINEAR, slot] = square - explained
            scratch[SHIFT, slot] = linear_share * scratch[LINEAR, slot]
        else:  # start from all of them surviving, and take the stragglers' terms out again
            constant += pairs - explained
            scratch[LINEAR, slot] = square + explained - 2.0 * pairs
            scratch[SHIFT, slot] = linear_share * scratch[LINEAR, slot] + pair_share * (pairs - square)
    return constant + 16.0 * space.rules[0]["ridge"] * length * length  # the bound's own rounding


@inner_step
def _learn(space: Workspace, level: int, by_survivors: bool, cut: float, bound: float) -> None:
    """Steer the next trial decoder by the set that this bound fears: the scores from ``cut`` up."""
    node, vectors = space.nodes[level], space.vectors[level]
    explained = 0.0
    for slot in range(node["free"]):
        straggles = (space.scratch[SCORE, slot] >= cut) != by_survivors
        vectors[SUSPICION, slot] = 0.5 * (vectors[SUSPICION, slot] + straggles)
        explained += (not straggles) * vectors[CORRELATION, slot] * vectors[DECODER, slot]
    if explained > 0.0:
        # Dividing the weights by 1 + excess would make the bound least for that set.
        excess = (bound - node["residual"] + explained) / explained
        gain = GAIN_BY_SURVIVORS if by_survivors else GAIN_BY_STRAGGLERS
        node["shrinkage"] = min(4.0, max(0.0, node["shrinkage"] + gain * min(0.5, max(-0.5, excess))))


@inner_step
def decoder_bound(space: Workspace, level: int) -> tuple[float, float]:
    """Bound the trial decoder's error over all ways to choose the stragglers, or the survivors.

    The error is a constant, plus a term for each chosen worker, plus x_i A_ij x_j for each ordered pair
    of them. SCORE[i] is the most that i can add with any partners. Returns the bound, and the number that
    SCORE[i] must be added to for a bound on the sets in which i is chosen.
    """
    node, scratch = space.nodes[level], space.scratch
    free, score = node["free"], scratch[SCORE]
    by_survivors = counts_survivors(space, level)
    partners = (free - node["quota"] if by_survivors else node["quota"]) - 1
    constant = _expand(space, level, by_survivors, partners)
    schur, decoder = space.matrices[level, SCHUR], space.vectors[level, DECODER]
    largest_partners(schur, decoder, scratch[SHIFT], False, free, partners, space.column, score)
    for slot in range(free):
        score[slot] += scratch[LINEAR, slot] - partners * scratch[SHIFT, slot]
    full, short = largest_sums(score, free, partners + 1, scratch[EXCESS])
    _learn(space, level, by_survivors, full - short - 1e-13, constant + full)
    return constant + full, constant + short
