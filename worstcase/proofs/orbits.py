"""Symmetry: a set that loses any column of an orbit has a mirror image that loses the first."""

from collections.abc import Sequence
from operator import itemgetter

from worstcase.proofs.blocks import Block
from worstcase.proofs.document import require
from worstcase.proofs.lines import integers


def read_orbit(words: list[str], size: int) -> tuple[int, list[list[int]]]:
    """A column, and permutations of all ``size`` columns."""
    require(len(words) % size == 1, "an orbit needs a column and whole permutations")
    column, *values = integers(words)
    require(0 <= column < size, "the orbit's column is not in the block")
    images = [values[at : at + size] for at in range(0, len(values), size)]
    require(all(sorted(image) == list(range(size)) for image in images), "a symmetry is no permutation")
    return column, images


def orbit(column: int, images: Sequence[Sequence[int]]) -> list[int]:
    """Where products of the permutations can take the column, in increasing order."""
    reached = [column]
    for j in reached:  # which grows meanwhile
        reached += {image[j] for image in images}.difference(reached)
    return sorted(reached)


def require_symmetry(block: Block, safe: list[int], free: list[int], image: list[int]) -> None:
    """The permutation must map the node's sets to sets of the node, and change no gain."""
    moved = itemgetter(*image)
    require(moved(block.sums) == block.sums, "a symmetry changes the sums")
    require(moved(block.costs) == block.costs, "a symmetry changes the costs")
    require(tuple(map(moved, moved(block.gram))) == block.gram, "a symmetry changes the Gram matrix")
    require({image[j] for j in safe} == set(safe), "a symmetry changes the safe columns")
    require({image[j] for j in free} == set(free), "a symmetry changes the free columns")
