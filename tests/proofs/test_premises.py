"""Each premise of a rule has a false certificate that it alone refuses."""

import sys
from pathlib import Path

import pytest
from proof_oracle import is_true

from worstcase.proofs import Refused, check, document

FALSE = Path(__file__).parent / "false"
PREMISES = {
    "branch_on_a_lost_column": "not free here",
    "claim_below_its_lemmas": "the lemmas bound the error",
    "concave_not_definite": "below the bar",
    "concave_without_a_free_column": "needs a free column",
    "decoder_not_optimal": "is not optimal",
    "entry_past_largest": "past the header's largest",
    "equal_unequal_loads": "equal loads and overlaps",
    "equal_unequal_overlaps": "equal loads and overlaps",
    "equal_unequal_sums": "equal loads and overlaps",
    "error_not_attained": "have error",
    "expansion_another_graph": "not the code of this graph",
    "expansion_dense_set_denied": "spans more edges",
    "expansion_irregular": "not regular",
    "expansion_laplacian_too_low": "does not bound the cuts",
    "expansion_negative_denominator": "denominator of the spectrum",
    "expansion_second_eigenvalue_too_low": "does not bound the edges",
    "lemma_above_its_leaves": "the lemma states a gain",
    "lemma_for_negative_stragglers": "does not fit the block",
    "loss_negative_weights": "must be positive",
    "loss_not_dominant": "diagonal dominant",
    "orbit_changes_the_costs": "changes the costs",
    "orbit_changes_the_free_columns": "changes the free columns",
    "orbit_changes_the_gram_matrix": "changes the Gram matrix",
    "orbit_changes_the_safe_columns": "changes the safe columns",
    "orbit_changes_the_sums": "changes the sums",
    "scores_fix_a_column_twice": "named twice",
    "scores_without_the_target": "must not be 0",
    "straggler_repeated": "workers must increase",
}


@pytest.mark.parametrize(("name", "since"), [("scores", 2), ("concave", 2), ("orbit", 3), ("expansion", 3)])
def test_a_version_has_no_rule_of_a_later_one(name, since, check_resealed):
    text = (FALSE.parent / f"version{since}" / f"{name}.proof").read_text()
    with pytest.raises(Refused, match="is unknown"):
        check_resealed(text.replace(f'"version": {since}', f'"version": {since - 1}').splitlines())


@pytest.mark.parametrize("name", PREMISES)
def test_only_its_premise_refuses_a_false_certificate(name, monkeypatch):
    path, premise, require = FALSE / f"{name}.proof", PREMISES[name], document.require
    with pytest.raises(Refused, match=premise):
        check(path)
    for module in list(sys.modules.values()):
        if module.__name__.startswith("worstcase.proofs.") and hasattr(module, "require"):
            monkeypatch.setattr(module, "require", lambda holds, why: require(holds or premise in why, why))
    assert not is_true(check(path), path.read_text().splitlines())
