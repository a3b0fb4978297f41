"""Find layers that are worth more, at the restricted LP's prices, than they cost to send.

For each set R of receivers, ``hall`` gives the most valuable layer with one unit sent. If it is
worth more than 1, the LP gains from it. If none is, its mix is optimal among all
layers, and that proof costs a small LP for each orbit of sets R. In between, only the sets that
helped last are asked again.

An LP's vertex may need very many rows to come out in whole numbers. So we take the smallest
rounding of it that keeps most of the gain, which keeps the final code's blocks small.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from shuffle_to_graph.orbits import least_image
from solvers.codes.code import Block
from solvers.contract.solver import Options
from solvers.covers.restricted_lp import Pattern, Pool, RestrictedLP
from solvers.layers.coefficients import layer_block
from solvers.layers.hall import LayerProgram, Receivers
from solvers.layers.items import Items
from solvers.numerics.clock import Clock
from solvers.numerics.column_generation import generate_columns
from solvers.numerics.field import Field
from solvers.numerics.lp import TOLERANCE, Floats
from solvers.numerics.sets import Booleans, incidence
from solvers.numerics.work import Work

# Finding a layer's coefficients costs the cube of its rows.
MAX_LAYER_ROWS = 200
# 2^12 small LPs take seconds a round.
MAX_ENUMERATED_RECEIVERS = 12

# Keeps a round without the full list at about the cost of one with it.
_BEAM_WIDTH = 12
# A kept LP restarts from its basis. Past this many bytes of them, each is built again when asked.
_KEPT_BYTES = 300_000_000
# A rounding that keeps this share of the gain is as good as the vertex: the prices will move
# anyway.
_GAIN_KEPT = 0.5
# Prices are perturbed by this share to break ties: far above the LPs' tolerance, and far below the
# gaps between small layers. Each time, each receiver set may get another of its best layers.
_PERTURBATION = 1e-3
_PERTURBATIONS = 12
# Free rows would make a layer's LP unbounded. What a free sender has is worth nothing anyway.
_LEAST_ROW_PRICE = 1e-5


class LayerSearch:
    """Prices receiver sets, one from each orbit, and adds the good layers to a pool.

    With few receivers every set is tried, so that finding nothing proves the LP optimal. With
    many, only the most valuable sets of each size are extended. Without ``sums``, every item
    is a single message.
    """

    def __init__(
        self, pool: Pool, options: Options, *, sums: bool = True, room: int = _KEPT_BYTES
    ) -> None:
        self.pool, self.options, self._room = pool, options, room
        self._largest, self._listed = None if sums else 1, False
        self._listeners = [k for k, r in enumerate(pool.instance.receivers) if r.wants]
        self._exhaustive = len(self._listeners) <= MAX_ENUMERATED_RECEIVERS
        self._programs: dict[Receivers, LayerProgram] = {}
        self._extensions: dict[Receivers, list[Receivers]] = {}
        self._promising: list[Receivers] = []
        self._row_prices: Floats = np.ones(len(pool.instance.senders))
        self.proved = False

    def improve(self, prices: Floats, clock: Clock, sender_prices: Floats | None = None) -> bool:
        """Add at least one layer that beats the prices, if one is found. Rows cost 1 by default."""
        self.proved = False
        # Listing them takes work too, and a list that was cut short is made again.
        if not self._listed:
            self._items = Items(self.pool.instance, self._largest, clock)
        self._listed = self._listed or not clock.is_over
        if clock.checkpoint().is_over:
            return False
        if sender_prices is not None:
            self._reprice(np.maximum(sender_prices, _LEAST_ROW_PRICE))
        self._items.price(prices, clock)
        self.proved = self._exhaustive and self._items.complete
        self._promising = [r for r in self._promising if self._try(r, clock)[1]]
        if not (self._exhaustive or self._promising) and sender_prices is not None:
            # The beam seldom reaches the set of everyone, which data exchange needs.
            self._promising = [r for r in [tuple(self._listeners)] if self._try(r, clock)[1]]
        level: list[Receivers] = [()]
        while level and not self._promising and not clock.checkpoint().is_over:
            larger = sorted({bigger for smaller in level for bigger in self._extended(smaller)})
            clock.charge(Work.RECEIVER_SET * len(larger))
            tried = {receivers: self._try(receivers, clock) for receivers in larger}
            self._promising = [receivers for receivers, (_, added) in tried.items() if added]
            level = sorted(larger, key=lambda receivers: -round(tried[receivers][0], 6))
            level = level if self._exhaustive else level[:_BEAM_WIDTH]
        self.proved &= not self._promising and not level
        return bool(self._promising)

    def optimise(self, lp: RestrictedLP, clock: Clock, enough: Fraction | float = 0) -> bool:
        """Add layers until none helps, or the load is ``enough``. True if it is proved optimal."""

        def pricer(clock: Clock) -> bool:
            return self.improve(lp.prices, clock, lp.sender_prices)

        ended = generate_columns(lp.solve, [pricer], clock, lambda: lp.meets(enough))
        return ended and self.proved

    def ties(self, prices: Floats, clock: Clock) -> Iterator[Pattern]:
        """Various layers that are worth about what they cost, from the sets tried so far."""
        random, programs = np.random.default_rng(self.options.seed), list(self._programs.values())
        for _ in range(_PERTURBATIONS if programs else 0):
            noise = random.random(len(self.pool.orbits))[self.pool.group.orbit_of]
            # A free message is left out at some perturbations and taken in at others.
            free = (prices < TOLERANCE) * (noise - 0.5) * prices.max() / 10
            self._items.price(prices + _PERTURBATION * (prices * (1 + noise) + free), clock)
            programs = [p for p in programs if (p.worth(clock) or 0) > 1 + TOLERANCE]
            yield from filter(None, map(self._rounded, programs))

    @cached_property
    def _related(self) -> Booleans:
        instance = self.pool.instance
        has = incidence([receiver.has for receiver in instance.receivers], len(instance.messages))
        wants = incidence([r.wants for r in instance.receivers], len(instance.messages))
        touches = (has | wants).astype(np.float32) @ wants.T.astype(np.float32) > 0
        return touches | touches.T

    def _reprice(self, row_prices: Floats) -> None:
        if (row_prices != self._row_prices).any():
            self._room += sum(program.size for program in self._programs.values())
            self._row_prices, self._programs = row_prices, {}

    def _extended(self, receivers: Receivers) -> list[Receivers]:
        if receivers not in self._extensions:
            self._extensions[receivers] = list(set(self._representatives(receivers)))
        return self._extensions[receivers]

    def _representatives(self, receivers: Receivers) -> Iterator[Receivers]:
        near = self._related[list(receivers)].sum(axis=0) + (self._exhaustive or not receivers)
        for k in self._listeners:
            if near[k] and k not in receivers:
                yield least_image(self.pool.group.receivers, [*receivers, k])

    def _try(self, receivers: Receivers, clock: Clock) -> tuple[float, bool]:
        """The worth of the set's best layer, and whether it joined the pool."""
        if clock.checkpoint().is_over:
            self.proved = False
            return 0, False
        if (program := self._programs.get(receivers)) is None:
            program = LayerProgram(self._items, receivers, self._row_prices)
            clock.charge(
                Work.LAYER_STEP
                + Work.LAYER_CLASS_LISTED * self._items.wanters.size
                + Work.LAYER_BYTE * program.table_bytes
            )
            if program.size <= self._room:
                self._programs[receivers] = program
                self._room -= program.size
        worth = program.worth(clock)
        if worth is not None and worth <= 1 + TOLERANCE:
            return worth, False
        clock.charge(Work.LAYER_STEP)
        pattern = None if worth is None else self._rounded(program)
        added = pattern is not None and self.pool.add(pattern)
        self.proved &= added
        return worth or 0, added

    def _rounded(self, program: LayerProgram) -> Pattern | None:
        """Amounts are rounded down and rows up, which keeps Hall's condition."""
        classes, amounts, rates = program.solution()
        scales = np.arange(1, MAX_LAYER_ROWS + 1)[:, None] / round(rates.sum(), 9)
        counts = np.floor(scales * amounts + 1e-6).astype(int)
        rows = np.ceil(scales * rates - 1e-6).astype(int)
        gains = (
            counts @ self._items.values[classes] / (rows @ self._row_prices[program.senders]) - 1
        )
        if gains.max() <= TOLERANCE / 10:
            return None
        chosen = np.flatnonzero(gains >= _GAIN_KEPT * gains.max())[0]
        cliques = zip(map(self._items.clique, classes), counts[chosen].tolist(), strict=True)
        items = tuple(clique for clique, count in cliques for _ in range(count))
        senders = tuple(np.repeat(program.senders, rows[chosen]).tolist())
        build = partial(layer_block, self.pool.instance, items, senders, self.options.seed)
        if self.options.field is None:
            return Pattern(sum(items, ()), senders, partial(_surely, build))
        block = build(self.options.field)
        return Pattern.of(block) if block else None


def _surely(build: Callable[[Field | None], Block | None]) -> Block:
    if (block := build(None)) is None:
        raise RuntimeError("A layer that meets Hall's condition got no coefficients.")
    return block
