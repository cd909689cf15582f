"""`evaluate`: the exact error of one straggler set."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np

from worstcase.codes import Code, CodeLike, code as as_code
from worstcase.codes.entries import Entries
from worstcase.codes.gram import gram_of
from worstcase.codes.limits import require_small
from worstcase.codes.vectors import column_totals, row_totals
from worstcase.errors import InputError, WorstcaseError
from worstcase.solver.asking.decoding import OPTIMAL, Decoding, FixedDecoder, read_decoding
from worstcase.solver.asking.sizes import parse_workers, workers_text
from worstcase.solver.exact import values
from worstcase.solver.exact.valuation import valuation_seconds
from worstcase.solver.measures.graph_codes import edge_decoder, edges_of
from worstcase.support.child import bounded
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.numbers import fraction_text
from worstcase.support.tables import Table, short_fraction


@dataclass(frozen=True, repr=False)
class Evaluation:
    """The exact error when ``stragglers`` do not answer, and the weight of each of the n workers."""

    n: int
    k: int
    stragglers: tuple[int, ...]
    error: Fraction
    decoder: tuple[Fraction, ...]
    decoding: str = OPTIMAL
    name: str = ""

    def to_dict(self) -> dict[str, Any]:
        """The document that ``worstcase evaluate --json`` prints."""
        head = {"name": self.name, "n": self.n, "k": self.k, "decoding": self.decoding}
        exact = {"error": fraction_text(self.error), "decoder": list(map(fraction_text, self.decoder))}
        return head | {"stragglers": list(self.stragglers)} | exact

    def table(self) -> Table:
        rows = [
            ("stragglers", workers_text(self.stragglers) or "none"),
            ("error", short_fraction(self.error)),
            ("decimal", f"{float(self.error):.6g}"),
            ("decoding", self.decoding),
            ("decoder", " ".join(map(short_fraction, self.decoder))),
        ]
        rounded = any("≈" in text for _, text in rows)
        notes = ["≈ stands for a fraction too long to show; JSON output has it whole."] * rounded
        return Table(("code", self.name), rows, notes=notes)

    def __repr__(self) -> str:
        return self.table().text()

    def _repr_html_(self) -> str:
        return self.table().html()


def evaluate(
    code: CodeLike,
    lost: int | str | Iterable[int],
    *,
    decoding: Decoding = OPTIMAL,
    time_limit: float | None = None,
) -> Evaluation:
    """The exact error and the decoder when the workers ``lost`` straggle.

    Args:
        lost: workers, numbered from 0, or text such as "0,3..5".
        decoding: "optimal", "one-step", or a fixed weight for each worker, in a sequence or a file.
        time_limit: seconds. Past it there is no answer, and `WorstcaseError` is raised.

    >>> evaluate("fano", [0]).error, evaluate("fano", [0], decoding="one-step").error
    (Fraction(1, 28), Fraction(1, 27))
    """
    clock, code = Clock(time_limit), as_code(code)
    stragglers = parse_workers(lost, code.n)
    if fixed := read_decoding(decoding, code):
        error, weights = fixed_error(code, fixed, stragglers), fixed.weights(stragglers)
        return Evaluation(code.n, code.k, stragglers, error, weights, fixed.name, code.name)
    try:
        weights = _optimal_weights(code, values.complement(code.n, stragglers), clock)
    except OutOfTime:
        raise WorstcaseError("time ran out before the set was valued: raise the time limit") from None
    # The residual of least squares is orthogonal to Gv, so its squared length is k − 1ᵀGv.
    sums = column_totals(code.entries)
    common = lcm(*{weight.denominator for weight in weights})
    explained = sum(b * w.numerator * (common // w.denominator) for b, w in zip(sums, weights, strict=True))
    error = 1 - Fraction(explained, common * code.k * code.entries.scale)
    return Evaluation(code.n, code.k, stragglers, error, weights, OPTIMAL, code.name)


def fixed_error(code: Code, decoder: FixedDecoder, stragglers: Sequence[int]) -> Fraction:
    multiples = decoder.multiples.copy()
    multiples[list(stragglers)] = 0
    top, bottom = (decoder.factor(code.n - len(stragglers)) / code.entries.scale).as_integer_ratio()
    received = Counter(row_totals(code.entries, multiples).tolist())
    total = sum(count * (top * amount - bottom) ** 2 for amount, count in received.items())
    return Fraction(total, code.k * bottom**2)


def _optimal_weights(code: Code, survivors: list[int], clock: Clock) -> tuple[Fraction, ...]:
    if (edges := edges_of(code)) is not None:
        return tuple(edge_decoder(edges, code.k, survivors))
    entries, weights = code.entries, [Fraction(0)] * code.n
    for group in _groups(code, survivors):
        try:
            require_small(len(group), "the exact optimal decoder of connected survivors")
        except InputError as error:
            raise InputError(f"{error}. A fixed decoder and the sampled mean have no such limit") from None
        if len(part := _held_by(entries, group)):
            gram = gram_of(part, clock.check_overdue)
            found = bounded(clock, valuation_seconds(gram, gram.n), values.decoder, gram, ())
            for worker, weight in zip(group, found, strict=True):
                weights[worker] = weight
    return tuple(weights)


def _held_by(entries: Entries, workers: list[int]) -> Entries:
    """The columns of these workers, in increasing order, on the pieces that they hold."""
    places = np.full(entries.shape[1], -1, np.int16)
    places[workers] = range(len(workers))
    columns = places[entries.columns]
    rows = entries.rows[held := columns >= 0]
    rows = np.cumsum(np.diff(rows, prepend=rows[:1]) != 0, dtype=np.int32)
    shape = int(rows.max(initial=0)) + 1, len(workers)
    return Entries(shape, rows, columns[held], entries.values[held], entries.scale)


def _groups(code: Code, survivors: list[int]) -> list[list[int]]:
    """Survivors that can be decoded apart from the others. Only a large code is worth dividing."""
    if not code.is_large or not survivors:
        return [survivors]
    from scipy.sparse import block_array, csc_array
    from scipy.sparse.csgraph import connected_components

    entries = code.entries
    held = csc_array((np.ones(len(entries)), (entries.rows, entries.columns)), shape=entries.shape)[
        :, survivors
    ]
    labels = connected_components(block_array([[None, held.T], [held, None]]), directed=False)[1]
    groups: dict[int, list[int]] = {}
    for worker, label in zip(survivors, labels.tolist(), strict=False):
        groups.setdefault(label, []).append(worker)
    return list(groups.values())
