"""A view is a few demands, with the terms on their signals and the inequalities among those.

Starting from the empty term, each term is joined with each generator, and closed. For a term T and
generators A and B, the table of these joins has all four terms of

    H(T, A) + H(T, B) >= H(T, A, B) + H(T).

Terms that a renaming relates are one unknown. They get one key: the least hash of their images.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shuffle_to_graph.orbits import Indices
from solvers.certificates.lines import LineStep
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work
from solvers.problems.commons import Sides, WithCommons
from solvers.problems.systems import Permutation, Sums, System, bits_of

Keys = NDArray[np.uint64]

# The table of joins, and the rows made of it, then take some hundred MB.
MAX_TERMS = 60_000
# Hashes are found for so many pairs of a term and a renaming at a time.
_CHUNK = 2_000_000


class View(NamedTuple):
    """Terms are unions of ``generators``, of the signals of ``demands``, and of ``commons``.

    Of each demand, a term has all signals, or at most ``free`` that it does not give otherwise.
    """

    generators: tuple[int, ...]
    demands: tuple[int, ...]
    free: int
    commons: tuple[Sides, ...] = ()


class Symmetries:
    """Every renaming of a system, to tell which terms are one unknown."""

    def __init__(self, system: System) -> None:
        self._system, self._hashes = system, dict[int, Keys]()
        self.renamings = system.renamings()

    def keys(self, terms: Sequence[int], clock: Clock) -> Keys:
        """One for each closed term."""
        used = list(bits_of(_union(terms)))
        table = np.array([self._of_variable(v, clock) for v in used], dtype=np.uint64)
        table, size = table.reshape(-1, len(self.renamings)), self._system.width // 8 + 1
        packed = np.frombuffer(b"".join(t.to_bytes(size, "little") for t in terms), np.uint8)
        bits = np.unpackbits(packed.reshape(-1, size), axis=1, bitorder="little")[:, used]
        chunks = np.array_split(bits, 1 + len(terms) * len(self.renamings) // _CHUNK)
        clock.charge(len(terms) * (Work.TERM_KEY + Work.TERM_KEY_CELL * table.size))
        return np.concatenate([(chunk.astype(np.uint64) @ table).min(axis=1) for chunk in chunks])

    def between(self, term: int, other: int, clock: Clock) -> Permutation:
        """A renaming that takes a term to another with its key."""
        there, back = (
            self.renamings[np.sum([self._of_variable(v, clock) for v in bits_of(t)], 0).argmin()]
            for t in (term, other)
        )
        return tuple(back.index(k) for k in there)

    def _of_variable(self, variable: int, clock: Clock) -> Keys:
        if variable not in self._hashes:
            images = (self._system.meaning(variable, to) for to in self.renamings)
            digests = (hashlib.blake2b(repr(x).encode(), digest_size=8).digest() for x in images)
            self._hashes[variable] = np.frombuffer(b"".join(digests), dtype="<u8")
            clock.charge(Work.VARIABLE_IMAGE * len(self.renamings))
        return self._hashes[variable]


class Lattice:
    """A view's closed ``terms``. A join that the view leaves out is -1 in the table."""

    def __init__(self, system: System, view: View) -> None:
        self.system, self._view = system, view
        self._signals = [[1 << v for v in system.signals(demand)] for demand in view.demands]
        each = [signal for signals in self._signals for signal in signals]
        # With every signal free, their union follows from the others.
        whole = [sum(signals) for signals in self._signals if len(signals) > view.free + 1]
        self.generators = list(dict.fromkeys([*view.generators, *each, *whole]))
        if isinstance(system, WithCommons):
            self.generators += [1 << system.common(sides) for sides in view.commons]
        self.terms, self._joins = [system.closed(0)], list[list[int]]()

    def fill(self, clock: Clock) -> bool:
        """Find all terms. False if they are too many, or the clock ends."""
        places, closed = {self.terms[0]: 0}, self.system.closed
        spanned = self.system.width if isinstance(self.system, Sums) else 0
        cost = Work.TERM_CLOSED + Work.TERM_SPAN_VARIABLE * spanned
        for term in self.terms:
            row, known = [], len(places)
            for generator in self.generators:
                if (union := term | generator) not in places:
                    if (joined := closed(union)) not in places:
                        places[joined] = len(self.terms) if self._fits(joined) else -1
                        self.terms += [joined] * (places[joined] >= 0)
                    places[union] = places[joined]
                row.append(places[union])
            self._joins.append(row)
            work = Work.TERM_JOINED * len(row) + cost * (len(places) - known)
            if len(self.terms) > MAX_TERMS or clock.checkpoint(work).is_over:
                return False
        return True

    def _fits(self, term: int) -> bool:
        for signals in self._signals:
            heard = term & (whole := sum(signals))
            if heard.bit_count() > self._view.free and self.system.closed(term | whole) != term:
                return False
        return True

    @cached_property
    def _table(self) -> Indices:
        return np.array(self._joins, dtype=np.int32)

    def inequalities(self) -> Iterator[tuple[Indices, Indices]]:
        """Batches of steps, as their generators and their terms: T with each, with all, and T."""
        joins = self._table
        grows = (joins >= 0) & (joins != np.arange(len(joins))[:, None])
        for a in range(len(self.generators)):
            # If A or B adds nothing to T, it says 0 >= 0. With B = A, it is monotonicity.
            given, b = np.nonzero(grows[:, [a]] & grows[:, a:])
            b += a
            both = joins[joins[given, a], b]
            terms = np.column_stack([joins[given, a], joins[given, b], both, given])
            yield np.column_stack([np.full_like(b, a), b])[both >= 0], terms[both >= 0]
        # Subadditivity over all signals at once, whose steps in between the view leaves out.
        for signals in self._signals:
            if len(signals) > self._view.free + 1:
                parts = [self.generators.index(x) for x in (*signals, sum(signals))]
                given = np.flatnonzero((joins[:, parts] >= 0).all(axis=1))
                terms = np.column_stack([joins[given][:, parts], given])
                yield np.tile(parts[:-1], (len(given), 1)), terms

    def step(self, given: int, parts: Sequence[int]) -> LineStep:
        """An inequality with the weight 1."""
        term, close = self.terms[given], self.system.closed
        adding = [self.generators[part] for part in parts]
        kept = [part for part in adding if close(term | part) != term]
        kept = kept if len(kept) > 1 else adding
        return LineStep(Fraction(1), tuple(bits_of(term)), tuple(tuple(bits_of(x)) for x in kept))


def _union(terms: Sequence[int]) -> int:
    return reduce(or_, terms, 0)
