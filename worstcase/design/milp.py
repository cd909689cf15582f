"""The boundary with PuLP, whose versions 3.3 and 4 differ in how they make variables and report status.

PuLP 3.3 also reports "Optimal" after a time-out. So no PuLP status is read here: both versions keep the
HiGHS model, and that is asked instead.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import pulp

from worstcase.support.clock import Clock


class Ending(NamedTuple):
    """Whether the variables hold a solution, and whether HiGHS finished its floating-point search."""

    has_solution: bool
    finished: bool


class Milp:
    """A minimisation problem for HiGHS."""

    def __init__(self) -> None:
        self._problem = pulp.LpProblem("worstcase", pulp.LpMinimize)
        self._count = 0

    def variable(self, upper: float | None = None, *, integer: bool = False) -> Any:
        """A new variable between 0 and ``upper``."""
        self._count += 1
        make = getattr(self._problem, "add_variable", pulp.LpVariable)
        return make(f"x{self._count}", 0, upper, pulp.LpInteger if integer else pulp.LpContinuous)

    def require(self, constraint: Any) -> None:
        self._problem += constraint

    def minimise(self, objective: Any, clock: Clock, *, target: float = -highspy.kHighsInf) -> Ending:
        """Search until the clock stops, or until the objective falls below ``target``."""
        if clock.stopped():
            return Ending(False, False)
        self._problem += objective
        with _interruptible() as callback:
            solver = pulp.HiGHS(
                msg=False,
                timeLimit=clock.left(),
                gapRel=0,
                objective_target=target,
                callbackTuple=(callback, None),
                callbacksToActivate=[highspy.cb.HighsCallbackType.kCallbackMipInterrupt],
            )
            self._problem.solve(solver)
        model = self._problem.solverModel
        return Ending(
            model.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible,
            model.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        )


def whole_value(variable: Any) -> int:
    """The value of an integer variable; 0 for one that the model never used."""
    return round(variable.varValue or 0)


@contextmanager
def _interruptible() -> Iterator[Callable[..., None]]:
    """A callback that stops HiGHS at Ctrl-C, raised only afterwards: HiGHS would swallow it."""
    pressed = threading.Event()

    def callback(kind: int, message: str, output: Any, requests: Any, user_data: None) -> None:
        requests.user_interrupt = pressed.is_set()

    in_main_thread = threading.current_thread() is threading.main_thread()
    ours = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield callback
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed.is_set():
        raise KeyboardInterrupt
