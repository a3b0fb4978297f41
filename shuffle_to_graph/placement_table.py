"""Any uncoded placement: for each unit, the size of the part that each set of workers stores."""

from __future__ import annotations

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from shuffle_to_graph.errors import InputError, check_limit, whole_number
from shuffle_to_graph.limits import MAX_MESSAGES
from shuffle_to_graph.placement import Placement, storage_ratio
from shuffle_to_graph.rationals import Number, parts_of_one
from shuffle_to_graph.shuffle import Shuffle
from shuffle_to_graph.sub_blocks import SubBlock, heading

# A random placement cuts each unit into at least this many parts, so that seeds differ.
_LEAST_RANDOM_PARTS = 12


@dataclass(frozen=True, init=False, repr=False)
class PlacementTable:
    """Rows of a unit, the workers that store a part of it, and the size of that part.

    Workers count from 1, as in ``F_{i,W}``. The parts of each unit add up to 1.

    >>> PlacementTable([(1, [2], "1/2"), (1, [1, 2], "1/2"), (2, [1], 1)])
    <PlacementTable: 3 sub-blocks>
    """

    sizes: tuple[tuple[SubBlock, Fraction], ...]

    def __init__(self, rows: Iterable[tuple[int, Iterable[int], Number]]) -> None:
        by_unit: dict[int, dict[SubBlock, Number]] = defaultdict(dict)
        for count, (unit, holders, size) in enumerate(rows, 1):
            block = sub_block(unit, holders)
            if block in by_unit[block.unit]:
                raise InputError(f"The placement lists {block} twice. Give it one row.")
            by_unit[block.unit][block] = size
            check_limit(count, MAX_MESSAGES, "sub-blocks or more", "Use a smaller table.")
        sizes: dict[SubBlock, Fraction] = {}
        for unit, given in by_unit.items():
            parts = parts_of_one(list(given.values()), [f"The size of {block}" for block in given])
            for block, amount in zip(given, parts, strict=True):
                if amount < 0:
                    raise InputError(f"{block} has the size {amount}. Use sizes from 0 to 1.")
                sizes[block] = amount
            if (total := sum(parts)) != 1:
                raise InputError(
                    f"The parts of unit {unit} add up to {total}. Give sizes in units, so that "
                    "they add up to 1."
                )
        object.__setattr__(self, "sizes", tuple(sorted(i for i in sizes.items() if i[1])))

    @classmethod
    def random(cls, shuffle: Shuffle, storage: Number, seed: int = 0) -> PlacementTable:
        """Each worker fills the rest of its storage with equally many random parts of each unit."""
        workers = shuffle.workers
        share = (storage_ratio(workers, shuffle.units_per_worker, storage) - 1) / (workers - 1)
        parts = math.ceil(_LEAST_RANDOM_PARTS / share.denominator) * share.denominator
        fix = "Use a smaller K or q, or an M with a smaller denominator."
        check_limit(parts * len(shuffle.old_owner), MAX_MESSAGES, "parts to place", fix)
        draw, rows = (
            random.Random(whole_number(seed, "The seed")),
            Counter[tuple[int, frozenset[int]]](),
        )
        for unit, owner in sorted(shuffle.old_owner.items()):
            holders = [[owner + 1] for _ in range(parts)]
            for worker in (worker for worker in range(workers) if worker != owner):
                for held in draw.sample(holders, int(share * parts)):
                    held.append(worker + 1)
            for held in holders:
                rows[unit, frozenset(held)] += 1
        return cls((*key, Fraction(count, parts)) for key, count in rows.items())

    def stored(self, workers: int) -> list[Fraction]:
        """How many units each worker stores."""
        totals = [Fraction()] * workers
        for block, size in self.sizes:
            for worker in block.holders:
                totals[worker] += size
        return totals

    def check(self, shuffle: Shuffle, storage: Number | None) -> None:
        """Refuse a table that is not one for the start of this shuffle, within this storage."""
        for block, _ in self.sizes:
            if block.unit not in shuffle.old_owner:
                raise InputError(
                    f"The placement has {block}, but the shuffle has no unit {block.unit}."
                )
            if block.holders[-1] >= shuffle.workers:
                raise InputError(f"The placement has {block}, but K = {shuffle.workers}.")
            if (owner := shuffle.old_owner[block.unit]) not in block.holders:
                raise InputError(
                    f"Worker {owner + 1} owns unit {block.unit} before the shuffle, but does not "
                    f"store {block}. Add it to the holders, or change the shuffle."
                )
        if missing := shuffle.old_owner.keys() - {block.unit for block, _ in self.sizes}:
            raise InputError(f"The placement has no row for unit {min(missing)}. Add its parts.")
        if storage is not None:
            units = shuffle.units_per_worker
            most = storage_ratio(shuffle.workers, units, storage) * units
            for worker, total in enumerate(self.stored(shuffle.workers), 1):
                if total > most:
                    raise InputError(
                        f"The placement overfills worker {worker}: it stores {total} units, and "
                        f"M = {most}. Take parts from worker {worker}, or raise M."
                    )

    def evenly_spread(self, shuffle: Shuffle) -> Placement | None:
        """The same as shares by number of copies, if that is what it is."""
        by_copies, workers = (
            {len(block.holders): size for block, size in self.sizes},
            shuffle.workers,
        )
        counts = {w: math.comb(workers - 1, w - 1) for w in by_copies}
        if len(self.sizes) != len(shuffle.old_owner) * sum(counts.values()) or any(
            size != by_copies[len(block.holders)] for block, size in self.sizes
        ):
            return None
        return Placement(workers, {w: size * counts[w] for w, size in by_copies.items()})

    def __repr__(self) -> str:
        return f"<PlacementTable: {len(self.sizes):,} sub-blocks>"


def sub_block(unit: int, holders: Iterable[int]) -> SubBlock:
    """From holders that count from 1."""
    listed = sorted(whole_number(worker, "A holder's number", 1) - 1 for worker in holders)
    block = SubBlock(whole_number(unit, "A unit's number"), tuple(listed))
    if not listed or len(set(listed)) < len(listed):
        raise InputError(f"{block} needs a holder, and none twice. Correct its holders.")
    return block


@dataclass(frozen=True)
class TabledShuffle:
    """The shuffle and the uneven placement behind an instance."""

    shuffle: Shuffle
    placement: PlacementTable
    centralized: bool = False

    @property
    def storage(self) -> Fraction:
        """The most that a worker stores."""
        return max(self.placement.stored(self.shuffle.workers))

    @property
    def demanded(self) -> list[tuple[SubBlock, Fraction]]:
        """The sub-blocks that their unit's new owner lacks, in message order, with their sizes."""
        taker = self.shuffle.new_owner
        lacked = (row for row in self.placement.sizes if taker[row[0].unit] not in row[0].holders)
        return sorted(lacked, key=lambda r: (taker[r[0].unit], r[0].unit, len(r[0].holders), r[0]))

    def __str__(self) -> str:
        placement = f"a table of {len(self.placement.sizes):,} sub-blocks"
        return heading(self.shuffle, self.storage, placement, self.centralized)
