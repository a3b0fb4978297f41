"""Cliques as a family: the maximal ones as far as they can be listed, and greedy ones beyond."""

from collections.abc import Iterator
from functools import cached_property

import igraph
import numpy as np

from solvers.codes.code import Block
from solvers.contract.broadcast import bits
from solvers.contract.family import LEAST_GAIN, Family
from solvers.covers.cliques import Clique
from solvers.numerics.clock import Clock
from solvers.numerics.lp import SparseMatrix, coverage_matrix
from solvers.numerics.sets import Booleans, unpacked
from solvers.numerics.work import Work

# Listing this many takes a few tenths of a second.
_MOST_LISTED = 60_000
# Greedy starts from each symbol, in a round where the list has nothing more to give.
_STARTS = 10


class Cliques(Family):
    """In each round, the heaviest few cliques."""

    @cached_property
    def mutual(self) -> Booleans:
        """Which symbols' receivers have one another's."""
        arcs = unpacked(self.problem.known_to_all, len(self.problem))
        return arcs & arcs.T

    @cached_property
    def maximal(self) -> list[Clique]:
        """The maximal cliques, or many of them."""
        graph = igraph.Graph(len(self.problem), np.argwhere(np.triu(self.mutual)).tolist())
        return list(graph.maximal_cliques(max_results=_MOST_LISTED))

    @cached_property
    def _coverage(self) -> SparseMatrix:
        return coverage_matrix(self.maximal, len(self.problem)).T

    def heaviest(self, prices: list[float], count: int) -> list[Clique]:
        """So many of the listed cliques."""
        order = np.argsort(-(self._coverage @ prices), kind="stable")[:count]
        return [self.maximal[index] for index in order.tolist()]

    def blocks(self, prices: list[float], clock: Clock) -> Iterator[Block]:
        def gains(clique: Clique) -> bool:
            return sum(prices[i] for i in clique) > 1 + LEAST_GAIN

        found = list(filter(gains, self.heaviest(prices, 2 * len(prices))))
        clock.charge(
            Work.CLIQUE_ROUND
            + Work.CLIQUE_PRICED * len(self.maximal)
            + Work.CLIQUE_TAKEN * len(prices)
        )
        if len(self.maximal) >= _MOST_LISTED:
            for _ in range(_STARTS):
                if len(found) < len(prices) and not clock.checkpoint().is_over:
                    clock.charge(Work.GREEDY_PAIR * len(prices) ** 2)
                    found += filter(gains, self._greedy(prices))
        return (self.block(sorted(clique), [[1] * len(clique)], "clique") for clique in found)

    def _greedy(self, prices: list[float]) -> Iterator[Clique]:
        has = self.problem.known_to_all
        perturbed = [(price + LEAST_GAIN) * (1 + self.random.random()) for price in prices]
        for first in range(len(prices)):
            clique, candidates = [first], has[first]
            while options := [i for i in bits(candidates) if has[i] >> clique[-1] & 1]:
                candidates = sum(1 << i for i in options)
                clique.append(
                    max(
                        options,
                        key=lambda i: perturbed[i] * (1 + (has[i] & candidates).bit_count()),
                    )
                )
                candidates &= has[clique[-1]]
            yield tuple(clique)
