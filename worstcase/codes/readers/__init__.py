"""Reading a code from a file. The kind of file is told from its content, whatever its name."""

import re
from pathlib import Path
from typing import Any

from worstcase.codes.arrays import entries_of
from worstcase.codes.readers import bracketed, delimited, graphs, json_files, latex, market
from worstcase.codes.readers.blocks import from_numbers, warn_if_blocks
from worstcase.codes.readers.matlab import mat_matrix
from worstcase.codes.readers.numpy_files import npy_matrix, npz_matrix
from worstcase.codes.readers.options import Options, Parsed, choose
from worstcase.codes.readers.raw import (
    damage_of,
    decode,
    open_zip,
    pickle_refused,
    read_bytes,
    uncommented,
)
from worstcase.codes.readers.table import Source, read_one
from worstcase.codes.readers.xlsx import workbook
from worstcase.errors import InputError

_PICKLE = re.compile(rb"\x80[\x02-\x05]|\([ld]p\d+\n|c(?:numpy|copy_reg)[\w.]*\n\w+\n|\]q[\x00\x01]")
_OCTAVE_NAME = re.compile(r"^# name: (\w+)$", re.MULTILINE)


def read(path: Path, options: Options) -> Parsed:
    """The matrix in a file. Every error names the file."""
    try:
        return parse(read_bytes(path), path, options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse(data: bytes, path: Path, options: Options) -> Parsed:
    parsed = _binary(data, path, options)
    if parsed is None:
        text = decode(data)
        if path.suffix.lower() in (".g6", ".s6", ".graph6") or graphs.is_graph6(text):
            return graphs.graph6(uncommented(text), options)
        parsed = _text(text, options)
    return graphs.from_adjacency(parsed, options) if options.graph else parsed


def _binary(data: bytes, path: Path, options: Options) -> Parsed | None:
    if _PICKLE.match(data) or path.suffix.lower() in (".pkl", ".pickle"):
        raise pickle_refused(path)
    if data.startswith(b"\x93NUMPY"):
        with damage_of(".npy"):
            return _array(*npy_matrix(data, path, options), options, "NumPy")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with damage_of("zip"):
            return _archive(data, path, options)
    is_matlab = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    if (
        is_matlab
        or data.startswith((b"MATLAB 7.3", b"\x89HDF"))
        or (path.suffix.lower() == ".mat" and b"\0\0" in data[:20])
    ):
        with damage_of(".mat"):
            return _array(*mat_matrix(data, options), options, "MATLAB")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("old Excel files (.xls) are not read: save it as .xlsx or CSV")
    if data[257:262] == b"ustar":
        raise InputError("this is a tar archive: unpack it, and name the file that holds the matrix")
    return None


def _archive(data: bytes, path: Path, options: Options) -> Parsed:
    archive = open_zip(data)
    names = archive.namelist()
    if "[Content_Types].xml" in names:
        return workbook(data, archive, options)
    if any(name.endswith("/data.pkl") for name in names):
        raise pickle_refused(path, "__import__('torch').load(sys.argv[1])")
    if not any(name.endswith(".npy") for name in names):
        raise InputError("this zip archive is neither .npz nor .xlsx: unpack it, or save the table as CSV")
    return _array(*npz_matrix(archive, path, options), options, "NumPy")


def _array(matrix: Any, note: str, options: Options, form: str) -> Parsed:
    if options.labels not in (None, "none"):
        raise InputError(f"--labels is for text and Excel tables, not for a {form} file")
    entries = entries_of(matrix)
    if options.format is None:
        warn_if_blocks(entries)
    return from_numbers(entries, options, form).noting(note)


def _text(text: str, options: Options) -> Parsed:
    if market.BANNER.match(text):
        choose([""], options)
        return from_numbers(market.matrix_market(text), options, "Matrix Market")
    return read_one(_tables(text, options), options)


def _tables(text: str, options: Options) -> list[Source]:
    if "# name: " in text and "# type: " in text:
        return _octave(text, options)
    text = uncommented(text)
    if not text.strip():
        raise InputError("the file is empty")
    if json_files.is_json_object(text):
        return json_files.json_tables(text)
    if found := latex.latex(text) or delimited.displayed(text, options):
        return found
    return bracketed.bracketed(text) if bracketed.is_bracketed(text) else [delimited.delimited(text, options)]


def _octave(text: str, options: Options) -> list[Source]:
    """Octave's text format, in which comments divide the variables."""
    matrices = [
        delimited.delimited(uncommented(body), options, name, line)
        for name, body, line in delimited.sections(_OCTAVE_NAME, text)
        if re.search(r"^# type: (?:bool )?matrix\n# rows:", body, re.MULTILINE)
    ]
    if not matrices:
        raise InputError("the Octave file holds no full matrix of doubles. Save with: save -v7 code.mat G")
    return matrices
