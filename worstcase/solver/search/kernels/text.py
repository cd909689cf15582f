"""The lines of a proof, as bytes. docs/reference/proof-format.md specifies them.

The search takes the lost branch first, and the file has it last. So that the caller can reorder them, the
lines of a lost branch stand between OPEN and CLOSE, and each of those is followed by MARK.
"""

import numpy as np

from worstcase.solver.search.kernels.layout import DECODER, Ledger, Workspace
from worstcase.support.jit import inner_step

OPEN, CLOSE, MARK, SPACE, MINUS, ZERO, END = b"()| -0\n"
BRANCH_WORD, SCORES_WORD, CONCAVE_WORD, LOSS_WORD = (
    int.from_bytes(word, "little") for word in (b"branch", b"scores", b"concave", b"loss")
)
OPENING, CLOSING = END | OPEN << 8 | MARK << 16, CLOSE | MARK << 8
BYTES_PER_COLUMN, BYTES_PER_LINE = 40, 100  # at most


@inner_step
def write_word(ledger: Ledger, word: int) -> None:
    """The bytes of ``word``, lowest first."""
    terms = ledger.terms[0]
    while word:
        ledger.text[terms["written"]] = word & 255
        terms["written"] += 1
        word >>= 8


@inner_step
def write_number(ledger: Ledger, number: int) -> None:
    text, at = ledger.text, ledger.terms[0]["written"]
    text[at], text[at + 1] = SPACE, MINUS
    at += 2 if number < 0 else 1
    rest, power = np.uint64(abs(number)), np.uint64(10)
    while power <= rest:
        power, at = power * np.uint64(10), at + 1
    ledger.terms[0]["written"] = at + 1
    while power > np.uint64(1):
        text[at] = np.uint64(ZERO) + rest % np.uint64(10)
        rest, power, at = rest // np.uint64(10), power // np.uint64(10), at - 1


@inner_step
def write_values(space: Workspace, ledger: Ledger, level: int, values: np.ndarray, scale: float) -> None:
    """The nearest integer to ``scale`` times the value of each free column, in increasing order of those."""
    for slot in space.slots[level]:
        if slot >= 0:
            write_number(ledger, int(np.rint(values[slot] * scale)))


@inner_step
def write_weights(space: Workspace, ledger: Ledger, level: int, share: float) -> None:
    """Those of the trial decoder, times a ``share`` of 0 or 1; and that of the target."""
    scale = space.rules[0]["weight_scale"]
    write_values(space, ledger, level, space.vectors[level, DECODER], share * scale)
    write_number(ledger, -int(scale))
