"""The ``worst-case`` command."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from indexcoding.cli.shared.answers import worst_case_answer
from indexcoding.cli.shared.coded_answers import coded_answer
from indexcoding.cli.shared.explanations import Explanations
from indexcoding.cli.shared.options import (
    Average,
    CycleTypes,
    Details,
    Effort,
    Json,
    Processes,
    RequiredWorkers,
    Scheduler,
    Seed,
    TimeLimit,
    UnitsPerWorker,
    demand_types,
)
from indexcoding.cli.shared.output import (
    INTERRUPTED,
    closing,
    emit,
    page,
    showing_progress,
    to_keep,
)
from indexcoding.cli.shared.summaries import coded_summary, worst_case_summary
from indexcoding.studies.shuffling import worst_case
from indexcoding.studies.storage import storage_scheme
from shuffle_to_graph.errors import InputError


def worst_case_command(
    workers: RequiredWorkers,
    asked: Explanations,
    storage: Annotated[
        str | None,
        Option(
            "-M",
            "--storage",
            metavar="M",
            help="Storage in units: 2, 7/3 or 2.5. With --coded, also one for each worker: 1,2,2.",
        ),
    ] = None,
    units_per_worker: UnitsPerWorker = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save here, and resume from here.")
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="DIR", help="Saved witnesses to go on from.")
    ] = None,
    only: Annotated[
        str | None, Option(metavar="SIDE", help="Search only codes or converse.")
    ] = None,
    coded: Annotated[
        bool, Option("--coded", help="Any storage. Without -M, the whole curve.")
    ] = False,
    centralized: Annotated[
        bool, Option("--centralized", help="With --coded: a master sends.")
    ] = False,
    linear: Annotated[
        bool, Option("--linear", help="With --coded: assume a linear scheme.")
    ] = False,
    cycles: CycleTypes = None,
    average: Average = False,
    beyond_shannon: Annotated[
        bool, Option("--beyond-shannon", help="Let the converse use non-Shannon steps.")
    ] = False,
    time_limit: TimeLimit = None,
    effort: Effort = None,
    processes: Processes = None,
    scheduler: Scheduler = None,
    seed: Seed = 0,
    details: Details = False,
    as_json: Json = False,
) -> None:
    """The load over all shuffles, from both sides; R* with --coded.

    It finds codes for every cycle type under one placement, and a converse over all placements.
    --cycles and --average need --coded.
    """
    asked.check(has_converse=not (coded and only == "codes"))
    if asked.show_patterns and not coded:
        raise InputError("Here --patterns needs --coded. Else use verify --patterns on the folder.")
    is_one_scheme = start and coded and not start.is_dir()
    units = 1 if units_per_worker is None else units_per_worker
    kinds = demand_types(cycles, "--cycles", workers)
    with showing_progress() as progress:
        found = worst_case(
            workers,
            storage,
            units,
            time_limit=time_limit,
            effort=effort,
            seed=seed,
            start=storage_scheme(start, workers, cycles=kinds, progress=progress)
            if start and is_one_scheme
            else start,
            only=only,
            folder=out,
            processes=processes,
            scheduler=scheduler,
            progress=progress,
            coded=coded,
            beyond_shannon=beyond_shannon,
            centralized=centralized,
            linear=linear,
            average=average,
            cycles=kinds,
        )
    tables = found.tables()
    text = page(
        coded_answer(found, sought_schemes=only != "converse")
        if coded
        else worst_case_answer(found),
        *(tables if details else [tables[0 if coded else -1]]),
        *asked.shown(found, as_json=as_json),
        closing(found.effort, out, *asked.write(found), note=found.note, step=to_keep(out)),
    )
    emit(as_json, coded_summary(found) if coded else worst_case_summary(found), text)
    if found.interrupted:
        raise Exit(INTERRUPTED)
