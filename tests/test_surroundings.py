"""A result survives its surroundings: closed pipes, full disks, old encodings and odd file names."""

import json
import os
import sys
from fractions import Fraction
from random import Random

import pytest
from oracle import ROOT, set_error

import worstcase as wc
from worstcase.cli import main
from worstcase.solver.exact import valuation
from worstcase.support.clock import Clock
from worstcase.support.spelling import spelled_for

DESIGN = ["-n", "7", "-k", "7", "-l", "3", "--lam", "1"]
needs_a_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


def status_with(stream, monkeypatch, *arguments):
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "stdout", stream)
        main([str(argument) for argument in arguments])
    return stop.value.code or 0


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (["solve", "fano", "-s", "all", "--out"], "a.json"),
        (["solve", "fano", "-s", "all", "--json", "--out"], "a.csv"),
        (["verify", "fano", "-s", "0", "--claim", "bibd_formula", "--out"], "a.json"),
        (["compare", "fano", "pg(3)", "--plot"], "a.svg"),
        (["region", "-n", "7", "--density", "3/7", "--plot"], "a.svg"),
        (["design", *DESIGN, "--proof"], "a.json"),
        (["sample", *DESIGN, "--out"], "a.txt"),
    ],
)
def test_a_closed_pipe_loses_no_file(arguments, name, tmp_path, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        assert status_with(pipe, monkeypatch, *arguments, tmp_path / name) == 0
    assert (tmp_path / name).stat().st_size


@needs_a_full_disk
def test_an_answer_that_cannot_be_printed_is_saved_and_is_an_error(tmp_path, monkeypatch, capsys):
    with open("/dev/full", "w") as full:
        assert status_with(full, monkeypatch, "solve", "fano", "-s", 1, "--out", tmp_path / "a.json") == 2
    assert "cannot write the answer" in capsys.readouterr().err
    assert wc.load_curve(tmp_path / "a.json").n == 7


@needs_a_full_disk
def test_a_file_that_cannot_be_written_loses_neither_the_answer_nor_the_other_file(cli, tmp_path):
    (tmp_path / "a.json").symlink_to("/dev/full")
    ran = cli("solve", "fano", "-s", 1, "--out", tmp_path / "a.json", "--plot", tmp_path / "a.svg")
    assert ran.status == 2 and "1/28" in ran.out and "cannot write" in ran.err
    assert (tmp_path / "a.svg").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("suffix", [".json", ".csv", ".tex"])
@pytest.mark.parametrize("command", [["solve"], ["verify", "--claim", "bibd_formula"]])
def test_a_file_name_that_is_not_utf8(cli, tmp_path, command, suffix):
    source, out, plot = (tmp_path / os.fsdecode(b"caf\xe9" + e.encode()) for e in (".txt", suffix, ".svg"))
    wc.code("fano").save(source)
    ran = cli(*command, source, "-s", 0, "--out", out, *(["--plot", plot] if suffix == ".csv" else []))
    assert ran.status == 0 and "caf?.txt" in ran.out
    text = out.read_text(encoding="utf-8")
    assert plot.exists() if suffix == ".csv" else "caf" in text
    assert suffix != ".json" or json.loads(text)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_proof_is_readable_in_an_old_encoding(encoding, tmp_path, monkeypatch):
    with open(tmp_path / "out", "w", encoding=encoding) as stream:
        assert status_with(stream, monkeypatch, "design", *DESIGN[:-1], "0.9") == 0
    text = (tmp_path / "out").read_text(encoding)
    assert "q(w) >= 0" in text and "?" not in text


def test_every_symbol_in_the_package_has_a_spelling():
    sources = (path.read_text("utf-8") for path in (ROOT / "worstcase").rglob("*.py"))
    symbols = {character for text in sources for character in text if not character.isascii()}
    assert not {symbol for symbol in symbols if "?" in spelled_for("ascii", symbol)}
    assert spelled_for("ascii", "σ₂² ≤ λ·é 符") == "sigma_2^2 <= lam*e ?"
    assert spelled_for("cp1252", "é² ≥ 0") == "é² >= 0"


@pytest.mark.filterwarnings("ignore::worstcase.FragileAnswerWarning")
def test_numbers_past_the_interpreters_limit_on_digits(cli, tmp_path):
    limit, random = sys.get_int_max_str_digits(), Random(0)
    rows = [[random.randrange(10**900) for _ in range(4)] for _ in range(5)]
    curve = wc.curve(rows, 1, proof=tmp_path / "p", checkpoint=tmp_path / "c")
    assert curve[1].error.denominator > 10**4300
    assert wc.curve(rows, 1, checkpoint=tmp_path / "c")[1].error == wc.check(tmp_path / "p").claims[0].lower
    report, finding = (
        wc.verify(rows, s=1),
        wc.find_counterexample(lambda *_: Fraction(1, 10**5000), [rows], s=1),
    )
    for suffix in ("json", "csv"):
        report.save(tmp_path / f"v.{suffix}")
        curve.save(tmp_path / f"a.{suffix}")
        assert wc.load_curve(tmp_path / f"a.{suffix}")[1].error == curve[1].error
    stopped = wc.NotProvedError(curve[1].lower, Fraction(1))
    for shown in (curve, curve[1], report, report[1], finding, finding.counterexample, stopped):
        assert len(repr(shown)) < 2000 and str(shown)
    assert "bound=≈1e-5000" in repr(finding.counterexample)
    wc.Code(rows).save(tmp_path / "m.txt")
    for command in (["solve", "--decoder"], ["solve", "--json", "--decoder"], ["verify", "--json"]):
        assert cli(*command, tmp_path / "m.txt", "-s", 1).status == 0
    assert cli("check", tmp_path / "p", "--json").status == 0
    assert sys.get_int_max_str_digits() == limit


def test_long_numbers_reach_a_child_process_and_come_back(monkeypatch):
    monkeypatch.setattr(valuation, "valuation_seconds", lambda *_: 10.0)
    assert valuation.value(wc.Code([[10**2500], [1]]).gram, [0], Clock()) == set_error([[10**2500], [1]], ())


@pytest.mark.parametrize(
    "call",
    [
        lambda huge: wc.solve("fano", huge),
        lambda huge: wc.solve("fano", 1, time_limit=-huge),
        lambda huge: wc.solve("fano", 1, threads=huge),
        lambda huge: wc.verify("fano", seed=-huge),
        lambda huge: wc.codes.cyclic(3, huge),
    ],
)
def test_an_argument_too_long_to_print_is_bad_input(call):
    with pytest.raises(wc.InputError):
        call(10**5000)
