"""Which numbers of stragglers, or which stragglers, were asked for."""

import operator
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from worstcase.codes.numbers import quoted, whole
from worstcase.errors import InputError
from worstcase.support.numbers import short_repr

Sizes = int | str | Iterable[int] | None
_PART = re.compile(r"\s*(-?[0-9]{1,18})\s*(?:\.\.\s*(-?[0-9]{1,18})\s*)?")


def one_size(s: Any, n: int) -> int:
    try:
        if isinstance(s, bool):
            raise TypeError
        size = operator.index(s)
    except TypeError:
        raise InputError(
            f"s must be a whole number of stragglers, not {short_repr(s)}; curve() takes several"
        ) from None
    if not 0 <= size <= n:
        raise InputError(
            f"s = {short_repr(size)} is out of range: the code has {n} workers, so s is from 0 to {n}"
        )
    return size


def parse_sizes(s: Sizes, n: int) -> list[int]:
    """Sorted sizes from a number, numbers, None, or text such as "5", "1..8", "2,4..6" and "all"."""
    if s is None or (isinstance(s, str) and s.strip().lower() == "all"):
        return list(range(n + 1))
    if isinstance(s, str):
        sizes = {size for part in s.split(",") for size in _span(part, n)}
    else:
        sizes = {one_size(size, n) for size in (s if isinstance(s, Iterable) else [s])}
    if not sizes:
        raise InputError("no value of s was given")
    return sorted(sizes)


def _span(text: str, n: int) -> range:
    match = _PART.fullmatch(text)
    if not match:
        raise InputError(f"cannot read s = {text!r}: give a number, a range such as 1..8, or all")
    first, last = one_size(int(match[1]), n), one_size(int(match[2] or match[1]), n)
    if last < first:
        raise InputError(f"the range {first}..{last} of s is empty")
    return range(first, last + 1)


def parse_workers(lost: int | str | Iterable[int], n: int) -> tuple[int, ...]:
    """Sorted workers from a number, numbers, or text such as "0,3..5", "0 3..5" and "none"."""
    if isinstance(lost, str):
        parts = [] if lost.strip().lower() in ("", "none") else re.split(r"\s*,\s*|(?<=\d)\s+(?=\d)", lost)
        spans = list(map(_worker_span, parts))
    else:
        spans = [(whole("a worker", one),) * 2 for one in (lost if isinstance(lost, Iterable) else [lost])]
    for worker in (end for span in spans for end in span):
        if not 0 <= worker < n:
            raise InputError(f"worker {worker} is out of range: the workers are numbered from 0 to {n - 1}")
    return tuple(sorted({worker for first, last in spans for worker in range(first, last + 1)}))


def _worker_span(text: str) -> tuple[int, int]:
    match = _PART.fullmatch(text)
    if not match or int(match[2] or match[1]) < int(match[1]):
        raise InputError(f"cannot read stragglers from {quoted(text)}: give workers or ranges, as in 0,3..5")
    return int(match[1]), int(match[2] or match[1])


def workers_text(workers: tuple[int, ...]) -> str:
    """0 1 2 3 7 as "0..3 7"."""
    spans: list[list[int]] = []
    for worker in workers:
        if spans and spans[-1][-1] == worker - 1:
            spans[-1].append(worker)
        else:
            spans.append([worker])
    return " ".join(f"{span[0]}..{span[-1]}" if len(span) > 2 else " ".join(map(str, span)) for span in spans)


def first_workers(count: int) -> tuple[int, ...]:
    """0, …, count − 1. Sets made here share their integers, as a curve may list 50 million."""
    return _numbers(count.bit_length())[0][:count]


def workers_in(chosen: np.ndarray) -> tuple[int, ...]:
    """Where a Boolean array is true, with the same integers."""
    if chosen[: (count := int(np.count_nonzero(chosen)))].all():
        return first_workers(count)
    return tuple(_numbers(len(chosen).bit_length())[1][: len(chosen)][chosen].tolist())


@cache
def _numbers(bits: int) -> tuple[tuple[int, ...], np.ndarray]:
    numbers = tuple(range(1 << bits))
    return numbers, np.array(numbers, object)
