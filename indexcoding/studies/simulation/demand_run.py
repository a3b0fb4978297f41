"""Serve demands with real bytes, from stores that are filled once and never change."""

import random
import time
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice

from indexcoding.studies.simulation.byte_algebra import Bytes
from indexcoding.studies.simulation.data import Data
from indexcoding.studies.simulation.layer_runs import Moved, Read, SumWorker
from indexcoding.studies.simulation.packets import Packets
from indexcoding.studies.simulation.report import (
    Channel,
    DemandSimulation,
    Epoch,
    numbered_through,
)
from indexcoding.studies.simulation.sharing import place_layers
from shuffle_to_graph.errors import check_limit, quoted
from solvers.numerics.clock import Clock
from solvers.numerics.ranks import Row
from solvers.problems.demands import NOTHING, Demand, letters_of
from solvers.problems.linear import singles
from solvers.problems.system import System
from solvers.storage.epochs import MAX_RUN_PIECES
from solvers.storage.scheme import CodedLayer, StorageScheme
from solvers.storage.written_out import WrittenOut

# Up to so many demands, all are served. Three files and four users have 81.
FEW_DEMANDS = 100


class DeliveryRun:
    """This runs one layer. Only the referee and a server have the files themselves."""

    def __init__(self, layer: CodedLayer, names: list[str]) -> None:
        self._written, self._system, self._user_names = WrittenOut(layer), layer.system, names
        pieces = self._written.pieces
        check_limit(layer.system.sources * pieces, MAX_RUN_PIECES, "pieces to run", "Use fewer.")
        self.step = pieces * self._written.field.degree

    def place(self, units: int, unit_bytes: int, read: Read) -> None:
        """Fill the stores from so many files, and let each user and sender read its own."""
        size = unit_bytes // self._written.pieces
        self._algebra = algebra = Packets(self._written.field, size)
        self._pieces = [read(size) for _ in range(units * self._written.pieces)]
        files = list(map(algebra.of, self._pieces))
        stores = [
            [(row, algebra.combined([(files[i], x) for i, x in row])) for row in rows]
            for rows in self._written.stores()
        ]
        self._stored = [len(store) * size for store in stores]

        def reader(places: Iterable[int]) -> SumWorker:
            held = [entry for k in places for entry in stores[k]]
            return SumWorker(tuple(row for row, _ in held), [x for _, x in held], algebra)

        self._users = [reader(user.stores) for user in self._system.users]
        self._senders = [reader(sender.stores) for sender in self._system.senders]
        if self._system.centralized:
            self._senders = [SumWorker(singles(range(len(files))), files, algebra)]

    def serve(self, demand: Demand, channel: Channel) -> Moved:
        """Encode, broadcast and decode, and compare each user's bytes with those of its file."""
        sent, began = self._written.sent_for(demand), time.perf_counter()
        heard: list[tuple[Row, Bytes]] = []
        for j, sender in enumerate(self._senders):
            heard += sender.send([terms for whose, terms in sent if whose == j], channel)
        faults = [self._fault(k, file, heard) for k, file in enumerate(demand) if file != NOTHING]
        load, seconds = Fraction(len(sent), self._written.pieces), time.perf_counter() - began
        fault = next(filter(None, faults), "")
        return Moved(load, len(sent) * self._algebra.length, self._stored, seconds, fault)

    def _fault(self, user: int, file: int, heard: list[tuple[Row, Bytes]]) -> str:
        columns = range(file * self._written.pieces, (file + 1) * self._written.pieces)
        decoded = self._users[user].make(singles(columns), heard)
        who = f"user {quoted(self._user_names[user])}"
        if len(decoded) < len(columns):
            return f"{who} did not get a transmission that it needs"
        for column, packet in zip(columns, decoded, strict=True):
            if self._algebra.piece(packet).tobytes() != self._pieces[column]:
                return f"{who} decodes wrong bytes"
        return ""


def demands_to_serve(system: System, count: int, seed: int) -> list[Demand]:
    """Return all demands if they are few, and otherwise so many different random ones."""
    if system.demands.count <= max(count, FEW_DEMANDS):
        return list(system.demands)
    generator = random.Random(seed)
    if not system.has_every_demand:
        return generator.sample(list(system.demands), count)

    def different_requests() -> Iterator[Demand]:
        # These demands may be far too many to list.
        seen = set[Demand]()
        while True:
            demand = tuple(generator.randrange(system.sources) for _ in system.users)
            if demand not in seen:
                seen.add(demand)
                yield demand

    return list(islice(different_requests(), count))


def serve_demands(
    scheme: StorageScheme,
    demands: list[Demand],
    data: tuple[Data, int],
    channel: Channel | None,
    clock: Clock,
) -> DemandSimulation:
    """Run a verified scheme on each demand in turn. The ``data`` comes with its seed."""
    system, shares = scheme.system, [layer.share for layer in scheme.layers]
    names = [user.name for user in system.users]
    runs = [DeliveryRun(x, names) for x in scheme.layers if isinstance(x, CodedLayer)]
    placed = place_layers(scheme, runs, *data)
    numbered, done = numbered_through(channel), list[Epoch]()
    with clock.catching_interrupt():
        for number, demand in enumerate(demands, 1):
            if clock.interrupted or (done and done[-1].fault):
                break
            clock.report(f"demand {number} of {len(demands)}")
            whole = Moved.together(shares, [run.serve(demand, numbered) for run in runs])
            done.append(
                Epoch(
                    shuffle=None,
                    load=whole.load,
                    uncoded_load=Fraction(len(set(demand) - {NOTHING})),
                    predicted_bytes=whole.load * placed.unit_bytes,
                    bytes_sent=whole.bytes_sent,
                    largest_storage=max(whole.stored),
                    coding_seconds=whole.seconds,
                    fault=whole.fault or whole.excess(scheme, demand, placed.capacities),
                    demand=letters_of(demand),
                )
            )
    return DemandSimulation(
        "the scheme",
        scheme.mixture,
        placed.data_bytes,
        placed.unit_bytes,
        placed.padding,
        max(placed.capacities),
        tuple(done),
        clock.interrupted,
        storage_limits=tuple(placed.capacities),
        system=system,
    )
