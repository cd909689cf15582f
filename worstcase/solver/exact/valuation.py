"""Valuing a set exactly without going deaf to the clock.

FLINT cannot be interrupted, and takes most of a minute over 2,000 survivors. Such sets are valued in a
child process (this module, run as a program), which can be killed.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from worstcase.codes import Gram
from worstcase.errors import WorstcaseError
from worstcase.solver.exact.values import survivor_error
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.numbers import fraction_from_text, fraction_text

IN_PROCESS_SECONDS = 0.4


def valuation_seconds(gram: Gram, survivors: int) -> float:
    """A rough forecast of what `survivor_error` takes for so many survivors."""
    bits = max(4, int(gram.matrix.diagonal().max()).bit_length())
    return 1e-9 * survivors**3 * bits * (1 + bits / 500)


def value(gram: Gram, survivors: Sequence[int], clock: Clock) -> Fraction:
    """The exact error of a survivor set. Raises `OutOfTime` if it is slow and the clock stops first."""
    if valuation_seconds(gram, len(survivors)) <= IN_PROCESS_SECONDS:
        return survivor_error(gram, survivors)
    if clock.stopped():
        raise OutOfTime
    with tempfile.TemporaryFile("w+") as question:
        question.write(f"{gram.k}\n")
        for row in (gram.sums, *(gram.matrix[worker] for worker in survivors)):
            question.write(json.dumps(row[list(survivors)].tolist()) + "\n")
        question.seek(0)
        return fraction_from_text(_ask_child(question.fileno(), clock).strip())


def _ask_child(question: int, clock: Clock) -> str:
    command = [sys.executable, "-P", "-m", __name__]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=question, stdout=pipe, stderr=pipe, env=environment, text=True
    ) as child:
        try:
            while not clock.stopped():
                try:
                    answer, complaint = child.communicate(timeout=0.05)
                except subprocess.TimeoutExpired:
                    continue
                if child.returncode == 0:
                    return answer
                if not clock.stopped():  # otherwise the same Ctrl-C reached the child first
                    raise WorstcaseError(f"exact arithmetic failed ({child.returncode}): {complaint[-300:]}")
        finally:
            child.kill()
    raise OutOfTime


if __name__ == "__main__":
    k, sums, *matrix = map(json.loads, sys.stdin)
    block = Gram(np.array(matrix, object), np.array(sums, object), k, 1)
    print(fraction_text(survivor_error(block, range(block.n))))
