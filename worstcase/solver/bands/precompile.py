"""Compiling the band search on a spare core. One process can compile only one kernel at a time."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from worstcase.support.cores import available_cores

_SMALL_SEARCH = "import worstcase; worstcase.solve('fano*fano', 13, threads=1)"


@contextmanager
def bands_compiled_meanwhile() -> Iterator[None]:
    """Have another process fill the cache during the block. If it fails, first use compiles as usual."""
    from worstcase.solver.bands.kernels.search import search
    from worstcase.support.jit import awaits_caching

    if available_cores() < 2 or not sys.executable or not awaits_caching(search):
        yield
        return
    words, nowhere = [sys.executable, "-P", "-c", _SMALL_SEARCH], subprocess.DEVNULL
    with subprocess.Popen(words, stdin=nowhere, stdout=nowhere, stderr=nowhere) as process:
        try:
            yield
            process.wait()
        finally:
            process.kill()
