"""Plain enumeration and a plain driver, against which the band search is tested."""

import math
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
import pytest

from worstcase.proofs.tubes import Network
from worstcase.solver.bands import Product
from worstcase.solver.engine import Incumbent


class Bands(NamedTuple):
    """Every band of a grid, with its conductance and potentials in floating point."""

    paths: np.ndarray  # [band, start or end, row]
    cells: np.ndarray
    sizes: np.ndarray
    conductances: np.ndarray
    x: np.ndarray
    y: np.ndarray


@cache
def _all_paths(n1, n2):
    paths = np.array(list(combinations_with_replacement(range(n2 + 1), n1)))
    return paths[np.argwhere((paths[:, None] <= paths[None]).all(axis=2))]


class Plain:
    @staticmethod
    def network(n1, n2, ground, source):
        """A network with any ties; its error is 1 - C/n."""
        grid = tuple(tuple(range(i * n2, (i + 1) * n2)) for i in range(n1))
        return Product(grid, Fraction(ground), Fraction(source), Fraction(1, n1 * n2), Fraction(0))

    @staticmethod
    def integral(network):
        """The same network as the checker of proofs has it."""
        edge = network.ground.denominator * network.source.denominator
        return Network(network.n1, network.n2, edge, int(network.ground * edge), int(network.source * edge))

    @staticmethod
    def bands(network):
        n1, n2, ground, source = network.n1, network.n2, float(network.ground), float(network.source)
        paths = _all_paths(n1, n2)
        cells = (paths[:, 0, :, None] <= np.arange(n2)) & (np.arange(n2) < paths[:, 1, :, None])
        share = cells / (source + cells.sum(axis=1))[:, None, :]
        system = np.eye(n1) * (ground + cells.sum(axis=2))[:, :, None] - share @ cells.transpose(0, 2, 1)
        x = np.linalg.solve(system, source * share.sum(axis=2, keepdims=True))[:, :, 0]
        y = (source + (cells * x[:, :, None]).sum(axis=1)) / (source + cells.sum(axis=1))
        return Bands(paths, cells, cells.sum(axis=(1, 2)), ground * x.sum(axis=1), x, y)

    @staticmethod
    def sets(network):
        """Every set of survivors, up to the order of its rows."""
        rows = list(product([False, True], repeat=network.n2))
        return [np.array(chosen) for chosen in combinations_with_replacement(rows, network.n1)]

    @staticmethod
    def prove(engine, s, cold=False):
        """Search to the end. A cold search starts with an incumbent that any set beats."""
        start = Incumbent(Fraction(-1), ()) if cold else engine.first_incumbent(s, (), math.inf)
        outcome = engine.run(s, engine.roots(s), start, math.inf)
        assert outcome.open == []
        assert len(outcome.incumbent.stragglers) == s
        return outcome.incumbent


@pytest.fixture(scope="session")
def plain():
    return Plain
