"""The shortest decimals of millions of doubles. ``repr`` defines them; this only gets there sooner."""

import numpy as np

_BATCH = 1 << 15
_TENS = np.array([float(10**power) for power in range(23)])  # all exact
_DOUBT = 1e-6  # of the last digit; a closer call is left to repr


def shortest_decimals(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each finite double, the digits and the power of ten of the decimal that ``repr`` prints."""
    digits, powers = np.empty(len(values), np.int64), np.empty(len(values), np.int64)
    for start in range(0, len(values), _BATCH):
        part = slice(start, start + _BATCH)
        with np.errstate(all="ignore"):
            digits[part], powers[part], is_sure = _by_arithmetic(values[part])
        for at in (start + np.flatnonzero(~is_sure)).tolist():
            mantissa, _, exponent = repr(float(values[at])).partition("e")
            whole, _, decimals = mantissa.partition(".")
            digits[at], powers[at] = int(whole + decimals), int(exponent or 0) - len(decimals)
    return digits, powers


def _halves(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two parts of 26 bits each, whose products are exact."""
    spread = values * (2.0**27 + 1)
    high = spread - (spread - values)
    return high, values - high


def _by_arithmetic(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Scale to 17 digits without rounding, and take the roundest integer that still rounds to the double.

    Those lie within ``reach``, at most 12, on either side, except below a power of two. So at most one
    is a multiple of 100, and it is the decimal of 15 digits or fewer.
    """
    size = np.abs(values)
    shift = np.clip(16 - np.floor(np.log10(size)), 0, len(_TENS) - 1).astype(np.int64)
    ten = _TENS[shift]
    (a, b), (c, d), product = _halves(size), _halves(ten), size * ten
    rest = ((a * c - product) + a * d + b * c) + b * d  # Dekker: product + rest is exact
    whole, fraction = product.astype(np.int64) + np.floor(rest).astype(np.int64), rest - np.floor(rest)
    reach = np.spacing(size) / 2 * ten
    is_sure = (product > 1.000001e16) & (product < 0.999999e17) & (np.frexp(size)[0] != 0.5)
    digits, powers = whole, -shift
    for dropped, unit in enumerate((1, 10, 100)):
        above = whole % unit + fraction
        distance = np.minimum(above, unit - above)
        is_sure &= (np.abs(distance - reach) > _DOUBT) & (np.abs(above - unit / 2) > _DOUBT)
        digits = np.where(distance < reach, whole // unit + (above > unit / 2), digits)
        powers = np.where(distance < reach, dropped - shift, powers)
    return np.where(values < 0, -digits, digits), powers, is_sure
