"""Choose what to attempt: how many pieces, how many rows for each sender, and which symmetry.

A target is a multiset of symbols. At the present prices it is worth some number of rows, and an
attempt asks for the largest whole number below that. The rows are dealt to the senders at random,
near each one's share of the work, and a deal that fails a matching test is drawn again.

The numbers here only steer effort among random starts. Other values change how soon a code turns
up, and never whether it is valid.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.orbits import Indices, members_by_orbit, orbit_minima
from shuffle_to_graph.rationals import common_divisor
from shuffle_to_graph.restriction import restricted
from shuffle_to_graph.symmetry import Group, Renaming
from solvers.alignment.attempt import Attempt
from solvers.alignment.ties import Subgroup
from solvers.contract.solver import Options
from solvers.numerics.field import GF2, Field
from solvers.numerics.lp import Floats
from solvers.numerics.sets import incidence

# A start's cost grows with about the cube of the symbols, and past this few would fit a run.
MAX_ALIGNMENT_SYMBOLS = 400
# Each gradient step forms arrays of this many floats, 24 MB.
MAX_ALIGNMENT_ENTRIES = 3_000_000
# More pieces reach finer loads, but each makes a start several times as slow.
AUTOMATIC_PIECES = (1, 2, 3, 4)

# A draw costs one matching. If this many fail, the total is probably too small for any deal.
_DRAWS = 30
# In so many of the symmetric starts, the group also permutes the pieces of a message.
_TWISTED_SHARE = 0.4
# A larger one leaves too few unknowns.
_LARGEST_SUBGROUP = 24


@dataclass
class Target:
    """Symbols to deliver, by message, and how much has been spent on them."""

    counts: Mapping[int, int]
    effort: float = 0
    tries: Counter[int] = field(default_factory=Counter)

    @property
    def symbols(self) -> int:
        """The number of symbols."""
        return sum(self.counts.values())

    def worth(self, prices: Floats) -> float:
        """The rows that these symbols cost at present."""
        return float(sum(prices[message] * count for message, count in self.counts.items()))

    def rows_to_beat(self, prices: Floats) -> int:
        """The most rows with which a block on these symbols would be an improvement."""
        # The margin keeps a worth that is whole, up to the LP's noise, from counting as beaten.
        return math.ceil(self.worth(prices) - 1e-6) - 1

    def is_open(self, prices: Floats, floor: float = 0) -> bool:
        """Whether a better block is possible, and the patience for it has not run out."""
        rows = self.rows_to_beat(prices)
        # Larger targets succeed more seldom, so they get more tries at each number of rows.
        return rows >= max(1, floor - 1e-9) and self.tries[rows] < 6 + self.symbols**2 / 20


def whole_counts(instance: Instance, pieces: int) -> dict[int, int]:
    """Every message, cut into ``pieces`` for each greatest common divisor of the sizes."""
    divisor = common_divisor(message.size for message in instance.messages)
    return {i: int(message.size / divisor) * pieces for i, message in enumerate(instance.messages)}


def fits(instance: Instance, target: Target) -> bool:
    """Whether the search's arrays stay within the limits."""
    entries = target.symbols**2 * len(instance.receivers)
    return target.symbols <= MAX_ALIGNMENT_SYMBOLS and entries <= MAX_ALIGNMENT_ENTRIES


