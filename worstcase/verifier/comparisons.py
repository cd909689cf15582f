"""How each exact claim is put to the test. Each yields a check for every s where its claim speaks."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

import numpy as np

from worstcase.codes import Code, Gram, frc
from worstcase.solver.baselines import bounds
from worstcase.support.child import bounded
from worstcase.support.clock import Clock
from worstcase.verifier import formulas
from worstcase.verifier.checks import Check, Interval, compare, point
from worstcase.verifier.evidence import Evidence, error_of
from worstcase.verifier.extremes import ConstantDecoders, GramSums
from worstcase.verifier.formulas import Bibd, Frc
from worstcase.verifier.structure import Factoring, Structure

Bibds = tuple[Bibd, Bibd]


def frc_formula(evidence: Evidence, code: Frc) -> Iterable[Check]:
    return (evidence.against(s, "==", formulas.frc_error(code, s)) for s in evidence.sizes)


def bibd_formula(evidence: Evidence, code: Bibd) -> Iterable[Check]:
    return (evidence.against(s, "==", formulas.bibd_error(code, s)) for s in evidence.sizes)


def bibd_decoder(evidence: Evidence, code: Bibd) -> Iterator[Check]:
    decoders = ConstantDecoders(evidence.code.gram)
    for s in evidence.sizes:
        if s < code.n:
            asked, weight = decoders.weights(code.n - s), point(formulas.bibd_weight(code, s))
            yield compare(evidence.claim, s, asked, "==", weight, evidence.results[s].stragglers)


def bibd_beats_frc(evidence: Evidence, code: Bibd) -> Iterable[Check]:
    return evidence.against_search("<=", frc(code.n, code.k, int(code.l), evidence.code.redundancy[0]))


def _enough_load(code: Code, s: int) -> bool:
    """l ≥ k(s + 1)/n, where l is the mean load."""
    return code.nonzeros >= code.k * (s + 1)


def exact_recovery(evidence: Evidence, structure: Structure) -> Iterator[Check]:
    for s in evidence.sizes:
        if not _enough_load(evidence.code, s):
            yield evidence.against(s, ">", 0)
        elif structure.frc:
            yield evidence.against(s, "==", 0)


def exact_recovery_as_printed(evidence: Evidence, code: Code) -> Iterable[Check]:
    return (evidence.against(s, "==", 0) for s in evidence.sizes if _enough_load(code, s))


def theorem3(evidence: Evidence, pair: tuple[Frc, Frc]) -> Iterator[Check]:
    """The theorem gives two expressions, and fails if either does."""
    for s in evidence.sizes:
        one, other = (evidence.against(s, "==", formulas.theorem3(*order, s)) for order in (pair, pair[::-1]))
        yield other if other.verdict == "violated" else one


def theorem4(evidence: Evidence, pair: tuple[Frc, Bibd]) -> Iterable[Check]:
    return (evidence.against(s, "==", formulas.theorem4(*pair, s)) for s in evidence.sizes)


def theorem5(evidence: Evidence, pair: Bibds) -> Iterable[Check]:
    return (evidence.against(s, "<=", formulas.theorem5(*pair, s)) for s in evidence.sizes)


def theorem6(evidence: Evidence, pair: Bibds) -> Iterable[Check]:
    """In the version that the claim names."""
    version: Callable[[Bibd, Bibd], dict[int, Fraction]] = {
        "theorem6_as_printed": formulas.theorem6_as_printed,
        "theorem6": formulas.theorem6,
        "theorem6_extended": formulas.theorem6_extended,
    }[evidence.claim]
    stated = version(*pair)
    return (evidence.against(s, ">=", stated[s]) for s in evidence.sizes if s in stated)


def spectral_bound(evidence: Evidence, bound: bounds.SpectralBound | None) -> Iterator[Check]:
    for s in evidence.sizes:
        if s < evidence.code.n:
            yield evidence.against(s, "<=", Interval(*bound.at(s))) if bound else evidence.undecided(s)


def covering_bound(evidence: Evidence, code: Code) -> Iterable[Check]:
    return (evidence.against(s, ">=", bounds.covering_bound(code, s)) for s in evidence.sizes)


def other_order_is_a_renumbering(product: Factoring, clock: Clock) -> bool:
    """Whether B ⊗ A, multiplied out, has the code's Gram matrix once worker (j, i) is taken for (i, j).

    Two searches would show less: the band search turns both orders into one network.
    """
    clock.check()
    first, second, code = product.first.code, product.second.code, product.code
    seconds = code.n**2 * code.k * (1e-10 if code.is_binary else 1e-8)
    return bounded(clock, seconds, _has_gram, second, first, code.gram, product.grid.T.ravel())


def _has_gram(left: Code, right: Code, gram: Gram, order: np.ndarray) -> bool:
    own = Code(left * right).gram  # a copy forgets its factors, and so works from the entries
    return (
        (own.k, own.scale) == (gram.k, gram.scale)
        and np.array_equal(own.sums, gram.sums[order])
        and np.array_equal(own.matrix, gram.matrix[np.ix_(order, order)])
    )


def factor_order(evidence: Evidence, is_renumbering: bool | None) -> Iterable[Check]:
    """Every set has its twin in the other order, so the worst cases are equal, whether known or not."""
    if not is_renumbering:
        return map(evidence.undecided, evidence.sizes)
    errors = {s: error_of(evidence.results[s]) for s in evidence.sizes}
    return (Check(evidence.claim, s, "tight", "==", error, error) for s, error in errors.items())


def repeated_rows(evidence: Evidence, original: Code) -> Iterable[Check]:
    return evidence.against_search("==", original)


def repeated_workers(evidence: Evidence, structure: Structure) -> Iterable[Check]:
    return evidence.against_search(
        "==", structure.without_repeated_workers(), divisor=structure.worker_copies
    )


def block_sum(evidence: Evidence, code: Code) -> Iterable[Check]:
    """The lemma's side is the solver's own use of it: each block is searched alone, and the errors added."""
    return evidence.against_search("==", code, using="components")


def convexity(evidence: Evidence, code: Bibd) -> Iterator[Check]:
    for s in evidence.sizes:
        if 0 < s < code.n:
            before, after = evidence.results[s - 1], evidence.results[s + 1]
            mean = Interval((before.lower + after.lower) / 2, (before.upper + after.upper) / 2)
            yield evidence.against(s, "<=", mean)


def gram_sum(evidence: Evidence, product: Factoring) -> Iterator[Check]:
    assert product.bibds
    sums = GramSums(evidence.code.gram, product.grid)
    for s in evidence.sizes:
        m, bound = evidence.code.n - s, formulas.gram_sum(*product.bibds, s)
        witness = sums.stragglers(m) if sums.largest(m) > bound else ()
        yield compare(evidence.claim, s, point(sums.largest(m)), "<=", point(bound), witness)
