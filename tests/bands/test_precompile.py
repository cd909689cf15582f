import pytest

from worstcase.solver.bands import precompile
from worstcase.support import jit


@pytest.fixture
def cold(monkeypatch):
    monkeypatch.setattr(jit, "awaits_caching", lambda _: True)
    monkeypatch.setattr(precompile, "available_cores", lambda: 2)


def test_a_kernel_awaits_caching_until_it_has_run(tmp_path, monkeypatch):
    (tmp_path / "fresh_kernel.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    double = jit.kernel(__import__("fresh_kernel").double)
    assert (jit.awaits_caching(double), double(2), jit.awaits_caching(double)) == (True, 4, False)


def test_the_other_process_is_awaited(cold, monkeypatch, tmp_path):
    monkeypatch.setattr(precompile, "_SMALL_SEARCH", f"open({str(tmp_path / 'done')!r}, 'w')")
    with precompile.bands_compiled_meanwhile():
        pass
    assert (tmp_path / "done").exists()


def test_ctrl_c_ends_the_other_process(cold, monkeypatch, tmp_path):
    slow = f"import time; time.sleep(30); open({str(tmp_path / 'done')!r}, 'w')"
    monkeypatch.setattr(precompile, "_SMALL_SEARCH", slow)
    with pytest.raises(KeyboardInterrupt), precompile.bands_compiled_meanwhile():
        raise KeyboardInterrupt
    assert not (tmp_path / "done").exists()
