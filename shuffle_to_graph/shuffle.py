"""A shuffle: which worker holds which data units before it, and which after."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.limits import MAX_UNITS, MAX_WORKERS

Assignment = tuple[tuple[int, ...], ...]
AssignmentLike = Iterable[int | Iterable[int]]


def check_counts(workers: int, units_per_worker: int) -> None:
    """Refuse a K or q that is not a count."""
    whole_number(workers, "The number of workers K", 2)
    whole_number(units_per_worker, "The number of units per worker q", 1)


def check_dimensions(workers: int, units_per_worker: int = 1) -> None:
    """Refuse a K or q that is not a count, or is past the limits."""
    check_counts(workers, units_per_worker)
    check_limit(workers, MAX_WORKERS, "workers", "Use a smaller K.")
    check_limit(workers * units_per_worker, MAX_UNITS, "data units", "Use a smaller K or q.")


@dataclass(frozen=True, init=False)
class Shuffle:
    """The assignments A^{t-1} and A^t of K*q data units to K workers.

    Each lists the workers in order, with a unit or a batch of units for each. Workers are
    numbered from 0 in Python, and from 1 in everything that is printed.

    >>> Shuffle(before=[5, 1, 2, 3, 4], after=[5, 2, 3, 4, 1]).cycle_type
    (1, 4)
    """

    before: Assignment
    after: Assignment

    def __init__(self, before: AssignmentLike, after: AssignmentLike) -> None:
        old, new = _assignment(before, "before"), _assignment(after, "after")
        if (len(old), len(old[0])) != (len(new), len(new[0])):
            raise InputError(
                f"'before' has {len(old)} workers with {len(old[0])} unit(s) each, but 'after' "
                f"has {len(new)} with {len(new[0])}. Give both the same K and q."
            )
        object.__setattr__(self, "before", old)
        object.__setattr__(self, "after", new)
        if strays := self.new_owner.keys() - self.old_owner.keys():
            raise InputError(
                f"Unit {min(strays)} is in 'after' but not in 'before'. "
                "Both must assign the same units."
            )

    @classmethod
    def from_cycles(cls, cycles: Iterable[int], units_per_worker: int = 1) -> Shuffle:
        """Move whole batches along cycles of these lengths; a 1 is a worker that rests.

        Within a cycle, each worker wants the batch of the next one, as in the paper's examples.
        """
        lengths = [whole_number(length, "A cycle length", 1) for length in cycles]
        check_dimensions(sum(lengths), units_per_worker)
        after = _numbered(sum(lengths), units_per_worker)
        before: list[tuple[int, ...]] = []
        for length in lengths:
            batches = after[len(before) : len(before) + length]
            before += [batches[-1], *batches[:-1]]
        return cls(before, after)

    @classmethod
    def random(cls, workers: int, units_per_worker: int = 1, seed: int = 0) -> Shuffle:
        """Draw a shuffle uniformly; some workers may keep some units."""
        check_dimensions(workers, units_per_worker)
        before = _numbered(workers, units_per_worker)
        return cls(before, redeal(before, random.Random(whole_number(seed, "The seed"))))

    @property
    def workers(self) -> int:
        """K."""
        return len(self.before)

    @property
    def units_per_worker(self) -> int:
        """q."""
        return len(self.before[0])

    @cached_property
    def old_owner(self) -> dict[int, int]:
        """The worker that holds each unit before the shuffle."""
        return {unit: worker for worker, batch in enumerate(self.before) for unit in batch}

    @cached_property
    def new_owner(self) -> dict[int, int]:
        """The worker that must hold each unit after the shuffle."""
        return {unit: worker for worker, batch in enumerate(self.after) for unit in batch}

    def incoming(self, worker: int) -> list[int]:
        """The units that ``worker`` wants and does not own yet."""
        return [unit for unit in self.after[worker] if self.old_owner[unit] != worker]

    @property
    def cycles(self) -> list[tuple[int, ...]]:
        """For q = 1, the cycles of workers, shortest first: each wants the next one's unit."""
        if self.units_per_worker > 1:
            raise InputError("Only a shuffle with q = 1 has cycles. Split it with permutations().")
        unseen = set(range(self.workers))
        cycles = []
        while unseen:
            cycle, worker = [], min(unseen)
            while worker in unseen:
                unseen.remove(worker)
                cycle.append(worker)
                worker = self.old_owner[self.after[worker][0]]
            cycles.append(tuple(cycle))
        return sorted(cycles, key=len)

    @property
    def cycle_type(self) -> tuple[int, ...]:
        """For q = 1, the cycle lengths in rising order: the shuffle up to renaming."""
        return tuple(len(cycle) for cycle in self.cycles)

    def permutations(self) -> list[Shuffle]:
        """Split into q shuffles with one unit per worker each.

        Units are the edges of a q-regular bipartite multigraph, which is a union of q perfect
        matchings. One matching serves as often as it can, so at most K^2 are searched for.
        """
        if self.units_per_worker == 1:
            return [self]
        import numpy as np
        from scipy.optimize import linear_sum_assignment

        edges = defaultdict(list)
        counts = np.zeros((self.workers, self.workers), dtype=int)
        for unit in sorted(self.new_owner, reverse=True):
            edge = self.new_owner[unit], self.old_owner[unit]
            edges[edge].append(unit)
            counts[edge] += 1
        parts = []
        while counts.any():
            takers, givers = linear_sum_assignment(np.where(counts > 0, -counts, np.inf))
            repeats = counts[takers, givers].min()
            counts[takers, givers] -= repeats
            for _ in range(repeats):
                after = [edges[edge].pop() for edge in enumerate(givers.tolist())]
                parts.append(Shuffle(sorted(after, key=self.old_owner.__getitem__), after))
        return parts

    def __str__(self) -> str:
        if self.workers * self.units_per_worker > 40:
            moved = sum(len(self.incoming(worker)) for worker in range(self.workers))
            return f"{moved:,} of {len(self.old_owner):,} units move"
        before, after = (
            ",".join("+".join(map(str, batch)) for batch in assignment)
            for assignment in (self.before, self.after)
        )
        return f"({before}) -> ({after})"


