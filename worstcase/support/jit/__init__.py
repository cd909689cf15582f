"""Kernels: one body, which is interpreted at first and compiled once it proves to need it.

docs/architecture.md describes the stages, and what they ask of a kernel.
"""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

from worstcase.support.jit.background import is_compiling
from worstcase.support.jit.stages import Kernel, eagerly, is_interpreting, waiting

__all__ = [
    "eagerly",
    "inline_step",
    "inner_step",
    "is_compiling",
    "is_interpreting",
    "kernel",
    "step",
    "waiting",
]
F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compiled, it runs without the GIL. With ``NUMBA_DISABLE_JIT=1`` it stays a plain function."""
    return _wrap(function, "kernel")


def step(function: F) -> F:
    """Like `kernel`, for a hot function that allocates nothing: it skips array reference counting."""
    return _wrap(function, "step")


def inner_step(function: F) -> F:
    """Like `step`, for a function that only kernels call. Without a Python entry it compiles faster."""
    return _wrap(function, "inner_step")


def inline_step(function: F) -> F:
    """Like `inner_step`, for a few lines that should be compiled into each caller."""
    return _wrap(function, "inline_step")


def _wrap(function: F, kind: str) -> F:
    is_disabled = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
    return function if is_disabled else cast(F, Kernel(function, kind))
