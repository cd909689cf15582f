"""A vector as one long integer, Σ entryⱼ·2⁶⁴ʲ, so that a single product scales all of it."""


class Fields:
    """Converts such a number to and from 64-bit entries in two's complement, which must all fit."""

    def __init__(self, count: int) -> None:
        self._bytes, self._signs = 8 * count, int.from_bytes((2**63).to_bytes(8) * count)

    def entries(self, number: int) -> bytes:
        """Adding 2⁶³ to each entry stops it from borrowing from the next."""
        return ((number + self._signs) ^ self._signs).to_bytes(self._bytes, "little")

    def number(self, entries: bytes) -> int:
        return (int.from_bytes(entries, "little") ^ self._signs) - self._signs
