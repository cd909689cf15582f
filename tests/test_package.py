"""The shape of the package: its late imports and its kernel cache."""

import subprocess
import sys

import pytest

import worstcase as wc
from worstcase.support.jit.cache import cache_folder


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "numba", "flint"}),
        (["solve", "fano", "-s", "1"], {"numba", "scipy", "cvxpy", "matplotlib", "networkx", "distributed"}),
    ],
)
def test_heavy_libraries_load_late(arguments, unwanted):
    words = [sys.executable, "-X", "importtime", "-m", "worstcase", *arguments]
    log = subprocess.run(words, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & unwanted


def test_every_exported_name_exists():
    assert all(hasattr(wc, name) for name in dir(wc))
    assert not hasattr(wc, "nothing")


def test_the_kernel_cache_moves_on_from_a_folder_that_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    assert cache_folder.__wrapped__(tmp_path).startswith(str(tmp_path / "cache"))


def test_a_change_to_any_kernel_of_a_folder_renews_its_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    before = cache_folder.__wrapped__(tmp_path)
    (tmp_path / "callee.py").write_text("LIMIT = 1")
    assert cache_folder.__wrapped__(tmp_path) != before
