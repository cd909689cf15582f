"""The exceptions that users are meant to see."""

from fractions import Fraction
from typing import Any


class WorstcaseError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(WorstcaseError, ValueError):
    """The input is malformed, ambiguous or past a stated limit. The command exits with status 2."""


class ClusterError(WorstcaseError):
    """A cluster failed during a search. ``curve`` holds what had been proved, as a `Curve` of intervals."""

    curve: Any = None


class ProofError(InputError):
    """A search ended, but its certificate could not be written. ``curve`` holds what the search found."""

    curve: Any = None


class NotProvedError(WorstcaseError):
    """An exact error was asked of a result that only holds an interval."""

    def __init__(self, lower: Fraction, upper: Fraction) -> None:
        super().__init__(lower, upper)
        self.lower = lower
        self.upper = upper

    def __repr__(self) -> str:
        return f"NotProvedError({str(self)!r})"

    def __str__(self) -> str:
        return (
            f"optimality was not proved: the worst case lies between .lower = {float(self.lower):.6g} "
            f"and .upper = {float(self.upper):.6g}. Use those, or search for longer."
        )


class WeakProofWarning(UserWarning):
    """A certificate shows less than the search proved. ``curve`` holds what the search found."""

    curve: Any = None


class FragileAnswerWarning(UserWarning):
    """An exact answer rests on enormous decoder weights, so it is sensitive to rounding in the input."""
