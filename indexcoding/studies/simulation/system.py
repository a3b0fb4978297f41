"""The workers and the broadcast channel between them."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from indexcoding.studies.simulation.layout import Layout
from indexcoding.studies.simulation.plan import Step, plan_epoch
from indexcoding.studies.simulation.referee import Referee, stored_bytes
from indexcoding.studies.simulation.report import Channel, Epoch
from indexcoding.studies.simulation.worker import Worker
from shuffle_to_graph.instance import Origin
from solvers.codes.code import Code


class System:
    """K workers that store a data set, and a master if the problem is centralized."""

    def __init__(self, origin: Origin, layout: Layout, channel: Channel | None = None) -> None:
        shuffle = origin.shuffle
        self.layout, self.batches, self.channel = layout, shuffle.before, channel
        self.workers = [Worker(k, layout.lengths) for k in range(shuffle.workers)]
        self.masters = [Worker(0, layout.lengths)] if origin.centralized else []
        self.referee = Referee(origin.placement, shuffle.units_per_worker, layout.unit_bytes)
        self.packets = 0

    def place(self, length: int, read: Callable[[int], bytes]) -> None:
        """The initialization: each worker gets its own copy of its chunks, padded with zeros."""
        for unit in sorted(self.layout.owner):
            for number, size in enumerate(self.layout.lengths):
                key, wanted = (unit, number), min(size, length)
                chunk = np.frombuffer(read(wanted).ljust(size, b"\0"), dtype=np.uint8)
                length -= wanted
                self.referee.remember(key, chunk)
                for worker in [*(self.workers[k] for k in self.layout.holders(key)), *self.masters]:
                    worker.storage[key] = chunk.copy()

    def run_epoch(self, code: Code, origin: Origin) -> Epoch:
        """Make the moves of ``origin``'s shuffle with this code, and check the outcome.

        The i-th unit of a worker in that shuffle stands for the i-th unit that it owns now.
        """
        shuffle, unit_bytes = origin.shuffle, self.layout.unit_bytes
        unit_of = {
            label: unit
            for labels, units in zip(shuffle.before, self.batches, strict=True)
            for label, unit in zip(labels, units, strict=True)
        }
        steps = plan_epoch(code, origin, self.layout, unit_of)
        self.batches = tuple(tuple(sorted(map(unit_of.__getitem__, b))) for b in shuffle.after)
        self.layout = self.layout.updated({unit_of[i]: k for i, k in shuffle.new_owner.items()})
        began = time.perf_counter()
        sent, fault = self._broadcast(steps)
        seconds = time.perf_counter() - began
        for worker in self.workers:
            worker.update(self.layout, list(worker.storage))
        uncoded = code.instance.size_of(code.instance.wanted)
        return Epoch(
            shuffle=shuffle,
            load=code.load,
            uncoded_load=uncoded,
            predicted_bytes=code.load * unit_bytes,
            bytes_sent=sent,
            largest_storage=max(map(stored_bytes, self.workers)),
            coding_seconds=seconds,
            fault=fault or self.referee.fault(self.workers, self.layout.owner),
        )

    def _broadcast(self, steps: Sequence[Step]) -> tuple[int, str]:
        senders, sent = self.masters or self.workers, 0
        for step in steps:
            heard = []
            for row, (sender, _) in enumerate(step.block.transmissions):
                packet = senders[sender].encode(step, row)
                sent += len(packet)
                heard.append(self.channel(self.packets + row, packet) if self.channel else packet)
            for k in step.decoders:
                if (missing := self.workers[k].decode(step, heard)) is not None:
                    return sent, f"worker {k + 1} did not get transmission {self.packets + missing}"
            self.packets += len(heard)
            # Updating chunks that no later block reads keeps the peak memory near the storage.
            for worker in self.workers:
                worker.update(self.layout, step.last_use_of)
        return sent, ""
