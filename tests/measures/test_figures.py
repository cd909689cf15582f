"""Worst case, mean and bounds together, on each scale."""

import math
from fractions import Fraction

import pytest

import worstcase as wc
from worstcase.support.plotting import offscreen_axes


@pytest.mark.parametrize(
    ("scale", "label", "shown"),
    [
        ("error", "error", lambda e: e),
        ("squared", "k·error", lambda e: 6 * e),
        ("norm", "√(k·error)", lambda e: math.sqrt(6 * e)),
    ],
)
def test_every_line_is_on_the_scale(scale, label, shown):
    comparison = wc.compare(
        ["frc(6,6,2,2)"], 2, decoding=["optimal", "one-step"], mean=True, bounds=True, scale=scale
    )
    ax, errors = (
        comparison.plot(offscreen_axes()),
        {
            "optimal decoding: worst case": Fraction(1, 3),
            "optimal decoding: mean": Fraction(1, 15),
            "one-step decoding: worst case": Fraction(1, 2),
            "one-step decoding: mean": Fraction(1, 5),
            "spectral bound": Fraction(1, 2),
            "covering bound": Fraction(1, 6),
        },
    )
    drawn = {line.get_label(): line.get_ydata()[0] for line in ax.lines}
    assert drawn == pytest.approx({name: float(shown(error)) for name, error in errors.items()})
    assert ax.get_ylabel() == label
    assert all(f"{float(shown(error)):.6f}" in repr(comparison) for error in errors.values())


def test_plots_share_axes():
    ax = wc.mean("fano", "1..3", trials=20).plot(offscreen_axes(), scale="norm")
    assert ax.get_ylabel() == "√(k·mean error)" and len(ax.collections) == 1
    wc.published_bounds("fano").plot(wc.curve("fano").plot(ax, scale="norm"), scale="norm")
    assert [line.get_label() for line in ax.lines] == [
        "fano: mean",
        "fano",
        "spectral bound",
        "covering bound",
    ]


def test_the_command(cli):
    (fano, other) = cli(
        "compare", "fano", "bernoulli(5,5,0.5)", "-s", 1, "--mean", "--bounds", "--json"
    ).json["codes"]
    assert fano["means"][0]["exact"] == fano["results"][0]["upper"] == "1/28"
    assert fano["bounds"] == {"spectral": {"1": "1/27"}, "covering": {"1": "0"}}
    assert other["bounds"]["spectral"] == {}
    assert (
        cli("compare", "fano", "--trials", 5).status == cli("compare", "fano", "--scale", "log").status == 2
    )
