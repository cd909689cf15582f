"""Compiling in a child process, which fills the cache and can be killed at any moment."""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any

Order = tuple[str, str, tuple[Any, ...]]  # a module, a kernel's name in it, and its argument types
_children: list[subprocess.Popen[bytes]] = []


def start(orders: list[Order]) -> subprocess.Popen[bytes] | None:
    """A child that compiles these kernels, if one can be started."""
    if not sys.executable:
        return None
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    nowhere = subprocess.DEVNULL
    with suppress(OSError):
        child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, env=environment
        )
        _children.append(child)
        assert child.stdin is not None
        pickle.dump(orders, child.stdin)
        child.stdin.flush()
        return child
    return None


def is_compiling() -> bool:
    return any(child.poll() is None for child in _children)


@atexit.register
def stop_all() -> None:
    while _children:
        with suppress(OSError), _children.pop() as child:
            child.kill()


def serve() -> None:
    """The child. It ends with its parent, however that ends, since its input is closed then."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # what Ctrl-C means is for the parent to say
    orders = pickle.load(sys.stdin.buffer)

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    for module, name, types in orders:
        getattr(import_module(module), name).dispatcher.compile(types)
    os._exit(0)
