"""The ``solve`` command."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from indexcoding.cli.shared.options import (
    Fragment,
    Json,
    PatternsFile,
    SearchOptions,
    ShowPatterns,
    integers,
)
from indexcoding.cli.shared.output import INTERRUPTED, emit, showing_progress
from indexcoding.cli.shared.problem import Problem
from indexcoding.cli.shared.summaries import result_summary
from indexcoding.files.api import load_code, save
from indexcoding.files.disk import check_suffix, check_writable
from indexcoding.files.patterns import write_patterns
from indexcoding.files.proofs import PROOF_SUFFIXES
from indexcoding.studies.pieces import pieces_curve
from indexcoding.text.escaping import printable
from indexcoding.text.patterns import Patterns
from indexcoding.text.transmissions import transmission_lines
from shuffle_to_graph.errors import InputError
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
    show_patterns: ShowPatterns = False,
    patterns_out: PatternsFile = None,
    fragment: Fragment = False,
    curve: Annotated[
        bool, Option("--pieces-curve", help="The least load for each number of pieces.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Find one code, verify it, and print its transmissions. A search has 30 s by default."""
    method = as_solver(solver)
    if out:
        check_writable(out)
    if patterns_out:
        check_suffix(patterns_out, PROOF_SUFFIXES)
        check_writable(patterns_out)
    if curve and (start or rows or symmetry):
        raise InputError("--pieces-curve takes no --start, --rows or --symmetry. Leave them out.")
    instance, settings = problem.instance(), search.keywords(DEFAULT_TIME_LIMIT)
    with showing_progress() as progress:
        costs = pieces_curve(instance, method, progress=progress, **settings) if curve else None
        result = (
            costs.best
            if costs
            else solve(
                instance,
                method,
                start=load_code(start) if start else None,
                rows=None if rows is None else integers(rows, "--rows", "5,4,5,4,5,4"),
                symmetry=symmetry,
                progress=progress,
                **settings,
            )
        )
    if out:
        save(result, out)
    if patterns_out:
        write_patterns(result, patterns_out, fragment=fragment)
    summary, lines = result_summary(result), []
    if show_patterns:
        summary["patterns"] = len(found := Patterns(result.code))
        lines = [] if as_json else str(found).splitlines()
    elif not (as_json or costs):
        lines = transmission_lines(result.code)
    if len(lines) > _LINES_SHOWN and not show_all:
        lines[_LINES_SHOWN:] = [f"... and {len(lines) - _LINES_SHOWN:,} more lines; see --all"]
    if costs:
        summary["pieces_curve"] = [{"pieces": p, "load": load} for p, load in costs.loads.items()]
        lines += [*[""] * bool(lines), str(costs)]
    senders = zip(result.code.instance.senders, result.code.sender_loads, strict=True)
    shares = "Load by sender: " + ", ".join(f"{sender.name}: {load}" for sender, load in senders)
    closing = [shares, str(result), *(f"Saved to {path}" for path in (out, patterns_out) if path)]
    text = "\n".join([str(result.code.instance), "", *lines, "", *map(printable, closing)])
    emit(as_json, summary | problem.read(), problem.preface() + text)
    if result.status is Status.INTERRUPTED or (costs and costs.interrupted):
        raise Exit(INTERRUPTED)
