"""What is known of a candidate's deliveries, and which is worth a try at given prices."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from operator import le

from shuffle_to_graph.errors import InputError
from solvers.codes.linear import LinearCode
from solvers.linear.graphs import uncoded_sums
from solvers.linear.rank_bound import rank_bound
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field
from solvers.numerics.work import Work
from solvers.problems.demand_orbits import gives_every_renaming, leading_demands, orbit_leaders
from solvers.problems.demands import Demand
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.storage.attempts import FIELDS, Attempt, simplicity
from solvers.storage.candidates import RATIONALS, Candidate
from solvers.storage.deliveries import cheapest_update
from solvers.storage.mixing import Prices
from solvers.storage.scheme import CodedLayer, Delivery

# A layer must lower the load by this much, which is far above an LP's noise.
_GAIN = 1e-5


class Prospect:
    """A candidate with its best codes, its bounds, and the rows at which tries have failed."""

    def __init__(self, candidate: Candidate, clock: Clock) -> None:
        self.candidate, self._clock, self._system = candidate, clock, candidate.family.system
        self._moves = frozenset(candidate.family.symmetries)
        self._demands = leading_demands(self._system, self._moves)
        self._codes = defaultdict[Demand, dict[Field, LinearCode]](dict)
        self._facts: dict[Demand, tuple[Renaming, Fraction, Fraction]] = {}
        self.failed = defaultdict[tuple[Demand, int], int](int)
        self.layers: list[CodedLayer] = []

    @cached_property
    def _placement(self) -> CodedPlacement:
        placement = self.candidate.placement(RATIONALS)
        terms = self.candidate.images
        self._clock.charge(Work.PLACEMENT + Work.PLACEMENT_TERM * terms)
        return placement

    def _known(self, demand: Demand) -> tuple[Renaming, Fraction, Fraction]:
        """The update, the bound by ranks, and the load without coding; both infinite if none."""
        if demand not in self._facts:
            placement, parts = self._placement, self.candidate.family.parts
            update = cheapest_update(placement, parts.updates(demand))
            problem = placement.problem(update)
            self._clock.charge(Work.PLACEMENT + Work.PLACEMENT_TERM * sum(map(len, problem.rows)))
            try:
                problem.require_solvable()
                sides = rank_bound(problem, self._clock.step()).value, uncoded_sums(problem).load
            except InputError:
                sides = (Fraction(10**6),) * 2
            self._facts[demand] = update, sides[0] / parts.pieces, sides[1] / parts.pieces
        return self._facts[demand]

    def load(self, demand: Demand) -> Fraction:
        """The least so far, over any of the fields."""
        found = (code.load / self._placement.pieces for code in self._codes[demand].values())
        return min([self._known(demand)[2], *found])

    def _hope(self, demand: Demand, pieces: int) -> Fraction:
        """The least that a try with so many pieces might still bring."""
        rows = self._placement.pieces * pieces
        least = max(math.ceil(self._known(demand)[1] * rows), self.failed[demand, pieces] + 1)
        return min(Fraction(least, rows), self.load(demand))

    def _weights(self, prices: Prices) -> dict[Demand, float]:
        """Return the prices of the demands that lead this candidate's orbits."""
        weights, system = defaultdict[Demand, float](float), self._system
        by_kind = {system.kind_of(demand): demand for demand in self._demands}
        for demand, price in prices.demands.items():
            if gives_every_renaming(system, self._moves):
                weights[by_kind[system.kind_of(demand)]] += price
            else:
                weights[orbit_leaders(system, self._moves)[demand]] += price
        return weights

    def attempt(
        self, prices: Sequence[Prices], pieces: int, starts: int, seed: int
    ) -> Attempt | None:
        """For the first demand on which a gain depends, with the most rows for one."""
        unit = self._placement.pieces * pieces
        for price in prices:
            room = price.level - price.of_storage(self._placement.storage) - _GAIN
            weights = self._weights(price) if room > 0 else {}
            for demand, weight in weights.items():
                if room > 0:
                    room -= weight * self._hope(demand, pieces)
            for demand, weight in weights.items() if room > 0 else ():
                if (hope := self._hope(demand, pieces)) < self.load(demand):
                    rows = min(
                        int((hope + room / weight) * unit), math.ceil(self.load(demand) * unit) - 1
                    )
                    sizes = pieces, rows, int(hope * unit), starts, seed
                    return Attempt(self.candidate, self._known(demand)[0], *sizes)
            if room > 0 and not self.layers:
                self._build()
        return None

    def ties(self, prices: Sequence[Prices]) -> bool:
        """Whether it has codes, and at some prices is as good as the mixture."""
        return bool(self.layers) and any(
            x.of_storage(self._placement.storage)
            + sum(w * self.load(demand) for demand, w in self._weights(x).items())
            < x.level + 100 * _GAIN
            for x in prices
        )

    def polishing(self, starts: int, seed: int) -> Iterator[Attempt]:
        """For each demand, a try for a code as short as the best, with as many pieces."""
        for demand in self._demands:
            update, bound, plain = self._known(demand)
            best = min(self._codes[demand].values(), key=simplicity, default=None)
            unit = self._placement.pieces * (pieces := best.pieces if best else 1)
            rows = int(self.load(demand) * unit) - (best is None), math.ceil(bound * unit)
            if bound < plain:
                yield Attempt(self.candidate, update, pieces, *rows, starts, seed, polish=True)

    def take(self, attempt: Attempt, codes: Iterable[LinearCode]) -> None:
        """The verified outcome of a try."""
        demand = attempt.update.workers
        best, rows = self._codes[demand], attempt.rows + 1
        before = best.copy()
        for code in codes:
            field, rows = code.instance.field, min(rows, len(code.transmissions))
            best[field] = min(best.get(field, code), code, key=simplicity)
        self.failed[demand, attempt.pieces] = max(rows - 1, self.failed[demand, attempt.pieces])
        if best != before:
            self._build()

    def _build(self) -> None:
        """A layer for each field, up to the first that has all the least loads."""
        self.layers, reached = [], list[list[Fraction]]()
        demands = sorted(self._demands, key=self._system.kind_of)
        for field in FIELDS:
            if any(all(map(le, loads, map(self.load, demands))) for loads in reached):
                return
            placement, deliveries = self.candidate.placement(field), []
            for demand in demands:
                problem = placement.problem(update := self._known(demand)[0])
                self._clock.charge(
                    Work.PLACEMENT + Work.PLACEMENT_TERM * sum(map(len, problem.rows))
                )
                try:
                    problem.require_solvable()
                except InputError:
                    break
                code = min(
                    plain := uncoded_sums(problem),
                    self._codes[demand].get(field, plain),
                    key=simplicity,
                )
                deliveries.append(Delivery(update, code.transmissions, code.pieces))
            else:
                symmetries = self.candidate.family.renamings
                self.layers.append(
                    CodedLayer(Fraction(1), placement, symmetries, tuple(deliveries))
                )
                sent = (Fraction(len(x.transmissions), x.pieces) for x in deliveries)
                reached.append([rows / placement.pieces for rows in sent])
