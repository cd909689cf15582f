import dataclasses
import io
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, strategies as st
from oracle import INSTANCES

import worstcase as wc
from worstcase.support.numbers import fraction_from_text, fraction_text
from worstcase.support.plotting import offscreen_axes

HOSTILE_NAME = r"=_a$\oops{$ <b>&%"


@pytest.fixture(scope="module")
def curve():
    return dataclasses.replace(
        wc.curve(INSTANCES / "soft_30.txt", "0,9..11,30", time_limit=0), name=HOSTILE_NAME
    )


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_a_saved_curve_loads_again(curve, tmp_path, suffix):
    path = tmp_path / f"curve{suffix}"
    curve.save(path)
    assert wc.load_curve(path) == curve
    assert wc.load_curve(path, code=INSTANCES / "soft_30.txt")[9].decoder == curve[9].decoder
    with pytest.raises(wc.InputError, match="another code"):
        wc.load_curve(path, code="fano")


@pytest.mark.parametrize("name", ["curve-v1.json", "curve-v1.csv"])
def test_version_1_still_opens(name):
    loaded = wc.load_curve(Path(__file__).parent / name, code="fano")
    assert [(r.s, r.error, r.stragglers) for r in loaded] == [
        (1, Fraction(1, 28), (0,)),
        (2, Fraction(4, 49), (0, 1)),
    ]


def test_a_curve_that_went_through_a_spreadsheet_loads(tmp_path):
    original = Path(__file__).parent / "curve-v1.csv"
    header, rows = original.read_text().replace(",", ";").split("\n", 1)
    (tmp_path / "edited.csv").write_text(f"sep=;\nFano;;\n{header.title()}\n{rows}\n;;\n", "utf-8-sig")
    assert wc.load_curve(tmp_path / "edited.csv") == wc.load_curve(original)


def test_the_commands_json_is_a_saved_curve(cli, tmp_path):
    (tmp_path / "out.json").write_text(cli("solve", "fano", "-s", 1, "--json").out, "utf-16")
    assert wc.load_curve(tmp_path / "out.json")[1].error == Fraction(1, 28)


@pytest.mark.parametrize("name", ["curve-v1.json", "curve-v1.csv"])
@given(st.data())
def test_a_damaged_file_loads_or_is_refused_cleanly(tmp_path, name, data):
    text = (Path(__file__).parent / name).read_text()
    at = data.draw(st.integers(0, len(text)))
    (tmp_path / name).write_text(
        text[:at] + data.draw(st.text('09-,"[{/e\n', max_size=3)) + text[at + data.draw(st.integers(0, 30)) :]
    )
    try:
        assert all(result.lower <= result.upper for result in wc.load_curve(tmp_path / name))
    except wc.InputError as error:
        assert name in str(error)


def test_fractions_of_any_length_are_written():
    value = Fraction(7**9000, 3**20000)
    assert fraction_from_text(fraction_text(value)) == value


def test_a_name_stays_text_everywhere(curve, tmp_path):
    assert "<b>" not in curve._repr_html_()
    curve.save(tmp_path / "curve.csv")
    assert ",'=_a" in (tmp_path / "curve.csv").read_text()
    curve.save(tmp_path / "curve.tex")
    assert all(
        line.startswith("%") for line in (tmp_path / "curve.tex").read_text().splitlines() if "oops" in line
    )
    ax = curve.plot(offscreen_axes())
    ax.figure.savefig(io.BytesIO())  # fails if the name is read as mathematics
    assert "oops" in ax.get_legend().get_texts()[0].get_text()


def test_only_unproved_ranges_get_a_band(curve):
    ax = offscreen_axes()
    assert wc.curve("fano").plot(ax) is ax
    assert not ax.collections
    curve.plot(ax)
    assert len(ax.collections) == 1
    assert ax.lines[0].get_linestyle() != ax.lines[1].get_linestyle()


def test_the_residuals_drawn_make_up_the_error():
    result = wc.solve("cyclic(9,3)", 4)
    ax = wc.plot_matrix("cyclic(9,3)", result, offscreen_axes())
    residual = ax.child_axes[0].patches[0].get_data().values
    assert (residual**2).mean() == pytest.approx(float(result.error))
    assert len(ax.patches) == 4


@pytest.mark.parametrize("code", ["fano*fano", INSTANCES / "fano_fano_shuffled.txt"])
def test_the_grid_shows_the_shape_of_a_worst_set(code):
    cells = wc.plot_grid(code, wc.solve(code, 13), offscreen_axes()).collections[0].get_array()
    assert cells.sum() == 13
    assert not cells[:6, :6].any()
    with pytest.raises(wc.InputError, match="not a product"):
        wc.plot_grid("fano", wc.solve("fano", 1))
