import bz2
import datetime
import gzip
import lzma
import pickle
import shlex
import struct
import subprocess
import sys
import zlib

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from file_forms import matlab73, ods, saved, xls, zipped
from hypothesis import given, strategies as st

from worstcase.codes import code
from worstcase.codes.readers import raw
from worstcase.errors import InputError

G = np.array([[1, 0, 0.1], [0, -1, 1], [1, 1, 0], [0, 0, 2]])


def save_workbook(stream, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)


FORMS = {
    "plain.npy": saved(np.save, G),
    "fortran.npy": saved(np.save, np.asfortranarray(G.astype(">f4"))),
    "arrays.npz": saved(np.savez_compressed, G=G, s=3, loads=[1, 2]),
    "csr.npz": saved(scipy.sparse.save_npz, scipy.sparse.csr_array(G), compressed=False),
    "coo.npz": saved(scipy.sparse.save_npz, scipy.sparse.coo_array(G)),
    "v5.mat": saved(scipy.io.savemat, {"encoding": G, "n": 3, "note": "text", "info": {"a": 1}}),
    "v7.mat": saved(scipy.io.savemat, {"G": G}, do_compression=True),
    "v4.mat": saved(scipy.io.savemat, {"G": G}, format="4"),
    "sparse.mat": saved(scipy.io.savemat, {"G": scipy.sparse.csc_array(G)}),
    "dense.mtx": saved(scipy.io.mmwrite, G),
    "plain.xls": xls(G.tolist()),
    "plain.ods": ods(G.tolist()),
    "v73.mat": matlab73(lambda file: file.create_dataset("G", data=G.T)),
    "plain.xlsx": saved(save_workbook, code=G.tolist(), notes=[["words"]]),
    "dressed.xlsx": saved(
        save_workbook,
        code=[
            ["Title"],
            [],
            [None, None, "a", "b", "c"],
            *([None, f"p{i}", *row] for i, row in enumerate(G)),
        ],
    ),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("binary")

    def read(name, data, **options):
        (folder / name).write_bytes(data)
        return code(folder / name, **options)

    return read


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_matrix(read, name):
    assert read(name, FORMS[name]) == code(G)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(("symmetry", "sign"), [("symmetric", 1), ("skew-symmetric", -1)])
def test_matrix_market_mirrors_a_triangle(read, symmetry, sign, sparse):
    square = np.arange(16).reshape(4, 4) ** 2
    square = square + sign * square.T
    data = saved(scipy.io.mmwrite, scipy.sparse.coo_array(square) if sparse else square, symmetry=symmetry)
    assert read("a.mtx", data) == code(square)


@pytest.mark.parametrize(
    ("name", "data", "select"),
    [
        ("a.npz", saved(np.savez, A=G.T, B=G), "B"),
        ("a.npy", saved(np.save, np.stack([-G, G])), 1),
        ("a.mat", saved(scipy.io.savemat, {"A": G.T, "B": G}), "B"),
        ("a.xlsx", saved(save_workbook, A=[[1]], B=G.tolist()), "1"),
    ],
    ids=["npz", "npy", "mat", "xlsx"],
)
def test_one_of_several_must_be_selected(read, name, data, select):
    with pytest.raises(InputError, match=r"2 matrices.*--select"):
        read(name, data)
    with pytest.raises(InputError, match="does not pick"):
        read(name, data, select="C")
    assert read(name, data, select=select) == code(G)


def test_an_array_that_could_be_blocks(read):
    data = saved(np.save, np.array([[0, 1], [1, 2]]))
    with pytest.warns(UserWarning, match="--format blocks"):
        assert read("a.npy", data).rows() == [[0, 1], [1, 2]]
    assert read("a.npy", data, format="blocks").rows() == [[1, 0], [1, 1], [0, 1]]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("my code.pkl", pickle.dumps(G)),
        ("a.dat", pickle.dumps(G.tolist(), protocol=0)),
        ("a.npy", saved(np.save, G.astype(object))),
        ("a.npz", saved(np.savez, G=G.astype(object))),
    ],
    ids=["pkl", "protocol 0", "npy", "npz"],
)
def test_a_pickle_is_refused_with_a_line_that_converts_it(read, name, data):
    with pytest.raises(InputError, match="pickle") as refusal:
        read(name, data)
    _, *arguments = shlex.split(str(refusal.value).splitlines()[-1])
    subprocess.run([sys.executable, *arguments], check=True)
    assert code(arguments[-1]) == code(G)


def npy_header(shape):
    return saved(
        np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )


def swollen_mat():
    element = FORMS["sparse.mat"][128:]
    packed = zlib.compress(element[:4] + struct.pack("<I", 2**31) + element[8:])
    return FORMS["sparse.mat"][:128] + struct.pack("<II", 15, len(packed)) + packed


REFUSED = {
    "huge.npy": (npy_header((10**9, 10**9)), "limit"),
    "short.npy": (npy_header((1000, 1000)), "too short"),
    "huge.npz": (zipped({"G.npy": npy_header((10**5, 10**3, 10**3))}), "limit"),
    "indices.npz": (
        saved(np.savez, format=b"csr", shape=[2, 2], data=[1], indices=[10**6], indptr=[0, 1, 1]),
        "damaged",
    ),
    "swollen.mat": (swollen_mat(), "expands"),
    "complex.mat": (saved(scipy.io.savemat, {"G": G * 1j}), "complex"),
    "hdf5.mat": (b"MATLAB 7.3 MAT-file", "damaged"),
    "huge73.mat": (matlab73(lambda file: file.create_dataset("G", (10**6, 1000), "f8")), "expands"),
    "outside73.mat": (
        matlab73(lambda file: file.create_dataset("G", (2, 2), "f8", external=[("absent.bin", 0, 32)])),
        "another file",
    ),
    "repeated.ods": (ods([[1] * 20], ' table:number-rows-repeated="1000000"'), "limit"),
    "swollen.xlsx": (zipped({"[Content_Types].xml": b" " * 10**7}), "expands"),
    "entities.xlsx": (zipped({"[Content_Types].xml": b'<!DOCTYPE a [<!ENTITY b "c">]>'}), "entities"),
    "formula.xlsx": (saved(save_workbook, a=[[1, "=A1"]]), "never calculated"),
    "date.xlsx": (saved(save_workbook, a=[[1, datetime.date(2020, 1, 2)]]), "is a date"),
    "other.zip": (zipped({"a.txt": b"1"}), "unpack"),
    "cut.npz": (FORMS["arrays.npz"][:100], "damaged"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_bad_files_are_refused_with_their_cause(read, name):
    data, message = REFUSED[name]
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read(name, data)


def test_the_limit_on_bytes_holds_for_files_and_archives(read, monkeypatch):
    monkeypatch.setattr(raw, "MAX_BYTES", 1000)
    packed = [library.compress(b"0 " * 1000) for library in (gzip, bz2, lzma)]
    for data in (b"0 " * 1000, *packed, saved(np.savez_compressed, np.zeros((50, 50)))):
        with pytest.raises(InputError, match="past the limit of 1,000 bytes"):
            read("a", data)


@pytest.mark.filterwarnings("ignore")
@given(st.lists(st.tuples(st.integers(0, 600), st.integers(0, 255)), min_size=1, max_size=3))
def test_damaged_files_give_a_code_or_an_input_error(read, edits):
    for name, whole in FORMS.items():
        data = bytearray(whole)
        for position, byte in edits:
            data[-1 - position % len(data)] = byte
        try:
            assert read(name, data).n >= 1
        except InputError as error:
            assert name in str(error) or "limit" in str(error)
