"""Progress and the gap, for runs that last: a bar in a terminal or a notebook, lines in a log."""

import html
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial

from worstcase.solver.runs.job import Job
from worstcase.support import jit

QUIET_SECONDS = 1.5
LONGEST_LOAD = 3.0  # seconds
COMPILING = "compiling kernels, once for this install"
Show = Callable[[float, str], None]


def describe(jobs: Sequence[Job], elapsed: float) -> tuple[float, str]:
    """How far the run is, from 0 to 1, and a line about it. An open search counts by its gap."""
    intervals = {job: (float(job.lower), float(job.upper)) for job in jobs if not job.finished}
    closeness = sum(lower / upper for lower, upper in intervals.values() if upper > 0)
    proved = len(jobs) - len(intervals)
    text = f"{elapsed:.0f} s, {proved}/{len(jobs)} proved, {sum(job.nodes for job in jobs):,} nodes"
    if intervals:
        job = max(intervals, key=lambda job: (bool(job.lent), job.seconds))
        lower, upper = intervals[job]
        text += f"; s = {job.s} in [{lower:.4g}, {upper:.4g}], gap {1 - lower / upper if upper else 0:.1%}"
    if jit.is_compiling():
        text += f"; {COMPILING}"
    return (proved + closeness / len(jobs)) / len(jobs), text


@contextmanager
def _terminal() -> Iterator[Show]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(12), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda done, text: bar.update(task, completed=done, description=text)


@contextmanager
def _notebook() -> Iterator[Show]:
    from IPython.display import HTML, display

    handle = display(HTML(""), display_id=True)
    try:
        yield lambda done, text: handle.update(
            HTML(f'<progress value="{done:.3f}"></progress> {html.escape(text)}')
        )
    finally:
        handle.update(HTML(""))


@contextmanager
def _log() -> Iterator[Show]:
    yield lambda _, text: print(text, file=sys.stderr, flush=True)


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def show_progress(jobs: Sequence[Job], wanted: bool | None) -> AbstractContextManager[None]:
    return _reporting(partial(describe, jobs), wanted if jobs else False, QUIET_SECONDS)


def show_writing(wanted: bool | None) -> AbstractContextManager[None]:
    return _reporting(lambda elapsed: (0.0, f"{elapsed:.0f} s, writing the proof"), wanted, QUIET_SECONDS)


def show_compiling(wanted: bool | None) -> AbstractContextManager[None]:
    """Explain a wait that is too long for loading kernels from the cache."""
    return _reporting(lambda elapsed: (0.0, f"{elapsed:.0f} s, {COMPILING}"), wanted, LONGEST_LOAD, once=True)


@contextmanager
def _reporting(
    state: Callable[[float], tuple[float, str]], wanted: bool | None, quiet_seconds: float, once: bool = False
) -> Iterator[None]:
    """Report from a thread of its own, so that a long step of the search does not freeze the display.

    With ``once``, a log gets a single line.
    """
    display: Callable[[], AbstractContextManager[Show]] = _log
    if _in_notebook():
        display = _notebook
    elif sys.stderr is not None and sys.stderr.isatty():
        display = _terminal
    if wanted is False or (wanted is None and display is _log):
        yield
        return
    over, began = threading.Event(), time.monotonic()

    def report() -> None:
        if over.wait(quiet_seconds):
            return
        with display() as show:
            while True:
                elapsed = time.monotonic() - began
                show(*state(elapsed))
                log_pause = None if once else min(60.0, max(2.0, elapsed / 4))
                if over.wait(log_pause if display is _log else 0.3):
                    return

    thread = threading.Thread(target=report, name="worstcase-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
