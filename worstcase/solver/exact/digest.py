"""A fingerprint of a Gram matrix."""

import hashlib

from worstcase.codes import Gram


def gram_digest(gram: Gram) -> str:
    """Identifies a matrix for the search. Checkpoints store it, so it must never change."""
    digest = hashlib.sha256(f"{gram.n} {gram.k}".encode())
    for array in (gram.sums, gram.matrix):
        if array.dtype == object:
            digest.update(" ".join(map(hex, array.ravel())).encode())
        else:
            digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()
