"""Writing a file so that a failure never damages the one it replaces."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from worstcase.errors import InputError


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse an output path now, before the long computation whose result it is to hold."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {target}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {target}: the folder {target.parent} does not exist")
    if not os.access(target if _is_stream(target) else target.parent, os.W_OK):
        raise InputError(f"cannot write {target}: permission denied")


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of ``path`` only once it is whole and on disk."""
    require_writable(path)
    try:
        if _is_stream(Path(path)):
            with open(path, "wb") as stream:
                yield stream
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
        try:
            with open(draft, "x+b") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def write_text(path: str | os.PathLike[str], text: str | Iterable[str]) -> None:
    """Write UTF-8 text atomically. The stray bytes of a file name that is not UTF-8 become "?"."""
    with atomic_write(path) as stream:
        for part in [text] if isinstance(text, str) else text:
            stream.write(part.encode(errors="replace"))


def _is_stream(path: Path) -> bool:
    """Devices and pipes are written in place: renaming over them would destroy them."""
    return path.exists() and not path.is_file()
