"""Shannon's inequalities in batches, and all of them on the terms that some generators make.

Starting from the empty term, each term is joined with each generator, and closed. For a term T and
generators A and B, the table of these joins has all four terms of

    H(T, A) + H(T, B) >= H(T, A, B) + H(T).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shuffle_to_graph.orbits import Indices
from solvers.numerics.work import Work
from solvers.shannon.spaces import KNOWN, Space, SystemSpace, Terms

Hashes = NDArray[np.uint64]

# The table of joins, and the rows made of it, then take some hundred MB.
MAX_TERMS = 150_000
# So many joins are closed between two checkpoints.
_JOINS_IN_A_BATCH = 20_000


@dataclass(frozen=True)
class Inequalities:
    """Rows that say: the sum of H(part | given) is at least H(all parts | given).

    In row i, the entropies with the ``keys[i]``, times the ``factors[i]``, have a sum of 0 or more.
    If the rows ``define_commons``, each ``given`` is the common information of its two ``parts``.
    """

    space: Space
    given: Terms
    parts: Terms
    keys: Indices
    factors: Indices
    define_commons: bool = False

    @classmethod
    def of(cls, space: Space, given: Terms, parts: Terms, *, commons: bool = False) -> Inequalities:
        """Return the rows for these terms, which need not be closed."""
        blank = cls(space, given, parts, np.zeros(0, np.int64), np.zeros(0, np.int64), commons)
        terms = blank.terms()
        keys, values = (x.reshape(terms.shape) for x in space.keys(terms.ravel()))
        signs = [-1, -1, 1, 1] if commons else _signs(parts.shape[1])
        return replace(blank, keys=keys, factors=values * signs)

    def terms(self) -> Terms:
        """Return each row's closed terms: with each part, with all parts, and the given one."""
        parts = self.parts if self.define_commons else self.parts | self.given[:, None]
        terms = np.column_stack([parts, np.bitwise_or.reduce(parts, axis=1), self.given])
        return self.space.closed(terms.ravel()).reshape(terms.shape)

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, rows: Any) -> Inequalities:
        arrays = self.given[rows], self.parts[rows], self.keys[rows], self.factors[rows]
        return Inequalities(self.space, *arrays, self.define_commons)

    @cached_property
    def hashes(self) -> Hashes:
        """A hash of each row, which equal rows share. A collision could only lose a row."""
        return np.asarray(_hashed(self.keys, self.factors).sum(axis=1))

    def distinct(self) -> Inequalities:
        """Return each row once, without those in which every unknown cancels."""
        unknown = _hashed(self.keys, self.factors * (self.keys != KNOWN)).sum(axis=1)
        first = np.sort(np.unique(self.hashes, return_index=True)[1])
        return self[first[unknown[first] != 0]]


def _signs(parts: int) -> list[int]:
    return [*[1] * parts, -1, 1 - parts]


