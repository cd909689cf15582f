"""From a path to bytes, and from bytes to XML elements, within the limits on size, expansion and nesting."""

import importlib
import io
import re
import shlex
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from worstcase.codes.limits import MAX_BYTES, MAX_NESTING
from worstcase.errors import InputError

_CHUNK = 1 << 20
_COMPRESSIONS = {
    "gzip": (rb"\x1f\x8b", "gzip"),
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P)", "bz2"),
    "xz": (rb"\xfd7zXZ\x00", "lzma"),
}


def read_bytes(path: Path) -> bytes:
    """The content of a file or a pipe."""
    if "\0" in str(path):
        raise InputError("a file's name cannot hold a null character")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"the file is past the limit of {MAX_BYTES:,} bytes")
        with open(path, "rb") as stream:
            return _bounded(stream, "is")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None


def decompressed(data: bytes) -> bytes:
    for kind, (mark, library) in _COMPRESSIONS.items():
        if re.match(mark, data):
            with damage_of(kind), importlib.import_module(library).open(io.BytesIO(data)) as stream:
                # No declared size can be trusted, so expand it once without keeping anything.
                if stream.seek(MAX_BYTES + 1) > MAX_BYTES:
                    raise expands_too_far()
                stream.seek(0)
                return _bounded(stream, "expands")
    return data


def _bounded(stream: io.BufferedIOBase, verb: str) -> bytes:
    gathered = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        if gathered.write(chunk) and gathered.tell() > MAX_BYTES:
            raise InputError(f"the file {verb} past the limit of {MAX_BYTES:,} bytes")
    return gathered.getvalue()


def expands_too_far() -> InputError:
    return InputError(f"the file expands past the limit of {MAX_BYTES:,} bytes")


def open_zip(data: bytes) -> zipfile.ZipFile:
    """An archive whose members are within the limit together. `zipfile` stops each at its declared size."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise expands_too_far()
    if {member.compress_type for member in archive.infolist()} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError("the archive uses a compression other than deflate")
    return archive


def member_bytes(archive: zipfile.ZipFile, name: str) -> bytes:
    """A member, read in steps: one whole read would expand all of a member that understates its size."""
    with archive.open(name) as stream:
        return _bounded(stream, "expands")  # type: ignore[arg-type]


def require_no_entities(data: bytes) -> None:
    """Entities, and the default values of attributes, let a short document stand for an endless one."""
    if re.search(rb"<!(?:ENTITY|ATTLIST)", data.replace(b"\0", b"")):
        raise InputError("the file defines XML entities, which can expand without limit")


def xml_elements(data: bytes) -> Iterator[tuple[str, Element]]:
    """Each element as it ends, with its tag less the namespace. Clear one to free its memory."""
    require_no_entities(data)
    depth = 0
    for event, element in iterparse(io.BytesIO(data), ("start", "end")):
        depth += 1 if event == "start" else -1
        if depth > 2 * MAX_NESTING:
            raise InputError(f"the XML is nested more than {2 * MAX_NESTING} deep")
        if event == "end":
            yield element.tag.rpartition("}")[2], element


@contextmanager
def damage_of(kind: str) -> Iterator[None]:
    """Report whatever another library raises on a broken file: they document no list of exceptions."""
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # Rust's own
            raise
        raise InputError(f"the {kind} file is damaged: {str(error)[:100] or type(error).__name__}") from error


def pickle_refused(path: Path, loading: str = "pickle.load(open(sys.argv[1], 'rb'))") -> InputError:
    script = f"import sys, pickle, numpy; numpy.save(sys.argv[2], numpy.array({loading}, dtype=float))"
    files = shlex.join([str(path), str(path.with_name(f"{path.stem}_plain.npy"))])
    return InputError(
        "the file holds a pickle, which can run any code when it is opened, so it is not read. "
        f'If you trust it, convert it:\npython -c "{script}" {files}'
    )
