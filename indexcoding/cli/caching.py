"""The ``caching`` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from indexcoding.cli.shared.both_sides import BothSidesOptions, show_both_sides
from indexcoding.cli.shared.explanations import Explanations
from indexcoding.cli.shared.options import Average, DemandTypes, demand_types
from indexcoding.cli.shared.output import showing_progress
from indexcoding.studies.storage import storage_scheme
from indexcoding.studies.systems import Sizes, variant_of
from shuffle_to_graph.errors import InputError
from solvers.problems.system import caching_system


def caching_command(
    options: BothSidesOptions,
    asked: Explanations,
    file: Annotated[
        Path | None,
        Argument(metavar="FILE", help="Your own caches, typed or saved, to mix with the others."),
    ] = None,
    files: Annotated[int | None, Option("-N", "--files", help="Number of files.")] = None,
    users: Annotated[int | None, Option("-K", "--users", help="Number of users.")] = None,
    storage: Annotated[
        str | None,
        Option(
            "-M",
            "--storage",
            metavar="M",
            help="Cache size in files, or one for each user: 1,2,2. Without it, the curve.",
        ),
    ] = None,
    d2d: Annotated[bool, Option("--d2d", help="The users send, and no server.")] = False,
    types: DemandTypes = None,
    average: Average = False,
) -> None:
    """Coded caching: a scheme and a converse, over all demands."""
    options.check_paths(asked)
    kinds = demand_types(types, "--types", users)
    demands: object = None if kinds is None else {"types": kinds}
    sizes: Sizes | None = storage
    own = None
    if file and not file.is_dir():
        with showing_progress() as progress:
            own = storage_scheme(
                file, users, types=kinds, average=average, progress=progress, **options.limits
            )
        theirs = own.system
        if theirs.needs_an_update or not theirs.is_symmetric:
            raise InputError(
                f"{file} is a scheme for {theirs.case()}, which is no caching with a cache for "
                "each user. Give it as --start to system, or to worst-case --coded."
            )
        files, users = files or theirs.sources, users or theirs.workers
        d2d, average = d2d or not theirs.centralized, theirs.is_average
        demands = None if theirs.has_every_demand else theirs.demands.stated()
        sizes = storage or theirs.sizes.at(own.storage)
    if not files or users is None:
        raise InputError("Give the numbers of files and users, as in -N 2 -K 2; or your caches.")
    stated, at = variant_of(caching_system(files, users, d2d=d2d), sizes, demands, average=average)
    show_both_sides(stated, at, options, asked, own or file, own)
