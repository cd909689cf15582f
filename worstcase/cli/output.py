"""Where a command's words go: answers to standard output, everything else to standard error."""

import errno
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from worstcase.errors import InputError
from worstcase.support.spelling import spelled_for
from worstcase.support.tables import printable

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

Output = tuple[Path | None, Callable[[Path], object]]  # a file, if one was asked for, and what writes it


@contextmanager
def saved_first(*outputs: Output) -> Iterator[None]:
    """Write a command's files, and then let it print. Neither is lost when the other fails.

    A file's failure is raised only after the other files are written and the answer is printed.
    """
    failures: list[BaseException] = []
    for path, save in outputs:
        try:
            if path is not None:
                save(path)
        except (Exception, KeyboardInterrupt) as failure:
            failures.append(failure)
    yield
    for also in failures[1:]:
        note(f"error: {also}")
    if failures:
        raise failures[0]


def show(text: str) -> None:
    """Print part of the answer."""
    _write(_clean(text), sys.stdout)


def show_json(document: Any) -> None:
    """Print the answer as one JSON document."""
    _write(json.dumps(document), sys.stdout)


def show_parts(parts: Iterable[str]) -> None:
    """Print a long answer as it is made."""
    for part in parts:
        _write(part, sys.stdout, end="")


def note(text: str) -> None:
    """Print a remark, a warning or an error."""
    _write(_clean(text), sys.stderr)


def require_distinct(*paths: str | os.PathLike[str] | None) -> None:
    """Refuse a command that would write over its own input, or write two things to one file."""
    seen = set()
    for path in filter(None, paths):
        if (real := os.path.realpath(path)) in seen:
            raise InputError(f"{path} is named twice: each input and output needs a file of its own")
        seen.add(real)


def _clean(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def _write(text: str, stream: TextIO | None, end: str = "\n") -> None:
    """A reader that has gone, as ``head`` does, is no error. An answer that a full disk refuses is one."""
    if stream is None:  # the command was started with it closed
        return
    try:
        print(spelled_for(stream.encoding or "utf-8", text), end=end, file=stream, flush=True)
    except OSError as error:
        with open(os.devnull, "wb") as nowhere:  # or the interpreter would try again on its way out
            os.dup2(nowhere.fileno(), stream.fileno())
        if stream is sys.stdout and error.errno not in (errno.EPIPE, errno.EINVAL):  # the latter on Windows
            raise InputError(f"cannot write the answer: {error.strerror or error}") from error
