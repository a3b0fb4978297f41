"""The two-sender triples of the paper's Proposition 1: three messages in two sums.

Two senders send a+c and b+c. Their sum is a+b, which neither could send. Listing them costs one
matrix product for each message.
"""

from fractions import Fraction

import numpy as np

from solvers.codes.code import Block
from solvers.covers.cliques import CliqueGraph
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work

# About 100 MB as tuples.
MAX_TRIPLES = 1_000_000

Triple = tuple[int, int, int]


def two_sender_triples(graph: CliqueGraph, clock: Clock) -> tuple[list[Triple], bool]:
    """The (a, b, c) that a+c and b+c deliver, and whether the list is whole.

    The receivers of a and b store each other's message, and each receiver of c stores a or b.
    Pairs that one sender has are left out: a+b and c alone cost the same.
    """
    holds = graph.holds.astype(np.float32)
    wants = graph.wants.astype(np.float32)
    together = holds.T @ holds > 0
    triples: list[Triple] = []
    for a, partners in enumerate(np.triu(graph.mutual & ~together)):
        if len(triples) >= MAX_TRIPLES or clock.checkpoint().is_over:
            return triples, False
        others = np.flatnonzero(partners)
        lacks_both = (graph.lacks[:, others] & graph.lacks[:, [a]]).astype(np.float32)
        rows, thirds = np.nonzero((lacks_both.T @ wants == 0) & together[a] & together[others])
        clock.charge(
            Work.TRIPLE_START
            + Work.TRIPLE_CELL * len(others) * len(partners)
            + Work.TRIPLE * len(rows)
        )
        triples += [(a, b, c) for b, c in zip(others[rows].tolist(), thirds.tolist(), strict=True)]
    return triples, True


def triple_block(graph: CliqueGraph, triple: Triple, size: Fraction) -> Block:
    """The two sums of one triple."""
    a, b, c = triple
    sums = [(graph.sender_of([a, c]), [0, 2]), (graph.sender_of([b, c]), [1, 2])]
    return Block.of_sums(size, triple, sums, "triple")
