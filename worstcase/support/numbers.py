"""Exact numbers as text and as floats."""

import math
import re
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from typing import Any

_FRACTION = re.compile(r"(-?[0-9]{1,200000})(?:/([1-9][0-9]{0,199999}))?")
_LONG = 10**600
_TINY = Fraction(1, 10**300)


def fraction_text(value: Fraction) -> str:
    """``str(value)``, also past the interpreter's limit on the digits of an integer."""
    top, bottom = Decimal(value.numerator), Decimal(value.denominator)
    return f"{top}" if bottom == 1 else f"{top}/{bottom}"


def fraction_from_text(text: str) -> Fraction:
    """The inverse of `fraction_text`. Raises ``ValueError`` for any other text."""
    match = _FRACTION.fullmatch(text)
    if not match:
        raise ValueError(f"{text[:40]!r} is not a fraction")
    return Fraction(int(Decimal(match[1])), int(Decimal(match[2] or 1)))


def approximately(value: Fraction | int) -> str:
    """Twelve digits, marked as such, also outside the range of floats."""
    if not value or _TINY < abs(Fraction(value)) < 1 / _TINY:
        return f"≈{float(value):.12g}"
    return f"≈{(Decimal(value.numerator) / Decimal(value.denominator)).normalize():.12g}"


def short_repr(value: object) -> str:
    """``repr(value)``, but a very long number, which the interpreter may refuse to print, is rounded."""
    is_long = isinstance(value, int | Fraction) and max(abs(value.numerator), value.denominator) >= _LONG
    return approximately(value) if is_long else repr(value)  # type: ignore[arg-type]


def fields_repr(record: Any) -> str:
    """The usual ``repr`` of a dataclass, for one whose fields may be very long numbers."""
    shown = (f"{each.name}={short_repr(getattr(record, each.name))}" for each in fields(record) if each.repr)
    return f"{type(record).__name__}({', '.join(shown)})"


def float_below(value: Fraction) -> float:
    """The largest float that does not exceed ``value``."""
    nearest = float(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)


def rounded_up(value: float | Fraction, most: Fraction = Fraction(1)) -> Fraction:
    """An upper bound on an error, as a fraction of at most nine decimals and at most ``most``."""
    return min(most, Fraction(math.ceil(Fraction(value) * 10**9), 10**9)) if value < most else most


def rounded_down(value: float) -> Fraction:
    """A lower bound on an error, as a fraction of at most nine decimals and at least 0."""
    return Fraction(math.floor(Fraction(value) * 10**9), 10**9) if value > 0 else Fraction(0)
