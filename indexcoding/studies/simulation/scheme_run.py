"""Run a storage scheme on real bytes. Its layers share each unit, and move together."""

import io
import json
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import Any

from indexcoding.files.disk import PathLike, check_writable, write_atomically
from indexcoding.files.documents import TRACE, VERSION
from indexcoding.studies.simulation.data import Data, open_data
from indexcoding.studies.simulation.layer_runs import MAX_TRACE_TERMS, CodedRun, UncodedRun
from indexcoding.studies.simulation.layout import MAX_STORED_BYTES, how_to_store_less
from indexcoding.studies.simulation.report import Channel, Epoch, Simulation
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.shuffle import Shuffle, check_dimensions
from solvers.numerics.clock import Clock
from solvers.storage.epochs import ListedEpochs, ParityEpochs
from solvers.storage.scheme import CodedLayer, FormulaLayer, Layer, StorageScheme
from solvers.storage.verifier import verify_scheme


def first_assignment(scheme: StorageScheme) -> Shuffle:
    """Unit i at worker i // q, counting from 0, as a shuffle that moves nothing."""
    if scheme.files:
        raise InputError("A caching scheme has no epochs to run. Use verify, or caching --demand.")
    check_dimensions(scheme.workers, q := scheme.units_per_worker)
    batches = [range(k * q, (k + 1) * q) for k in range(scheme.workers)]
    return Shuffle(batches, batches)


def run_scheme(
    scheme: StorageScheme,
    shuffles: Iterator[Shuffle],
    epochs: int,
    data: tuple[Data, int],
    channel: Channel | None,
    trace: PathLike | None,
    clock: Clock,
) -> Simulation:
    """``data`` comes with its seed. A worker's i-th unit in a shuffle is the i-th that it has."""
    if not (verdict := verify_scheme(scheme)):
        raise InputError(f"The scheme is not valid. {verdict.reason}")
    state, shares = first_assignment(scheme), [layer.share for layer in scheme.layers]
    runs = [_run_of(layer, state, traced=trace is not None) for layer in scheme.layers]
    if trace is not None:
        check_writable(trace)
        terms = sum(run.terms_in_an_epoch() for run in runs) * (epochs + 1)
        check_limit(terms, MAX_TRACE_TERMS, "terms in the trace", "Trace fewer epochs.")
    units = len(state.old_owner)
    step = math.lcm(
        *(Fraction(x / run.step).denominator for x, run in zip(shares, runs, strict=True))
    )
    with open_data(*data) as (length, read):
        unit_bytes = -(-length // (units * step)) * step
        capacity, fix = int(scheme.storage * unit_bytes), how_to_store_less(length, units, step)
        check_limit(capacity * scheme.workers, MAX_STORED_BYTES, "bytes to store", fix)
        whole = read(length).ljust(units * unit_bytes, b"\0")
    offset = 0
    for share, run in zip(shares, runs, strict=True):
        size = int(share * unit_bytes)
        starts = range(offset, len(whole), unit_bytes)
        run.place(units, size, io.BytesIO(b"".join(whole[i : i + size] for i in starts)).read)
        offset += size
    del whole
    numbers, done, owners = count(), list[Epoch](), [_owners(state)]

    def numbered(_: int, packet: Any) -> Any:
        return channel(next(numbers), packet) if channel else packet

    with clock.catching_interrupt():
        for number, given in zip(range(1, epochs + 1), shuffles, strict=False):
            if clock.interrupted or (done and done[-1].fault):
                break
            clock.report(f"epoch {number} of {epochs}")
            state = _following(state, given)
            owners += [_owners(state)] * (trace is not None)
            moved = [run.move(state, numbered) for run in runs]
            load = sum((x * m.load for x, m in zip(shares, moved, strict=True)), Fraction())
            stored = max(map(sum, zip(*(m.stored for m in moved), strict=True)))
            faults = [m.fault for m in moved if m.fault]
            faults += ["a worker stores more than M units"] * (stored > capacity)
            faults += ["more was sent than the scheme's load"] * (load > scheme.load)
            uncoded = Fraction(sum(len(state.incoming(k)) for k in range(scheme.workers)))
            spent = sum(m.bytes_sent for m in moved), stored, sum(m.seconds for m in moved)
            done.append(Epoch(state, load, uncoded, load * unit_bytes, *spent, "".join(faults[:1])))
    if not (done or clock.interrupted):
        raise InputError("The list of shuffles is empty. Give at least one.")
    if trace is not None:
        layers = [{"share": str(x)} | run.trace() for x, run in zip(shares, runs, strict=True)]
        document = {"format": TRACE, "version": VERSION, "owners": owners, "layers": layers}
        write_atomically(trace, json.dumps(document, separators=(",", ":")) + "\n")
    sizes = length, unit_bytes, units * unit_bytes - length, capacity
    return Simulation("the scheme", scheme.mixture, *sizes, tuple(done), clock.interrupted)


def _run_of(layer: Layer, start: Shuffle, *, traced: bool) -> CodedRun | UncodedRun:
    if isinstance(layer, CodedLayer):
        return CodedRun(ListedEpochs(layer), traced=traced)
    if isinstance(layer, FormulaLayer) and layer.rule == "parity":
        return CodedRun(ParityEpochs(start.workers, start.units_per_worker), traced=traced)
    return UncodedRun(layer, start, traced=traced)


def _following(state: Shuffle, moves: Shuffle) -> Shuffle:
    pairs = zip(moves.before, state.after, strict=True)
    unit_of = dict(pair for batches in pairs for pair in zip(*batches, strict=True))
    return Shuffle(state.after, [[unit_of[label] for label in batch] for batch in moves.after])


def _owners(state: Shuffle) -> list[int]:
    return [state.new_owner[unit] for unit in range(len(state.new_owner))]
