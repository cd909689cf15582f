"""Exact values of numbers as people write them and as Python holds them."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from numbers import Integral, Rational
from typing import Any

import numpy as np

from worstcase.codes.limits import MAX_DIGITS, MAX_EXPONENT, require_digits
from worstcase.errors import InputError

Ratio = tuple[int, int]  # numerator and positive denominator, not always in lowest terms
Number = int | float | Fraction | Decimal | str

_DECIMAL = re.compile(r"([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eEdD]([-+]?\d+))?", re.ASCII)
_TRUTH = {"true": (1, 1), "false": (0, 1)}
COMPLEX = "the entries must be real numbers: codes with complex entries are not solved"
NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.IGNORECASE)


def quoted(text: str) -> str:
    """Users' text, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def looks_numeric(text: str) -> bool:
    """Whether ``text`` is written as a number, even one that `parse_ratio` refuses for its value."""
    parts = text.replace("//", "/", 1).split("/", 2)
    return text.lower() in _TRUTH or all(
        _DECIMAL.fullmatch(part.strip()) or NOT_FINITE.fullmatch(part) for part in parts
    )


def parse_ratio(text: str) -> Ratio:
    """The value of an integer, a decimal, a fraction of those, or true or false."""
    if len(text) > MAX_DIGITS:
        raise InputError(f"{quoted(text)} is too long for a number: the limit is {MAX_DIGITS:,} characters")
    if ratio := _decimal(text) or _TRUTH.get(text.lower()):
        return ratio
    above, _, below = text.replace("//", "/", 1).partition("/")  # Julia writes 1//2
    top, bottom = _decimal(above.strip()), _decimal(below.strip())
    if top is None or bottom is None:
        raise InputError(f"{quoted(text)} is not a {'finite ' if NOT_FINITE.fullmatch(text) else ''}number")
    if bottom[0] == 0:
        raise InputError(f"{quoted(text)} divides by zero")
    return Fraction(top[0] * bottom[1], top[1] * bottom[0]).as_integer_ratio()


def _decimal(text: str) -> Ratio | None:
    match = _DECIMAL.fullmatch(text)
    if match is None:
        return None
    sign, whole, decimals, exponent = match.groups("")
    shift = int(exponent) if exponent else 0
    if abs(shift) > MAX_EXPONENT:
        raise InputError(f"the exponent of {quoted(text)} is past the limit of ±{MAX_EXPONENT:,}")
    digits, shift = int(sign + whole + decimals), shift - len(decimals)
    return (digits * _power_of_ten(shift), 1) if shift >= 0 else (digits, _power_of_ten(-shift))


@cache
def _power_of_ten(exponent: int) -> int:
    return 10**exponent


def ratio_of(value: object) -> Ratio:
    """The exact value of a Python number or its text. A float means its shortest decimal."""
    if isinstance(value, int | np.integer | np.bool_):
        return int(value), 1
    if isinstance(value, float):
        return parse_ratio(repr(float(value)))
    if isinstance(value, np.floating):
        return parse_ratio(np.format_float_scientific(value, unique=True))
    if isinstance(value, str | Decimal):
        return parse_ratio(str(value).strip().replace("−", "-"))
    if isinstance(value, Rational):
        # Sage's rationals have methods where Python's have attributes.
        top: Any = value.numerator
        bottom: Any = value.denominator
        return (int(top()), int(bottom())) if callable(top) else (int(top), int(bottom))
    if isinstance(value, complex | np.complexfloating):
        if value.imag:
            raise InputError(COMPLEX)
        return ratio_of(value.real)
    kind = type(value).__name__
    raise InputError(f"expected a real number, not {'an empty value' if value is None else f'a {kind}'}")


def whole(name: str, value: object, least: int = 0) -> int:
    """A parameter that must be an integer of at least ``least``."""
    if isinstance(value, int | Fraction) and max(abs(value.numerator), value.denominator) >= 10**MAX_DIGITS:
        raise InputError(f"{name} is too long for a number: the limit is {MAX_DIGITS:,} digits")
    if isinstance(value, Fraction | float) and value % 1 == 0:
        value = int(value)
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        shown = value if isinstance(value, int | float | Fraction) else f"a {type(value).__name__}"
        raise InputError(f"{name} must be a whole number of at least {least}, not {shown}")
    return int(value)


def whole_list(name: str, values: object) -> list[int]:
    """A parameter that must be a list of integers, of either sign."""
    items: list[Any] = list(values) if isinstance(values, Iterable) else [None]
    if not all(isinstance(item, Integral) for item in items):
        raise InputError(f"{name} must be a list of whole numbers, such as [0, 1, 3]")
    return [int(item) for item in items]


def over_common_denominator(ratios: Sequence[Ratio], count: int) -> tuple[np.ndarray, int]:
    """The numerators over one denominator, and that denominator, for a matrix of ``count`` non-zeros."""
    denominators = {bottom for top, bottom in ratios if top}
    scale = 1
    for denominator in denominators:
        scale = math.lcm(scale, denominator)
        require_digits(scale, count)
    factors = {denominator: scale // denominator for denominator in denominators}
    require_digits(max((abs(top) for top, _ in ratios), default=0), count)
    numerators = np.empty(len(ratios), dtype=object)
    numerators[:] = [top and top * factors[bottom] for top, bottom in ratios]
    return narrowest(numerators), scale


def magnitude(integers: np.ndarray) -> int:
    """The largest absolute value."""
    return max(int(integers.max()), -int(integers.min())) if integers.size else 0


def narrowest(integers: np.ndarray) -> np.ndarray:
    """The same integers as int8, int64 or Python ints: the first that holds them and their negatives."""
    largest = magnitude(integers)
    return integers.astype(np.int8 if largest < 2**7 else np.int64 if largest < 2**63 else object, copy=False)
