"""Claims about a fixed decoder. docs/reference/proof-format.md specifies their lines.

With y the survivors' indicator and c the decoder's factor, the gain k − k·error is 2c·bᵀy − c²·yᵀQy.
"""

import hashlib
from fractions import Fraction
from math import comb
from operator import mul

from worstcase.proofs.document import brief, integer, number, require
from worstcase.proofs.lines import Lines, counted, integers
from worstcase.proofs.matrix import Matrix, require_workers
from worstcase.proofs.report import Claim
from worstcase.proofs.subsets import Choice, Subsets
from worstcase.proofs.trees import Shown, walk


class FixedArgument:
    def __init__(self, matrix: Matrix, denominator: int, decoding: str, lines: Lines) -> None:
        n, self.n, self.k, self.lines = matrix.n, matrix.n, matrix.k, lines
        self.shared = decoding == "one-step"
        if self.shared:
            require(sum(matrix.sums), "the entries sum to zero, so there is no one-step decoder")
            self.unit, weights = Fraction(self.k * n, sum(matrix.sums)), [1] * n
        else:
            divisor, *weights = numbers = integers(lines.expect("weights"), n + 1)
            fingerprint = hashlib.sha256(" ".join(map(hex, numbers)).encode()).hexdigest()[:16]
            require(divisor > 0, "the divisor of the weights must be positive")
            require(decoding == f"weights:{fingerprint}", "the weights are not those that the header names")
            self.unit = Fraction(1, divisor * denominator)
        self.sums = list(map(mul, matrix.sums, weights))
        self.form = [
            [u * entry for entry in map(mul, row, weights)]
            for u, row in zip(weights, matrix.gram, strict=True)
        ]
        self.positive = sum(entry for row in self.form for entry in row if entry > 0)

    def read(self) -> tuple[Claim, ...]:
        claims: list[Claim] = []
        keyword, words = self.lines.read()
        cliques = self._cliques(words) if keyword == "cliques" else None
        keyword, words = self.lines.read() if cliques else (keyword, words)
        while keyword == "claim":
            s = integer(integers(counted(words, 3)[:1])[0], "s", claims[-1].s + 1 if claims else 0, self.n)
            lower, upper = (number(word, "the error") for word in words[1:])
            claims.append(self._claim(s, lower, upper, cliques))
            keyword, words = self.lines.read()
        require(claims and keyword == "end", f"expected a claim or the end, found {brief(keyword)}")
        return tuple(claims)

    def _factor(self, s: int) -> Fraction:
        return self.unit / max(self.n - s, 1) if self.shared else self.unit

    def _gain(self, s: int, linear: int, quadratic: int) -> Fraction:
        return self._factor(s) * (2 * linear - self._factor(s) * quadratic)

    def _claim(self, s: int, lower: Fraction, upper: Fraction, cliques: list[int] | None) -> Claim:
        stragglers = integers(self.lines.expect("stragglers"), s)
        require_workers(stragglers, self.n)
        kept = sorted(set(range(self.n)) - set(stragglers))
        quadratic = sum(sum(map(self.form[i].__getitem__, kept)) for i in kept)
        error = 1 - self._gain(s, sum(self.sums[i] for i in kept), quadratic) / self.k
        require(error == lower, f"the stragglers for s = {s} have error {brief(error)}, not {brief(lower)}")
        gain, where = self._filled(s, cliques) if cliques else self._bound(s)
        proved = upper if gain is None else 1 - gain / self.k
        require(proved <= upper, f"line {where} bounds the error by {brief(proved)}, not by {brief(upper)}")
        return Claim(s, lower, upper, tuple(stragglers))

    def _cliques(self, words: list[str]) -> list[int]:
        """All workers are alike, and Q has one value within each run of the order and one between runs."""
        self.lines.use("cliques")
        size, order = self._order(words)
        own, within, between = (self.form[order[0]][order[at]] for at in (0, min(1, size - 1), -1))
        require(len(set(self.sums)) == 1, "the workers do not have equal sums")
        require(within >= between, "pairs between cliques count for more than pairs within one")
        for a, i in enumerate(order):
            wanted = [own if a == b else within if a // size == b // size else between for b in range(self.n)]
            require([self.form[i][j] for j in order] == wanted, f"worker {i} does not fit the cliques")
        return [size, own, within, between]

    def _filled(self, s: int, cliques: list[int]) -> Shown:
        """The survivors have most pairs within cliques when they fill one after another."""
        (size, own, within, between), m = cliques, self.n - s
        close = m // size * comb(size, 2) + comb(m % size, 2)
        quadratic = m * own + 2 * (close * within + (comb(m, 2) - close) * between)
        return self._gain(s, m * self.sums[0], quadratic), self.lines.number

    def _order(self, words: list[str]) -> tuple[int, list[int]]:
        size, *order = integers(words, self.n + 1)
        require(sorted(order) == list(range(self.n)), "the order must list each worker once")
        return integer(size, "the length of a run", 1, self.n), order

    def _bound(self, s: int) -> Shown:
        keyword, words = self.lines.read()
        require(keyword in ("signs", "order"), f"expected signs or an order, found {brief(keyword)}")
        self.lines.use(keyword)
        (p, q), form, sums = self._factor(s).as_integer_ratio(), self.form, self.sums
        if keyword == "signs":  # every term that raises the error is counted, and no other
            counted(words, 0)
            return self._gain(s, sum(b for b in sums if b * p < 0), self.positive), self.lines.number
        stride, order = self._order(words)
        pairs = [[2 * p * p * form[i][j] * (i != j) for j in order] for i in order]
        if 2 * s <= self.n:  # choose the stragglers
            start = p * p * sum(map(sum, form)) - 2 * p * q * sum(sums)
            own = [p * p * (form[i][i] - 2 * sum(form[i])) + 2 * p * q * sums[i] for i in order]
        else:
            start, own = 0, [p * p * form[i][i] - 2 * p * q * sums[i] for i in order]
        size = min(s, self.n - s)
        return walk(Subsets(Choice(start, own, pairs, size, stride, q * q), size, start, own), self.lines)