def _hashed(keys: Indices, factors: Indices) -> Hashes:
    mixed = (keys.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray((mixed ^ mixed >> np.uint64(32)) * factors.astype(np.uint64))


class Lattice:
    """The closed unions of some ``generators`` and of a space's signals and common informations.

    Of each demand, a term has all signals, or at most ``free`` that it does not compute itself.
    """

    def __init__(self, space: Space, generators: Sequence[int], free: int) -> None:
        self.space, self._free, variables = space, free, space.variables
        self._signals = [[1 << v for v in variables.signals(d)] for d in range(variables.counts[2])]
        each = [signal for signals in self._signals for signal in signals] if free else []
        # With every signal free, their union follows from the others.
        whole = [sum(x) for x in self._signals if len(x) > free + 1 or not free]
        commons = [1 << v for v in range(variables.width, len(space.labels))]
        self.generators = space.array(list(dict.fromkeys([*generators, *each, *whole, *commons])))
        self.terms: Terms
        self.keys: Indices
        self.values: Indices

    def fill(self) -> bool:
        """Find all ``terms`` and their ``keys``. False if they are too many, or the clock ends."""
        space, count = self.space, len(self.generators)
        terms = waiting = space.closed(space.array([0]))
        batches, joins = [], []
        while len(waiting):
            size = max(_JOINS_IN_A_BATCH // count, len(terms) // 8)
            batch, waiting = waiting[:size], waiting[size:]
            unions, places = np.unique(
                (batch[:, None] | self.generators).ravel(), return_inverse=True
            )
            closed = space.closed(unions)
            closed[~self._fit(closed)] = -1
            fresh = np.setdiff1d(closed[closed >= 0], terms)
            terms, waiting = np.concatenate([terms, fresh]), np.concatenate([waiting, fresh])
            batches.append(batch)
            joins.append(closed[places].reshape(-1, count))
            work = Work.TERM_BATCH + Work.TERM_JOINED * (len(places) + len(terms))
            if len(terms) > MAX_TERMS or space.clock.checkpoint(work).is_over:
                return False
        order, joined = np.argsort(listed := np.concatenate(batches)), np.concatenate(joins)
        self.terms = listed[order]
        self._joins = np.where(joined < 0, -1, np.searchsorted(self.terms, joined))[order]
        self.keys, self.values = space.keys(self.terms)
        return True

    def _fit(self, closed: Terms) -> Any:
        fit = np.ones(len(closed), dtype=bool)
        for signals in (signals for signals in self._signals if len(signals) > self._free + 1):
            if self._free:
                is_few = sum(closed & signal != 0 for signal in signals) <= self._free
                fit &= is_few | (self.space.closed(closed | sum(signals)) == closed)
        return fit

    def inequalities(self) -> list[Inequalities]:
        """Return each distinct inequality among the terms that has an unknown."""
        hashes = _hashed(self.keys, self.values)
        unknown, found = hashes * (self.keys != KNOWN), dict[int, list[tuple[Indices, Indices]]]()
        for parts, terms in self._steps():
            signs = np.array(_signs(parts.shape[1])).astype(np.uint64)
            first = np.unique(hashes[terms] @ signs, return_index=True)[1]
            first = first[unknown[terms[first]] @ signs != 0]
            found.setdefault(parts.shape[1], []).append((parts[first], terms[first]))
            work = Work.TERM_BATCH + Work.INEQUALITY * (self._joins.size // 8 + terms.size)
            if self.space.clock.checkpoint(work).is_over:
                return []
        batches = []
        for count, pairs in found.items():
            parts, terms = map(np.concatenate, zip(*pairs, strict=True))
            rows = self.keys[terms], self.values[terms] * _signs(count)
            steps = self.terms[terms[:, -1]], self.generators[parts]
            batches.append(Inequalities(self.space, *steps, *rows).distinct())
        if isinstance(self.space, SystemSpace) and (sides := self.space.sides):
            arrays = map(self.space.array, ([1 << common for common in sides], [*sides.values()]))
            batches.append(Inequalities.of(self.space, *arrays, commons=True))
        return batches

    def _steps(self) -> Iterator[tuple[Indices, Indices]]:
        """Yield batches of steps: their generators, and T with each, with all, and alone."""
        joins = self._joins
        grows = (joins >= 0) & (joins != np.arange(len(joins))[:, None])
        for a in range(len(self.generators)):
            # If A or B adds nothing to T, it says 0 >= 0. With B = A, it is monotonicity.
            given, b = np.nonzero(grows[:, [a]] & grows[:, a:])
            b += a
            both = joins[joins[given, a], b]
            terms = np.column_stack([joins[given, a], joins[given, b], both, given])
            yield np.column_stack([np.full_like(b, a), b])[both >= 0], terms[both >= 0]
        # Subadditivity over all signals at once, whose steps in between are left out.
        for signals in self._signals if self._free else ():
            if len(signals) > self._free + 1:
                places = [self.generators.tolist().index(x) for x in (*signals, sum(signals))]
                given = np.flatnonzero((joins[:, places] >= 0).all(axis=1))
                terms = np.column_stack([joins[given][:, places], given])
                yield np.tile(places[:-1], (len(given), 1)), terms
