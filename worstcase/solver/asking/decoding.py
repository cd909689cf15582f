"""Decoders whose weights are fixed before it is known who straggles."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from worstcase.codes import Code
from worstcase.codes.numbers import magnitude, over_common_denominator
from worstcase.codes.vectors import column_totals, per_worker
from worstcase.errors import InputError

OPTIMAL, ONE_STEP = "optimal", "one-step"


@dataclass(frozen=True, eq=False)
class FixedDecoder:
    """A survivor j has the weight ``multiples[j] * unit``; if ``shared``, divided by how many survive."""

    multiples: np.ndarray  # Python ints
    unit: Fraction
    shared: bool

    @cached_property
    def name(self) -> str:
        """What results and saved files carry: "one-step", or "weights:" and a fingerprint of them."""
        if self.shared:
            return ONE_STEP
        text = " ".join(map(hex, (self.unit.denominator, *self.multiples)))
        return f"weights:{hashlib.sha256(text.encode()).hexdigest()[:16]}"

    def factor(self, survivors: int) -> Fraction:
        """What the multiples are multiplied by when so many workers survive."""
        return self.unit / max(survivors, 1) if self.shared else self.unit

    def weights(self, stragglers: Iterable[int]) -> tuple[Fraction, ...]:
        """A weight for each of the n workers; a straggler's is 0."""
        lost = set(stragglers)
        factor = self.factor(len(self.multiples) - len(lost))
        return tuple(factor * (0 if j in lost else each) for j, each in enumerate(self.multiples))


# A name, a file of weights or the weights themselves; or what `read_decoding` has made of one.
Decoding: TypeAlias = str | os.PathLike[str] | Iterable[Any] | FixedDecoder


def titled(name: str, decoding: str) -> str:
    """A code's name for a table or a legend, with its decoding unless that is the optimal one."""
    return name if decoding == OPTIMAL else f"{name}, decoding {decoding}".lstrip(", ")


def read_decoding(decoding: Decoding, code: Code) -> FixedDecoder | None:
    """The fixed decoder that ``decoding`` names, or None for the optimal decoder."""
    if isinstance(decoding, FixedDecoder):
        return decoding
    if isinstance(decoding, str):
        if decoding == OPTIMAL:
            return None
        if decoding == ONE_STEP:
            return _one_step(code)
        if not os.path.exists(os.path.expanduser(decoding)):
            raise InputError(f"unknown decoding {decoding!r}: give optimal, one-step or a file of weights")
    ratios = [weight.as_integer_ratio() for weight in per_worker(decoding, code.n, "weight")]
    multiples, denominator = over_common_denominator(ratios, code.n**2)
    return _in_range(FixedDecoder(multiples.astype(object), Fraction(1, denominator), False), code)


def _one_step(code: Code) -> FixedDecoder:
    """The weight kn / (m·1ᵀG1), at which the entries of Gv average 1 over all sets of m survivors."""
    ones, total = np.ones(code.n, object), sum(column_totals(code.entries))
    if total == 0:
        raise InputError("this code has no one-step decoder: its entries sum to zero")
    return _in_range(FixedDecoder(ones, Fraction(code.k * code.n * code.entries.scale, total), True), code)


def _in_range(decoder: FixedDecoder, code: Code) -> FixedDecoder:
    """Errors are shown, sampled and bounded as doubles."""
    entries = code.entries
    largest = np.zeros(code.n, np.result_type(entries.values, np.int8))
    np.maximum.at(largest, entries.columns, np.abs(entries.values))
    if magnitude(largest.astype(object) * decoder.multiples) * abs(decoder.unit) > 10**100 * entries.scale:
        raise InputError("the decoder's weights are too large: one of them times an entry is past 1e100")
    return decoder
