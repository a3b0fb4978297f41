"""Find layers that are worth more, at the master's prices, than they cost to send.

A layer has receivers R, an amount x_i of each message, and r_j generic combinations from sender j.
By Hall's theorem a receiver decodes it exactly when it can route what it lacks to senders that hold
it, with at most r_j through j. For a fixed R, the most valuable layer with one unit sent is thus a
small LP. If it is worth over 1 the master gains from it; if none is, the master's mix is optimal
among all layers. That proof costs an LP for each orbit of sets R.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import decimal
from solvers.codes.code import Block
from solvers.contract.solver import Options
from solvers.layers.coefficients import layer_block
from solvers.layers.master import Master, Pattern, Pool
from solvers.numerics.clock import Clock
from solvers.numerics.incremental import Program, Row
from solvers.numerics.lp import TOLERANCE, Floats
from solvers.numerics.sets import incidence

# Finding a layer's coefficients costs the cube of its rows.
MAX_LAYER_ROWS = 200
# 2^12 small LPs take seconds a round.
MAX_ENUMERATED_RECEIVERS = 12

# Keeps a round without the full list at about the cost of one with it.
_BEAM_WIDTH = 12
# A kept LP restarts from its basis. This many variables take some hundred MB.
_MAX_KEPT_VARIABLES = 1_200_000

Receivers = tuple[int, ...]


class LayerProgram:
    """The most valuable layer for one receiver set, with one unit sent in all.

    Hall's condition has a row for every sender set. It is stated here as the flow that it
    characterises: each receiver routes each amount that it lacks to senders that hold it.
    """

    def __init__(self, instance: Instance, receivers: Receivers) -> None:
        inside, alike = set(receivers), defaultdict(list)
        for i in sorted({i for k in receivers for i in instance.receivers[k].wants}):
            if inside.issuperset(instance.wanted_by[i]):
                alike[
                    instance.held_by[i], frozenset(inside.difference(instance.stored_by[i]))
                ].append(i)
        self.classes = list(alike.values())
        self.senders = sorted({j for holders, _ in alike for j in holders})
        # The variables: each class's amount, each sender's rate, and then the flows.
        rates = {j: column for column, j in enumerate(self.senders, len(alike))}
        capacity = {(k, j): {rates[j]: 1} for k in receivers for j in self.senders}
        demands, width = [], len(alike) + len(rates)
        for amount, (holders, lacking) in enumerate(alike):
            for k in sorted(lacking):
                demands.append({amount: -1} | dict.fromkeys(range(width, width + len(holders)), 1))
                for flow, j in enumerate(holders, width):
                    capacity[k, j][flow] = -1
                width += len(holders)
        rows: list[Row] = [(0, 1, dict.fromkeys(rates.values(), 1))]
        rows += [(0, math.inf, row) for row in capacity.values()]
        rows += [(0, 0, row) for row in demands]
        self.program = Program.of_rows(width, rows, readable=len(alike) + len(rates))

    def worth(self, prices: list[float], clock: Clock) -> float | None:
        """The layer's value for each unit sent; None if the LP was not solved."""
        self._dearest = [max(members, key=prices.__getitem__) for members in self.classes]
        self.program.set_costs(-prices[message] for message in self._dearest)
        return -self.program.cost if self.program.solve(clock) else None

    def integer_layer(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The last optimum in its smallest whole numbers: its symbols, and each row's sender."""
        values = self.program.values(len(self.classes) + len(self.senders))
        multiples = np.arange(1, MAX_LAYER_ROWS + 1)[:, None] * values
        whole = np.flatnonzero(np.abs(multiples - multiples.round()).max(axis=1) < 1e-6)
        scaled = multiples[whole[0] if len(whole) else -1]
        amounts = np.floor(scaled[: len(self.classes)] + 1e-6).astype(int)
        rows = np.ceil(scaled[len(self.classes) :] - 1e-6).astype(int)
        return tuple(np.repeat(self._dearest, amounts).tolist()), tuple(
            np.repeat(self.senders, rows).tolist()
        )


class LayerSearch:
    """Prices receiver sets, one from each orbit, and adds the good layers to a pool.

    With few receivers every set is tried, so that finding nothing proves the LP optimal. With
    many, only the most valuable sets of each size are extended.
    """

    def __init__(
        self, pool: Pool, options: Options, kept_variables: int = _MAX_KEPT_VARIABLES
    ) -> None:
        self.pool, self.options, self._room = pool, options, kept_variables
        self._listeners = [
            k for k, receiver in enumerate(pool.instance.receivers) if receiver.wants
        ]
        self._exhaustive = len(self._listeners) <= MAX_ENUMERATED_RECEIVERS
        count = len(pool.instance.messages)
        has = incidence([receiver.has for receiver in pool.instance.receivers], count)
        wants = incidence([receiver.wants for receiver in pool.instance.receivers], count)
        touches = (has | wants).astype(np.float32) @ wants.T.astype(np.float32) > 0
        self._lacks, self._wants = ~has, wants
        self._related = touches | touches.T
        self._programs: dict[Receivers, LayerProgram] = {}
        self._extensions: dict[Receivers, list[Receivers]] = {}
        self._promising: list[Receivers] = []
        self.proved = False

    def improve(self, prices: Floats, clock: Clock) -> bool:
        """Add at least one layer that beats the prices, if one is found."""
        listed, self._prices, self.proved = prices.tolist(), prices, self._exhaustive
        self._promising = [r for r in self._promising if self._try(r, listed, clock)[1]]
        level: list[Receivers] = [()]
        while level and not self._promising and not clock.expired:
            larger = sorted({bigger for smaller in level for bigger in self._extended(smaller)})
            tried = {receivers: self._try(receivers, listed, clock) for receivers in larger}
            self._promising = [receivers for receivers, (_, added) in tried.items() if added]
            level = sorted(larger, key=lambda receivers: -round(tried[receivers][0], 6))
            level = level if self._exhaustive else level[:_BEAM_WIDTH]
        self.proved &= not self._promising and not level
        return bool(self._promising)

    def optimise(self, master: Master, clock: Clock) -> bool:
        """Alternate with the master until no layer helps. True if that proves it optimal."""
        while master.solve(clock):
            clock.report(f"layers: load {decimal(master.load, down=False)}")
            if not self.improve(master.prices, clock):
                return self.proved
        return False

    def _extended(self, receivers: Receivers) -> list[Receivers]:
        if receivers not in self._extensions:
            self._extensions[receivers] = list(set(self._representatives(receivers)))
        return self._extensions[receivers]

    def _representatives(self, receivers: Receivers) -> Iterator[Receivers]:
        near = self._related[list(receivers)].sum(axis=0) + (self._exhaustive or not receivers)
        for k in self._listeners:
            if near[k] and k not in receivers:
                images = np.sort(self.pool.group.receivers[:, [*receivers, k]], axis=1)
                yield tuple(images[np.lexsort(images.T)[0]].tolist())

    def _try(self, receivers: Receivers, prices: list[float], clock: Clock) -> tuple[float, bool]:
        """The worth of the set's best layer, and whether it joined the pool."""
        if clock.expired:
            self.proved = False
            return 0, False
        if (ceiling := self._ceiling(receivers)) <= 1:
            return ceiling, False
        program = self._programs.get(receivers)
        if program is None:
            program = LayerProgram(self.pool.instance, receivers)
            if program.program.width <= self._room:
                self._programs[receivers] = program
                self._room -= program.program.width + 200
        worth = program.worth(prices, clock) if program.classes else 0
        if worth is not None and worth <= 1 + TOLERANCE:
            return worth, False
        added = worth is not None and self._add(*program.integer_layer(), prices)
        self.proved &= added
        return worth or 0, added

    def _ceiling(self, receivers: Receivers) -> float:
        """A quick bound on the worth, since no receiver can learn more than the one unit sent."""
        served = self._wants[list(receivers)].any(axis=0)
        burdens = self._lacks[list(receivers)].sum(axis=0)
        return len(receivers) * float((self._prices[served] / burdens[served]).max())

    def _add(self, symbols: tuple[int, ...], senders: tuple[int, ...], prices: list[float]) -> bool:
        if sum(prices[message] for message in symbols) <= len(senders):
            return False
        if self.options.field is None:
            return self.pool.add(
                Pattern(symbols, len(senders), partial(self._block, symbols, senders))
            )
        block = layer_block(
            self.pool.instance, symbols, senders, self.options.seed, self.options.field
        )
        return block is not None and self.pool.add(Pattern.of(block))

    def _block(self, symbols: tuple[int, ...], senders: tuple[int, ...]) -> Block:
        block = layer_block(self.pool.instance, symbols, senders, self.options.seed, None)
        if block is None:
            raise RuntimeError("A layer that meets Hall's condition got no coefficients.")
        return block
