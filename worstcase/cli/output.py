"""Where a command's words go: answers to standard output, everything else to standard error."""

import json
import os
import sys
from typing import Any, TextIO

from worstcase.errors import InputError
from worstcase.support.tables import printable

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def show(text: str) -> None:
    """Print part of the answer."""
    _write(text, sys.stdout)


def show_json(document: Any) -> None:
    """Print the answer as one JSON document."""
    print(json.dumps(document))


def note(text: str) -> None:
    """Print a remark, a warning or an error."""
    _write(text, sys.stderr)


def require_distinct(*paths: str | os.PathLike[str] | None) -> None:
    """Refuse a command that would write over its own input, or write two things to one file."""
    seen = set()
    for path in filter(None, paths):
        if (real := os.path.realpath(path)) in seen:
            raise InputError(f"{path} is named twice: each input and output needs a file of its own")
        seen.add(real)


def _write(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    clean = "\n".join(map(printable, text.split("\n")))
    print(clean.encode(encoding, "replace").decode(encoding), file=stream)
