"""Codes that deliver given rates, or the largest weighted sum, within the senders' capacities.

A block takes so many symbols of each message and so many rows from each sender, whatever the rates.
So one pool serves every question. Its LP prices both, and the searches take turns at those prices:
layers, every binary code on a few symbols, and composite codes.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.restriction import at_rates
from shuffle_to_graph.symmetry import Group
from solvers.codes.assembly import assemble, renamed, without_symbols
from solvers.codes.code import Block, Code
from solvers.contract.solver import Options
from solvers.covers.restricted_lp import Pattern, Pool
from solvers.layers.composite import CompositeSearch
from solvers.layers.objectives import cheaper_blocks
from solvers.layers.pricing import LayerSearch
from solvers.minrank.subspaces import MAX_SUBSPACE_SYMBOLS, cheapest_binary_blocks
from solvers.numerics.clock import Clock
from solvers.numerics.column_generation import generate_columns
from solvers.numerics.lp import TOLERANCE, Floats, Program
from solvers.numerics.simplex import Constraint, Exact, ExactProgram
from solvers.numerics.work import Work

# With more messages, the choices of symbols for binary codes are too many to try in each round.
_MOST_MESSAGES_FOR_SUBSPACES = 6


Corner = tuple[tuple[Fraction, ...], Code]
"""Rates, and a code for the instance at those rates."""


class RateCodes:
    """Every message must be wanted."""

    def __init__(
        self, instance: Instance, capacities: Sequence[Fraction], options: Options
    ) -> None:
        self._instance, self._capacities, self._options = instance, capacities, options
        self._pool = Pool(instance, Group(instance, most=1), by_sender=True)
        self._layers, self._movable = LayerSearch(self._pool, options), list(self._pool.greedy)
        self._composite = CompositeSearch(instance, options.seed)

    def offer(self, blocks: Iterable[Block]) -> bool:
        """Keep blocks that were found elsewhere, and say whether any is new."""
        new = [block for block in blocks if self._pool.add(Pattern.of(block))]
        self._movable += new
        return bool(new)

    def towards(self, rates: Sequence[Fraction], clock: Clock, *, quick: bool) -> Corner:
        """The largest multiple of these rates that is found, and no more than they."""
        # The LP's entries stay near 1, even where capacities are given in bits a second.
        top = max(rates) or Fraction(1)
        return self._best([[rate / top for rate in rates]], [1 / top], Fraction(1), clock, quick)

    def heaviest(
        self, weights: Sequence[Fraction], most: Fraction, clock: Clock, *, quick: bool
    ) -> Corner:
        """The rates with the largest weighted sum that is found. None has more than ``most``."""
        axes = [[Fraction(i == j) for i in range(len(weights))] for j in range(len(weights))]
        return self._best(axes, weights, most, clock, quick)

    def _best(
        self,
        directions: Sequence[Sequence[Fraction]],
        gains: Sequence[Fraction],
        most: Fraction,
        clock: Clock,
        quick: bool,
    ) -> Corner:
        """The rates are a sum of multiples of the directions, each of which has its gain."""
        count, unit = len(self._instance.messages), max(self._capacities, default=0) or Fraction(1)
        program, top, patterns = Program(), max(gains) or Fraction(1), self._pool.patterns
        for bound in [*[Fraction()] * count, *(-capacity / unit for capacity in self._capacities)]:
            program.add_row(bound)
        for direction, gain in zip(directions, gains, strict=True):
            program.add_column(float(-gain / top), [(i, -x) for i, x in enumerate(direction) if x])

        def solve(clock: Clock) -> bool:
            """It is tiny, and is solved even after the clock has ended."""
            for pattern in patterns[program.width - len(gains) :]:
                sent = [(count + j, -rows) for j, rows in Counter(pattern.senders).items()]
                program.add_column(0, [*Counter(pattern.symbols).items(), *sent])
            work = Work.LP_SOLVE + Work.LP_ENTRY_SET * program.width
            return program.solve(Clock()) and not clock.checkpoint(work).is_over

        def add_blocks(clock: Clock) -> bool:
            highest = program.prices[count:].max(initial=0) or program.prices.max() or 1
            prices, sender_prices = np.split(program.prices / highest, [count])
            return any(self._gains(prices, sender_prices, clock, quick))

        goal = float(most / (top * unit)) * (1 - TOLERANCE)
        generate_columns(solve, [add_blocks], clock, lambda: -program.cost >= goal)
        weights = program.exact(Clock()) or self._exact_weights(directions, gains, unit)
        multiples = [weight * unit for weight in weights[: len(gains)]]
        total = sum(m * gain for m, gain in zip(multiples, gains, strict=True))
        shrink = most / total if total > most else 1
        rates = tuple(
            shrink * sum(m * d[i] for m, d in zip(multiples, directions, strict=True))
            for i in range(count)
        )
        used = zip(patterns, weights[len(gains) :], strict=False)
        return self._corner(
            tuple(map(Fraction, rates)), [p.block.resized(w * unit) for p, w in used if w]
        )

    def _gains(
        self, prices: Floats, sender_prices: Floats, clock: Clock, quick: bool
    ) -> Iterator[bool]:
        """Whether each search in turn has found a block that gains."""
        instance, count = self._instance, len(self._instance.messages)

        yield self.offer(cheaper_blocks(instance, list(self._movable), prices, sender_prices))
        for symbols in range(
            2, MAX_SUBSPACE_SYMBOLS + 1 if count <= _MOST_MESSAGES_FOR_SUBSPACES else 0
        ):
            if symbols == count + 1:
                yield self._layers.improve(prices, clock, sender_prices)
            if symbols <= count or not quick:
                yield self.offer(
                    cheapest_binary_blocks(instance, symbols, prices, sender_prices, clock)
                )
        yield self._layers.improve(prices, clock, sender_prices)
        if not quick:
            yield self.offer(self._composite.blocks(prices, sender_prices, clock))

    def _exact_weights(
        self, directions: Sequence[Sequence[Fraction]], gains: Sequence[Fraction], unit: Exact
    ) -> list[Fraction]:
        """Solve the LP of ``_best`` without floats, to which a tiny capacity looks like none."""
        patterns = self._pool.patterns
        constraints: list[Constraint] = []
        for i in range(len(self._instance.messages)):
            carried: list[Exact] = [pattern.symbols.count(i) for pattern in patterns]
            constraints.append(([*(-direction[i] for direction in directions), *carried], 0))
        for j, capacity in enumerate(self._capacities):
            sent = [-pattern.senders.count(j) for pattern in patterns]
            constraints.append(([*[0] * len(gains), *sent], -capacity / unit))
        return ExactProgram(constraints).minimise([-gain for gain in gains])

    def _corner(self, rates: tuple[Fraction, ...], blocks: list[Block]) -> Corner:
        place = {i: new for new, i in enumerate(i for i, rate in enumerate(rates) if rate)}
        kept = (
            without_symbols(b, {s for s, i in enumerate(b.symbols) if i not in place})
            for b in blocks
        )
        return rates, assemble(at_rates(self._instance, rates), (renamed(b, place) for b in kept))
