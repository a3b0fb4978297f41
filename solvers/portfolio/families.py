"""Families of blocks that one sender sends: their jobs at a restricted LP, and each as a solver.

With several senders, each codes what it has, and the LP shares the messages out among them.

``layers.multicast``, ``covers.cycles``, ``minrank.symmetric`` and ``minrank.local_search`` hold the
families, each with its reference.

>>> import indexcoding as ic
>>> instance = ic.catalogue("directed-cycle", 5)
>>> print(ic.solve(instance, "interlinked-cycles", effort=1).load)
4
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Instance, how_to_shrink
from shuffle_to_graph.moves import twin_classes
from shuffle_to_graph.orbits import members_by_orbit
from shuffle_to_graph.rationals import common_divisor
from solvers.bounds.methods import counting_floor
from solvers.codes.code import Block, Code
from solvers.contract.broadcast import master_of
from solvers.contract.family import Family
from solvers.contract.reduction import Reduction, Search, solve_by_permutation
from solvers.contract.solver import Options, Outcome
from solvers.covers.clique_prices import Cliques
from solvers.covers.cliques import MAX_COVER_MESSAGES
from solvers.covers.cycles import InterlinkedCycles
from solvers.covers.restricted_lp import SMALL_GAIN, Pattern, RestrictedLP
from solvers.layers.coefficients import over_a_smaller_field
from solvers.layers.diving import dive
from solvers.layers.finishing import Finisher
from solvers.layers.multicast import LocalCliques, PartitionMulticast
from solvers.minrank.exhaustive import check_searched
from solvers.minrank.families import LocalMinrank
from solvers.minrank.symmetric import SymmetricFitting
from solvers.numerics.clock import Clock
from solvers.numerics.column_generation import generate_columns
from solvers.numerics.interleaving import Job
from solvers.numerics.work import Work

# The families hold square tables over the messages, and walk them in Python.
MAX_FAMILY_MESSAGES = 1_000
# Families are set up for each sender, so those with most messages are taken.
MAX_FAMILY_SENDERS = 30

# The spread of perturbed prices: about the gap between a good block and one that gains.
_PERTURBATION = 0.08
# A job's weight grows by this factor with each gain, up to so many times its first value.
_REWARD = 1.15
_MOST_REWARD = 3


class FamilyPricer:
    """One kind of family, for a sender from each orbit."""

    def __init__(self, kind: type[Family], finisher: Finisher, options: Options) -> None:
        self._finisher, self._lp, self._options = finisher, finisher.lp, options
        instance, group = self._lp.pool.instance, self._lp.pool.group
        senders = [orbit[0] for orbit in members_by_orbit(group.sender_orbit_of)]
        senders.sort(key=lambda j: -len(instance.senders[j].has))
        self._is_whole = master_of(instance) is not None
        senders = senders[: 1 if self._is_whole else MAX_FAMILY_SENDERS]
        self.families = [
            kind(instance, j, options) for j in senders if len(instance.senders[j].has) > 1
        ]
        self._idle, self._mark, self._priced = 0, math.inf, object()

    def has_patience(self) -> bool:
        """Whether a round is worth trying. A sender's share is a small problem, and gets two."""
        if self._lp.load < self._mark * (1 - SMALL_GAIN):
            self._idle, self._mark = 0, self._lp.load
        return any(self._idle < (f.patience if self._is_whole else 2) for f in self.families)

    def __call__(self, clock: Clock) -> bool:
        """A round, while the patience lasts. Every second idle one has perturbed prices."""
        if patient := self.has_patience():
            self._idle += 1
            self._add_blocks(clock, perturbed=self._idle % 2 == 0)
        return patient

    def at_new_prices(self, clock: Clock) -> bool:
        """A round whenever the prices are new, for a family that is cheap."""
        prices, self._priced = self._priced, self._lp.prices
        return prices is not self._priced and self._add_blocks(clock, perturbed=False)

    def _add_blocks(self, clock: Clock, *, perturbed: bool) -> bool:
        """Prices that are ``perturbed`` bring in blocks that gain only together with others."""
        added = False
        for family in self.families:
            family.floor = self._finisher.floor
            prices = self._lp.prices[family.members].tolist()
            if perturbed:
                mean, pull = sum(prices) / len(prices), family.random.random()
                prices = [
                    min(1, (p + pull * (mean - p)) * family.random.gauss(1.02, _PERTURBATION))
                    for p in prices
                ]
            for block in () if clock.checkpoint().is_over else family.blocks(prices, clock):
                cells = len(block.symbols) * (1 + len(block.transmissions))
                clock.charge(Work.BLOCK + Work.OFFERED_CELL * cells)
                added |= self._lp.pool.add(self._pattern(block))
        return added

    def _pattern(self, block: Block) -> Pattern:
        if self._options.field or block.label not in ("MDS", "local clique"):
            return Pattern.of(block)
        build = partial(over_a_smaller_field, self._lp.pool.instance, block, self._options.seed)
        return replace(Pattern.of(block), build=build)


