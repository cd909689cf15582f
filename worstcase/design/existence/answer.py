"""What a method hands back, before it is checked and shown to the user."""

from fractions import Fraction
from typing import NamedTuple


class Answer(NamedTuple):
    """One of: masses by row weight, masses by pattern key, or a Farkas vector.

    A Farkas vector has three entries if it treats all workers alike, and otherwise one per equation of the
    full system. ``optimal`` says whether the masses are proved best for the objective; None if they are
    best only to floating-point accuracy.
    """

    weights: dict[int, Fraction] | None = None
    patterns: dict[int, Fraction] | None = None
    farkas: list[int] | None = None
    optimal: bool | None = True
