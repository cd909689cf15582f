"""The claims: what each says, which codes it applies to, and how it is tested."""

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from worstcase.solver.baselines import bounds
from worstcase.support.clock import Clock
from worstcase.verifier import comparisons as test, statistical
from worstcase.verifier.checks import Check, Claim
from worstcase.verifier.evidence import Evidence
from worstcase.verifier.formulas import Bibd
from worstcase.verifier.structure import Structure


class Rule(NamedTuple):
    """``subject`` gives what ``test`` needs of a code, or something false if the claim does not apply.

    ``prepare`` is long work on the subject that needs no error, and is done once, before the search.
    ``test`` then gets its result, or None if time ran out.
    """

    claim: Claim
    subject: Callable[[Structure], Any]
    test: Callable[[Evidence, Any], Iterable[Check]]
    slow: bool = False  # it searches or samples, so it takes a share of the time
    prepare: Callable[[Any, Clock], Any] | None = None

    def subject_of(self, structure: Structure) -> Any:
        """The lemmas work on a Gram matrix, which a large code does not have."""
        return None if self.claim.about == "lemma" and not structure.has_gram else self.subject(structure)

    @property
    def bounds_the_error(self) -> bool:
        """Whether it compares the error with a formula, so that a threshold can settle it."""
        return not self.slow and self.claim.quantity == "error" and self.claim.about != "lemma"


def _bibds(code: Structure) -> tuple[Bibd, Bibd] | None:
    return code.product.bibds if code.product else None


def _bibd_with_an_frc(code: Structure) -> Bibd | None:
    bibd = code.bibd
    return bibd if bibd and bibd.k % bibd.l == 0 == bibd.n % code.code.redundancy[0] else None


RULES = (
    Rule(Claim("frc_formula", "FRC", "error = (l/k) floor(s/r)"), lambda code: code.frc, test.frc_formula),
    Rule(
        Claim("bibd_formula", "BIBD", "error = the BIBD formula"), lambda code: code.bibd, test.bibd_formula
    ),
    Rule(
        Claim("bibd_decoder", "BIBD", "one weight is optimal for all sets", quantity="weight"),
        lambda code: code.equal_overlaps,
        test.bibd_decoder,
    ),
    Rule(
        Claim("bibd_beats_frc", "BIBD", "error <= that of the like FRC", expected=False),
        _bibd_with_an_frc,
        test.bibd_beats_frc,
        slow=True,
    ),
    Rule(
        Claim(
            "theorem2", "Soft BIBD", "expected error <= the BIBD formula", "expected error", statistical=True
        ),
        lambda code: code.soft,
        statistical.theorem2,
        slow=True,
    ),
    Rule(
        Claim("theorem3", "FRC x FRC", "error = the formula"),
        lambda code: code.product and code.product.frcs,
        test.theorem3,
    ),
    Rule(
        Claim("theorem4", "FRC x BIBD", "error = the formula"),
        lambda code: code.product and code.product.frc_and_bibd,
        test.theorem4,
    ),
    Rule(Claim("theorem5", "BIBD x BIBD", "error <= the upper bound"), _bibds, test.theorem5),
    Rule(
        Claim("theorem6_as_printed", "BIBD x BIBD", "error >= the printed lower bound", expected=False),
        _bibds,
        test.theorem6,
    ),
    Rule(Claim("theorem6", "BIBD x BIBD", "error >= the corrected lower bound"), _bibds, test.theorem6),
    Rule(Claim("theorem6_extended", "BIBD x BIBD", "error >= the best bound up to s"), _bibds, test.theorem6),
    Rule(
        Claim(
            "theorem7", "Soft x Soft", "expected error <= the upper bound", "expected error", statistical=True
        ),
        lambda code: code.product and code.product.softs,
        statistical.theorem7,
        slow=True,
    ),
    Rule(
        Claim("exact_recovery", "any code", "error > 0 if l < k(s+1)/n"),
        lambda code: code,
        test.exact_recovery,
    ),
    Rule(
        Claim("exact_recovery_as_printed", "regular code", "error = 0 if l >= k(s+1)/n", expected=False),
        lambda code: code.regular and not code.product and code.code,
        test.exact_recovery_as_printed,
    ),
    Rule(
        Claim("spectral_bound", "regular code", "error <= (sv2/sv1)^2 s/(n-s)"),
        lambda code: bounds.has_spectral_bound(code.code) and code.code,
        test.spectral_bound,
        prepare=bounds.spectral_bound,
    ),
    Rule(
        Claim("covering_bound", "any code", "error >= floor(ks/nonzeros)/k"),
        lambda code: code.code,
        test.covering_bound,
    ),
    Rule(
        Claim("factor_order", "lemma", "A x B and B x A have equal errors"),
        lambda code: code.product,
        test.factor_order,
        prepare=test.other_order_is_a_renumbering,
    ),
    Rule(
        Claim("equal_overlaps", "lemma", "equal overlaps give the BIBD formula"),
        lambda code: code.equal_overlaps,
        test.bibd_formula,
    ),
    Rule(
        Claim("repeated_rows", "lemma", "repeating all rows changes nothing"),
        lambda code: code.without_repeated_rows,
        test.repeated_rows,
        slow=True,
    ),
    Rule(
        Claim("repeated_workers", "lemma", "r copies give the error at floor(s/r)"),
        lambda code: code.worker_copies > 1 and code,
        test.repeated_workers,
        slow=True,
    ),
    Rule(
        Claim("block_sum", "lemma", "the errors of blocks add up"),
        lambda code: len(code.blocks) > 1 and code.code,
        test.block_sum,
        slow=True,
    ),
    Rule(
        Claim("convexity", "lemma", "error <= the mean of its neighbours"),
        lambda code: code.bibd,
        test.convexity,
    ),
    Rule(
        Claim("gram_sum", "lemma", "survivors' Gram sum <= the bound", quantity="Gram sum"),
        lambda code: _bibds(code) and code.product,
        test.gram_sum,
    ),
)

CLAIMS: Mapping[str, Claim] = MappingProxyType({rule.claim.name: rule.claim for rule in RULES})
