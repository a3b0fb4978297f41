"""The unions of a list of generators, one from each orbit, and the inequalities among them.

A term is a set of messages and signals, closed under encoding and decoding. Starting from the empty
term, we join each term with each generator, close the union, and keep it if it is new. "New" is up
to symmetry: a term's key is the least hash among its images, and that image is the one stored.

The table of these joins is all that the LP needs. For a term T and generators A and B,

    H(T, A) + H(T, B) >= H(T, A, B) + H(T)

has its four terms in the table. The join of T and A is stored only as an image under some element
g, so the third term is found by joining that image with g(B). Time and memory are terms x
generators.
"""

from collections.abc import Iterator

import numpy as np

from shuffle_to_graph.orbits import Indices
from solvers.bounds.entropy.terms import TermSpace
from solvers.numerics.blas import one_thread
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats
from solvers.numerics.sets import Booleans
from solvers.numerics.work import Work

# The LP has up to generators^2 / 2 rows for each term, and past this they outgrow the memory.
MAX_TERMS = 120_000

# Joins are made in batches of about this many cells, which keeps temporary arrays small.
_CHUNK_ENTRIES = 2_000_000
# The key of a join with too many free signals. Real keys are never negative.
_LEFT_OUT = -1.0


class Lattice:
    """Closed terms with every signal, or with at most ``signals`` that they do not encode.

    The basic generators are the signals, the stores and the demands. Each call of ``deepen`` lets a
    term hold one more of the ``extra`` generators, which the group must map to one another.
    """

    def __init__(self, space: TermSpace, extra: Booleans, signals: int) -> None:
        self.space, self.extra, self.signals, self.depth = space, extra, signals, 0
        senders = len(space.stores)
        each = np.eye(senders, space.width, space.count, dtype=bool)
        sets = space.of_messages(np.vstack([space.has, space.wants, space.stores]))
        basic = distinct_rows(np.vstack([each, each.any(axis=0), sets]))
        self.generators = distinct_rows(np.vstack([basic, extra]))
        self._basic = len(basic)
        hashes = space.hashes(self.generators)
        # For each group element, where it takes each generator.
        self._image = _positions(hashes[:, 0], hashes).T
        self.terms = np.zeros((0, space.width), dtype=bool)
        self._keys = np.zeros(0)
        # For each term and generator: the union's key, and the element that gives the kept image.
        self._unions = np.zeros((0, len(self.generators)))
        self._elements = np.zeros((0, len(self.generators)), dtype=np.int32)
        self.unknowns = np.zeros(0)
        self._in_use: Booleans | None = None
        self.counts: Indices = space.unknowns(self.terms)[1]

    @property
    def unknown_count(self) -> int:
        """The LP's width."""
        return len(np.unique(self.unknowns[self.unknowns > 0]))

    @property
    def is_complete(self) -> bool:
        """Whether ``deepen`` has nothing to add."""
        return len(self.terms) > 0 and not len(self._missing(0, len(self.generators))[0])

    @one_thread()
    def deepen(self, most_unknowns: int, clock: Clock) -> bool:
        """Add a level. If it does not fit the limits or the time, change nothing and say False."""
        before = dict(vars(self))
        start, columns = 0, len(self.generators)
        if not len(self.terms):
            self._add(np.zeros((1, self.space.width), dtype=bool))
            columns = self._basic
        # Join the old terms with any generator once, then close up under the basic ones.
        while len((missing := self._missing(start, columns))[0]):
            start, columns = len(self.terms), self._basic
            cells = self.space.width * len(self.generators) * (1 + len(self.space.group) // 400)
            chunk = max(1, _CHUNK_ENTRIES * 5 // cells)
            for at in range(0, len(missing[0]), chunk):
                crowded = start + len(missing[0]) > MAX_TERMS or self.unknown_count > most_unknowns
                if crowded or clock.checkpoint().is_over:
                    vars(self).update(before)
                    return False
                parents, added = (indices[at : at + chunk] for indices in missing)
                self._add(self.terms[parents] | self.generators[added])
                joins, space = len(parents) * len(self.generators), self.space
                variable = Work.JOIN_VARIABLE + Work.JOIN_IMAGE * len(space.group)
                clock.charge(Work.TERM_BATCH + joins * (Work.JOIN + variable * space.width))
        self.depth += 1
        return True

    def keep_only(self, terms: Booleans) -> None:
        """Leave the other terms out of the LP, with every inequality that has one."""
        self._in_use, self.unknowns = terms, self.unknowns * terms

    def inequalities(self) -> Iterator[tuple[Indices, Indices, Indices]]:
        """Batches of steps: the given term, the generators that are its parts, and the terms.

        The terms are the given one with each part, and last with all parts.
        """
        union = _positions(self._keys, self._unions)
        if self._in_use is not None:
            union[~(self._in_use[union] & self._in_use[:, None])] = -1
        grows = (union >= 0) & (union != np.arange(len(union))[:, None])
        for a in range(len(self.generators)):
            # If A or B adds nothing to T, the inequality says 0 >= 0. With B = A it is
            # monotonicity.
            given, b = np.nonzero(grows[:, [a]] & grows[:, a:])
            b += a
            both = union[union[given, a], self._image[self._elements[given, a], b]]
            terms = np.column_stack([union[given, a], union[given, b], both])
            kept = both >= 0
            yield given[kept], np.column_stack([np.full_like(b, a), b])[kept], terms[kept]
        # Subadditivity over all signals at once, whose steps in between are not in the lattice.
        if (senders := len(self.space.stores)) > 2:
            given = np.flatnonzero((union[:, : senders + 1] >= 0).all(axis=1))
            yield given, np.tile(np.arange(senders), (len(given), 1)), union[given, : senders + 1]

    def _missing(self, start: int, columns: int) -> tuple[Indices, Indices]:
        """For each join that is no term yet, one term and generator that give it."""
        keys, first = np.unique(self._unions[start:, :columns], return_index=True)
        parents, added = np.divmod(first[(keys >= 0) & ~np.isin(keys, self._keys)], columns)
        return parents + start, added

    def _add(self, terms: Booleans) -> None:
        """Store the terms as their least images, each with the keys of all its joins."""
        space = self.space
        terms = space.closed(terms)[0]
        hashes = space.hashes(terms)
        terms, keys = space.moved(terms, hashes.argmin(axis=1)), hashes.min(axis=1)
        unions = np.repeat(keys[:, None], len(self.generators), axis=1)
        elements = np.zeros(unions.shape, dtype=np.int32)
        lacking = (~terms).astype(np.float32) @ self.generators.T.astype(np.float32)
        pairs = np.argwhere(lacking > 0)
        chunk = max(1, _CHUNK_ENTRIES // max(space.width, len(space.group)))
        for at in range(0, len(pairs), chunk):
            rows, added = pairs[at : at + chunk].T
            grown, free = space.closed(terms[rows] | self.generators[added])
            allowed = (free.sum(axis=1) <= self.signals) | grown[:, space.count :].all(axis=1)
            unions[rows, added] = _LEFT_OUT
            rows, added, hashes = rows[allowed], added[allowed], space.hashes(grown[allowed])
            unions[rows, added], elements[rows, added] = hashes.min(axis=1), hashes.argmin(axis=1)
        unknowns, counts = space.unknowns(terms)
        self.terms, self._keys = np.vstack([self.terms, terms]), np.append(self._keys, keys)
        self._unions = np.vstack([self._unions, unions])
        self._elements = np.vstack([self._elements, elements])
        self.unknowns = np.append(self.unknowns, unknowns)
        self.counts = np.vstack([self.counts, counts])


def distinct_rows(rows: Booleans) -> Booleans:
    """The rows that are not empty, each once, in their order."""
    first: dict[bytes, int] = {}
    for index in np.flatnonzero(rows.any(axis=1)).tolist():
        first.setdefault(rows[index].tobytes(), index)
    return rows[list(first.values())]


def _positions(keys: Floats, sought: Floats) -> Indices:
    """Where each sought key stands among the keys, or -1."""
    order = np.argsort(keys)
    places = order[np.minimum(np.searchsorted(keys, sought, sorter=order), len(keys) - 1)]
    return np.where(keys[places] == sought, places, -1)
