"""Layers for an objective that tells the senders apart.

The restricted LP then prices each sender's rows as well as the messages. A layer is sought that is
worth more than its rows cost, and each known block is offered again with every row moved to the
cheapest sender that can make it. The symmetries are those that keep the costs.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.symmetry import Group
from solvers.certificates.objective import Objective
from solvers.codes.assembly import assemble
from solvers.codes.code import Block, Code, Transmission
from solvers.contract.reduction import Reduction
from solvers.contract.solver import NotApplicableError, Options, Outcome
from solvers.covers.restricted_lp import Pattern, Pool, RestrictedLP
from solvers.layers.pricing import LayerSearch
from solvers.numerics.clock import Clock
from solvers.numerics.column_generation import generate_columns
from solvers.numerics.exact import Entries
from solvers.numerics.lp import TOLERANCE, Floats
from solvers.numerics.work import Work

# Most shuffles with K <= 6 end within this effort.
_FIRST_ROUND = 0.25


class SenderLP(RestrictedLP):
    """``load`` is the objective's value. The highest of the ``sender_prices`` is 1."""

    def __init__(self, instance: Instance, objective: Objective) -> None:
        group = Group(instance, sender_kinds=objective.costs)
        super().__init__(instance, Pool(instance, group, by_sender=True))
        self.objective, self._scale = objective, max(objective.costs, default=0) or Fraction(1)
        self._costs = np.array([cost / self._scale for cost in objective.costs])
        self._rows = len(self.pool.orbits) + group.sender_orbit_of
        if objective.busiest:
            # The first variable is the busiest sender's cost, which each orbit has once a member.
            sizes = np.bincount(group.sender_orbit_of).tolist()
            self._program.add_column(1, [(self._program.add_row(0), size) for size in sizes])
        self.load, self._movable = math.inf, list(self.pool.greedy)

    def offer(self, blocks: Iterable[Block]) -> None:
        """Keep these blocks, as they are and with other senders."""
        self._movable += [block for block in blocks if self.pool.add(Pattern.of(block))]

    def solve(self, clock: Clock) -> bool:
        """Weigh again, until no row gains by moving to another sender."""
        return generate_columns(super().solve, [self._move_rows], clock)

    def _move_rows(self, clock: Clock) -> bool:
        assert self.sender_prices is not None
        clock.charge(Work.BLOCK_ROW * sum(len(block.transmissions) for block in self._movable))
        moved = cheaper_blocks(self.pool.instance, self._movable, self.prices, self.sender_prices)
        return self.pool.add_blocks(moved)

    def _column(self, pattern: Pattern) -> tuple[float, Entries]:
        column: dict[int, Fraction | int] = defaultdict(int, self.pool.coverage(pattern))
        if not self.objective.busiest:
            return float(self._costs[list(pattern.senders)].sum()), column.items()
        for sender in pattern.senders:
            column[int(self._rows[sender])] -= self._costs[sender]
        return 0, column.items()

    def _read_prices(self) -> None:
        prices, costs = self._program.prices, self._costs.astype(float)
        rates = costs * prices[self._rows] if self.objective.busiest else costs
        highest = rates.max(initial=0) or 1
        self.load = self._program.cost * float(self._unit * self._scale)
        self.prices = prices[self.pool.group.orbit_of] / highest
        self.sender_prices = rates / highest


def cheaper_blocks(
    instance: Instance, blocks: Iterable[Block], prices: Floats, sender_prices: Floats
) -> Iterator[Block]:
    """Those that gain at these prices once each row has its cheapest sender."""
    order = np.argsort(sender_prices, kind="stable").tolist()
    for block in blocks:
        rows = []
        for _, terms in block.transmissions:
            used = {block.symbols[symbol] for symbol, _ in terms}
            rows.append(
                Transmission(next(j for j in order if used <= instance.senders[j].has), terms)
            )
        if sum(sender_prices[j] for j, _ in rows) < prices[list(block.symbols)].sum() - TOLERANCE:
            yield replace(block, transmissions=tuple(rows))


class ObjectiveSearch:
    """The LP and the layers for ``options.objective``, on the instance's canonical form."""

    def __init__(self, instance: Instance, options: Options, *, sums: bool = True) -> None:
        assert options.objective is not None
        if options.pieces:
            raise NotApplicableError("A cap on pieces is for the total load. Leave one option out.")
        self._reduction = reduction = Reduction(instance)
        costs = tuple(options.objective.costs[j] for j in reduction.senders)
        self.lp = SenderLP(reduction.form, replace(options.objective, costs=costs))
        self._layers = LayerSearch(self.lp.pool, options, sums=sums)
        self._family = "covers by layers of sums" if sums else "partial-clique covers"
        self._objective, self.has_news = options.objective, True
        self.code = reduction.lift(assemble(reduction.form, self.lp.pool.greedy))

    @property
    def value(self) -> Fraction:
        """That of the best ``code`` so far."""
        return self._objective.value(self.code.sender_loads)

    def offer(self, code: Code) -> None:
        """Keep a code if it is the best, and mix its blocks in from now on."""
        self.lp.offer(map(self._reduction.lower, code.blocks))
        self._keep(code)
        self.has_news = True

    def run(self, clock: Clock) -> Outcome:
        """The best mix of layers and of the blocks offered. A code is made after each round."""
        for effort in clock.rounds(_FIRST_ROUND):
            self.has_news = False
            proved = self._layers.optimise(self.lp, clock.step(effort))
            if made := self.lp.code(clock):
                self._keep(self._reduction.lift(made[0]))
        complete = proved and made is not None and made[1]
        return Outcome.of_search(self.code, self._family, complete=complete, clock=clock)

    def _keep(self, code: Code) -> None:
        if self._objective.value(code.sender_loads) < self.value:
            self.code = code
