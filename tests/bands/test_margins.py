"""Each floating-point margin, at the very point where its decision flips, against exact arithmetic."""

import math
from fractions import Fraction

import flint
import numpy as np
import pytest
from hypothesis import given, strategies as st

from worstcase.proofs.tubes import can_cut
from worstcase.solver.bands import BandEngine
from worstcase.solver.bands.estimates import uniform_floors, worst_block
from worstcase.solver.bands.kernels.costs import price_potentials
from worstcase.solver.bands.kernels.space import new_space
from worstcase.solver.bands.kernels.tubes import can_part
from worstcase.solver.engine import Subproblem

ties = st.builds(Fraction, st.integers(1, 12), st.integers(1, 12))


def last_before_flip(decide, start, stop):
    """The float nearest to ``stop`` at which ``decide`` still gives what it gives at ``start``."""
    first = decide(start)
    assert decide(stop) != first
    while (middle := (start + stop) / 2) not in (start, stop):
        start, stop = (middle, stop) if decide(middle) == first else (start, middle)
    return start


@pytest.mark.parametrize("size", range(8, 40, 2))
def test_the_corner_rule_refuses_only_what_it_refuses_exactly(plain, size):
    """Once at the flip in the conductance, and once at that in a tie, where the conductance has room."""
    p, q, ends = 1 + size % 3, 2, [range(size + 3)] * (size + 1 + size % 3)

    def is_open(limit, ground):
        return can_part(p, q, size, size, limit, ground, 0.7)

    for limit, ground in [
        (last_before_flip(lambda limit: is_open(limit, 0.9), 0.0, 99.0), 0.9),
        (999.0, last_before_flip(lambda ground: is_open(999.0, ground), 99.0, 0.9)),
    ]:
        network = plain.integral(plain.network(size + p, size + q, ground, 0.7))
        assert not can_cut(network, ends, size, q, Fraction(limit))


@pytest.mark.parametrize("length", range(2, 14))
def test_a_stiffness_that_passes_holds_exactly(plain, length):
    starts, ends = np.array([0, 0, 1]), np.array([1, 2, length])
    tube = np.array([[starts, starts], [ends, ends]])

    def share(tie):
        space = new_space(plain.network(3, length, tie, tie))
        price_potentials(tube, space)
        return Fraction(space.share[0])

    tie = last_before_flip(lambda tie: share(tie) >= Fraction(1, 2), 99.0, 0.001)
    cells = plain.network(3, length, 1, 1).band(starts, ends).astype(int)
    adjacency = np.block([[np.zeros((3, 3), int), cells], [cells.T, np.zeros((length, length), int)]])
    diagonal = adjacency.sum(axis=1).astype(object) + Fraction(tie)
    stiffness = share(tie) * diagonal
    form = np.diag(diagonal - stiffness) - adjacency + np.outer(stiffness, stiffness) / stiffness.sum()
    for order in range(1, len(form) + 1):
        minor = [[flint.fmpq(*entry.as_integer_ratio()) for entry in row[:order]] for row in form[:order]]
        assert flint.fmpq_mat(minor).det() > 0


@pytest.mark.parametrize("length", range(2, 9))
def test_potentials_stay_in_range_where_solving_for_them_fails(plain, length):
    tube = np.array([[[0, 0, 1]] * 2, [[1, 2, length]] * 2])
    for power in range(10, 20):
        space = new_space(plain.network(3, length, Fraction(1, 10**30), Fraction(1, 10**power)))
        price_potentials(tube, space)
        assert 0 <= space.potentials.min() <= space.potentials.max() <= 1


@given(ties, ties, st.integers(1, 19))
def test_conductances_and_bounds_are_rounded_outwards(plain, ground, source, s):
    network = plain.network(4, 5, ground, source)
    engine = BandEngine(network)
    error, (root,) = engine.first_incumbent(s, (), 0.0).error, engine.roots(s)
    assert engine.limit(error) >= network.conductance_at(error)
    assert root.bound >= engine.ceiling(s, 0.0)
    tubes, floors = engine._pack([root])
    assert floors[0] <= network.conductance_at(Fraction(root.bound))
    (again,) = engine._unpack(tubes[:1], floors[:1], Fraction(0))
    assert again.bound >= network.error(Fraction(floors[0]))


def test_a_subproblem_is_kept_until_its_bound_is_no_higher_than_the_incumbent(plain):
    engine = BandEngine(plain.network(3, 3, 1, 1))
    start, (root,) = engine.first_incumbent(4, (), 0.0), engine.roots(4)
    barely = Subproblem(root.path, math.nextafter(float(start.error), 1))
    assert engine.run(4, [barely], start, math.inf).nodes > 0


@given(ties, ties, st.integers(20, 40))
def test_weights_too_long_for_integers_are_rounded_up(plain, ground, source, digits):
    """With all workers the uniform floor is the conductance itself, so it has no slack to hide in."""
    network = plain.network(3, 4, ground + Fraction(1, 7**digits), source + Fraction(1, 3**digits))
    assert uniform_floors(network)[12] <= network.conductance(np.ones((3, 4), dtype=bool))


@pytest.mark.parametrize("source", range(2, 10))
def test_a_near_tie_between_blocks_is_settled_exactly(plain, source):
    """As the ground's tie falls, a row of four overtakes a column of three with one more beside it."""
    row, column = np.zeros((2, 3, 4), dtype=bool)
    row[0] = column[:, 0] = column[0, 1] = True
    grounds = [Fraction(1, 100), Fraction(100)]
    for _ in range(70):
        network = plain.network(3, 4, sum(grounds) / 2, source)
        by_row, by_column = network.conductance(row), network.conductance(column)
        assert worst_block(network, 4)[0] <= min(by_row, by_column)
        grounds[by_row > by_column] = network.ground


@pytest.mark.parametrize(
    ("shape", "source", "logged", "mirrored"),
    [((3, 3), 1, False, True), ((3, 4), 1, False, False), ((3, 3), 1 + Fraction(1, 10**30), False, False),
     ((3, 3), 1, True, False)],
)  # fmt: skip
def test_only_an_exactly_symmetric_network_is_mirrored(plain, shape, source, logged, mirrored):
    assert new_space(plain.network(*shape, 1, source), logged=logged).mirrored == mirrored
