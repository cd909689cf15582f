"""The memory of one depth-first search.

A node has kept workers, straggled workers and ``free`` undecided ones, of which ``quota`` must still
straggle. Free workers occupy slots 0 .. free - 1 of every matrix and vector of the node; entries past
that are finite leftovers that no result depends on. Level d of each array belongs to the node that is
d open branchings deep. All quantities are for unit columns and a unit target, so residuals are errors.
"""

from typing import NamedTuple

import numpy as np

DIMENSIONS = 8  # of the directions of the relaxation; a multiple of 4

NODE = np.dtype(
    [
        ("free", np.int64),
        ("quota", np.int64),
        ("depth", np.int64),  # decisions in path
        ("branch", np.int64),  # slot that straggles in the child and is kept afterwards
        ("watched", np.int64),  # automorphisms that may still prune below this node
        ("scanned", np.int64),  # decisions whose twins have been dealt with
        ("residual", np.float64),  # error if only the kept workers answer, never too low
        ("floor", np.float64),  # error if every free worker answers too (straggler side)
        ("denominator", np.float64),  # bounds the denominator of k times the exact residual
        ("bound", np.float64),  # the best upper bound proved for this node or an ancestor
        ("shrinkage", np.float64),  # how far the trial decoder is pulled towards zero
        ("pace", np.float64),  # the step of the relaxation's decoder; 0 until the relaxation has begun
        ("asked", np.float64),  # the residual at which exact arithmetic was last consulted
    ],
    align=True,
)

RULES = np.dtype(
    [
        ("threshold", np.float64),  # the incumbent's error, rounded down
        ("grain", np.float64),  # a larger residual exceeds the incumbent by over grain / denominator
        ("ridge", np.float64),
        ("near_tie", np.float64),
        ("inverse_margin", np.float64),
        ("relaxed_choices", np.float64),  # with fewest_relaxed, which nodes get the semidefinite bound
        ("prime", np.float64),
        ("weight_scale", np.float64),  # a proof needs trial weights that are whole multiples of 1 / this
        ("fewest_relaxed", np.int64),
        ("rank", np.int64),  # rows of residues in use
        ("flats", np.int64),  # safe flats in use
        ("inverse_credit", np.int64),  # branchings for which the inverse is carried on, unless it prunes
        ("level", np.int64),
        ("nodes", np.int64),
        ("budget", np.int64),  # matrix entries that may still be touched before a pause
        ("nothing_lost", np.bool_),  # the incumbent is no worse than having no stragglers
        ("use_decoder", np.bool_),
        ("use_inverse", np.bool_),
        ("inverse_is_sharp", np.bool_),  # the Gram matrix was inverted as it is, with no extra ridge
    ],
    align=True,
)

# Matrices of a node: the Gram matrix of the free columns with the kept ones projected out; its inverse.
SCHUR, INVERSE = range(2)
# Vectors of a node: the free columns' products with the residual; their weights if all answer; the
# trial decoder; how often each has lately been among the stragglers of the score bound; and from there on
# the coordinates of their directions in the relaxation.
CORRELATION, WEIGHT, DECODER, SUSPICION, DIRECTIONS = range(5)
VECTORS = DIRECTIONS + DIMENSIONS
# Scratch vectors.
PIVOT, PRODUCT, SURVIVAL, LINEAR, SHIFT, SCALE, SCORE, EXCESS, UNUSED = range(9)
IS_FREE, DIAGONAL, SLOPE, STRIDE, MULTIPLIER, LENGTH = range(9, 15)
SCRATCH = 15
# Scratch with a row for each dimension of the relaxation.
WEIGHTED, LEFTOVER, AIM, MOMENTUM = range(4)
# Fields of a flat: its rank, how many workers are outside it, and from there on those workers.
RANK, SIZE, OUTSIDERS = range(3)
# Slots of workers that are not free.
KEPT, STRAGGLED = -1, -2


class Workspace(NamedTuple):
    rules: np.ndarray  # one RULES record
    nodes: np.ndarray  # [level] NODE
    matrices: np.ndarray  # [level, matrix, padded slot, padded slot]
    vectors: np.ndarray  # [level, vector, padded slot]
    workers: np.ndarray  # [level, slot] the worker in it
    slots: np.ndarray  # [level, worker] its slot, KEPT or STRAGGLED
    watches: np.ndarray  # [level, watch] (automorphism, decisions it has been seen to respect)
    path: np.ndarray  # decisions in order: j straggles, ~j is kept
    scratch: np.ndarray  # [scratch vector, padded slot]
    sheets: np.ndarray  # [sheet, dimension, padded slot]
    prices: np.ndarray  # [level, dimension] the relaxation's multipliers for the number of survivors
    pivots: np.ndarray  # [step, padded slot] rows of Cholesky steps that a matrix still owes
    factor: np.ndarray  # [padded slot, padded slot] room for a Cholesky factor
    column: np.ndarray  # WIDTH columns of a matrix, row after row
    flats: np.ndarray  # [flat, field] spans that cannot beat the incumbent
    residues: np.ndarray  # [row, padded worker] the matrix modulo the prime
    quotients: np.ndarray  # room for two more of those
    inverses: np.ndarray  # [residue] up to half the prime
    norms: np.ndarray  # [worker] squared length of its integer column
    automorphisms: np.ndarray  # [automorphism, worker] its image
    twins: np.ndarray  # [worker] the next one in the cycle of those interchangeable with it


ACCOUNT = np.dtype(
    [
        ("ridge", np.int64),  # of the node's form
        ("stragglers", np.int64),  # still to come. They pay for the columns that are lost
        ("is_asked", np.bool_),  # exact arithmetic has seen these kept columns
    ],
    align=True,
)

TERMS = np.dtype(
    [
        ("error", np.float64),  # what each leaf must show, rounded down
        ("whole", np.float64),  # an error of 1, in the units of the form
        ("inverse_error", np.float64),  # of entry (i, j), over √(HᵢᵢHⱼⱼ)
        ("allowance", np.float64),  # what the checker's rounding cost the last concave leaf
        ("replay", np.int64),  # decisions in the path that have yet to be made
        ("written", np.int64),  # bytes of the text
        ("is_symmetric", np.bool_),  # the node is, and fixing part of an orbit would spoil that
    ],
    align=True,
)


class Ledger(NamedTuple):
    """What a search that writes a proof holds beside its `Workspace`."""

    terms: np.ndarray  # one TERMS record
    accounts: np.ndarray  # [level] ACCOUNT
    forms: np.ndarray  # [level, 1 + slot, 1 + slot] the checker's integers, with the target first
    lead: np.ndarray  # room for a row of those
    costs: np.ndarray  # [column] the number of its workers
    cheapest: np.ndarray  # the columns by rising cost
    text: np.ndarray
