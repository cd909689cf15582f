"""A matrix stored worker by worker, for the methods that need to know where its non-zeros are."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from worstcase.codes.entries import Entries


@dataclass(frozen=True, eq=False)
class Columns:
    """Worker j has the entries values[i] / scale in rows[i], for starts[j] ≤ i < starts[j + 1].

    Its rows increase. A selection of workers keeps the ``k`` of the whole code.
    """

    k: int
    starts: np.ndarray
    rows: np.ndarray
    values: np.ndarray
    scale: int

    @classmethod
    def of(cls, entries: Entries) -> "Columns":
        order = np.argsort(entries.columns.astype(np.int16), kind="stable")  # a radix sort
        starts = _starts(entries.loads)
        return cls(entries.shape[0], starts, entries.rows[order], entries.values[order], entries.scale)

    @property
    def n(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def loads(self) -> np.ndarray:
        return np.diff(self.starts)

    @cached_property
    def owners(self) -> np.ndarray:
        """The worker of each entry."""
        return np.repeat(np.arange(self.n, dtype=np.int32), self.loads)

    def take(self, workers: Sequence[int] | np.ndarray) -> "Columns":
        chosen = np.asarray(workers, np.int64)
        loads = self.loads[chosen]
        starts = _starts(loads)
        places = np.repeat(self.starts[chosen] - starts[:-1], loads) + np.arange(starts[-1])
        return Columns(self.k, starts, self.rows[places], self.values[places], self.scale)

    def within(self, pieces: np.ndarray) -> "Columns":
        """Only the rows where the Boolean array ``pieces`` is true, numbered afresh."""
        kept, numbers = pieces[self.rows], np.cumsum(pieces, dtype=np.int32) - 1
        starts = _starts(np.bincount(self.owners[kept], minlength=self.n))
        return Columns(int(pieces.sum()), starts, numbers[self.rows[kept]], self.values[kept], self.scale)

    def held(self) -> "Columns":
        """Without the pieces that no worker holds."""
        if self.k <= 8 * len(self.rows):
            return self.within(np.bincount(self.rows, minlength=self.k) > 0)
        pieces, rows = np.unique(self.rows, return_inverse=True)
        return Columns(len(pieces), self.starts, rows.astype(np.int32), self.values, self.scale)

    def holders(self) -> tuple[np.ndarray, np.ndarray]:
        """The workers of all pieces in one array, and where those of each piece start in it."""
        workers = self.owners[np.argsort(self.rows, kind="stable")]
        return workers, _starts(np.bincount(self.rows, minlength=self.k))

    def floats(self) -> Any:
        """A SciPy matrix of doubles, with each column divided by its largest absolute entry."""
        from scipy.sparse import csc_array

        values = self.values if self.values.dtype == object else self.values.astype(np.float64)
        largest = np.zeros(self.n, values.dtype)
        np.maximum.at(largest, self.owners, np.abs(values))
        ratios = (values / largest[self.owners]).astype(np.float64)
        return csc_array((ratios, self.rows.copy(), self.starts), shape=(self.k, self.n))


def _starts(counts: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(counts)])
