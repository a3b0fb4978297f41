"""Run a storage scheme on real bytes. Its layers share each unit, and move together."""

import json
import random
from collections.abc import Iterator
from fractions import Fraction

from indexcoding.files.disk import PathLike, check_writable, write_atomically
from indexcoding.files.documents import TRACE, VERSION
from indexcoding.studies.simulation.data import Data
from indexcoding.studies.simulation.layer_runs import MAX_TRACE_TERMS, CodedRun, Moved, UncodedRun
from indexcoding.studies.simulation.report import Channel, Epoch, Simulation, numbered_through
from indexcoding.studies.simulation.sharing import place_layers
from shuffle_to_graph.errors import InputError, check_limit
from shuffle_to_graph.shuffle import Shuffle, check_dimensions, cycle_text
from solvers.numerics.clock import Clock
from solvers.problems.demands import Demand, wants_of
from solvers.problems.system import System
from solvers.storage.epochs import ListedEpochs, ParityEpochs
from solvers.storage.scheme import CodedLayer, FormulaLayer, Layer, StorageScheme


def first_assignment(scheme: StorageScheme) -> Shuffle:
    """Unit i at worker i // q, counting from 0, as a shuffle that moves nothing."""
    check_dimensions(scheme.workers, q := scheme.units_per_worker)
    batches = [range(k * q, (k + 1) * q) for k in range(scheme.workers)]
    return Shuffle(batches, batches)


def moving_batches(start: Shuffle, demand: Demand) -> Shuffle:
    """Return the shuffle in which worker k gets all units of worker ``demand[k]``."""
    return Shuffle(start.before, [start.before[giver] for giver in demand])


def allowed_shuffles(system: System, start: Shuffle, seed: int) -> Iterator[Shuffle]:
    """Yield seeded random shuffles for ever, each of the system's with the same probability."""
    generator, allowed = random.Random(seed), list(system.demands)
    while True:
        yield moving_batches(start, generator.choice(allowed))


def run_scheme(
    scheme: StorageScheme,
    shuffles: Iterator[Shuffle],
    epochs: int,
    data: tuple[Data, int],
    channel: Channel | None,
    trace: PathLike | None,
    clock: Clock,
) -> Simulation:
    """Run a verified scheme. The ``data`` comes with its seed.

    A worker's i-th unit in a shuffle is the i-th that it has.
    """
    state, shares = first_assignment(scheme), [layer.share for layer in scheme.layers]
    runs = [_run_of(layer, state, traced=trace is not None) for layer in scheme.layers]
    if trace is not None:
        check_writable(trace)
        terms = sum(run.terms_in_an_epoch() for run in runs) * (epochs + 1)
        check_limit(terms, MAX_TRACE_TERMS, "terms in the trace", "Trace fewer epochs.")
    placed, numbered = place_layers(scheme, runs, *data), numbered_through(channel)
    done, owners = list[Epoch](), [_owners(state)]
    with clock.catching_interrupt():
        for number, given in zip(range(1, epochs + 1), shuffles, strict=False):
            if clock.interrupted or (done and done[-1].fault):
                break
            clock.report(f"epoch {number} of {epochs}")
            demand = _demand_of(given, scheme.system)
            state = _following(state, given)
            owners += [_owners(state)] * (trace is not None)
            whole = Moved.together(shares, [run.move(state, numbered) for run in runs])
            fault = whole.fault or whole.excess(scheme, demand, placed.capacities)
            uncoded = Fraction(sum(len(state.incoming(k)) for k in range(scheme.workers)))
            spent = whole.bytes_sent, max(whole.stored), whole.seconds
            predicted = whole.load * placed.unit_bytes
            done.append(Epoch(state, whole.load, uncoded, predicted, *spent, fault))
    if not (done or clock.interrupted):
        raise InputError("The list of shuffles is empty. Give at least one.")
    if trace is not None:
        layers = [{"share": str(x)} | run.trace() for x, run in zip(shares, runs, strict=True)]
        document = {"format": TRACE, "version": VERSION, "owners": owners, "layers": layers}
        write_atomically(trace, json.dumps(document, separators=(",", ":")) + "\n")
    sizes = placed.data_bytes, placed.unit_bytes, placed.padding, max(placed.capacities)
    return Simulation(
        "the scheme",
        scheme.mixture,
        *sizes,
        tuple(done),
        clock.interrupted,
        storage_limits=tuple(placed.capacities),
    )


def _demand_of(shuffle: Shuffle, system: System) -> Demand | None:
    """Return the demand of a shuffle with q = 1. One that the system rules out is refused."""
    if shuffle.units_per_worker > 1:
        return None
    if (demand := wants_of(shuffle)) not in system.demands:
        example = system.kind_of(system.demands.examples()[0])
        raise InputError(
            f"A shuffle has the cycles {cycle_text(shuffle.cycle_type)}, which cannot come in this "
            f"system. Choose cycles that can, such as {cycle_text(example)}."
        )
    return demand


def _run_of(layer: Layer, start: Shuffle, *, traced: bool) -> CodedRun | UncodedRun:
    if isinstance(layer, CodedLayer):
        return CodedRun(ListedEpochs(layer, start.units_per_worker), traced=traced)
    if isinstance(layer, FormulaLayer) and layer.rule == "parity":
        return CodedRun(ParityEpochs(start.workers, start.units_per_worker), traced=traced)
    return UncodedRun(layer, start, traced=traced)


def _following(state: Shuffle, moves: Shuffle) -> Shuffle:
    pairs = zip(moves.before, state.after, strict=True)
    unit_of = dict(pair for batches in pairs for pair in zip(*batches, strict=True))
    return Shuffle(state.after, [[unit_of[label] for label in batch] for batch in moves.after])


def _owners(state: Shuffle) -> list[int]:
    return [state.new_owner[unit] for unit in range(len(state.new_owner))]
