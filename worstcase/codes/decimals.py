"""Millions of plain decimals at once. `parse_ratio` defines their values; this only gets there sooner."""

import re
from collections.abc import Iterable
from itertools import islice

import numpy as np

from worstcase.codes.doubles import shortest_decimals
from worstcase.codes.limits import require_digits
from worstcase.codes.numbers import magnitude, narrowest

_BATCH = 1 << 16
_PLAIN = re.compile(r"(?:-?[0-9]{1,60}+(?:\.[0-9]{1,60}+)?+(?:e[-+]?[0-9]{1,3}+)?+,)*+")


def plain_decimals(words: Iterable[str], count: int) -> tuple[np.ndarray, int] | None:
    """Numerators and a common denominator, for a matrix of ``count`` non-zeros.

    None unless every word is written like 12, -0.5 or 1.25e-07.
    """
    mantissas, exponents, stream = [np.zeros(0, object)], [np.zeros(0, np.int64)], iter(words)
    while batch := list(islice(stream, _BATCH)):
        text = ",".join(batch) + ","
        if text.count(",") != len(batch) or not _PLAIN.fullmatch(text):
            return None
        digits, powers = _split(text)
        mantissas.append(digits)
        exponents.append(np.where(digits != 0, powers, 0))
    return _over_one_power(np.concatenate(mantissas), np.concatenate(exponents), count)


def double_decimals(values: np.ndarray, count: int) -> tuple[np.ndarray, int]:
    """The same for finite doubles, each taken as its shortest decimal."""
    digits, powers = shortest_decimals(values)
    return _over_one_power(digits, np.where(digits != 0, powers, 0), count)


def _over_one_power(digits: np.ndarray, powers: np.ndarray, count: int) -> tuple[np.ndarray, int]:
    least, most = int(powers.min(initial=0)), int(powers.max(initial=0))
    require_digits(max(10 ** (most - least), magnitude(digits)), count)
    tens = np.array([10**power for power in range(most - least + 1)], dtype=object)
    return narrowest(digits * tens[powers - least]), 10**-least


def _split(text: str) -> tuple[np.ndarray, np.ndarray]:
    """For each word before a comma, the integer that its digits spell and its power of ten."""
    characters = np.frombuffer(text.encode(), np.uint8)
    ends, points, marks = (np.flatnonzero(characters == ord(character)) for character in ",.e")
    with_point, with_mark = np.searchsorted(ends, points), np.searchsorted(ends, marks)
    # Read as integers, the text is each word's digits, followed by its exponent if it has one.
    integers = np.array(list(map(int, text[:-1].replace(".", "").replace("e", ",").split(","))), dtype=object)
    is_exponent = np.zeros(len(integers), bool)
    is_exponent[with_mark + np.arange(1, len(marks) + 1)] = True
    powers = np.zeros(len(ends), np.int64)
    powers[with_mark] = integers[is_exponent]
    ends[with_mark] = marks
    powers[with_point] -= ends[with_point] - points - 1
    return integers[~is_exponent], powers
