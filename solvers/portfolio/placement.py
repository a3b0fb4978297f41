"""Choose the placement's shares to minimise the worst load over all cycle types.

One LP holds a pool of patterns for each cycle type, and the sub-block sizes as variables. Its
prices are zero for all but the worst types, so only those are searched for new layers.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Origin
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.rationals import decimal
from shuffle_to_graph.shuffle import Shuffle, cycle_types
from shuffle_to_graph.symmetry import Group
from solvers.codes.code import Code
from solvers.contract.solver import Options
from solvers.layers.master import Master, Pattern, Pool
from solvers.layers.pricing import LayerSearch
from solvers.numerics.clock import Clock
from solvers.numerics.incremental import Program
from solvers.numerics.lp import Floats
from solvers.paper.scheme_b import scheme_b_blocks

# There are 42 cycle types and 2^10 receiver sets here, and each K more triples the work.
MAX_WORST_CASE_WORKERS = 10

# For the pricing LPs of all cycle types together.
_KEPT_BYTES = 1_000_000_000


class _CycleType:
    """One shuffle with sub-blocks of every size in play, and its rows in the joint LP."""

    def __init__(self, origin: Origin, program: Program, options: Options, room: int) -> None:
        self.origin, instance = origin, origin.build()
        self.pool = Pool(instance, Group(instance))
        for copies, share in origin.placement.shares:
            self.pool.add_blocks(scheme_b_blocks(origin, copies, share))
        self.search = LayerSearch(self.pool, options, room=room)
        self.load_row = program.add_row(0)
        self.rows = [program.add_row(0) for _ in self.pool.orbits]
        self._entered = 0

    def demands(self, copies: int) -> list[tuple[int, float]]:
        """How a sub-block size enters the covering rows."""
        return [
            (row, -len(orbit))
            for row, orbit in zip(self.rows, self.pool.orbits, strict=True)
            if len(self.origin.sub_blocks[orbit[0]].holders) == copies
        ]

    def learn(self, code: Code) -> None:
        """Take the blocks of a code for the same shuffle under another placement."""
        theirs = code.instance.origin
        if theirs and theirs.shuffle == self.origin.shuffle:
            messages = [self.origin.message_of.get(block, -1) for block in theirs.sub_blocks]
            for block in code.blocks:
                self.pool.add(Pattern.of(block).renamed(messages))

    def master(self, placement: Placement) -> Master:
        """A master LP for this shuffle under a placement, with every pattern found so far."""
        origin = replace(self.origin, placement=placement)
        master = Master(origin.build())
        messages = [origin.message_of.get(block, -1) for block in self.origin.sub_blocks]
        for pattern in self.pool.patterns:
            master.pool.add(pattern.renamed(messages))
        return master

    def enter_new_patterns(self, program: Program) -> None:
        for pattern in self.pool.patterns[self._entered :]:
            covering = [(self.rows[orbit], n) for orbit, n in self.pool.coverage(pattern).items()]
            program.add_column(0, [(self.load_row, -pattern.cost), *covering])
        self._entered = len(self.pool.patterns)

    def improve(self, prices: Floats, clock: Clock) -> bool:
        weight = prices[self.load_row]
        by_message = prices[self.rows][self.pool.group.orbit_of]
        return bool(weight > 1e-9) and self.search.improve(by_message / weight, clock)


class PlacementSearch:
    """Shares for M/q = ``ratio``, among those for floor(m) - 1 to ceil(m) + 1 copies."""

    def __init__(self, workers: int, ratio: Fraction, options: Options) -> None:
        check_worst_case_size(workers)
        self.workers, self.ratio, self.options = workers, ratio, options
        self.copies = range(max(1, math.floor(ratio) - 1), min(workers, math.ceil(ratio) + 1) + 1)
        self.placement = Placement.scheme_b(workers, ratio)
        self.load = math.inf
        spread = Placement(workers, dict.fromkeys(self.copies, Fraction(1, len(self.copies))))
        self._program = program = Program()
        kinds = list(cycle_types(workers))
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

    def learn(self, codes: Iterable[Code]) -> None:
        """Let the blocks of codes for ``Shuffle.from_cycles`` shuffles compete with the layers."""
        for code in codes:
            origin = code.instance.origin
            if origin and (kind := self._types.get(origin.shuffle.cycle_type)):
                kind.learn(code)

    def optimise(self, clock: Clock) -> bool:
        """Improve ``placement`` and its estimated ``load``. True if no layer helps any more."""
        while True:
            for kind in self._types.values():
                kind.enter_new_patterns(self._program)
            if not self._program.solve(clock):
                return False
            self.load = self._program.cost / self._scale
            self.placement = self._rounded(self._program.values(len(self.copies)))
            clock.report(f"placement {self.placement}: worst case {decimal(self.load, down=False)}")
            prices = self._program.prices()
            if not sum(kind.improve(prices, clock) for kind in self._types.values()):
                return not clock.expired

    def masters(self, placement: Placement) -> Iterator[tuple[tuple[int, ...], Master]]:
        """For each cycle type, a master LP under this placement that knows the patterns."""
        return ((cycles, kind.master(placement)) for cycles, kind in self._types.items())

    def _rounded(self, sizes: Floats) -> Placement:
        """Simple fractions for all shares but the two largest, which make the totals exact."""
        shares = sizes * [math.comb(self.workers - 1, w - 1) for w in self.copies] / self._scale
        *rest, a, b = (self.copies[i] for i in np.argsort(shares, kind="stable"))
        exact = {w: Fraction(shares[w - self.copies[0]]).limit_denominator(10**5) for w in rest}
        left, storage = 1 - sum(exact.values()), self.ratio - sum(w * x for w, x in exact.items())
        exact[a] = (storage - b * left) / (a - b)
        exact[b] = left - exact[a]
        return Placement(self.workers, exact) if min(exact.values()) >= 0 else self.placement


def check_worst_case_size(workers: int) -> None:
    """Refuse a K with too many cycle types and receiver sets."""
    check_limit(workers, MAX_WORST_CASE_WORKERS, "workers in a worst case", "Use a smaller K.")