class Planner:
    """Draws attempts at random. ``sender_loads`` of a known code guide the choice of rows."""

    def __init__(self, instance: Instance, group: Group, options: Options) -> None:
        self.instance, self.group, self.options = instance, group, options
        self.random = np.random.default_rng(options.seed)
        # Some real solutions round only where 2 is not 0.
        # With given rows the first code ends the search, so a shuffle gets a binary one.
        odd = [Field(3)] * (options.rows is None or len(instance.senders) == 1)
        self._fields = (options.field,) if options.field else (GF2, *odd)
        self._twists = np.random.default_rng([options.seed, 1])
        self.sender_loads: Floats | None = None
        self._holds = incidence([s.has for s in instance.senders], len(instance.messages))
        if options.symmetry is not None and options.symmetry not in group.orders:
            orders = ", ".join(map(str, np.unique(group.orders)))
            raise InputError(
                f"There is no symmetry of order {options.symmetry}. Choose from {orders}."
            )

    def plan(
        self, target: Target, prices: Floats, rows: tuple[int, ...] | None = None
    ) -> Attempt | None:
        """An attempt to beat the prices on a target; None if no choice of rows can."""
        total = target.rows_to_beat(prices)
        target.tries[total] += 1
        # A model of a start's time. Counting real seconds would make a seed irreproducible.
        target.effort += 1 + (target.symbols / 80) ** 2.2
        counts = np.zeros(len(self.instance.messages), dtype=int)
        counts[list(target.counts)] = list(target.counts.values())
        symmetries = np.flatnonzero((counts[self.group.messages] == counts).all(axis=1))
        if self.options.symmetry is not None:
            symmetries = symmetries[self.group.orders[symmetries] == self.options.symmetry]
        part = restricted(self.instance, target.counts)
        for _ in range(_DRAWS if len(symmetries) else 0):
            # Symmetric starts are faster, but some codes have no symmetry; both get a large share.
            plain = self.options.symmetry is None and self.random.random() < 0.4
            index = 0 if plain else int(self.random.choice(symmetries))
            twisted = bool(index) and self._twists.random() < _TWISTED_SHARE
            elements = self._with_another(index, symmetries) if twisted else [index]
            chosen = rows or self._share_out(total, counts, prices, elements)
            if self._is_invariant(chosen, elements) and _can_serve(part, chosen):
                seed = int(self.random.integers(2**31))
                moves = tuple(self._within(element, target) for element in elements if element)
                return Attempt(part, chosen, moves, self._fields, seed, rows is None, twisted)
        return None

    def _with_another(self, element: int, symmetries: Indices) -> list[int]:
        """Half of the time, a second generator, if the two give a small group."""
        pair, group = [element, int(self._twists.choice(symmetries))], self.group
        if self.options.symmetry is not None or self._twists.random() < 0.5:
            return pair[:1]
        first, second = (
            np.hstack([group.messages[g], group.senders[g] + group.messages.shape[1]]) for g in pair
        )
        is_small = (
            len(Subgroup([first.tolist(), second.tolist()], len(first), _LARGEST_SUBGROUP).table)
            <= _LARGEST_SUBGROUP
        )
        return pair if is_small else pair[:1]

    def _is_invariant(self, rows: tuple[int, ...], elements: list[int]) -> bool:
        return any(rows) and bool((np.array(rows)[self.group.senders[elements]] == rows).all())

    def _within(self, element: int, target: Target) -> Renaming:
        renaming, place = self.group.element(element), {m: i for i, m in enumerate(target.counts)}
        return renaming._replace(messages=tuple(place[renaming.messages[m]] for m in place))

    def _share_out(
        self, total: int, counts: Floats, prices: Floats, elements: list[int]
    ) -> tuple[int, ...]:
        """Deal rows to the symmetries' sender orbits, near each sender's share of the work."""
        # The small addend gives a message of price 0 some weight: it must still be sent.
        shares = self._holds @ (counts * (prices + 1e-3) / self._holds.sum(axis=0))
        shares /= shares.sum()
        if self.sender_loads is not None and counts.all():
            blend = self.random.random()
            shares = blend * shares + (1 - blend) * self.sender_loads / self.sender_loads.sum()
        # Noise of under one row reaches the neighbouring deals, and seldom a lopsided one.
        wishes = total * shares + self.random.normal(
            scale=self.random.random() * 0.6, size=len(shares)
        )
        orbits = members_by_orbit(orbit_minima(self.group.senders[elements], len(shares)))
        rows, room, left = np.zeros(len(shares), dtype=int), self._holds @ counts, total
        # Each row goes to the orbit that still wishes for most, on average.
        claims = sorted(
            (given - wish, orbit)
            for orbit in orbits
            for wish in [float(wishes[orbit].mean())]
            for given in range(min(int(room[orbit[0]]), total // len(orbit)))
        )
        for _, orbit in claims:
            if len(orbit) <= left:
                rows[orbit] += 1
                left -= len(orbit)
        # Falling short is allowed only where the user fixed the symmetry.
        short = rows.sum() < total and self.options.symmetry is None
        return tuple((rows * (not short)).tolist())


def _can_serve(instance: Instance, rows: tuple[int, ...]) -> bool:
    """Whether each receiver can match the symbols that it wants to rows that may hold them."""
    holds = np.repeat(incidence([s.has for s in instance.senders], len(instance.messages)), rows, 0)
    for receiver in instance.receivers:
        wanted = [i for i in receiver.wants for _ in range(int(instance.messages[i].size))]
        if wanted and (maximum_bipartite_matching(sparse.csr_array(holds[:, wanted])) < 0).any():
            return False
    return True
