"""Checks the workers after each epoch. It keeps digests of the data, and never the data."""

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from indexcoding.studies.simulation.byte_algebra import Bytes
from indexcoding.studies.simulation.layout import Key
from indexcoding.studies.simulation.worker import Worker
from shuffle_to_graph.placement import Placement


class Referee:
    """Judges by what the workers really hold, without the layout that they follow."""

    def __init__(self, placement: Placement, units_per_worker: int, unit_bytes: int) -> None:
        self.capacity = int(placement.storage_ratio * units_per_worker * unit_bytes)
        self._sub_block_bytes = {w: s * unit_bytes for w, s in placement.sub_block_sizes.items()}
        self._sub_blocks = sum(math.comb(placement.workers - 1, w - 1) for w, _ in placement.shares)
        self._digests: dict[Key, bytes] = {}

    def remember(self, key: Key, chunk: Bytes) -> None:
        """Take the digest of an original chunk."""
        self._digests[key] = hashlib.sha256(chunk.data).digest()

    def fault(self, workers: Sequence[Worker], owner: Mapping[int, int]) -> str:
        """What is wrong with the content, the size or the structure of the storage, if anything."""
        for key in self._digests:
            if key not in workers[owner[key[0]]].storage:
                return f"worker {owner[key[0]] + 1} lacks part of its unit {key[0]}"
        holders = defaultdict(list)
        for worker in workers:
            if stored_bytes(worker) > self.capacity:
                return f"worker {worker.index + 1} stores more than M units"
            for key, chunk in worker.storage.items():
                if hashlib.sha256(chunk.data).digest() != self._digests[key]:
                    return f"worker {worker.index + 1} holds wrong bytes of unit {key[0]}"
                holders[key].append(worker.index)
        sizes: Counter[tuple[int, tuple[int, ...]]] = Counter()
        for key, group in holders.items():
            sizes[key[0], tuple(group)] += len(workers[group[0]].storage[key])
        evenly = all(size == self._sub_block_bytes.get(len(w)) for (_, w), size in sizes.items())
        if not evenly or len(sizes) != self._sub_blocks * len(owner):
            return "the placement has lost its structure"
        return ""


def stored_bytes(worker: Worker) -> int:
    """The size of a worker's storage."""
    return sum(map(len, worker.storage.values()))
