"""The shape of the package: its layers, its late imports and its kernel cache."""

import ast
import subprocess
import sys

import pytest
from oracle import ROOT

import worstcase as wc
from worstcase.support.jit.cache import cache_folder

LAYERS = {"codes": 0, "proofs": 0, "solver": 1, "design": 1, "verifier": 2, "optimizer": 2, "cli": 3}


def imports_of(package):
    for path in (ROOT / "worstcase" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    used = {name.split(".")[1] for name in imports_of(package) if name.startswith("worstcase.")}
    assert all(LAYERS[other] < LAYERS[package] for other in used & LAYERS.keys() - {package})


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
