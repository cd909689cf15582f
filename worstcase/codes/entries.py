"""The storage behind a code: an exact sparse matrix in one canonical form."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from worstcase.codes.limits import require_digits, require_shape
from worstcase.codes.numbers import magnitude, narrowest

_COLUMNS_AT_ONCE = 200
_ENTRIES_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Entries:
    """Entry (rows[i], columns[i]) is values[i] / scale, and every other entry is zero.

    Entries are non-zero and in row-major order, ``scale`` is their least common denominator and
    ``values`` has its `narrowest` type, so equal matrices are stored alike. Build one with `of` or `ones`.
    """

    shape: tuple[int, int]
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    scale: int

    @classmethod
    def of(
        cls, shape: tuple[int, int], rows: np.ndarray, columns: np.ndarray, values: np.ndarray, scale: int = 1
    ) -> "Entries":
        """Bring integer ``values`` at distinct places, in any order, into the canonical form."""
        if not (kept := values != 0).all():
            rows, columns, values = rows[kept], columns[kept], values[kept]
        require_shape(*shape, len(values))
        if ((rows[1:] < rows[:-1]) | ((rows[1:] == rows[:-1]) & (columns[1:] < columns[:-1]))).any():
            order = np.argsort(rows.astype(np.int64) * shape[1] + columns, kind="stable")
            rows, columns, values = rows[order], columns[order], values[order]
        common = math.gcd(scale, *values[:100].tolist())  # nearly always 1, which spares the full pass
        if common > 1 and (common := math.gcd(common, *values.tolist())) > 1:
            values, scale = values.astype(object) // common, scale // common
        values = narrowest(values)
        require_digits(max(scale, magnitude(values)), len(values))
        size = (int(shape[0]), int(shape[1]))
        return cls(size, rows.astype(np.int32), columns.astype(np.int32), values, scale)

    @classmethod
    def ones(cls, shape: tuple[int, int], rows: np.ndarray, columns: np.ndarray) -> "Entries":
        """The 0/1 matrix with a one at each of these distinct places; the two arrays are broadcast."""
        rows, columns = (side.ravel() for side in np.broadcast_arrays(rows, columns))
        return cls.of(shape, rows, columns, np.ones(len(rows), np.int8))

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def largest(self) -> int:
        """The largest absolute value of ``values``."""
        return magnitude(self.values)

    @cached_property
    def is_binary(self) -> bool:
        return self.scale == 1 and bool((self.values == 1).all())

    @cached_property
    def row_starts(self) -> np.ndarray:
        """Where the entries of each row start, and then where the last end."""
        return np.searchsorted(self.rows, np.arange(self.shape[0] + 1, dtype=self.rows.dtype))

    @cached_property
    def loads(self) -> np.ndarray:
        """The number of entries in each column."""
        parts = (np.bincount(self.columns[part], minlength=self.shape[1]) for part in self.parts())
        return sum(parts, np.zeros(self.shape[1], np.int64))

    def parts(self) -> Iterator[slice]:
        """Of the entries. Converting one at a time is several times quicker than finding memory for all."""
        return (slice(at, at + _ENTRIES_AT_ONCE) for at in range(0, len(self), _ENTRIES_AT_ONCE))

    def transposed(self) -> "Entries":
        return Entries.of(self.shape[::-1], self.columns, self.rows, self.values, self.scale)

    def kron(self, other: "Entries") -> "Entries":
        height, width = other.shape
        largest = max(self.largest, 1) * max(other.largest, 1)
        require_digits(max(largest, self.scale * other.scale), len(self) * len(other))
        kind = narrowest(np.array([largest], dtype=object)).dtype
        places = self._places_in_product(other)

        def arranged(outer: np.ndarray) -> np.ndarray:
            ordered = np.empty(outer.size, outer.dtype)
            ordered[places] = outer.ravel()
            return ordered

        return Entries.of(
            (self.shape[0] * height, self.shape[1] * width),
            arranged(np.add.outer(self.rows * height, other.rows)),
            arranged(np.add.outer(self.columns * width, other.columns)),
            arranged(np.multiply.outer(self.values.astype(kind), other.values.astype(kind))),
            self.scale * other.scale,
        )

    def _places_in_product(self, other: "Entries") -> np.ndarray:
        """Where each pair of entries comes in row-major order. That spares a sort, which takes seconds."""
        (start, length, step), (other_start, other_length, other_step) = self._in_rows(), other._in_rows()
        places = np.multiply.outer(length, other_start)
        places += np.multiply.outer(step, other_length)
        places += other_step
        places += len(other) * start[:, None]
        return places.ravel()

    def _in_rows(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each entry: where its row starts, the length of that, and its place within it."""
        start, end = (self.row_starts.astype(np.int32)[self.rows + step] for step in (0, 1))
        return start, end - start, np.arange(len(self), dtype=np.int32) - start

    def bands(self, height: int) -> Iterator[tuple[int, int, slice]]:
        """Runs of at most ``height`` rows: the first row, the number of rows, and their entries."""
        for top in range(0, self.shape[0], height):
            end = min(top + height, self.shape[0])
            yield top, end - top, slice(self.row_starts[top], self.row_starts[end])

    def dense(self, values: np.ndarray) -> np.ndarray:
        """A full array with ``values`` in the places of the entries."""
        array = np.zeros(self.shape, values.dtype)
        array[self.rows, self.columns] = values
        return array

    def floats(self) -> np.ndarray:
        """The entries, each rounded to the nearest double. Raises OverflowError past their range."""
        if max(self.scale, self.largest) <= 2**53:
            return self.values.astype(np.float64) / self.scale
        return np.array([value / self.scale for value in self.values.tolist()], dtype=np.float64)

    def overlap_range(self) -> tuple[int, int]:
        """The fewest and the most rows that two columns share, from a few columns at a time."""
        from scipy.sparse import csr_array

        n = self.shape[1]
        pattern = csr_array((np.ones(len(self), np.int32), (self.rows, self.columns)), shape=self.shape)
        columns, least, most = pattern.T.tocsr(), len(self), 0
        for first in range(0, n, _COLUMNS_AT_ONCE):
            shared = (columns[first : first + _COLUMNS_AT_ONCE] @ pattern).tocoo()
            counts = shared.data[shared.row + first != shared.col]
            least = min(least, int(counts.min())) if len(counts) == shared.shape[0] * (n - 1) else 0
            most = max(most, int(counts.max(initial=0)))
        return least, most

    def digest(self) -> str:
        """A SHA-256 of the matrix that is the same on every machine."""
        digest = hashlib.sha256(f"{self.shape[0]} {self.shape[1]} {self.scale:x} {len(self)}\n".encode())
        digest.update(self.rows.astype("<i4").tobytes())
        digest.update(self.columns.astype("<i4").tobytes())
        if self.values.dtype == object:
            digest.update(" ".join(map(hex, self.values)).encode())
        else:
            digest.update(self.values.astype("<i8").tobytes())
        return digest.hexdigest()
