"""Reading a code from a file. The kind of file is told from its content, whatever its name.

A format in `text` or `binary` finds the tables or arrays in a file; `tables.weighing` decides what one means.
"""

import re
from pathlib import Path
from typing import Any

from worstcase.codes.arrays import entries_of
from worstcase.codes.readers import graphs
from worstcase.codes.readers.binary.hdf5 import hdf5_matrix
from worstcase.codes.readers.binary.matlab import mat_matrix
from worstcase.codes.readers.binary.numpy_files import npy_matrix, npz_matrix
from worstcase.codes.readers.binary.workbooks import old_workbook, zipped_workbook
from worstcase.codes.readers.options import Options, Parsed, choose
from worstcase.codes.readers.raw import damage_of, decompressed, open_zip, pickle_refused, read_bytes
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.tables.weighing import read_array, read_one
from worstcase.codes.readers.text import json_files, literals, market, markup, octave
from worstcase.codes.readers.text.alist import alist
from worstcase.codes.readers.text.delimited import delimited
from worstcase.codes.readers.text.edge_lists import edge_lists
from worstcase.codes.readers.text.latex import latex
from worstcase.codes.readers.text.lines import decode, realized, uncommented
from worstcase.codes.readers.text.printed import printed
from worstcase.errors import InputError

_PICKLE = re.compile(rb"\x80[\x02-\x05]|\([ld]p\d+\n|c(?:numpy|copy_reg)[\w.]*\n\w+\n|\]q[\x00\x01]")
_BASE_BLOCKS = re.compile(r"\bmod(?:ulo)? ?\d|difference[ _](?:set|famil)", re.IGNORECASE)


def read(path: Path, options: Options) -> Parsed:
    """The matrix in a file. Every error names the file."""
    try:
        return parse(read_bytes(path), path, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse(data: bytes, path: Path, options: Options) -> Parsed:
    data = decompressed(data)
    parsed = _binary(data, path, options) or _text(decode(data), path, options)
    is_graph = parsed.sides[0] == "vertices"
    return graphs.from_adjacency(parsed, options) if options.graph and not is_graph else parsed


def _binary(data: bytes, path: Path, options: Options) -> Parsed | None:
    if _PICKLE.match(data) or path.suffix.lower() in (".pkl", ".pickle"):
        raise pickle_refused(path)
    if data.startswith(b"\x93NUMPY"):
        with damage_of(".npy"):
            return _array(*npy_matrix(data, path, options), options, "NumPy")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with damage_of("zip"):
            return _archive(data, path, options)
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        with damage_of(".mat"):
            return _array(*hdf5_matrix(data, options), options, "MATLAB")
    is_matlab = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    if is_matlab or (path.suffix.lower() == ".mat" and b"\0\0" in data[:20]):
        with damage_of(".mat"):
            return _array(*mat_matrix(data, options), options, "MATLAB")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        with damage_of(".xls"):
            return old_workbook(data, options)
    if data[257:262] == b"ustar":
        raise InputError("this is a tar archive: unpack it, and name the file that holds the matrix")
    return None


def _archive(data: bytes, path: Path, options: Options) -> Parsed:
    archive = open_zip(data)
    names = archive.namelist()
    if "[Content_Types].xml" in names or "content.xml" in names:
        return zipped_workbook(len(data), archive, options)
    if any(name.endswith("/data.pkl") for name in names):
        raise pickle_refused(path, "__import__('torch').load(sys.argv[1])")
    if not any(name.endswith(".npy") for name in names):
        raise InputError(
            "this zip archive is neither .npz nor a workbook: unpack it, or save the table as CSV"
        )
    return _array(*npz_matrix(archive, path, options), options, "NumPy")


def _array(matrix: Any, note: str, options: Options, kind: str) -> Parsed:
    return read_array(entries_of(matrix), kind, options).noting(note)


def _text(text: str, path: Path, options: Options) -> Parsed:
    suffixes = {suffix.lower() for suffix in path.suffixes}
    if suffixes & {".g6", ".s6", ".graph6"} or (
        (options.graph or not options.format) and graphs.is_graph6(text)
    ):
        return graphs.graph6(text, options)
    if markup.OPENING.match(text):
        return markup.markup(text, options)
    if graphs.is_gml(text):
        return graphs.gml(text, options)
    if market.BANNER.match(text):
        choose([""], options)
        return read_array(market.matrix_market(text), "Matrix Market", options, doubted=False)
    if octave.is_octave(text):
        return read_one(octave.octave(text, options), options)
    text = realized(uncommented(text))
    if not text.strip():
        raise InputError("the file is empty")
    if (entries := alist(text, named=".alist" in suffixes)) is not None:
        choose([""], options)
        return Parsed(entries, "alist matrix")
    try:
        return read_one(_tables(text, options), options)
    except InputError as error:
        if _BASE_BLOCKS.search(text, 0, 1000) and "difference_set" not in str(error):
            example = "'difference_set(7, [0, 1, 3])'"
            raise InputError(f"{error}. For base blocks, give an expression such as {example}") from None
        raise


def _tables(text: str, options: Options) -> list[Source]:
    if json_files.is_json_object(text):
        return json_files.json_tables(text)
    if found := latex(text) or edge_lists(text) or printed(text, options):
        return found
    return literals.literals(text) if literals.is_bracketed(text) else [delimited(text, options)]
