"""The ``indexcoding`` command."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from indexcoding._version import __version__
from indexcoding.cli import (
    bounding,
    collecting,
    drawing,
    inspecting,
    plotting,
    records,
    simulating,
    solving,
    sweeping,
)
from indexcoding.cli.arguments import with_option_groups
from indexcoding.cli.output import BAD_INPUT, INTERRUPTED, INVALID, fail, tolerate_narrow_encodings
from shuffle_to_graph.errors import InputError
from solvers.framework.interface import SolverError
from solvers.numerics.startup import import_igraph_without_plotting

COMMANDS: dict[str, Callable[..., None]] = {
    "compare": solving.compare_command,
    "solve": solving.solve_command,
    "bound": bounding.bound_command,
    "worst-case": bounding.worst_case_command,
    "verify": inspecting.verify_command,
    "census": collecting.census_command,
    "sweep": sweeping.sweep_command,
    "atlas": records.atlas_command,
    "info": inspecting.info_command,
    "draw": drawing.draw_command,
    "simulate": simulating.simulate_command,
    "tradeoff": plotting.tradeoff_command,
    "solvers": inspecting.solvers_command,
}
_SEARCHING = ("compare", "solve", "bound", "worst-case", "census", "simulate")

# Plain help and errors: rich would read a user's "[red]" as markup, and is slow to import.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _name, _command in COMMANDS.items():
    app.command(_name)(with_option_groups(_command))


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _overview(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Verified codes and bounds for index coding and decentralized data shuffling.

    Try: indexcoding compare -K 5 -M 2
    """
    if context.invoked_subcommand in _SEARCHING:
        import_igraph_without_plotting()


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. Errors that users can cause end in one message, not a traceback."""
    tolerate_narrow_encodings()
    try:
        app(arguments, prog_name="indexcoding")
    except InputError as error:
        sys.exit(fail(str(error), BAD_INPUT))
    except SolverError as error:
        sys.exit(fail(str(error), INVALID))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
