"""Run a solver's codes on real bytes, epoch after epoch."""

from __future__ import annotations

import os
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice, repeat
from typing import TYPE_CHECKING

from indexcoding.files.disk import PathLike
from indexcoding.files.one_scheme import SchemeSource, one_scheme
from indexcoding.results.coded import CodedResult
from indexcoding.results.efforts import Efforts, budgets, replaying
from indexcoding.studies.simulation.layout import Layout, Part, parts_of
from indexcoding.studies.simulation.report import Channel, Epoch, Simulation
from shuffle_to_graph.errors import InputError, check_limit, whole_number
from shuffle_to_graph.instance import Instance, Origin
from shuffle_to_graph.shuffle import Shuffle, redeal
from solvers.codes.code import Code
from solvers.contract.runner import check_problem, run
from solvers.contract.solver import Options, Solver
from solvers.numerics.budget import Budget
from solvers.numerics.clock import Clock, Progress
from solvers.numerics.field import Field
from solvers.paper.corners import OWN_CORNERS, mixture
from solvers.registry.lookup import SolverLike, as_solver
from solvers.storage.scheme import StorageScheme

if TYPE_CHECKING:
    from indexcoding.studies.simulation.data import Data

# The report keeps a row for each.
MAX_EPOCHS = 1_000_000
# Enough to make the padding negligible, and still instant.
DEFAULT_DATA_BYTES = 1_000_000
# Each epoch may search anew, so ten of them then stay within a minute.
EPOCH_BUDGET = Budget(effort=5, patience=5)


def simulate(
    instance: Instance | SchemeSource,
    solver: SolverLike | Code | None = None,
    *,
    epochs: int = 10,
    data: Data = DEFAULT_DATA_BYTES,
    shuffles: Iterable[Shuffle] | Shuffle | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    effort: Efforts | None = None,
    field: Field | int | None = None,
    pieces: int | None = None,
    channel: Channel | None = None,
    progress: Progress | None = None,
    trace: PathLike | None = None,
    demand: str | Sequence[str | int] | None = None,
) -> Simulation:
    """Shuffle real bytes for T = ``epochs``, with K, q and the placement of a shuffle's instance.

    ``data`` is a path, bytes, or a number of seeded random bytes. Each epoch is a fresh random
    shuffle, unless ``shuffles`` is one to repeat or several to take in turn. A ``Code`` in place
    of a solver repeats its own shuffle. The limits are for each search, and ``channel`` can
    drop or change transmissions. Ctrl-C keeps the finished epochs.

    A ``StorageScheme``, or a result, file or folder that holds one, needs no solver. For a shuffle,
    its ``trace`` is a file of all that is stored and sent. For a system with files, each epoch
    serves one demand: the ``demand`` if given, as in ``"A,B"``; else all of them, if they are at
    most 100 or ``epochs``; and else ``epochs`` seeded random ones.

    >>> import indexcoding as ic
    >>> five = ic.shuffle_instance(ic.Shuffle.from_cycles([5]), storage=2)
    >>> ic.simulate(five, "scheme-c", epochs=3, data=6000).intact
    True
    >>> run = ic.simulate(ic.caching(2, 2, 1, scheme="man", only="codes"), data=6000)
    >>> print(len(run.epochs), run.intact, run.worst_load)
    4 True 1/2
    """
    from indexcoding.studies.simulation.data import open_data
    from indexcoding.studies.simulation.system import System

    check_limit(whole_number(epochs, "The number of epochs", 1), MAX_EPOCHS, "epochs", "Use fewer.")
    if isinstance(instance, StorageScheme | CodedResult | str | os.PathLike):
        if solver is not None:
            raise InputError("A storage scheme has its own deliveries. Name no solver.")
        source, clock = (data, Options(seed=seed).seed), Clock(progress=progress)
        scheme = one_scheme(instance)
        return _with_a_scheme(scheme, shuffles, demand, epochs, source, channel, trace, clock)
    check_problem(instance)
    if demand is not None:
        raise InputError("Only a storage scheme takes a demand. Leave it out.")
    if solver is None or trace is not None:
        raise InputError("An instance needs a solver, and only a storage scheme has a trace.")
    asked = _origin(instance)
    if isinstance(solver, Code):
        shuffles = _origin(solver.instance).shuffle if shuffles is None else shuffles
    method = _replaying(solver) if isinstance(solver, Code) else as_solver(solver)
    clock = Clock(progress=progress)
    options, budget_for = (
        Options.of(clock, seed, field, pieces),
        budgets(EPOCH_BUDGET, time_limit, effort),
    )
    efforts: list[tuple[float, bool]] = []

    @lru_cache(maxsize=256)
    def code_for(shuffle: Shuffle) -> Code:
        own = clock.apart(*budget_for(len(efforts)))
        result = run(method, replace(asked, shuffle=shuffle).build(), replace(options, clock=own))
        efforts.append((result.effort, own.is_over))
        return result.code

    upcoming = islice(_shuffles(asked.shuffle, shuffles, seed), epochs)
    done: list[Epoch] = []
    with open_data(data, seed) as (length, read):
        if (first := next(upcoming, None)) is None:
            raise InputError("The list of shuffles is empty. Give at least one.")
        origin = _origin(code_for(first).instance)
        layout = Layout.initial(_parts(method, origin), first.before, length)
        system = System(origin, layout, channel)
        system.place(length, read)
    with clock.catching_interrupt():
        for shuffle in chain([first], upcoming):
            if clock.interrupted or (done and done[-1].fault):
                break
            clock.report(f"epoch {len(done) + 1} of {epochs}")
            code = code_for(shuffle)
            if code.instance.origin != replace(origin, shuffle=shuffle):
                raise InputError(f"{method.name} changed its placement between epochs. Keep one.")
            done.append(system.run_epoch(code, _origin(code.instance)))
    padding = layout.unit_bytes * len(layout.owner) - length
    sizes = length, layout.unit_bytes, padding, system.referee.capacity
    return Simulation(
        method.name, origin.placement, *sizes, tuple(done), clock.interrupted, replaying(efforts)
    )


