"""Bounding work that cannot be interrupted, such as one long call of FLINT, LAPACK or HiGHS.

It is done in a child process (this module, run as a program), which is killed when the clock stops. The
two exchange pickles through a temporary file and a pipe that no one else holds.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from typing import IO, Any, TypeVar

from worstcase.errors import WorstcaseError
from worstcase.support.clock import Clock, OutOfTime

T = TypeVar("T")

IN_PROCESS_SECONDS = 0.4
_POLL_SECONDS = 0.05
_SET_PARENT_DEATH_SIGNAL = 1  # of Linux's prctl


def bounded(clock: Clock, forecast: float, function: Callable[..., T], *arguments: Any) -> T:
    """``function(*arguments)``, or `OutOfTime` as soon as the clock stops.

    ``forecast`` is a rough guess of the seconds that it takes. A short call is made here, even after the
    stop. A long one pays for the child's imports, so ``function`` should be at the top of a light module.
    What it raises is raised here.
    """
    if forecast <= IN_PROCESS_SECONDS:
        return function(*arguments)
    clock.check()
    with tempfile.TemporaryFile() as question:
        pickle.dump((function, arguments), question, pickle.HIGHEST_PROTOCOL)
        question.seek(0)
        answer, failure = pickle.loads(_ask(question, clock))
    if failure is not None:
        raise failure
    return answer


def _ask(question: IO[bytes], clock: Clock) -> bytes:
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=question, stdout=pipe, stderr=pipe, env=environment) as child:
        try:
            while not clock.stopped():
                try:
                    answer, complaint = child.communicate(timeout=_POLL_SECONDS)
                except subprocess.TimeoutExpired:
                    continue
                if child.returncode == 0:
                    return answer
                if not clock.stopped():  # otherwise the same Ctrl-C reached the child first
                    reason = complaint[-300:].decode(errors="replace").strip() or "perhaps out of memory"
                    raise WorstcaseError(f"a child process ended with status {child.returncode}: {reason}")
        finally:
            child.kill()
    raise OutOfTime


def _answer() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # what Ctrl-C means is for the parent to say
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)  # whatever a library prints must stay out of the reply
        function, arguments = pickle.load(sys.stdin.buffer)
        try:
            outcome: tuple[Any, Exception | None] = function(*arguments), None
        except Exception as failure:
            outcome = None, failure
        pickle.dump(outcome, reply, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    _answer()
