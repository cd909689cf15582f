from fractions import Fraction

import pytest
import scipy.sparse
from oracle import INSTANCES, reference

import worstcase as wc

SOFT_20 = INSTANCES / "soft_20.txt"


def test_json_has_the_fixed_fields(cli):
    ran = cli("solve", "fano*fano", "-s", 13, "--json", "--decoder")
    (entry,) = ran.json["results"]
    assert (ran.status, ran.json["n"], ran.json["k"]) == (0, 49, 49)
    assert (entry["s"], entry["status"], entry["lower"], entry["upper"]) == (
        13,
        "optimal",
        "55/784",
        "55/784",
    )
    assert {"stragglers", "method", "nodes", "seconds"} <= set(entry)
    assert len(entry["decoder"]) == 49
    assert "49 workers" in ran.err


@pytest.mark.parametrize(
    ("text", "sizes"), [("5", [5]), ("1..3", [1, 2, 3]), ("6,2..3", [2, 3, 6]), ("all", range(8))]
)
def test_ways_to_give_s(cli, text, sizes):
    assert [entry["s"] for entry in cli("solve", "fano", "-s", text, "--json").json["results"]] == list(sizes)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-s", "8"], "out of range"),
        (["-s", "-1"], "out of range"),
        (["-s", "0..99999999999"], "out of range"),
        (["-s", "3..1"], "empty"),
        (["-s", "two"], "cannot read"),
        (["-s", "1", "--threads", "0"], "threads"),
        (["-s", "1", "--time-limit", "-3"], "time limit"),
        (["-s", "1", "--time-limit", "nan"], "time limit"),
        (["-s", "1", "--method", "magic"], "unknown method"),
        (["-s", "1", "--without", "magic"], "unknown shortcut"),
        (["-s", "1", "--method", "random", "--proof", "p"], "no search"),
        (["-s", "1", "--out", "curve.doc"], ".json"),
        (["-s", "1", "--plot", "no/such/folder.png"], "does not exist"),
        (["-s", "1", "--out", "a.json", "--checkpoint", "a.json"], "named twice"),
    ],
)
def test_bad_input_is_named(cli, arguments, cause):
    ran = cli("solve", "fano", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_the_input_file_is_never_written_over(cli, tmp_path):
    path = tmp_path / "code.csv"
    path.write_text("1,0\n1,1\n")
    assert cli("solve", path, "-s", 1, "--out", path).status == 2
    assert path.read_text() == "1,0\n1,1\n"


def test_a_time_limit_is_an_answer(cli):
    ran = cli("solve", INSTANCES / "field" / "expander_100_10.mtx", "-s", 35, "--time-limit", 0.3, "--json")
    (entry,) = ran.json["results"]
    assert (ran.status, entry["status"]) == (0, "limit")
    assert 0 < Fraction(entry["lower"]) < Fraction(entry["upper"]) < Fraction(1, 2)


def test_every_kind_of_source_gives_the_same_result():
    matrix = wc.code(SOFT_20).to_numpy()
    for source in (SOFT_20, str(SOFT_20), matrix, matrix.tolist(), scipy.sparse.csr_array(matrix)):
        assert wc.solve(source, s=4).error == reference("soft_20")[4]


@pytest.mark.parametrize("s", [1.5, "1..2", None, True, [1]])
def test_solve_takes_one_whole_s(s):
    with pytest.raises(wc.InputError, match="whole number"):
        wc.solve("fano", s)


def test_compare_lines_codes_up_by_the_fraction_of_stragglers(cli, tmp_path):
    ran = cli("compare", "fano", "frc(6,6,3,3)", "--plot", tmp_path / "both.svg")
    assert "0.142857 (s = 3)  0.500000 (s = 3)" in ran.out
    assert (tmp_path / "both.svg").stat().st_size > 1000
    codes = cli("compare", "pg(3)", "fano", "-s", 1, "--json").json["codes"]
    assert [(code["density"], code["results"][0]["lower"]) for code in codes] == [
        ("4/13", "1/65"),
        ("3/7", "1/28"),
    ]