def _with_a_scheme(
    scheme: StorageScheme,
    shuffles: Iterable[Shuffle] | Shuffle | None,
    demand: str | Sequence[str | int] | None,
    epochs: int,
    data: tuple[Data, int],
    channel: Channel | None,
    trace: PathLike | None,
    clock: Clock,
) -> Simulation:
    """Choose the shuffles or the demands, and run a verified scheme on them."""
    from indexcoding.studies.simulation import demand_run, scheme_run

    system, seed = scheme.system, data[1]
    wanted = None if demand is None else system.demand_of(demand)
    if not system.needs_an_update:
        if shuffles is not None:
            raise InputError("This system has files, and no shuffles. Give a demand, or none.")
        if trace is not None:
            raise InputError(
                "Only a shuffle has a trace. Write this scheme out with system --listing FILE, or "
                "with write_listing."
            )
        demands = [wanted] if wanted else demand_run.demands_to_serve(system, epochs, seed)
        return demand_run.serve_demands(scheme, demands, data, channel, clock)
    start = scheme_run.first_assignment(scheme)
    if wanted and shuffles is not None:
        raise InputError("Both a demand and shuffles are given. Leave one of them out.")
    if wanted:
        shuffles = scheme_run.moving_batches(start, wanted)
    elif shuffles is None and not system.has_every_demand:
        shuffles = scheme_run.allowed_shuffles(system, start, seed)
    moves = _shuffles(start, shuffles, seed)
    return scheme_run.run_scheme(scheme, moves, epochs, data, channel, trace, clock)


def _origin(instance: Instance) -> Origin:
    if instance.table:
        raise InputError(
            "A simulation needs an evenly spread placement, since no storage update restores "
            "another. Give shares, as in --placement 2:1."
        )
    if instance.origin is None:
        raise InputError("A simulation needs a shuffle, as in -K 5 -M 2, not a general instance.")
    return instance.origin


def _replaying(code: Code) -> Solver:
    def replay(instance: Instance, options: Options) -> Code:
        if instance != code.instance:
            raise InputError("A given code fits only its own shuffle. Use a solver for others.")
        return code

    return Solver("the given code", replay)


def _shuffles(
    model: Shuffle, given: Iterable[Shuffle] | Shuffle | None, seed: int
) -> Iterator[Shuffle]:
    """Shuffles one at a time, so that nothing can look ahead."""
    if given is None:
        generator = random.Random(seed)
        given = (Shuffle(model.before, redeal(model.before, generator)) for _ in repeat(None))
    for shuffle in repeat(given) if isinstance(given, Shuffle) else given:
        if (shuffle.workers, shuffle.units_per_worker) != (model.workers, model.units_per_worker):
            raise InputError("A shuffle has another K or q than the instance. Make them agree.")
        yield shuffle


def _parts(solver: Solver, origin: Origin) -> list[Part]:
    """The paper's storage update for its own schemes, and that of Schemes B and C for the rest."""
    if not (solver.own_placement and solver.name in OWN_CORNERS):
        return parts_of(origin.placement)
    corners = OWN_CORNERS[solver.name](origin.shuffle.workers)
    return [
        Part(weight, corner.parameter, fixed=corner.scheme == "A")
        for weight, corner in mixture(corners, origin.placement.storage_ratio)
    ]
