"""The ``caching`` command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from indexcoding.cli.shared.answers import (
    coded_answer,
)
from indexcoding.cli.shared.explanations import Explanations
from indexcoding.cli.shared.options import (
    Effort,
    Json,
    Processes,
    Scheduler,
    Seed,
    TimeLimit,
)
from indexcoding.cli.shared.output import (
    INTERRUPTED,
    closing,
    emit,
    page,
    showing_progress,
    to_keep,
)
from indexcoding.cli.shared.summaries import coded_summary
from indexcoding.files.disk import check_suffix, check_writable
from indexcoding.pictures.api import export
from indexcoding.pictures.canvas import IMAGE_SUFFIXES
from indexcoding.pictures.tradeoff_plot import plot_curve
from indexcoding.studies.caching import as_digraph, caching, deliveries
from indexcoding.studies.storage import storage_scheme
from indexcoding.text.escaping import printable
from shuffle_to_graph.errors import InputError
from solvers.problems.system import caching_system
from solvers.storage.scheme import StorageScheme


def caching_command(
    asked: Explanations,
    file: Annotated[
        Path | None,
        Argument(metavar="FILE", help="Your own caches, typed or saved, to mix with the others."),
    ] = None,
    files: Annotated[int | None, Option("-N", "--files", help="Number of files.")] = None,
    users: Annotated[int | None, Option("-K", "--users", help="Number of users.")] = None,
    storage: Annotated[
        str | None,
        Option("-M", "--storage", metavar="M", help="Cache size in files. Without it, the curve."),
    ] = None,
    d2d: Annotated[bool, Option("--d2d", help="The users send, and no server.")] = False,
    uncoded: Annotated[bool, Option("--uncoded", help="Caches store no sums.")] = False,
    linear: Annotated[
        bool, Option("--linear", help="Let the converse assume a linear scheme.")
    ] = False,
    scheme: Annotated[
        str | None, Option(metavar="NAME", help="man, yma, cfl or jcm, in place of a search.")
    ] = None,
    demand: Annotated[
        str | None, Option(metavar="FILES", help="With -M: show the delivery for A,B,A.")
    ] = None,
    only: Annotated[str | None, Option(metavar="SIDE", help="Only codes or converse.")] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save here, and resume from here.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the curve, or the demand's graph.")
    ] = None,
    time_limit: TimeLimit = None,
    effort: Effort = None,
    processes: Processes = None,
    scheduler: Scheduler = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Coded caching: a scheme and a converse, over all demands."""
    asked.check(has_converse=only != "codes")
    if plot:
        check_suffix(plot, IMAGE_SUFFIXES)
        check_writable(plot)
    limits: dict[str, Any] = {"time_limit": time_limit, "effort": effort, "seed": seed}
    with showing_progress() as progress:
        start: Any = file
        if own := file and not file.is_dir() and storage_scheme(file, users, **limits):
            start, files, users = own, files or own.files, users or own.workers
            d2d, storage = d2d or not own.system.centralized, storage or str(own.storage)
        if not files or users is None:
            raise InputError(
                "Give the numbers of files and users, as in -N 2 -K 2; or your caches."
            )
        if demand and (storage is None or only == "converse"):
            raise InputError(
                "--demand shows one scheme's delivery. Give -M, and not --only converse."
            )
        if plot and storage is not None and not demand:
            raise InputError("--plot draws the curve, or with --demand one graph. Leave -M out.")
        if demand:
            caching_system(files, users, d2d=d2d).demand_of(demand)
        found = caching(
            files,
            users,
            storage,
            d2d=d2d,
            uncoded=uncoded,
            linear=linear,
            scheme=scheme,
            only=only,
            start=start,
            folder=out,
            processes=processes,
            scheduler=scheduler,
            progress=progress,
            **limits,
        )
    summary, shown = coded_summary(found), [page(coded_answer(found)), str(found)]
    if own:
        summary["load"] = own.load
        mine = f"With M={own.storage}, your scheme's worst-case load is at most {own.load}."
        more = "Deliveries that it lacked come from a search; more --effort may find shorter ones."
        shown.insert(0, page([mine, f"Your scheme has {own.mixture}.", more]))
    if demand:
        summary |= _delivery(own or found.scheme, demand, shown, plot)
    elif plot:
        plot_curve(found, plot)
    saved, step = [out, plot, *asked.write(found)], to_keep(out)
    if storage is None and not (plot or out):
        step = "--plot curve.png draws it."
    end = closing(found.effort, *saved, note=found.note, step=step)
    emit(as_json, summary, page(*shown, *asked.shown(found, as_json=as_json), end))
    if found.interrupted:
        raise Exit(INTERRUPTED)


def _delivery(
    scheme: StorageScheme, demand: str, shown: list[str], plot: Path | None
) -> dict[str, Any]:
    """Add its lines to those ``shown``, draw it, and give its figures."""
    codes, wanted = deliveries(scheme, demand), scheme.system.demand_of(demand)
    load = sum(size * code.load for size, code in codes)
    lines = [f"For {scheme.system.demand_text(wanted)}, the load is {load}."]
    for size, code in codes:
        lines += [f"With parts of the size {size}:"] * bool(code.transmissions)
        for j, row in code.transmissions:
            who = "server" if scheme.system.centralized else f"user {j + 1}"
            lines.append(printable(f"  {who} sends {code.instance.text_of(row, code.pieces)}"))
    shown.append("\n".join(lines))
    if plot:
        export(
            next((code for _, code in codes if not code.instance.as_instance()), None)
            or as_digraph(codes),
            plot,
        )
    return {"demand": [file + 1 for file in wanted], "demand_load": load}
