"""Several processes accept what one accepts, and no leaf falls between them."""

import subprocess
import sys
from pathlib import Path

import pytest
from oracle import ROOT

from worstcase.proofs import Refused, check, report, sharing
from worstcase.proofs.sharing import STRIPE_LINES, Share

SAMPLES = Path(__file__).parent / "version1"
TREE = (SAMPLES / "tree.proof").read_text().splitlines()
LONG = TREE[:5] + 60 * TREE[5:12] + TREE[12:]  # a little over three stripes


@pytest.fixture
def at_once(monkeypatch):
    monkeypatch.setattr(sharing, "SECONDS_ALONE", 0)


def spoilt(stripe):
    at = LONG.index("decoder 1 1", stripe * STRIPE_LINES)
    return [*LONG[:at], "decoder 1 -1", *LONG[at + 1 :]], f"line {at + 1} shows only 1/3"


@pytest.mark.parametrize(("first", "count"), [(0, 1), (7, 2), (300, 3)])
def test_every_line_falls_to_one_process(first, count):
    shares = [Share(first, index, count) for index in range(count)]
    assert all(sum(share.holds(line) for share in shares) == 1 for line in range(1_000))


def test_the_report_is_the_same(at_once, check_resealed):
    assert check_resealed(LONG, processes=3) == check_resealed(LONG, processes=1)


@pytest.mark.parametrize("stripe", range(3))
def test_a_weak_leaf_is_found_in_any_share(at_once, check_resealed, stripe):
    lines, reason = spoilt(stripe)
    with pytest.raises(Refused, match=reason):
        check_resealed(lines, processes=3)


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (sharing, "_HELPER", "pass"),
        (sharing, "_HELPER", "raise MemoryError"),
        (sharing, "_HELPER", """print('{"digest": "of another file"}')"""),
        (sys, "executable", "missing"),
    ],
)
def test_the_share_of_a_lost_helper_is_checked(at_once, check_resealed, monkeypatch, owner, name, value):
    monkeypatch.setattr(owner, name, value)
    lines, reason = spoilt(1)
    with pytest.raises(Refused, match=reason):
        check_resealed(lines, processes=2)
    assert check_resealed(LONG, processes=2).claims


def test_an_unguarded_script_runs_once_and_its_helpers_do_the_work(tmp_path, reseal):
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.append({str(ROOT)!r})\n"
        "from worstcase.proofs import check, checker, sharing\n"
        "sharing.SECONDS_ALONE, checker.check = 0, None  # a lost helper would call that\n"
        "print(check(sys.argv[1], processes=2).claims[0].upper)\n"
    )
    command = [sys.executable, "-S", script, reseal(LONG, tmp_path / "p")]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "1/2\n"


def test_progress_is_shown_on_a_long_proof(cli, reseal, proof, monkeypatch):
    reseal(LONG, proof)
    assert cli("check", proof).err == ""
    monkeypatch.setattr(sharing, "SECONDS_BETWEEN_LOOKS", -1)
    monkeypatch.setattr(report, "_QUIET_SECONDS", 0)
    assert "% checked" in cli("check", proof).err
    assert cli("check", proof, "--quiet").err == ""
    fractions = []
    check(proof, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


def test_the_report_names_rules_and_theorems(cli):
    plain, banded = (cli("check", SAMPLES / name, "--json").json for name in ("tree.proof", "bands.proof"))
    assert (plain["rules"], plain["theorems"]) == (["tree", "decoder"], [])
    assert banded["theorems"] == ["the band theorem"]
    assert "rests on the band theorem" in cli("check", SAMPLES / "bands.proof").out
