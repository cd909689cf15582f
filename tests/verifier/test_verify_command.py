import csv
import inspect
import json
import signal
from pathlib import Path

import pytest

import worstcase as wc
from worstcase.cli.verify import command
from worstcase.solver.runs.coordinator import Coordinator
from worstcase.support import plotting
from worstcase.verifier import statistical, verify


def test_the_json_of_the_misprint(cli):
    ran = cli("verify", "fano", "fano", "-s", 13, "--json")
    (row,) = ran.json["rows"]
    assert (ran.status, row["s"], row["lower"], row["upper"]) == (0, 13, "55/784", "55/784")
    assert [(check["claim"], check["bound"], check["verdict"]) for check in row["checks"][:3]] == [
        ("theorem5", "104/833", "holds"),
        ("theorem6_as_printed", "1063/1792", "violated"),
        ("theorem6", "55/784", "tight"),
    ]


def assert_keeps(old, new):
    """Tied straggler sets, and the method that finds them, may change."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys()
        for field in old.keys() - {"stragglers", "method", "statement"}:
            assert_keeps(old[field], new[field])
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_keeps(*pair)
    else:
        assert old == new


def test_version_1_of_the_json_keeps_its_meaning():
    old = json.loads(Path(__file__).with_name("verdicts-v1.json").read_text())
    assert_keeps(
        old, verify(old["name"], s="12..13", claims=[claim["name"] for claim in old["claims"]]).to_dict()
    )


def test_the_command_has_the_defaults_of_the_function():
    flags, keywords = (inspect.signature(function).parameters for function in (command, verify))
    assert all(flags[name].default == keywords[name].default for name in ("time_limit", "trials", "seed"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["pg(4)*pg(5)", "--time-limit", 0],
        ["frc(4,4,2,2)*frc(6,6,2,2)"],
        ["dual_ag(3)", "--long"],
        ["soft(4,8,4,2)*soft(5,10,4,3/2,seed=1)", "--trials", 30],
        ["soft(13,13,4,1)", "--trials", 30, "--long"],
    ],
)
def test_tables_fit_a_terminal(cli, arguments):
    ran = cli("verify", *arguments)
    assert ran.status == 0
    assert max(map(len, ran.out.splitlines())) <= 100


def test_files(cli, tmp_path):
    for name in ("v.json", "v.csv", "v.tex"):
        ran = cli("verify", "fano", "fano", "-s", "10..14", "--out", tmp_path / name, "--json")
    assert json.loads((tmp_path / "v.json").read_text())["rows"] == ran.json["rows"]
    lines = list(csv.DictReader((tmp_path / "v.csv").read_text().splitlines()))
    (wrong,) = (line for line in lines if line["verdict"] == "violated")
    assert (wrong["name"], wrong["s"], wrong["relation"]) == ("fano*fano", "13", "at least")
    assert (wrong["bound"], wrong["expected"], len(wrong["stragglers"].split())) == ("1063/1792", "false", 13)
    latex = (tmp_path / "v.tex").read_text()
    assert r"theorem6\_as\_printed" in latex
    assert r"13 & 0.070153 & 55/784 & 0.1248 holds" in latex


def test_the_plot_has_the_curve_between_the_bounds():
    ax = verify("fano", "fano").plot(plotting.offscreen_axes())
    heights = {line.get_label(): line.get_ydata() for line in ax.lines}
    curves = (heights[label] for label in ("Theorem 6 extended", "worst case", "Theorem 5"))
    assert all(low <= error <= high for low, error, high in zip(*curves, strict=True))
    assert list(heights["BIBD (7, 7, 3, 1) at equal s/n"][:2]) == [0, 1 / 28]


def test_the_plot_shows_unproved_ranges_as_a_band():
    ax = verify("pg(7)", s="20..24", time_limit=0).plot(plotting.offscreen_axes(), fraction=True)
    assert [band.get_label() for band in ax.collections] == ["worst case: not proved"]


@pytest.mark.parametrize("arguments", [["fano*fano", "-s", 13], ["soft(7,7,3,1)", "--trials", 30]])
def test_the_plot_is_written(cli, tmp_path, arguments):
    assert cli("verify", *arguments, "--plot", tmp_path / "v.svg").status == 0
    assert "<svg" in (tmp_path / "v.svg").read_text()


def test_a_name_stays_text():
    report = verify(wc.Code(wc.code("fano"), name="<b>$\\x$\x1b"))
    assert "<b>" not in report._repr_html_()
    assert "\x1b" not in repr(report)
    report.plot(plotting.offscreen_axes()).figure.draw_without_rendering()


def test_ctrl_c_in_the_search(cli, monkeypatch):
    verify("fano", s=1)
    run = Coordinator.run

    def interrupted(self):
        if len(self._jobs) > 1:
            signal.raise_signal(signal.SIGINT)
        run(self)

    monkeypatch.setattr(Coordinator, "run", interrupted)
    ran = cli("verify", "frc(4,4,2,2)", "pg(3)", "--json")
    assert (ran.status, ran.json["interrupted"], ran.json["ok"]) == (130, True, True)
    searched = (check for check in ran.json["rows"][20]["checks"] if check["claim"] != "factor_order")
    assert {check["verdict"] for check in searched} <= {"undecided", "holds"}
    ran = cli("verify", "--suite", "--json")
    assert (ran.status, len(ran.json["reports"])) == (130, 1)


def test_ctrl_c_in_the_sampling_keeps_the_earlier_verdicts(cli, monkeypatch):
    judge, presses = statistical._judge, iter([False] * 4 + [True])

    def interrupted(*arguments):
        if next(presses, False):
            signal.raise_signal(signal.SIGINT)
        return judge(*arguments)

    monkeypatch.setattr(statistical, "_judge", interrupted)
    ran = cli("verify", "soft(7,7,3,1)", "--claim", "theorem2", "--trials", 30, "--json")
    assert ran.status == 130
    assert ["estimate" in row["checks"][0] for row in ran.json["rows"]] == [True] * 4 + [False] * 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "one code"),
        (["fano", "fano", "fano"], "one code"),
        (["fano", "--suite"], "its own codes"),
        (["fano", "-s", 8], "out of range"),
        (["fano", "--claim", "theorem9"], "unknown claim"),
        (["fano", "--time-limit", -1], "time limit"),
        (["fano", "--trials", 1], "at least 2"),
        (["fano", "--threads", 0], "threads"),
        (["fano", "--out", "v.doc"], ".json"),
        (["fano", "--plot", "missing/v.png"], "does not exist"),
        (["pg(9)", "pg(11)"], "limit"),
        (["a.csv", "--out", "a.csv"], "named twice"),
    ],
)
def test_bad_input(cli, arguments, cause):
    ran = cli("verify", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_a_number_in_place_of_the_second_factor():
    with pytest.raises(wc.InputError, match="s=3"):
        verify("fano", 3)
