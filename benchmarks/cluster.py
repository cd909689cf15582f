"""One Dask worker against two, and a simulation of many.

    python benchmarks/cluster.py [s [s to simulate only ...]]

The simulation runs the real coordinator, and really searches every slice that it hands out, one at a
time. Only the clock is simulated: each slice takes its measured time on a core of its own plus a round
trip. The coordinator is serial. It pays for its own work, and for each task what Dask was measured to cost.
"""

import heapq
import itertools
import logging
import sys
import time
from unittest import mock

import distributed
from _common import INSTANCES, header, row, timed

import worstcase as wc
from worstcase.solver.reductions.planner import Planner
from worstcase.solver.runs import cluster, coordinator
from worstcase.solver.runs.slices import run_task
from worstcase.support.clock import Clock


class SimulatedPool:
    slice_seconds, task_seconds = cluster.ClusterPool.slice_seconds, cluster.ClusterPool.task_seconds

    def __init__(self, cores, round_trip, task_cost):
        self.size = round(cluster.SPARE_TASKS * cores)
        self.work = self._skipped = 0.0
        self._round_trip, self._task_cost = round_trip, task_cost
        self._cores, self._running, self._ticket = [0.0] * cores, [], itertools.count()

    def now(self):
        """Real time, less the slices that have run here, plus the waits for them."""
        return time.perf_counter() + self._skipped

    def submit(self, task):
        seconds, done = timed(lambda: run_task(task))
        self._skipped += self._task_cost - seconds
        self.work += seconds
        end = max(heapq.heappop(self._cores), self.now()) + seconds
        heapq.heappush(self._cores, end)
        heapq.heappush(self._running, (end + self._round_trip, next(self._ticket), done))

    def collect(self, timeout):
        self._skipped += max(0.0, min(timeout, self._running[0][0] - self.now()))
        ended = []
        while self._running and self._running[0][0] <= self.now():
            ended.append(heapq.heappop(self._running)[2])
        return ended


def dask_costs(client):
    """The round trip of an empty task, and the processor time it takes of client and scheduler."""
    trip, _ = timed(lambda: client.submit(int, pure=False).result(), 101)
    began = time.process_time()
    for future in [client.submit(int, pure=False) for _ in range(300)]:
        future.result()
    return trip, (time.process_time() - began) / 300


def measure(code, s, workers):
    options = {"threads_per_worker": 1, "dashboard_address": None, "silence_logs": logging.ERROR}
    with distributed.LocalCluster(n_workers=workers, **options) as local, distributed.Client(local) as client:
        wc.solve(code, 10, scheduler=client)
        seconds, result = timed(lambda: wc.solve(code, s, scheduler=client, progress=False))
        return seconds, result.error, dask_costs(client)


def simulate(code, s, cores, costs):
    """The seconds of search, the simulated seconds of the run, and its answer."""
    pool, clock = SimulatedPool(cores, *costs), Clock()
    plan = Planner(clock, "auto", frozenset(), 0).plan(code.gram)
    with mock.patch("time.monotonic", pool.now):
        began = pool.now()
        coordinator.Coordinator(plan.request([s]), pool, clock, None).run()
        return pool.work, pool.now() - began, plan.answer(s).upper


def main(s, longer):
    code = wc.code(INSTANCES / "field" / "bernoulli_100.mtx")
    header("workers", "seconds", "speed-up")
    times = []
    for workers in (1, 2):
        seconds, error, costs = measure(code, s, workers)
        times.append(seconds)
        row(workers, f"{seconds:.1f}", f"{times[0] / seconds:.2f}×")
    trip, cost = costs
    print(f"\nA task's round trip took {trip * 1e3:.1f} ms, and {cost * 1e3:.1f} ms of the coordinator.\n")
    header("s", "simulated cores", "search, core-seconds", "simulated seconds", "simulated speed-up")
    for size, cores in itertools.product((s, *longer), (64, 1024)):
        work, seconds, found = simulate(code, size, cores, costs)
        assert size != s or found == error
        row(size, cores, f"{work:.0f}", f"{seconds:.2f}", f"{work / seconds:.0f}×")


if __name__ == "__main__":
    first, *others = map(int, sys.argv[1:] or [12])
    main(first, others)