class FamilyJobs:
    """Makes a job of each family. Cliques are the cheapest, and go before each of its rounds."""

    def __init__(self, finisher: Finisher, options: Options) -> None:
        self._finisher, self._options = finisher, options
        self._cliques = cache(partial(FamilyPricer, Cliques, finisher, options))

    def job(self, kind: type[Family], weight: float = 1, delay: float = 0) -> Job[None]:
        """It is due again after each gain, whoever made that."""
        finisher, lp = self._finisher, self._finisher.lp
        pricer = cache(partial(FamilyPricer, kind, finisher, self._options))

        def solve(clock: Clock) -> bool:
            before, solved = lp.load, lp.solve(clock)
            if lp.load < before * (1 - SMALL_GAIN):
                job.weight = min(job.weight * _REWARD, weight * _MOST_REWARD)
            return solved

        def search(clock: Clock) -> None:
            cliques, enough = self._cliques().at_new_prices, lambda: lp.meets(finisher.floor)
            if not job.runs and generate_columns(solve, [cliques], clock):
                self._start_from_a_dive(pricer().families, clock)
            generate_columns(solve, [cliques, pricer()], clock, enough)

        def is_due() -> bool:
            return not job.runs or (lp.is_solved and pricer().has_patience())

        job: Job[None] = Job(search, weight, delay, is_due)
        return job

    def _start_from_a_dive(self, families: Sequence[Family], clock: Clock) -> None:
        """Let the local searches set out from a cover by the pool's blocks."""
        lp = self._finisher.lp
        unit = common_divisor(message.size for message in lp.pool.instance.messages)
        local = [family for family in families if isinstance(family, LocalMinrank)]
        if local and (code := dive(lp, unit, clock)):
            for family in local:
                family.start = code.blocks


def partition_multicast(instance: Instance, options: Options) -> Outcome:
    """The cheapest mix found of MDS codes on sets of messages."""
    return _solve(instance, options, PartitionMulticast)


def local_clique_cover(instance: Instance, options: Options) -> Outcome:
    """The cheapest mix found of MDS codes on the XORs of cliques."""
    return _solve(instance, options, LocalCliques)


def interlinked_cycles(instance: Instance, options: Options) -> Outcome:
    """The cheapest mix found of cliques, cycles and interlinked cycles."""
    return _solve(instance, replace(options, field=None), InterlinkedCycles)


def symmetric_fitting(instance: Instance, options: Options) -> Outcome:
    """The shortest code found among fitting matrices with a symmetry."""
    return _solve(instance, options, SymmetricFitting)


def minrank_search(instance: Instance, options: Options) -> Outcome:
    """The shortest code found by the local search, from a cover by cliques and cycles."""
    if options.field:
        check_searched(options.field, "minrank-search")
    return _solve(instance, options, LocalMinrank)


def _solve(instance: Instance, options: Options, kind: type[Family]) -> Outcome:
    count = len(twin_classes(instance))
    fix = "Use sum-layers or best." if count <= MAX_COVER_MESSAGES else how_to_shrink(instance)
    check_limit(count, MAX_FAMILY_MESSAGES, "distinct messages for this solver", fix)
    return solve_by_permutation(instance, replace(options, start=None, known=()), _search(kind))


@cache
def _search(kind: type[Family]) -> Search:
    """One function for each choice, since the memo of outcomes goes by it."""

    def search(reduction: Reduction, options: Options) -> Outcome:
        finisher = Finisher(RestrictedLP(reduction.form), options, coarsen=True)
        finisher.floor = counting_floor(reduction.instance, replace(options, bound=None)).value
        families = FamilyJobs(finisher, options)
        jobs = [families.job(kind)]
        if kind is LocalMinrank and (options.field is None or options.field.is_binary):
            jobs = [families.job(InterlinkedCycles, 0.2), families.job(LocalMinrank, 1, 0.3)]
        # A plain sum is decodable over any field, so it takes the one that was asked for.
        blocks = (
            replace(b, field=options.field) if options.field and len(b.transmissions) == 1 else b
            for b in finisher.run(jobs).blocks
        )
        return replace(outcome_of(finisher), code=Code(reduction.form, tuple(blocks)))

    return search


def outcome_of(finisher: Finisher) -> Outcome:
    """Its code, with its remark."""
    return Outcome(finisher.code, note=finisher.remark)
