"""When a kernel is interpreted, when it is compiled, and how long a caller waits for that."""

import functools
import math
import os
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from worstcase.support.clock import GRACE, Clock, OutOfTime
from worstcase.support.jit import background
from worstcase.support.jit.interpreter import LOOK_SECONDS, arrays, interpret

COMPILE_AFTER = 0.5  # processor seconds of interpreting one kernel, after which its folder is compiled
LONGEST_CALL = 2.0  # past either of these, interpreting would only take a core from the compiler
LONGEST_IN_ALL = 10.0
LARGEST_BYTES = 8 << 20  # of the arguments of an interpreted call, which are copied
LATELY = 1.0  # seconds
EAGER = "WORSTCASE_COMPILE_FIRST"

_ENDLESS = Clock(), math.inf
_patience = ContextVar("patience", default=_ENDLESS)
_uncompiled: list["Kernel"] = []  # those that were not in the cache when first called
_lock = threading.RLock()


@contextmanager
def waiting(clock: Clock | None = None, deadline: float = math.inf) -> Iterator[None]:
    """Let a kernel that is not compiled yet raise `OutOfTime`, with its arguments unchanged.

    It does so when the clock stops, or when it is too slow to interpret and the compiler has not
    finished by the deadline. By default the clock is that of an enclosing block. Outside any block, a kernel
    waits as long as it takes.
    """
    token = _patience.set((clock or _patience.get()[0], deadline))
    try:
        yield
    finally:
        _patience.reset(token)


@contextmanager
def eagerly() -> Iterator[None]:
    """Compile each kernel in this process, when it is first called."""
    before, os.environ[EAGER] = os.environ.get(EAGER, ""), "1"
    try:
        yield
    finally:
        os.environ[EAGER] = before


def is_interpreting() -> bool:
    """Whether some kernel has just been interpreted."""
    return any(not kernel.is_compiled and time.monotonic() < kernel.ended + LATELY for kernel in _uncompiled)


class _CalledOff(Exception):
    pass


class Kernel:
    def __init__(self, function: Callable[..., Any], kind: str) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self._kind = function, kind
        self.is_compiled = False  # or is to be, by this process
        self._dispatcher: Any = None
        self._types: tuple[Any, ...] | None = None
        self._child: subprocess.Popen[bytes] | None = None
        self._seconds = 0.0
        self.ended = -math.inf  # its last interpreted call
        # Interpreted, a kernel that draws random numbers would draw other ones, and from the user's stream.
        self._is_interpretable = "random" not in function.__code__.co_names

    @property
    def dispatcher(self) -> Any:
        from worstcase.support.jit import cache

        with _lock:
            if self._dispatcher is None:
                self._dispatcher = cache.new_dispatcher(self.py_func, self._kind)
        return self._dispatcher

    @property
    def has_been_called(self) -> bool:
        return self.is_compiled or self._types is not None

    @property
    def _numba_type_(self) -> Any:
        """What Numba takes this for, when it compiles a caller."""
        return self.dispatcher._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        while not (self.is_compiled or self._is_ready(arguments)):
            if self._is_interpretable and sum(array.nbytes for array in arrays(arguments)) <= LARGEST_BYTES:
                began = time.thread_time()
                try:
                    return interpret(self.py_func, arguments, functools.partial(self._look, began))
                except OutOfTime:
                    raise
                except Exception:  # it was called off, or Python refused what compiled code allows, as 1 / 0
                    self._is_interpretable = False
                finally:
                    self._seconds += time.thread_time() - began
                    self.ended = time.monotonic()
            else:
                self._wait()
        return (self._dispatcher or self.dispatcher)(*arguments)

    def _is_ready(self, arguments: tuple[Any, ...]) -> bool:
        """Look in the cache at the first call. After a child has ended, compile here whatever it has not."""
        from worstcase.support.jit import cache

        if os.environ.get(EAGER) or (self._child is not None and self._child.poll() is not None):
            self.is_compiled = True
        elif self._types is None:
            types = cache.types_of(arguments)
            self.is_compiled, self._types = cache.load(self.dispatcher, types), types
            if not self.is_compiled:
                _uncompiled.append(self)
        else:
            self._count(0.0)
        return self.is_compiled

    def _count(self, running: float) -> None:
        if self._seconds + running > COMPILE_AFTER:
            self._have_compiled()
        if running > LONGEST_CALL or self._seconds + running > LONGEST_IN_ALL:
            self._is_interpretable = False

    def _look(self, began: float) -> None:
        if _patience.get()[0].remaining() < -GRACE / 2:
            raise OutOfTime
        self._count(time.thread_time() - began)
        if not self._is_interpretable:
            raise _CalledOff

    def _wait(self) -> None:
        clock, deadline = _patience.get()
        clock.check()
        self._have_compiled()
        if self._child is None:  # there is no cache to fill, or no process to be had
            self.is_compiled = True
        elif time.monotonic() > deadline:
            raise OutOfTime("the kernels are still being compiled")
        else:
            time.sleep(LOOK_SECONDS)

    def _have_compiled(self) -> None:
        """Start a child for each module of this folder whose kernels have been called."""
        from worstcase.support.jit import cache

        if self._child is not None or not cache.has_cache(self.dispatcher):
            return
        folder = self.py_func.__module__.rpartition(".")[0]
        with _lock:
            modules: dict[str, list[Kernel]] = {}
            for other in dict.fromkeys([self, *_uncompiled]):
                if other._child is None and other.py_func.__module__.rpartition(".")[0] == folder:
                    modules.setdefault(other.py_func.__module__, []).append(other)
            for module, kernels in modules.items():
                child = background.start([(module, k.py_func.__name__, k._types or ()) for k in kernels])
                for other in kernels:
                    other._child = child
