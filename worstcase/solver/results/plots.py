"""Pictures of a worst set. Each takes and returns matplotlib axes."""

import math
from typing import TYPE_CHECKING

import numpy as np

from worstcase.codes import CodeLike, code as as_code
from worstcase.errors import InputError
from worstcase.solver.results.result import Result
from worstcase.support.plotting import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CELLS = 4_000_000


def _title(result: Result) -> str:
    if result.status != "optimal":
        return f"s = {result.s}, error ≥ {math.floor(result.lower * 10**6) / 1e6:.6f}"
    is_short = result.lower.denominator < 10**6
    return f"s = {result.s}, error " + (f"= {result.lower}" if is_short else f"≈ {float(result.lower):.6g}")


def plot_matrix(code: CodeLike, result: Result, ax: "Axes | None" = None) -> "Axes":
    """The matrix with its stragglers hatched and, beside it, the residual of each piece."""
    from matplotlib.ticker import MaxNLocator

    code = as_code(code)
    if (code.n, code.k) != (result.n, result.k):
        raise InputError(
            f"the result is for {result.n} workers and {result.k} pieces, which this code has not"
        )
    if code.n * code.k > MOST_CELLS:
        raise InputError(f"a matrix of more than {MOST_CELLS:,} entries is too large to draw")
    ax = axes_or_new(ax, (6.4, 5.0))
    matrix = code.to_numpy()
    ax.imshow(np.abs(matrix), cmap="Greys", vmin=0, aspect="auto", interpolation="nearest")
    rows, columns = np.nonzero(matrix < 0)
    ax.scatter(columns, rows, marker="_", color="#56B4E9", s=16)
    for worker in result.stragglers:
        ax.axvspan(
            worker - 0.5, worker + 0.5, facecolor=(1, 0.9, 0.8, 0.7), edgecolor="#D55E00", hatch="////", lw=0
        )
    ax.set(xlabel="worker (stragglers hatched)", ylabel="piece", title=_title(result))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))

    weights = result.decoder
    residual = [
        float(1 - sum(entry * weights[worker] for worker, entry in row)) for row in code.sparse_rows()
    ]
    side = ax.inset_axes((1.03, 0.0, 0.28, 1.0), sharey=ax)
    side.stairs(residual, np.arange(code.k + 1) - 0.5, orientation="horizontal", fill=True, color="0.35")
    side.axvline(0, color="black", linewidth=0.6)
    side.use_sticky_edges = False
    side.set(xlabel="residual, 1 − Gv", ylim=(code.k - 0.5, -0.5))
    side.tick_params(labelleft=False)
    return ax


def _grid(code: CodeLike) -> np.ndarray:
    from worstcase.solver.bands import find_product

    code = as_code(code)
    if len(code.factors) > 1:
        return np.arange(code.n).reshape(code.factors[0].n, -1)
    product = find_product(code.gram)
    if product is None:
        raise InputError("this code is not a product, so its workers form no grid")
    return np.asarray(product.grid)


def plot_grid(code: CodeLike, result: Result, ax: "Axes | None" = None) -> "Axes":
    """A product's workers as a grid, stragglers dark, with rows and columns sorted to show the shape."""
    grid = _grid(code)
    if grid.size != result.n:
        raise InputError(f"the result is for {result.n} workers, and this code has {grid.size}")
    straggles = np.isin(grid, result.stragglers)
    rows = sorted(range(grid.shape[0]), key=lambda i: (straggles[i].sum(), straggles[i].tolist()))
    columns = sorted(range(grid.shape[1]), key=lambda j: straggles[rows, j].tolist())
    ax = axes_or_new(ax, (4.5, 4.0))
    ax.pcolormesh(
        straggles[np.ix_(rows, columns)], cmap="Greys", vmin=0, vmax=1.3, edgecolors="0.6", linewidth=0.5
    )
    ax.set(aspect="equal", ylim=(len(rows), 0), xticks=[], yticks=[], title=_title(result))
    ax.set(xlabel="second factor (stragglers dark)", ylabel="first factor")
    return ax
