"""Answering for a fixed decoder: in closed form for a BIBD or an FRC, and otherwise by the search."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.asking.decoding import FixedDecoder
from worstcase.solver.exact.digest import gram_digest
from worstcase.solver.fixed.objective import Objective
from worstcase.solver.reductions.plan import Answer, Plan, Searched
from worstcase.solver.runs.job import Job
from worstcase.support.clock import Clock


@dataclass
class FixedPlanner:
    """None of the optimal decoder's reductions holds here: a fixed weight cannot make up for a lost twin."""

    clock: Clock
    method: str
    without: frozenset[str]
    seed: int
    decoder: FixedDecoder

    def plan(self, gram: Gram) -> Plan:
        objective = Objective(gram, self.decoder)
        if (
            self.method == "auto"
            and "closed_form" not in self.without
            and (cliques := clique_order(objective))
        ):
            return Cliques(objective, *cliques)
        from worstcase.solver.fixed.engine import FixedEngine

        digest = hashlib.sha256(
            f"{gram_digest(gram)} {gram.scale:x} {self.decoder.name}".encode()
        ).hexdigest()
        engine = FixedEngine(objective, self.seed, self.method == "brute")
        return Searched(gram.n, lambda s: engine, digest)


def clique_order(objective: Objective) -> tuple[list[int], int] | None:
    """If all workers are alike and fall into equal cliques: the workers clique by clique, and their size.

    Q must have one value within cliques, and a smaller one between them.
    """
    if any(len(set(each.tolist())) > 1 for each in (objective.sums, objective.matrix.diagonal())):
        return None
    _, _, most, shape = objective.pair_lattice
    linked = (shape > 0) | np.eye(objective.n, dtype=bool)
    leaders = linked.argmax(axis=1)
    sizes = set(linked.sum(axis=1).tolist())
    if most > 1 or len(sizes) > 1 or (linked != (leaders[:, None] == leaders)).any():
        return None
    return leaders.argsort(kind="stable").tolist(), sizes.pop()


class Cliques:
    """The error grows with the pairs of stragglers within cliques, so those fill one after another."""

    def __init__(self, objective: Objective, order: list[int], size: int) -> None:
        self._objective, self._order, self._size = objective, order, size

    def request(self, sizes: Iterable[int]) -> list[Job]:
        return []

    def answer(self, s: int) -> Answer:
        error = self._objective.error_of_cliques(s, self._size)
        return Answer(error, error, tuple(sorted(self._order[:s])), ("closed_form",))
