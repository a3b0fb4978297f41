"""The restricted LP: the cheapest mix of known blocks, on the orbits of the instance's symmetry.

It minimises the sum of weight x rows, with each orbit of messages covered. Averaging any mix over
the group keeps its load, so one row for each orbit loses nothing. The duals are the messages'
prices. Column generation calls this the restricted master problem; here a *master* is a sender.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.orbits import members_by_orbit, set_images
from shuffle_to_graph.rationals import decimal
from shuffle_to_graph.symmetry import Group
from solvers.codes.assembly import assemble, plain_block, renamed, without_symbols
from solvers.codes.code import Block, Code
from solvers.covers.cliques import CliqueGraph
from solvers.numerics.clock import Clock
from solvers.numerics.exact import Entries
from solvers.numerics.lp import Floats, Program
from solvers.numerics.work import Work

# A gain below this share of the load renews nobody's patience, since such gains never end.
SMALL_GAIN = 2e-4
# Weights that cannot be made exact are rounded to so many parts. Plain messages make up the rest.
_GRID = 2**30


@dataclass(frozen=True)
class Pattern:
    """A block of any symbol size. Its coefficients are worked out only if it is used."""

    symbols: tuple[int, ...]
    senders: tuple[int, ...]
    build: Callable[[], Block]

    @classmethod
    def of(cls, block: Block) -> Pattern:
        """The pattern of a finished block."""
        return cls(block.symbols, tuple(sender for sender, _ in block.transmissions), lambda: block)

    @property
    def cost(self) -> int:
        """Its number of rows."""
        return len(self.senders)

    @cached_property
    def block(self) -> Block:
        """The transmissions."""
        return self.build()

    def renamed(self, messages: Sequence[int]) -> Pattern:
        """The pattern with message i replaced by ``messages[i]``, or left out if that is -1."""
        absent = {i for i, message in enumerate(self.symbols) if messages[message] < 0}
        symbols = tuple(messages[message] for message in self.symbols if messages[message] >= 0)
        return Pattern(
            symbols, self.senders, lambda: renamed(without_symbols(self.block, absent), messages)
        )


class Pool:
    """Patterns that differ in cost or in how many symbols they take from each orbit.

    A pattern stands for all its images under the group, used equally. It starts with plain
    messages and greedy cliques, so it always covers the instance, all of whose messages are wanted.
    ``by_sender`` also tells apart patterns whose rows come from different orbits of senders.
    """

    def __init__(self, instance: Instance, group: Group, *, by_sender: bool = False) -> None:
        self.instance, self.group, self._by_sender = instance, group, by_sender
        self._sender_orbit: list[int] = group.sender_orbit_of.tolist()
        self.orbit_of: list[int] = group.orbit_of.tolist()
        self.orbits = members_by_orbit(self.orbit_of)
        self.patterns: list[Pattern] = []
        self._seen: set[object] = set()
        self.graph = graph = CliqueGraph(instance)
        self.greedy = [
            graph.block(clique, max(instance.messages[i].size for i in clique))
            for clique in graph.greedy_cover
        ]
        self.add_blocks(plain_block(instance, orbit[0], Fraction(1)) for orbit in self.orbits)
        self.add_blocks(self.greedy)

    def coverage(self, pattern: Pattern) -> Counter[int]:
        """The pattern's symbols, counted by orbit."""
        return Counter(self.orbit_of[message] for message in pattern.symbols)

    def add(self, pattern: Pattern) -> bool:
        """Keep a pattern, and say whether it is new."""
        senders = sorted(self._sender_orbit[j] * self._by_sender for j in pattern.senders)
        key = tuple(senders), frozenset(self.coverage(pattern).items())
        if key in self._seen or not pattern.symbols:
            return False
        self._seen.add(key)
        self.patterns.append(pattern)
        return True

    def add_blocks(self, blocks: Iterable[Block]) -> bool:
        """Keep the patterns of these blocks, and say whether any is new."""
        return sum(self.add(Pattern.of(block)) for block in blocks) > 0

    def images(self, pattern: Pattern) -> list[int]:
        """One group element for each different place to which the group takes a pattern."""
        if len(self.group) == 1:
            return [0]
        moved = set_images(self.group.messages, pattern.symbols)
        if self._by_sender:
            moved = np.hstack([moved, set_images(self.group.senders, pattern.senders)])
        return sorted({row.tobytes(): g for g, row in list(enumerate(moved))[::-1]}.values())

    def image(self, pattern: Pattern, element: int, size: Fraction) -> Block:
        """The pattern's block, moved by one element of the group."""
        if not element:
            return pattern.block.resized(size)
        messages, senders = self.group.messages[element], self.group.senders[element]
        moved = {message: int(messages[message]) for message in pattern.symbols}
        return renamed(pattern.block, moved, senders.tolist()).resized(size)


