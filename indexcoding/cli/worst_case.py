"""The ``worst-case`` command."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from indexcoding.cli.shared.options import (
    Json,
    RequiredStorage,
    RequiredWorkers,
    Seed,
    TimeLimit,
    UnitsPerWorker,
)
from indexcoding.cli.shared.output import INTERRUPTED, emit, showing_progress
from indexcoding.cli.shared.summaries import worst_case_summary
from indexcoding.files.api import save
from indexcoding.files.disk import check_folder
from indexcoding.studies.worst_case import WORST_CASE_TIME_LIMIT, worst_case
from indexcoding.text.escaping import printable


def worst_case_command(
    workers: RequiredWorkers,
    storage: RequiredStorage,
    units_per_worker: UnitsPerWorker = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Save every witness here.")] = None,
    start: Annotated[
        Path | None, Option(metavar="DIR", help="Saved witnesses to go on from.")
    ] = None,
    only: Annotated[
        str | None, Option(metavar="SIDE", help="Search only codes or converse.")
    ] = None,
    time_limit: TimeLimit = WORST_CASE_TIME_LIMIT,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Codes for every cycle type under one placement, and a converse over all placements."""
    if out:
        check_folder(out)
    units = 1 if units_per_worker is None else units_per_worker
    with showing_progress() as progress:
        found = worst_case(
            workers,
            storage,
            units,
            time_limit=time_limit,
            seed=seed,
            start=start,
            only=only,
            progress=progress,
        )
    if out:
        save(found, out)
    saved = [printable(f"Saved {len(found.witnesses())} witnesses to {out}")] if out else []
    emit(as_json, worst_case_summary(found), "\n\n".join([str(found), *saved]))
    if found.interrupted:
        raise Exit(INTERRUPTED)
