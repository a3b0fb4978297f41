"""Exhaustive search for one sender's linear code, column by column.

A code with r rows gives each symbol a column in GF(p)^r. A receiver decodes a symbol exactly when
that column is outside the span of the columns of the other symbols that it lacks: the interference.

The search keeps, for each demand, the span of its interference so far. A vector v is allowed for a
symbol if it is outside the span for the symbol's own demands, and if, for each demand that it
interferes with, adding v does not pull that demand's column c into the span S. By the exchange
lemma that happens exactly when v is in span(S, c) and not in S. The symbol with the fewest choices
is next.

A vector is a number in base p and a set of vectors a bit mask, so these tests are a few integer
operations. A column is in the span of the earlier ones or is the next unit vector, and starts with
a 1, so no code is met again in another basis. A search that ends has proved that no code exists; at
worst it visits p^(r x symbols) nodes.
"""

from collections.abc import Sequence
from functools import cache, lru_cache

from shuffle_to_graph.instance import Instance
from solvers.certificates.masks import mask_of, members_of
from solvers.codes.code import Transmission
from solvers.numerics.clock import Clock

# Just past 2^10. A span is a mask with a bit for each vector, and extending one walks its members.
MAX_VECTORS = 1_100
# With more symbols, the tree is too deep to exhaust.
MAX_COLUMNS = 40


class _StoppedError(Exception):
    pass


def master_of(instance: Instance) -> int | None:
    """A sender that has every wanted message."""
    wanted = set(instance.wanted)
    return next((j for j, sender in enumerate(instance.senders) if wanted <= sender.has), None)


def fits(symbols: int, rows: int, prime: int) -> bool:
    """Whether the search takes this size."""
    return symbols <= MAX_COLUMNS and prime**rows <= MAX_VECTORS


class _Space:
    """GF(p)^r, with a vector as the number whose digits in base p are its entries."""

    def __init__(self, prime: int, rows: int) -> None:
        self.prime, self.rows = prime, rows
        leading = (v for v in range(1, prime**rows) if next(filter(None, self.digits(v))) == 1)
        self.points = mask_of(leading)
        # The same few spans recur all over the tree. This many take some tens of MB.
        self.extended = lru_cache(maxsize=200_000)(self._extended)
        self._shifted = cache(self._sums_with)

    def digits(self, vector: int) -> list[int]:
        return [vector // self.prime**row % self.prime for row in range(self.rows)]

    def _sums_with(self, vector: int) -> list[int]:
        """For each vector in turn, its sum with this one."""
        sums = [0]
        for row, digit in enumerate(self.digits(vector)):
            places = [(x + digit) % self.prime * self.prime**row for x in range(self.prime)]
            sums = [place + low for place in places for low in sums]
        return sums

    def _extended(self, span: int, vector: int) -> int:
        """The span with one more vector: the union of its shifts by each multiple."""
        if span >> vector & 1:
            return span
        coset, plus = members_of(span), self._shifted(vector)
        for _ in range(self.prime - 1):
            coset = [plus[member] for member in coset]
            span |= mask_of(coset)
        return span


_space = lru_cache(maxsize=32)(_Space)


class ColumnSearch:
    """``symbols[i]`` is the wanted message that symbol i is a slice of."""

    def __init__(self, instance: Instance, symbols: Sequence[int], prime: int) -> None:
        self._prime, self._count = prime, len(symbols)
        demands = set()
        for receiver in instance.receivers:
            lacks = mask_of(i for i, message in enumerate(symbols) if message not in receiver.has)
            demands |= {(i, lacks ^ 1 << i) for i, m in enumerate(symbols) if m in receiver.wants}
        self._demands = sorted(demands)
        self._own = [
            [d for d, (w, _) in enumerate(self._demands) if w == i] for i in range(len(symbols))
        ]
        self._others = [
            [(d, wanted) for d, (wanted, lacks) in enumerate(self._demands) if lacks >> i & 1]
            for i in range(len(symbols))
        ]

    def transmissions(
        self, rows: int, sender: int, clock: Clock, most_steps: float = float("inf")
    ) -> tuple[tuple[Transmission, ...] | None, bool]:
        """A code with at most so many rows, if one is found, and whether the search ended."""
        self._space, self._clock, self._steps_left = _space(self._prime, rows), clock, most_steps
        self._columns = [0] * self._count
        try:
            if not self._extend([1] * len(self._demands), 1):
                return None, True
        except _StoppedError:
            return None, False
        matrix = zip(*map(self._space.digits, self._columns), strict=True)
        terms = (tuple((i, entry) for i, entry in enumerate(row) if entry) for row in matrix)
        return tuple(Transmission(sender, row) for row in terms if row), True

    def _extend(self, spans: list[int], unit: int) -> bool:
        """``spans`` holds each demand's interference so far; ``unit`` is the next unit vector."""
        self._steps_left -= 1
        if self._steps_left < 0 or self._clock.expired:
            raise _StoppedError
        columns, extended = self._columns, self._space.extended
        # Scaled vectors up to the next unit vector: all that a change of basis cannot give.
        fresh = self._space.points & (2 << unit) - 1
        symbol, choices = -1, 0
        for i in range(self._count):
            if not columns[i]:
                allowed = fresh
                for d in self._own[i]:
                    allowed &= ~spans[d]
                for d, wanted in self._others[i]:
                    if columns[wanted]:
                        allowed &= spans[d] | ~extended(spans[d], columns[wanted])
                if not allowed:
                    return False
                if symbol < 0 or allowed.bit_count() < choices.bit_count():
                    symbol, choices = i, allowed
        if symbol < 0:
            return True
        for vector in members_of(choices):
            columns[symbol], grown = vector, spans.copy()
            for d, _ in self._others[symbol]:
                grown[d] = extended(spans[d], vector)
            if self._extend(grown, unit * self._prime if vector == unit else unit):
                return True
        columns[symbol] = 0
        return False
