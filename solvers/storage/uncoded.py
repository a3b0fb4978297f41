"""The best uncoded placements of a system, by an LP over which stores hold each part.

The LP has a size for each orbit of parts, and for each orbit of demands a pool of transmissions,
which grows by the pricing of ``sum-layers``. Given a price for each store, it finds the placement
whose storage and load cost least together. That placement does not depend on the sizes, so it has
few pieces. In a shuffle, each worker must get its next placement by deleting.

With two files and two users, half of each file in each cache is best at a price of 0.4:

>>> from solvers.problems.system import caching_system
>>> system = caching_system(2, 2)
>>> program = UncodedProgram(system, frozenset(system.renamings.generators()), Options())
>>> layer = program.layer_below(Prices((0.4, 0.4), {}, level=2))
>>> print(*layer.placement.storage, layer.load((1, 1)))
1 1 1/2
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance, Message, Receiver, Sender
from shuffle_to_graph.symmetry import Group
from solvers.certificates.averaging import Holding, orbits_of_holdings
from solvers.codes.linear import LinearCode
from solvers.contract.solver import Options
from solvers.covers.restricted_lp import Pool
from solvers.layers.pricing import LayerSearch
from solvers.linear.graphs import uncoded_sums
from solvers.linear.solvers import best, digraph_code
from solvers.numerics.clock import Clock
from solvers.numerics.column_generation import generate_columns
from solvers.numerics.field import GF2
from solvers.numerics.lp import Program
from solvers.numerics.work import Work
from solvers.portfolio.placement import PooledDemand
from solvers.problems.demand_orbits import Moves, demand_classes, leading_demands
from solvers.problems.demands import Demand
from solvers.problems.linear import singles
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.problems.system import System
from solvers.problems.variables import bits_of, term_of
from solvers.storage.attempts import simplicity
from solvers.storage.mixing import Prices
from solvers.storage.parts import Part, Parts, word_for
from solvers.storage.scheme import CodedLayer, Delivery
from solvers.storage.symmetries import symmetries_where

# Each orbit of demands has a pool over the parts of the files that it wants.
_MOST_STORES = 6
_MOST_POOLED_PARTS = 12_000
# A placement in more pieces is slow to check, and nobody could read it.
_MOST_SYMBOLS = 400
# A placement must be cheaper by this much, which is far above an LP's noise.
_GAIN = 1e-6
# Alignment and exact search get so much for each delivery of a layer that is in use.
_EFFORT_TO_POLISH = 0.6


def has_an_uncoded_program(system: System, moves: Moves) -> bool:
    """Return whether the system is small enough for the LP."""
    if len(system.stores) > _MOST_STORES:
        return False
    parts = min(system.sources, system.workers) << len(system.stores)
    return len(leading_demands(system, moves)) * parts <= _MOST_POOLED_PARTS


class UncodedProgram:
    """The LP over the uncoded placements that the symmetries ``moves`` keep."""

    def __init__(self, system: System, moves: Moves, options: Options) -> None:
        self._system, self._moves, self._options = system, moves, options
        self._orbits = orbits_of_holdings(system, sorted(moves))
        self._orbit_of = {part: n for n, orbit in enumerate(self._orbits) for part in orbit}
        self._program, self._seen = Program(), set[frozenset[tuple[Holding, Fraction]]]()
        entries = [Counter[int]() for _ in self._orbits]
        for source in range(system.sources):
            row = self._program.add_row(1, 1)
            for part in (part for part in self._orbit_of if part[0] == source):
                entries[self._orbit_of[part]][row] += 1
        chances = self._add_demands(entries)
        handovers = self._add_updates(entries)
        for column in entries:
            self._program.add_column(0, list(column.items()))
        for rows in handovers:
            self._program.add_column(0, [(row, -1) for row in rows])
        if system.is_average:
            for row, chance in chances.items():
                self._program.add_column(float(chance), [(row, 1)])
        else:
            self._program.add_column(1, [(row, 1) for row in chances])

    def _add_demands(self, entries: list[Counter[int]]) -> dict[int, Fraction]:
        """Give each orbit of demands its rows, and return each one's load row with its chance."""
        system, chances = self._system, {}
        examples = {system.kind_of(demand): demand for demand in system.demands.examples()}
        self._pools: list[PooledDemand] = []
        for demands in demand_classes(system, frozenset([self._moves])):
            parts, instance = self._instance(demands.example or examples[demands.kind])
            if parts:
                pool = Pool(instance, Group(instance))
                own = PooledDemand(pool, LayerSearch(pool, self._options), self._program)
                for row, orbit in zip(own.rows, pool.orbits, strict=True):
                    entries[self._orbit_of[parts[orbit[0]]]][row] -= len(orbit)
                self._pools.append(own)
                chances[own.load_row] = demands.chance
                self._options.clock.checkpoint(Work.ORBIT_SET_UP * len(parts))
        return chances

    def _instance(self, demand: Demand) -> tuple[list[Holding], Instance]:
        """Return the parts that some user lacks, and their digraph. A size only names an orbit."""
        system = self._system
        reads = [term_of(user.stores) for user in system.users]
        wishes = list(zip(demand, reads, strict=True))
        parts = [x for x in self._orbit_of if any(x[0] == f and not x[1] & r for f, r in wishes)]

        def held_in(stores: int) -> list[int]:
            return [i for i, (_, holders) in enumerate(parts) if holders & stores]

        receivers = [
            Receiver("", held_in(r), (i for i, x in enumerate(parts) if x[0] == f and not x[1] & r))
            for f, r in wishes
        ]
        senders = [Sender("", held_in(term_of(sender.stores))) for sender in system.senders]
        messages = [Message("", Fraction(1 + self._orbit_of[part])) for part in parts]
        return parts, Instance(messages, receivers, senders or [Sender("", range(len(parts)))])

    def _add_updates(self, entries: list[Counter[int]]) -> list[tuple[int, int]]:
        """Require that a unit's parts can pass to its new owner's, with no other worker gaining.

        It returns the pairs of an old part's row and a new part's, between which bits may pass.
        """
        system, pairs, seen = self._system, [], set[tuple[int, int]]()
        for old, new in permutations(range(system.sources), 2) if system.needs_an_update else ():
            if (old, new) in seen:
                continue
            for known in (orbit := [(old, new)]):
                orbit += {(to[known[0]], to[known[1]]) for to in self._moves}.difference(orbit)
            seen.update(orbit)
            rows = {x: self._program.add_row(0, 0) for x in self._orbit_of if x[0] in (old, new)}
            for part, row in rows.items():
                entries[self._orbit_of[part]][row] += 1
            pairs += [
                (rows[before], rows[after])
                for before, after in permutations(rows, 2)
                if (before[0], after[0]) == (old, new) and not after[1] & ~before[1] & ~(1 << new)
            ]
        return pairs

    def layer_below(self, prices: Prices) -> CodedLayer | None:
        """Return the cheapest placement at these prices, if it is new and below their level."""
        program, clock = self._program, self._options.clock
        program.set_costs(
            sum(prices.stores[k] for _, holders in orbit for k in bits_of(holders))
            for orbit in self._orbits
        )

        def solve(clock: Clock) -> bool:
            for pool in self._pools:
                pool.enter_new_patterns(program)
            return program.solve(clock)

        def add_layers(clock: Clock) -> bool:
            return sum(pool.improve(program.prices, clock) for pool in self._pools) > 0

        if not generate_columns(solve, [add_layers], clock) or program.cost > prices.level - _GAIN:
            return None
        vertex = program.exact(clock) or []
        sizes = {
            x: size
            for orbit, size in zip(self._orbits, vertex, strict=False)
            if size
            for x in orbit
        }
        pieces = math.lcm(*(size.denominator for size in sizes.values()))
        is_new = (key := frozenset(sizes.items())) not in self._seen
        self._seen.add(key)
        if not (sizes and is_new) or pieces * self._system.sources > _MOST_SYMBOLS:
            return None
        counts = {part: int(size * pieces) for part, size in sizes.items()}
        return uncoded_layer(self._system, counts, self._moves, self._options)


