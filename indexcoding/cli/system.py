"""The ``system`` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from indexcoding.cli.shared.both_sides import BothSidesOptions, show_both_sides
from indexcoding.cli.shared.coded import start_for
from indexcoding.cli.shared.explanations import Explanations
from indexcoding.readers.systems import load_system, read_assignments
from shuffle_to_graph.errors import InputError


def system_command(
    file: Annotated[Path, Argument(metavar="FILE", help="The system's description, in TOML.")],
    options: BothSidesOptions,
    asked: Explanations,
    at: Annotated[
        list[str] | None,
        Option(metavar="SIZES", help="Values for the parameters: M1=1,M2=1/2. Others stay open."),
    ] = None,
    storage: Annotated[
        str | None, Option("-M", "--storage", metavar="M", help="The value of the parameter M.")
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="PATH", help="A saved folder or a scheme to go on from.")
    ] = None,
) -> None:
    """Your own system: a scheme and a converse.

    With one parameter left open it finds the curve, and with more the planes and corner points.
    """
    options.check_paths(asked)
    stated, values = load_system(file), read_assignments(",".join(at or []))
    if storage is not None:
        if "M" in values:
            raise InputError("-M and --at each give M. Leave one out.")
        if "M" not in stated.parameters and stated.parameters:
            example = ",".join(f"{name}=1" for name in stated.parameters)
            raise InputError(f"The system has no parameter M. Write --at {example} in place of -M.")
        values["M"] = storage
    options.check_case(stated, values)
    show_both_sides(
        stated, values or None, options, asked, start_for(stated, start, options.limits)
    )
