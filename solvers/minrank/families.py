"""The local and the exhaustive search for minrank, as families of blocks.

Each codes all of a sender's messages in one block, cut into a few pieces each, and is tried over
several fields. A round gives each of these choices a fixed amount of work.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import common_divisor
from solvers.codes.code import Block
from solvers.codes.decoding import encoding_matrix
from solvers.contract.broadcast import Broadcast
from solvers.contract.family import LEAST_GAIN, Family
from solvers.contract.solver import Options
from solvers.minrank import exhaustive
from solvers.minrank.exhaustive import SEARCHED_FIELDS
from solvers.minrank.local_search import LocalSearch
from solvers.numerics.clock import Clock
from solvers.numerics.field import GF2, Field

# A move works on every demand with rows of this length, and past this they are too slow to help.
MAX_LOCAL_SYMBOLS = 400
MAX_LOCAL_DEMANDS = 2_000

# Pieces are worth trying while the symbols stay this few.
_MOST_CUT_SYMBOLS = 64
_PIECES = (1, 2, 3)
# In a round, for each symbol. Other fields and pieces get few: they are slower, and gain less.
_MOVES = 8
# Times the symbols squared. After so many moves without a gain, a search starts afresh.
_IDLE_MOVES = 1
# For each search in the first round; each later one has twice as much.
_FIRST_EFFORT = 0.008


@dataclass(frozen=True)
class _Cut:
    """The messages in equal symbols of this size. ``symbols`` index a family's members."""

    size: Fraction
    symbols: list[int]
    problem: Broadcast


class _OnCuts(Family):
    def __init__(self, instance: Instance, sender: int, options: Options) -> None:
        super().__init__(instance, sender, options)
        unit, sizes = common_divisor(self.problem.sizes), self.problem.sizes
        if sum(sizes) > MAX_LOCAL_SYMBOLS * unit:
            # One symbol of each message still makes a block that the restricted LP can use.
            unit, sizes = max(sizes), (max(sizes),) * len(sizes)
        total, self.cuts = sum(sizes) / unit, []
        for pieces in [options.pieces] if options.pieces else _PIECES:
            most = MAX_LOCAL_SYMBOLS if pieces in (1, options.pieces) else _MOST_CUT_SYMBOLS
            if total * pieces <= most:
                symbols = [i for i, s in enumerate(sizes) for _ in range(int(s / unit) * pieces)]
                problem = Broadcast.of(instance, [self.members[i] for i in symbols])
                self.cuts.append(_Cut(unit / pieces, symbols, problem))
        self.fields = [options.field] if options.field else SEARCHED_FIELDS

    def fewest_rows(self, cut: _Cut) -> int:
        """By the bound, if this sender has everything."""
        whole = cut.size * len(cut.symbols) == self.instance.size_of(self.instance.wanted)
        return math.ceil(self.floor / cut.size) if whole else 0


class LocalMinrank(_OnCuts):
    """``start`` may be set to the blocks of a code, from which searches then set out."""

    def __init__(self, instance: Instance, sender: int, options: Options) -> None:
        super().__init__(instance, sender, options)
        self.start: Sequence[Block] = ()
        self._searches: dict[tuple[Fraction, Field], LocalSearch] = {}

    @property
    def patience(self) -> float:
        """It needs long walks on a plateau."""
        return 6 + 2 * len(self.members)

    def blocks(self, prices: list[float], clock: Clock) -> Iterator[Block]:
        for cut in (cut for cut in self.cuts if len(cut.problem.demands) <= MAX_LOCAL_DEMANDS):
            for field in self.fields if cut is self.cuts[0] else self.fields[:1]:
                if clock.checkpoint().is_over:
                    return
                key = cut.size, field
                if key not in self._searches:
                    start = self._starting_rows(cut, field)
                    self._searches[key] = LocalSearch(cut.problem, field, self.random, start)
                elif self._searches[key].idle > _IDLE_MOVES * len(cut.symbols) ** 2:
                    self._searches[key] = LocalSearch(cut.problem, field, self.random)
                search, fewest = self._searches[key], self.fewest_rows(cut)
                first = cut is self.cuts[0] and field is self.fields[0]
                for _ in range(_MOVES * len(self.problem) // (1 if first else 25) + 1):
                    if clock.checkpoint().is_over or len(search) <= fewest:
                        break
                    clock.charge(search.move())
                yield self.block(cut.symbols, search.encoder(), "minrank", field)

    def _starting_rows(self, cut: _Cut, field: Field) -> Iterator[list[int]]:
        """Each block of ``start`` as often as it fits. Any rows will do, so fields may differ."""
        places: dict[int, list[int]] = {message: [] for message in self.members}
        for place, symbol in enumerate(cut.symbols):
            places[self.members[symbol]].append(place)
        for block in self.start:
            for _ in range(int(block.symbol_size / cut.size)):
                if all(len(places.get(m, ())) >= block.symbols.count(m) for m in block.symbols):
                    rows = np.zeros((len(block.transmissions), len(cut.symbols)), dtype=np.int64)
                    rows[:, [places[m].pop() for m in block.symbols]] = encoding_matrix(block)
                    if block.field in (field, GF2):
                        yield from rows.tolist()


class ExhaustiveMinrank(_OnCuts):
    """It goes on until every search that could beat the prices has come to an end."""

    def __init__(self, instance: Instance, sender: int, options: Options) -> None:
        super().__init__(instance, sender, options)
        self._round, self._is_open = -1, True
        self._too_few: dict[tuple[Fraction, Field], int] = {}

    @property
    def patience(self) -> float:
        """Without end while a search is open."""
        return math.inf if self._is_open else 1

    def blocks(self, prices: list[float], clock: Clock) -> Iterator[Block]:
        self._round, self._is_open = self._round + 1, False
        base, seed = _FIRST_EFFORT * 2**self._round, self.options.seed + self._round
        for number, cut in enumerate(self.cuts):
            most = math.ceil(sum(prices[i] for i in cut.symbols) - LEAST_GAIN) - 1
            for field in self.fields[: None if number == 0 else 2]:
                key = cut.size, field
                fewest = max(self.fewest_rows(cut), self._too_few.get(key, 0) + 1)
                # The bound's own length confines the search most, so it is often the quickest.
                for rows in dict.fromkeys([fewest, most] if fewest <= most else []):
                    if not exhaustive.fits(len(cut.symbols), rows, field):
                        continue
                    # Binary scalar codes are the likeliest, and their steps are the quickest.
                    effort = base * (3 if (number, field) == (0, GF2) else 1 / (1 + 3 * number))
                    found = exhaustive.search_exhaustively(
                        cut.problem, field, rows, clock, effort, seed
                    )
                    self._is_open |= not found.ended or (bool(found.encoder) and rows > fewest)
                    if found.encoder:
                        yield self.block(cut.symbols, found.encoder, "exact", field)
                        most = rows - 1
                        if rows * cut.size <= self.floor:
                            return
                        break
                    if found.ended:
                        self._too_few[key] = rows
