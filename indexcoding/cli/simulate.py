"""The ``simulate`` command."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from indexcoding.cli.shared.coded import shuffles_for, storage_of, whole_scheme
from indexcoding.cli.shared.options import Json, ManySearchOptions, solvers_starting
from indexcoding.cli.shared.output import (
    INTERRUPTED,
    INVALID,
    closing,
    emit,
    page,
    showing_progress,
)
from indexcoding.cli.shared.problem import Problem
from indexcoding.cli.shared.summaries import simulation_summary
from indexcoding.files.api import load_plain_code
from indexcoding.files.one_scheme import one_scheme
from indexcoding.files.schemes import SCHEME_FILES
from indexcoding.studies.simulation.report import Channel, DemandSimulation, Simulation
from indexcoding.studies.simulation.run import DEFAULT_DATA_BYTES, simulate
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.shuffle import Shuffle
from solvers.codes.code import Code


def simulate_command(
    problem: Problem,
    search: ManySearchOptions,
    solver: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Without it, FILE is a code or a scheme to run.",
            autocompletion=solvers_starting,
        ),
    ] = None,
    epochs: Annotated[
        int | None,
        Option(help="Number of shuffles, or of random demands.  [default: 10, or a file's]"),
    ] = None,
    demand: Annotated[
        str | None, Option(metavar="FILES", help="For a scheme: serve only this, as in A,B,A.")
    ] = None,
    data: Annotated[Path | None, Option(metavar="FILE", help="The data set.")] = None,
    size: Annotated[
        int | None,
        Option("--bytes", help=f"Use this many random bytes.  [default: {DEFAULT_DATA_BYTES}]"),
    ] = None,
    drop: Annotated[int | None, Option(min=0, help="Lose this transmission, from 0.")] = None,
    corrupt: Annotated[int | None, Option(min=0, help="Flip a bit in this transmission.")] = None,
    trace: Annotated[
        Path | None,
        Option(metavar="FILE", help="For a shuffling scheme: save all that is stored and sent."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Send real bytes through many shuffles or demands, and check each user.

    Each epoch is a random shuffle, unless one is given: then its moves are repeated. A file with
    several shuffles is followed in turn. A scheme for caching or another system with files serves
    all demands if they are at most 100, and otherwise random ones.
    """
    if data is not None and size is not None:
        raise InputError("--data and --bytes each give the data. Use one of them.")
    stated = storage_of(problem, search.field)
    if not stated and problem.file and any(problem.file.glob(SCHEME_FILES)):
        stated = one_scheme(problem.file)
    source: Any
    if stated:
        source, method = whole_scheme(stated), solver
        in_turn, read, preface = shuffles_for(problem, source), dict[str, object](), ""
        shuffles: Any = next(iter(in_turn), None)
    else:
        in_turn = problem.shuffle_file[0] if problem.epoch is None else []
        source, method, shuffles = _with_a_solver(problem, solver)
        read, preface = problem.read(), problem.preface()
    if problem.random is not None:
        search = replace(search, seed=problem.random)
    if len(in_turn) > 1:
        if (epochs or 0) > len(in_turn):
            raise InputError(f"The file has {len(in_turn)} shuffles. Ask for no more epochs.")
        shuffles, epochs = in_turn, len(in_turn) if epochs is None else epochs
    with showing_progress() as progress:
        simulation = simulate(
            source,
            method,
            epochs=10 if epochs is None else epochs,
            data=data or (DEFAULT_DATA_BYTES if size is None else size),
            shuffles=shuffles,
            channel=_faulty_channel(drop, corrupt),
            progress=progress,
            trace=trace,
            demand=demand,
            **search.keywords(),
        )
    table = simulation.table()
    rows = f"{preface}{replace(table, notes=())}"
    text = page([*table.notes], rows, closing(simulation.effort, trace))
    emit(as_json, _summary(simulation) | read, text)
    if not simulation.intact:
        raise Exit(INVALID)
    if simulation.interrupted:
        raise Exit(INTERRUPTED)


def _summary(simulation: Simulation) -> dict[str, Any]:
    """Return the keys of ``--json``. A system with files adds each demand, and their load."""
    summary: dict[str, Any] = simulation_summary(simulation)
    summary |= {"worst_load": simulation.worst_load, "average_load": simulation.average_load}
    if simulation.storage_limits:
        summary["storage_limits"] = list(simulation.storage_limits)
    if isinstance(simulation, DemandSimulation):
        summary["load"] = simulation.load
        for row, epoch in zip(summary["per_epoch"], simulation.epochs, strict=True):
            row["demand"] = epoch.demand
    return summary


def _with_a_solver(problem: Problem, solver: str | None) -> tuple[Instance, Any, Shuffle | None]:
    """The instance, what serves it, and its shuffle if that is to be repeated."""
    source = problem.first_of_several().source()
    instance = source.instance if isinstance(source, Code) else source
    if solver is not None:
        method: Any = solver
    elif isinstance(source, Code):
        method = source
    elif problem.file is not None:
        method = load_plain_code(problem.file)
    else:
        raise InputError("Name a solver, as in --solver combined, or give a saved code as FILE.")
    repeated = problem.file or {"--cycles", "--before", "--shuffle"} & set(problem.given())
    return instance, method, instance.origin.shuffle if repeated and instance.origin else None


def _faulty_channel(drop: int | None, corrupt: int | None) -> Channel:
    def channel(number: int, packet: Any) -> Any:
        if number == corrupt:
            packet = packet.copy()
            packet[0] ^= 1
        return None if number == drop else packet

    return channel
