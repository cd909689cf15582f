"""Permutations of the workers that leave the Gram matrix and the column sums as they are."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from worstcase.codes import Gram

MOST_AUTOMORPHISMS = 4096  # each costs a little at every node, and any subset of the group prunes soundly
MOST_VERTICES, MOST_EDGES = 1500, 100_000  # the graph library cannot be interrupted


@dataclass(frozen=True, eq=False)
class Symmetry:
    """Twins are workers that can be exchanged on their own; ``twins`` links each class into a cycle."""

    twins: np.ndarray
    automorphisms: np.ndarray  # one in each row

    @classmethod
    def none(cls, n: int) -> "Symmetry":
        return cls(np.arange(n, dtype=np.int16), np.zeros((0, n), np.int16))


def is_automorphism(gram: Gram, image: np.ndarray) -> bool:
    """Checked on the exact entries."""
    return (
        np.array_equal(np.sort(image), np.arange(gram.n))
        and np.array_equal(gram.sums[image], gram.sums)
        and np.array_equal(gram.matrix[image][:, image], gram.matrix)
    )


def find_symmetry(gram: Gram) -> Symmetry:
    edges = _words(gram.matrix)
    colours = _refined_colours(edges, _words(gram.sums))
    if len(np.unique(colours)) == gram.n:
        return Symmetry.none(gram.n)
    classes = _twin_classes(gram, edges, colours)
    twins = np.empty(gram.n, np.int16)
    for members in classes:
        twins[members] = members[1:] + members[:1]
    generators = [
        image for image in _generators(gram, classes, colours.tolist()) if is_automorphism(gram, image)
    ]
    return Symmetry(twins, _elements(np.array(generators, np.int16).reshape(-1, gram.n)))


def generators_keeping(gram: Gram, marks: np.ndarray) -> list[np.ndarray]:
    """Generators of the automorphisms that keep each worker's mark, a whole number."""
    colours = _refined_colours(_words(gram.matrix), _words(gram.sums) + _words(_words(marks)))
    if len(np.unique(colours)) == gram.n:
        return []
    proposed = _generators(gram, [[worker] for worker in range(gram.n)], colours.tolist())
    return [image for image in proposed if is_automorphism(gram, image) and (marks[image] == marks).all()]


def _scramble(values: np.ndarray) -> np.ndarray:
    mixed = values * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)


def _words(array: np.ndarray) -> np.ndarray:
    """A hash of each entry."""
    return _scramble(
        (array % (2**61 - 1) if array.dtype == object else array).astype(np.uint64) + np.uint64(1)
    )


def _refined_colours(edges: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """A hash of each worker's surroundings. Workers of different colours are in different orbits."""
    colours = sums + _scramble(edges.diagonal())
    for _ in range(3):
        colours = _scramble(colours + edges @ _scramble(colours))
    return colours


def _twin_classes(gram: Gram, edges: np.ndarray, colours: np.ndarray) -> list[list[int]]:
    """A twin's row differs from the first's at most in their own two places. Hashes only propose."""
    matrix, places = gram.matrix, np.arange(gram.n)
    weights = _words(_words(places))
    totals = edges @ weights - edges.diagonal() * weights
    classes, is_left = [], np.ones(gram.n, bool)
    for first in places:
        if is_left[first]:
            is_alike = totals - totals[first] == edges[first] * (weights[first] - weights)
            others = np.flatnonzero(is_left & is_alike & (colours == colours[first]))
            same = (matrix[others] == matrix[first]) | (places == first) | (places == others[:, None])
            is_twin = same.all(axis=1) & (matrix[others, others] == matrix[first, first])
            classes.append(others[is_twin & (gram.sums[others] == gram.sums[first])].tolist())
            is_left[classes[-1]] = False
    return classes


def _generators(gram: Gram, classes: list[list[int]], colours: list[int]) -> list[np.ndarray]:
    """Proposed generators of the group that permutes the twin classes.

    The library colours vertices only, so the overlaps are written in binary, one graph layer per bit.
    """
    size = len(classes)
    if not 1 < size <= MOST_VERTICES // 2:
        return []
    leaders = [members[0] for members in classes]
    rows, columns = np.triu_indices(size, 1)
    overlaps = gram.matrix[np.ix_(leaders, leaders)][rows, columns]
    _, kind, frequency = np.unique(overlaps, return_inverse=True, return_counts=True)
    label = np.argsort(np.argsort(-frequency))[kind]  # the commonest overlap gets no edges
    layers = max(1, int(label.max()).bit_length())
    if size * layers > MOST_VERTICES or np.bitwise_count(label).sum() > MOST_EDGES:
        return []
    edges = [(vertex, vertex + size) for vertex in range(size * (layers - 1))]
    for layer in range(layers):
        present, offset = (label >> layer) & 1 == 1, layer * size
        edges += zip((rows[present] + offset).tolist(), (columns[present] + offset).tolist(), strict=True)
    keys = [(layer, colours[members[0]], len(members)) for layer in range(layers) for members in classes]
    number = dict(zip(dict.fromkeys(keys), count()))

    import canonaut

    found = canonaut.raw.canonize(size * layers, edges, colors=[number[key] for key in keys], generators=True)
    order = np.argsort([worker for members in classes for worker in members])
    return [
        np.array([worker for target in moves[:size] for worker in classes[target]])[order]
        for moves in found.generators
    ]


class _Elements:
    """A growing set of permutations that starts with the identity."""

    def __init__(self, n: int) -> None:
        self._n = n
        self._known = {np.arange(n, dtype=np.int16).tobytes(): None}

    def __len__(self) -> int:
        return len(self._known) - 1

    def admit(self, candidates: np.ndarray, most: int) -> np.ndarray:
        """Add candidates up to a total of ``most``, and return those that were new."""
        new = []
        for key in map(bytes, candidates.reshape(-1, self._n)):
            if key not in self._known and len(self) < most:
                self._known[key] = None
                new.append(key)
        return self._array(new)

    def multiply(self, frontier: np.ndarray, letters: np.ndarray, most: int) -> None:
        """Add ever longer products of ``frontier`` with ``letters``."""
        while len(frontier) and len(self) < most:
            frontier = np.concatenate([self.admit(g[frontier], most) for g in letters if len(self) < most])

    def without_identity(self) -> np.ndarray:
        return self._array(list(self._known)[1:]).copy()

    def _array(self, keys: list[bytes]) -> np.ndarray:
        return np.frombuffer(b"".join(keys), np.int16).reshape(-1, self._n)


def _elements(generators: np.ndarray) -> np.ndarray:
    """The whole group without its identity if it is small, else its simplest elements.

    Those are the generators' conjugates (for a product: every exchange of two rows or of two columns),
    and then the shortest words in them.
    """
    n, most = generators.shape[1], MOST_AUTOMORPHISMS
    small = _Elements(n)
    small.multiply(small.admit(generators, most), generators, most // 8)
    if len(small) < most // 8:
        return small.without_identity()
    found, simple = _Elements(n), [generators[:0]]
    for generator in sorted(generators, key=lambda image: np.count_nonzero(image != np.arange(n))):
        frontier = found.admit(generator, most)
        room = min(most // 2, len(found) + most // 8)
        while len(frontier):
            simple.append(frontier)
            frontier = np.concatenate([found.admit(g[frontier[:, np.argsort(g)]], room) for g in generators])
    frontier = np.concatenate(simple)
    found.multiply(frontier, frontier if len(frontier) <= 128 else generators, most)
    return found.without_identity()
