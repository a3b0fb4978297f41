"""The commands that find codes: ``compare`` and ``solve``."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from indexcoding.cli.arguments import Fragment, Json, SearchOptions, integers, solver_names
from indexcoding.cli.output import INTERRUPTED, emit, showing_progress
from indexcoding.cli.problem import Problem
from indexcoding.cli.summaries import comparison_summary, result_summary
from indexcoding.comparison import COMPARE_TIME_LIMIT, compare
from indexcoding.files.api import load_code, save
from indexcoding.files.disk import check_suffix, check_writable
from indexcoding.pictures.api import TABLE_SUFFIXES, export
from shuffle_to_graph.display.escaping import printable
from solvers.codes.notation import transmission_lines
from solvers.framework.interface import Status
from solvers.framework.registry import as_solver
from solvers.framework.runner import DEFAULT_TIME_LIMIT, solve

_LINES_SHOWN = 400


def compare_command(
    problem: Problem,
    search: SearchOptions,
    solver: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help="Only these solvers; repeat it, or use commas."),
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="A .tex, .csv or .html file.")] = None,
    fragment: Fragment = False,
    as_json: Json = False,
) -> None:
    """Run every solver, beside the paper's figures. The searches share 7 s by default."""
    names = solver_names(solver)
    if out:
        check_suffix(out, TABLE_SUFFIXES)
    instance = problem.instance()
    with showing_progress() as progress:
        comparison = compare(
            instance,
            names,
            progress=progress,
            **search.keywords(COMPARE_TIME_LIMIT),
        )
    if out:
        export(comparison, out, fragment=fragment)
    emit(
        as_json, comparison_summary(comparison) | problem.read(), f"{problem.preface()}{comparison}"
    )
    if comparison.interrupted:
        raise Exit(INTERRUPTED)


def solve_command(
    problem: Problem,
    search: SearchOptions,
    solver: Annotated[str, Option(metavar="NAME", help="See `indexcoding solvers`.")] = "best",
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the code as JSON.")] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A saved code to start the search from.")
    ] = None,
    rows: Annotated[str | None, Option(metavar="LIST", help="Alignment: rows per sender.")] = None,
    symmetry: Annotated[
        int | None, Option(metavar="ORDER", help="Alignment: impose a symmetry of this order.")
    ] = None,
    show_all: Annotated[bool, Option("--all", help="Print a long code whole.")] = False,
    as_json: Json = False,
) -> None:
    """Find one code, verify it, and print its transmissions. A search has 30 s by default."""
    method = as_solver(solver)
    if out:
        check_writable(out)
    instance = problem.instance()
    with showing_progress() as progress:
        result = solve(
            instance,
            method,
            start=load_code(start) if start else None,
            rows=None if rows is None else integers(rows, "--rows", "5,4,5,4,5,4"),
            symmetry=symmetry,
            progress=progress,
            **search.keywords(DEFAULT_TIME_LIMIT),
        )
    if out:
        save(result, out)
    lines = [] if as_json else transmission_lines(result.code)
    if len(lines) > _LINES_SHOWN and not show_all:
        lines[_LINES_SHOWN:] = [f"... and {len(lines) - _LINES_SHOWN:,} more lines; see --all"]
    senders = zip(result.code.instance.senders, result.code.sender_loads, strict=True)
    shares = "Load by sender: " + ", ".join(f"{sender.name}: {load}" for sender, load in senders)
    closing = [shares, str(result), *([f"Saved to {out}"] if out else [])]
    text = "\n".join([str(result.code.instance), "", *lines, "", *map(printable, closing)])
    emit(as_json, result_summary(result) | problem.read(), problem.preface() + text)
    if result.status is Status.INTERRUPTED:
        raise Exit(INTERRUPTED)
