"""A code in every form of file that is read, and a user who does as the messages say.

A form takes the matrix as lists of rows, and returns the content of a file.
"""

import bz2
import io
import json
import lzma
import re
import warnings
import zipfile
from fractions import Fraction
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import scipy.io
import scipy.sparse
import xlwt

from worstcase.codes import Code
from worstcase.codes.readers import parse
from worstcase.codes.readers.options import Options
from worstcase.errors import InputError

_FLAG = r"--(format|labels|base|points|skip-columns|decimal|graph|select) ([\w,-]*\w)"


def attempt(content, name="code.txt", **options):
    """The rows, or None if the file is refused; and the messages."""
    data = content if isinstance(content, bytes) else content.encode()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            entries = parse(data, Path(name), Options(**options)).entries
        except InputError as error:
            return None, [str(error)]
    return Code(entries).rows(), [str(warning.message) for warning in caught]


def advice(message):
    """Each choice of flags that a message offers."""
    for run in re.finditer(rf"{_FLAG}(?: {_FLAG})?", message):
        flags = dict(re.findall(_FLAG, run[0]))
        if all(flags.get(name, "0").isdecimal() for name in ("base", "points")):
            yield {
                name.replace("-", "_"): int(value) if name in ("base", "points") else value
                for name, value in flags.items()
            }


def leads_to(rows, content, steps=3, **options):
    """Whether the messages lead, flag by flag, to these rows and to silence."""
    read, messages = attempt(content, **options)
    if not messages or not steps:
        return read == rows and not messages
    offered = (options | flags for message in messages for flags in advice(message))
    return any(leads_to(rows, content, steps - 1, **each) for each in offered if each != options)


