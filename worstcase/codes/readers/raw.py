"""From a path to bytes and from bytes to clean text, within the limit on size."""

import codecs
import gzip
import io
import re
import shlex
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from worstcase.codes.limits import MAX_BYTES
from worstcase.errors import InputError

_CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-"),
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", ""),
    **dict.fromkeys("\u0085\u2028\u2029", "\n"),
    **dict.fromkeys("\u201c\u201d", '"'),
    **dict.fromkeys("\u2044\u2215", "/"),
    **{chr(0xFEE0 + ord(character)): character for character in "0123456789,.;/+"},  # full-width forms
    "\u2026": "...",
}
_FANCY = re.compile(f"[{''.join(_PLAIN)}]")
_COMMENT_MARKS = ("#", "%", "//", "```")
_COMMENT = re.compile(
    r"""
    ( "(?:[^"\\\n]|\\.)*+"? | \w\# | (?<=[^\W\d][ ])\#\d )  # kept: quoted text, and labels such as "piece #1"
    | (?: \#(?!N/A|[A-Z/0]{3,5}[!?])                        # a spreadsheet's #N/A or #DIV/0! is a cell
        | (?<![^\s;\]&])%                                   # and so is 50%
        | (?<!\S)(?://|```)
      ) [^\n]*
    """,
    re.VERBOSE,
)


def read_bytes(path: Path) -> bytes:
    """The content of a file or a pipe, decompressed if it is gzipped."""
    if "\0" in str(path):
        raise InputError("a file's name cannot hold a null character")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"the file is past the limit of {MAX_BYTES:,} bytes")
        with open(path, "rb") as stream:
            data = _bounded(stream, "is")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None
    if data.startswith(b"\x1f\x8b"):
        with damage_of("gzip"):
            _measure_gzip(data)
            return gzip.decompress(data)
    return data


def _bounded(stream: io.BufferedIOBase, verb: str) -> bytes:
    gathered = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        if gathered.write(chunk) and gathered.tell() > MAX_BYTES:
            raise InputError(f"the file {verb} past the limit of {MAX_BYTES:,} bytes")
    return gathered.getvalue()


def _measure_gzip(data: bytes) -> None:
    """Gzip declares no trustworthy size, so expand it once without keeping anything."""
    with gzip.open(io.BytesIO(data)) as stream:
        if stream.seek(MAX_BYTES + 1) > MAX_BYTES:
            raise expands_too_far()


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


@contextmanager
def damage_of(kind: str) -> Iterator[None]:
    """Report whatever another library raises on a broken file: they document no list of exceptions."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the {kind} file is damaged: {str(error)[:100] or type(error).__name__}") from error


def pickle_refused(path: Path, loading: str = "pickle.load(open(sys.argv[1], 'rb'))") -> InputError:
    script = f"import sys, pickle, numpy; numpy.save(sys.argv[2], numpy.array({loading}, dtype=float))"
    files = shlex.join([str(path), str(path.with_name(f"{path.stem}_plain.npy"))])
    return InputError(
        "the file holds a pickle, which can run any code when it is opened, so it is not read. "
        f'If you trust it, convert it:\npython -c "{script}" {files}'
    )


def decode(data: bytes) -> str:
    """Text with plain line ends, spaces and minus signs, whatever its encoding."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8":
            raise InputError(f"the file is not valid {error.encoding}: see byte {error.start}") from None
        # Code pages agree on digits and punctuation, so a wrong guess can spoil only a label.
        text = data.decode("cp1252", "replace")
    text = text.rstrip("\x00\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise InputError("the file is neither text nor .npy, .npz, .mat or .xlsx")
    return plain(text)


def plain(text: str) -> str:
    """Replace typographic minus signs, spaces and the like by their ASCII forms."""
    return text if text.isascii() else _FANCY.sub(lambda match: _PLAIN[match[0]], text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1:400:2]), ("utf-16-be", data[0:400:2])):
        if 2 * high_bytes.count(0) > len(high_bytes) and b"\0\0\0" not in data[:400]:
            return encoding
    return "utf-8"


def uncommented(text: str) -> str:
    """The same lines, less their comments."""
    if not any(mark in text for mark in _COMMENT_MARKS):
        return text
    return "\n".join(
        _COMMENT.sub(r"\1", chunk) if any(mark in chunk for mark in _COMMENT_MARKS) else chunk
        for chunk in chunks(text)
    )


def chunks(text: str, start: int = 0) -> Iterator[str]:
    """Runs of whole lines, each without its last line end, so that no list of all lines is ever held."""
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def numbered_lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    for chunk in chunks(text):
        if not chunk.isspace():
            yield from (
                (number, line) for number, line in enumerate(chunk.split("\n"), first) if line.strip()
            )
        first += chunk.count("\n") + 1
