"""The BIBD constructions by name. Each checks the matrix that it made before returning it."""

from collections.abc import Hashable, Iterable
from math import comb

import numpy as np

from worstcase.codes.bibds import differences, geometry, incidence
from worstcase.codes.bibds.catalogue import plan
from worstcase.codes.bibds.fields import is_prime_power
from worstcase.codes.bibds.geometry import gaussian
from worstcase.codes.bibds.obstructions import obstruction
from worstcase.codes.entries import Entries
from worstcase.codes.gradient_code import Code
from worstcase.codes.limits import MAX_WORKERS, require_size, require_small
from worstcase.codes.numbers import whole, whole_list
from worstcase.errors import InputError

Parameters = tuple[int, int, int, int]


class ImpossibleDesignError(InputError):
    """No BIBD code has these parameters. The message names the obstruction."""


class UnknownDesignError(InputError):
    """We can neither build a BIBD code with these parameters nor rule one out."""


def bibd(n: int, k: int, l: int, lam: int) -> Code:
    """A 0/1 code with n workers and k pieces in which each worker holds l pieces, every two workers share
    lam, and each piece goes to the same number r = n·l/k of workers.

    Raises `ImpossibleDesignError` if there is none, and `UnknownDesignError` if no construction here
    gives one.

    >>> bibd(11, 11, 5, 2)
    <Code bibd(11,11,5,2): 11 workers, 11 pieces, load 5>
    """
    return _build(f"bibd({n},{k},{l},{lam})", _parameters(n, k, l, lam))