def saved(save, *arguments, **keywords):
    stream = io.BytesIO()
    save(stream, *arguments, **keywords)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def xlsx(rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    return saved(book.save)


def xls(rows, change=lambda sheet: None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("code")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    change(sheet)
    return saved(book.save)


def ods(rows, row_attributes=""):
    """A cell that is text is written as it is."""
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    cells = ("".join(cell if isinstance(cell, str) else number.format(cell) for cell in row) for row in rows)
    body = "".join(f"<table:table-row{row_attributes}>{row}</table:table-row>" for row in cells)
    spaces = " ".join(
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="code">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def matlab73(fill):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        fill(file).attrs["MATLAB_class"] = np.bytes_("double")
    return b"MATLAB 7.3" + stream.getvalue()[10:]


def _sparse73(file, G):
    matrix, group = scipy.sparse.csc_array(floats(G)), file.create_group("G")
    group.attrs["MATLAB_sparse"] = np.uint64(len(G))
    group.update(data=matrix.data, ir=matrix.indices.astype("u8"), jc=matrix.indptr.astype("u8"))
    return group


def floats(G):
    return np.array(G, float)


def lines(rows, gap=","):
    return "".join(gap.join(map(str, row)) + "\n" for row in rows)


def columns(G):
    return [list(column) for column in zip(*G, strict=True)]


def flat(rows):
    return ", ".join(str(value) for row in rows for value in row)


def nested(rows, left="[", right="]", gap=", "):
    return ", ".join(left + gap.join(map(str, row)) + right for row in rows)


def numbered(rows, first=0, label="{}"):
    return [[label.format(i), *row] for i, row in enumerate(rows, first)]


def names(stem, count, first=0):
    return [f"{stem}{j}" for j in range(first, first + count)]


def ids(count):
    return [100 + 37 * i % 101 for i in range(count)]


def entries(G, base=0):
    return [(i, j, x) for i, row in enumerate(G, base) for j, x in enumerate(row, base) if x]


def blocks(G, base=0):
    return [[i for i, x in enumerate(column, base) if x] for column in columns(G)]


def padded(rows, filler):
    return [[*row, *[filler] * (max(map(len, rows)) - len(row))] for row in rows]


def bits(G, symbols="01"):
    return ["".join(symbols[int(x)] for x in row) for row in G]


def letters(G):
    return [[chr(65 + i) for i in block] for block in blocks(G)]


def _alist(G):
    lists = blocks(G, 1), blocks(columns(G), 1)
    weights = [[len(each) for each in side] for side in lists]
    return lines(
        [map(len, lists), map(max, weights), *weights, *padded(lists[0], 0), *padded(lists[1], 0)], " "
    )


def _panels(G):
    head = names("V", len(G[0]), 1)
    return "".join(
        lines([["  ", *head[j : j + 2]], *numbered([row[j : j + 2] for row in G], 1)], " ")
        for j in range(0, len(head), 2)
    )


def _octave(kind, fields, rows):
    other = "\n\n# name: delays\n# type: matrix\n# rows: 1\n# columns: 2\n 0.5 1.25\n"
    return f"# Created by Octave\n# name: G\n# type: {kind}\n{fields}\n{lines(rows, ' ')}{other}"


def _design_xml(G):
    listed = "".join(f"<block>{''.join(f'<z>{z}</z>' for z in block)}</block>" for block in blocks(G))
    design = f'<block_design v="{len(G)}" b="{len(G[0])}"><blocks>{listed}</blocks></block_design>'
    return f'<list_of_designs xmlns="http://designtheory.org/xml-namespace">{design}</list_of_designs>'


def _bare_npz(matrix):
    return saved(np.savez, data=matrix.data, indices=matrix.indices, indptr=matrix.indptr, shape=matrix.shape)


def _scipy_print(G):
    matrix = scipy.sparse.csr_array(floats(G))
    matrix.maxprint = 10_000
    return str(matrix)


def decimals(G):
    return [[int(x) if x % 1 == 0 else float(x) for x in row] for row in G]


# Forms that show what they are, for any entries that are short decimals.
SHOWN = {
    "pandas": lambda G: lines([["", *range(len(G[0]))], *numbered(G)]),
    "pandas, ids": lambda G: lines([["", *ids(len(G[0]))], *columns([ids(len(G)), *columns(G)])]),
    "pandas, saved twice": lambda G: lines(
        [["", "Unnamed: 0", *names("W", len(G[0]))], *numbered(numbered(G))]
    ),
    "id column": lambda G: lines(
        [["shard_id", *names("w", len(G[0]))], *columns([ids(len(G)), *columns(G)])]
    ),
    "id column last": lambda G: lines([[*names("w", len(G[0])), "id"], *columns([*columns(G), ids(len(G))])]),
    "text column last": lambda G: lines(columns([*columns(G), names("shard ", len(G))])),
    "R, row names": lambda G: lines(
        [["", *(f"[,{j + 1}]" for j in range(len(G[0])))], *numbered(G, 1, "p-{}")], " "
    ),
    "R, wrapped": _panels,
    "R, dots": lambda G: lines(numbered([[x or "." for x in row] for row in G], 1, "[{},]"), " "),
    "R, dput": lambda G: f"structure(c({flat(columns(G))}), dim = c({len(G)}L, {len(G[0])}L))",
    "R, matrix": lambda G: f"G <- matrix(c({flat(columns(G))}), nrow = {len(G)})",
    "R, by row": lambda G: f"matrix(c({flat(G)}), ncol = {len(G[0])}, byrow = TRUE)",
    "R, cbind": lambda G: f"cbind({nested(columns(G), 'c(', ')')})",
    "Sage": lambda G: f"matrix(QQ, {len(G)}, [{flat(G)}])",
    "Magma": lambda G: f"G := Matrix(Rationals(), {len(G[0])}, [{flat(G)}]);",
    "Maple": lambda G: (
        f"Matrix({len(G)}, {len(G[0])}, {{{', '.join(f'({i}, {j}) = {x}' for i, j, x in entries(G, 1))}}})"
    ),
    "Maple, angles": lambda G: f"G := <{nested(G, '<', '>', '|')}>;",
    "PyTorch": lambda G: f"tensor([{nested(floats(G).tolist())}], device='cuda:0', requires_grad=True)",
    "Julia": lambda G: (
        "Matrix{Rational{Int64}}:\n"
        + lines([[f"{Fraction(x).numerator}//{Fraction(x).denominator}" for x in row] for row in G], "  ")
    ),
    "complex text": lambda G: saved(np.savetxt, floats(G).astype(complex)),
    "complex array": lambda G: saved(np.save, floats(G).astype(complex)),
    "complex .mat": lambda G: saved(scipy.io.savemat, {"G": floats(G).astype(complex)}),
    "complex .mtx": lambda G: saved(scipy.io.mmwrite, floats(G).astype(complex)),
    "triplets": lambda G: lines([["row", "col", "value"], *entries(G, 1)]),
    "long table": lambda G: lines([["", "worker", "piece", "weight"], *numbered(entries(columns(G)))]),
    "long table of names": lambda G: lines(
        [["worker", "piece", "weight"], *((f"w{j}", f"p{i}", x) for i, j, x in entries(G))]
    ),
    "SciPy": _scipy_print,
    "MATLAB, sparse": lambda G: "G =\n\n" + "".join(f"   ({i},{j})   {x}\n" for i, j, x in entries(G, 1)),
    "Octave, sparse": lambda G: _octave(
        "sparse matrix", f"# nnz: {len(entries(G))}\n# rows: {len(G)}\n# columns: {len(G[0])}", entries(G, 1)
    ),
    "CSR parts": lambda G: _bare_npz(scipy.sparse.csr_array(floats(G))),
    "xlsx": lambda G: xlsx(decimals(G)),
    "xls": lambda G: xls(decimals(G)),
    "ods": lambda G: ods(decimals(G)),
    "MATLAB 7.3": lambda G: matlab73(lambda file: file.create_dataset("G", data=floats(G).T)),
    "MATLAB 7.3, sparse": lambda G: matlab73(lambda file: _sparse73(file, G)),
    "bzip2": lambda G: bz2.compress(lines(G).encode(), 1),
    "xz": lambda G: lzma.compress(lines(G).encode(), preset=0),
}
# The same, for entries 0 and 1.
SHOWN_BINARY = {
    "alist": _alist,
    "design XML": _design_xml,
    "Octave, logical": lambda G: _octave(
        "bool matrix", f"# ndims: 2\n {len(G)} {len(G[0])}", ([x] for column in columns(G) for x in column)
    ),
    "bits": lambda G: lines([row] for row in bits(G)),
    "bits under sizes": lambda G: lines([[len(G), len(G[0])], *([row] for row in bits(G))], " "),
    "bits with labels": lambda G: lines(numbered([[row] for row in bits(G)], 1, "p{}"), " "),
    "bits from pandas": lambda G: lines([["", "row"], *numbered([[row] for row in bits(G)])]),
    "bits in JSON": lambda G: json.dumps(bits(G)),
    "marks": lambda G: lines([row] for row in bits(G, ".x")),
    "pairs": lambda G: lines([["worker", "piece"], *(entry[:2] for entry in entries(columns(G)))]),
    "Sage design": lambda G: f"IncidenceStructure(points={list(range(len(G)))}, blocks={blocks(G)})",
    "Magma design": lambda G: f"D := IncidenceStructure< {len(G)} | {nested(blocks(G, 1), '{', '}')} >;",
    "R, named list": lambda G: (
        f"list({', '.join(f'w{j} = c({flat([b])})' for j, b in enumerate(blocks(G, 1)))})"
    ),
    "letters": lambda G: lines(letters(G), " "),
}
# Forms that may leave a doubt.
DOUBTFUL = {
    "header": lambda G: lines([range(len(G[0])), *G]),
    "index": lambda G: lines(numbered(G)),
    "header and index": lambda G: lines([range(len(G[0]) + 1), *numbered(G, 1)]),
    "two indices": lambda G: lines([["", "k", *names("w", len(G[0]))], *numbered(numbered(G, 1))]),
    "bare triplets": lambda G: lines(entries(G, 1), " "),
    "triplets by column": lambda G: lines((i, j, x) for j, i, x in entries(columns(G))),
    "triplets under sizes": lambda G: lines([(len(G), len(G[0]), len(entries(G))), *entries(G, 1)], " "),
    "triplets from pandas": lambda G: lines([range(3), *entries(G)]),
    "triplets from savetxt": lambda G: saved(np.savetxt, floats(entries(G, 1))),
    "triplets in an array": lambda G: saved(np.save, floats(entries(G))),
    "triplets in rows": lambda G: lines(columns(entries(G))),
    "triplets in a list": lambda G: f"[{nested(entries(G), '(', ')')}]",
}
DOUBTFUL_BINARY = {
    "ids": lambda G: lines(columns([ids(len(G)), *columns(G)])),
    "index last": lambda G: lines(columns([*columns(G), range(len(G))])),
    "bare pairs": lambda G: lines(entry[:2] for entry in entries(G)),
    "bits in groups": lambda G: lines(([row[:3], row[3:]] for row in bits(G)), " "),
    "bits on one line": lambda G: " ".join(bits(G)),
    "bits that lost their zeros": lambda G: lines([int(row)] for row in bits(G)),
    "blocks": lambda G: lines(blocks(G, 1), " "),
    "blocks from pandas": lambda G: lines([range(max(map(len, blocks(G)))), *blocks(G, 1)]),
    "blocks from pandas, from 0": lambda G: lines([range(max(map(len, blocks(G)))), *blocks(G)]),
    "blocks under sizes": lambda G: lines([[len(G), len(G[0])], *blocks(G, 1)], " "),
    "blocks with an index": lambda G: lines(numbered(blocks(G, 1), 1)),
    "blocks with their sizes": lambda G: lines(([len(block), *block] for block in blocks(G, 1)), " "),
    "blocks padded with 0": lambda G: lines(padded(blocks(G, 1), 0), " "),
    "blocks padded with -1": lambda G: saved(np.save, np.array(padded(blocks(G), -1))),
    "blocks from savetxt": lambda G: saved(np.savetxt, floats(padded(blocks(G, 1), 0))),
    "blocks in columns": lambda G: lines(columns(padded(blocks(G, 1), 0)), " "),
    "compact blocks": lambda G: " ".join("".join(f"{i:x}" for i in block) for block in blocks(G)),
    "compact blocks from 1": lambda G: lines(["".join(f"{i:x}" for i in block)] for block in blocks(G, 1)),
    "compact letters": lambda G: ", ".join(map("".join, letters(G))),
    "JSON mapping": lambda G: json.dumps(dict(enumerate(blocks(G)))),
    "Python mapping": lambda G: str({f"w{j}": set(block) for j, block in enumerate(blocks(G))}),
}
