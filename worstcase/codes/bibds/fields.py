"""Finite fields as tables, for orders up to the limit on workers."""

from functools import lru_cache
from itertools import product

import numpy as np


def factorize(number: int) -> dict[int, int]:
    """The exponent of each prime in a positive integer, by trial division."""
    exponents: dict[int, int] = {}
    prime = 2
    while prime * prime <= number:
        while number % prime == 0:
            exponents[prime] = exponents.get(prime, 0) + 1
            number //= prime
        prime += 1
    return exponents | ({number: 1} if number > 1 else {})


@lru_cache(maxsize=4096)
def is_prime_power(number: int) -> bool:
    return number > 1 and len(factorize(number)) == 1


class Field:
    """GF(q). An element is the integer whose base-p digits are the coefficients of its polynomial."""

    def __init__(self, q: int) -> None:
        ((p, degree),) = factorize(q).items()
        self.q = q
        self.powers = np.array(_primitive_powers(p, degree))  # powers[i] = g**i, for a generator g
        self.logs = np.zeros(q, np.int16)
        self.logs[self.powers] = np.arange(q - 1)
        self.add = np.zeros((q, q), np.int16)
        for place in (p**i for i in range(degree)):
            digit = np.arange(q, dtype=np.int16) // place % p
            self.add += np.add.outer(digit, digit) % p * place
        self.sub = self.add[:, self.add.argmin(axis=1)]
        self.mul = self.powers.astype(np.int16)[np.add.outer(self.logs, self.logs) % (q - 1)]
        self.mul[0] = self.mul[:, 0] = 0

    def dot(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Inner products along the last axis, with broadcasting."""
        total = self.mul[left[..., 0], right[..., 0]]
        for i in range(1, left.shape[-1]):
            total = self.add[total, self.mul[left[..., i], right[..., i]]]
        return total

    def characters(self) -> np.ndarray:
        """At (x, y): 1 if x − y is a non-zero square, −1 if it is no square, 0 if x = y. For odd q."""
        signs = (1 - 2 * (self.logs % 2)).astype(np.int8)
        signs[0] = 0
        return signs[self.sub]


@lru_cache(maxsize=2)
def field(q: int) -> Field:
    return Field(q)


def _primitive_powers(p: int, degree: int) -> list[int]:
    """The powers of x, under the first rule x**degree = tail for which they are all non-zero elements."""
    for tail in product(range(p), repeat=degree):
        if tail[0] == 0:
            continue
        element, powers = [1] + [0] * (degree - 1), [1]
        while True:  # x is invertible, as tail[0] is not 0, so its powers return to 1
            element = [(low + element[-1] * t) % p for low, t in zip([0, *element[:-1]], tail, strict=True)]
            if (value := sum(digit * p**i for i, digit in enumerate(element))) == 1:
                break
            powers.append(value)
        if len(powers) == p**degree - 1:
            return powers
    raise AssertionError("every finite field has a primitive polynomial")
