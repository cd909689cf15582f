"""The time limit and Ctrl-C, as one reason to stop."""

import math
import numbers
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from worstcase.errors import InputError

GRACE = 0.4  # seconds after a stop that may go into a better interval
LONGEST_LOAD = 3.0  # seconds


class OutOfTime(Exception):
    """A long exact computation was abandoned because the clock had stopped."""


class Clock:
    """Says when a whole call must end. ``deadline`` is a ``time.monotonic()`` value."""

    def __init__(self, time_limit: float | None = None) -> None:
        if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
            raise InputError(f"the time limit must be a number of seconds, 0 or more, not {time_limit!r}")
        self.deadline = math.inf if time_limit is None else time.monotonic() + float(time_limit)
        self.interrupted = False

    def __reduce__(self) -> tuple[type["Clock"], tuple[()]]:
        """A deadline means nothing on another machine, so a copy sent there never stops."""
        return Clock, ()

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def stopped(self) -> bool:
        return self.remaining() <= 0

    def overdue(self) -> bool:
        return self.remaining() <= -GRACE

    def interrupt(self) -> None:
        self.interrupted = True
        self.deadline = min(self.deadline, time.monotonic())

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Loading cached kernels counts against the limit; compiling them after an install does not."""
        began = time.monotonic()
        yield
        if (spent := time.monotonic() - began) > LONGEST_LOAD and not self.interrupted:
            self.deadline += spent
        self.deadline = max(self.deadline, time.monotonic())  # start-up must not use up the grace

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Let a first Ctrl-C stop the clock. A second one raises ``KeyboardInterrupt`` as usual."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def handle(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupt()

        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
