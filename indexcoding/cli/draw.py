"""The ``draw`` command."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from indexcoding.cli.shared.coded import shuffles_for, storage_of, sums_of, system_in, whole_scheme
from indexcoding.cli.shared.options import (
    Fragment,
    Json,
    SearchOptions,
    solver_names,
    solvers_starting,
)
from indexcoding.cli.shared.output import (
    emit,
    page,
    showing_progress,
)
from indexcoding.cli.shared.problem import Problem
from indexcoding.files.disk import check_suffix
from indexcoding.pictures.api import SUFFIXES, Drawable, export
from indexcoding.pictures.subject import Subject
from indexcoding.pictures.views import VIEWS
from indexcoding.pictures.views.graph import checked_ring
from indexcoding.studies.compare import Comparison, Row, compare
from indexcoding.text.escaping import printable
from shuffle_to_graph.errors import InputError, quoted
from shuffle_to_graph.instance import Instance
from solvers.codes.code import Code
from solvers.codes.linear import LinearCode
from solvers.contract.runner import result_of
from solvers.registry.entry import solve

_VIEWS = ("auto", *VIEWS, "transmissions")


def draw_command(
    problem: Problem,
    out: Annotated[Path, Option(metavar="FILE", help=f"Ends in {', '.join(SUFFIXES)}.")],
    search: SearchOptions,
    solver: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Mark its code. A page takes several, and by default all.",
            autocompletion=solvers_starting,
        ),
    ] = None,
    view: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(_VIEWS)}.")] = "auto",
    worker: Annotated[int | None, Option(help="Whose view to draw, from 1.")] = None,
    block: Annotated[int | None, Option(help="Which block of the code, from 0.")] = None,
    demand: Annotated[
        str | None, Option(metavar="FILES", help="For a storage scheme: the delivery for A,B,A.")
    ] = None,
    fragment: Fragment = False,
    as_json: Json = False,
) -> None:
    """Draw the graph and a code on it, or write an interactive page.

    For a system's file, it draws who reads what.
    """
    suffix, names = check_suffix(out, SUFFIXES), solver_names(solver)
    if view not in _VIEWS:
        raise InputError(f"No view is named {quoted(view)}. Choose from {', '.join(_VIEWS)}.")
    if system := system_in(problem):
        if names or demand:
            raise InputError(
                "A system's file holds no scheme. To draw a delivery, run system with --demand "
                "and --plot."
            )
        notes = export(system, out, view=view, fragment=fragment)
        emit(as_json, {"out": out, "notes": notes}, printable(f"Wrote {out}"))
        return
    if stated := storage_of(problem, search.field):
        scheme = whole_scheme(stated)
        shuffle = next(iter(shuffles_for(problem, scheme)), None)
        notes = export(scheme, out, view=view, fragment=fragment, shuffle=shuffle, demand=demand)
        emit(as_json, {"out": out, "notes": notes}, printable(f"Wrote {out}"))
        return
    if demand:
        problem.checked_reading()  # A file that cannot be read has an error of its own.
        raise InputError("--demand is for a storage scheme. Give one as FILE, or leave it out.")
    sums = sums_of(problem, search.field)
    source = (
        (sums.checked_code() or sums.problem)
        if sums
        else problem.source(storage_matters=view != "shuffle")
    )
    instance = source.instance if isinstance(source, Code | LinearCode) else source
    item: Drawable | Comparison = source
    with showing_progress() as progress:
        if suffix == ".html" and isinstance(instance, Instance):
            checked_ring(Subject(instance))
            item = compare(instance, names, progress=progress, **search.keywords())
            if isinstance(source, Code):
                item = replace(item, rows=(Row.of(result_of(source, "saved code")), *item.rows))
        elif names and len(names) > 1:
            raise InputError("A picture shows one code. Name one solver, or write an .html page.")
        elif names:
            item = solve(instance, names[0], progress=progress, **search.keywords())
        notes = export(
            item,
            out,
            view=view,
            worker=worker,
            block=block,
            reverse=problem.reverse,
            fragment=fragment,
        )
    text = page([f"Wrote {out}", *notes], problem.preface())
    emit(as_json, {"out": out, "notes": notes} | problem.read(), text)
