"""Distributed cliques: messages that one sender has, and whose receivers store one another's.

One XOR serves such a set, since each receiver cancels all but its own message. They are the cliques
of the digraph's mutual arcs, within one sender's store. There may be exponentially many.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import igraph
import numpy as np

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Instance, how_to_shrink
from solvers.codes.code import Block
from solvers.numerics.clock import Clock
from solvers.numerics.sets import Booleans, incidence
from solvers.numerics.work import Work

# The mutual arcs are a dense square matrix, of 16 MB.
MAX_COVER_MESSAGES = 4_000
# Each is a tuple and a column of an LP; more would take longer to list than to use.
MAX_CLIQUES = 200_000

Clique = tuple[int, ...]


class CliqueGraph:
    """The mutual arcs of an instance whose messages are all wanted, and who holds what."""

    def __init__(self, instance: Instance) -> None:
        count = len(instance.messages)
        check_limit(
            count, MAX_COVER_MESSAGES, "distinct messages to cover", how_to_shrink(instance)
        )
        self.instance = instance
        self.holds = incidence([sender.has for sender in instance.senders], count)
        self.lacks = ~incidence([receiver.has for receiver in instance.receivers], count)
        self.wants = incidence([receiver.wants for receiver in instance.receivers], count)
        arcs = np.array([~self.lacks[list(wanters)].any(axis=0) for wanters in instance.wanted_by])
        arcs = arcs.reshape(count, count).astype(bool)
        self.mutual: Booleans = arcs & arcs.T
        # Messages that the same receivers have or want fit together, like the terms of V_J.
        circles = np.packbits(self.wants | ~self.lacks, axis=0).T
        self._circle = np.unique([row.tobytes() + b"1" for row in circles], return_inverse=True)[1]

    @cached_property
    def greedy_cover(self) -> list[Clique]:
        """Disjoint distributed cliques that cover every message, largest messages first."""
        sizes = [message.size for message in self.instance.messages]
        uncovered = np.ones(len(sizes), dtype=bool)
        cover = []
        for seed in sorted(range(len(sizes)), key=lambda message: -sizes[message]):
            if uncovered[seed]:
                senders = self.instance.held_by[seed]
                clique = max(
                    (self._grow(seed, uncovered & self.holds[j]) for j in senders), key=len
                )
                uncovered[list(clique)] = False
                cover.append(clique)
        return cover

    def maximal_cliques(self, clock: Clock) -> tuple[list[Clique], bool]:
        """Each sender's maximal cliques and the greedy ones, and whether the list is whole."""
        found = dict.fromkeys(self.greedy_cover)
        complete = True
        for held in np.unique(self.holds, axis=0):
            room = MAX_CLIQUES - len(found)
            if room <= 0 or clock.checkpoint().is_over:
                return list(found), False
            members = np.flatnonzero(held).tolist()
            edges = np.argwhere(np.triu(self.mutual[np.ix_(members, members)]))
            cliques = igraph.Graph(len(members), edges.tolist()).maximal_cliques(max_results=room)
            listed = len(edges) + sum(map(len, cliques))
            if clock.checkpoint(Work.CLIQUE_ROUND + Work.CLIQUE_MEMBER * listed).is_over:
                return list(found), False
            complete &= len(cliques) < room
            found |= dict.fromkeys(tuple(sorted(map(members.__getitem__, c))) for c in cliques)
        return list(found), complete

    def sender_of(self, messages: Sequence[int]) -> int:
        """The first sender that has all of these messages."""
        return int(self.holds[:, messages].all(axis=1).argmax())

    def block(self, clique: Clique, size: Fraction) -> Block:
        """One XOR of ``size`` from each message of a distributed clique."""
        return Block.of_sums(size, clique, [(self.sender_of(clique), range(len(clique)))], "clique")

    def _grow(self, seed: int, allowed: Booleans) -> Clique:
        clique, candidates = [seed], allowed & self.mutual[seed]
        while candidates.any():
            scores = candidates * (1 + (self._circle == self._circle[seed]))
            clique.append(int(scores.argmax()))
            candidates &= self.mutual[clique[-1]]
        return tuple(sorted(clique))
