"""A result survives its surroundings: closed pipes, full disks, old encodings and odd file names."""

import json
import os
import sys

import pytest
from oracle import ROOT

import worstcase as wc
from worstcase.cli import main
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
