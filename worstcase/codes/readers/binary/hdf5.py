"""MATLAB's version 7.3 files, which are HDF5, through h5py."""

import io
import math
from typing import Any

import numpy as np

from worstcase.codes.limits import MAX_BYTES, require_shape
from worstcase.codes.readers.binary.numpy_files import validated
from worstcase.codes.readers.options import Options, choose, chosen
from worstcase.codes.readers.raw import expands_too_far
from worstcase.errors import InputError

_OLDER = "save it with: save('code.mat', 'G', '-v7')"
_CLASSES = {"double", "single", "logical", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}


def hdf5_matrix(data: bytes, options: Options) -> tuple[Any, str]:
    """One numeric variable, and a note on which. Scalars and vectors count only if there is no matrix."""
    try:
        import h5py
    except ImportError:
        raise InputError(
            f"MATLAB 7.3 files need h5py: pip install 'worstcase-gc[hdf5]', or {_OLDER}"
        ) from None

    with h5py.File(io.BytesIO(data)) as file:
        variables = {name: item for name, item in _members(file).items() if _is_numeric(item)}
        shapes = {name: _shape(item) for name, item in variables.items()}
        names = [name for name in shapes if min(shapes[name], default=0) > 1 or name == options.select]
        if not (names := names or list(shapes)):
            raise InputError(
                f"the HDF5 file holds no numeric MATLAB variable outside a struct or cell; {_OLDER}"
            )
        index = choose(names, options)
        variable, shape = variables[names[index]], shapes[names[index]]
        if len(shape) != 2:
            raise InputError(f"a matrix has 2 dimensions, but {chosen(names, index)} has {len(shape)}")
        require_shape(*shape)
        matrix = _values(variable).T if isinstance(variable, h5py.Dataset) else _sparse(variable, shape)
    return matrix, chosen(names, index)


def _members(group: Any) -> dict[str, Any]:
    """Links are not followed: one can lead to another file."""
    from h5py import HardLink

    return {name: group[name] for name in group if isinstance(group.get(name, getlink=True), HardLink)}


def _is_numeric(item: Any) -> bool:
    kind = item.attrs.get("MATLAB_class", "")
    return (
        kind.decode() if isinstance(kind, bytes) else kind
    ) in _CLASSES and "MATLAB_empty" not in item.attrs


def _shape(variable: Any) -> tuple[int, ...]:
    """MATLAB stores columns first, so HDF5 sees the transpose."""
    if "MATLAB_sparse" in variable.attrs:
        return int(np.ravel(variable.attrs["MATLAB_sparse"])[0]), _members(variable)["jc"].size - 1
    return tuple(variable.shape[::-1])


def _values(dataset: Any) -> np.ndarray:
    if dataset.external or dataset.is_virtual:
        raise InputError("the variable keeps its data in another file")
    if max(dataset.size, math.prod(dataset.chunks or ())) * dataset.dtype.itemsize > MAX_BYTES:
        raise expands_too_far()
    if dataset.dtype.hasobject:
        raise ValueError("a numeric variable holds something else")
    values = dataset[()]
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _sparse(variable: Any, shape: tuple[int, ...]) -> Any:
    from scipy.sparse import csc_array

    parts = {
        name: _values(part).ravel()
        for name, part in _members(variable).items()
        if name in ("data", "ir", "jc")
    }
    rows, pointers = (parts.get(name, np.zeros(0)).astype(np.int64) for name in ("ir", "jc"))
    return validated(csc_array((parts.get("data", np.zeros(0)), rows, pointers), shape=shape))
