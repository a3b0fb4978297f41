"""One layer of a storage scheme on real bytes. Each also gives its part of the trace."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from indexcoding.files.codes import field_record, sent_record
from indexcoding.files.documents import Document
from indexcoding.files.linear import rows_record
from indexcoding.studies.simulation.byte_algebra import Bytes
from indexcoding.studies.simulation.layout import Key, Layout, parts_of
from indexcoding.studies.simulation.packets import Packets
from indexcoding.studies.simulation.plan import plan_epoch
from indexcoding.studies.simulation.report import Channel
from indexcoding.studies.simulation.system import System
from shuffle_to_graph.errors import InputError, check_limit, quoted
from shuffle_to_graph.instance import Origin
from shuffle_to_graph.rationals import common_divisor
from shuffle_to_graph.shuffle import Shuffle
from solvers.codes.code import Code, Transmission
from solvers.linear.graphs import rows_on_pieces
from solvers.numerics.field import GF2, Field
from solvers.numerics.ranks import Row, Rows
from solvers.numerics.spans import recipes
from solvers.problems.demand_orbits import DemandClass
from solvers.problems.demands import Demand
from solvers.problems.linear import singles
from solvers.storage.epochs import ListedEpochs, ParityEpochs, placement_of, uncoded_delivery
from solvers.storage.scheme import FormulaLayer, StorageScheme, UncodedLayer, load_on

# About 100 MB of JSON.
MAX_TRACE_TERMS = 8_000_000

Read = Callable[[int], bytes]


class Moved(NamedTuple):
    """A layer sent this ``load`` in one epoch, in its own units. ``stored`` is by store."""

    load: Fraction
    bytes_sent: int
    stored: list[int]
    seconds: float
    fault: str

    @classmethod
    def together(cls, shares: Sequence[Fraction], layers: Sequence["Moved"]) -> "Moved":
        """Add up the layers of a scheme, each with its share. The first fault is kept."""
        return cls(
            sum((share * x.load for share, x in zip(shares, layers, strict=True)), Fraction()),
            sum(x.bytes_sent for x in layers),
            list(map(sum, zip(*(x.stored for x in layers), strict=True))),
            sum(x.seconds for x in layers),
            next((x.fault for x in layers if x.fault), ""),
        )

    def excess(self, scheme: StorageScheme, demand: Demand | None, capacities: list[int]) -> str:
        """Say what was stored or sent beyond the scheme's claim, or return an empty text.

        An average load rests on a load for each demand, so it needs the ``demand`` that was served.
        """
        system = scheme.system
        for name, used, capacity in zip(system.stores, self.stored, capacities, strict=True):
            if used > capacity:
                return f"the store {quoted(name)} holds more than its size"
        promised = scheme.load
        if system.is_average and demand is not None:
            alike = DemandClass(system.kind_of(demand), demand)
            promised = sum((x.share * load_on(x, alike) for x in scheme.layers), Fraction())
        return "more was sent than the scheme's load" if self.load > promised else ""


class SumWorker:
    """It holds a packet for each of its rows, and refers to no other worker and no data set."""

    def __init__(self, rows: Rows, packets: list[Bytes], algebra: Packets) -> None:
        self.rows, self.packets, self._algebra = rows, packets, algebra

    def make(self, rows: Sequence[Row], heard: Sequence[tuple[Row, Bytes]] = ()) -> list[Bytes]:
        """The packets of these rows, from its own and those that it has heard; or fewer."""
        known, packets = (
            [*self.rows, *(r for r, _ in heard)],
            [*self.packets, *(p for _, p in heard)],
        )
        ways = recipes(self._algebra.field, known, rows)
        return [
            self._algebra.combined([(packets[i], x) for i, x in w]) for w in ways if w is not None
        ]

    def send(self, rows: Sequence[Row], channel: Channel) -> list[tuple[Row, Bytes]]:
        """Make these rows from its own packets, and return those that come through the channel."""
        return _broadcast(rows, self.make(rows), channel)


def _broadcast(
    rows: Sequence[Row], packets: list[Bytes], channel: Channel
) -> list[tuple[Row, Bytes]]:
    heard = []
    for row, packet in zip(rows, packets, strict=True):
        got = channel(0, packet)
        if got is not None and len(got) == len(packet):
            heard.append((row, got))
    return heard


class CodedRun:
    """A layer that stores sums. Only the referee, and a master, has the data."""

    def __init__(self, epochs: ListedEpochs | ParityEpochs, *, traced: bool) -> None:
        self._epochs, self._traced = epochs, traced
        self.step = epochs.pieces * epochs.field.degree
        self._storage, self._sent = [epochs.storage()], list[list[Transmission]]()

    def place(self, units: int, unit_bytes: int, read: Read) -> None:
        """Each unit of the layer has so many bytes, a multiple of ``step``."""
        self._piece_bytes = size = unit_bytes // self._epochs.pieces
        self._algebra = algebra = Packets(self._epochs.field, size)
        self._data = [algebra.of(read(size)) for _ in range(units * self._epochs.pieces)]
        self._workers = [SumWorker(r, self._true(r), algebra) for r in self._storage[0]]

    def _true(self, rows: Sequence[Row]) -> list[Bytes]:
        return [self._algebra.combined([(self._data[i], x) for i, x in row]) for row in rows]

    def move(self, shuffle: Shuffle, channel: Channel) -> Moved:
        """Encode, broadcast, decode and update; and then judge each worker."""
        owners = [shuffle.new_owner[unit] for unit in range(len(shuffle.new_owner))]
        sent, after = self._epochs.shuffle(owners), self._epochs.storage()
        if self._traced:
            self._sent.append(sent)
            self._storage.append(after)
        began, heard, faults = time.perf_counter(), [], []
        senders = [self._true] if self._epochs.centralized else [w.make for w in self._workers]
        for k, make in enumerate(senders):
            rows = [terms for sender, terms in sent if sender == k]
            heard += _broadcast(rows, make(rows), channel)
        for worker, own in zip(self._workers, after, strict=True):
            worker.packets, worker.rows = worker.make(own, heard), own
        seconds = time.perf_counter() - began
        for k, worker in enumerate(self._workers):
            faults += [
                f"worker {k + 1} {fault}" for fault in [self._fault(worker, k, owners)] if fault
            ]
        stored = [len(worker.packets) * self._piece_bytes for worker in self._workers]
        load = Fraction(len(sent), self._epochs.pieces)
        return Moved(load, len(sent) * self._algebra.length, stored, seconds, "".join(faults[:1]))

    def _fault(self, worker: SumWorker, k: int, owners: list[int]) -> str:
        if len(worker.packets) < len(worker.rows):
            return "did not get a transmission that it needs"
        if any(
            (a != b).any() for a, b in zip(worker.packets, self._true(worker.rows), strict=True)
        ):
            return "holds wrong bytes"
        pieces = self._epochs.pieces
        own = singles(c for c in range(len(owners) * pieces) if owners[c // pieces] == k)
        return "" if set(own) <= set(worker.rows) else "lacks part of its unit"

    def trace(self) -> Document:
        """All that was stored and sent."""
        return {
            "field": field_record(self._epochs.field),
            "pieces": self._epochs.pieces,
            "storage": [list(map(rows_record, state)) for state in self._storage],
            "transmissions": [_sent(rows, self._epochs.centralized) for rows in self._sent],
        }

    def terms_in_an_epoch(self) -> int:
        """About how many the trace has."""
        return sum(len(row) for rows in self._storage[0] for row in rows) * 2


class UncodedRun:
    """A layer that stores pieces as they are."""

    def __init__(self, layer: UncodedLayer | FormulaLayer, start: Shuffle, *, traced: bool) -> None:
        self._layer, self._traced, self._moves = layer, traced, list[tuple[Shuffle, Code]]()
        self._origin = Origin(start, placement_of(layer, start.workers), layer.centralized)
        self.step = common_divisor(self._origin.placement.sub_block_sizes.values()).denominator
        self._trace_field = _prime_field_of(layer) if traced else GF2

    def _layout(self, unit_bytes: int) -> Layout:
        start = self._origin.shuffle
        parts = parts_of(self._origin.placement)
        return Layout.initial(parts, start.before, unit_bytes * len(start.old_owner))

    def place(self, units: int, unit_bytes: int, read: Read) -> None:
        """As for a coded layer."""
        self._system = System(self._origin, self._layout(unit_bytes))
        self._system.place(units * unit_bytes, read)

    def move(self, shuffle: Shuffle, channel: Channel) -> Moved:
        """The same."""
        code, system = uncoded_delivery(self._layer, shuffle), self._system
        self._moves += [(shuffle, code)] * self._traced
        system.channel = channel
        epoch = system.run_epoch(code, replace(self._origin, shuffle=shuffle))
        stored = [epoch.largest_storage] * shuffle.workers
        return Moved(epoch.load, epoch.bytes_sent, stored, epoch.coding_seconds, epoch.fault)

    def terms_in_an_epoch(self) -> int:
        """At the least."""
        return int(self._origin.storage * self._origin.shuffle.workers * self.step)

    def trace(self) -> Document:
        """Return all that was stored and sent, by planning units with one byte for each piece."""
        sizes = [b.symbol_size / b.field.degree for _, code in self._moves for b in code.blocks]
        pieces = math.lcm(self.step, *{size.denominator for size in sizes})
        terms = self.terms_in_an_epoch() * pieces // self.step * (len(self._moves) + 1)
        check_limit(terms, MAX_TRACE_TERMS, "terms in the trace", "Trace fewer epochs.")
        layout, workers = self._layout(pieces), range(self._origin.shuffle.workers)
        offsets = [sum(layout.lengths[:chunk]) for chunk in range(len(layout.lengths))]

        def columns(key: Key, offset: int, length: int) -> range:
            first = key[0] * pieces + offsets[key[1]] + offset
            return range(first, first + length)

        def stored(k: int) -> list[list[list[int]]]:
            keys = ((unit, chunk) for unit in sorted(layout.owner) for chunk in range(len(offsets)))
            held = (key for key in keys if k in layout.holders(key))
            return [[[c, 1]] for key in held for c in columns(key, 0, layout.lengths[key[1]])]

        storage, sent = [list(map(stored, workers))], []
        for shuffle, code in self._moves:
            origin, rows = replace(self._origin, shuffle=shuffle), []
            for step in plan_epoch(code, origin, layout, {unit: unit for unit in layout.owner}):
                symbols = [
                    [c for s in segments for c in columns(*s[:3])] for segments in step.symbols
                ]
                rows += [
                    Transmission(sender, tuple((symbols[i][t], x) for i, t, x in row))
                    for sender, terms in step.block.transmissions
                    for row in rows_on_pieces(
                        step.block.field, self._trace_field, terms, step.symbol_bytes
                    )
                ]
            layout = layout.updated(shuffle.new_owner)
            sent.append(_sent(rows, self._layer.centralized))
            storage.append(list(map(stored, workers)))
        return {
            "field": field_record(self._trace_field),
            "pieces": pieces,
            "storage": storage,
            "transmissions": sent,
        }


def _prime_field_of(layer: UncodedLayer | FormulaLayer) -> Field:
    """Return the one prime field over which a trace can write all of a layer's codes."""
    codes = layer.family.codes.values() if isinstance(layer, UncodedLayer) else []
    fields = {block.field for code in codes for block in code.blocks}
    primes = sorted({2 if field.is_binary else field.order for field in fields})
    if len(primes) > 1:
        raise InputError(
            f"A layer has codes over both GF({primes[0]}) and GF({primes[1]}), and a trace has one "
            "field for each layer. Simulate it without a trace."
        )
    return Field(primes[0]) if primes else GF2


def _sent(rows: list[Transmission], centralized: bool) -> list[Document]:
    """A master is no worker, so its number is null."""
    return [row | {"sender": None} if centralized else row for row in sent_record(rows)]
