"""One sender's layers, found by choosing the messages and not the receivers.

If every receiver concerned lacks at most r of some items, r rows of an MDS code deliver them all.
*Partition multicast* (Tehrani, Dimakis and Neely) has single messages as the items. A *local clique
cover* (Shanmugam, Dimakis and Langberg) has XORs of cliques.

An LP finds the amounts of the items that are worth most for each row. It starts from all symbols,
or near a set that did well, and drops those whose demands bind most. It is not exhaustive.

References: Tehrani, Dimakis and Neely, "Bipartite Index Coding"; Shanmugam, Dimakis and Langberg,
"Local Graph Coloring and Index Coding", arXiv:1301.5359.

>>> import indexcoding as ic
>>> instance = ic.catalogue("directed-cycle", 4)
>>> print(ic.solve(instance, "partition-multicast", effort=1).load)
3
>>> print(ic.solve(ic.catalogue("cycle", 5), "local-clique-cover", effort=1).load)
5/2
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from solvers.codes.code import Block
from solvers.contract.family import LEAST_GAIN
from solvers.covers.clique_prices import Cliques
from solvers.covers.cliques import Clique
from solvers.layers.coefficients import mds_block
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats, coverage_matrix, minimise
from solvers.numerics.sets import unpacked
from solvers.numerics.work import Work

# The LP has this many of the heaviest maximal cliques, and as many of the smallest ones.
_MOST_CLIQUES = 1_000
# Each LP drops this share of the symbols, so a round has about 5 ln(symbols) of them.
_DROPPED = 0.2
# Which ones is blurred by up to so many standard deviations, so that rounds differ.
_NOISE = 2
_NEAR_THE_LAST = 0.6
# Finer amounts than this would make the block slow to verify, and nobody would read it.
_MOST_ROWS = 60
# A rounding that keeps this share of the gain is as good as the vertex: the prices will move.
_GAIN_KEPT = 0.7


class LocalCliques(Cliques):
    """MDS codes on the XORs of cliques. Most rounds start near the best sets of the last one."""

    _promising: Sequence[int] = ()

    @property
    def patience(self) -> float:
        """Its rounds differ, and the more so on more symbols."""
        return 12 + len(self.members)

    @cached_property
    def _small(self) -> list[Clique]:
        """A receiver may have all of a small clique, and not of any maximal one round it."""
        found: list[Clique] = [(i,) for i in range(len(self.problem))]
        for clique in found:
            if len(found) >= _MOST_CLIQUES:
                break
            common = np.flatnonzero(self.mutual[list(clique)].all(axis=0)).tolist()
            found += [(*clique, i) for i in common if i > clique[-1]]
        return found

    def _items(self, prices: list[float]) -> list[Clique]:
        listed = (tuple(sorted(clique)) for clique in self.heaviest(prices, _MOST_CLIQUES))
        return list(dict.fromkeys([*self._small, *listed]))

    def blocks(self, prices: list[float], clock: Clock) -> Iterator[Block]:
        cliques = self._items(prices)
        coverage = coverage_matrix(cliques, len(prices))
        wanted, sides = zip(*self.problem.demands, strict=True)
        lacks = (~unpacked(sides, len(prices))).astype(np.float32)
        kept, best, noise = np.array(prices) > LEAST_GAIN, 0.0, self.random.random() * _NOISE
        if self._promising and self.random.random() < _NEAR_THE_LAST:
            near = [*self._promising, *self.random.sample(range(len(kept)), len(kept) // 5)]
            kept &= np.isin(np.arange(len(kept)), near)
        work = Work.MULTICAST_ROUND + Work.MULTICAST_CELL * lacks.size
        while kept.sum() > 2 and not clock.checkpoint(work).is_over:
            demands, values = np.flatnonzero(kept[list(wanted)]), coverage.T @ (prices * kept)
            unknown = (lacks[demands] * kept) @ coverage > 0
            live = np.flatnonzero((values > 0) & unknown.any(axis=0))
            unknown = unknown[:, live]
            if (solution := _best_amounts(values[live], unknown, clock)) is None:
                return
            amounts, burdens = solution
            clock.charge(Work.MULTICAST_ITEM_CELL * unknown.size)
            if rounded := _rounded(amounts, values[live], unknown):
                chosen = np.repeat(live, rounded[0]).tolist()
                items = [tuple(self.members[i] for i in cliques[c] if kept[i]) for c in chosen]
                field = self.options.field
                if block := mds_block(self.instance, items, self.sender, rounded[1], field):
                    yield block
            served = coverage[:, live] @ amounts * prices
            if (worth := amounts @ values[live] * (1 + kept.sum() / 200)) > best:
                best, self._promising = worth, np.flatnonzero(kept).tolist()
            burden = np.bincount(np.array(wanted)[demands], burdens, len(prices)) - served
            burden += noise * burden.std() * np.array([self.random.random() for _ in prices])
            order = [i for i in np.argsort(-burden).tolist() if kept[i]]
            kept[order[: 1 + int(_DROPPED * len(order))]] = False


class PartitionMulticast(LocalCliques):
    """The same with single symbols."""

    patience = 4

    def _items(self, prices: list[float]) -> list[Clique]:
        return [(i,) for i in range(len(prices))]


def _best_amounts(
    values: Floats, unknown: np.ndarray, clock: Clock
) -> tuple[Floats, Floats] | None:
    """The heaviest amounts of which no demand lacks more than 1, and the demands' duals.

    A demand lacks the total less what it has, which gives far sparser rows.
    """
    has, ones = sparse.csr_array(~unknown, dtype=float), np.ones((len(unknown), 1))
    matrix = sparse.block_array(
        [[has, -ones], [-np.ones((1, len(values))), ones[:1]]], format="csr"
    )
    found = minimise(np.append(-values, 0), matrix, np.append(-ones, 0), clock)
    return (found.values[:-1], found.prices[:-1]) if found else None


def _rounded(amounts: Floats, values: Floats, unknown: np.ndarray) -> tuple[list[int], int] | None:
    """The smallest whole amounts that keep most of the gain, and their number of rows.

    Amounts are rounded down, and the room that this leaves is filled greedily.
    """
    if amounts @ values <= 1 + LEAST_GAIN:
        return None
    lacked, found = unknown.T.astype(np.float32), []
    for rows in range(2, _MOST_ROWS + 1):
        counts = np.floor(rows * amounts + 1e-6)
        room, merit = rows - counts @ lacked, values + rows * amounts - counts
        live = np.flatnonzero(lacked @ (room < 1) == 0)
        while len(live):
            chosen = live[merit[live].argmax()]
            counts[chosen], merit[chosen] = counts[chosen] + 1, merit[chosen] - 1
            room -= lacked[chosen]
            live = live[lacked[live] @ (room < 1) == 0]
        found.append((counts @ values / rows - 1, counts, rows))
        if found[-1][0] >= _GAIN_KEPT * (amounts @ values - 1):
            break
    most = max(gain for gain, *_ in found)
    if most <= LEAST_GAIN:
        return None
    _, counts, rows = next(entry for entry in found if entry[0] >= _GAIN_KEPT * most)
    return counts.astype(int).tolist(), round((counts @ lacked).max())
