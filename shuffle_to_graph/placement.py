"""Uncoded, evenly spread placements: how much of each unit is stored how many times."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from shuffle_to_graph.errors import InputError, whole_number
from shuffle_to_graph.rationals import Number, between_integers, parts_of_one, storage_size
from shuffle_to_graph.shuffle import check_counts, check_dimensions


def storage_ratio(workers: int, units_per_worker: int, storage: Number) -> Fraction:
    """Return m = M/q, after checking that M lies in [q, Kq]."""
    check_counts(workers, units_per_worker)
    size = storage_size(storage)
    if not units_per_worker <= size <= workers * units_per_worker:
        raise InputError(
            f"The storage M = {size} is outside [q, Kq] = [{units_per_worker}, "
            f"{workers * units_per_worker}]. A worker stores at least its own batch and at most "
            "the data set; choose M in that range."
        )
    return size / units_per_worker


@dataclass(frozen=True, init=False)
class Placement:
    """The share x_w of each unit that exactly w workers store, its owner always among them.

    Each share is spread evenly over the C(K-1, w-1) worker sets that contain the owner.

    >>> Placement(5, {2: "1/2", 3: "1/2"}).storage_ratio
    Fraction(5, 2)
    """

    workers: int
    shares: tuple[tuple[int, Fraction], ...]

    def __init__(self, workers: int, shares: Mapping[int, Number]) -> None:
        check_dimensions(workers)
        counts = [whole_number(w, "A number of copies in a placement", 1) for w in shares]
        parts = parts_of_one(list(shares.values()), ["A share"] * len(counts))
        read = dict(zip(counts, parts, strict=True))
        if max(read, default=1) > workers:
            raise InputError(
                f"The placement stores a share at {max(read)} workers, but K = {workers}. "
                f"Use numbers of copies from 1 to {workers}."
            )
        if min(read.values(), default=0) < 0:
            raise InputError("The placement has a negative share. Use shares from 0 to 1.")
        if sum(read.values()) != 1:
            raise InputError(
                f"The placement's shares add up to {sum(read.values())}. Make them add up to 1."
            )
        object.__setattr__(self, "workers", int(workers))
        object.__setattr__(self, "shares", tuple(sorted(item for item in read.items() if item[1])))

    @classmethod
    def scheme_b(cls, workers: int, ratio: Number) -> Placement:
        """x_m = 1 for m = M/q, memory-shared between the two nearest integers if m is not one."""
        return cls(workers, between_integers(storage_ratio(workers, 1, ratio)))

    @classmethod
    def scheme_a(cls, workers: int, gain: int) -> Placement:
        """Each part is stored by g fixed workers and by the owner, who may be one of them."""
        if whole_number(gain, "Scheme A's parameter g") > workers:
            raise InputError(f"Scheme A's parameter g must be from 0 to K = {workers}; got {gain}.")
        shares = {gain: Fraction(gain, workers), gain + 1: Fraction(workers - gain, workers)}
        return cls(workers, {copies: share for copies, share in shares.items() if share})

    @classmethod
    def mix(cls, parts: Iterable[tuple[Fraction, Placement]]) -> Placement:
        """Memory sharing: cut each unit by these weights, and place each part its own way."""
        shares: dict[int, Fraction] = defaultdict(Fraction)
        workers = 0
        for weight, placement in parts:
            workers = placement.workers
            for copies, share in placement.shares:
                shares[copies] += weight * share
        return cls(workers, shares)

    @property
    def storage_ratio(self) -> Fraction:
        """m = M/q: the average number of workers that store a bit."""
        return sum((copies * share for copies, share in self.shares), Fraction())

    @property
    def sub_block_sizes(self) -> dict[int, Fraction]:
        """For each w in use, the size of a sub-block that one given set of w workers stores."""
        return {w: share / math.comb(self.workers - 1, w - 1) for w, share in self.shares}

    def __str__(self) -> str:
        return ",".join(f"{copies}:{share}" for copies, share in self.shares)
