"""Look for blocks that beat the restricted LP's prices, by alignment and by exact search.

A new block helps exactly if it has fewer rows than its symbols are worth. So the prices say what to
ask of alignment, on the whole instance or on a part, and of exact search on a very small part.
Parts are drawn from the messages, and from the items that the LP's blocks send: an item is
several messages in one symbol, so a part of one size reaches further.
"""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from shuffle_to_graph.instance import Instance
from shuffle_to_graph.restriction import restricted
from shuffle_to_graph.symmetry import Group
from solvers.alignment.attempt import Attempt, run_attempt
from solvers.alignment.planning import AUTOMATIC_PIECES, Planner, Target, fits, whole_counts
from solvers.alignment.solver import SYMBOLS_WORTH_A_PROCESS, attempts_in_order
from solvers.codes.code import Block
from solvers.contract.solver import Options
from solvers.covers.restricted_lp import Pattern
from solvers.layers.finishing import Finisher
from solvers.numerics.clock import Clock
from solvers.numerics.column_generation import generate_columns
from solvers.numerics.lp import Floats
from solvers.numerics.work import Work
from solvers.portfolio.sent_items import item_instance, on_messages, sent_items
from solvers.portfolio.sub_instances import SubInstances

# About the most that CP-SAT settles in the fraction of a second that a part gets.
_EXACT_SYMBOLS = 14
# A part must be much quicker to align than the whole, or the whole is the better bet.
_PART_SYMBOLS = 120
# Up to here a start takes a fraction of a second, so several fit into a turn.
_QUICK_SYMBOLS = 64
# Drawing a part takes time in proportion to the items.
_MOST_ITEMS = 1_000
# A solution that will not be rounded could take all the work. Later tries may take more.
_EFFORT_FOR_A_TRY = 1.5


@dataclass(frozen=True)
class _Job:
    """A numerical attempt, or an exact search for at most ``rows``, on some messages or items."""

    items: tuple[tuple[int, ...], ...]
    attempt: Attempt | None = None
    exact: tuple[Instance, int, int] | None = None
    effort: float = 0


def _run_job(job: _Job, clock: Clock) -> Block | None:
    clock = clock.step(job.effort)
    if job.attempt:
        return run_attempt(job.attempt, clock)
    from solvers.minrank.ilp import shorter_block

    return shorter_block(*job.exact, clock) if job.exact else None


class _Ground:
    """What parts are drawn from. Message i of ``instance`` is the sum of ``items[i]``."""

    def __init__(
        self, instance: Instance, group: Group, items: list[tuple[int, ...]], options: Options
    ) -> None:
        self.instance, self.items = instance, items
        self.planner = Planner(instance, group, replace(options, symmetry=None))
        self.parts = SubInstances(instance, group, self.planner.random)

    def prices(self, of_messages: Floats) -> Floats:
        starts = np.cumsum([0, *map(len, self.items[:-1])])
        return np.add.reduceat(of_messages[np.concatenate(self.items)], starts)

    def of(self, target: Target) -> tuple[tuple[int, ...], ...]:
        return tuple(self.items[i] for i in target.counts)

    def aligning(self, target: Target, prices: Floats) -> _Job | None:
        attempt = self.planner.plan(target, prices)
        return _Job(self.of(target), attempt=attempt) if attempt else None


