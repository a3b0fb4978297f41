"""The ``solve`` command."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from indexcoding.cli.shared.options import Json, SearchOptions, integers
from indexcoding.cli.shared.output import INTERRUPTED, emit, showing_progress
from indexcoding.cli.shared.problem import Problem
from indexcoding.cli.shared.summaries import result_summary
from indexcoding.files.api import load_code, save
from indexcoding.files.disk import check_writable
from indexcoding.text.escaping import printable
from indexcoding.text.transmissions import transmission_lines
from solvers.contract.solver import Status
from solvers.registry.entry import DEFAULT_TIME_LIMIT, solve
from solvers.registry.lookup import as_solver

# Enough for the paper's schemes up to K = 10, without burying the result under a longer code.
_LINES_SHOWN = 400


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
