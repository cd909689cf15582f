"""A fingerprint of a Gram matrix."""

import hashlib

import numpy as np

from worstcase.codes import Code, Gram
from worstcase.codes.gram import once_per_gram


def code_digest(code: Code) -> str:
    """Identifies a code in saved results: by its Gram matrix, or by its entries if it has none."""
    return code.digest if code.is_large else gram_digest(code.gram)


@once_per_gram
def gram_digest(gram: Gram) -> str:
    """Identifies a matrix for the search. Checkpoints store it, so it must never change."""
    digest = hashlib.sha256(f"{gram.n} {gram.k}".encode())
    for array in (gram.sums, gram.matrix):
        if array.dtype == object:
            for at, row in enumerate(np.atleast_2d(array)):
                digest.update((" " * (at > 0) + " ".join(map(hex, row))).encode())
        else:
            digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()
