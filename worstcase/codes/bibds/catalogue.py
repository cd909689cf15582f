"""Which designs we can build, decided without building them."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from math import comb, isqrt
from typing import NamedTuple

import numpy as np

from worstcase.codes.bibds import differences, geometry, hadamard, incidence, sporadic, triples
from worstcase.codes.bibds.fields import is_prime_power
from worstcase.codes.bibds.geometry import gaussian
from worstcase.codes.entries import Entries
from worstcase.codes.limits import MAX_PIECES, MAX_WORKERS


class Recipe(NamedTuple):
    """A way to build a design. Given the points and the block size, the number of blocks fixes the rest."""

    blocks: int
    name: str
    build: Callable[[], Entries]


def plan(v: int, size: int, blocks: int) -> list[tuple[Recipe, int]] | None:
    """Recipes, each with a number of copies, that have that many blocks in all. Large ones come first."""
    recipes = [recipe for recipe in _recipes(v, size) if recipe.blocks <= blocks]
    # reachable[i] marks the totals that copies of recipes[i:] can make.
    reachable = [np.arange(blocks + 1) == 0]
    for recipe in reversed(recipes):
        padded = np.pad(reachable[0], (0, -(blocks + 1) % recipe.blocks)).reshape(-1, recipe.blocks)
        reachable.insert(0, np.logical_or.accumulate(padded).ravel()[: blocks + 1])
    if not reachable[0][blocks]:
        return None
    chosen = []
    for recipe, rest in zip(recipes, reachable[1:], strict=True):
        copies = next(c for c in range(blocks // recipe.blocks, -1, -1) if rest[blocks - c * recipe.blocks])
        if copies:
            chosen.append((recipe, copies))
        blocks -= copies * recipe.blocks
    return chosen


@lru_cache(maxsize=4096)
def _recipes(v: int, size: int) -> tuple[Recipe, ...]:
    """The first recipe for each number of blocks, complements included, from the largest down."""
    found = [*_direct(v, size)]
    if size < v:
        found += map(_complemented, _direct(v, v - size))
    first = {recipe.blocks: recipe for recipe in reversed(found) if recipe.blocks <= MAX_PIECES}
    return tuple(first[blocks] for blocks in sorted(first, reverse=True))


def _complemented(recipe: Recipe) -> Recipe:
    return Recipe(recipe.blocks, f"complement of {recipe.name}", lambda: incidence.complement(recipe.build()))


def _direct(v: int, size: int) -> Iterator[Recipe]:
    yield Recipe(comb(v, size), f"all {size}-subsets", partial(incidence.subsets, v, size))
    if 2 < size < v - 1:
        for family in (_geometries, _from_hadamard, _triple_systems, _in_fields, _listed, _from_symmetric):
            yield from family(v, size)


def _geometries(v: int, size: int) -> Iterator[Recipe]:
    for q in filter(is_prime_power, range(2, isqrt(v) + 1)):
        for dim in (dim for dim in range(2, v.bit_length()) if q**dim <= v):
            points = gaussian(q, dim + 1, 1)
            for flat in range(1, dim):
                if (points, gaussian(q, flat + 1, 1)) == (v, size):
                    build = partial(geometry.projective, q, dim, flat)
                    yield Recipe(gaussian(q, dim + 1, flat + 1), f"{flat}-flats of PG({dim},{q})", build)
                if (q**dim, q**flat) == (v, size):
                    count = q ** (dim - flat) * gaussian(q, dim, flat)
                    yield Recipe(
                        count, f"{flat}-flats of AG({dim},{q})", partial(geometry.affine, q, dim, flat)
                    )
            hyperplanes = gaussian(q, dim, 1)
            if (q**dim * (hyperplanes + 1), q ** (dim - 1) * hyperplanes) == (v, size):
                yield Recipe(v, "McFarland difference set", partial(geometry.mcfarland, q, dim))
        if (q**3 + 1, q + 1) == (v, size):
            yield Recipe(q * q * (q * q - q + 1), "Hermitian unital", partial(geometry.unital, q))


def _from_hadamard(v: int, size: int) -> Iterator[Recipe]:
    if v == 2 * size + 1 and hadamard.has_hadamard(v + 1):
        yield Recipe(v, "Hadamard design", partial(hadamard.two_design, v + 1))
    if v == 2 * size and hadamard.has_hadamard(v):
        yield Recipe(2 * v - 2, "Hadamard 3-design", partial(hadamard.three_design, v))
    side = v - 2 * size
    if side > 0 and side * side == v and (side == 6 or hadamard.has_hadamard(side)):
        yield Recipe(v, "Menon design", partial(hadamard.menon, side))


def _triple_systems(v: int, size: int) -> Iterator[Recipe]:
    if size != 3:
        return
    pairs = comb(v, 2)
    if v % 6 in (1, 3):
        yield Recipe(pairs // 3, "Steiner triple system", partial(triples.steiner, v))
    if v % 3 != 2 and v > 7:
        yield Recipe(2 * pairs // 3, "twofold triple system", partial(triples.twofold, v))
    yield Recipe(pairs if v % 2 else 2 * pairs, "triple system", partial(triples.from_quasigroup, v))


def _in_fields(v: int, size: int) -> Iterator[Recipe]:
    if not is_prime_power(v):
        return
    for order in (size, size - 1):
        if differences.is_residue_difference_set(v, size, order):
            yield Recipe(v, "power-residue difference set", partial(differences.cosets, v, size, order, 1))
    for order in range(1, size + 1):
        if (v - 1) % order == 0 and size % order <= 1:
            count = (v - 1) // (2 * order if v % 2 and order % 2 else order)
            build = partial(differences.cosets, v, size, order, count)
            yield Recipe(v * count, "cyclotomic difference family", build)
    if size in (4, 5) and v % (size * (size - 1)) == 1 and (found := differences.steiner_family(v, size)):
        yield Recipe(v * len(found[1]), "difference family", partial(differences.develop, v, *found))


def _listed(v: int, size: int) -> Iterator[Recipe]:
    if orbits := sporadic.SPORADIC.get((v, size)):
        yield Recipe(orbits.blocks, "sporadic design", partial(sporadic.develop, v, orbits))


def _from_symmetric(v: int, size: int) -> Iterator[Recipe]:
    """Residual and derived designs. Either has one block fewer than its parent has points."""
    pairs = size * (size - 1)
    if pairs % (v - size) == 0:
        parent_size = size + pairs // (v - size)
        yield from _restrictions(v + parent_size, parent_size, inside=False)
    if v * (v - 1) % size == 0:
        yield from _restrictions(v * (v - 1) // size + 1, v, inside=True)


def _restrictions(v: int, size: int, *, inside: bool) -> Iterator[Recipe]:
    if v > MAX_WORKERS:
        return
    for family in (_geometries, _from_hadamard, _in_fields, _listed):
        for parent in (recipe for recipe in family(v, size) if recipe.blocks == v):
            name = f"{'derived' if inside else 'residual'} design of {parent.name}"
            yield Recipe(v - 1, name, partial(_restricted, parent, inside))


def _restricted(parent: Recipe, inside: bool) -> Entries:
    return incidence.restrict(parent.build(), inside=inside)
