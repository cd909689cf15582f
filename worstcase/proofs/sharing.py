"""Checking one proof in several processes.

Every process reads the whole file and checks all of it, except that the leaves of trees are dealt out in
stripes of lines. So the proof is valid if every process accepts it and all have read the same bytes.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from worstcase.proofs.document import Refused

STRIPE_LINES = 128
SECONDS_ALONE = 0.5  # a proof that takes less starts no process
SECONDS_BETWEEN_LOOKS = 0.1  # at the helpers, and reports of progress

_HELPER = """
import sys
sys.path.append(sys.argv[1])
from worstcase.proofs.checker import help_with
help_with(*sys.argv[2:])
"""


class HelperLost(Exception):
    """A process gave no verdict on its share, which therefore has not been checked."""


class Share:
    """The leaves of one process: all before line ``first``, if it is number 0, and then every few stripes."""

    def __init__(self, first: int = 0, index: int = 0, count: int = 1) -> None:
        self._first, self._index, self._count = first, index, count

    def holds(self, line: int) -> bool:
        return (0 if line < self._first else line // STRIPE_LINES % self._count) == self._index

    def reached(self, size: int) -> None:
        """Told after each line how many bytes have been read."""


class Crew(Share):
    """The share of the process that was asked. Once a proof turns out to be long, it starts the others."""

    def __init__(self, path: str, processes: int, progress: Callable[[int], None]) -> None:
        super().__init__()
        self._path, self._processes, self._progress = path, processes, progress
        self._helpers: list[subprocess.Popen[bytes]] = []
        self._began = self._looked = time.monotonic()

    def holds(self, line: int) -> bool:
        if self._count < self._processes and time.monotonic() - self._began >= SECONDS_ALONE:
            self._first, self._count = line, self._processes
            self._start()
        return super().holds(line)

    def reached(self, size: int) -> None:
        if time.monotonic() - self._looked > SECONDS_BETWEEN_LOOKS:
            self._looked = time.monotonic()
            self._progress(size)
            for helper in self._helpers:
                if helper.poll():
                    _verdict(helper)

    def confirm(self, digest: str) -> None:
        """Wait until every helper has accepted the file that has this digest."""
        if any(_verdict(helper) != digest for helper in self._helpers):
            raise HelperLost

    def close(self) -> None:
        for helper in self._helpers:
            with helper:
                helper.kill()

    def _start(self) -> None:
        """Not by `multiprocessing`, which would run the caller's script again or fork its threads."""
        command = [sys.executable, "-I", "-S", "-c", _HELPER, str(Path(__file__).parents[2]), self._path]
        try:
            for index in range(1, self._count):
                words = [*command, str(self._first), str(index), str(self._count)]
                quiet = subprocess.DEVNULL
                self._helpers.append(
                    subprocess.Popen(words, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet)
                )
        except (OSError, TypeError):  # the latter where Python does not know its own executable
            raise HelperLost from None


def _verdict(helper: subprocess.Popen[bytes]) -> str:
    """The digest of the proof that a helper accepted."""
    try:
        verdict = json.loads(helper.communicate()[0])
    except ValueError:
        raise HelperLost from None
    if "reason" in verdict:
        raise Refused(verdict["reason"])
    return verdict["digest"]
