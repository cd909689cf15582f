"""Long computations as generators that yield after each short step, so that they can pause and go on."""

from collections.abc import Callable, Generator
from typing import Generic, TypeVar

T = TypeVar("T")
Steps = Generator[None, None, T]


class Work(Generic[T]):
    """``result`` is None until all steps are done."""

    def __init__(self, steps: Steps[T]) -> None:
        self._steps, self.is_done = steps, False
        self.result: T | None = None

    def advance(self, stop: Callable[[], bool]) -> T | None:
        while not (self.is_done or stop()):
            try:
                next(self._steps)
            except StopIteration as end:
                self.is_done, self.result = True, end.value
        return self.result
