"""The order in which the search decides the workers, and what its bounds precompute for that order."""

import numpy as np

from worstcase.solver.fixed.kernels.subsets import Path, Tables
from worstcase.solver.fixed.objective import Programme

MOST_SCORES = 2**21  # in the table of halves; past this, or past the next, several depths share a row
MOST_SORTED = 2**24
WIDEST_SPHERE = 128  # free workers
EIGENVALUE_MARGIN = 1e-6  # of the programme's size


def prepare(programme: Programme) -> tuple[np.ndarray, Tables]:
    """The order, and the tables of the programme in that order."""
    order, halves, stride = _ordered(programme)
    pairs = programme.pairs[np.ix_(order, order)]
    size = float(max(1, programme.own.max(), pairs.sum(axis=1).max()))
    return order, Tables(pairs, halves, stride, *_spectra(pairs, programme.size, size), size)


def _ordered(programme: Programme) -> tuple[np.ndarray, np.ndarray, int]:
    """The most promising worker among the rest comes next, so that the bounds of the rest fall quickly.

    Only exact sums decide, since a checkpoint's paths must mean the same on every machine.
    """
    n, t = len(programme.own), max(programme.size, 1)
    stride = -(-n // max(1, min(MOST_SCORES // (n * t), MOST_SORTED // n**2)))
    order, halves = np.arange(n), np.zeros((-(-n // stride), t, n))
    for depth in range(0, n, stride):
        rest = order[depth:]
        best = np.sort(programme.pairs[rest][:, rest], axis=1)[:, ::-1].cumsum(axis=1)
        halves[depth // stride][1 : len(rest) + 1, rest] = best[:, : t - 1].T / 2
        promise = programme.own[rest] + best[:, min(t // 2, len(rest)) - 1] * (t > 1)
        order[depth:] = rest[np.lexsort((rest, -best[:, -1], -promise))]
    return order, np.ascontiguousarray(halves[:, :, order]), stride


def helmert(f: int) -> np.ndarray:
    """Its rows are an orthonormal basis of the vectors of length f that sum to zero."""
    counts, places = np.arange(1, f)[:, None], np.arange(f)
    return ((places < counts) - counts * (places == counts)) / np.sqrt(counts * (counts + 1))


def _spectra(pairs: np.ndarray, t: int, size: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    widest = min(len(pairs), WIDEST_SPHERE) if t > 3 else 0  # so few are found sooner than the spectra
    vectors = np.zeros((widest * (widest + 1) // 2, widest))
    values, row_sums = np.zeros((2, widest + 1, widest))
    for f in range(3, widest + 1):
        form, basis, first = pairs[-f:, -f:] / 2, helmert(f), f * (f - 1) // 2
        values[f, : f - 1], rotation = np.linalg.eigh(basis @ form @ basis.T)
        values[f, f - 1] = values[f, f - 2] + EIGENVALUE_MARGIN * size
        vectors[first : first + f - 1, :f], row_sums[f, :f] = rotation.T @ basis, form.sum(axis=1)
    return vectors, values, row_sums


def path_at(programme: Programme, order: np.ndarray, tables: Tables, path: tuple[int, ...]) -> Path:
    """The kernel's state at a node: the places taken, and last the first free place."""
    (*taken, place), n, t = path, len(order), programme.size
    state = Path(
        np.zeros(t, np.int64),
        np.zeros(t + 1, np.int64),
        np.zeros(t + 1),
        np.empty((t + 1, n)),
        np.full(t + 1, np.inf),
        np.zeros((4, n)),
    )
    level, own, rows = len(taken), programme.own[order], tables.pairs[taken]
    state.taken[:level], state.places[level] = taken, place
    state.totals[level], state.gains[level] = (
        own[taken].sum() + rows[:, taken].sum() / 2,
        own + rows.sum(axis=0),
    )
    return state
