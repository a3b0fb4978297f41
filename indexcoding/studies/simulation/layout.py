"""Which workers store which bytes, and how the storage update changes that."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.rationals import common_divisor
from shuffle_to_graph.shuffle import Assignment

# Each is a Python object at each of its holders.
MAX_CHUNKS = 500_000
# All workers live in this one process, and this fits a laptop.
MAX_STORED_BYTES = 8 * 2**30

Key = tuple[int, int]
"""A unit, and the number of one of its chunks."""


def how_to_store_less(data_bytes: int, units: int, step: int) -> str:
    """Return the advice for too many bytes, where a unit is padded to a multiple of ``step``."""
    if units * step <= data_bytes:
        return "Use less data, or a smaller M."
    return (
        "Each unit is padded until its shares are whole bytes. Give M and the shares as fractions "
        "with small denominators, such as 4/3 for 1.33333333."
    )


class Part(NamedTuple):
    """A share of each unit, cut evenly over worker sets of one ``size``.

    If ``fixed``, as in Scheme A, a set keeps its chunk for good and the owner stores it as well.
    Otherwise, as in Schemes B and C, the sets contain the owner and change with it.
    """

    weight: Fraction
    size: int
    fixed: bool

    def count(self, workers: int) -> int:
        """The number of chunks."""
        return (
            math.comb(workers, self.size) if self.fixed else math.comb(workers - 1, self.size - 1)
        )

    def sets(self, workers: int, owner: int) -> list[frozenset[int]]:
        """The worker set of each chunk, at the start."""
        if self.fixed:
            return list(map(frozenset, combinations(range(workers), self.size)))
        others = [worker for worker in range(workers) if worker != owner]
        return [frozenset((owner, *rest)) for rest in combinations(others, self.size - 1)]


def parts_of(placement: Placement) -> list[Part]:
    """Any placement, kept by the update rule of Schemes B and C."""
    return [Part(share, copies, fixed=False) for copies, share in placement.shares]


@dataclass(frozen=True)
class Layout:
    """Every unit is cut into the same chunks. ``sets`` has each chunk's workers, by unit."""

    lengths: tuple[int, ...]
    fixed: tuple[bool, ...]
    owner: Mapping[int, int]
    sets: Mapping[int, Sequence[frozenset[int]]]

    @classmethod
    def initial(cls, parts: Sequence[Part], batches: Assignment, data_bytes: int) -> Layout:
        """Place ``data_bytes``, padded so that all units and chunks have whole lengths."""
        workers = len(batches)
        owner = {unit: worker for worker, batch in enumerate(batches) for unit in batch}
        chunks = len(owner) * sum(part.count(workers) for part in parts)
        check_limit(chunks, MAX_CHUNKS, "chunks to place", "Use a smaller K or q.")
        shares = [p.weight / p.count(workers) for p in parts for _ in range(p.count(workers))]
        step = common_divisor(shares).denominator
        unit_bytes = -(-data_bytes // (len(owner) * step)) * step
        copies = sum(p.weight * (p.size + p.fixed * (1 - Fraction(p.size, workers))) for p in parts)
        fix = how_to_store_less(data_bytes, len(owner), step)
        check_limit(int(copies * len(owner) * unit_bytes), MAX_STORED_BYTES, "bytes to store", fix)
        start = [[s for part in parts for s in part.sets(workers, k)] for k in range(workers)]
        return cls(
            tuple(int(share * unit_bytes) for share in shares),
            tuple(part.fixed for part in parts for _ in range(part.count(workers))),
            owner,
            {unit: start[worker] for unit, worker in owner.items()},
        )

    @property
    def unit_bytes(self) -> int:
        """B, with the padding."""
        return sum(self.lengths)

    def holders(self, key: Key) -> frozenset[int]:
        """The workers that store a chunk."""
        unit, chunk = key
        return self.sets[unit][chunk] | {self.owner[unit]}

    def sub_blocks(self, unit: int) -> dict[tuple[int, ...], list[Key]]:
        """The chunks of each F_{i,W}, by W."""
        found = defaultdict(list)
        for chunk in range(len(self.lengths)):
            found[tuple(sorted(self.holders((unit, chunk))))].append((unit, chunk))
        return found

    def updated(self, new_owner: Mapping[int, int]) -> Layout:
        """The layout after one shuffle. It depends on no later one.

        Outside the fixed parts, the old owner keeps just what the new owner held before.
        """
        sets = {}
        for unit, old in self.owner.items():
            new = new_owner[unit]
            sets[unit] = [
                workers if fixed or new in workers else workers ^ {old, new}
                for workers, fixed in zip(self.sets[unit], self.fixed, strict=True)
            ]
        return Layout(self.lengths, self.fixed, new_owner, sets)
