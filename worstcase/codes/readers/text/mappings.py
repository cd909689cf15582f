"""A mapping from each worker to its pieces, or to its column of the matrix."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import zip_longest

from worstcase.codes.readers.options import warn
from worstcase.codes.readers.tables.grid import Row
from worstcase.codes.readers.tables.table import Source
from worstcase.codes.readers.tables.triplets import names_its_columns
from worstcase.codes.readers.tables.words import alike, in_order, whole_value
from worstcase.errors import InputError

_PIECE = re.compile(r"(?:piece|partition|shard|point|row)[ _]?\d+", re.IGNORECASE)


def mapping(lists: Mapping[str, Sequence[str]], count: int, kind: str, name: str = "") -> Source:
    """``count`` is how many keys were written. Numbered keys are taken in the order of their numbers."""
    if len(lists) < count:
        raise InputError("the mapping repeats a key")
    keys = in_order(lists) if alike(list(lists)) else list(lists)
    if names_its_columns(keys):  # {"row": […], "col": […]}
        columns = {key: cells for key, cells in lists.items() if key != "shape"}
        k, n = (map(whole_value, lists["shape"])) if len(lists.get("shape", ())) == 2 else (None, None)
        rows = [list(columns), *zip_longest(*columns.values(), fillvalue="")]
        return Source(partial(enumerate, rows), kind, name, unit="row", labelled=True, points=k, workers=n)
    form = "blocks" if name.rpartition(".")[2] == "blocks" else None
    return Source(partial(_rows, lists, keys), kind, name, unit="key", keyed=True, form=form)


def _rows(lists: Mapping[str, Sequence[str]], keys: list[str]) -> list[Row]:
    if keys and all(map(_PIECE.fullmatch, keys)):
        warn(f"the keys are like {keys[0]!r}, but keys are read as workers unless you pass --transpose")
    return [(number, lists[key]) for number, key in enumerate(keys, 1)]
