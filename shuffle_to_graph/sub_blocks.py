"""The sub-blocks that a shuffle demands under a placement."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.limits import MAX_MESSAGES, MAX_STORED_COPIES
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import Shuffle

FEWER_SUB_BLOCKS = "Use a smaller K or q, or an M nearer to q or to Kq."


def worker_set(workers: Iterable[int]) -> str:
    """A set of workers as the paper prints it, counting from 1: ``{2,3}``."""
    return "{" + ",".join(str(worker + 1) for worker in sorted(workers)) + "}"


class SubBlock(NamedTuple):
    """F_{i,W}: the bits of ``unit`` that exactly the workers in ``holders`` store."""

    unit: int
    holders: tuple[int, ...]

    def __str__(self) -> str:
        return f"F_{{{self.unit},{worker_set(self.holders)}}}"


@dataclass(frozen=True)
class Demands:
    """What a shuffle demands under a placement. If ``centralized``, one master sends."""

    shuffle: Shuffle
    placement: Placement
    centralized: bool = False

    def __post_init__(self) -> None:
        if self.placement.workers != self.shuffle.workers:
            raise InputError(
                f"The placement is for {self.placement.workers} workers and the shuffle for "
                f"{self.shuffle.workers}. Give both the same K."
            )

    @property
    def storage(self) -> Fraction:
        """M, in data units."""
        return self.placement.storage_ratio * self.shuffle.units_per_worker

    def check_size(self) -> None:
        """Refuse, without listing them, more sub-blocks than the limits allow."""
        workers = self.shuffle.workers
        moved = sum(len(self.shuffle.incoming(worker)) for worker in range(workers))
        counts = {w: moved * math.comb(workers - 2, w - 1) for w, _ in self.placement.shares}
        check_limit(sum(counts.values()), MAX_MESSAGES, "demanded sub-blocks", FEWER_SUB_BLOCKS)
        entries = sum((2 * w + 1) * count for w, count in counts.items())
        check_limit(entries, MAX_STORED_COPIES, "list entries for the sub-blocks", FEWER_SUB_BLOCKS)

    @cached_property
    def sub_blocks(self) -> tuple[SubBlock, ...]:
        """The demanded sub-blocks, in message order: by worker, unit, and set of holders."""
        self.check_size()
        return tuple(
            SubBlock(unit, holders)
            for worker in range(self.shuffle.workers)
            for unit in self.shuffle.incoming(worker)
            for copies, _ in self.placement.shares
            for holders in self.holder_sets(unit, copies)
        )

    def holder_sets(self, unit: int, copies: int) -> list[tuple[int, ...]]:
        """The sets of ``copies`` workers with a moving unit's old owner but not its new one."""
        owners = self.shuffle.old_owner[unit], self.shuffle.new_owner[unit]
        others = [worker for worker in range(self.shuffle.workers) if worker not in owners]
        return [tuple(sorted((owners[0], *rest))) for rest in combinations(others, copies - 1)]

    @cached_property
    def message_of(self) -> dict[SubBlock, int]:
        """The message index of each demanded sub-block."""
        return {sub_block: message for message, sub_block in enumerate(self.sub_blocks)}

    def __str__(self) -> str:
        return heading(self.shuffle, self.storage, str(self.placement), self.centralized)


def heading(shuffle: Shuffle, storage: Fraction, placement: str, centralized: bool) -> str:
    """A shuffle's problem in one line."""
    text = f"K={shuffle.workers}, q={shuffle.units_per_worker}, M={storage}: {shuffle}"
    if shuffle.units_per_worker == 1:
        text += f", cycles {','.join(map(str, shuffle.cycle_type))}"
    return f"{text}; placement {placement}{'; centralized' if centralized else ''}"
