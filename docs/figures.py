"""Draws the figures of the theory pages: python docs/figures.py"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

import worstcase as wc

KEPT, LOST, FREE = "#9ecae9", "#404040", "white"
RED, GREEN = "#c4391d", "#00704f"

CODE = [[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [1, 0, 1, 0, 0], [1, 0, 0, 1, 0], [0, 1, 0, 0, 1], [1, 0, 0, 0, 1]]
WORKERS, STRAGGLERS = 5, 2
STARTS, ENDS, WIDTH = np.array([0, 0, 1, 2, 4]), np.array([2, 4, 5, 6, 7]), 7


def key(figure: Figure, labels: dict[str, str]) -> None:
    patches = [Patch(facecolor=colour, edgecolor="0.5", label=label) for colour, label in labels.items()]
    figure.legend(handles=patches, loc="outside lower center", ncols=3, frameon=False)


def subtree(ax: Axes, fates: list[str], worst: Fraction, places: Iterator[int]) -> float:
    """Draw the node that has decided its first workers, and all below it. Return its x."""
    y = -len(fates)
    if fates.count(LOST) == STRAGGLERS:
        fates = fates + [KEPT] * (WORKERS - len(fates))
    elif fates.count(KEPT) == WORKERS - STRAGGLERS:
        fates = fates + [LOST] * (WORKERS - len(fates))
    cells = fates + [FREE] * (WORKERS - len(fates))
    bound = wc.evaluate(CODE, [j for j, fate in enumerate(cells) if fate != KEPT]).error

    if FREE not in cells:
        label = f"= {float(bound):.2f}" + "\nincumbent" * (bound == worst)
        x, colour = float(next(places)), RED if bound == worst else "black"
    elif bound <= worst:
        x, colour, label = next(places), GREEN, f"≤ {float(bound):.2f}\npruned"
    else:
        children = [subtree(ax, [*fates, fate], worst, places) for fate in (LOST, KEPT)]
        x, colour, label = sum(children) / 2, "black", f"≤ {float(bound):.2f}"
        for child in children:
            ax.plot([x, child], [y - 0.45, y - 0.88], color="0.6", linewidth=1)
    for j, fate in enumerate(cells):
        ax.add_patch(Rectangle((x - 0.4 + 0.16 * j, y - 0.12), 0.16, 0.24, facecolor=fate, edgecolor="0.5"))
    ax.text(x, y - 0.19, label, ha="center", va="top", color=colour)
    return x


def search() -> Figure:
    figure, ax = plt.subplots(figsize=(7.5, 4), layout="constrained")
    subtree(ax, [], wc.solve(CODE, STRAGGLERS).error, count())
    ax.margins(0.02, 0.08)
    ax.axis("off")
    key(figure, {LOST: "straggles", KEPT: "kept", FREE: "free"})
    return figure


def band(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return (starts[:, None] <= np.arange(WIDTH)) & (np.arange(WIDTH) < ends[:, None])


def grid(ax: Axes, title: str, colours: np.ndarray) -> None:
    for (i, j), colour in np.ndenumerate(colours):
        ax.add_patch(Rectangle((j, i), 1, 1, facecolor=colour, edgecolor="0.6"))
    ax.set(title=title, xlim=(-0.2, WIDTH + 0.2), ylim=(len(colours) + 0.9, -0.9), aspect="equal")


def staircase(ax: Axes, steps: np.ndarray, colour: str) -> None:
    ax.plot(np.repeat(steps, 2), np.repeat(np.arange(len(steps) + 1), 2)[1:-1], color=colour, linewidth=3)


def network(ax: Axes, cells: np.ndarray) -> None:
    rows, columns = (np.arange(size) - (size - 1) / 2 for size in cells.shape)
    for i, j in np.argwhere(cells):
        ax.plot([1, 3], [rows[i], columns[j]], color="#3f8fc5")
    for nodes, x, end, name, tie in (rows, 1, 0, "rows", "g"), (columns, 3, 4, "columns", "h"):
        for y in nodes:
            ax.plot([end, x], [0, y], color="0.6", linewidth=1)
        ax.plot([x] * len(nodes), nodes, "ko", [end], [0], "ks")
        ax.text(x, nodes[0] - 0.35, name, ha="center")
        ax.text((x + end) / 2, nodes[-1] / 2 + 1.1, tie, ha="center", style="italic")
    ax.text(-0.15, 0, "ground\n0", ha="right", va="center", multialignment="center")
    ax.text(4.15, 0, "source\n1", va="center", multialignment="center")
    ax.set(title="Its network", xlim=(-1.2, 5.2), ylim=(3.4, -4))


def bands() -> Figure:
    figure, (left, middle, right) = plt.subplots(1, 3, figsize=(9.5, 3.3), layout="constrained")
    grid(left, "A band", np.where(band(STARTS, ENDS), KEPT, LOST))
    staircase(left, STARTS, GREEN)
    staircase(left, ENDS, RED)
    left.text(STARTS[-1], len(STARTS) + 0.6, "starts a", color=GREEN, ha="center")
    left.text(ENDS[0], -0.25, "ends b", color=RED, ha="center")
    network(middle, band(STARTS, ENDS))

    sure = band(np.array([0, 0, 1, 3, 4]), np.array([1, 3, 4, 6, 7]))
    possible = band(np.array([0, 0, 0, 1, 3]), np.array([3, 5, 6, 7, 7]))
    grid(right, "A tube that holds it", np.where(sure, KEPT, np.where(possible, FREE, LOST)))
    for ax in left, middle, right:
        ax.axis("off")
    key(figure, {LOST: "straggles", KEPT: "survives", FREE: "undecided"})
    return figure


if __name__ == "__main__":
    for draw in search, bands:
        draw().savefig(Path(__file__).parent / "theory" / f"{draw.__name__}.png", dpi=100)
