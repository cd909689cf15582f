"""Lower bounds on the conductance that are sums over the steps of a band's two paths.

For any potentials p, C(U) >= energy of p on U - Σ (current that p leaves unbalanced at a node)² / D,
where D is a stiffness that holds throughout the tube. Each ``price_`` function fills ``space.down`` and
``space.right`` for its p and D, and returns the bound's constant term less its rounding margin.
"""

import math

from numpy.typing import NDArray

from worstcase.solver.bands.kernels.network import find_stiffness, solve_potentials
from worstcase.solver.bands.kernels.space import Space
from worstcase.solver.bands.kernels.tubes import END, HIGH, LOW, START, view_by_column
from worstcase.support.jit import inner_step, step

MARGIN = 1e-13


@step
def price_uniform(tube: NDArray, flow: float, space: Space) -> float:
    """The same ``flow`` on every edge. It needs no edge to be decided, so it serves wide tubes."""
    n1 = tube.shape[2]
    for node in range(len(space.give)):
        space.potentials[node] = 0.0 if node < n1 else flow
        space.give[node] = 1 / (space.ground if node < n1 else space.source)
    space.share[0] = 0.0
    return price_lines(tube, space)


@step
def price_potentials(tube: NDArray, space: Space) -> float:
    """The potentials of a typical band of the tube. The bound becomes exact as the tube closes."""
    _lay_edges(tube, space.edges, 0.0, 0.0)
    find_stiffness(space)
    _lay_edges(tube, space.edges, 1.0, 0.5)
    solve_potentials(space)
    return price_lines(tube, space)


@inner_step
def _lay_edges(tube: NDArray, edges: NDArray, near_start: float, near_end: float) -> None:
    """Conductance 1 where every band survives, and the given ones where only some do."""
    for i in range(edges.shape[0]):
        for j in range(edges.shape[1]):
            left = 0.0 if j < tube[START, LOW, i] else near_start if j < tube[START, HIGH, i] else 1.0
            right = 1.0 if j < tube[END, LOW, i] else near_end if j < tube[END, HIGH, i] else 0.0
            edges[i, j] = left * right


@step
def price_lines(tube: NDArray, space: Space) -> float:
    """Any potentials in [0, 1]. A stiffness above the ties pays for current that they fail to conserve."""
    n1, n2 = space.edges.shape
    view_by_column(tube, space.turns)
    energy = imbalance = size = 0.0
    for i in range(n1):
        current = space.ground * space.potentials[i]
        energy += current * space.potentials[i]
        imbalance += current
        size += _price_row(tube, i, current, space)
    for j in range(n2):
        current = space.source * (1 - space.potentials[n1 + j])
        energy += current * (1 - space.potentials[n1 + j])
        imbalance -= current
        size += _price_column(j, current, space)
    return energy - (2 * abs(imbalance) if space.share[0] > 0 else 0.0) - MARGIN * (n1 + n2) * size


@inner_step
def _price_row(tube: NDArray, i: int, current: float, space: Space) -> float:
    """Row i is read rightwards from its lowest start. Its steps also carry the energy of its edges."""
    n1, first = tube.shape[2], tube[START, LOW, i]
    longest, shortest = tube[END, HIGH, i] - first, tube[END, LOW, i] - first
    most_cut = tube[START, HIGH, i] - first
    for place in range(longest):
        space.drops[place] = space.potentials[n1 + first + place] - space.potentials[i]
    size = _penalise(i, current, most_cut, shortest, longest, space)
    energy = 0.0
    for place in range(longest + 1):
        if place <= most_cut:
            space.down[START, i, first + place] = -energy - space.penalties[START, place]
        if place >= shortest:
            space.down[END, i, first + place] = energy - space.penalties[END, place]
        if place < longest:
            energy += space.drops[place] ** 2
    return size


@inner_step
def _price_column(j: int, current: float, space: Space) -> float:
    """Column j is read upwards, from where START turns last to where END turns."""
    n1, turns = space.edges.shape[0], space.turns
    last = turns[START, HIGH, j]
    longest, shortest = last - turns[END, LOW, j], last - turns[END, HIGH, j]
    most_cut = last - turns[START, LOW, j]
    for place in range(longest):
        space.drops[place] = space.potentials[n1 + j] - space.potentials[last - 1 - place]
    size = _penalise(n1 + j, current, most_cut, shortest, longest, space)
    for place in range(most_cut + 1):
        space.right[START, last - place, j] = -space.penalties[START, place]
    for place in range(shortest, longest + 1):
        space.right[END, last - place, j] = -space.penalties[END, place]
    return size


@inner_step
def _penalise(node: int, current: float, most_cut: int, shortest: int, longest: int, space: Space) -> float:
    """Share a line's penalty between its two ends, and return the size of its terms, for the margin.

    A line that survives on ``drops[cut:end]`` leaves u + w unbalanced, with u = current - Σ drops[:end]
    and w = Σ drops[:cut]. END pays u², and START the most that w can add to that for any end > cut.
    """
    sums, give = space.sums, space.give[node]
    sums[0], traffic = 0.0, current
    for place in range(longest):
        sums[place + 1] = sums[place] + space.drops[place]
        traffic += abs(space.drops[place])

    # Invariant: [least, most] is the range of u over the allowed ends beyond ``place``.
    least, most, start_stake = math.inf, -math.inf, 0.0
    space.penalties[START, 0] = 0.0
    for place in range(longest, -1, -1):
        if 0 < place <= most_cut:
            w = sums[place]
            space.penalties[START, place] = give * w * (w + 2 * (most if w > 0 else least))
            start_stake = max(start_stake, abs(space.penalties[START, place]))
        if place >= shortest:
            u = current - sums[place]
            space.penalties[END, place] = give * u * u
            least, most = min(least, u), max(most, u)
    space.stakes[START, node], space.stakes[END, node] = start_stake, give * (most - least) ** 2
    return traffic + give * traffic * traffic
