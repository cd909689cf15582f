"""Saving a run and taking it up again. docs/reference/long-runs.md specifies the file."""

import hashlib
import json
import math
import os
import time
import warnings
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from worstcase.codes import Gram
from worstcase.errors import InputError
from worstcase.solver.asking.decoding import OPTIMAL
from worstcase.solver.engine import Incumbent, Subproblem
from worstcase.solver.exact.digest import gram_digest
from worstcase.solver.runs.job import EXACT, Job, Pass
from worstcase.support.files import require_writable, write_text
from worstcase.support.numbers import fraction_from_text, fraction_text

FORMAT, VERSION = "worstcase-checkpoint", 2
SAVE_SECONDS = 2.0
LARGEST_BYTES = 256 << 20
Key = tuple[str, str, int]


def _checksum(document: dict[str, Any]) -> str:
    body = {name: value for name, value in document.items() if name != "checksum"}
    return hashlib.sha256(json.dumps(body, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _key(job: Job) -> Key:
    return job.digest, job.engine.method, job.s


def _stacks(found: Pass) -> list[list[list[Any]]]:
    return [[[list(path), bound] for path, bound in stack] for stack in found.stacks]


def _entry(job: Job) -> dict[str, Any]:
    incumbent, ceiling, passes, _ = job.state
    return {
        "matrix": job.digest,
        "method": job.engine.method,
        "s": job.s,
        "lower": fraction_text(incumbent.error),
        "stragglers": list(incumbent.stragglers),
        "ceiling": fraction_text(ceiling),
        "open": _stacks(passes[0]) if passes else [],
        "passes": [
            {"threshold": fraction_text(each.threshold), "open": _stacks(each)} for each in passes[1:]
        ],
        "nodes": job.nodes,
        "seconds": job.seconds,
    }


def _pass(job: Job, threshold: Fraction, saved: list[Any]) -> Pass:
    stacks = [[Subproblem(tuple(path), float(bound)) for path, bound in stack] for stack in saved]
    for path, bound in (subproblem for stack in stacks for subproblem in stack):
        if (
            not bound > -math.inf
            or not all(type(step) is int for step in path)
            or not job.engine.accepts(job.s, path)
        ):
            raise ValueError(f"a subproblem for s = {job.s} is not part of its search")
    return Pass(threshold, tuple(stack for stack in stacks if stack))


def _restore(job: Job, entry: dict[str, Any]) -> None:
    stragglers = tuple(entry["stragglers"])
    if len(stragglers) != job.s or len(set(stragglers) & set(range(job.n))) != job.s:
        raise ValueError(f"the set for s = {job.s} is not {job.s} of the workers")
    passes = [_pass(job, EXACT, entry["open"])]
    for saved in entry.get("passes", []):  # version 1 has none
        passes.append(_pass(job, fraction_from_text(saved["threshold"]), saved["open"]))
        if passes[-1].threshold <= passes[-2].threshold:
            raise ValueError(f"the thresholds for s = {job.s} do not rise")
    job.nodes, job.seconds = int(entry["nodes"]), float(entry["seconds"])
    incumbent = Incumbent(fraction_from_text(entry["lower"]), stragglers)
    job.resume(incumbent, fraction_from_text(entry["ceiling"]), passes)


class Checkpoint:
    """The file of one code. Entries that this run has no use for, such as other values of s, are kept."""

    def __init__(self, path: str | os.PathLike[str], gram: Gram, decoding: str = OPTIMAL) -> None:
        require_writable(path)
        self._path, self._digest, self._decoding = Path(path), gram_digest(gram), decoding
        self._entries = self._read() if self._path.exists() else {}
        self._due = time.monotonic() + SAVE_SECONDS / 4
        self._failing = False

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"the checkpoint {self._path} {reason}. It was left as it is; name another file.")

    def _read(self) -> dict[Key, dict[str, Any]]:
        try:
            if not self._path.is_file() or self._path.stat().st_size > LARGEST_BYTES:
                raise self._refusal(f"is not a regular file of at most {LARGEST_BYTES >> 20} MB")
            document = json.loads(self._path.read_bytes())
            if not isinstance(document, dict) or document.get("format") != FORMAT:
                raise self._refusal("is not a checkpoint")
            if document["version"] not in (1, VERSION):
                raise self._refusal(
                    f"has format version {document['version']!r:.20}, and this release reads up to {VERSION}"
                )
            if document["checksum"] != _checksum(document):
                raise self._refusal("is damaged: its checksum does not match")
            if document["matrix"] != self._digest:
                raise self._refusal("belongs to another matrix")
            if (decoding := document.get("decoding", OPTIMAL)) != self._decoding:
                raise self._refusal(f"belongs to the decoding {decoding!r:.40}, not to {self._decoding!r}")
            return {(entry["matrix"], entry["method"], entry["s"]): entry for entry in document["searches"]}
        except InputError:
            raise
        except OSError as error:
            raise self._refusal(f"cannot be read: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, RecursionError):
            raise self._refusal("is damaged, or is not a checkpoint") from None

    def restore(self, jobs: Sequence[Job]) -> None:
        try:
            for job in jobs:
                if _key(job) in self._entries:
                    _restore(job, self._entries[_key(job)])
        except (ValueError, KeyError, TypeError, OverflowError) as error:
            raise self._refusal(f"is damaged: {error}") from None

    def save_if_due(self, jobs: Sequence[Job]) -> None:
        if time.monotonic() >= self._due:
            self.save(jobs)

    def save(self, jobs: Sequence[Job]) -> None:
        """Replace the file atomically. If that fails, the last good one stays and the run goes on."""
        began = time.monotonic()
        self._entries.update({_key(job): _entry(job) for job in jobs if job.started})
        searches = list(self._entries.values())
        document = {"format": FORMAT, "version": VERSION, "matrix": self._digest, "searches": searches}
        document["decoding"] = self._decoding
        try:
            write_text(self._path, json.dumps(document | {"checksum": _checksum(document)}) + "\n")
            self._failing = False
        except InputError as error:
            if not self._failing:
                warnings.warn(
                    f"{error}. The last good checkpoint is kept, and the search goes on.", stacklevel=2
                )
            self._failing = True
        now = time.monotonic()
        self._due = now + max(SAVE_SECONDS, 20 * (now - began))
