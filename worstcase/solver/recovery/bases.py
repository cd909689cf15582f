"""Disjoint bases: one of them loses few workers, so few words need listing (Brouwer and Zimmermann)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from math import comb
from random import Random

from worstcase.solver.engine import Subproblem
from worstcase.solver.recovery.rule import Record
from worstcase.solver.recovery.tableau import (
    TARGET,
    Tableau,
    Word,
    avoiding,
    cancel,
    exchange,
    support,
    without,
)
from worstcase.support.clock import Clock

SAMPLES = 64  # behind a forecast
SECONDS_PER_ENTRY = 3e-7  # of one test of supports, or one entry of a word that is cancelled


def spread_bases(tableau: Tableau, n: int, most: int, clock: Clock) -> list[Tableau]:
    """Up to ``most`` bases. The first n // rank cover all that so many can; one more takes what is left."""
    bases = [tableau]
    while len(bases) < min(most, n // len(tableau)):
        bases.append(avoiding(bases[-1], set(chain(*bases)), clock))
    while _cover_one_more(bases, n):
        clock.check()
    if len(bases) < most and n % len(tableau) > len(tableau) / 2:
        bases.append(avoiding(bases[-1], set(chain(*bases)), clock))
    return bases


def _cover_one_more(bases: list[Tableau], n: int) -> bool:
    """Matroid union: a shortest chain of exchanges, from a worker in no basis to one in several."""
    counts = Counter(chain(*bases))
    frontier = set(range(n)).difference(counts) if max(counts.values()) > 1 else set()
    replaced_by: dict[int, tuple[int, int]] = {}
    while frontier:
        reached = set()
        for at, basis in enumerate(bases):
            for leaving, word in basis.items():
                if leaving not in replaced_by and (entering := word.keys() & frontier):
                    replaced_by[leaving] = at, min(entering)
                    reached.add(leaving)
        if shared := [worker for worker in reached if counts[worker] > 1]:
            leaving = min(shared)
            while leaving in replaced_by:
                at, worker = replaced_by[leaving]
                bases[at], leaving = exchange(bases[at], leaving, worker), worker
            return True
        frontier = reached
    return False


def quotas(overlaps: Sequence[int], s: int) -> list[int]:
    """Numbers such that, of any s workers, some basis has no more than its own; -1 for one not needed.

    ``overlaps`` counts the workers that each basis shares with earlier ones. To pass a quota q takes
    q + 1 - overlap workers that no earlier basis has, and these add up to s + 1.
    """
    counts = [0] * len(overlaps)
    for _ in range(s + 1):
        counts[min(range(len(counts)), key=lambda at: counts[at] + overlaps[at])] += 1
    return [count - 1 + overlap if count else -1 for count, overlap in zip(counts, overlaps, strict=True)]


def quotas_of(bases: Sequence[Tableau], s: int) -> list[int]:
    return quotas([len(basis.keys() & chain(*bases[:at])) for at, basis in enumerate(bases)], s)


def _rank_losses(words: list[Word], spare: int) -> Iterator[list[int]]:
    """Sets of at most ``spare`` workers without whom the words are dependent.

    Any other such set loses the same combinations as one of these. Each step takes a worker at which a word
    is not zero: it survives and accounts for that word, or it straggles.
    """
    pivot = min(filter(None, words), key=len, default=None)
    if pivot is None:
        yield from [[]] if words else []
    elif len(words) > 1 or len(pivot) <= spare:
        worker = next(iter(pivot))
        yield from _rank_losses([cancel(word, pivot, worker) for word in words if word is not pivot], spare)
        if spare:
            for lost in _rank_losses([without(word, [worker]) for word in words], spare - 1):
                yield [worker, *lost]


class Bases:
    """A path is a basis and some of its workers, by position. It stands for the sets with later ones too."""

    def __init__(self, bases: list[Tableau], s: int) -> None:
        self._s, self._quotas = s, quotas_of(bases, s)
        self.signature = [list(basis) for basis in bases]
        self._words = [list(basis.values()) for basis in bases]
        self._masks = [[sum(1 << key for key in support(word)) for word in words] for words in self._words]

    def seconds(self) -> float:
        """A rough forecast of the whole search."""
        random, entries = Random(0), 0.0
        for words, masks, quota in zip(self._words, self._masks, self._quotas, strict=True):
            for size in range(1, min(quota, len(words)) + 1):
                work = 0
                for _ in range(SAMPLES):
                    chosen = random.sample(range(len(words)), size)
                    if (spare := self._s - _touched_once([masks[at] for at in chosen])[0].bit_count()) >= 0:
                        work += comb(size + spare, spare) * sum(len(words[at]) for at in chosen)
                entries += min(comb(len(words), size), 1e30) * (1 + min(work, 1e30) / SAMPLES)
        return entries * SECONDS_PER_ENTRY

    def roots(self) -> list[Subproblem]:
        return [Subproblem((at,), 1.0) for at, quota in enumerate(self._quotas) if quota > 0]

    def accepts(self, path: tuple[int, ...]) -> bool:
        if not path or not 0 <= path[0] < len(self._quotas):
            return False
        positions = sorted(set(path[1:]).intersection(range(len(self._words[0]))))
        return list(path[1:]) == positions and len(path) <= self._quotas[path[0]]

    def explore(self, subproblem: Subproblem, record: Record) -> list[Subproblem]:
        basis, *chosen = subproblem.path
        masks = self._masks[basis]
        once, touched = _touched_once([masks[at] for at in chosen])
        later = range(chosen[-1] + 1 if chosen else 0, len(masks))
        for last in later:
            # A worker that only one of the words touches must straggle if that word is to be lost.
            forced = (once ^ masks[last]) & ~(touched ^ once)
            if forced.bit_count() <= self._s:
                self._settle([self._words[basis][at] for at in (*chosen, last)], forced, record)
        is_full = len(chosen) + 1 == self._quotas[basis]
        return [] if is_full else [Subproblem((*subproblem.path, last), 1.0) for last in later[:-1]]

    def _settle(self, words: list[Word], forced: int, record: Record) -> None:
        if any(TARGET in word for word in words):
            lost = {worker for word in words for worker in support(word) if forced >> worker & 1}
            rest = [without(word, lost | {TARGET}) for word in words]
            for more in _rank_losses(rest, self._s - len(lost)):
                record.offer(lost.union(more))


def _touched_once(masks: list[int]) -> tuple[int, int]:
    """The bits that just one mask has, and those that any has."""
    once = touched = 0
    for mask in masks:
        once, touched = (once ^ mask) & ~(touched ^ once), touched | mask
    return once, touched
