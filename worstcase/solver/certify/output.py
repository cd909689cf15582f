"""The file of a proof while it is written: its running digest, its size limit, and the matrix."""

import hashlib
import json
import math
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from worstcase.codes import Code
from worstcase.proofs import lines
from worstcase.proofs.document import spelled
from worstcase.proofs.matrix import digest_start
from worstcase.proofs.optimality import FORMAT
from worstcase.solver.certify.columns import line
from worstcase.support.files import atomic_write

USUAL_VERSION = 2  # a proof states a later one only if it needs it, so that more checkers can read it
_END_BYTES = len("end \n") + 64
_SYNC_BYTES = 32 * 2**20  # so that the last fsync is short, even after Ctrl-C


class TooLarge(Exception):
    """The proof has reached the size limit."""


class ProofFile:
    """Appends to a seekable stream. ``reserved`` bytes of the limit are held back for later lines.

    Drafts belong in ``folder``: the usual place for temporary files may be small, or in memory.
    """

    def __init__(self, stream: BinaryIO, folder: str | None = None) -> None:
        self._stream, self._digest, self.folder = stream, hashlib.sha256(), folder
        self._size, self._version = 0, USUAL_VERSION
        self.reserved = 0

    @property
    def room(self) -> int:
        return lines.MAX_PROOF_BYTES - _END_BYTES - self.reserved - self._size

    def write(self, text: bytes) -> None:
        if len(text) > self.room:
            raise TooLarge
        self._stream.write(text)
        self._digest.update(text)
        if self._size % _SYNC_BYTES + len(text) >= _SYNC_BYTES:
            self._stream.flush()
            os.fsync(self._stream.fileno())
        self._size += len(text)

    def require_version(self, version: int) -> None:
        """Raise the version in the header, which keeps its length."""
        if version > self._version:
            stream, field = self._stream, b'"version": %d'
            stream.seek(0)
            header = stream.readline().replace(field % self._version, field % version)
            stream.seek(0)
            stream.write(header)
            self._version, self._digest = version, hashlib.sha256(header)
            while text := stream.read(_SYNC_BYTES):
                self._digest.update(text)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """If the body fails, take back what it wrote."""
        size, digest = self._size, self._digest.copy()
        try:
            yield
        except Exception:
            self._stream.seek(size)
            self._stream.truncate()
            self._size, self._digest = size, digest
            raise

    def finish(self) -> None:
        self._stream.write(line("end", [self._digest.hexdigest()]))


@contextmanager
def proof_file(path: str | os.PathLike[str]) -> Iterator[ProofFile]:
    """A proof that appears at ``path`` whole or not at all. A pipe or device gets a copy at the end."""
    with atomic_write(path) as stream:
        if os.path.isfile(stream.name):
            yield ProofFile(stream, os.path.dirname(stream.name))
            return
        with tempfile.TemporaryFile() as spool:
            yield ProofFile(spool)
            spool.seek(0)
            shutil.copyfileobj(spool, stream)


def largest_entry(code: Code) -> int:
    """A bound on the integer matrix's entries: none exceeds the length of its column."""
    return 1 if code.is_binary else max(1, math.isqrt(int(code.gram.matrix.diagonal().max())))


def matrix_bytes(code: Code) -> int:
    """A bound on the length of the matrix's lines."""
    entry = 0 if code.is_binary else 2 + len(spelled(largest_entry(code)))
    return len("row\n") * code.k + (1 + len(str(code.n - 1)) + entry) * code.nonzeros


def matrix_lines(code: Code, decoding: str = "optimal") -> Iterator[bytes]:
    """The header and the rows."""
    header = {"format": FORMAT, "version": USUAL_VERSION, "n": code.n, "k": code.k}
    header |= {"denominator": spelled(code.gram.scale), "largest": spelled(largest_entry(code))}
    header |= {} if decoding == "optimal" else {"decoding": decoding}
    yield json.dumps(header).encode() + b"\n"
    yield from _rows(code)


def matrix_digest(code: Code) -> str:
    """The digest that `worstcase.proofs.check` reports for a proof about this code."""
    digest = hashlib.sha256(digest_start(code.n, code.k, code.gram.scale))
    for row in _rows(code):
        digest.update(row)
    return digest.hexdigest()


def _rows(code: Code) -> Iterator[bytes]:
    scale, is_binary = code.gram.scale, code.is_binary
    for row in code.sparse_rows():
        if is_binary:
            yield line("row", [worker for worker, _ in row])
        else:
            entries = ((worker, entry.numerator * (scale // entry.denominator)) for worker, entry in row)
            yield line("row", [j if value == 1 else f"{j}:{spelled(value)}" for j, value in entries])
