"""Tabu search for many pieces with few holders in all. It only proposes sets.

Invariant: ``cover`` counts the pieces inside that each worker holds. Of a piece's holders, ``free`` have a
cover of 0 and ``sole`` a cover of 1: the cost of adding the piece, and the saving from dropping it.
"""

from typing import NamedTuple

import numpy as np

from worstcase.support.jit import inner_step, step

_PLACE_BITS = 20  # enough for the number of a piece
_NEVER = 1 << 60


class Walk(NamedTuple):
    holders: np.ndarray  # of all pieces, in one array
    first_holders: np.ndarray
    pieces: np.ndarray  # of all workers, in one array
    first_pieces: np.ndarray
    inside: np.ndarray
    cover: np.ndarray
    free: np.ndarray
    sole: np.ndarray
    thaws: np.ndarray  # the move from which a piece may change sides again
    best: np.ndarray  # whether each worker straggles in the best set so far


@inner_step
def _toggle(walk: Walk, piece: int) -> int:
    """Add or drop a piece. Returns the change in the number of stragglers."""
    change = -1 if walk.inside[piece] else 1
    walk.inside[piece] = change > 0
    cost = 0
    for worker in walk.holders[walk.first_holders[piece] : walk.first_holders[piece + 1]]:
        before, after = walk.cover[worker], walk.cover[worker] + change
        walk.cover[worker] = after
        free, sole = int(after == 0) - int(before == 0), int(after == 1) - int(before == 1)
        cost -= free
        if sole:
            for other in walk.pieces[walk.first_pieces[worker] : walk.first_pieces[worker + 1]]:
                walk.free[other] += free
                walk.sole[other] += sole
    return cost


@inner_step
def _choose(walk: Walk, drops: bool, move: int, draw: int) -> int:
    """The best piece to drop or to add that is not frozen, or -1. ``draw`` breaks ties."""
    least = _NEVER
    scores, sign = (walk.sole, -1) if drops else (walk.free, 1)
    for piece in range(len(scores)):  # score, lot and piece share one integer, so that the loop vectorises
        lot = (piece * draw >> 8) & 4095
        key = ((sign * int(scores[piece]) * 4096 + lot) << _PLACE_BITS) + piece
        allowed = (walk.inside[piece] == drops) & (walk.thaws[piece] <= move)
        least = min(least, key if allowed else _NEVER)
    return least & ((1 << _PLACE_BITS) - 1) if least < _NEVER else -1


@step
def tabu_walk(walk: Walk, s: int, tenure: int, move: int, draws: np.ndarray, record: int) -> int:
    """Add a piece while at most s workers straggle and drop one otherwise, once for each random draw.

    It is then frozen for about ``tenure`` moves. A set that beats ``record``, by more pieces or else by
    fewer stragglers, goes to ``best``. Returns the new record.
    """
    size = cost = 0
    for is_inside in walk.inside:
        size += int(is_inside)
    for cover in walk.cover:
        cost += int(cover > 0)
    for at in range(len(draws)):
        drops, draw = cost > s, int(draws[at])
        if not drops and (size + 1) * (s + 1) - cost > record:
            record = (size + 1) * (s + 1) - cost
            for worker in range(len(walk.cover)):
                walk.best[worker] = walk.cover[worker] > 0
        piece = _choose(walk, drops, move + at, draw)
        if piece >= 0:
            cost += _toggle(walk, piece)
            size += -1 if drops else 1
            walk.thaws[piece] = move + at + 2 + draw % (2 * tenure if drops else tenure)
    return record
