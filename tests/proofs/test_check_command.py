import ast
import json
import subprocess
import sys
import tracemalloc
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, strategies as st
from oracle import ROOT

import worstcase as wc
from worstcase.proofs import Refused, check, lines
from worstcase.proofs.document import number, parse, spelled
from worstcase.solver.certify import matrix_digest

TREE = Path(__file__).parent / "version1" / "tree.proof"
FLAWED = Path(__file__).parent / "flawed" / "branch_missing.proof"


def test_solve_then_check(cli, proof):
    solved = cli("solve", "cyclic(9,3)", "-s", "2..4", "--proof", proof, "--json").json
    ran = cli("check", proof, "--json")
    assert (ran.status, ran.json["valid"], ran.json["n"], ran.json["k"]) == (0, True, 9, 9)
    for checked, result in zip(ran.json["results"], solved["results"], strict=True):
        assert checked.items() <= result.items()


def test_a_design_certificate_is_checked_too(cli, proof):
    cli("design", "-n", 75, "-k", 100, "-l", 10, "--lam", "1/10", "--proof", proof)
    assert cli("check", proof, "--json").json["format"] == "worstcase-design"
    assert check(proof).statement in cli("check", proof).out


def test_the_proof_is_tied_to_a_matrix(cli, proof):
    rows = [["1/2", -3, 0], [1, 1, "0.25"]]
    wc.solve(rows, 1, proof=proof)
    assert check(proof).digest == matrix_digest(wc.code(rows)) != matrix_digest(wc.code(rows[::-1]))
    wc.solve("fano", 1, proof=proof)
    assert cli("check", proof, "--code", "fano").status == 0
    ran = cli("check", proof, "--code", "cyclic(7,3)")
    assert ran.status == 1
    assert "not about the matrix" in ran.err
    assert cli("check", proof, "--transpose").status == 2


def test_a_refusal_as_json(cli):
    ran = cli("check", FLAWED, "--json")
    assert (ran.status, ran.json["valid"]) == (1, False)
    assert "a branch is missing" in ran.json["reason"]


def test_an_unreadable_file_is_bad_input(cli, tmp_path):
    for path in (tmp_path / "missing", tmp_path):
        ran = cli("check", path)
        assert ran.status == 2
        assert "cannot read" in ran.err


@pytest.mark.parametrize(
    "text",
    [
        b"",
        b"1 0\n0 1\n",
        b"\xff\xfe",
        b"{}",
        b"\n[]",
        b'{"format": []}',
        b'{"format": "worstcase-optimality"}\n',
    ],
)
def test_other_files_are_refused(cli, proof, text):
    proof.write_bytes(text)
    assert cli("check", proof).status == 1


def test_windows_line_ends_change_nothing(proof):
    proof.write_bytes(TREE.read_bytes().replace(b"\n", b"\r\n"))
    assert check(proof) == check(TREE)


@pytest.mark.parametrize(("path", "status"), [(TREE, 0), (FLAWED, 1), ("missing", 2)])
def test_the_checker_runs_with_no_library(path, status):
    command = [sys.executable, "-S", "-E", "-m", "worstcase.proofs", path, "--json"]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == status
    assert status == 2 or json.loads(ran.stdout)["valid"] == (status == 0)


def test_the_checker_imports_nothing_from_the_search():
    for source in (ROOT / "worstcase" / "proofs").glob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
                for name in names:
                    assert (
                        name.startswith("worstcase.proofs") or name.split(".")[0] in sys.stdlib_module_names
                    )


def test_a_proof_is_streamed(proof, reseal):
    whole = [
        line + " " * 2_000 if line.startswith("branch") else line for line in TREE.read_text().splitlines()
    ]
    longer = whole[:5] + 200 * whole[5:12] + whole[12:]
    reseal(longer, proof)
    tracemalloc.start()
    try:
        check(proof, processes=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < proof.stat().st_size / 10


@pytest.mark.parametrize(("limit", "value"), [("MAX_PROOF_BYTES", 200), ("MAX_LINE_BYTES", 30)])
def test_sizes_past_the_limits_are_refused(monkeypatch, limit, value):
    monkeypatch.setattr(lines, limit, value)
    with pytest.raises(Refused, match=f"past the limit of {value} bytes"):
        check(TREE)


@pytest.mark.parametrize("change", [{"n": 10**9}, {"k": 10**9}, {"n": 2000, "largest": "1e1000"}])
def test_a_huge_header_is_refused_at_once(check_resealed, change):
    header, *rest = TREE.read_text().splitlines()
    with pytest.raises(Refused, match="line 1: "):
        check_resealed([json.dumps(json.loads(header) | change), *rest])


def test_the_report_shows_in_a_notebook():
    report = check(TREE)
    assert "exactly 1/2" in repr(report)
    assert "<td" in report._repr_html_()
    assert report.digest in report._repr_html_()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('{"a": 1, "a": 2}', "repeated"),
        ("[" * 100_000, "nested"),
        ("[NaN]", "not exact"),
        ("[1e999999999]", "not exact"),
        ("9" * 5000, "digits"),
        ("{} {}", "not valid JSON"),
    ],
    ids=lambda text: text[:12],
)
def test_json_is_read_strictly(text, reason):
    with pytest.raises(Refused, match=reason):
        parse(text)


@pytest.mark.parametrize("value", [True, None, "", "1/0", "1e9999", "nan", " 1", "1/-2", "١"])
def test_what_is_no_exact_number(value):
    with pytest.raises(Refused):
        number(value, "it")


@given(st.fractions(), st.sampled_from([0, 700, 5000]))
def test_numbers_read_back(value, digits):
    value *= Fraction(7**digits, 11**digits)
    assert number(spelled(value), "it") == value
