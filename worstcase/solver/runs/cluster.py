"""Slices of work on Dask workers.

A task is a pure function of its arguments, and its stack stays on the job's books until its outcome is
back. So Dask may run it again after a worker dies, and nothing is lost or counted as searched.
"""

import logging
import queue
import signal
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from worstcase.errors import ClusterError, InputError
from worstcase.solver.engine import Engine, Outcome
from worstcase.solver.runs.job import Task
from worstcase.solver.runs.slices import SPARE_TASKS, Done, run_slice
from worstcase.support.clock import Clock

CONNECT_SECONDS = 5.0
ANSWER_SECONDS = 1.0
MOST_LOSSES = 20
SCHEDULER_LOST = "the connection to the Dask scheduler was lost"


def _install(engine: Engine) -> Engine:
    engine.warm_up()
    return engine


def _ignore_interrupts() -> None:
    """A terminal sends Ctrl-C to our own workers too. They are closed in good order instead."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run(engine: Engine, arguments: "_Opaque") -> tuple[Outcome, float]:
    return run_slice(engine, *arguments.values)


class _Opaque:
    """Keeps Dask from searching lists and tuples for task keys."""

    def __init__(self, *values: Any) -> None:
        self.values = values


class ClusterPool:
    slice_seconds, task_seconds = 0.5, 0.003

    def __init__(self, client: Any) -> None:
        self._client = client
        self._engines: dict[Engine, Any] = {}
        self._running: dict[Any, Task] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._losses = 0
        self.size = 1
        with self._failing_plainly():
            self._count_threads()

    def _count_threads(self) -> None:
        """Workers come and go while a batch system grants and ends their jobs."""
        client = self._client
        with suppress(TimeoutError):
            threads = client.sync(client.scheduler.ncores, callback_timeout=ANSWER_SECONDS)
            self.size = max(1, round(SPARE_TASKS * sum(threads.values())))

    @contextmanager
    def _failing_plainly(self) -> Iterator[None]:
        """Dask has many exceptions for a scheduler that has gone, and the client may be last to know."""
        try:
            yield
        except ClusterError:
            raise
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise ClusterError(SCHEDULER_LOST) from error
            raise ClusterError(f"the cluster failed: {error!r}") from error

    def submit(self, task: Task) -> None:
        engine, submit = task.job.engine, self._client.submit
        with self._failing_plainly():
            if engine not in self._engines:  # as a task, not scattered, so that Dask can make it again
                with warnings.catch_warnings():  # its advice on large tasks is nothing that a user can follow
                    warnings.filterwarnings("ignore", "Sending large graph")
                    self._engines[engine] = submit(_install, engine, key=f"engine-{uuid.uuid4().hex}")
            arguments = _Opaque(task.job.s, *task[1:])
            future = submit(_run, self._engines[engine], arguments, key=f"slice-{uuid.uuid4().hex}")
            self._running[future] = task
            future.add_done_callback(self._ended.put)

    def collect(self, timeout: float) -> list[Done]:
        """One task at a time, so that a failure loses no outcome that has arrived."""
        with self._failing_plainly():
            try:
                future = self._ended.get(timeout=timeout)
            except queue.Empty:
                if self._client.status != "running":
                    raise ClusterError(SCHEDULER_LOST) from None
                return []
            if self._ended.empty():
                self._count_threads()
            return [self._done(future)]

    def _done(self, future: Any) -> Done:
        from distributed import KilledWorker

        task = self._running.pop(future)
        try:
            return Done(task, *future.result(timeout=ANSWER_SECONDS))
        except (KilledWorker, TimeoutError) as error:  # its worker died before handing the outcome over
            self._losses += 1
            if self._losses > MOST_LOSSES + 2 * self.size:
                raise ClusterError(f"the cluster keeps losing work: {error}") from error
            if isinstance(error, KilledWorker):
                self._engines.pop(task.job.engine, None)
            return Done(task, Outcome(task.incumbent, task.stack, 0), 0.0)
        except Exception as error:
            if future.status != "error":
                raise
            raise ClusterError(
                f"a worker of the cluster failed: {error!r}. Workers need the same version of worstcase."
            ) from error

    def cancel(self) -> None:
        if self._client.status == "running":
            with suppress(OSError):
                self._client.cancel([*self._running, *self._engines.values()])


def _connect(scheduler: Any, workers: int, clock: Clock, owned: ExitStack) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install the extra `cluster`, as in pip install '.[cluster]'"
        ) from None
    if isinstance(scheduler, distributed.Client):
        return scheduler
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(
            f"the scheduler must be 'local', an address or a distributed.Client, not {scheduler!r}"
        )
    if scheduler == "local":
        cluster = distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        )
        client = owned.enter_context(distributed.Client(owned.enter_context(cluster), set_as_default=False))
        client.run(_ignore_interrupts)
        return client
    try:
        timeout = max(1.0, min(CONNECT_SECONDS, clock.remaining()))
        return owned.enter_context(distributed.Client(scheduler, timeout=timeout, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None


@contextmanager
def open_cluster(scheduler: Any, workers: int, clock: Clock) -> Iterator[ClusterPool]:
    """Connect, and afterwards close whatever was opened here. The caller's own client stays open."""
    with ExitStack() as owned:
        pool = ClusterPool(_connect(scheduler, workers, clock, owned))
        owned.callback(pool.cancel)
        yield pool
