"""A proof of optimality as a stream of lines, each a keyword followed by numbers."""

import hashlib
import re
from typing import BinaryIO

from worstcase.proofs.document import Refused, brief, number, require
from worstcase.proofs.rules import RULES
from worstcase.proofs.sharing import Share

MAX_PROOF_BYTES = 2 * 2**30
MAX_LINE_BYTES = 64 * 2**20
MAX_WORKERS = 2_000

MAX_WORDS = 4 * MAX_WORKERS  # past which a line is not split any further
_LINE = re.compile(rb"[a-z][-a-z0-9 :/]*\n")


class Lines:
    """Holds one line at a time, and a running SHA-256 of the lines before it."""

    def __init__(self, stream: BinaryIO, header: bytes, share: Share) -> None:
        self._stream, self._size, self._share = stream, len(header), share
        self.version = 0  # of the format, once the header has been read
        self.rules: set[str] = set()
        self.text = header.replace(b"\r\n", b"\n")
        self.number = 1
        self.digest = hashlib.sha256()

    def read(self) -> tuple[str, list[str]]:
        """The keyword of the next line, and its other words."""
        self.digest.update(self.text)
        self.number += 1
        self.text = self._stream.readline(MAX_LINE_BYTES).replace(b"\r\n", b"\n")
        self._size += len(self.text)
        if self._size > MAX_PROOF_BYTES:
            raise Refused(f"the proof is past the limit of {MAX_PROOF_BYTES:,} bytes")
        if not _LINE.fullmatch(self.text):
            require(
                len(self.text) < MAX_LINE_BYTES, f"the line is past the limit of {MAX_LINE_BYTES:,} bytes"
            )
            require(self.text.endswith(b"\n"), "the file ends before the proof does")
            raise Refused("the line is not a keyword followed by numbers")
        self._share.reached(self._size)
        keyword, *words = self.text.decode().split(None, MAX_WORDS)
        return keyword, words

    def use(self, rule: str) -> None:
        """Note that the proof rests on a rule, which its version of the format must have."""
        if rule not in self.rules:
            require(rule in RULES and RULES[rule].since <= self.version, f"the rule {brief(rule)} is unknown")
            self.rules.add(rule)

    def is_mine(self) -> bool:
        """Whether a costly test on this line falls to this process. Exactly one process is told so."""
        return self._share.holds(self.number)

    def expect(self, keyword: str) -> list[str]:
        """The words of the next line, which must start with ``keyword``."""
        found, words = self.read()
        if found != keyword:
            raise Refused(f'expected "{keyword}", found {brief(found)}')
        return words

    def finish(self) -> None:
        """At the line "end". The mathematics is done: the digest only tells that the file is as written."""
        is_intact = self.text.split() == [b"end", self.digest.hexdigest().encode()]
        require(is_intact, "the digest differs: the file has been changed")
        require(not self._stream.read(1), "there is more after the end of the proof")


def counted(words: list[str], count: int) -> list[str]:
    """The words of a line that must have ``count`` of them."""
    if len(words) != count:
        raise Refused(f"expected {count} values, found {len(words)}")
    return words


def integers(words: list[str], count: int | None = None) -> list[int]:
    """The values of words that must all be integers."""
    if count is not None:
        counted(words, count)
    if max(map(len, words), default=0) <= 600:
        try:
            return list(map(int, words))
        except ValueError:
            pass
    for word in words:
        require(word.removeprefix("-").isdigit(), f"{brief(word)} is not an integer")
    return [number(word, "an integer").numerator for word in words]
