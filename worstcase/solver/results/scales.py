"""The three scales on which papers show an error."""

from typing import Any, NamedTuple

from worstcase.errors import InputError


class Scale(NamedTuple):
    label: str
    times_k: bool
    root: bool

    def naming(self, measure: str) -> str:
        """Such as "√(k·mean error)": the root is of the mean, and not the other way round."""
        return self.label.replace("error", f"{measure} error")

    def of(self, error: Any, k: int) -> Any:
        """For a number or an array. A fraction stays exact unless its root is taken."""
        total = error * k if self.times_k else error
        return total**0.5 if self.root else total


SCALES = {
    "error": Scale("error", False, False),
    "squared": Scale("k·error", True, False),
    "norm": Scale("√(k·error)", True, True),
}


def read_scale(name: str) -> Scale:
    if not isinstance(name, str) or name not in SCALES:
        raise InputError(f"unknown scale {name!r}: choose from {', '.join(SCALES)}")
    return SCALES[name]
