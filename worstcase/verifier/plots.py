"""The exact curve between the bounds: the paper's Fig. 3, with the true values added."""

from typing import TYPE_CHECKING, Any

from worstcase.solver import curve
from worstcase.support.plotting import axes_or_new, line_style, plain
from worstcase.verifier.checks import Claim
from worstcase.verifier.structure import Structure
from worstcase.verifier.tables import is_featured
from worstcase.verifier.verdicts import Verdicts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_MARKERS = 25
TOP = 1.04
_LABELS = {
    "frc_formula": "FRC formula",
    "bibd_formula": "BIBD formula",
    "bibd_beats_frc": "FRC with the same parameters",
    "theorem6": "Theorem 6 corrected",
}


def plot_report(report: Verdicts, ax: "Axes | None" = None, *, fraction: bool = False) -> "Axes":
    ax = axes_or_new(ax)
    unit = 1 / report.curve.n if fraction else 1
    drawn = any(claim.statistical for claim in report.claims)
    report.curve.plot(
        ax, label="worst case of the drawn matrix" if drawn else "worst case", fraction=fraction
    )
    ax.lines[-1].set_zorder(3)
    for index, claim in enumerate(filter(is_featured, report.claims), start=1):
        _draw_claim(ax, report, claim, index, unit)
    if len(report) > 1:
        _draw_factors(ax, report, unit)
    if ax.get_ylim()[1] > TOP:
        ax.set_ylim(-0.04, TOP)
    ax.set_title(plain(report.curve.name), wrap=True)
    ax.legend(loc="upper left", fontsize="x-small" if len(ax.lines) > 4 else "small")
    return ax


def _draw_claim(ax: "Axes", report: Verdicts, claim: Claim, index: int, unit: float) -> None:
    checks = report.checks(claim.name)
    stated = {check.s: sum(check.stated) / 2 for check in checks if check.stated}
    visible = {s: float(bound) for s, bound in stated.items() if -1 <= bound <= TOP}
    if not stated:
        return
    size = min(6.0, max(2.0, 45 / len(checks) ** 0.5))
    style: dict[str, Any] = line_style(index) | {
        "markerfacecolor": "none",
        "markeredgewidth": 0.7,
        "markersize": size,
    }
    spoken = [place for place, check in enumerate(checks) if check.stated]
    if not 0 < spoken[-1] - spoken[0] == len(spoken) - 1:  # a line would suggest values where it has none
        style["linestyle"] = "none"
    elif all(check.verdict == "tight" for check in checks):  # a line would hide under the exact curve
        style |= {"linestyle": "none", "markevery": -(-len(checks) // (2 * MOST_MARKERS))}
    else:
        style |= {"marker": "none", "linewidth": 1.6}
    label = _label(claim, sum(check.verdict == "violated" for check in checks), len(stated) - len(visible))
    ax.plot([s * unit for s in visible], list(visible.values()), label=label, **style)
    if estimates := {check.s * unit: check.estimate for check in checks if check.estimate}:
        means = [estimate.mean for estimate in estimates.values()]
        below, above = zip(*((e.mean - e.low, e.high - e.mean) for e in estimates.values()), strict=True)
        look: dict[str, Any] = {"fmt": "^", "markersize": 4, "color": "0.45", "elinewidth": 0.8}
        ax.errorbar(list(estimates), means, [below, above], label="mean of draws, with its interval", **look)


def _label(claim: Claim, violated: int, hidden: int) -> str:
    name = _LABELS.get(claim.name) or claim.name.replace("theorem", "Theorem ").replace("_", " ")
    facts = [
        f"{count} {fact}" for count, fact in ((violated, "violated"), (hidden, "off the scale")) if count
    ]
    return f"{name}\n({', '.join(facts)})" if facts else name


def _draw_factors(ax: "Axes", report: Verdicts, unit: float) -> None:
    """Each BIBD factor at the same fraction of stragglers, as the paper compares them."""
    factors = [Structure(factor) for factor in dict.fromkeys(report.factors)]
    if not all(factor.bibd for factor in factors):
        return
    limits, n = ax.get_xlim(), report.curve.n
    for factor, dashes in zip(factors, ("-", (0, (6, 3))), strict=False):
        own = [r for r in curve(factor.code) if report.rows[0].s <= r.s * n / r.n <= report.rows[-1].s]
        x, y = [r.s * n / r.n * unit for r in own], [float(r.lower) for r in own]
        label = f"{factor.kind()} at equal s/n"
        if own:
            ax.plot(x, y, color="0.6", linewidth=0.8, linestyle=dashes, marker=".", label=label, zorder=1)
    ax.set_xlim(limits)
