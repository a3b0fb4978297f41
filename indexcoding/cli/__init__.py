"""The ``indexcoding`` command."""

import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from indexcoding._version import __version__
from indexcoding.cli.atlas import atlas_command
from indexcoding.cli.bound import bound_command
from indexcoding.cli.caching import caching_command
from indexcoding.cli.census import census_command
from indexcoding.cli.compare import compare_command
from indexcoding.cli.draw import draw_command
from indexcoding.cli.info import info_command
from indexcoding.cli.region import region_command
from indexcoding.cli.shared.help import GroupedCommand
from indexcoding.cli.shared.options import with_option_groups
from indexcoding.cli.shared.output import (
    BAD_INPUT,
    INTERRUPTED,
    INVALID,
    fail,
    tolerate_narrow_encodings,
)
from indexcoding.cli.simulate import simulate_command
from indexcoding.cli.solve import solve_command
from indexcoding.cli.solvers import solvers_command
from indexcoding.cli.sweep import sweep_command
from indexcoding.cli.system import system_command
from indexcoding.cli.tradeoff import tradeoff_command
from indexcoding.cli.verify import verify_command
from indexcoding.cli.worst_case import worst_case_command
from shuffle_to_graph.errors import InputError
from solvers.contract.solver import SolverError
from solvers.numerics.startup import import_igraph_without_plotting

COMMANDS: dict[str, Callable[..., None]] = {
    "compare": compare_command,
    "solve": solve_command,
    "bound": bound_command,
    "worst-case": worst_case_command,
    "caching": caching_command,
    "system": system_command,
    "region": region_command,
    "verify": verify_command,
    "census": census_command,
    "sweep": sweep_command,
    "atlas": atlas_command,
    "info": info_command,
    "draw": draw_command,
    "simulate": simulate_command,
    "tradeoff": tradeoff_command,
    "solvers": solvers_command,
}
_SEARCHING = ("compare", "solve", "bound", "worst-case", "census", "simulate", "region")

# Plain help and errors: rich would read a user's "[red]" as markup, and is slow to import.
app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _name, _command in COMMANDS.items():
    app.command(_name, cls=GroupedCommand)(with_option_groups(_command))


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
