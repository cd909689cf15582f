"""Trees that cover every straggler set of a block, read in preorder with only one path in memory."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol, cast, runtime_checkable

from worstcase.proofs.blocks import Block, Ratio
from worstcase.proofs.document import Refused, brief
from worstcase.proofs.inverse import Inverse, Without
from worstcase.proofs.lines import Lines, integers

Shown = tuple[Fraction | None, int]  # a gain, or None for no bound on it; and the line that shows it


class Node(Protocol):
    """A family of survivor sets. Only `leaf` may be costly, since every process follows every branch."""

    def children(self, words: list[str]) -> Sequence["Node"]:
        """Two families that together hold this one."""

    def leaf(self, keyword: str, words: list[str]) -> Ratio | None:
        """A lower bound on the gain throughout the family, or None if the family is empty."""


@runtime_checkable
class Narrowing(Node, Protocol):
    """A family with leaves that bound only a part of it."""

    def rest(self, keyword: str, words: list[str]) -> Sequence[Node]:
        """The sets that this leaf does not bound, if there are any."""


def walk(root: Node, lines: Lines) -> Shown:
    """Read a whole tree. Return the least gain of a leaf in this process's share, and that leaf's line."""
    least: Ratio = (1, 0)  # infinity
    where, stack, narrows = 0, [root], isinstance(root, Narrowing)
    while stack:
        node = stack.pop()
        keyword, words = lines.read()
        if keyword == "branch":
            stack += reversed(node.children(words))
            continue
        if keyword in ("proves", "lemma", "claim", "end"):
            raise Refused("a branch is missing: the tree ends before it covers every straggler set")
        lines.use(keyword)
        if (
            lines.is_mine()
            and (gain := node.leaf(keyword, words))
            and gain[0] * least[1] < least[0] * gain[1]
        ):
            least, where = gain, lines.number
        if narrows:
            stack += cast(Narrowing, node).rest(keyword, words)
    return Fraction(*least) if where else None, where


class Sets(NamedTuple):
    """The ``safe`` columns survive, and ``budget`` stragglers may still take some of the ``free`` ones."""

    block: Block
    safe: list[int]
    free: list[int]
    budget: int
    inverse: Inverse  # of the safe and the free columns together

    def children(self, words: list[str]) -> tuple["Sets", "Sets"]:
        """A free column survives, or is lost."""
        (column,) = integers(words, 1)
        if column not in self.free:
            raise Refused(f"the branch is on column {brief(column)}, which is not free here")
        block, safe, free, budget, inverse = self
        rest = [j for j in free if j != column]
        return (
            Sets(block, [*safe, column], rest, budget, inverse),
            _sets(block, safe, rest, budget - block.costs[column], Without(inverse, column, rest)),
        )

    def leaf(self, keyword: str, words: list[str]) -> Ratio:
        if keyword == "decoder":
            return self.block.decoder_gain(sorted(self.safe), integers(words, len(self.safe)))
        if keyword == "loss":
            lost = self.block.most_lost(self.budget, self.free)
            return self.inverse.gain_after(self.free, lost, integers(words, len(self.free)))
        raise Refused(f"{brief(keyword)} is neither a branch nor a leaf")


def all_sets(block: Block, budget: int) -> Sets:
    """The root of a tree."""
    return _sets(block, [], list(range(block.size)), budget, Inverse(block))


def _sets(block: Block, safe: list[int], free: list[int], budget: int, inverse: Inverse) -> Sets:
    """A column that costs more than the budget cannot be lost."""
    if dear := [j for j in free if block.costs[j] > budget]:
        safe, free = safe + dear, [j for j in free if block.costs[j] <= budget]
    return Sets(block, safe, free, budget, inverse)
