"""What each design question gives when time runs out. No test here measures time."""

import math

import numpy as np
import pytest
from oracle import set_error

from worstcase.design import expected_error, soft_design
from worstcase.design.drawing.expected_error import _explained, _overlaps
from worstcase.design.existence import decide
from worstcase.errors import InputError

LARGE = "-n 2000 -k 100000 -l 1000 --lam 10 --time-limit 0"


def test_an_estimate_without_a_single_matrix_claims_nothing(cli):
    estimate = expected_error(soft_design(2000, 100_000, 1000, 10), 200, time_limit=0)
    assert (estimate.trials, estimate.low, estimate.high) == (0, 0, 1) and math.isnan(estimate.mean)
    assert "no matrix was drawn" in str(estimate)
    assert cli("sample", *LARGE.split(), "-s", 200, "--json").json["mean"] is None


def test_a_matrix_that_is_not_drawn_in_time_is_an_error(cli, tmp_path):
    ran = cli("sample", *LARGE.split(), "--out", tmp_path / "m.npz")
    assert ran.status == 2 and "raise the time limit" in ran.err and not list(tmp_path.iterdir())
    assert soft_design(7, 7, 3, 1).sample(time_limit=0).k == 7


def test_the_entropy_gives_way_to_any_distribution():
    design = soft_design(100, 100, 10, 2, objective="entropy", time_limit=0)
    assert design.feasible and design.optimal is False


def test_many_unequal_targets_are_decided_in_a_child_that_can_be_killed(monkeypatch):
    question = 23, 7, [3] * 22 + [1], 2
    assert tuple(soft_design(*question).farkas) == soft_design(*question, time_limit=None).farkas
    monkeypatch.setattr(decide, "_CHILD_GRACE", 0)
    assert soft_design(*question, time_limit=0).reason == "time ran out"


def test_a_bad_method_is_refused_before_any_child_starts():
    with pytest.raises(InputError, match="unknown method"):
        soft_design(23, 7, [3] * 22 + [1], 2, method="guess", time_limit=0)


@pytest.mark.parametrize("seed", range(20))
def test_a_draw_is_valued_truly_at_any_rank(seed):
    random = np.random.default_rng(seed)
    rows = (random.random((5, 4)) < seed / 20)[:, random.integers(4, size=7)]
    error = 1 - _explained(_overlaps(rows)) / 5
    assert error == pytest.approx(set_error(rows.astype(int).tolist(), ()), abs=1e-12)


def test_sparse_rows_give_the_same_overlaps():
    rows = np.random.default_rng(0).random((50, 600)) < 0.01
    assert (_overlaps(rows) == rows.T.astype(int) @ rows).all()
