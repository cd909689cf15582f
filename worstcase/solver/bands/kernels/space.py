"""The scratch arrays of one search, allocated once so that no node allocates."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from worstcase.solver.bands.structure import Product


class Space(NamedTuple):
    """Nodes are numbered rows first, then columns. Paths are START and END, as in a tube."""

    ground: float
    source: float
    mirrored: bool  # whether transposing a set keeps its conductance
    turns: NDArray  # [path, side, column]: the tube seen by column
    edges: NDArray  # [row, column]: conductances of the network being solved
    diagonal: NDArray  # [node]: tie plus degree in that network
    schur: NDArray  # what remains on the rows, and one border, once the columns are eliminated
    potentials: NDArray  # [node]
    give: NDArray  # [node]: the reciprocal of the stiffness
    scaled: NDArray  # one row of edges, during the elimination
    drops: NDArray  # the potential drops along one line
    sums: NDArray  # and their prefix sums
    penalties: NDArray  # [path, place]: what each end of that line pays for unbalanced current
    down: NDArray  # [path, row, column]: the cost of a path that leaves this row at this column
    right: NDArray  # [path, row, column]: the cost of a path that passes this column above this row
    stakes: NDArray  # [path, node]: how much of the bound's slack each line is to blame for
    windows: NDArray  # [path, row, column]: the areas that matter at a lattice point, and their places
    behind: NDArray  # [path, place]: least cost from a lattice point to the end, by area
    ahead: NDArray  # [place]: least cost of everything else
    through: NDArray  # [path, row, column]: the bound for bands that take this step down
    share: NDArray  # [0]: the stiffness as a share of the diagonal, or 0 where it is that of the ties
    trail: NDArray  # [stage, path, side, row]: the last node's tube after each stage; empty unless logged


def new_space(product: Product, *, logged: bool = False) -> Space:
    """A logged search, from which a proof is written, does without the mirror rule."""
    n1, n2 = product.n1, product.n2
    nodes, line = n1 + n2, max(n1, n2) + 1
    # A path at (i, j) can owe at most (n1 - i)(n2 - j) + 1 different areas.
    places = (n1 + 1) * (n2 + 1) * (n1 * n2 + 4) // 4
    return Space(
        ground=float(product.ground),
        source=float(product.source),
        mirrored=n1 == n2 and product.ground == product.source and not logged,
        turns=np.empty((2, 2, n2), dtype=np.int64),
        edges=np.empty((n1, n2)),
        diagonal=np.empty(nodes),
        schur=np.empty((n1 + 1, n1 + 1)),
        potentials=np.empty(nodes),
        give=np.empty(nodes),
        scaled=np.empty(n2),
        drops=np.empty(line),
        sums=np.empty(line),
        penalties=np.empty((2, line)),
        down=np.empty((2, n1, n2 + 1)),
        right=np.empty((2, n1 + 1, n2)),
        stakes=np.empty((2, nodes)),
        windows=np.empty((2, n1 + 1, n2 + 1, 3), dtype=np.int64),
        behind=np.empty((2, places)),
        ahead=np.empty(places),
        through=np.empty((2, n1, n2 + 1)),
        share=np.zeros(1),
        trail=np.empty((4 if logged else 0, 2, 2, n1), dtype=np.int64),
    )
