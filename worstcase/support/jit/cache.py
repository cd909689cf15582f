"""Numba's compiler, with a cache where the user can write, and which a run can do without.

Numba's own cache sits beside the source, which fails in a read-only install, and it misses changes to
a callee in another file. Ours sits in the user's cache folder under a hash of every source file in the
kernel's folder, so a kernel may call only kernels of its own folder.
"""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock

# Sums may be reordered and fused, which lets loops vectorise. Infinities and NaNs keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}
_COMMON: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": _FAST_MATH,
    "no_cfunc_wrapper": True,
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "kernel": {},
    "step": {"_nrt": False},
    "inner_step": {"_nrt": False, "no_cpython_wrapper": True},
    "inline_step": {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True},
}


class _Missing(Exception):
    pass


class _ForgivingCache(FunctionCache):
    """A file that is damaged, or cannot be written, counts as missing."""

    only_load = False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            found = super().load_overload(sig, target_context)
        except Exception:
            found = None
            with suppress(OSError):
                self.flush()
        # Two processes that save at once can leave one's code under the other's types.
        if found is not None and tuple(found.signature.args) == tuple(sig):
            return found
        if self.only_load:
            raise _Missing
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def new_dispatcher(function: Callable[..., Any], kind: str) -> Any:
    dispatcher: Any = numba.njit(**_COMMON | _OPTIONS[kind])(function)
    if folder := cache_folder(Path(inspect.getfile(function)).parent):
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, folder
        try:
            with suppress(RuntimeError, OSError):  # there is no room for its subfolder
                dispatcher._cache = _ForgivingCache(function)
        finally:
            config.CACHE_DIR = previous
    return dispatcher


def has_cache(dispatcher: Any) -> bool:
    return isinstance(dispatcher._cache, _ForgivingCache)


def types_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(map(numba.typeof, arguments))


def load(dispatcher: Any, types: tuple[Any, ...]) -> bool:
    """Take the code for these types from the cache, if it is there. Nothing is compiled."""
    store = dispatcher._cache
    if not (has_cache(dispatcher) and os.path.exists(store._cache_file._index_path)):
        return False
    with global_compiler_lock, suppress(_Missing):
        store.only_load = True
        try:
            dispatcher.compile(types)
        finally:
            store.only_load = False
        return True
    return False


@cache
def cache_folder(source: Path) -> str | None:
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
    if (home := platformdirs.user_cache_path("worstcase", appauthor=False)).is_absolute():
        yield home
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
