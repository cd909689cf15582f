"""The exact worst-case error of a gradient code, with proof.

>>> import worstcase as wc
>>> wc.solve("fano*fano", s=13).error
Fraction(55, 784)

Constructions are in `worstcase.codes`, and the rest of Soft BIBD design in `worstcase.design`.
"""

from functools import cache
from typing import Any

__version__ = "0.1.0"


@cache
def _exports() -> Any:
    """The names of the stub. Read on first use, so that the checker runs with nothing installed."""
    import lazy_loader

    return lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    find, _, names = _exports()
    return names if name == "__all__" else find(name)


def __dir__() -> list[str]:
    return sorted([*_exports()[2], "__version__"])
