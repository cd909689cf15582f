"""What all plots share: styles that survive greyscale print, users' text as text, and saving."""

import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from worstcase.errors import InputError
from worstcase.support.files import atomic_write, require_writable
from worstcase.support.tables import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".jpg")
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "os^Dvx+"
_HATCHES = ("///", "\\\\\\", "...", "xxx", "|||")


def line_style(index: int) -> dict[str, Any]:
    """Each series differs from the others in dashes and marker as well as in colour."""
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 3.5,
        "linewidth": 1.2,
    }


def band_style(index: int, colour: str | None = None) -> dict[str, Any]:
    """For the unproved range of the series drawn with ``line_style(index)``."""
    colour = colour or _COLOURS[index % len(_COLOURS)]
    hatch = _HATCHES[index % len(_HATCHES)]
    return {"facecolor": (colour, 0.1), "edgecolor": (colour, 0.5), "hatch": hatch, "linewidth": 0.6}


def plain(text: str) -> str:
    """Keep matplotlib from reading dollar signs as mathematics, or a leading _ as "leave out"."""
    text = printable(text).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def axes_or_new(ax: "Axes | None", size: tuple[float, float] = (6.4, 4.2)) -> "Axes":
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def require_picture_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in PICTURE_SUFFIXES:
        raise InputError(f"cannot draw to {path}: the name must end in one of {', '.join(PICTURE_SUFFIXES)}")
    require_writable(path)


def offscreen_axes(size: tuple[float, float] = (6.4, 4.2)) -> "Axes":
    """Axes that need no display, for the command line."""
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout="constrained").add_subplot()


def drawing(plot: "Callable[[Axes], Axes]", size: tuple[float, float] = (6.4, 4.2)) -> Callable[[Path], None]:
    """A function that draws ``plot`` to the file that it is given."""
    return lambda path: save_picture(plot(offscreen_axes(size)), path)


def save_picture(ax: "Axes", path: str | os.PathLike[str]) -> None:
    require_picture_path(path)
    picture = io.BytesIO()
    figure: Any = ax.figure
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=150)
    with atomic_write(path) as stream:
        stream.write(picture.getvalue())
