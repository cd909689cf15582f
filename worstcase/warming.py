"""Compiling every kernel ahead of use, by a tiny example of each kind of work."""

import math
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np

from worstcase.codes import code
from worstcase.design.problem import design_problem
from worstcase.design.realizing import realization
from worstcase.errors import WorstcaseError
from worstcase.optimizer import walks
from worstcase.optimizer.planner import Planner
from worstcase.solver import mean, solve
from worstcase.solver.sparse.starving import Starving
from worstcase.support import jit
from worstcase.support.clock import Clock
from worstcase.support.jit.cache import cache_folder

_SMALL = "cyclic(8,3)"


def _prove() -> None:
    with tempfile.TemporaryDirectory() as folder:
        solve(_SMALL, 3, proof=Path(folder) / "proof", threads=1, progress=False)


EXAMPLES: dict[str, Callable[[], object]] = {
    "the general search": lambda: solve(_SMALL, 3, method="survivor", threads=1, progress=False),
    "proofs": _prove,
    "the band search": lambda: solve("fano*fano", 13, threads=1, progress=False),
    "fixed decoders": lambda: solve(_SMALL, 3, decoding="one-step", threads=1, progress=False),
    "starving": lambda: Starving(code(_SMALL).columns)._walk(3, (), np.random.default_rng(0), -math.inf),
    "mean": lambda: mean(_SMALL, 3, trials=10),
    "realize": lambda: realization._Search(design_problem(4, 4, 2, 1), 0, Clock(0))._anneal(1),
    "optimize": lambda: walks.run(Planner(3, 3, 2, 1, 0).next_run(0.0), Clock(), threading.Event()),
}


def compile_kernels(on_start: Callable[[str], None] | None = None) -> Path:
    """Compile every kernel that is not cached yet, and return the cache's folder.

    ``on_start`` is given the name of each kind of work before its turn.
    """
    folder = cache_folder(Path(__file__).parent / "solver" / "search" / "kernels")
    if folder is None:
        raise WorstcaseError("no folder for the kernel cache can be written: set NUMBA_CACHE_DIR to one")
    with jit.eagerly():
        for name, example in EXAMPLES.items():
            if on_start is not None:
                on_start(name)
            example()
    return Path(folder).parent
