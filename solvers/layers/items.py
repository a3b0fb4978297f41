"""Items: the XORs of cliques, which a layer sends in place of single messages.

A clique is a set of messages with different wanters, each of whom stores all the others. To a
layer, an item is only its wanters T and the parties P that hold all of it. Cliques are far too many
to list, but those with the same T and P form one *class*, of which a shuffle has at most 3^K.

A class grows by a message that everyone in T stores and whose wanters are all in P. That depends on
the class alone. So the classes and these steps form a layered graph, and the heaviest clique of
every class is a longest path in it: one pass over the steps for each set of prices.
"""

from collections import Counter
from functools import reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.orbits import Indices
from solvers.certificates.masks import mask_of, members_of
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats
from solvers.numerics.sets import unpacked
from solvers.numerics.work import Work

# Listing a step takes about a microsecond and 40 bytes. Every shuffle with K <= 10 has fewer.
MAX_STEPS = 4_000_000
# Twice the classes of any such shuffle. Each receiver set keeps an index into them.
MAX_CLASSES = 120_000


class _Level(NamedTuple):
    """The steps into the classes from ``first`` on, sorted by class. ``starts`` bounds each run."""

    first: int
    starts: Indices
    parents: Indices
    messages: Indices


class Items:
    """The classes of cliques of at most ``largest`` messages; ``complete`` if none was left out.

    For each class, ``wanters`` and ``knowers`` are over the receivers, and ``holders`` the senders.
    """

    def __init__(self, instance: Instance, largest: int | None, clock: Clock) -> None:
        self._count = count = len(instance.receivers)
        self._wanted_by = [mask_of(wanters) for wanters in instance.wanted_by]
        self._kept_by = [
            mask_of(knowers) | mask_of(holders) << count
            for knowers, holders in zip(instance.stored_by, instance.held_by, strict=True)
        ]
        self._has = [mask_of(receiver.has) for receiver in instance.receivers]
        self._by_last: list[Counter[int]] = [Counter() for _ in instance.receivers]
        for message in instance.wanted:
            self._by_last[instance.wanted_by[message][-1]][self._wanted_by[message]] += 1 << message
        self._stored: dict[int, int] = {}
        self._wanted: dict[tuple[int, int], int] = {}
        self._levels: list[_Level] = []
        self._room, self.complete = MAX_STEPS, True
        # Each class, with the messages that may join it. Class 0 is the empty clique.
        classes = [(0, -1)]
        joinable = [mask_of(instance.wanted)]
        while joinable and len(self._levels) != largest:
            last = len(self._levels) + 1 == largest
            joinable = self._grow(classes, joinable, clock, last=last)
        parties = count + len(instance.senders)
        self.wanters = unpacked([wanters for wanters, _ in classes], count)
        kept = unpacked([0, *(kept_by for _, kept_by in classes[1:])], parties)
        self.knowers, self.holders = kept[:, :count], kept[:, count:]
        self.values: Floats = np.zeros(len(classes))
        self._prices: Floats = np.zeros(0)

    def price(self, prices: Floats, clock: Clock) -> None:
        """Set ``values`` to the price of each class's heaviest clique."""
        self._prices = prices
        clock.charge(Work.RECEIVER_SET + Work.LAYER_CLASS_PRICED * (MAX_STEPS - self._room))
        for first, starts, parents, messages in self._levels:
            best = np.maximum.reduceat(self.values[parents] + prices[messages], starts[:-1])
            self.values[first : first + len(best)] = best

    def clique(self, number: int) -> tuple[int, ...]:
        """The heaviest clique of a class, at the last prices."""
        found = []
        for first, starts, parents, messages in reversed(self._levels):
            if number >= first:
                steps = slice(starts[number - first], starts[number - first + 1])
                best = (self.values[parents[steps]] + self._prices[messages[steps]]).argmax()
                found.append(int(messages[steps][best]))
                number = int(parents[steps][best])
        return tuple(sorted(found))

    def _grow(
        self, classes: list[tuple[int, int]], joinable: list[int], clock: Clock, *, last: bool
    ) -> list[int]:
        """Add the classes with one message more, and return what may join each of them."""
        first, numbers, steps = len(classes), dict[tuple[int, int], int](), list[int]()
        wanted_by, kept_by, count = self._wanted_by, self._kept_by, self._count
        for parent, candidates in enumerate(joinable, first - len(joinable)):
            full = len(steps) > 3 * self._room or first + len(numbers) > MAX_CLASSES
            work = Work.ITEM_EXTENDED + Work.ITEM_CANDIDATE * candidates.bit_count()
            if full or clock.checkpoint(work).is_over:
                self.complete = False
                break
            wanters, keepers = classes[parent]
            while candidates:
                message = candidates.bit_length() - 1
                candidates ^= 1 << message
                if (both := keepers & kept_by[message]) >> count:
                    key = wanters | wanted_by[message], both
                    steps += numbers.setdefault(key, len(numbers)), parent, message
        if not steps:
            return []
        self._room -= len(steps) // 3
        table = np.array(steps).reshape(-1, 3)
        children, parents, messages = table[np.argsort(table[:, 0], kind="stable")].T.copy()
        starts = np.searchsorted(children, np.arange(len(numbers) + 1))
        self._levels.append(_Level(first, starts, parents, messages))
        classes += numbers
        return [] if last or not self.complete else [self._joinable(*key) for key in numbers]

    def _joinable(self, wanters: int, keepers: int) -> int:
        """Wanters join in rising order, so that each clique is reached by one path only."""
        return self._stored_by_all(wanters) & self._wanted_within(
            keepers & (1 << self._count) - 1, wanters.bit_length()
        )

    def _stored_by_all(self, receivers: int) -> int:
        if receivers not in self._stored:
            self._stored[receivers] = reduce(and_, (self._has[k] for k in members_of(receivers)))
        return self._stored[receivers]

    def _wanted_within(self, receivers: int, above: int) -> int:
        if (receivers, above) not in self._wanted:
            later = (
                group
                for k in members_of(receivers >> above << above)
                for group in self._by_last[k].items()
            )
            self._wanted[receivers, above] = sum(
                messages for wanters, messages in later if not wanters & ~receivers
            )
        return self._wanted[receivers, above]
