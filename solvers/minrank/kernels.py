"""Exhaustive search for one sender's linear code, through its kernel. It suits long codes.

The kernel of a code with r rows on n symbols has the dimension m = n - r. A basis of it gives each
symbol a vector in GF(q)^m, and these span the space. A demand is met exactly when its symbol's
vector lies in the span of the vectors that it has. For a matroid's problem, a representation is
such a choice, and the code is its parity checks.

Some *generators* are symbols from which decoding gives all others, so their vectors span the space.
They are chosen first, up to a change of basis. After them, the symbol with the fewest choices is
next. A search that ends has proved that no code exists.
"""

import numpy as np

from solvers.certificates.masks import members_of
from solvers.contract.broadcast import Broadcast, bits
from solvers.minrank.spaces import StoppedError, space
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field
from solvers.numerics.field_algebra import null_space
from solvers.numerics.work import Work


class KernelSearch:
    """For a code of at most so many ``rows``."""

    def __init__(
        self, problem: Broadcast, field: Field, rows: int, clock: Clock, generators: int
    ) -> None:
        self._space, self._clock = space(field, len(problem) - rows), clock
        self._problem, self._vectors = problem, [0] * len(problem)
        self._generators = generators
        self._touching: list[list[int]] = [[] for _ in self._vectors]
        for d, (wanted, has) in enumerate(problem.demands):
            for i in bits(has | 1 << wanted):
                self._touching[i].append(d)

    def encoder(self) -> list[list[int]] | None:
        """The code's rows, or None if there is no code."""
        problem, anything = self._problem, self._space.points | 1
        allowed = [anything if all(sides) else 1 for sides in problem.sides]
        if not self._extend(problem.everything, [1] * len(problem.demands), allowed, 0):
            return None
        basis = np.array(list(map(self._space.digits, self._vectors)), dtype=np.int64).T
        return list(null_space(self._space.field, basis).tolist())

    def _extend(self, free: int, spans: list[int], allowed: list[int], rank: int) -> bool:
        """``spans`` holds the span of what each demand has so far; ``allowed``, each's choices."""
        if self._clock.checkpoint().is_over:
            raise StoppedError
        generators = free & self._generators
        spare = rank + generators.bit_count() - self._space.dimension
        if spare < 0 or not free:
            return spare >= 0
        symbol = min(bits(generators or free), key=lambda i: allowed[i].bit_count())
        unit = self._space.field.order**rank
        choices = allowed[symbol] & ((2 << unit) - 1 if spare or not generators else 1 << unit)
        # Generic vectors have large numbers, and keep the rank up.
        each = Work.KERNEL_CHOICE + Work.KERNEL_DEMAND * len(self._touching[symbol])
        self._clock.charge(Work.KERNEL_NODE + each * choices.bit_count())
        for vector in reversed(members_of(choices)):
            self._vectors[symbol] = vector
            state = free ^ 1 << symbol, spans.copy(), allowed.copy()
            if self._narrow(symbol, *state) and self._extend(*state, rank + (vector == unit)):
                return True
        return False

    def _narrow(self, symbol: int, free: int, spans: list[int], allowed: list[int]) -> bool:
        """A demand with one free symbol left confines that symbol. False if to nothing."""
        demands, vectors, extended = self._problem.demands, self._vectors, self._space.extended
        for d in self._touching[symbol]:
            wanted, has = demands[d]
            if wanted != symbol:
                spans[d] = extended(spans[d], vectors[symbol])
            left = free & (has | 1 << wanted)
            if left.bit_count() == 1:
                last = left.bit_length() - 1
                if last == wanted:
                    allowed[last] &= spans[d]
                elif not spans[d] >> vectors[wanted] & 1:
                    allowed[last] &= extended(spans[d], vectors[wanted]) & ~spans[d]
                if not allowed[last]:
                    return False
        return True
