"""The variables of a few demands, with the closures and the keys of many terms at a time."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from shuffle_to_graph.orbits import Indices
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work
from solvers.problems.demands import NOTHING, Demand
from solvers.problems.variables import RandomVariables, Sums, SystemVariables, bits_of, term_of
from solvers.shannon.keys import Label, TermKeys

Terms = Any
"""An array of terms. They are 64-bit integers where they fit, and otherwise Python's own."""

# Every term whose entropy is known has this key.
KNOWN = 0


class Space(ABC):
    """Terms over some ``variables``, each of which has a label that other spaces share."""

    def __init__(self, variables: RandomVariables, labels: Sequence[Label], clock: Clock) -> None:
        self.variables, self.labels, self.clock = variables, list(labels), clock

    def array(self, terms: Any) -> Terms:
        """Return terms as an array that can hold any of this space's."""
        return np.array(terms, dtype=np.int64 if len(self.labels) < 63 else object)

    def labels_in(self, term: int) -> frozenset[Label]:
        """Return the labels of a term's variables."""
        return frozenset(self.labels[variable] for variable in bits_of(int(term)))

    @abstractmethod
    def closed(self, terms: Terms) -> Terms:
        """Return each term's closure."""

    @abstractmethod
    def keys(self, closed: Terms) -> tuple[Indices, Indices]:
        """Return each closed term's key and the factor 1; or else ``KNOWN`` and its entropy."""


class SystemSpace(Space):
    """A system's sources and stores, the signals of some ``demands``, and some ``commons``."""

    variables: SystemVariables

    def __init__(
        self, keys: TermKeys, demands: Sequence[Demand], commons: Sequence[Label], clock: Clock
    ) -> None:
        variables = SystemVariables(keys.system, tuple(demands))
        sources, stores, _, senders = variables.counts
        signals = [(demand, sender) for demand in demands for sender in range(senders)]
        super().__init__(variables, [*range(sources + stores), *signals, *commons], clock)
        self._keys, place = keys, {label: v for v, label in enumerate(self.labels)}
        self.sides = {
            place[common]: sorted(term_of(map(place.__getitem__, side)) for side in common)
            for common in commons
        }
        # For each set of stores: the sources and the signals that it gives, and what it decodes.
        given = [variables.given_by(held) for held in range(1 << stores)]
        self._sources, self._made = (self.array([row[i] for row in given]) for i in (0, 1))
        self._decoded = [
            self.array([term_of(d[k] for k in users if d[k] != NOTHING) for *_, users in given])
            for d in demands
        ]
        clock.charge(Work.TERM_CLOSED * len(given) * (1 + len(demands)))

    def _stores_in(self, terms: Terms) -> Indices:
        sources, stores, _, _ = self.variables.counts
        return np.asarray(terms >> sources & (1 << stores) - 1, dtype=np.int64)

    def closed(self, terms: Terms) -> Terms:
        """Return each term's closure, by the rules of ``SystemVariables`` and ``WithCommons``."""
        closed = plain = self._closed_without_commons(terms)
        for common, sides in self.sides.items():
            is_new = [self._closed_without_commons(plain | side) != plain for side in sides]
            closed = closed | np.where(is_new[0] & is_new[1], terms & 1 << common, 0)
        return closed

    def _closed_without_commons(self, terms: Terms) -> Terms:
        sources, count, demands, senders = self.variables.counts
        whole, everyone, stores = (1 << sources) - 1, (1 << senders) - 1, self._stores_in(terms)
        closed, made = (
            terms & (1 << sources + count) - 1 | self._sources[stores],
            self._made[stores],
        )
        for demand, decoded in enumerate(self._decoded):
            heard = terms >> (first := self.variables.signal(demand, 0)) & everyone
            closed |= np.where(heard | made == everyone, decoded[stores], 0)
            closed |= (heard & ~made) << first
        self.clock.charge(
            Work.ARRAY_STEP * (1 + demands) + Work.TERM_RULE * terms.size * (1 + demands)
        )
        return np.where(closed & whole == whole, whole, closed)

    def keys(self, closed: Terms) -> tuple[Indices, Indices]:
        """Return each closed term's key and the factor 1; or else ``KNOWN`` and its entropy."""
        sources, _, demands, senders = self.variables.counts
        width, everyone = self._keys.width, (1 << senders) - 1
        rests = np.asarray(closed & (1 << width) - 1, dtype=np.int64)
        # A skeleton lists all of a demand's signals if the term has them, even those that it makes.
        skeletons, made = closed >> width << width, self._made[self._stores_in(closed)]
        for first in (self.variables.signal(demand, 0) for demand in range(demands)):
            heard = closed >> first & everyone
            skeletons |= np.where((heard != 0) & (heard | made == everyone), made << first, 0)
        keys, is_known = np.zeros(len(closed), dtype=np.int64), closed >> sources == 0
        distinct, numbers = np.unique(skeletons, return_inverse=True)
        for number, skeleton in enumerate(distinct.tolist()):
            chosen = np.flatnonzero((numbers == number) & ~is_known)
            keys[chosen] = self._keys.of(self.labels_in(skeleton), rests[chosen])
        return keys, np.where(is_known, np.bitwise_count(rests), 1).astype(np.int64)


class SumsSpace(Space):
    """The variables of a problem with sums. No symmetry is used, so each term is its own key."""

    def __init__(self, variables: Sums, clock: Clock) -> None:
        super().__init__(variables, range(variables.width), clock)
        self._numbers: dict[int, int] = {}

    def closed(self, terms: Terms) -> Terms:
        """Return each term's closure, which takes linear algebra."""
        self.clock.charge(
            (Work.TERM_CLOSED + Work.TERM_SPAN_VARIABLE * len(self.labels)) * terms.size
        )
        return self.array(list(map(self.variables.closed, terms.tolist())))

    def keys(self, closed: Terms) -> tuple[Indices, Indices]:
        """Return each closed term's number and the factor 1; or else ``KNOWN`` and its rank."""
        numbers, found = self._numbers, []
        for term in closed.tolist():
            if (rank := self.variables.entropy(term)) is None:
                found.append((numbers.setdefault(term, len(numbers) + 1), 1))
            else:
                found.append((KNOWN, rank))
        keys, values = np.array(found, dtype=np.int64).reshape(-1, 2).T
        return keys, values