class Exploration:
    """Spends about equal effort on the whole instance at each number of pieces, and on parts."""

    def __init__(self, finisher: Finisher, options: Options) -> None:
        self.finisher, self.options = finisher, options
        self.lp = lp = finisher.lp
        self.instance = instance = lp.pool.instance
        singles: list[tuple[int, ...]] = [(i,) for i in range(len(instance.messages))]
        self.messages = _Ground(instance, lp.pool.group, singles, options)
        self.items: _Ground | None = None
        choices = [p for p in AUTOMATIC_PIECES if p <= (options.pieces or p)]
        wholes = [Target(whole_counts(instance, pieces)) for pieces in choices]
        self.wholes = [target for target in wholes if fits(instance, target)]
        self.effort: dict[str, float] = {}
        self.fruitless = 0
        self._symbols_per_unit = 1 / float(instance.size_of(instance.wanted))

    def run(self, clock: Clock, *, briefly: bool) -> None:
        """Add what is found to the LP. ``briefly`` is for the whole instance in few pieces."""
        if briefly:
            quick = [target for target in self.wholes if target.symbols <= _QUICK_SYMBOLS]
            answers = ((job, _run_job(job, clock)) for job in self._jobs(quick, clock, parts=False))
        else:
            self._take_stock()
            arms = ["parts", "exact", *["exact on items", "parts of items"] * bool(self.items)]
            self.effort = dict.fromkeys(arms, 0.0)
            large = len(self.instance.messages) * AUTOMATIC_PIECES[-1] >= SYMBOLS_WORTH_A_PROCESS
            jobs = self._jobs(self.wholes, clock, parts=True)
            answers = attempts_in_order(_run_job, jobs, clock, parallel=large)

        def add_a_block(clock: Clock) -> bool:
            for job, block in answers:
                if not briefly and self.lp.load < self._stocked_at - 1e-9:
                    self._take_stock()
                if block and self.lp.pool.add(Pattern.of(on_messages(block, job.items))):
                    return True
            return False

        with closing(answers):
            generate_columns(self.lp.solve, [add_a_block], clock)

    def _take_stock(self) -> None:
        self.messages.planner.sender_loads = np.array(self.finisher.code.sender_loads, dtype=float)
        self.fruitless, self.items, self._stocked_at = 0, self._sent_items(), self.lp.load

    def _jobs(self, wholes: list[Target], clock: Clock, *, parts: bool) -> Iterator[_Job]:
        planning = Work.ALIGNMENT_PLAN + Work.ALIGNMENT_PLAN_SYMBOL * len(self.instance.messages)
        while not clock.checkpoint(planning).is_over:
            floor = self.finisher.floor
            prices = self.lp.prices
            arms: dict[int | str, float] = {
                index: target.effort * (1 if parts else target.symbols**3)
                for index, target in enumerate(wholes)
                if target.is_open(prices, floor * target.symbols * self._symbols_per_unit)
            }
            # Patience with random parts grows with the pairs of messages that they could combine.
            if parts and self.fruitless < len(self.instance.messages) ** 2 / 2:
                arms.update(self.effort.items())
            if not arms:
                return
            arm = min(arms, key=arms.__getitem__)
            job = (
                self.messages.aligning(wholes[arm], prices)
                if isinstance(arm, int)
                else self._on_a_part(arm, clock)
            )
            if job:
                yield replace(job, effort=_EFFORT_FOR_A_TRY + clock.effort / 2)

    def _sent_items(self) -> _Ground | None:
        items = sent_items(self.lp)
        if len(items) > _MOST_ITEMS or all(len(item) == 1 for item in items):
            return None
        instance = item_instance(self.instance, items)
        return _Ground(instance, Group(instance), items, self.options)

    def _on_a_part(self, arm: str, clock: Clock) -> _Job | None:
        ground = (arm.endswith("items") and self.items) or self.messages
        prices, exact = ground.prices(self.lp.prices), arm.startswith("exact")
        target = ground.parts.draw(prices, _EXACT_SYMBOLS if exact else _PART_SYMBOLS)
        self.fruitless += 1
        clock.charge(Work.PART_DRAWN + Work.PART_MESSAGE * len(prices))
        # In units of one small start: CP-SAT costs several, and a draw almost nothing.
        self.effort[arm] += 8 if exact else 0.05
        if not (target.is_open(prices) and fits(ground.instance, target)):
            return None
        if exact:
            part = restricted(ground.instance, target.counts)
            return _Job(
                ground.of(target), exact=(part, target.rows_to_beat(prices), self.options.seed)
            )
        job = ground.aligning(target, prices)
        # Parts are charged half: there are many, and each gets only one try. Those of items are
        # charged in full, since a gain there is smaller.
        self.effort[arm] += target.effort / (2 if ground is self.messages else 1)
        return job
