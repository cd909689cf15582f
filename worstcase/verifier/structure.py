"""What kind of code a matrix is, whatever its name and the order of its rows and columns."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, pairwise
from math import gcd

import numpy as np

from worstcase.codes import Code, Gram, kron
from worstcase.solver.bands import find_product
from worstcase.solver.reductions.components import components
from worstcase.verifier.formulas import Bibd, Frc

_QUICK_GRAM = 10**8  # multiplications


class Structure:
    """Each property is None, or False, where the code is not of that kind.

    Without a Gram matrix, for a large code or for lack of time, there are only the factors that were given.
    """

    def __init__(self, code: Code, pair: tuple[Code, Code] | None = None, has_gram: bool = True) -> None:
        self.code, self._pair, self.has_gram = code, pair, has_gram and not code.is_large

    @cached_property
    def regular(self) -> bool:
        """Whether it is what the paper calls an (n, k, l, r)-GC."""
        code = self.code
        return code.is_binary and code.nonzeros > 0 and len(set(code.loads)) == len(set(code.redundancy)) == 1

    @cached_property
    def frc(self) -> Frc | None:
        code = self.code
        if not self.has_gram or not self.regular or not np.isin(code.overlaps, (0, code.loads[0])).all():
            return None
        return Frc(code.n, code.k, code.loads[0], code.redundancy[0])

    @cached_property
    def equal_overlaps(self) -> Bibd | None:
        code = self.code
        if not self.has_gram or not code.is_binary or len(set(code.loads)) > 1:
            return None
        if not ((span := code.overlap_range()) and span[0] == span[1] < code.loads[0]):
            return None
        return Bibd(code.n, code.k, Fraction(code.loads[0]), Fraction(span[0]))

    @cached_property
    def bibd(self) -> Bibd | None:
        """Overlaps of 0 make an FRC instead."""
        return (
            self.equal_overlaps if self.regular and self.equal_overlaps and self.equal_overlaps.lam else None
        )

    @cached_property
    def soft(self) -> Bibd | None:
        draw = self.code.soft
        return Bibd(draw.n, draw.k, draw.l, draw.lam) if draw else None

    @cached_property
    def product(self) -> "Factoring | None":
        """Two factors that the paper has a theorem for if there are such, else the first two given."""
        given = list(self._given_factorings())
        covered = (factoring for factoring in chain(given, self._found_factorings()) if factoring.has_theorem)
        return next(chain(covered, given), None)

    @cached_property
    def blocks(self) -> list[list[int]]:
        """Groups of workers that are orthogonal to each other.

        The exact Gram matrix of a big weighted code takes seconds, so there they must share no piece.
        """
        code = self.code
        if code.n**2 * code.k <= _QUICK_GRAM:
            return components(code.gram)
        return components(Gram(code.overlaps, code.overlaps.diagonal(), code.k, 1))

    @cached_property
    def equal_workers(self) -> list[list[int]]:
        """The workers, grouped by their columns. Equal columns are those with equal rows of overlaps."""
        classes: dict[tuple[int, ...], list[int]] = {}
        for worker, overlaps in enumerate(self.code.gram.matrix):
            classes.setdefault(tuple(overlaps.tolist()), []).append(worker)
        return list(classes.values())

    @cached_property
    def worker_copies(self) -> int:
        """The largest r such that the code is r copies of a code, side by side."""
        return gcd(*map(len, self.equal_workers)) if self.code.is_binary else 1

    @cached_property
    def without_repeated_rows(self) -> Code | None:
        """The smallest code that gives this one when each row is taken several times."""
        code = self.code
        if not code.is_binary or gcd(code.k, *code.loads) == 1:
            return None
        rows = _count_rows(code, range(code.n))
        return _from_rows(_fewest(rows), code.n) if gcd(*rows.values()) > 1 else None

    def without_repeated_workers(self) -> Code:
        kept = [worker for members in self.equal_workers for worker in members[:: self.worker_copies]]
        return Code(self.code.to_scipy()[:, kept])

    def describe(self) -> str:
        """Such as "BIBD (7, 7, 3, 1) x FRC (4, 4, 2, 2)"."""
        if self.product is not None:
            return f"{self.product.first.kind()} x {self.product.second.kind()}"
        return self.kind()

    def kind(self) -> str:
        kinds = {
            "Soft BIBD": self.soft,
            "FRC": self.frc,
            "BIBD": self.bibd,
            "equal overlaps": self.equal_overlaps,
        }
        for name, parameters in kinds.items():
            if parameters:
                return f"{name} ({', '.join(map(str, parameters))})"
        return f"code (n = {self.code.n}, k = {self.code.k})"

    def _given_factorings(self) -> Iterator["Factoring"]:
        factors = self.code.factors
        splits = ((kron(*factors[:cut]), kron(*factors[cut:])) for cut in range(1, len(factors)))
        for first, second in [self._pair] if self._pair else splits:
            grid = np.arange(self.code.n).reshape(first.n, second.n)
            yield Factoring(self.code, Structure(first), Structure(second), grid)

    def _found_factorings(self) -> Iterator["Factoring"]:
        """The factors of an FRC are not unique, so none are looked for."""
        if not self.has_gram or not self.regular or self.frc:
            return
        network = find_product(self.code.gram)
        grid = np.array(network.grid) if network else self._frc_grid()
        if grid is not None and (factoring := _factor_on(self.code, grid)):
            yield factoring

    def _frc_grid(self) -> np.ndarray | None:
        """Where the workers would lie in FRC x BIBD: each copy of each block is a row."""
        copies = {members[0]: members for members in self.equal_workers}
        blocks = [[copies[worker] for worker in block if worker in copies] for block in self.blocks]
        if len(set(map(len, copies.values()))) > 1 or len(set(map(len, blocks))) > 1:
            return None
        grid = np.concatenate([np.array(block).T for block in blocks])
        return grid if len(grid) > 1 else None


@dataclass(frozen=True, eq=False)
class Factoring:
    """Up to the order of workers, the code has the Gram matrix of first ⊗ second: (i, j) is grid[i, j]."""

    code: Code
    first: Structure
    second: Structure
    grid: np.ndarray

    @property
    def frcs(self) -> tuple[Frc, Frc] | None:
        return self.first.frc and self.second.frc and (self.first.frc, self.second.frc)

    @property
    def frc_and_bibd(self) -> tuple[Frc, Bibd] | None:
        frc, bibd = self.first.frc or self.second.frc, self.first.bibd or self.second.bibd
        return frc and bibd and (frc, bibd)

    @property
    def bibds(self) -> tuple[Bibd, Bibd] | None:
        return self.first.bibd and self.second.bibd and (self.first.bibd, self.second.bibd)

    @property
    def softs(self) -> tuple[Bibd, Bibd] | None:
        return self.first.soft and self.second.soft and (self.first.soft, self.second.soft)

    @property
    def has_theorem(self) -> bool:
        return bool(self.frcs or self.frc_and_bibd or self.bibds or self.softs)


def _factor_on(code: Code, grid: np.ndarray) -> Factoring | None:
    """Read a factor off each of two lines of the grid, and test their product against every overlap."""
    lines = (_count_rows(code, workers.tolist()) for workers in (grid[:, 0], grid[0]))
    down, across = (_fewest(Counter({row: count for row, count in line.items() if row})) for line in lines)
    repeats, rest = divmod(code.k, down.total() * across.total())
    if rest:
        return None
    first = _from_rows(Counter({row: count * repeats for row, count in down.items()}), grid.shape[0])
    second = _from_rows(across, grid.shape[1])
    order = grid.ravel()
    if not np.array_equal(np.kron(first.overlaps, second.overlaps), code.overlaps[np.ix_(order, order)]):
        return None
    return Factoring(code, Structure(first), Structure(second), grid)


def _count_rows(code: Code, workers: Sequence[int]) -> Counter[bytes]:
    """The rows of a 0/1 code on these workers, each as the int32 positions of its ones."""
    part = code.to_scipy()[:, list(workers)].sorted_indices()
    positions = part.indices.astype(np.int32).tobytes()
    return Counter(positions[4 * start : 4 * end] for start, end in pairwise(part.indptr.tolist()))


def _fewest(rows: Counter[bytes]) -> Counter[bytes]:
    common = gcd(*rows.values())
    return Counter({row: count // common for row, count in rows.items()})


def _from_rows(rows: Counter[bytes], n: int) -> Code:
    from scipy.sparse import csr_array

    listed = list(rows.elements())
    positions = np.frombuffer(b"".join(listed), np.int32)
    starts = np.cumsum([0, *(len(row) // 4 for row in listed)])
    return Code(csr_array((np.ones(len(positions), np.int8), positions, starts), shape=(len(listed), n)))
