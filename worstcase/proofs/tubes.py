"""The tube bound and the corner rule, which bound the conductance of bands in the network of a product.

docs/theory/products.md derives both. Potentials are integers over ``scale`` and conductances integers
over ``edge``, so energies are integers over edge·scale². Only penalties are rounded, and upwards.
"""

from collections import Counter
from fractions import Fraction
from itertools import accumulate, repeat
from typing import NamedTuple

from worstcase.proofs.document import require

SHARES = 16  # a stiffness is a whole number of sixteenths

Path = list[range]  # the places that each row's start may take, or its end
Tube = tuple[Path, Path]  # of the starts and of the ends
Costs = dict[int, int]  # by place, or by area


class Network(NamedTuple):
    """Each cell joins its row to its column. Rows are tied to the ground, and columns to the source."""

    height: int
    width: int
    edge: int
    ground: int
    source: int


def least_outside(
    network: Network, tube: Tube, kept: Tube, m: int, share: int, scale: int, potentials: list[int]
) -> Fraction | None:
    """The tube bound on the bands of m cells in ``tube`` but not in ``kept``, or None if there are none.

    ``tube`` must be narrowed to the shape of a band, and not be empty.
    """
    require(scale > 0 and all(0 <= z <= scale for z in potentials), "a potential is not between 0 and 1")
    constant, start_costs, end_costs = _price(network, tube, share, scale, potentials)
    fewest, most = (sum(places[side] for places in tube[0]) for side in (0, -1))
    ends_in, ends_out = _cheapest_paths(end_costs, kept[1], m + fewest, m + most)
    _extend(ends_in, ends_out, 0, 0, 0, m + most)  # which now holds all ends
    starts_in, starts_out = _cheapest_paths(start_costs, kept[0], 0, max(ends_in, default=0) - m)
    totals = [
        cost + ends[area + m]
        for starts, ends in ((starts_in, ends_out), (starts_out, ends_in))
        for area, cost in starts.items()
        if area + m in ends
    ]
    return Fraction(constant + min(totals), network.edge * scale**2) if totals else None


def can_cut(network: Network, ends: Path, row: int, q: int, conductance: Fraction) -> bool:
    """The corner rule: whether ``row`` can start at q > 0 in a worst set of at most this conductance."""
    g, h = Fraction(network.ground, network.edge), Fraction(network.source, network.edge)
    p, empty = network.height - row, sum(places[-1] == 0 for places in ends)
    # For each choice of the last low row: the most high columns, and the most low rows that go with them.
    most = {ends[-1][-1] - max(q, ends[i][0]): i + 1 - empty for i in range(empty, row)}
    for high, low in most.items():
        if high > 0:
            x = min(high * h / (high * h + g * (p + h)), conductance / (p * g))
            u = min(low * g / (low * g + h * (q + g)), conductance / (q * h))
            corners = (
                (x, min(u, (conductance - p * g * x) / (q * h))),
                (min(x, (conductance - q * h * u) / (p * g)), u),
            )
            row_is_fed = any(x + u - 1 > g * x / high for x, u in corners)
            if row_is_fed and any(x + u - 1 > h * u / low for x, u in corners):
                return True
    return False


def _price(
    network: Network, tube: Tube, share: int, scale: int, potentials: list[int]
) -> tuple[int, list[Costs], list[Costs]]:
    """The bound of a band as a constant, plus a cost for each row's start, plus one for each row's end."""
    height, width, edge, ground, source = network
    x, y = potentials[:height], potentials[height:]
    constant = ground * sum(z * z for z in x) + source * sum((scale - z) ** 2 for z in y)
    currents = [ground * z for z in x] + [source * (scale - z) for z in y]
    if share:
        stiffness = _stiffness(network, tube, share)
        constant -= 2 * scale * abs(sum(currents[:height]) - sum(currents[height:]))
    else:
        stiffness = [SHARES * ground] * height + [SHARES * source] * width

    # A column is read from the last row up: it starts after the rows that start beyond it, and ends after
    # those that end beyond it. So each such row is charged the change that it makes to the penalty.
    charges: list[list[Costs]] = [[{places[0]: 0} for places in path] for path in tube]
    for j in range(width):
        spans = [range(sum(r[0] > j for r in path), sum(r[-1] > j for r in path) + 1) for path in tube]
        flows = [edge * (y[j] - z) for z in reversed(x)]
        penalties = _penalties(currents[height + j], flows, spans[0], spans[1], stiffness[height + j])
        for rows, counts, penalty in zip(charges, spans, penalties, strict=True):
            constant -= penalty[counts[0]]
            for count in counts[1:]:
                rows[-count][j + 1] = rows[-count][j] + penalty[count] - penalty[count - 1]

    start_costs, end_costs = [], []
    for i, (starts, ends) in enumerate(zip(*tube, strict=True)):
        energy = [0, *accumulate(edge * (z - x[i]) ** 2 for z in y[: ends[-1]])]
        flows = [edge * (z - x[i]) for z in y[: ends[-1]]]
        at_start, at_end = _penalties(currents[i], flows, starts, ends, stiffness[i])
        start_costs.append({a: -energy[a] - at_start[a] - charges[0][i][a] for a in starts})
        end_costs.append({b: energy[b] - at_end[b] - charges[1][i][b] for b in ends})
    return constant, start_costs, end_costs


