"""Growing one tree on several threads. Its lines wait in a temporary file until they can go out in order."""

import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextvars import copy_context
from itertools import groupby
from typing import Any

from worstcase.solver.certify.output import TooLarge
from worstcase.solver.certify.tree import Tree
from worstcase.solver.runs.pools import open_threads
from worstcase.solver.runs.slices import SPARE_TASKS
from worstcase.support import jit
from worstcase.support.clock import Clock, OutOfTime

COPY_SECONDS = 2.5e-9  # for each byte that goes on to the proof, through its digest
_SHORTEST_SLICE, _LONGEST_SLICE = 0.002, 0.1  # seconds
_IN_MEMORY = 2**22

_Branch = list["tuple[int, int] | _Branch"]  # in preorder: where lines lie and their length, or a subtree


class Draft:
    """A tree that is not in the proof yet. ``folder`` has room for it."""

    def __init__(self, tree: Tree, folder: str | None) -> None:
        self.tree, self.size, self.lines = tree, 0, 0
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY, dir=folder)  # noqa: SIM115
        self._root: _Branch = []

    def close(self) -> None:
        self._file.close()

    def grow(self, threads: int, clock: Clock, most_bytes: float, most_lines: float) -> None:
        """Raises `TooLarge`, or `OutOfTime` once the time left would only suffice to copy the lines."""
        began, tree, threads = time.monotonic(), self.tree, min(threads, self.tree.most_threads)
        waiting = [(tree.root(), self._root)]  # the deepest last, which keeps the list short
        running: dict[Future[list[Any]], _Branch] = {}
        with open_threads(max(1, threads)) as executor:
            while waiting or running:
                if clock.remaining() <= COPY_SECONDS * self.size:
                    raise OutOfTime
                seconds = min(max(_SHORTEST_SLICE, (time.monotonic() - began) / 8), _LONGEST_SLICE)
                if not running and (threads <= 1 or len(waiting) == 1 or jit.is_interpreting()):
                    node, branch = waiting.pop()
                    waiting += self._store(tree.grow(node, seconds), branch)
                else:
                    while waiting and len(running) < SPARE_TASKS * threads:
                        node, branch = waiting.pop()
                        running[executor.submit(copy_context().run, tree.grow, node, seconds)] = branch
                    for done in wait(running, _LONGEST_SLICE, FIRST_COMPLETED).done:
                        waiting += self._store(done.result(), running.pop(done))
                if self.size > most_bytes or (self.lines > most_lines and (waiting or running)):
                    raise TooLarge

    def _store(self, parts: list[Any], branch: _Branch) -> list[tuple[Any, _Branch]]:
        """Returns the nodes that are still open, each with its place in ``branch``."""
        unfinished = []
        for is_text, run in groupby(parts, lambda part: isinstance(part, bytes)):
            if is_text:
                text = b"".join(run)
                self._file.write(text)
                branch.append((self.size, len(text)))
                self.size, self.lines = self.size + len(text), self.lines + text.count(b"\n")
            else:
                places: list[tuple[Any, _Branch]] = [(node, []) for node in run]
                branch += [place for _, place in places]
                unfinished += places
        return unfinished

    def texts(self) -> Iterator[bytes]:
        stack: _Branch = [self._root]
        while stack:
            if isinstance(part := stack.pop(), list):
                stack += reversed(part)
            else:
                self._file.seek(part[0])
                yield self._file.read(part[1])
