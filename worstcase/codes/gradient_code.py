"""The `Code` type."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from math import prod
from typing import Any

import numpy as np

from worstcase.codes.arrays import entries_of
from worstcase.codes.columns import Columns
from worstcase.codes.entries import Entries
from worstcase.codes.gram import Gram, gram_of, kron_gram
from worstcase.codes.limits import (
    MAX_FRACTION_CELLS,
    MAX_SPARSE_NONZEROS,
    MAX_WORKERS,
    require_dense,
    require_digits,
    require_size,
    require_small,
)
from worstcase.errors import InputError
from worstcase.support.tables import Table, short_fraction


@dataclass(frozen=True)
class SoftDraw:
    """The parameters and the seed from which a Soft BIBD code was drawn."""

    n: int
    k: int
    l: Fraction
    lam: Fraction
    seed: int


class Code:
    """An immutable k × n encoding matrix with exact rational entries. Rows are pieces, columns workers.

    ``matrix`` is nested lists, a NumPy array or a SciPy sparse matrix; `code` also takes paths and
    expressions. ``origin`` says how the matrix was read. Two codes are equal when their matrices are.

    >>> Code([[1, 0], ["1/2", 0.1]]).rows()[1]
    [Fraction(1, 2), Fraction(1, 10)]
    """

    name: str
    origin: str
    soft: SoftDraw | None
    factors: tuple["Code", ...]
    _entries: Entries

    def __init__(
        self, matrix: Any, *, name: str = "matrix", origin: str = "", soft: SoftDraw | None = None
    ) -> None:
        entries = matrix._entries if isinstance(matrix, Code) else entries_of(matrix)
        k, n = entries.shape
        require_size(n, k, len(entries))
        require_digits(entries.largest, 2 * n * n if n <= MAX_WORKERS else len(entries))
        vars(self).update(_entries=entries, name=name, origin=origin, soft=soft, factors=())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Code cannot be changed")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Code cannot be changed")

    def __eq__(self, other: object) -> bool:
        return self.digest == other.digest if isinstance(other, Code) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.digest)

    def __mul__(self, other: "Code") -> "Code":
        return kron(self, other) if isinstance(other, Code) else NotImplemented

    def __repr__(self) -> str:
        return f"<Code {self.name}: {self._summary()}>"

    def _repr_html_(self) -> str:
        return self.table().html()

    @property
    def n(self) -> int:
        """The number of workers."""
        return self._entries.shape[1]

    @property
    def k(self) -> int:
        """The number of data pieces."""
        return self._entries.shape[0]

    @property
    def nonzeros(self) -> int:
        return len(self._entries)

    @property
    def density(self) -> Fraction:
        """The share of entries that are not zero: l/k = r/n for a regular code."""
        return Fraction(self.nonzeros, self.n * self.k)

    @property
    def is_large(self) -> bool:
        """Whether there are too many workers for `gram` and `overlaps`. Such a code is sparse."""
        return self.n > MAX_WORKERS

    @property
    def entries(self) -> Entries:
        """The non-zero entries, as integers over one denominator. Their arrays must not be changed."""
        return self._entries

    @property
    def is_binary(self) -> bool:
        """Whether every entry is 0 or 1."""
        return self._entries.is_binary

    @cached_property
    def loads(self) -> tuple[int, ...]:
        """For each worker, the number of pieces that it holds."""
        return tuple(self._entries.loads.tolist())

    @cached_property
    def redundancy(self) -> tuple[int, ...]:
        """For each piece, the number of workers that hold it."""
        return tuple(np.diff(self._entries.row_starts).tolist())

    @cached_property
    def overlaps(self) -> np.ndarray:
        """A read-only n × n array: the pieces that two workers share, with the loads on the diagonal."""
        require_small(self.n, "the table of overlaps")
        entries = self._entries
        if self.is_binary:
            return self.gram.matrix
        return gram_of(Entries.ones(entries.shape, entries.rows, entries.columns)).matrix

    @cached_property
    def gram(self) -> Gram:
        """The exact GᵀG and Gᵀ1, computed once. A large code has none."""
        return self._gram(lambda: None)

    def prepare_gram(self, check: Callable[[], None]) -> None:
        """Compute `gram`, calling ``check`` between the steps. That may raise to call it off."""
        if "gram" not in vars(self):
            vars(self)["gram"] = self._gram(check)

    def _gram(self, check: Callable[[], None]) -> Gram:
        require_small(self.n, f"this use of {self.name}")
        # Where denominators cancel between factors, their Gram matrices are on another scale than ours.
        if self.factors and prod(factor._entries.scale for factor in self.factors) == self._entries.scale:
            gram = reduce(kron_gram, (factor.gram for factor in self.factors))
        else:
            gram = gram_of(self._entries, check)
        return replace(gram, columns=self.columns) if self.nonzeros <= MAX_SPARSE_NONZEROS else gram

    @cached_property
    def columns(self) -> Columns:
        """The non-zero entries, worker by worker."""
        return Columns.of(self._entries)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the matrix, the same however and wherever the code was made."""
        return self._entries.digest()

    def sparse_rows(self) -> Iterator[list[tuple[int, Fraction]]]:
        """For each piece, its (worker, entry) pairs with a non-zero entry."""
        entries, start = self._entries, 0
        exact = lru_cache(maxsize=1024)(lambda value: Fraction(value, entries.scale))
        for weight in self.redundancy:
            part = slice(start, start := start + weight)
            values = map(exact, entries.values[part].tolist())
            yield list(zip(entries.columns[part].tolist(), values, strict=True))

    def rows(self) -> list[list[Fraction]]:
        """The whole matrix, exactly."""
        if self.n * self.k > MAX_FRACTION_CELLS:
            raise InputError(
                f"{self.k:,} x {self.n:,} is past the limit of {MAX_FRACTION_CELLS:,} cells for a list of "
                "fractions; use sparse_rows()"
            )
        zero = Fraction(0)
        rows = [[zero] * self.n for _ in range(self.k)]
        for row, pairs in zip(rows, self.sparse_rows(), strict=True):
            for worker, value in pairs:
                row[worker] = value
        return rows

    def to_numpy(self) -> np.ndarray:
        """A new dense array of the nearest doubles."""
        require_dense(self.k, self.n)
        return self._entries.dense(self._floats())

    def to_scipy(self) -> Any:
        """A new `scipy.sparse.csr_array` of the nearest doubles."""
        from scipy.sparse import csr_array

        return csr_array(
            (self._floats(), (self._entries.rows, self._entries.columns)), shape=(self.k, self.n)
        )

    def save(self, path: str | os.PathLike[str], *, rounded: bool = False) -> None:
        """Write the matrix in the format that the file's extension names.

        An entry that the format cannot hold exactly, such as 1/3 in a .npy file, is refused unless
        ``rounded`` allows the nearest double.
        """
        from worstcase.codes.writers import write

        write(self._entries, path, rounded=rounded)

    def describe(self) -> str:
        """One line on the size of the code and how it was read."""
        return f"{self.name}: {self._summary()}" + (f" ({self.origin})" if self.origin else "")

    def overlap_range(self) -> tuple[int, int] | None:
        """The fewest and the most pieces that two workers share; None if there is one worker."""
        if self.is_large:
            return self._entries.overlap_range()
        pairs = self.overlaps[np.triu_indices(self.n, 1)]
        return (int(pairs.min()), int(pairs.max())) if self.n > 1 else None

    def table(self) -> Table:
        """The parameters of the code, for a terminal or a notebook."""
        overlaps = self.overlap_range()
        rows = [
            ("workers n", str(self.n)),
            ("pieces k", str(self.k)),
            ("load", _span(self.loads)),
            ("redundancy", _span(self.redundancy)),
            ("overlap", _span(overlaps) if overlaps else "none"),
            ("density", f"{short_fraction(self.density)} = {float(self.density):.4g}"),
            ("entries", "0 and 1" if self.is_binary else "weighted"),
        ]
        notes = [f"Read as: {self.origin}."] if self.origin else []
        if idle := self.loads.count(0):
            notes.append(f"Workers that hold no piece: {idle}.")
        if lost := self.redundancy.count(0):
            notes.append(f"Pieces that no worker holds: {lost}.")
        return Table(("code", self.name), rows, notes=notes)

    def _summary(self) -> str:
        workers, pieces = ("s" * (count != 1) for count in (self.n, self.k))
        return f"{self.n} worker{workers}, {self.k} piece{pieces}, load {_span(self.loads)}"

    def _floats(self) -> np.ndarray:
        try:
            return self._entries.floats()
        except OverflowError:
            raise InputError("an entry is too large for a floating-point number") from None


def kron(first: Code, *others: Code) -> Code:
    """The Kronecker product. Worker (i, j) of ``kron(a, b)`` has index i·b.n + j, and pieces likewise.

    A product past the limits is refused before it is expanded.
    """
    if not all(isinstance(part, Code) for part in (first, *others)):
        raise InputError("the factors of a product must be codes")
    if not others:
        return first
    factors = tuple(factor for part in (first, *others) for factor in part.factors or (part,))
    require_product(*factors)
    entries = reduce(Entries.kron, (part._entries for part in others), first._entries)
    product = Code(entries, name="*".join(factor.name for factor in factors))
    vars(product)["factors"] = factors
    return product


def require_product(*factors: Code) -> None:
    """Refuse factors whose product would be past the limits."""
    n, k = prod(factor.n for factor in factors), prod(factor.k for factor in factors)
    require_size(n, k, prod(factor.nonzeros for factor in factors), "the product")


def _span(counts: tuple[int, ...]) -> str:
    least, most = min(counts), max(counts)
    return str(least) if least == most else f"{least} to {most}"
