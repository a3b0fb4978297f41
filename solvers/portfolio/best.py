"""``best``: pool the other solvers' blocks, then let the master's prices steer the search for more.

Any block can stand beside any other, so one LP mixes those of the constructions, the covers and the
layers. Its duals price each message. A new block helps exactly if it has fewer rows than its
symbols are worth, so the prices say what to ask of alignment, on the whole instance or on a part,
and of exact search on a very small part. After each gain the layers are priced again.

The code is never longer than any that went in. The search ends on meeting a bound, when every
target has had its tries, or at the time limit. Effort is modelled and not timed, so that a seed
means the same on every machine.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from shuffle_to_graph.errors import LimitError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.rationals import common_divisor, decimal
from solvers.alignment.attempt import Attempt, run_attempt
from solvers.alignment.planning import AUTOMATIC_PIECES, Planner, Target, fits, whole_counts
from solvers.alignment.solver import SYMBOLS_WORTH_A_PROCESS
from solvers.bounds.methods import floor_for
from solvers.codes.assembly import renamed
from solvers.codes.code import Block, Code
from solvers.constructions.cycle_cover import cycle_cover
from solvers.constructions.doubling import doubling
from solvers.contract.reduction import (
    Reduction,
    has_several_permutations,
    restricted,
    solve_by_permutation,
    solve_whole,
)
from solvers.contract.solver import NotApplicableError, Options, Outcome, Status
from solvers.covers.fractional_covers import unconventional_cover
from solvers.layers.master import Master, Pattern
from solvers.layers.pricing import LayerSearch
from solvers.layers.simplify import simple_code, simplest
from solvers.layers.solver import check_distinct_messages, distinct_messages, within_cap
from solvers.minrank.ilp import shorter_block
from solvers.numerics.clock import Clock
from solvers.numerics.parallel import in_order
from solvers.paper import centralized, schemes
from solvers.portfolio.sub_instances import SubInstances

_CONSTRUCTIONS = (
    schemes.scheme_a,
    schemes.scheme_b,
    schemes.scheme_c,
    schemes.combined,
    centralized.centralized_cliques,
    centralized.centralized_optimal,
    doubling,
    cycle_cover,
)
# Triples grow with the cube of the messages, and on larger instances the layers supply them.
_MAX_MESSAGES_FOR_TRIPLES = 100
# About the most that CP-SAT settles in the fraction of a second that a part gets.
_EXACT_SYMBOLS = 14
# A part must be much quicker to align than the whole, or the whole is the better bet.
_PART_SYMBOLS = 120
# The grid has a step of 1/lcm(1..pieces), which past this is too fine to save any search.
_MOST_PIECES_TO_ROUND = 12


def best(instance: Instance, options: Options) -> Outcome:
    """The shortest code found under this placement, never longer than ``options.start``."""
    check_distinct_messages(instance)
    options.start_for(instance)
    options = replace(options, field=None, rows=None, symmetry=None)
    known = tuple(code for code in options.known if code.instance == instance)
    if has_several_permutations(instance):
        # Permutations alone are small and symmetric, so they get the larger part of the time.
        turn = replace(options, clock=options.clock.share(0.6), bound=None)
        known += (solve_by_permutation(instance, turn, _portfolio).code,)
    outcome = solve_whole(instance, replace(options, known=known), _portfolio)
    # A remembered outcome may come with the bound of an isomorphic instance.
    ours = outcome.bound is not None and outcome.bound.certificate.instance == instance
    return outcome if ours else replace(outcome, bound=None)


def _portfolio(reduction: Reduction, options: Options) -> Outcome:
    clock, master = options.clock, Master(reduction.form)
    given = [
        *filter(None, [options.start]),
        *options.known,
        *_constructed(reduction.instance, options),
    ]
    lowered = [Code(reduction.form, tuple(map(reduction.lower, code.blocks))) for code in given]
    for code in lowered:
        master.pool.add_blocks(code.blocks)
    # The rest of the time goes to finding whole weights, of which a cap on pieces needs more.
    search_clock = clock.share(0.7 if options.pieces else 0.9)
    layers = LayerSearch(master.pool, options)
    layers.optimise(master, search_clock)
    layered = master.code()[0]
    bound = floor_for(reduction.instance, options, layered.load)
    floor = _rounded_up(bound.value, reduction.instance, options.pieces)
    if not (search_clock.expired or _meets(master, floor)):
        _Exploration(master, layers, replace(options, clock=search_clock), floor, layered).run()
    status = Status.TIME_LIMIT if search_clock.expired else Status.FOUND
    # Even after the deadline, the last blocks found must be weighed in; it takes milliseconds.
    master.solve(Clock(2))
    code = simple_code(master, layers, options)[0]
    outcome = within_cap(Outcome(code, status, _describe(code)), master, options)
    allowed = [c for c in lowered if options.pieces is None or c.pieces <= options.pieces]
    shortest = simplest([outcome.code, *allowed])
    if shortest is not outcome.code:
        outcome = Outcome(shortest, status, _describe(shortest))
    return replace(outcome, bound=bound)


def _meets(master: Master, floor: Fraction) -> bool:
    # The load is a float from the LP, so equality needs a margin.
    return master.load <= floor * (1 + 1e-9)


def _rounded_up(bound: Fraction, instance: Instance, pieces: int | None) -> Fraction:
    """With a cap, each message is cut into at most ``pieces``, so loads lie on a grid."""
    if pieces is None or pieces > _MOST_PIECES_TO_ROUND or not instance.wanted:
        return bound
    sizes = {instance.messages[i].size for i in instance.wanted}
    grid = common_divisor(size / count for size in sizes for count in range(1, pieces + 1))
    return math.ceil(bound / grid) * grid


def _constructed(instance: Instance, options: Options) -> Iterator[Code]:
    """The codes of the quick solvers that keep this placement and these senders."""
    # Only the covers search here, and the layers contain them, so they get little time.
    plain = Options(options.clock.share(0.1), options.seed)
    small = distinct_messages(instance) <= _MAX_MESSAGES_FOR_TRIPLES
    for solver in (*_CONSTRUCTIONS, *[unconventional_cover] * small):
        with suppress(NotApplicableError, LimitError):
            if (code := solver(instance, plain).code).instance == instance:
                yield code


def _describe(code: Code) -> str:
    kinds = {"clique", "triple", "layer", "alignment", "exact"}
    used = {block.label if block.label in kinds else "other" for block in code.blocks}
    return f"mixes {', '.join(sorted(used)) or 'no'} blocks"


@dataclass(frozen=True)
class _Job:
    """A numerical attempt, or an exact search for at most ``rows``, on some of the messages."""

    messages: tuple[int, ...]
    attempt: Attempt | None = None
    exact: tuple[Instance, int, int] | None = None


def _run_job(job: _Job, clock: Clock) -> Block | None:
    if job.attempt:
        return run_attempt(job.attempt, clock)
    return shorter_block(*job.exact, clock) if job.exact else None


class _Exploration:
    """Spends about equal effort on the whole instance at each number of pieces, and on parts."""

    def __init__(
        self, master: Master, layers: LayerSearch, options: Options, floor: Fraction, known: Code
    ) -> None:
        self.master, self.layers, self.options = master, layers, options
        self.instance = instance = master.pool.instance
        self.planner = Planner(instance, master.pool.group, replace(options, symmetry=None))
        self.planner.sender_loads = np.array(known.sender_loads, dtype=float)
        self.parts = SubInstances(instance, master.pool.group, self.planner.random)
        choices = [p for p in AUTOMATIC_PIECES if p <= (options.pieces or p)]
        wholes = [Target(whole_counts(instance, pieces)) for pieces in choices]
        self.wholes = [target for target in wholes if fits(instance, target)]
        self.effort = {"parts": 0.0, "exact": 0.0}
        self.fruitless = 0
        self._symbols_per_unit = 1 / float(instance.size_of(instance.wanted))
        self.floor = floor

    def run(self) -> None:
        clock, master = self.options.clock, self.master
        parallel = len(self.instance.messages) * AUTOMATIC_PIECES[-1] >= SYMBOLS_WORTH_A_PROCESS
        answers = in_order(_run_job, self._jobs(), clock, parallel=parallel, lost=lambda _: None)
        for job, block in answers:
            if block and master.pool.add(Pattern.of(renamed(block, job.messages))):
                before = master.load
                self.layers.optimise(master, clock)
                if master.load < before - 1e-9:
                    self.fruitless = 0
            if _meets(master, self.floor):
                return
            clock.report(f"best: load {decimal(master.load, down=False)}")

    def _jobs(self) -> Iterator[_Job]:
        while not self.options.clock.expired:
            prices = self.master.prices
            arms: dict[int | str, float] = {
                index: target.effort
                for index, target in enumerate(self.wholes)
                if target.is_open(prices, self.floor * target.symbols * self._symbols_per_unit)
            }
            # Patience with random parts grows with the pairs of messages that they could combine.
            if self.fruitless < len(self.instance.messages) ** 2 / 2:
                arms.update(self.effort.items())
            if not arms:
                return
            arm = min(arms, key=arms.__getitem__)
            job = self._aligning(self.wholes[arm]) if isinstance(arm, int) else self._on_a_part(arm)
            if job:
                yield job

    def _aligning(self, target: Target) -> _Job | None:
        attempt = self.planner.plan(target, self.master.prices)
        return _Job(tuple(target.counts), attempt=attempt) if attempt else None

    def _on_a_part(self, arm: str) -> _Job | None:
        prices, exact = self.master.prices, arm == "exact"
        target = self.parts.draw(prices, _EXACT_SYMBOLS if exact else _PART_SYMBOLS)
        self.fruitless += 1
        # In units of one small start: CP-SAT costs several, and a draw almost nothing.
        self.effort[arm] += 8 if exact else 0.05
        if not (target.is_open(prices) and fits(self.instance, target)):
            return None
        if exact:
            part = restricted(self.instance, target.counts)
            return _Job(
                tuple(target.counts), exact=(part, target.rows_to_beat(prices), self.options.seed)
            )
        job = self._aligning(target)
        # Parts are charged half: there are many, and each gets only one try.
        self.effort[arm] += target.effort / 2
        return job
