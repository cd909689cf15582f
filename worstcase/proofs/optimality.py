"""Checks a proof of optimality: the matrix, then lemmas on its blocks, then the claims."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from worstcase.proofs.bands import all_bands
from worstcase.proofs.blocks import Block, least_totals, split, surviving
from worstcase.proofs.document import Refused, brief, fields, integer, number, require
from worstcase.proofs.expansion import read_expansion
from worstcase.proofs.fixed import FixedArgument
from worstcase.proofs.lines import Lines, counted, integers
from worstcase.proofs.matrix import Matrix, read_matrix, require_workers
from worstcase.proofs.recovery import read_bases, read_teams
from worstcase.proofs.report import Claim, Report
from worstcase.proofs.squares import read_squares
from worstcase.proofs.trees import Shown, all_sets, walk

FORMAT = "worstcase-optimality"
VERSION = 3

# How each kind of lemma reads its lines, given the block and the number of stragglers.
_LEMMAS: dict[str, Callable[[Block, int, Lines], Shown]] = {
    "tree": lambda block, budget, lines: walk(all_sets(block, budget), lines),
    "bands": lambda block, budget, lines: walk(all_bands(block, budget, lines.expect("grid")), lines),
    "squares": lambda block, budget, lines: (read_squares(block, budget, lines), lines.number),
    "teams": read_teams,
    "bases": read_bases,
    "expansion": read_expansion,
}


def check_optimality(header: Any, lines: Lines) -> Report:
    """Check everything after the first line, which is ``header``."""
    require(isinstance(header, dict) and header.get("format") == FORMAT, "the format is unknown")
    version = integer(header.get("version"), "the version")
    require(1 <= version <= VERSION, f"version {version} of the format is unknown to this release")
    required = ("format", "version", "n", "k", "denominator", "largest")
    fields(header, "the header", required, ("decoding",) if version > 1 else ())
    decoding, lines.version = header.get("decoding", "optimal"), version
    known = decoding in ("optimal", "one-step") or str(decoding).startswith("weights:")
    require(known, f"the decoding {brief(decoding)} is unknown")
    try:
        matrix = read_matrix(header, lines)
        if decoding == "optimal":
            claims = _Argument(matrix, lines).read()
        else:
            denominator = int(number(header["denominator"], "denominator"))
            claims = FixedArgument(matrix, denominator, decoding, lines).read()
        lines.finish()
    except Refused as flaw:
        raise Refused(f"line {lines.number}: {flaw}") from None
    return Report.of_claims(FORMAT, matrix.n, matrix.k, matrix.digest, claims, lines.rules, decoding)


class _Argument:
    """``floors[block][t]`` is the gain that the block is proved to keep against any t stragglers."""

    def __init__(self, matrix: Matrix, lines: Lines) -> None:
        self.n, self.k, self.lines = matrix.n, matrix.k, lines
        self.parts = split(matrix.gram, matrix.sums, matrix.k)
        self.floors = {block: [Fraction(0)] * (sum(block.costs) + 1) for block, _ in self.parts}
        self.equal: set[Block] = set()

    def read(self) -> tuple[Claim, ...]:
        lines = self.lines
        keyword, words = lines.read()
        while keyword in ("equal", "lemma"):
            (self._equal if keyword == "equal" else self._lemma)(words)
            keyword, words = lines.read()
        require(keyword == "claim", f"expected a lemma or a claim, found {brief(keyword)}")
        totals = least_totals([self.floors[block] for block, _ in self.parts], self.n)
        claims: list[Claim] = []
        while keyword == "claim":
            claims.append(self._claim(words, claims[-1].s + 1 if claims else 0, totals))
            keyword, words = lines.read()
        require(keyword == "end", f"expected a claim or the end, found {brief(keyword)}")
        return tuple(claims)

    def _block(self, index: int) -> Block:
        return self.parts[integer(index, "the block", 0, len(self.parts) - 1)][0]

    def _equal(self, words: list[str]) -> None:
        block = self._block(*integers(words, 1))
        require(block.is_equal, "the block does not have equal loads and overlaps")
        self.lines.use("equal")
        self.equal.add(block)
        self.floors[block] = block.equal_floors()

    def _lemma(self, words: list[str]) -> None:
        lines, rule = self.lines, counted(words, 3)[2]
        index, budget = integers(words[:2])
        block = self._block(index)
        require(0 <= budget <= sum(block.costs), "the number of stragglers does not fit the block")
        require(rule in _LEMMAS, f"the rule {brief(rule)} is unknown")
        lines.use(rule)
        shown, where = _LEMMAS[rule](block, budget, lines)
        gain = number(counted(lines.expect("proves"), 1)[0], "the gain")
        require(
            shown is None or gain <= shown,
            f"the lemma states a gain of {brief(gain)}, but line {where} shows only {brief(shown)}",
        )
        floor = self.floors[block]
        floor[: budget + 1] = [max(known, gain) for known in floor[: budget + 1]]

    def _claim(self, words: list[str], least: int, totals: list[Fraction]) -> Claim:
        s = integer(integers(counted(words, 3)[:1])[0], "s", least, self.n)
        lower, upper = (number(word, "the error") for word in words[1:])
        proved = 1 - totals[s] / self.k
        require(proved <= upper, f"the lemmas bound the error by {brief(proved)}, not by {brief(upper)}")
        require(upper <= 1, "no error is above 1")
        stragglers = integers(self.lines.expect("stragglers"), s)
        require_workers(stragglers, self.n)
        error = 1 - self._gain(set(stragglers)) / self.k
        require(error == lower, f"the stragglers for s = {s} have error {brief(error)}, not {brief(lower)}")
        return Claim(s, lower, upper, tuple(stragglers))

    def _gain(self, stragglers: set[int]) -> Fraction:
        """The exact gain of one set. Each block without a closed form reads its optimal decoder."""
        total = Fraction(0)
        for block, groups in self.parts:
            columns = surviving(groups, stragglers)
            if block in self.equal:
                total += block.equal_gain(len(columns))
            else:
                total += block.exact_gain(columns, integers(self.lines.expect("decoder"), len(columns)))
        return total
