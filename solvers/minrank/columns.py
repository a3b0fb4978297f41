"""Exhaustive search for one sender's linear code, column by column. It suits short codes.

A code with r rows gives each symbol a column in GF(q)^r. A receiver decodes a symbol exactly when
that column is outside the span of the columns of the other symbols that it lacks: the interference.

The search keeps, for each demand, the span of its interference so far. A vector v is allowed for a
symbol if it is outside the span for the symbol's own demands, and if, for each demand that it
interferes with, adding v does not pull that demand's column c into the span S. By the exchange
lemma that happens exactly when v is in span(S, c) and not in S. The symbol with the fewest choices
is next.

A column is in the span of the earlier ones or is the next unit vector, and starts with a 1, so no
code is met again in another basis. A search that ends has proved that no code exists; at worst it
visits q^(r x symbols) nodes.
"""

from solvers.certificates.masks import members_of
from solvers.contract.broadcast import Broadcast
from solvers.minrank.spaces import StoppedError, space
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field
from solvers.numerics.work import Work


class ColumnSearch:
    """For a code of at most so many ``rows``."""

    def __init__(self, problem: Broadcast, field: Field, rows: int, clock: Clock) -> None:
        self._space, self._clock = space(field, rows), clock
        self._count, self._demands = len(problem), len(problem.demands)
        self._node = Work.COLUMN_NODE + Work.COLUMN_DEMAND * self._count * self._demands
        self._columns = [0] * self._count
        self._own: list[list[int]] = [[] for _ in self._columns]
        self._others: list[list[tuple[int, int]]] = [[] for _ in self._columns]
        for d, (wanted, has) in enumerate(problem.demands):
            self._own[wanted].append(d)
            for i in range(self._count):
                if i != wanted and not has >> i & 1:
                    self._others[i].append((d, wanted))

    def encoder(self) -> list[list[int]] | None:
        """The code's rows, or None if there is no code."""
        if not self._extend([1] * self._demands, 1):
            return None
        return list(map(list, zip(*map(self._space.digits, self._columns), strict=True)))

    def _extend(self, spans: list[int], unit: int) -> bool:
        """``spans`` holds each demand's interference so far; ``unit`` is the next unit vector."""
        if self._clock.checkpoint(self._node).is_over:
            raise StoppedError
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
            if self._extend(grown, unit * self._space.field.order if vector == unit else unit):
                return True
        columns[symbol] = 0
        return False
