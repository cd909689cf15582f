"""Trees that cover every straggler set of a block, read in preorder with only one path in memory."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol, cast, runtime_checkable

from worstcase.proofs.blocks import Block, Ratio
from worstcase.proofs.concave import require_below
from worstcase.proofs.document import Refused, brief, require
from worstcase.proofs.inverse import Inverse, Without
from worstcase.proofs.lines import Lines, integers
from worstcase.proofs.orbits import orbit, read_orbit, require_symmetry
from worstcase.proofs.residuals import Residuals
from worstcase.proofs.scores import largest_sum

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
        """The sets that this leaf does not bound, if there are any. The last family is read first."""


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
    residuals: Residuals  # of the safe ones

    @property
    def lost(self) -> int:
        """The most free columns that can be lost. Losing fewer leaves no less gain."""
        return self.block.most_lost(self.budget, self.free)

    def children(self, words: list[str]) -> tuple["Sets", "Sets"]:
        """A free column survives, or is lost."""
        column = integers(words, 1)
        return self.keeping(column), self.losing(column)

    def leaf(self, keyword: str, words: list[str]) -> Ratio | None:
        if keyword == "orbit":  # it bounds nothing: the sets that it leaves out have images in the rest
            for image in read_orbit(words, self.block.size)[1]:
                require_symmetry(self.block, self.safe, self.free, image)
            return None
        if keyword == "decoder":
            return self.block.decoder_gain(sorted(self.safe), integers(words, len(self.safe)))
        if keyword == "loss":
            return self.inverse.gain_after(self.free, self.lost, integers(words, len(self.free)))
        size, m = len(self.free), len(self.free) - self.lost
        if keyword == "scores":
            by_survivors, numbers, fixed = self._scores(words)
            z, shifts = integers(numbers[: size + 1]), integers(numbers[size + 1 :])
            terms, among = (
                self.residuals.terms(self.free, z),
                [i for i, j in enumerate(self.free) if j in fixed],
            )
            return self.residuals.gain(largest_sum(terms, m, by_survivors, shifts, among), m, z)
        if keyword == "concave":
            *values, bar = integers(words, 2 * size + 2)
            z, multipliers = values[: size + 1], values[size + 1 :]
            require_below(self.residuals.terms(self.free, z), m, multipliers, bar)
            return self.residuals.gain(bar, m, z)
        raise Refused(f"{brief(keyword)} is neither a branch nor a leaf")

    def rest(self, keyword: str, words: list[str]) -> list["Sets"]:
        """Scores that name columns bound only the sets that choose one of them. The rest choose none."""
        if keyword == "orbit":
            column, images = read_orbit(words, self.block.size)
            return [self.losing([column]), self.keeping(orbit(column, images))]
        by_survivors, _, fixed = self._scores(words) if keyword == "scores" else (False, [], [])
        return [self.losing(fixed) if by_survivors else self.keeping(fixed)] if fixed else []

    def keeping(self, columns: list[int]) -> "Sets":
        free = self._without(columns)
        residuals = self.residuals.keeping(columns, free)
        return Sets(self.block, self.safe + columns, free, self.budget, self.inverse, residuals)

    def losing(self, columns: list[int]) -> "Sets":
        """A column that costs more than is then left of the budget is safe."""
        block, free, inverse = self.block, self._without(columns), self.inverse
        budget = self.budget - sum(block.costs[j] for j in columns)
        for done, column in enumerate(columns, 1):
            inverse = Without(inverse, column, free + columns[done:])
        node = Sets(block, self.safe, free, budget, inverse, self.residuals)
        dear = [j for j in free if block.costs[j] > budget]
        return node.keeping(dear) if dear else node

    def _without(self, columns: list[int]) -> list[int]:
        decided = set(columns)
        free = [j for j in self.free if j not in decided]
        require(len(free) + len(columns) == len(self.free), "a column is not free here, or is named twice")
        return free

    def _scores(self, words: list[str]) -> tuple[bool, list[str], list[int]]:
        """Whether survivors are chosen, or stragglers; the weights and shifts; and the columns to fix."""
        count = 2 * len(self.free) + 2
        require(len(words) >= count, f"expected at least {count} values, found {len(words)}")
        require(words[0] in ("0", "1"), "the side of the scores must be 0 or 1")
        return words[0] == "1", words[1:count], integers(words[count:])


def all_sets(block: Block, budget: int) -> Sets:
    """The root of a tree."""
    free = list(range(block.size))
    return Sets(block, [], free, budget, Inverse(block), Residuals(block, free)).losing([])
