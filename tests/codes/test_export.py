from fractions import Fraction as F

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import example, given, strategies as st

from worstcase.codes import code
from worstcase.errors import InputError

TEXT = [".txt", ".csv", ".tsv", ".json"]
DOUBLES = [".mtx", ".npy", ".npz", ".mat"]


def matrices(entries):
    return st.integers(1, 4).flatmap(
        lambda n: st.lists(st.lists(entries, min_size=n, max_size=n), min_size=1, max_size=4)
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("export")


@pytest.mark.filterwarnings("error")
@given(matrices(st.integers(0, 4)) | matrices(st.fractions() | st.integers() | st.floats(-1e300, 1e300)))
@example([[1, 2], [1, 3], [2, 3]])
@example([[0, 1, 2, 3], [1, 1, 0, 0]])
@example([[1, 1], [2, 0], [3, F(1, 3)]])
@example([[F(1, 10**1000), F(1, 2**200)]])
def test_text_reads_back_exactly_and_without_flags(folder, rows):
    for suffix in TEXT:
        code(rows).save(folder / f"a{suffix}")
        assert code(folder / f"a{suffix}") == code(rows)


@given(matrices(st.floats(-1e30, 1e30)))
def test_doubles_read_back_in_every_format(folder, rows):
    for suffix in DOUBLES:
        code(rows).save(folder / f"a{suffix}")
        assert code(folder / f"a{suffix}", format="matrix") == code(rows)


@pytest.mark.parametrize(
    ("suffix", "load"),
    [
        (".txt", np.loadtxt),
        (".csv", lambda path: np.loadtxt(path, delimiter=",")),
        (".npy", np.load),
        (".npz", lambda path: scipy.sparse.load_npz(path).toarray()),
        (".mat", lambda path: scipy.io.loadmat(path)["G"]),
        (".mtx", lambda path: scipy.io.mmread(path).toarray()),
    ],
)
def test_other_programs_read_what_we_write(tmp_path, suffix, load):
    rows = [[1, 0, 0.1], [-2.5e-40, 300, 0]]
    code(rows).save(tmp_path / f"a{suffix}")
    assert load(tmp_path / f"a{suffix}").tolist() == rows


@pytest.mark.parametrize("suffix", DOUBLES)
def test_rounding_must_be_asked_for_and_a_refusal_loses_nothing(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    path.write_text("old")
    with pytest.raises(InputError, match=r"1/3 exactly.*--rounded"):
        code([[F(1, 3), 1]]).save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    code([[F(1, 3), 1]]).save(path, rounded=True)
    assert code(path) == code([[1 / 3, 1]])


def test_an_integer_past_a_double_is_not_rounded_either(tmp_path):
    with pytest.raises(InputError, match="exactly"):
        code([[2**53 + 1]]).save(tmp_path / "a.mat")


def test_export_then_info(cli, tmp_path):
    blocks, out = tmp_path / "blocks.txt", tmp_path / "out.mtx"
    blocks.write_text("1 2\n1 3\n2 3\n1 4\n2 4\n3 4\n")
    refused = cli("export", blocks, "--out", out)
    assert (refused.status, "--format blocks" in refused.err, out.exists()) == (2, True, False)
    ran = cli("export", blocks, "--out", out, "--format", "blocks", "--transpose", "--json")
    assert ran.json == {"n": 4, "k": 6, "out": str(out)}
    assert "4 workers, 6 pieces, load 3" in ran.err
    assert "points are workers" in ran.err
    info = cli("info", out, "--json").json
    assert (info["bibd"], info["density"], info["overlap"]) == ([4, 6, 3, 1], "1/2", {"min": 1, "max": 1})
    assert "--transpose" in cli("info", out).out


def test_info_on_one_worker(cli):
    assert cli("info", "frc(1,2,2,1)", "--json").json["overlap"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["export", "fano", "--out", "a.pdf"], "must end in"),
        (["export", "fano", "--out", "missing/a.csv"], "does not exist"),
        (["info", "fano", "--format", "pdf"], "matrix or blocks"),
        (["info", "."], "directory"),
    ],
)
def test_bad_arguments_exit_with_2(cli, arguments, message):
    ran = cli(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
