"""The ``census`` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from indexcoding.cli.shared.file_options import FileOptions, reading_summary
from indexcoding.cli.shared.options import Json, Seed
from indexcoding.cli.shared.output import INTERRUPTED, emit, showing_progress
from indexcoding.cli.shared.summaries import census_summary
from indexcoding.files.disk import check_folder
from indexcoding.readers.api import every_instance, read_file
from indexcoding.studies.census.folder import save_census
from indexcoding.studies.census.run import CENSUS_TIME_LIMIT, census
from indexcoding.text.escaping import printable


def census_command(
    file: Annotated[Path, Argument(metavar="FILE", help="A collection, in any known format.")],
    options: FileOptions,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save census.csv and every witness here.")
    ] = None,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="Time for each instance.")
    ] = CENSUS_TIME_LIMIT,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """The best code and bound for each instance in a file, on all cores."""
    if out:
        check_folder(out)
    reading = read_file(file, options.read_options())
    with showing_progress() as progress:
        instances = every_instance(file, reading)
        found = census(instances, time_limit=time_limit, seed=seed, progress=progress)
        if out:
            save_census(found, out, progress)
    lines = [*map(printable, reading.describe()), "", str(found)]
    lines += [printable(f"Saved to {out}")] if out else []
    emit(as_json, census_summary(found) | reading_summary(reading), "\n".join(lines))
    if found.interrupted:
        raise Exit(INTERRUPTED)
