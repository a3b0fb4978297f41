"""A worker. It holds its own bytes, and refers to no other worker and no data set."""

from collections.abc import Iterable, Sequence

import numpy as np

from indexcoding.studies.simulation.byte_algebra import Bytes, Operand, combine_into
from indexcoding.studies.simulation.layout import Key, Layout
from indexcoding.studies.simulation.plan import Step


class Worker:
    """Encodes from its storage, decodes from that and the broadcast, and updates its storage."""

    def __init__(self, index: int, chunk_lengths: Sequence[int]) -> None:
        self.index = index
        self.storage: dict[Key, Bytes] = {}
        self._lengths = chunk_lengths
        self._decoded: dict[Key, Bytes] = {}

    def encode(self, step: Step, row: int) -> Bytes:
        """One of this worker's transmissions."""
        packet = np.empty(step.symbol_bytes, dtype=np.uint8)
        terms = self._stored(step, step.block.transmissions[row].terms)
        combine_into(packet, step.block.field, terms)
        packet.flags.writeable = False
        return packet

    def decode(self, step: Step, broadcast: Sequence[Bytes | None]) -> int | None:
        """Recover its symbols of one block. Returns the row of a needed packet that is missing."""
        for decoding in step.decoders[self.index]:
            terms = self._stored(step, decoding.stored)
            for row, weight in decoding.transmissions:
                packet = broadcast[row]
                if packet is None or len(packet) != step.symbol_bytes:
                    return row
                terms.append(([(0, packet)], weight))
            targets = []
            for key, offset, length, position in step.symbols[decoding.symbol]:
                if key not in self._decoded:
                    self._decoded[key] = np.empty(self._lengths[key[1]], dtype=np.uint8)
                targets.append((position, self._decoded[key][offset : offset + length]))
            self._solve_into(targets, step, terms)
        return None

    def update(self, layout: Layout, keys: Iterable[Key]) -> None:
        """Keep or evict each of these chunks, as the new layout says."""
        for key in keys:
            if key in self._decoded:
                self.storage[key] = self._decoded.pop(key)
            if key in self.storage and self.index not in layout.holders(key):
                del self.storage[key]

    def _stored(self, step: Step, terms: Iterable[tuple[int, int]]) -> list[tuple[Operand, int]]:
        def runs(symbol: int) -> Operand:
            return [
                (position, self.storage[key][offset : offset + length])
                for key, offset, length, position in step.symbols[symbol]
            ]

        return [(runs(symbol), int(factor)) for symbol, factor in terms if factor]

    @staticmethod
    def _solve_into(targets: Operand, step: Step, terms: list[tuple[Operand, int]]) -> None:
        if len(targets) == 1 and len(targets[0][1]) == step.symbol_bytes:
            combine_into(targets[0][1], step.block.field, terms)
            return
        symbol = np.empty(step.symbol_bytes, dtype=np.uint8)
        combine_into(symbol, step.block.field, terms)
        for position, target in targets:
            target[:] = symbol[position : position + len(target)]
