""".mat files up to version 7. SciPy believes any size or type that they claim, so their tags are checked."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from worstcase.codes.limits import MAX_BYTES, require_dense, require_shape
from worstcase.codes.readers.binary.numpy_files import validated
from worstcase.codes.readers.options import Options, choose, chosen
from worstcase.codes.readers.raw import expands_too_far
from worstcase.errors import InputError

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15  # types of element
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_SPARSE, _NUMBER_CLASSES = 5, range(5, 16)  # classes of array
_COMPLEX = 0x800
_PEEK = 512  # bytes that hold a variable's flags, shape and name


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    flags: int = 0
    compressed: bool = False
    content: memoryview = memoryview(b"")


def mat_matrix(data: bytes, options: Options) -> tuple[Any, str]:
    """One numeric variable, and a note on which. Scalars and vectors count only if there is no matrix."""
    from scipy.io import loadmat, whosmat

    tagged = data.startswith(b"MATLAB")
    order = "<" if data[126:128] == b"IM" else ">"
    if tagged:
        variables = [
            each for each in _variables(data, order) if each.name and each.flags & 0xFF in _NUMBER_CLASSES
        ]
    else:  # version 4
        variables = [
            _Variable(name, shape) for name, shape, kind in whosmat(io.BytesIO(data)) if kind != "char"
        ]
    variables = [
        each for each in variables if min(each.shape) > 1 or each.name == options.select
    ] or variables
    if not variables:
        raise InputError("the file holds no numeric matrix; one inside a struct or a cell is not read")
    names = [variable.name for variable in variables]
    index = choose(names, options)
    variable = variables[index]
    if len(variable.shape) != 2:
        raise InputError(f"a matrix has 2 dimensions, but {chosen(names, index)} has {len(variable.shape)}")
    require_shape(*variable.shape)
    if tagged:
        data = data[:_HEADER_BYTES] + _checked_element(variable, order)
    matrix = loadmat(io.BytesIO(data), variable_names=[variable.name], spmatrix=False)[variable.name]
    return validated(matrix), chosen(names, index)


def _elements(data: memoryview, order: str, *, padded: bool = True) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each element."""
    position = 0
    while position + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:  # up to four bytes of content, packed into the tag
            yield kind & 0xFFFF, data[position + 4 : position + 4 + min(kind >> 16, 4)]
            size = 0
        elif position + 8 + size > len(data):
            raise ValueError("an element claims more bytes than there are")
        else:
            yield kind, data[position + 8 : position + 8 + size]
        position += 8 + size + (-size % 8 if padded else 0)


def _variables(data: bytes, order: str) -> Iterator[_Variable]:
    for kind, content in _elements(memoryview(data)[_HEADER_BYTES:], order, padded=False):
        if kind not in (_MATRIX, _COMPRESSED):
            raise ValueError("an element is not a variable")
        start = zlib.decompressobj().decompress(content, _PEEK)[8:] if kind == _COMPRESSED else content
        parts = (part for _, part in _elements(memoryview(start), order))
        flags = struct.unpack_from(f"{order}I", next(parts, b""))[0]
        if flags & 0xFF in _NUMBER_CLASSES:
            sides, name = next(parts, b""), bytes(next(parts, b"")).decode("latin-1")
            yield _Variable(
                name, struct.unpack(f"{order}{len(sides) // 4}i", sides), flags, kind == _COMPRESSED, content
            )


def _checked_element(variable: _Variable, order: str) -> bytes:
    """The variable as an uncompressed element with just the parts, all numeric, that its class calls for."""
    sparse, content = variable.flags & 0xFF == _SPARSE, variable.content
    if not sparse:
        require_dense(*variable.shape)
    if variable.compressed:
        (size,) = struct.unpack_from(f"{order}I", zlib.decompressobj().decompress(content, 8), 4)
        if size > MAX_BYTES:
            raise expands_too_far()
        content = memoryview(zlib.decompressobj().decompress(content, 8 + size))[8:]
    parts = list(zip(range(8), _elements(content, order), strict=False))
    kinds = [kind for _, (kind, _) in parts]
    if (
        len(kinds) != (6 if sparse else 4) + bool(variable.flags & _COMPLEX)
        or not _NUMBER_TYPES.issuperset(kinds[3:])
        or len(parts[0][1][1]) != 8
    ):
        raise ValueError("a variable does not have the parts of a matrix")
    return struct.pack(f"{order}II", _MATRIX, len(content)) + content
