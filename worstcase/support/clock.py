"""The time limit and Ctrl-C, as one reason to stop."""

import math
import numbers
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from worstcase.errors import InputError
from worstcase.support.numbers import short_repr

GRACE = 0.4  # seconds after a stop that may go into a better interval
MOMENT = 0.05  # work that is never left out


class Undecided(Exception):
    """A step stopped without an answer. The message says why."""


class OutOfTime(Undecided):
    """A step was abandoned because the clock had stopped."""

    def __init__(self, reason: str = "time ran out") -> None:
        super().__init__(reason)


class Clock:
    """Says when a whole call must end. ``deadline`` is a ``time.monotonic()`` value."""

    def __init__(self, time_limit: float | None = None) -> None:
        if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
            raise InputError(
                f"the time limit must be a number of seconds, 0 or more, not {short_repr(time_limit)}"
            )
        is_endless = time_limit is None or time_limit > sys.float_info.max
        self.deadline = math.inf if is_endless else time.monotonic() + float(time_limit or 0)
        self.interrupted = False
        self._whole: Clock | None = None

    def __reduce__(self) -> tuple[type["Clock"], tuple[()]]:
        """A deadline means nothing on another machine, so a copy sent there never stops."""
        return Clock, ()

    def remaining(self) -> float:
        """Seconds until the stop, negative after it."""
        own = self.deadline - time.monotonic()
        return own if self._whole is None else min(own, self._whole.remaining())

    def left(self) -> float:
        """What remains, as a time limit to pass on."""
        return max(0.0, self.remaining())

    def within(self, seconds: float) -> "Clock":
        """A clock for one step, which stops after ``seconds`` or when this one does."""
        step = Clock(max(0.0, min(seconds, self.remaining())))
        step._whole = self
        return step

    def stopped(self) -> bool:
        return self.remaining() <= 0

    def check(self) -> None:
        if self.stopped():
            raise OutOfTime

    def overdue(self) -> bool:
        return self.remaining() <= -GRACE

    def check_overdue(self) -> None:
        if self.overdue():
            raise OutOfTime

    def affords(self, seconds: float) -> bool:
        """Whether to begin a step that is forecast to take so long, and that nothing can interrupt."""
        return seconds <= max(MOMENT, self.remaining() + GRACE)

    def interrupt(self) -> None:
        self.interrupted = True
        self.deadline = min(self.deadline, time.monotonic())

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