def _penalties(current: int, flows: list[int], starts: range, ends: range, stiffness: int) -> list[Costs]:
    """Share (current - Σ flows[a:b])²/stiffness between a and b. Past its first start, a line has a < b."""
    sums = [0, *accumulate(flows)]
    left = [current - sums[b] + sums[starts[0]] for b in ends]
    at_start = {starts[0]: 0}
    for a in starts[1:]:
        w, later = sums[a] - sums[starts[0]], left[max(a + 1 - ends[0], 0) :]
        at_start[a] = w * (w + 2 * (max(later) if w > 0 else min(later)))
    at_end = {b: u * u for b, u in zip(ends, left, strict=True)}
    return [{at: -(-SHARES * cost // stiffness) for at, cost in part.items()} for part in (at_start, at_end)]


def _stiffness(network: Network, tube: Tube, share: int) -> list[int]:
    """D = share·diag(A) on the safe cells, once SHARES·A - D + D11ᵀD/1ᵀD1 is seen to be positive definite.

    Lines with the same safe cells form a class. A vector that sums to 0 on each class meets only the
    diagonal, where the form is positive. So it is enough to test vectors that are constant on classes.
    """
    height, width, edge, ground, source = network
    require(0 < share < SHARES, "the share is out of range")
    rows = [range(height + starts[-1], height + ends[0]) for starts, ends in zip(*tube, strict=True)]
    columns = [tuple(i for i, row in enumerate(rows) if height + j in row) for j in range(width)]
    lines = [(ground, tuple(row)) for row in rows] + [(source, column) for column in columns]
    diagonal = [tie + edge * len(neighbours) for tie, neighbours in lines]
    sizes, total = Counter(map(lines.index, lines)), sum(diagonal)
    form = [
        [
            total * (SHARES - share) * size * diagonal[v] * (v == w)
            + size * other * (share * diagonal[v] * diagonal[w] - total * SHARES * edge * (w in lines[v][1]))
            for w, other in sizes.items()
        ]
        for v, size in sizes.items()
    ]
    before = 1
    while form:  # Bareiss's elimination, whose pivots are the leading minors
        (pivot, *top), *form = form
        require(pivot > 0, "the safe cells are not as stiff as the share says")
        form = [[(pivot * row[k] - row[0] * w) // before for k, w in enumerate(top, 1)] for row in form]
        before = pivot
    return [share * entry for entry in diagonal]


def _cheapest_paths(costs: list[Costs], kept: Path, least: int, most: int) -> tuple[Costs, Costs]:
    """For each area from ``least`` to ``most``, the cheapest rising path within ``kept``, and not within."""
    lows, highs = [min(row) for row in costs], [max(row) for row in costs]
    inside: dict[int, Costs] = {0: {0: 0}}  # the paths so far whose last place is at most this one
    outside: dict[int, Costs] = {0: {}}
    for i, row in enumerate(costs):
        stay: Costs = {}
        leave: Costs = {}
        above, inside, outside = (inside, outside), {}, {}
        for place, cost in row.items():
            areas = least - sum(highs[i + 1 :]), most - sum(map(max, lows[i + 1 :], repeat(place)))
            within, without = (paths[min(place, highs[i - 1] if i else 0)] for paths in above)
            _extend(stay if place in kept[i] else leave, within, place, cost, *areas)
            _extend(leave, without, place, cost, *areas)
            inside[place], outside[place] = stay.copy(), leave.copy()
    return stay, leave


def _extend(best: Costs, paths: Costs, place: int, price: int, least: int, most: int) -> None:
    """Add one row to each path, and let it lower the best cost of its area if that is in range."""
    for area, cost in paths.items():
        area += place
        if least <= area <= most and (area not in best or cost + price < best[area]):
            best[area] = cost + price
