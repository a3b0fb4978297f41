"""The converse over all uncoded placements, by cutting planes in the shares.

By symmetry and convexity, only evenly spread placements matter: shares x_w stored by w workers. A
proof for one permutation never looks at sizes, so it gives a cut, load >= the sum of c_w x_w, for
all shares at once. ``CutPool`` finds the shares at which the cuts so far give least. We then look
for a proof that gives more there, by the recursion and by ever finer entropy LPs, and add its cut.

The result is a checked ``Converse`` whenever the search stops. The time goes into the LPs, so the
next cycle type is the one with the most room for its cost.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import takewhile

import numpy as np

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.shuffle import Shuffle, cycle_types, share_of_shuffles
from solvers.bounds.cuts import MARGIN, CutPool
from solvers.bounds.entropy_cuts import Tried, try_cut
from solvers.bounds.peeling import peeling_cuts
from solvers.bounds.recursion import Recursion
from solvers.certificates.checker import MAX_CONVERSE_WORKERS, every_sub_block
from solvers.certificates.proofs import Converse, InductionProof, Proof
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work

Cycles = tuple[int, ...]


def counting_cuts(
    workers: int, ratio: Fraction, clock: Clock, *, peeling: bool = True, enough: float = math.inf
) -> CutPool:
    """The cuts of the paper's lemma, of peeling and, unless ``enough``, of the recursion."""
    pool = CutPool(workers, ratio)
    pool.add(Shuffle.from_cycles([workers]), InductionProof(tuple(range(workers))))
    for shuffle, proof in peeling_cuts(workers, ratio) if peeling else ():
        pool.add(shuffle, proof)
    pool.solve()
    if pool.value < enough - MARGIN:
        _recurse(pool, list(map(Shuffle.from_cycles, cycle_types(workers))), clock)
    return pool


def converse_by_counting(
    workers: int, ratio: Fraction, units: int = 1, known: Iterable[tuple[Shuffle, Proof]] = ()
) -> Converse:
    """For any K up to 200: the best mix of Theorem 1's cut, those of peeling, and the ``known``."""
    check_limit(workers, MAX_CONVERSE_WORKERS, "workers in a converse", "Use a smaller K.")
    pool = counting_cuts(workers, ratio, Clock(), enough=0)
    for cut in known:
        pool.add(*cut)
    return pool.converse(units)


def average_converse(
    known: Converse, loads: Mapping[Cycles, Fraction], seed: int, clock: Clock
) -> Converse:
    """A converse for the mean over all shuffles, from the recursion and each basic LP."""
    workers, ratio = known.workers, known.storage / known.units_per_worker
    pool = CutPool(workers, ratio, average=True)
    commonest_first = sorted(cycle_types(workers), key=share_of_shuffles, reverse=True)
    shuffles = list(map(Shuffle.from_cycles, commonest_first))
    for shuffle in shuffles:
        pool.add(shuffle, InductionProof(tuple(range(workers))))
    for shuffle, proof in peeling_cuts(workers, ratio):
        pool.add(shuffle, proof)
    pool.solve()
    _recurse(pool, shuffles, clock)
    pool.learn(known)
    scheduler = CutScheduler(pool, most=1)
    while not clock.checkpoint().is_over and (chosen := scheduler.next(loads)):
        scheduler.record(chosen[0], try_cut(pool, *chosen, seed, clock))
    return pool.converse()


def _recurse(pool: CutPool, shuffles: list[Shuffle], clock: Clock) -> None:
    """Add the recursion's cuts that help, until the shares stay."""
    tried = np.zeros(pool.workers)
    while not np.allclose(pool.shares, tried, rtol=0, atol=MARGIN):
        tried = pool.shares
        for shuffle in takewhile(lambda _: not clock.checkpoint().is_over, shuffles):
            clock.charge(Work.SUB_BLOCK * pool.workers * 2**pool.workers)
            instance = every_sub_block(shuffle)
            sizes = (pool.sizes / pool.unit)[[len(holders) - 1 for holders in instance.held_by]]
            found = Recursion(instance, sizes.tolist(), clock)
            if found.value > pool.level(pool.group_of(shuffle)) + MARGIN / 10:
                pool.add(shuffle, found.proof())
        pool.solve()


class CutScheduler:
    """Which cycle type tries which LP next. Each has at most ``most`` tries."""

    def __init__(self, pool: CutPool, most: float = math.inf) -> None:
        self._pool, self._most = pool, most
        self._tries = dict.fromkeys(cycle_types(pool.workers), 0)
        # A guess at the first LP's unknowns, so that shuffles with much symmetry come early.
        self._last = {c: _effort(3.5**pool.workers * share_of_shuffles(c)) for c in self._tries}
        self._spent = {cycles: effort / 3 for cycles, effort in self._last.items()}
        self._under_way: Counter[Cycles] = Counter()

    def next(self, loads: Mapping[Cycles, Fraction]) -> tuple[Cycles, int] | None:
        """A type whose code of this load leaves room above the bound, and the number of its try."""
        pool, room = self._pool, {}
        for cycles, tries in self._tries.items():
            group = cycles if pool.average else None
            gap = (float(loads[cycles]) - pool.level(group)) * pool.groups[group]
            # A resting worker acts as a master, so such a shuffle is seldom the worst.
            if gap > MARGIN and tries < self._most and (pool.average or 1 not in cycles):
                room[cycles] = gap

        def cost(cycles: Cycles) -> tuple[float, float]:
            """Squaring the room gives most tries to the types whose codes are longest."""
            effort = self._spent[cycles] + self._under_way[cycles] * self._last[cycles]
            return effort / room[cycles] ** 2, -room[cycles]

        if (chosen := min(room, key=cost, default=None)) is None:
            return None
        self._tries[chosen] += 1
        self._under_way[chosen] += 1
        return chosen, self._tries[chosen] - 1

    def record(self, cycles: Cycles, tried: Tried) -> None:
        """Count a try that has ended."""
        self._under_way[cycles] -= 1
        if tried.unknowns:
            self._last[cycles] = _effort(tried.unknowns)
        # Even a lattice that is skipped had to be built.
        self._spent[cycles] += 0.3 + self._last[cycles] * bool(tried.unknowns)
        # A type that has just helped is likely to help again.
        self._spent[cycles] /= 1 + tried.helped
        if tried.exhausted:
            self._tries.pop(cycles, None)


def _effort(unknowns: float) -> float:
    """An LP's time, in units of its set-up, which is about that of solving for 250 unknowns."""
    return 1 + (unknowns / 250) ** 2
