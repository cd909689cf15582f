"""The storage behind a code: an exact sparse matrix in one canonical form."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from worstcase.codes.limits import require_digits, require_shape
from worstcase.codes.numbers import magnitude, narrowest

_COLUMNS_AT_ONCE = 200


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
        places = rows.astype(np.int64) * shape[1] + columns
        if (places[1:] < places[:-1]).any():
            order = np.argsort(places, kind="stable")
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

    @property
    def is_binary(self) -> bool:
        return self.scale == 1 and bool((self.values == 1).all())

    def transposed(self) -> "Entries":
        return Entries.of(self.shape[::-1], self.columns, self.rows, self.values, self.scale)

    def kron(self, other: "Entries") -> "Entries":
        height, width = other.shape
        largest = max(magnitude(self.values), 1) * max(magnitude(other.values), 1)
        require_digits(max(largest, self.scale * other.scale), len(self) * len(other))
        kind = narrowest(np.array([largest], dtype=object)).dtype
        return Entries.of(
            (self.shape[0] * height, self.shape[1] * width),
            np.add.outer(self.rows * height, other.rows).ravel(),
            np.add.outer(self.columns * width, other.columns).ravel(),
            np.multiply.outer(self.values.astype(kind), other.values.astype(kind)).ravel(),
            self.scale * other.scale,
        )

    def bands(self, height: int) -> Iterator[tuple[int, int, slice]]:
        """Runs of at most ``height`` rows: the first row, the number of rows, and their entries."""
        tops = np.arange(0, self.shape[0], height, dtype=np.int32)
        starts = [*np.searchsorted(self.rows, tops).tolist(), len(self)]
        for band, top in enumerate(tops.tolist()):
            yield top, min(height, self.shape[0] - top), slice(starts[band], starts[band + 1])

    def dense(self, values: np.ndarray) -> np.ndarray:
        """A full array with ``values`` in the places of the entries."""
        array = np.zeros(self.shape, values.dtype)
        array[self.rows, self.columns] = values
        return array

    def floats(self) -> np.ndarray:
        """The entries, each rounded to the nearest double. Raises OverflowError past their range."""
        if max(self.scale, magnitude(self.values)) <= 2**53:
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
