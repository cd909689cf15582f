""".npy and .npz files. Each header is checked against the limits and the file before an array is made."""

import io
import math
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from worstcase.codes.limits import MAX_CELLS, MAX_PIECES, require_shape
from worstcase.codes.numbers import quoted
from worstcase.codes.readers.options import Options, choose, chosen, warn
from worstcase.codes.readers.raw import member_bytes, pickle_refused
from worstcase.errors import InputError

_SPARSE_MEMBERS = {"format", "shape", "data"}
_SPARSE_PARTS = [("data", "indices", "indptr", "shape"), ("data", "row", "col", "shape")]


def npy_matrix(data: bytes, path: Path, options: Options) -> tuple[Any, str]:
    """The array, or one of a stack of them, and a note on which."""
    array = _array(data, path, "numpy.load(sys.argv[1], allow_pickle=True)")
    names = [""] * (min(len(array), MAX_PIECES) if array.ndim == 3 else 1)
    index = choose(names, options)
    return array[index] if array.ndim == 3 else array, chosen(names, index)


def npz_matrix(archive: zipfile.ZipFile, path: Path, options: Options) -> tuple[Any, str]:
    """One of the archive's arrays, or the sparse matrix that SciPy saved in it."""
    shapes = {}
    for member in (name for name in archive.namelist() if name.endswith(".npy")):
        with archive.open(member) as stream:
            shapes[member.removesuffix(".npy")] = _header(stream)[0]

    def load(name: str) -> np.ndarray:
        loading = (
            f"numpy.load(sys.argv[1], allow_pickle=True)[{quoted(name) if name.isidentifier() else '...'}]"
        )
        return _array(member_bytes(archive, f"{name}.npy"), path, loading)

    if shapes.keys() >= _SPARSE_MEMBERS and shapes["format"] == ():
        choose([""], options)
        return _sparse({name: load(name) for name in shapes}), ""
    names = [name for name, shape in shapes.items() if len(shape) == 2]
    parts = next((parts for parts in _SPARSE_PARTS if shapes.keys() >= set(parts)), None)
    if parts and (not names or options.select == "data"):
        return _from_parts({name: load(name) for name in parts}, options), ""
    if parts and options.select is None:
        warn("the archive also holds the parts of a sparse matrix. Pass --select data to read that")
    names = names or list(shapes)
    index = choose(names, options)
    return load(names[index]), chosen(names, index)


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    read = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    return read(stream)


def _array(data: bytes, path: Path, loading: str) -> np.ndarray:
    stream = io.BytesIO(data)
    shape, by_columns, dtype = _header(stream)
    if dtype.hasobject:
        raise pickle_refused(path, loading)
    if len(shape) == 2:
        require_shape(*shape)
    cells = math.prod(shape)
    if cells > MAX_CELLS:
        raise InputError(f"the array is past the limit of {MAX_CELLS:,} cells")
    if min(shape, default=0) < 0 or cells * dtype.itemsize > len(data) - stream.tell():
        raise InputError(f"the header claims an array of shape {shape}, but the file is too short for it")
    return np.frombuffer(data, dtype, cells, stream.tell()).reshape(shape, order="F" if by_columns else "C")


def _sparse(members: dict[str, np.ndarray]) -> Any:
    from scipy.sparse import load_npz

    rows, columns = members["shape"].tolist()
    require_shape(rows, columns, members["data"].size)
    checked = io.BytesIO()
    np.savez(checked, **members)  # type: ignore[arg-type]
    checked.seek(0)
    return validated(load_npz(checked))


def _from_parts(members: dict[str, np.ndarray], options: Options) -> Any:
    """A sparse matrix saved by hand, without the key "format". The number of pointers tells CSR from CSC."""
    rows, columns = members["shape"].tolist()
    layout = "coo" if "row" in members else "csr" if len(members["indptr"]) == rows + 1 else "csc"
    matrix = _sparse({**members, "format": np.array(layout)})
    if (
        layout == "csr"
        and rows == columns
        and not (options.format or options.transpose)
        and (matrix != matrix.T).nnz
    ):
        warn(
            "a square matrix without the key 'format' may be CSR or CSC. "
            "Pass --transpose if it is CSC, or --format matrix if it is CSR, as was read"
        )
    return matrix


def validated(matrix: Any) -> Any:
    """SciPy's compiled code trusts the indices of a sparse matrix, so test those that came from a file."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("index pointers must not decrease")
    return matrix
