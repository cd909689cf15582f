"""Fractional repetition, cyclic, Tandon and Bernoulli codes, and operations on any code."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from worstcase.codes.bibds import incidence
from worstcase.codes.entries import Entries
from worstcase.codes.gradient_code import Code
from worstcase.codes.limits import MAX_SCALED_DIGITS, require_digits, require_size
from worstcase.codes.numbers import Number, ratio_of, whole, whole_list
from worstcase.errors import InputError


def frc(n: int, k: int, l: int, r: int) -> Code:
    """The fractional repetition code: n/r groups of r workers, each group with l pieces of its own.

    >>> frc(6, 6, 2, 2)
    <Code frc(6,6,2,2): 6 workers, 6 pieces, load 2>
    """
    n, k, l, r = whole("n", n, 1), whole("k", k, 1), whole("l", l, 1), whole("r", r, 1)
    name = f"frc({n},{k},{l},{r})"
    if n % r or k % l or n // r != k // l:
        raise InputError(
            f"{name} is impossible, because n/r = {Fraction(n, r)} and k/l = {Fraction(k, l)} "
            "must be the same whole number of groups"
        )
    require_size(n, k, k * r, name)
    pieces = np.arange(k)[:, None]
    code = Code(Entries.ones((k, n), pieces, pieces // l * r + np.arange(r)), name=name)
    if (set(code.loads), set(code.redundancy)) != ({l}, {r}):
        raise AssertionError(f"the construction of {name} did not give a regular code")
    return code


def cyclic(n: int, l: int | Iterable[int]) -> Code:
    """n workers and n pieces: worker j holds pieces j, …, j + l − 1 mod n, each with weight 1.

    With a list of offsets in place of ``l``, worker j holds piece j + d for each offset d.
    """
    n = whole("n", n, 1)
    require_size(n, n)
    if isinstance(l, Iterable):
        offsets = [offset % n for offset in whole_list("the offsets", l)]
        shown = str(offsets).replace(" ", "")
        if not offsets or len(set(offsets)) < len(offsets):
            raise InputError(f"the offsets must be distinct mod {n}, and there must be at least one")
    else:
        load = whole("l", l, 1)
        if load > n:
            raise InputError(f"a load of {load} is more than the {n} pieces")
        offsets, shown = list(range(load)), str(load)
    require_size(n, n, n * len(offsets), f"cyclic({n},{shown:.40})")
    workers = np.arange(n)[:, None]
    code = Code(Entries.ones((n, n), (workers + offsets) % n, workers), name=f"cyclic({n},{shown})")
    if {*code.loads, *code.redundancy} != {len(offsets)}:
        raise AssertionError(f"the construction of {code.name} did not give a regular code")
    return code


def tandon(n: int, s: int, seed: int = 0) -> Code:
    """The weighted cyclic code of Tandon, Lei, Dimakis and Karampatziakis (arXiv 1612.03301), in fractions.

    Draw an s × n integer matrix H whose rows sum to zero. Worker j has weight 1 on piece j, and the weights
    on pieces j + 1, …, j + s mod n that put its column in the kernel of H. For almost every draw, any n − s
    workers span that kernel, and so recover the gradient.

    >>> tandon(12, 3)
    <Code tandon(12,3,seed=0): 12 workers, 12 pieces, load 4>
    """
    n, s, seed = whole("n", n, 1), whole("s", s), whole("seed", seed)
    name = f"tandon({n},{s},seed={seed})"
    if s >= n:
        raise InputError(f"{name} is impossible: s must be less than the {n} workers")
    require_size(n, n, what=name)
    if n * s > MAX_SCALED_DIGITS:
        raise InputError(f"the fractions of {name} are too long: n·s may be {MAX_SCALED_DIGITS:,} at most")
    random = np.random.RandomState(np.random.PCG64(seed))
    while (weights := _tandon_weights(n, s, random)) is None:
        pass
    scale = math.lcm(*(weight.denominator for weight in weights))
    require_digits(scale, len(weights))
    workers = np.repeat(np.arange(n), s + 1)
    pieces = (workers + np.tile(np.arange(s + 1), n)) % n
    values = np.array([int(weight * scale) for weight in weights], object)
    return Code(Entries.of((n, n), pieces, workers, values, scale), name=name)


def bernoulli(n: int, k: int, p: Number, seed: int = 0) -> Code:
    """Each of n workers holds each of k pieces with probability ``p``, independently."""
    n, k, seed, chance = whole("n", n, 1), whole("k", k, 1), whole("seed", seed), Fraction(*ratio_of(p))
    if not 0 <= chance <= 1:
        raise InputError(f"p is a probability, between 0 and 1, not {chance}")
    name = f"bernoulli({n},{k},{chance},seed={seed})"
    require_size(n, k, math.ceil(n * k * chance), name)
    pieces, workers = np.divmod(_successes(n * k, float(chance), seed), n)
    return Code(Entries.ones((k, n), pieces, workers), name=name)


def complement(code: Code) -> Code:
    """Each worker holds just the pieces that it did not. (n, k, l, lam) becomes (n, k, k−l, k−2l+lam)."""
    if not isinstance(code, Code) or not code.is_binary:
        raise InputError("only a code with entries 0 and 1 has a complement")
    name = f"complement({code.name})"
    require_size(code.n, code.k, code.n * code.k - code.nonzeros, name)
    return Code(incidence.complement(code._entries), name=name)


def transpose(code: Code) -> Code:
    """Exchange workers and pieces."""
    if not isinstance(code, Code):
        raise InputError("only a code has a transpose")
    return Code(code._entries.transposed(), name=f"transpose({code.name})")


def _tandon_weights(n: int, s: int, random: np.random.RandomState) -> list[Fraction] | None:
    """The s + 1 weights of each worker in turn, or None for a draw that leaves one undefined or zero."""
    import flint

    # Entries of this size make it about a million to one against any s × s minor being zero.
    largest = max(100, int(flint.fmpz(10**6 * math.comb(n, s)).root(max(s, 1))))
    checks = random.randint(-largest, largest + 1, (s, n), dtype=np.int64)
    checks[:, -1] -= checks.sum(axis=1)
    weights = []
    for worker in range(n):
        window = checks[:, (worker + np.arange(s + 1)) % n]
        kernel, nullity = flint.fmpz_mat(s, s + 1, window.ravel().tolist()).nullspace()
        column = [int(kernel[piece, 0]) for piece in range(s + 1)]
        if nullity > 1 or not all(column):
            return None
        weights += [Fraction(entry, column[0]) for entry in column]
    return weights


def _successes(trials: int, chance: float, seed: int) -> np.ndarray:
    """Which trials succeed, drawn gap by gap so that the work follows the successes and not the trials."""
    if chance in (0, 1):
        return np.arange(trials if chance else 0)
    # NumPy keeps the streams of RandomState, unlike those of Generator, the same in every release.
    random = np.random.RandomState(np.random.PCG64(seed))
    batches = [np.array([-1])]
    while batches[-1][-1] < trials:
        with np.errstate(over="ignore"):
            gaps = np.log1p(-random.random_sample(min(trials, 1 << 16))) / math.log1p(-chance)
        batches.append(batches[-1][-1] + np.cumsum(np.minimum(gaps, trials).astype(np.int64) + 1))
    places = np.concatenate(batches[1:])
    return places[places < trials]
