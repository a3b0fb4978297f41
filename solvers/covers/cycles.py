"""Cycles, and the interlinked cycles of Thapa, Ong and Johnson.

A cycle of n symbols is sent in n - 1 sums. In an interlinked cycle, k *inner* symbols are sent as
one sum, and each other symbol is sent added to some that its receiver has. Those sums make trees:
from what it has, each inner receiver gets the sum of the other k - 1 inner symbols. So n symbols
cost n - k + 1 rows. A cycle is the case k = 2, and a clique the case k = n.

At prices p, such a block gains k - 1 less the sum of 1 - p over its symbols. The best cycles are
shortest paths. For k > 2 the search is random: it draws inner symbols that are close together, and
grows each one's tree by shortest paths, which may end at a subtree that is already there.

Reference: Thapa, Ong and Johnson, "Interlinked Cycles for Index Coding: Generalizing Cycles and
Cliques", arXiv:1603.00092.

>>> import indexcoding as ic
>>> instance = ic.catalogue("directed-cycle", 4)
>>> print(ic.solve(instance, "interlinked-cycles", effort=1).load)
3
"""

import heapq
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from solvers.codes.code import Block
from solvers.contract.broadcast import bits
from solvers.contract.family import LEAST_GAIN, Family
from solvers.numerics.clock import Clock
from solvers.numerics.sets import unpacked
from solvers.numerics.work import Work

# It breaks ties towards short paths, and is far below any gain that matters.
_PER_STEP = 1e-9
# Draws for each symbol in one round. A draw costs a few searches for a path.
_DRAWS = 4
_MOST_DRAWS = 600
_MOST_INNER = 6

Trees = dict[int, list[int]]
"""For each symbol that is not inner, those that it is added to."""


class InterlinkedCycles(Family):
    """The best cycle through each symbol; and when none of these gains, larger structures."""

    @cached_property
    def _arcs(self) -> list[list[int]]:
        return [list(bits(has)) for has in self.problem.known_to_all]

    def blocks(self, prices: list[float], clock: Clock) -> Iterator[Block]:
        costs = [max(0, 1 - price) + _PER_STEP for price in prices]
        arcs = unpacked(self.problem.known_to_all, len(costs))
        distances, before = dijkstra(sparse.csr_array(arcs * costs), return_predecessors=True)
        # The cycle from i to j and straight back, for each j that has i.
        closing = np.where(arcs.T, distances + np.array(costs)[:, None], np.inf)
        clock.charge(
            Work.SHORTEST_PATHS
            + len(costs) * (Work.PATH_PAIR * len(costs) + Work.PATH_ARC * int(arcs.sum()))
        )
        cycles = {}
        for first in np.flatnonzero(closing.min(axis=1) < 1 - LEAST_GAIN).tolist():
            path = [int(closing[first].argmin())]
            while path[-1] != first:
                path.append(int(before[first, path[-1]]))
            cycles[frozenset(path)] = path
        for path in cycles.values():
            yield self._block([path[0], path[-1]], {b: [a] for a, b in pairwise(path[:-1])})
        round_trips = distances + distances.T
        for _ in range(0 if cycles else min(_DRAWS * len(costs), _MOST_DRAWS)):
            if clock.checkpoint(Work.CYCLE_DRAWN + Work.CYCLE_VERTEX * len(costs)).is_over:
                return
            inner = self._inner_symbols(round_trips)
            budget = len(inner) - 1 - sum(costs[i] for i in inner) - LEAST_GAIN
            if len(inner) > 2 and (trees := self._trees(inner, costs, budget)) is not None:
                yield self._block(inner, trees)

    def _inner_symbols(self, round_trips: np.ndarray) -> list[int]:
        inner = [self.random.randrange(len(round_trips))]
        apart = np.zeros(len(round_trips))
        for _ in range(self.random.randrange(2, self.random.randint(3, _MOST_INNER))):
            apart += round_trips[inner[-1]]
            apart[inner[-1]] = np.inf
            if (least := apart.min()) == np.inf:
                break
            chances = np.exp((least - apart) * (6 / len(inner))).cumsum()
            inner.append(int(chances.searchsorted((1 - self.random.random()) * chances[-1])))
        return inner

    def _trees(self, inner: list[int], costs: list[float], budget: float) -> Trees | None:
        """``carries`` has, for each symbol in use, the inner ones whose sum follows from it."""
        carries, trees = {i: 1 << i for i in inner}, Trees()
        for root in inner:
            missing, parents = sum(1 << i for i in inner) ^ 1 << root, dict[int, int]()
            ends = []
            while missing:
                path = self._path([root, *parents], missing, carries, costs, budget)
                if path is None:
                    return None
                budget -= sum(costs[i] for i in path[1:-1])
                parents |= zip(path[1:-1], path, strict=False)
                ends.append((path[-2], path[-1]))
                missing ^= carries[path[-1]]
            for parent, child in [*ends, *((p, c) for c, p in reversed(parents.items()))]:
                if parent != root:
                    carries[parent] = carries.get(parent, 0) | carries[child]
                    trees.setdefault(parent, []).append(child)
        return trees if budget > 0 else None

    def _path(
        self,
        starts: list[int],
        missing: int,
        carries: dict[int, int],
        costs: list[float],
        most: float,
    ) -> list[int] | None:
        """The cheapest path through unused symbols to one that carries only missing ones."""
        has, before = self.problem.known_to_all, dict.fromkeys(starts, -1)
        queue = [(0.0, start) for start in starts]
        while queue:
            cost, i = heapq.heappop(queue)
            if ends := [j for j in carries if has[i] >> j & 1 and not carries[j] & ~missing]:
                path = [max(ends, key=lambda j: carries[j].bit_count()), i]
                while before[path[-1]] >= 0:
                    path.append(before[path[-1]])
                return path[::-1]
            for j in self._arcs[i]:
                if cost + costs[j] < most and j not in before and j not in carries:
                    before[j] = i
                    heapq.heappush(queue, (cost + costs[j], j))
        return None

    def _block(self, inner: list[int], trees: Trees) -> Block:
        symbols = sorted([*inner, *trees])
        sums = [inner, *([i, *others] for i, others in trees.items())]
        label = "clique" if not trees else "cycle" if len(inner) == 2 else "interlinked cycle"
        return self.block(symbols, ([i in terms for i in symbols] for terms in sums), label)