def cycle_types(workers: int, *, moving: bool = False) -> Iterator[tuple[int, ...]]:
    """Every shuffle of K workers with q = 1, up to renaming: the partitions of K.

    With ``moving``, only those in which no worker keeps its unit.

    >>> list(cycle_types(3))
    [(1, 1, 1), (1, 2), (3,)]
    """
    check_dimensions(workers)

    def partitions(total: int, smallest: int) -> Iterator[tuple[int, ...]]:
        for first in range(smallest, total // 2 + 1):
            yield from ((first, *rest) for rest in partitions(total - first, first))
        yield (total,)

    return partitions(workers, 2 if moving else 1)


def cycle_text(cycles: Iterable[int], separator: str = ",") -> str:
    """A cycle type as it is printed: ``2,3``."""
    return separator.join(map(str, cycles))


def share_of_shuffles(cycles: tuple[int, ...]) -> Fraction:
    """The fraction of all permutations that have this cycle type."""
    repeats = math.prod(math.factorial(cycles.count(length)) for length in set(cycles))
    return Fraction(1, math.prod(cycles) * repeats)


def redeal(assignment: Assignment, generator: random.Random) -> Assignment:
    """Deal the same units out again, uniformly at random."""
    units = [unit for batch in assignment for unit in batch]
    generator.shuffle(units)
    size = len(assignment[0])
    return tuple(tuple(sorted(units[at : at + size])) for at in range(0, len(units), size))


def _numbered(workers: int, size: int) -> Assignment:
    return tuple(tuple(range(k * size + 1, (k + 1) * size + 1)) for k in range(workers))


def _assignment(batches: AssignmentLike, side: str) -> Assignment:
    if isinstance(batches, str) or not isinstance(batches, Iterable):
        raise InputError(f"'{side}' must list each worker's units; got {quoted(batches)}.")
    listed = [list(batch) if isinstance(batch, Iterable) else [batch] for batch in batches]
    check_dimensions(len(listed), len(listed[0]) if listed else 1)
    owners: dict[int, int] = {}
    for worker, batch in enumerate(listed, 1):
        if len(batch) != len(listed[0]):
            raise InputError(
                f"In '{side}', worker {worker} has {len(batch)} unit(s) but worker 1 has "
                f"{len(listed[0])}. Give every worker the same number."
            )
        for entry in batch:
            unit = whole_number(entry, f"A unit in '{side}'")
            if unit in owners:
                raise InputError(
                    f"In '{side}', unit {unit} is assigned twice, to workers {owners[unit]} and "
                    f"{worker}. Assign each unit once."
                )
            owners[unit] = worker
    return tuple(tuple(sorted(map(int, batch))) for batch in listed)


def cycle_notation(shuffle: Shuffle) -> str:
    """A permutation's cycles of workers, counting from 1: ``(1,2)(3,4,5)``."""
    return "".join(f"({','.join(str(k + 1) for k in cycle)})" for cycle in shuffle.cycles)
