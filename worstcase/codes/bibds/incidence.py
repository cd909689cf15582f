"""Making designs from lists of blocks and from other designs."""

from collections.abc import Sequence
from itertools import chain, combinations

import numpy as np

from worstcase.codes.entries import Entries


def from_blocks(v: int, blocks: np.ndarray) -> Entries:
    """The design on ``v`` points that has a block for each row of ``blocks``."""
    return Entries.ones((len(blocks), v), np.arange(len(blocks))[:, None], np.sort(blocks, axis=1))


def from_incidence(incidence: np.ndarray) -> Entries:
    rows, columns = np.nonzero(incidence)
    return Entries.ones((incidence.shape[0], incidence.shape[1]), rows, columns)


def incidence(design: Entries) -> np.ndarray:
    return design.dense(np.ones(len(design), bool))


def subsets(v: int, size: int) -> Entries:
    points = np.fromiter(chain.from_iterable(combinations(range(v), size)), np.int16)
    return from_blocks(v, points.reshape(-1, size))


def complement(design: Entries) -> Entries:
    return from_incidence(~incidence(design))


def restrict(symmetric: Entries, *, inside: bool) -> Entries:
    """The derived (inside the first block) or residual (outside it) design of a symmetric design."""
    matrix = incidence(symmetric)
    return from_incidence(matrix[1:, matrix[0] == inside])


def union(designs: Sequence[tuple[Entries, int]]) -> Entries:
    """All blocks of designs with the same points and block size, each design so many times over."""
    blocks = [np.tile(design.columns.reshape(design.shape[0], -1), (times, 1)) for design, times in designs]
    return from_blocks(designs[0][0].shape[1], np.concatenate(blocks))