def can_build_bibd(n: int, k: int, l: int, lam: int) -> bool:
    """Whether `bibd` would return a code, decided without building it."""
    try:
        n, k, l, lam = _parameters(n, k, l, lam)
    except InputError:
        return False
    return obstruction(n, k, l, lam) is None and plan(n, n * l // k, k) is not None


def bibd_parameters(code: Code) -> Parameters | None:
    """(n, k, l, lam) if the code is a BIBD code, else None."""
    if not code.is_binary or len(set(code.loads)) > 1 or len(set(code.redundancy)) > 1 or not code.nonzeros:
        return None
    overlaps = code.overlap_range()
    return (code.n, code.k, code.loads[0], overlaps[0]) if overlaps and len(set(overlaps)) == 1 else None


def fano() -> Code:
    """The Fano plane, (7, 7, 3, 1)."""
    return Code(pg(2), name="fano")


def pg(q: int, dim: int = 2, flat: int | None = None) -> Code:
    """The projective geometry PG(dim, q): a worker for each point, a piece for each ``flat``-dimensional
    subspace. By default those are the hyperplanes, so ``pg(q)`` is the plane (q²+q+1, q²+q+1, q+1, 1).
    """
    name, q, dim, flat = _space("pg", q, dim, flat)
    wanted = _counted(name, gaussian(q, dim + 1, 1), gaussian(q, flat + 1, 1), gaussian(q, dim + 1, flat + 1))
    return _checked(geometry.projective(q, dim, flat), name, wanted)


def dual_ag(q: int, dim: int = 2, flat: int | None = None) -> Code:
    """The dual of the affine geometry AG(dim, q): a worker for each point, a piece for each flat of
    dimension ``flat``. By default those are the hyperplanes, so ``dual_ag(q)`` is (q², q²+q, q+1, 1).
    """
    name, q, dim, flat = _space("dual_ag", q, dim, flat)
    wanted = _counted(name, q**dim, q**flat, q ** (dim - flat) * gaussian(q, dim, flat))
    return _checked(geometry.affine(q, dim, flat), name, wanted)


def paley(q: int) -> Code:
    """The non-zero squares of GF(q) and their translates: (q, q, (q−1)/2, (q−3)/4), for q ≡ 3 (mod 4)."""
    q = field_order(q)
    if q % 4 != 3:
        raise InputError(f"a Paley design needs q ≡ 3 (mod 4), not {q}; for q ≡ 1 see expander(paley({q}))")
    return _checked(differences.cosets(q, q // 2, q // 2, 1), f"paley({q})", (q, q, q // 2, q // 4))


def hadamard(n: int) -> Code:
    """The Hadamard design (n, n, (n−1)/2, (n−3)/4), from a Hadamard matrix of order n + 1."""
    n = whole("n", n, 3)
    if n % 4 != 3:
        raise InputError(f"a Hadamard design has n ≡ 3 (mod 4) workers, one less than its matrix, not {n}")
    return _build(f"hadamard({n})", _parameters(n, n, n // 2, n // 4))


def steiner_triples(n: int) -> Code:
    """Each piece goes to three workers, and every two workers share one piece. For n ≡ 1 or 3 (mod 6)."""
    n = whole("n", n, 3)
    if n % 6 not in (1, 3):
        raise ImpossibleDesignError(
            f"steiner_triples({n}) is impossible, because divisibility needs n ≡ 1 or 3 (mod 6)"
        )
    return _build(f"steiner_triples({n})", _parameters(n, n * (n - 1) // 6, n // 2, 1))


def all_subsets(n: int, r: int) -> Code:
    """A piece for every set of r workers. With r = n − 1 this is (n, n, n−1, n−2)."""
    n, r = whole("n", n, 2), whole("r", r, 1)
    require_small(n, "a BIBD code")
    if r > n:
        raise InputError(f"r = {r} is more than the {n} workers")
    name = f"all_subsets({n},{r})"
    wanted = _counted(name, n, r, comb(n, r))
    return _checked(incidence.subsets(n, r), name, wanted)


def difference_set(n: int, block: Iterable[int], *more: Iterable[int]) -> Code:
    """A piece for each translate mod n of a difference set, or of each block of a difference family.

    >>> bibd_parameters(difference_set(13, [0, 1, 3, 9]))
    (13, 13, 4, 1)
    """
    n = whole("n", n, 2)
    bases = [[point % n for point in whole_list("a block", base)] for base in (block, *more)]
    require_small(n, "a BIBD code")
    require_size(n, n * len(bases), n * sum(map(len, bases)))
    translates = ([(point + shift) % n for point in base] for base in bases for shift in range(n))
    name = f"difference_set({n},{','.join(map(str, bases))})".replace(" ", "")
    return _users_design(n, list(translates), name)


def dual_design(blocks: Iterable[Iterable[Hashable]]) -> Code:
    """The code of any BIBD: a piece for each block, and a worker for each point, in sorted order."""
    try:
        listed = [list(block) for block in blocks]
        points = sorted({point for block in listed for point in block})  # type: ignore[type-var]
    except TypeError:
        raise InputError("blocks must be a list of lists of points that can be sorted") from None
    require_small(len(points), "a BIBD code")
    require_size(len(points), len(listed))
    number = {point: i for i, point in enumerate(points)}
    return _users_design(len(points), [[number[point] for point in block] for block in listed], "dual_design")


def residual(code: Code) -> Code:
    """From a BIBD code with n = k, drop piece 0 and its workers: (n − l, n − 1, l, lam)."""
    n, _, l, lam = _symmetric(code)
    design = incidence.restrict(code._entries, inside=False)
    return _checked(design, f"residual({code.name})", (n - l, n - 1, l, lam))


def derived(code: Code) -> Code:
    """From a BIBD code with n = k, drop piece 0 and keep only its workers: (l, n − 1, l − 1, lam − 1)."""
    n, _, l, lam = _symmetric(code)
    design = incidence.restrict(code._entries, inside=True)
    return _checked(design, f"derived({code.name})", (l, n - 1, l - 1, lam - 1))


def field_order(q: int) -> int:
    """Refuse a ``q`` that is not the order of a field, or that would give too many workers."""
    q = whole("q", q, 2)
    if q > MAX_WORKERS:
        raise InputError(f"q is too large: the limit is {MAX_WORKERS:,} workers")
    if not is_prime_power(q):
        raise InputError(f"q must be a prime power, and {q} is not")
    return q


def _space(family: str, q: int, dim: int, flat: int | None) -> tuple[str, int, int, int]:
    q, dim = field_order(q), whole("dim", dim, 2)
    if dim >= MAX_WORKERS.bit_length():
        raise InputError(f"dim is too large: the limit is {MAX_WORKERS:,} workers")
    flat = dim - 1 if flat is None else whole("flat", flat, 1)
    if flat >= dim:
        raise InputError(f"flat must be less than dim = {dim}")
    shown = (q, dim, flat) if flat < dim - 1 else (q, dim) if dim > 2 else (q,)
    return f"{family}({','.join(map(str, shown))})", q, dim, flat


def _parameters(n: int, k: int, l: int, lam: int) -> Parameters:
    n, k, l, lam = whole("n", n, 2), whole("k", k, 1), whole("l", l, 1), whole("lam", lam)
    require_small(n, "a BIBD code")
    require_size(n, k, n * l if l <= k else 0)
    return n, k, l, lam


def _counted(name: str, n: int, r: int, k: int) -> Parameters:
    """The parameters of a design with that many workers, workers to a piece, and pieces."""
    require_small(n, f"the BIBD code {name}")
    require_size(n, k, k * r, name)
    return n, k, k * r // n, k * r * (r - 1) // (n * (n - 1))


def _build(name: str, wanted: Parameters) -> Code:
    n, k, l, _ = wanted
    if reason := obstruction(*wanted):
        raise ImpossibleDesignError(f"{name} is impossible, because {reason}")
    recipes = plan(n, n * l // k, k)
    if recipes is None:
        raise UnknownDesignError(
            f"no construction known to worstcase gives {name}, and no obstruction rules it out. "
            "If you have its blocks, read them from a file; soft(...) draws a code with these means"
        )
    design = incidence.union([(recipe.build(), copies) for recipe, copies in recipes])
    origin = " + ".join((f"{copies} x " if copies > 1 else "") + recipe.name for recipe, copies in recipes)
    return _checked(design, name, wanted, origin)


def _checked(design: Entries, name: str, wanted: Parameters, origin: str = "") -> Code:
    code = Code(design, name=name, origin=origin)
    if bibd_parameters(code) != wanted:
        raise AssertionError(f"the construction of {name} did not give a BIBD code {wanted}")
    return code


def _users_design(n: int, blocks: list[list[int]], name: str) -> Code:
    if len({len(block) for block in blocks}) > 1 or not blocks[0]:
        raise InputError("the blocks of a BIBD all have the same size, of at least 1")
    if any(len(set(block)) < len(block) for block in blocks):
        raise InputError("a block repeats a point")
    code = Code(incidence.from_blocks(n, np.array(blocks)), name=name)
    if bibd_parameters(code) is None:
        least, most = code.overlap_range() or (0, 0)
        raise InputError(
            f"the blocks are not balanced: a point lies in {min(code.loads)} to {max(code.loads)} of them, "
            f"and a pair of points in {least} to {most}"
        )
    return code


def _symmetric(code: Code) -> Parameters:
    found = bibd_parameters(code) if isinstance(code, Code) else None
    if found is None or code.n != code.k or not 1 < found[2] < code.n - 1:
        raise InputError("residual and derived designs need a BIBD code with n = k and 1 < l < n - 1")
    return found
