"""Every binary code on a few symbols, with its cheapest senders.

A code is a subspace, and it serves a demand if it has a vector with the wanted symbol and otherwise
only symbols that the receiver has. A row costs the price of the cheapest sender that has all its
symbols. The cheapest basis of a subspace is that of some hyperplane with one more row, so one pass
over the lattice of subspaces prices them all.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.orbits import Indices
from solvers.codes.code import Block
from solvers.contract.broadcast import Broadcast, bits
from solvers.contract.family import LEAST_GAIN
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats
from solvers.numerics.work import Work

# GF(2)^6 has 2,825 subspaces, each of which fits a 64-bit mask. GF(2)^7 has ten times as many.
MAX_SUBSPACE_SYMBOLS = 6


class _Level(NamedTuple):
    """The subspaces of one dimension, and each way to reach them, sorted by the subspace."""

    spans: NDArray[np.uint64]
    starts: Indices
    parents: Indices
    vectors: Indices


@cache
def _lattice(dimension: int) -> list[_Level]:
    levels, spans, vectors = [], np.ones(1, np.uint64), np.arange(1 << dimension, dtype=np.uint64)
    for _ in range(dimension):
        members = spans[:, None] >> vectors & np.uint64(1)
        parents, added = np.nonzero(members == 0)
        # A span with one more vector is itself and its shift by that vector.
        shifts = members[parents[:, None], np.arange(len(vectors)) ^ added[:, None]] << vectors
        larger = spans[parents] | shifts.sum(axis=1)
        order = np.argsort(larger, kind="stable")
        spans, starts = np.unique(larger[order], return_index=True)
        levels.append(_Level(spans, starts, parents[order], added[order]))
    return levels


def cheapest_binary_blocks(
    instance: Instance, count: int, prices: Floats, sender_prices: Floats, clock: Clock
) -> Iterator[Block]:
    """For each choice of so many symbols, the cheapest code, if it beats the prices."""
    priced = [i for i in instance.wanted if prices[i] > LEAST_GAIN]
    members = np.arange(1 << count)[:, None] >> np.arange(count) & 1
    for symbols in combinations_with_replacement(priced, count):
        if len(set(symbols)) < 2 or max(map(symbols.count, symbols)) > 2:
            continue
        if clock.checkpoint(Work.SUBSPACE_BLOCK + Work.SUBSPACE_VECTOR * 3**count).is_over:
            return
        lacks = np.array([[i not in sender.has for i in symbols] for sender in instance.senders])
        offers = np.where(members @ lacks.T, np.inf, sender_prices)
        rows = _cheapest_basis(Broadcast.of(instance, symbols), offers.min(axis=1))
        if offers[rows].min(axis=1).sum() < prices[list(symbols)].sum() - LEAST_GAIN:
            sums = [(int(offers[row].argmin()), bits(row)) for row in rows]
            yield Block.of_sums(Fraction(1), symbols, sums, "exact")


def _cheapest_basis(problem: Broadcast, row_prices: Floats) -> list[int]:
    vectors, levels = np.arange(len(row_prices)), _lattice(len(problem))
    needs = [
        np.bitwise_or.reduce(
            np.uint64(1) << np.flatnonzero(vectors & ~has == 1 << i).astype(np.uint64)
        )
        for i, has in problem.demands
    ]
    costs, ways, best = np.zeros(1), [], (np.inf, 0, 0)
    for number, level in enumerate(levels):
        ways.append(costs[level.parents] + row_prices[level.vectors])
        costs = np.minimum.reduceat(ways[-1], level.starts)
        serving = np.where((level.spans[:, None] & needs).all(axis=1), costs, np.inf)
        best = min(best, (serving.min(), number, int(serving.argmin())))
    rows, (_, last, index) = [], best
    for level, offers in zip(levels[last::-1], ways[last::-1], strict=True):
        start, end = [*level.starts.tolist(), len(offers)][index : index + 2]
        way = start + int(offers[start:end].argmin())
        rows.append(int(level.vectors[way]))
        index = int(level.parents[way])
    return rows
