from fractions import Fraction

import numpy as np

from worstcase.codes.decimals import double_decimals
from worstcase.codes.doubles import _by_arithmetic


def test_doubles_in_bulk_are_the_decimals_that_repr_prints():
    rng = np.random.default_rng(0)
    wide = rng.normal(size=6000) * 10.0 ** rng.integers(-9, 19, 6000)
    short = np.array([float(f"{value:.{digits}g}") for digits in range(1, 17) for value in wide[:200]])
    edges = np.concatenate([2.0 ** np.arange(-30, 60), 10.0 ** np.arange(-8, 19), short[:400]])
    ties = rng.integers(2**40, 2**53, 1000) / 2.0 ** rng.integers(0, 12, 1000)
    extremes = [0.0, 5e-324, 1.7976931348623157e308]
    values = np.concatenate(
        [wide, short, ties, extremes, edges, *(np.nextafter(edges, to) for to in (0, 1e99))]
    )
    numerators, scale = double_decimals(values, len(values))
    assert [Fraction(each, scale) for each in numerators] == [Fraction(repr(x)) for x in values.tolist()]
    assert _by_arithmetic(rng.random(1000))[2].mean() > 0.99
