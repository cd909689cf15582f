"""Running a kernel as Python, in a way that can be called off.

The body runs with a copy of its module's globals, in which other kernels are interpreted too and
``range`` now and then asks whether to go on. A call that is called off leaves its arrays as they were.
"""

import builtins
import threading
import time
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numpy as np

LOOK_SECONDS = 0.02
_namespaces: dict[str, dict[str, Any]] = {}
_building = threading.RLock()
_call = threading.local()


def _watchful_range(*limits: int) -> range:
    if time.monotonic() > _call.next_look:
        _call.look()
        _call.next_look = time.monotonic() + LOOK_SECONDS
    return builtins.range(*limits)


def _interpreted(function: Any) -> Callable[..., Any]:
    module = function.__module__
    if module not in _namespaces:
        namespace = _namespaces[module] = function.__globals__ | {"range": _watchful_range}
        for name, value in function.__globals__.items():
            if isinstance(body := getattr(value, "py_func", None), FunctionType):
                namespace[name] = _interpreted(body)
    return FunctionType(
        function.__code__, _namespaces[module], None, function.__defaults__, function.__closure__
    )


def arrays(values: tuple[Any, ...]) -> Iterator[np.ndarray]:
    """The arrays among a kernel's arguments that it could change."""
    for value in values:
        if isinstance(value, tuple):
            yield from arrays(value)
        elif isinstance(value, np.ndarray) and value.flags.writeable:
            yield value


def interpret(function: Callable[..., Any], arguments: tuple[Any, ...], look: Callable[[], None]) -> Any:
    """``function(*arguments)``. ``look`` is called every so often, and may raise to call it off."""
    with _building:
        body = _interpreted(function)
    before = [(array, array.copy()) for array in arrays(arguments)]
    _call.look, _call.next_look = look, time.monotonic() + LOOK_SECONDS
    try:
        with np.errstate(all="ignore"):
            return body(*arguments)
    except Exception:
        for array, copy in before:
            array[...] = copy
        raise