def uncoded_layer(
    system: System, counts: Mapping[Holding, int], moves: Moves, options: Options
) -> CodedLayer:
    """Return the layer in which each set of stores holds so many pieces of each source.

    The symmetries ``moves`` must keep these counts. Its deliveries are those of ``sum-layers``.
    """
    shape, holders = system.shape, dict[Part, int]()
    for (source, held), count in counts.items():
        others = frozenset(k for k in bits_of(held) if source not in shape.owned_by(k))
        for copy in range(count):
            words = [word_for(copy)] if count > 1 else []
            holders[shape.renamings.sources[source], others, *words] = held
    parts = Parts(shape, holders, ())
    stores = tuple(
        singles(c for c, part in enumerate(parts.parts) if holders[part] >> k & 1 and part[0] != k)
        for k in range(len(shape.stores))
    )
    placement = CodedPlacement(shape, GF2, parts.pieces, stores, parts.names)
    kept = symmetries_where(shape, parts.is_kept_by, moves)
    layer = CodedLayer(Fraction(1), placement, tuple(map(parts.symmetry, kept)), ())
    by_column = [holders[part] for part in parts.parts]
    deliveries = []
    for demand in sorted(leading_demands(shape, layer.moves), key=shape.kind_of):
        update = Renaming(demand, _updates_by_deleting(shape, by_column, demand))
        (problem := placement.problem(update)).require_solvable()
        plain = uncoded_sums(problem)
        options.clock.checkpoint(Work.PLACEMENT + Work.PLACEMENT_TERM * len(problem.rows))
        shorter = digraph_code(problem, options) if len(plain.transmissions) > 1 else None
        deliveries.append(_delivery(update, filter(None, [plain, shorter])))
    return replace(layer, deliveries=tuple(deliveries))


