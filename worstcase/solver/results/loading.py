"""Reading saved curves. docs/reference/python.md specifies the files."""

import csv
import dataclasses
import io
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from worstcase.codes import CodeLike, code as as_code
from worstcase.codes.limits import MAX_SPARSE_WORKERS
from worstcase.errors import InputError
from worstcase.solver.asking.decoding import ONE_STEP, OPTIMAL, Decoding, read_decoding
from worstcase.solver.exact.digest import code_digest
from worstcase.solver.results.result import Curve, Result, Status
from worstcase.solver.results.saving import FORMAT, VERSION
from worstcase.support.numbers import fraction_from_text

LARGEST_BYTES = 320 << 20  # a whole curve of 10,000 workers has 50 million stragglers


def load_curve(
    path: str | os.PathLike[str], *, code: CodeLike | None = None, decoding: Decoding | None = None
) -> Curve:
    """Read a curve saved as JSON or CSV, or the output of ``worstcase solve --json``.

    The file is a record, not a proof: its values are not checked. With ``code``, which must be the code
    it was computed for, the results have their decoders again. Weights from a file need their
    ``decoding`` too.
    """
    try:
        if Path(path).stat().st_size > LARGEST_BYTES:
            raise ValueError(f"it is larger than {LARGEST_BYTES >> 20} MB")
        text = _decode(Path(path).read_bytes()).strip()
        curve = _curve(json.loads(text) if text.startswith("{") else _csv_document(text))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 or UTF-16 text: save it again as UTF-8") from None
    except KeyError as error:
        raise InputError(f"{path} is not a saved curve: the field {error} is missing") from None
    except (ValueError, TypeError, OverflowError, RecursionError, csv.Error) as error:
        raise InputError(f"{path} is not a saved curve that this release can read: {error}") from None
    if code is None:
        return curve
    code = as_code(code)
    gram = None if code.is_large else code.gram
    if (code.n, code.k) != (curve.n, curve.k) or curve.matrix not in ("", code_digest(code)):
        raise InputError(f"{path} holds the results of another code")
    named = ONE_STEP if curve.decoding == ONE_STEP else OPTIMAL  # never a file's name out of a file
    fixed = read_decoding(named if decoding is None else decoding, code)
    if decoding is not None and curve.decoding != (fixed.name if fixed else OPTIMAL):
        raise InputError(f"{path} holds the results of another decoding, {curve.decoding}")
    results = tuple(dataclasses.replace(result, _gram=gram, _fixed=fixed) for result in curve)
    return dataclasses.replace(curve, results=results)


def _decode(data: bytes) -> str:
    """PowerShell redirects into UTF-16, and spreadsheets add a byte-order mark."""
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def _csv_document(text: str) -> dict[str, Any]:
    header_line = re.search(r"^(?=.*\bstragglers\b).*\bformat\b.*", text, re.I | re.M)
    if header_line is None:
        raise ValueError("it is not a JSON object, and has no CSV header with the fields of a curve")
    delimiter = max(",;\t", key=header_line[0].count)
    table = io.StringIO(text[header_line.start() :], newline="")  # a title may stand above the header
    lines = csv.reader(table, delimiter=delimiter, skipinitialspace=True)
    header, *rows = [[cell.strip() for cell in line] for line in lines if any(map(str.strip, line))]
    names = [name.lower() for name in header]
    results: list[dict[str, Any]] = [dict(zip(names, row, strict=False)) for row in rows]
    if not results:
        raise ValueError("it has no results")
    for entry in results:
        if any(entry[name] != results[0][name] for name in ("n", "k", "matrix")):
            raise ValueError("its rows belong to different codes")
        if entry.get("decoding") != results[0].get("decoding"):
            raise ValueError("its rows belong to different decodings")
        entry["stragglers"] = entry["stragglers"].split()
    name = results[0]["name"]
    guarded = name.startswith("'") and name[1:].lstrip()[:1] in tuple("=+-@")
    return results[0] | {"name": name[guarded:], "results": results}


def _curve(document: Mapping[str, Any]) -> Curve:
    if document["format"] != FORMAT:
        raise ValueError(f"its format is {document['format']!r:.40}")
    if int(document["version"]) not in (1, VERSION):
        raise ValueError(f"its format version is {document['version']!r:.20}")
    results = sorted((_result(document, entry) for entry in document["results"]), key=lambda r: r.s)
    if not results or len({result.s for result in results}) < len(results):
        raise ValueError("it needs one result for each s, and at least one")
    return Curve(tuple(results), str(document["name"]), str(document["matrix"]))


def _result(document: Mapping[str, Any], entry: Mapping[str, Any]) -> Result:
    n, s, status = int(document["n"]), int(entry["s"]), entry["status"]
    lower, upper = fraction_from_text(entry["lower"]), fraction_from_text(entry["upper"])
    stragglers = tuple(map(int, entry["stragglers"]))
    if not (
        len(set(stragglers)) == len(stragglers) == s
        and n <= MAX_SPARSE_WORKERS
        and all(0 <= w < n for w in stragglers)
    ):
        raise ValueError(f"the set for s = {s} is not {s} of the {n} workers")
    if status not in get_args(Status):
        raise ValueError(
            f"the status for s = {s} is {status!r:.40}, not one of {', '.join(get_args(Status))}"
        )
    if not 0 <= lower <= upper or (status == "optimal" and lower != upper):
        raise ValueError(f"the status and the interval for s = {s} do not agree")
    method, nodes, seconds = str(entry["method"]), int(entry["nodes"]), float(entry["seconds"])
    interrupted = document.get("interrupted") is True
    bound = entry.get("at_most")  # an empty cell in a table
    at_most = None if bound in (None, "") else fraction_from_text(bound)
    k, decoding = int(document["k"]), document["decoding"] if int(document["version"]) > 1 else OPTIMAL
    if not re.fullmatch(f"{OPTIMAL}|{ONE_STEP}|weights:[0-9a-f]{{16}}", decoding):
        raise ValueError(f"its decoding is {decoding!r:.40}")
    if decoding == OPTIMAL and upper > 1:
        raise ValueError(f"the error for s = {s} is above 1, which the optimal decoder's cannot be")
    return Result(
        n,
        k,
        s,
        status,
        lower,
        upper,
        stragglers,
        method,
        nodes,
        seconds,
        interrupted,
        at_most=at_most,
        decoding=decoding,
        lower_is_exact=str(entry.get("lower_is_exact")).lower() == "true",
    )
