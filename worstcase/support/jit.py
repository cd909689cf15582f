"""Compiling kernels with Numba, cached where the user can write.

Numba's own cache sits beside the source, which fails in a read-only install, and it misses changes to
a callee in another file. Ours sits in the user's cache folder under a hash of every source file in the
kernel's folder, so a kernel may call only kernels of its own folder.
"""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered and fused, which lets loops vectorise. Infinities and NaNs keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}


def kernel(function: F) -> F:
    """Compile on first use, without the GIL. With ``NUMBA_DISABLE_JIT=1`` the body runs as Python."""
    return _compile(function)


def step(function: F) -> F:
    """Like `kernel`, for a hot function that allocates nothing: it skips array reference counting."""
    return _compile(function, _nrt=False)


def inner_step(function: F) -> F:
    """Like `step`, for a function that only kernels call. Without a Python entry it compiles faster."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inline_step(function: F) -> F:
    """Like `inner_step`, for a few lines that should be compiled into each caller."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def awaits_caching(compiled: Any) -> bool:
    """Whether a kernel has a cache, and is not in it yet."""
    folder = compiled.stats.cache_path if hasattr(compiled, "stats") else None
    return folder is not None and not any(Path(folder).glob(f"*.{compiled.__name__}-*.nbi"))


def _compile(function: F, **options: Any) -> F:
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    previous = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = folder or previous  # type: ignore[attr-defined]
    options["no_cfunc_wrapper"] = True
    try:
        decorate = numba.njit(
            cache=folder is not None, nogil=True, error_model="numpy", fastmath=_FAST_MATH, **options
        )
        return cast(F, decorate(function))
    finally:
        numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]


@cache
def _cache_folder(source: Path) -> str | None:
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for file in sorted(source.glob("*.py")):
        digest.update(file.read_bytes())
    for root in _cache_roots():
        folder = root / f"{source.name}-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "worstcase"
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home.is_absolute():
        yield home / "worstcase"
    if hasattr(os, "getuid"):
        # Cached code gets executed, so in a shared folder only one that is ours alone will do.
        try:
            private = Path(tempfile.gettempdir()) / f"worstcase-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
        except OSError:
            return
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private