def _delivery(update: Renaming, codes: Iterable[LinearCode]) -> Delivery:
    code = min(codes, key=simplicity)
    return Delivery(update, code.transmissions, code.pieces)


def _updates_by_deleting(
    system: System, held: list[int], demand: Demand
) -> tuple[tuple[int, ...], ...]:
    """Match each unit's new pieces with its old ones, so that the workers lack as few as can be."""
    if not system.needs_an_update:
        return ()
    from scipy.optimize import linear_sum_assignment

    count, found = len(held) // system.sources, []
    for worker, unit in enumerate(demand):
        new, old = (held[k * count : (k + 1) * count] for k in (worker, unit))
        lacks = [
            [(after & ~before & ~(1 << worker)).bit_count() for before in old] for after in new
        ]
        found.append(
            tuple(range(count) if unit == worker else linear_sum_assignment(lacks)[1].tolist())
        )
    return tuple(found)


def whole_sources(system: System, moves: Moves, options: Options) -> list[CodedLayer]:
    """Return the layers in which each store holds only what it owns, and everything."""
    everyone, layers = (1 << len(system.stores)) - 1, []
    owners = [
        term_of(k for k in range(len(system.stores)) if source in system.owned_by(k))
        for source in range(system.sources)
    ]
    for holders in (owners, [everyone] * system.sources):
        try:
            layers.append(
                uncoded_layer(system, dict.fromkeys(enumerate(holders), 1), moves, options)
            )
        except InputError:
            continue  # Without a server, empty stores serve nobody.
    return layers


def polished(layer: CodedLayer, options: Options) -> CodedLayer:
    """Return the layer with a short search by ``best`` for each of its deliveries."""
    deliveries = []
    for delivery in layer.deliveries:
        code, own = (
            layer.code_of(delivery),
            replace(options, clock=options.clock.step(_EFFORT_TO_POLISH)),
        )
        deliveries.append(_delivery(delivery.update, [code, best(code.instance, own, [code]).code]))
    return replace(layer, share=Fraction(1), deliveries=tuple(deliveries))
