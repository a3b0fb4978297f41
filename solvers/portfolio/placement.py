"""Choose the placement's shares to minimise the worst load over the cycle types.

One LP holds a pool of patterns for each cycle type, and the sub-block sizes as variables. Its
prices are zero for all but the worst types, so only those are searched for new layers.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from shuffle_to_graph.instance import Origin
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.rationals import decimal
from shuffle_to_graph.shuffle import Shuffle, cycle_types
from shuffle_to_graph.symmetry import Group
from solvers.codes.code import Code
from solvers.contract.solver import Options
from solvers.covers.restricted_lp import Pool
from solvers.layers.pricing import LayerSearch
from solvers.numerics.clock import Clock
from solvers.numerics.column_generation import generate_columns
from solvers.numerics.exact import nearest
from solvers.numerics.lp import Floats, Program
from solvers.portfolio.worst_codes import layered_code, moved_patterns, starting_patterns

# For the pricing LPs of all cycle types together.
_KEPT_BYTES = 1_000_000_000


class PooledDemand:
    """One demand's ``pool`` of patterns, with its rows in an LP that also chooses the placement.

    ``rows`` cover the pool's orbits of messages, and ``load_row`` adds up what the patterns cost.
    """

    def __init__(self, pool: Pool, search: LayerSearch, program: Program) -> None:
        self.pool, self.search = pool, search
        self.load_row = program.add_row(0)
        self.rows = [program.add_row(0) for _ in self.pool.orbits]
        self._entered = 0

    def enter_new_patterns(self, program: Program) -> None:
        """Give each pattern that the LP lacks its column."""
        for pattern in self.pool.patterns[self._entered :]:
            covering = [(self.rows[orbit], n) for orbit, n in self.pool.coverage(pattern).items()]
            program.add_column(0, [(self.load_row, -pattern.cost), *covering])
        self._entered = len(self.pool.patterns)

    def improve(self, prices: Floats, clock: Clock) -> bool:
        """Look for layers that beat the LP's prices, and say whether any was found."""
        weight = prices[self.load_row]
        by_message = prices[self.rows][self.pool.group.orbit_of]
        return bool(weight > 1e-9) and self.search.improve(by_message / weight, clock)


class _CycleType(PooledDemand):
    """One shuffle with sub-blocks of every size in play."""

    def __init__(self, origin: Origin, program: Program, options: Options, room: int) -> None:
        self.origin, instance = origin, origin.build()
        pool = Pool(instance, Group(instance))
        for pattern in starting_patterns(origin, options.known):
            pool.add(pattern)
        super().__init__(pool, LayerSearch(pool, options, room=room), program)

    def demands(self, copies: int) -> list[tuple[int, float]]:
        """Return how a sub-block size enters the covering rows."""
        return [
            (row, -len(orbit))
            for row, orbit in zip(self.rows, self.pool.orbits, strict=True)
            if len(self.origin.sub_blocks[orbit[0]].holders) == copies
        ]


class PlacementSearch:
    """Shares for M/q = ``ratio``, among those for floor(m) - 1 to ceil(m) + 1 copies.

    Only shuffles in which every worker moves are weighed. The blocks of ``options.known`` compete.
    """

    def __init__(self, workers: int, ratio: Fraction, options: Options) -> None:
        self.workers, self.ratio, self.options = workers, ratio, options
        self.copies = range(max(1, math.floor(ratio) - 1), min(workers, math.ceil(ratio) + 1) + 1)
        self.placement = Placement.scheme_b(workers, ratio)
        self.load = math.inf
        spread = Placement(workers, dict.fromkeys(self.copies, Fraction(1, len(self.copies))))
        self._program = program = Program()
        kinds = list(cycle_types(workers, moving=True))
        self._types = {
            cycles: _CycleType(
                Origin(Shuffle.from_cycles(cycles), spread),
                program,
                options,
                _KEPT_BYTES // len(kinds),
            )
            for cycles in kinds
        }
        # Sizes are scaled so that the largest share's sub-blocks have a size near 1.
        self._scale = math.comb(workers - 1, math.floor(ratio) - 1)
        whole, stored = program.add_row(1, 1), program.add_row(float(ratio), float(ratio))
        for w in self.copies:
            share = math.comb(workers - 1, w - 1) / self._scale
            demands = [entry for kind in self._types.values() for entry in kind.demands(w)]
            program.add_column(0, [(whole, share), (stored, w * share), *demands])
        program.add_column(1, [(kind.load_row, 1) for kind in self._types.values()])

    def optimise(self, clock: Clock) -> bool:
        """Improve ``placement`` and its estimated ``load``. True if no layer helps any more."""

        def add_layers(clock: Clock) -> bool:
            prices = self._program.prices
            return sum(kind.improve(prices, clock) for kind in self._types.values()) > 0

        return generate_columns(self._solve, [add_layers], clock)

    def _solve(self, clock: Clock) -> bool:
        for kind in self._types.values():
            kind.enter_new_patterns(self._program)
        if solved := self._program.solve(clock):
            self.load = self._program.cost / self._scale
            self.placement = self._rounded(self._program.values[: len(self.copies)])
            clock.report(f"placement {self.placement}: worst case {decimal(self.load, down=False)}")
        return solved

    def codes(self) -> Iterator[Code]:
        """For each type, a code of about ``load`` at most, from the patterns found."""
        for kind in self._types.values():
            origin = replace(kind.origin, placement=self.placement)
            patterns = moved_patterns(kind.pool.patterns, kind.origin, origin)
            yield layered_code(
                origin, patterns, self.options, self.load, self.options.clock.step(0)
            )

    def _rounded(self, sizes: Floats) -> Placement:
        """Simple fractions for all shares but the two largest, which make the totals exact."""
        shares = sizes * [math.comb(self.workers - 1, w - 1) for w in self.copies] / self._scale
        *rest, a, b = (self.copies[i] for i in np.argsort(shares, kind="stable"))
        exact = {w: nearest(shares[w - self.copies[0]]) for w in rest}
        left, storage = 1 - sum(exact.values()), self.ratio - sum(w * x for w, x in exact.items())
        exact[a] = (storage - b * left) / (a - b)
        exact[b] = left - exact[a]
        return Placement(self.workers, exact) if min(exact.values()) >= 0 else self.placement
