"""Tells the kinds of certificate apart, and hands each to its rules."""

import json
import os
import sys
from collections.abc import Callable
from contextlib import closing

from worstcase.proofs.design import check_design
from worstcase.proofs.document import MAX_BYTES, Refused, brief, parse, require
from worstcase.proofs.lines import Lines
from worstcase.proofs.optimality import FORMAT, check_optimality
from worstcase.proofs.report import Report
from worstcase.proofs.sharing import Crew, HelperLost, Share

_DESIGN = "worstcase-design"
_MAX_HEADER_BYTES = 2**16
_DEFAULT_PROCESSES = 8  # at most: each holds the Gram matrix, and reads the whole file


def check(
    path: str | os.PathLike[str],
    *,
    processes: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Verify a certificate in exact arithmetic, and report what it proves.

    Raises `Refused`, with the reason, if it is flawed, and `OSError` if the file cannot be read.

    Args:
        processes: how many may share a long proof. By default one for each core, up to 8.
        progress: called now and then with the fraction of the file that has been checked.
    """
    if processes is not None and processes < 1:
        raise ValueError(f"the number of processes must be 1 or more, not {processes}")
    with open(os.fspath(path), "rb") as stream:
        first = stream.readline(_MAX_HEADER_BYTES)
        if f'"{FORMAT}"'.encode() in first:
            size = os.fstat(stream.fileno()).st_size if stream.seekable() else 0
            crew = Crew(
                os.path.realpath(path),
                (processes or min(_cores(), _DEFAULT_PROCESSES)) if size else 1,  # a pipe can be read once
                lambda done: progress(done / size) if progress and size else None,
            )
            try:
                with closing(crew):
                    lines = Lines(stream, first, crew)
                    report = check_optimality(parse(first), lines)
                    crew.confirm(lines.digest.hexdigest())
                    return report
            except HelperLost:
                return check(path, processes=1, progress=progress)
        require(first, "the file is empty")
        require(first.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in b"{", "not a certificate: it must start with {")
        document = parse(first + stream.read(MAX_BYTES))
    require(isinstance(document, dict) and "format" in document, "not a certificate: it names no format")
    require(document["format"] == _DESIGN, f"the format {brief(document['format'])} is unknown")
    return Report(_DESIGN, check_design(document))


def help_with(path: str, *share: str) -> None:
    """What the other processes of a `Crew` run: check one share, and print the verdict."""
    with open(path, "rb") as stream:
        first = stream.readline(_MAX_HEADER_BYTES)
        lines = Lines(stream, first, Share(*map(int, share)))
        try:
            check_optimality(parse(first), lines)
        except Refused as flaw:
            print(json.dumps({"reason": str(flaw)}))
            sys.exit(1)
    print(json.dumps({"digest": lines.digest.hexdigest()}))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
