"""Which closed sets and inequalities the LP gets: all of them if they are few, and else lazily.

A set of symbols is a bit mask. It is *closed* if decoding adds nothing to it, and h(S) is its
entropy given the signal, as in ``program``. The *bottom* is the least closed set, where h is 0. A
*step* is one inequality, and a *candidate* a step that is kept outside the LP until it is needed.

The lazy family starts with the sets that are met while decoding greedily, from each receiver in
turn. Its candidate steps are the next decodings from each set, and submodularity between a set and
its nearest neighbours. A set that has no row yet is valued at h(everything) less the size of
generators that complete it, which is the least that it can be. Violated steps join the LP. When
none is left, so do those that are nearest to being violated, with their new sets.

Any such LP gives a valid bound. With every closed set it is the best from Shannon's inequalities.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import combinations, islice

import numpy as np

from solvers.bounds.closed.generators import Completions
from solvers.bounds.closed.program import GIVE, SHANNON, ClosedProgram, ClosedStep, Terms
from solvers.contract.broadcast import Broadcast, bits, least_sets
from solvers.numerics.clock import Clock
from solvers.numerics.lp import TOLERANCE
from solvers.numerics.sets import unpacked
from solvers.numerics.work import Work

# The simplex method needs seconds for each round at this size.
MAX_LAZY_SETS = 4_000

# Listing every closed set is tried whenever it would cost about as much as the work so far, and
# when the lazy family has no candidate left.
_FIRST_LISTING = 64
_MOST_LISTED = 1_100
# Chains are started until the family has this many sets.
_SEEDS = 300
# For each set: the neighbours of each kind, and the next decodings, that give candidates.
_NEAREST = 6
# A family grows by a third in each round, so that early rounds cost little beside the last.
_GROWTH = 3
# Distances are computed in batches of this many pairs.
_CHUNK_ENTRIES = 2_000_000

Joins = dict[int, int]
"""For each symbol outside a closed set, as a mask: the closure of the set with that symbol."""


class Growth:
    """``complete`` once the LP's value is that of every Shannon inequality."""

    def __init__(self, problem: Broadcast, generators: int, seed: int) -> None:
        self.program, self.complete = ClosedProgram(problem), False
        self._problem, self._generators, self._seed = problem, generators, seed
        # Each candidate has its cost and its terms.
        self._candidates: dict[ClosedStep, tuple[float, Terms]] = {}
        self._sets_with_candidates = 0
        self._charged = 0, 0

    @cached_property
    def _completions(self) -> Completions:
        return Completions(self._problem)

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    def rounds(self, clock: Clock) -> Iterator[float]:
        """The bound on h(everything), after each LP.

        Each round tries to list all closed sets if that is due, and otherwise extends the lazy
        family. A listing that succeeds ends the search.
        """
        program, last_limit, stuck = self.program, 0, False
        while not clock.checkpoint().is_over and len(program.sets) <= MAX_LAZY_SETS:
            limit = min(max(_FIRST_LISTING, 3 * len(program.sets)), _MOST_LISTED)
            listed = False
            if stuck:
                listed = last_limit < _MOST_LISTED and self._list_all(_MOST_LISTED, clock)
                if not listed:
                    return
            elif limit >= 2 * last_limit:
                listed, last_limit = self._list_all(limit, clock), limit
            if listed:
                yield from self.settle(clock, listed=True)
                return
            if self._sets_with_candidates:
                self._add_new_sets(clock)
            else:
                self._add_greedy_chains(clock)
            yield from self.settle(clock, listed=False)
            stuck = not self._candidates

    def settle(self, clock: Clock, *, listed: bool) -> Iterator[float]:
        """Add violated steps until none is left, or until the family has doubled."""
        program, start = self.program, len(self.program.sets)
        while program.solve(clock, push=not listed or bool(self._candidates)):
            if not listed:
                self._offer_for_new_sets(clock)
            ranked = self._by_slack(clock)
            violated = [step for slack, step in ranked if slack < -10 * TOLERANCE]
            self.complete = listed and not violated and not clock.is_over
            yield program.prices[0]
            if not violated or len(program.sets) > 2 * start:
                return
            self._move_into_lp(violated[: max(100, len(program.sets))])

    def offer(self, step: ClosedStep, terms: Terms | None = None) -> None:
        """Keep a step until it is violated."""
        if step not in self._candidates:
            self._candidates[step] = self.program.cost(step), terms or self.program.terms(step)

    # All closed sets.

    def _list_all(self, limit: int, clock: Clock) -> bool:
        """If there are at most so many orbits of closed sets, take each elemental inequality.

        A small LP gets them all at once, and a larger one gets Shannon's as candidates.
        """
        if (joins_of := self._all_closed_sets(limit, clock)) is None:
            return False
        self._candidates.clear()
        at_once = len(joins_of) <= _FIRST_LISTING
        take = self.program.add if at_once else self.offer
        for closed in joins_of:
            self.program.add_set(closed, capped=not at_once)
        for closed, joins in joins_of.items():
            # If j gives k, then I(i;j|S) = I(i;k|S) + I(i;j|S,k), so the least joins are enough.
            covers = least_sets(joins.values())
            # This is h(cover) >= h(closed). With two covers, submodularity carries that down.
            if len(covers) == 1:
                take(ClosedStep(SHANNON, closed, (covers[0], covers[0])))
            self._add_size_steps(closed, joins, at_once=at_once)
            if clock.checkpoint(Work.CLOSED_SET + Work.CLOSED_PAIR * len(covers) ** 2).is_over:
                return False
            for step, terms in self._submodular_steps(closed, covers):
                take(step, terms)
        return True

    def _all_closed_sets(self, limit: int, clock: Clock) -> dict[int, Joins] | None:
        """One of each orbit, breadth first from the bottom. None past the limit or the clock."""
        program, everything = self.program, self._problem.everything
        queue, joins_of = [program.closure(0)], {}
        seen = set(queue)
        for closed in queue:
            outside = (1 << i for i in bits(everything ^ closed))
            joins_of[closed] = {symbol: program.closure(closed | symbol) for symbol in outside}
            for larger in joins_of[closed].values():
                if larger not in seen:
                    seen.update(program.images(larger))
                    queue.append(larger)
            if len(queue) > limit or clock.checkpoint(Work.CLOSED_SET + self._new_work()).is_over:
                return None
        return joins_of

    def _add_size_steps(self, closed: int, joins: Joins, *, at_once: bool) -> None:
        """h(join) <= h(closed) + the symbol's size, at the bottom and next to the top.

        Submodularity carries those at the bottom up to every other set.
        """
        everything, is_bottom = self._problem.everything, closed == self.program.closure(0)
        all_symbols = is_bottom or (not at_once and everything in joins.values())
        for symbol, join in joins.items():
            if all_symbols or join == everything:
                terms = [(join, -1)] if is_bottom else [(closed, 1), (join, -1)]
                self.program.add(ClosedStep(GIVE, closed, (symbol,)), terms)

    def _submodular_steps(
        self, closed: int, covers: Iterable[int]
    ) -> Iterator[tuple[ClosedStep, Terms]]:
        """h(A) + h(B) >= h(A, B) + h(closed) for two covers, once for each triple of orbits."""
        closure, row_of = self.program.closure, self.program.row_of
        given: Terms = [] if closed == closure(0) else [(closed, -1)]
        seen = set()
        for one, other in combinations(covers, 2):
            union, a, b = closure(one | other), row_of[one], row_of[other]
            rows = (a, b, row_of[union]) if a < b else (b, a, row_of[union])
            if rows not in seen:
                seen.add(rows)
                terms = [(one, 1), (other, 1), (union, -1), *given]
                yield ClosedStep(SHANNON, closed, (one, other)), terms

    # The lazy family.

    def _add_greedy_chains(self, clock: Clock) -> None:
        """The first sets: a chain within the generators, then one from each first decoding."""
        program, bottom = self.program, self.program.closure(0)
        program.add(ClosedStep(GIVE, bottom, (self._generators,)))
        starts = [(0, self._generators)]
        starts += [(first, self._problem.everything) for first in self._completions.lacks(bottom)]
        for first, allowed in starts:
            self._add_chain(first, allowed)
            if (
                len(program.sets) > _SEEDS
                or clock.checkpoint(Work.CHAIN + self._new_work()).is_over
            ):
                return

    def _add_chain(self, first: int, allowed: int) -> None:
        """From the bottom to everything: give ``first``, if any, and then the cheapest lacks."""
        known, given = self.program.closure(0), first
        while known != self._problem.everything:
            if not given:
                given = next(lack for lack in self._completions.lacks(known) if not lack & ~allowed)
            self.program.add(ClosedStep(GIVE, known, (given,)))
            known, given = self.program.closure(known | given), 0

    def _add_new_sets(self, clock: Clock) -> None:
        """Take the tightest candidates that bring a new set; or if none does, all candidates."""

        def brings_a_set(step: ClosedStep) -> bool:
            _, terms = self._candidates[step]
            return any(closed not in self.program.row_of for closed, _ in terms)

        # Among equals, submodularity on the newest sets goes first: it makes chains longer.
        ranked = self._by_slack(clock)[::-1]
        ranked.sort(key=lambda entry: (round(entry[0], 4), entry[1].rule == GIVE))
        useful = (step for _, step in ranked if brings_a_set(step))
        steps = list(islice(useful, 10 + len(self.program.sets) // _GROWTH))
        if not steps and not clock.is_over:
            steps = list(self._candidates)
        self._move_into_lp(steps)

    def _offer_for_new_sets(self, clock: Clock) -> None:
        """Candidates for each set that has none yet: its decodings, and its nearest neighbours."""
        program, count = self.program, len(self._problem)
        fresh = program.sets[self._sets_with_candidates :]
        self._sets_with_candidates = len(program.sets)
        known = list(program.row_of)
        # With a row of 0s and 1s for each set, a product counts the symbols that two sets share.
        others = unpacked(known, count).astype(np.float32)
        sizes = others.sum(axis=1)
        tie_breaks = self._random.random(len(known), dtype=np.float32) / 2
        chunk = max(1, _CHUNK_ENTRIES // len(known))
        for at in range(0, len(fresh), chunk):
            batch = fresh[at : at + chunk]
            overlaps = unpacked(batch, count).astype(np.float32) @ others.T
            for closed, shared in zip(batch, overlaps, strict=True):
                work = Work.OVERLAP_ROW + Work.OVERLAP_CELL * len(known) + self._new_work()
                if clock.checkpoint(work).is_over:
                    return
                self._offer_decodings(closed)
                hamming = closed.bit_count() + sizes - 2 * shared + tie_breaks
                nested = (shared == sizes) | (shared == closed.bit_count())
                for kind in map(np.flatnonzero, (nested, ~nested)):
                    for index in kind[np.argsort(hamming[kind])[:_NEAREST]].tolist():
                        self._offer_for_pair(closed, known[index])

    def _offer_decodings(self, closed: int) -> None:
        """Give what completes the set at once, or what lets one more receiver decode."""
        if closed != self._problem.everything:
            self.offer(ClosedStep(GIVE, closed, (self._completions(closed),)))
            for lack in self._completions.lacks(closed)[:_NEAREST]:
                self.offer(ClosedStep(GIVE, closed, (lack,)))

    def _offer_for_pair(self, one: int, other: int) -> None:
        """Submodularity if the sets cross, monotonicity if they nest; and a step by size."""
        meet, union = one & other, one | other
        if meet not in (one, other):
            self.offer(ClosedStep(SHANNON, meet, (min(one, other), max(one, other))))
            self.offer(ClosedStep(GIVE, one, (other ^ meet,)))
        elif one != other:
            self.offer(ClosedStep(SHANNON, meet, (union, union)))
            self.offer(ClosedStep(GIVE, meet, (union ^ meet,)))

    # What both use.

    def _by_slack(self, clock: Clock) -> list[tuple[float, ClosedStep]]:
        """The candidates at the last prices, the most violated first. Empty if the clock ends."""
        values: dict[int, float] = {}
        slacks = []
        for step, (cost, terms) in self._candidates.items():
            slack = cost
            for closed, factor in terms:
                if closed not in values:
                    if clock.checkpoint(Work.TERM_COMPARED + self._new_work()).is_over:
                        return []
                    values[closed] = self._value(closed)
                slack += factor * values[closed]
            slacks.append((round(slack * 1e7) / 1e7, step))
        clock.charge(Work.CLOSED_PAIR * len(slacks))
        return sorted(slacks, key=lambda entry: entry[0])

    def _value(self, closed: int) -> float:
        """h(closed) in the last LP; or if it had no row there, the least that it can be."""
        program, prices = self.program, self.program.prices
        if (row := program.row_of.get(closed, len(prices))) < len(prices):
            return prices[row]
        return max(0, prices[0] - program.weight(self._completions(closed)))

    def _move_into_lp(self, steps: list[ClosedStep]) -> None:
        for step in steps:
            _, terms = self._candidates.pop(step)
            self.program.add(step, terms)

    def _new_work(self) -> float:
        """Return the work of the closures and completions since the last call."""
        decoders, before = len(self._problem.decoders), self._charged
        self._charged = self.program.closure.cache_info().currsize, len(self._completions)
        closures, completions = self._charged[0] - before[0], self._charged[1] - before[1]
        closure = Work.CLOSURE + Work.CLOSURE_DECODER * decoders
        return closures * closure + completions * (
            Work.COMPLETION + Work.COMPLETION_DECODER * decoders
        )
