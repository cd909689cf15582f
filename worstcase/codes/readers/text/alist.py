"""MacKay's alist: sizes, largest weights, all weights, then each column's rows and each row's columns."""

import re

import numpy as np

from worstcase.codes.entries import Entries
from worstcase.codes.limits import require_shape
from worstcase.codes.readers.tables.belief import repeating_block
from worstcase.errors import InputError

_START = re.compile(r"(?:\s*+\d{1,9}+[ \t]++\d{1,9}+[ \t]*+\n){2}")
_NUMBERS = re.compile(r"(?:\s*+[0-9]{1,9}+(?![0-9]))*+\s*+")


def alist(text: str, *, named: bool) -> Entries | None:
    """The matrix; None if the text does not begin as an alist, unless the file is ``named`` as one."""
    if (named or _START.match(text)) and _NUMBERS.fullmatch(text):
        numbers = np.fromstring(text, np.int64, sep=" ")
        n, k = numbers[:2].tolist() if len(numbers) > 4 else (0, 0)
        loads, counts, listed = np.split(numbers[4:], [n, n + k])
        # A table of two columns has every line as short as the first two.
        is_table = not named and len(numbers) == 2 * sum(map(bool, map(str.strip, text.split("\n"))))
        agree = len(loads) and len(counts) == k > 0 and loads.sum() == counts.sum() > 0
        if agree and loads.max() <= numbers[2] and counts.max() <= numbers[3] and not is_table:
            return _entries(loads, counts, listed)
    if named:
        raise InputError("the sizes and weights at the top of the alist file do not agree")
    return None


def _entries(loads: np.ndarray, counts: np.ndarray, listed: np.ndarray) -> Entries:
    n, k, total = len(loads), len(counts), int(loads.sum())
    require_shape(k, n, total)
    if np.count_nonzero(listed) in (total, 2 * total):  # zeros are padding, and the second half is optional
        listed = listed[listed > 0] - 1
    if len(listed) not in (total, 2 * total):
        raise InputError(f"the alist declares {total:,} entries, but does not list them; is it cut short?")
    rows, columns = listed[:total], np.repeat(np.arange(n), loads)
    if rows.max() >= k or repeating_block(rows, loads) is not None:
        raise InputError(f"a column of the alist repeats a row, or has one past the last of {k:,}")
    again = (
        np.repeat(np.arange(k), counts) * n + listed[total:] if len(listed) > total else rows * n + columns
    )
    if (np.sort(again) != np.sort(rows * n + columns)).any() or (
        np.bincount(rows, minlength=k) != counts
    ).any():
        raise InputError("the rows and the columns of the alist describe different matrices")
    return Entries.ones((k, n), rows, columns)
