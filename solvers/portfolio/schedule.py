"""The jobs of ``best``, and each one's share of the work.

A shuffle has few receivers, so layers are exact on it and contain the covers: they go first, and
alignment gets the rest. Other problems start with one sender's families. A bound is sought beside
them. A job that has nothing more to give waits for new prices, and one that gains gets more work.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

from shuffle_to_graph.errors import LimitError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import common_divisor
from solvers.bounds.methods import counting_floor, floor_for
from solvers.codes.code import Code
from solvers.contract.broadcast import master_of
from solvers.contract.family import Family
from solvers.contract.reduction import Reduction
from solvers.contract.solver import Options, Outcome
from solvers.covers.cycles import InterlinkedCycles
from solvers.covers.restricted_lp import RestrictedLP
from solvers.layers.finishing import Finisher
from solvers.layers.multicast import LocalCliques, PartitionMulticast
from solvers.layers.pricing import MAX_ENUMERATED_RECEIVERS, LayerSearch
from solvers.layers.simplify import may_simplify
from solvers.minrank.families import ExhaustiveMinrank, LocalMinrank
from solvers.minrank.symmetric import SymmetricFitting
from solvers.numerics.clock import Clock
from solvers.numerics.exact import nearest
from solvers.numerics.interleaving import Job
from solvers.portfolio.exploration import Exploration
from solvers.portfolio.families import MAX_FAMILY_MESSAGES, FamilyJobs, outcome_of

# The grid has a step of 1/lcm(1..pieces), which past this is too fine to save any search.
_MOST_PIECES_TO_ROUND = 12
# For several senders, ``ilp`` is CP-SAT, which finds nothing on more symbols.
_MOST_SYMBOLS_FOR_ILP = 30
# With more, a start can have only one or two pieces, and seldom beats the families.
_MOST_MESSAGES_TO_FAVOUR_ALIGNMENT = 32

# Each family's weight and delay. They were set on the benchmarks, and only change how soon.
_FAMILIES: dict[type[Family], tuple[int, float]] = {
    PartitionMulticast: (3, 0.0),
    InterlinkedCycles: (10, 0.0),
    SymmetricFitting: (40, 0.02),
    ExhaustiveMinrank: (8, 0.005),
    LocalMinrank: (35, 0.05),
    LocalCliques: (40, 0.02),
}


class Schedule:
    """One search on a canonical form, from the blocks of the ``given`` codes for it."""

    def __init__(self, reduction: Reduction, given: Sequence[Code], options: Options) -> None:
        self._instance, self._given, self._options = reduction.instance, given, options
        self.lp = lp = RestrictedLP(reduction.form)
        is_shuffle = self._instance.setting is not None
        self._finisher = Finisher(lp, options, given, coarsen=True, polish=is_shuffle)
        self._layers_first = is_shuffle or len(reduction.form.messages) > MAX_FAMILY_MESSAGES
        self._layers, self._priced = LayerSearch(lp.pool, options), object()

    def run(self) -> Outcome:
        """The best code, and the best bound."""
        lp, options, form = self.lp, self._options, self.lp.pool.instance
        if not (self._layers_first and may_simplify(lp)):
            self._take_the_given()

        def bound(clock: Clock) -> Any:
            own = replace(options, clock=clock)
            return floor_for(self._instance, own, lambda: nearest(lp.load), self._raise_floor)

        exploration = cache(partial(Exploration, self._finisher, options))

        def explore(clock: Clock, briefly: bool = False) -> None:
            exploration().run(clock, briefly=briefly)

        family_job = FamilyJobs(self._finisher, replace(options, pieces=None)).job
        few = sum(bool(r.wants) for r in form.receivers) <= MAX_ENUMERATED_RECEIVERS
        bounding = Job(bound, 100 if self._layers_first else 30)
        if self._layers_first:
            layers = Job(self._add_layers, 100, due=lambda: lp.prices is not self._priced)
            bounding.delay = 1
            jobs = [layers, self._at_each_load(explore, 25, 1, after=layers)]
        elif master_of(form) is None:
            # Only layers, ``ilp`` and alignment let several senders work together.
            jobs = [self._at_each_load(self._add_layers, 70, 0), Job(self._ilp, 20, 0.5)]
            jobs += map(family_job, _FAMILIES)
            jobs.append(self._at_each_load(explore, 40, 0.5))
        else:
            jobs = [family_job(kind, *share) for kind, share in _FAMILIES.items()]
            jobs.append(self._at_each_load(self._add_layers, 30 if few else 3, 0.2))
            weight = 90 if len(form.messages) <= _MOST_MESSAGES_TO_FAVOUR_ALIGNMENT else 15
            jobs.append(self._at_each_load(partial(explore, briefly=True), weight, 0.3))
            jobs.append(self._at_each_load(explore, 10, 3))
        self._finisher.run([jobs[0], bounding, *jobs[1:]])
        return replace(outcome_of(self._finisher), bound=bounding.answer)

    def _raise_floor(self, bound: Fraction) -> None:
        floor = _rounded_up(bound, self._instance, self._options.pieces)
        self._finisher.floor = max(self._finisher.floor, floor)

    def _take_the_given(self) -> None:
        self.lp.pool.add_blocks(block for code in self._given for block in code.blocks)
        self._given = ()

    def _at_each_load(
        self, search: Callable[[Clock], None], weight: int, delay: float, after: Any = None
    ) -> Job[None]:
        """A job that runs again whenever the load has fallen since it ended."""
        ended_at = [math.inf]

        def is_due() -> bool:
            return self.lp.load < ended_at[0] and not (after and not after.runs)

        def run(clock: Clock) -> None:
            self.lp.solve(clock)
            search(clock)
            ended_at[0] = self.lp.load - 1e-9

        return Job(run, weight, delay, is_due)

    def _add_layers(self, clock: Clock) -> None:
        self._finisher.add_layers(self._layers, clock)
        if self._given:
            # Layers came first: other blocks move the prices to where only larger layers tie.
            self._finisher.finish()
            self._take_the_given()
            self._finisher.add_layers(self._layers, clock)
        self._priced = self.lp.prices

    def _ilp(self, clock: Clock) -> None:
        form = self.lp.pool.instance
        unit = common_divisor(message.size for message in form.messages)
        if clock.checkpoint().is_over or form.size_of(form.wanted) > _MOST_SYMBOLS_FOR_ILP * unit:
            return
        from solvers.minrank.ilp import ilp

        bound = counting_floor(form, Options(clock, self._options.seed))
        with suppress(LimitError):
            for effort in clock.rounds(0.5):
                found = ilp(form, Options(clock.step(effort), self._options.seed, bound=bound)).code
                self.lp.pool.add_blocks(replace(b, label="exact") for b in found.blocks)
                self.lp.solve(clock)


def _rounded_up(bound: Fraction, instance: Instance, pieces: int | None) -> Fraction:
    """With a cap, each message is cut into at most ``pieces``, so loads lie on a grid."""
    if pieces is None or pieces > _MOST_PIECES_TO_ROUND or not instance.wanted:
        return bound
    sizes = {instance.messages[i].size for i in instance.wanted}
    grid = common_divisor(size / count for size in sizes for count in range(1, pieces + 1))
    return math.ceil(bound / grid) * grid