class RestrictedLP:
    """Weights for a pool's patterns. ``prices`` say what a symbol of each message is worth."""

    def __init__(self, instance: Instance, pool: Pool | None = None) -> None:
        self.pool = pool or Pool(instance, Group(instance))
        self.sender_prices: Floats | None = None
        totals = [instance.size_of(orbit) for orbit in self.pool.orbits]
        self._unit = max(totals, default=Fraction(1))
        self._program, self._entered = Program(), 0
        for total in totals:
            self._program.add_row(total / self._unit)
        self.prices: Floats = np.ones(len(instance.messages))
        self.load = float(sum(block.load for block in self.pool.greedy))
        self._weighed, self._noted = -1, math.inf

    @property
    def is_solved(self) -> bool:
        """Whether the last solution weighs every pattern."""
        return self._weighed == len(self.pool.patterns)

    def meets(self, floor: Fraction | float) -> bool:
        """Whether the load has come down to ``floor``, within the LP's noise."""
        return self.load <= floor * (1 + 1e-9)

    def solve(self, clock: Clock) -> bool:
        """Take in the pool's new patterns and weigh again. False if that was not finished."""
        if self.is_solved:
            return not clock.checkpoint().is_over
        for pattern in self.pool.patterns[self._entered :]:
            self._program.add_column(*self._column(pattern))
            clock.charge(Work.LP_COLUMN_ADDED + Work.LP_ENTRY_SET * len(pattern.symbols))
        self._entered = len(self.pool.patterns)
        if not self._program.solve(clock):
            return False
        self._weighed = self._entered
        self._read_prices()
        if self.load < self._noted * (1 - SMALL_GAIN):
            self._noted = self.load
            clock.gained()
        clock.report(f"load {decimal(self.load, down=False)}")
        return True

    def used(self) -> list[Pattern]:
        """The patterns in the last solution."""
        weights = zip(self.pool.patterns, self._of_patterns(self._program.values), strict=False)
        return [pattern for pattern, weight in weights if weight > 1e-9]

    def code(self, clock: Clock) -> tuple[Code, bool] | None:
        """The last solution spread over the group, and whether it is exact; None if cut short."""
        pool, program, blocks = self.pool, self._program, []
        if self._weighed < 0:
            return None
        exact = program.exact(clock)
        weights = exact or [Fraction(max(0, round(x * _GRID)), _GRID) for x in program.values]
        for pattern, weight in zip(pool.patterns, self._of_patterns(weights), strict=False):
            if weight:
                elements, symbol = (
                    pool.images(pattern),
                    Work.BLOCK_SYMBOL + Work.BLOCK_CELL * pattern.cost,
                )
                renaming = (Work.BLOCK + symbol * len(pattern.symbols)) * len(elements)
                if clock.checkpoint(Work.BLOCK_ROW_PAIR * pattern.cost**2 + renaming).is_over:
                    return None
                size = weight * self._unit / len(elements)
                blocks += [pool.image(pattern, element, size) for element in elements]
        return assemble(pool.instance, blocks), exact is not None

    def _column(self, pattern: Pattern) -> tuple[float, Entries]:
        return pattern.cost, self.pool.coverage(pattern).items()

    def _read_prices(self) -> None:
        self.load = self._program.cost * float(self._unit)
        self.prices = self._program.prices[self.pool.group.orbit_of]

    def _of_patterns(self, values: Any) -> Any:
        return values[self._program.width - self._entered :]
