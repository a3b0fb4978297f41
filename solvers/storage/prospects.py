"""What is known of a candidate's deliveries, and which is worth a try at given prices."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from shuffle_to_graph.errors import InputError
from solvers.codes.linear import LinearCode
from solvers.linear.graphs import uncoded_sums
from solvers.linear.rank_bound import rank_bound
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field
from solvers.numerics.work import Work
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.storage.attempts import FIELDS, Attempt, simplicity
from solvers.storage.candidates import RATIONALS, Candidate
from solvers.storage.deliveries import cheapest_update
from solvers.storage.mixing import Prices
from solvers.storage.scheme import CodedLayer, Cycles, Delivery
from solvers.storage.symmetries import symmetries_of

# A layer must lower the load by this much, which is far above an LP's noise.
_GAIN = 1e-5


class Prospect:
    """A candidate with its best codes, its bounds, and the rows at which tries have failed."""

    def __init__(self, candidate: Candidate, clock: Clock) -> None:
        self.candidate, self._clock, self._system = candidate, clock, candidate.family.system
        self._demands = {self._system.kind_of(demand): demand for demand in self._system.kinds()}
        self._codes = defaultdict[Cycles, dict[Field, LinearCode]](dict)
        self._facts: dict[Cycles, tuple[Renaming, Fraction, Fraction]] = {}
        self.failed = defaultdict[tuple[Cycles, int], int](int)
        self.layers: list[CodedLayer] = []

    @cached_property
    def _placement(self) -> CodedPlacement:
        placement = self.candidate.placement(RATIONALS)
        terms = len(self.candidate.family.moves) * len(self.candidate.rows)
        self._clock.charge(Work.PLACEMENT + Work.PLACEMENT_TERM * terms)
        return placement

    def _known(self, kind: Cycles) -> tuple[Renaming, Fraction, Fraction]:
        """The update, the bound by ranks, and the load without coding; both infinite if none."""
        if kind not in self._facts:
            placement, parts = self._placement, self.candidate.family.parts
            update = cheapest_update(placement, parts.updates(self._demands[kind]))
            problem = placement.problem(update, self._system.centralized)
            self._clock.charge(Work.PLACEMENT + Work.PLACEMENT_TERM * sum(map(len, problem.rows)))
            try:
                problem.require_solvable()
                sides = rank_bound(problem, self._clock.step()).value, uncoded_sums(problem).load
            except InputError:
                sides = (Fraction(10**6),) * 2
            self._facts[kind] = update, sides[0] / parts.pieces, sides[1] / parts.pieces
        return self._facts[kind]

    def load(self, kind: Cycles) -> Fraction:
        """The least so far, over any of the fields."""
        found = (code.load / self._placement.pieces for code in self._codes[kind].values())
        return min([self._known(kind)[2], *found])

    def _hope(self, kind: Cycles, pieces: int) -> Fraction:
        """The least that a try with so many pieces might still bring."""
        rows = self._placement.pieces * pieces
        least = max(math.ceil(self._known(kind)[1] * rows), self.failed[kind, pieces] + 1)
        return min(Fraction(least, rows), self.load(kind))

    def attempt(
        self, prices: Sequence[Prices], pieces: int, starts: int, seed: int
    ) -> Attempt | None:
        """For the first kind of demand on which a gain depends, with the most rows for one."""
        unit = self._placement.pieces * pieces
        for price in prices:
            room = price.level - price.storage * max(self._placement.storage) - _GAIN
            for kind, weight in price.kinds.items():
                if room > 0:
                    room -= weight * self._hope(kind, pieces)
            for kind, weight in price.kinds.items() if room > 0 else ():
                if (hope := self._hope(kind, pieces)) < self.load(kind):
                    rows = min(
                        int((hope + room / weight) * unit), math.ceil(self.load(kind) * unit) - 1
                    )
                    sizes = pieces, rows, int(hope * unit), starts, seed
                    return Attempt(self.candidate, self._known(kind)[0], *sizes)
            if room > 0 and not self.layers:
                self._build()
        return None

    def ties(self, prices: Sequence[Prices]) -> bool:
        """Whether it has codes, and at some prices is as good as the mixture."""
        size = max(self._placement.storage)
        return bool(self.layers) and any(
            x.storage * size + sum(w * self.load(kind) for kind, w in x.kinds.items())
            < x.level + 100 * _GAIN
            for x in prices
        )

    def polishing(self, starts: int, seed: int) -> Iterator[Attempt]:
        """For each kind, a try for a code as short as the best, with as many pieces."""
        for kind in self._demands:
            update, bound, plain = self._known(kind)
            best = min(self._codes[kind].values(), key=simplicity, default=None)
            unit = self._placement.pieces * (pieces := best.pieces if best else 1)
            rows = int(self.load(kind) * unit) - (best is None), math.ceil(bound * unit)
            if bound < plain:
                yield Attempt(self.candidate, update, pieces, *rows, starts, seed, polish=True)

    def take(self, attempt: Attempt, codes: Iterable[LinearCode]) -> None:
        """The verified outcome of a try."""
        kind = self._system.kind_of(attempt.update.workers)
        best, rows = self._codes[kind], attempt.rows + 1
        before = best.copy()
        for code in codes:
            field, rows = code.instance.field, min(rows, len(code.transmissions))
            best[field] = min(best.get(field, code), code, key=simplicity)
        self.failed[kind, attempt.pieces] = max(rows - 1, self.failed[kind, attempt.pieces])
        if best != before:
            self._build()

    def _build(self) -> None:
        """A layer for each field, up to the first that has all the least loads."""
        self.layers, parts = [], self.candidate.family.parts
        for field in FIELDS:
            if any(all(x.load(k) <= self.load(k) for k in self._demands) for x in self.layers):
                return
            placement, deliveries = self.candidate.placement(field), []
            for kind in sorted(self._demands):
                problem = placement.problem(
                    update := self._known(kind)[0], self._system.centralized
                )
                self._clock.charge(
                    Work.PLACEMENT + Work.PLACEMENT_TERM * sum(map(len, problem.rows))
                )
                try:
                    problem.require_solvable()
                except InputError:
                    break
                code = min(
                    plain := uncoded_sums(problem),
                    self._codes[kind].get(field, plain),
                    key=simplicity,
                )
                deliveries.append(Delivery(update, code.transmissions, code.pieces))
            else:
                symmetries = symmetries_of(placement, parts.symmetry)
                layer = Fraction(1), placement, symmetries, tuple(deliveries)
                self.layers.append(CodedLayer(*layer, self._system.centralized))
