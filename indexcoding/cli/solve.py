"""The ``solve`` command."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from indexcoding.cli.shared.answers import (
    code_answer,
)
from indexcoding.cli.shared.coded import array_in, start_of, sums_of, typed_storage_of
from indexcoding.cli.shared.options import (
    Details,
    Fragment,
    Json,
    ObjectiveOptions,
    PatternsFile,
    SearchOptions,
    ShowPatterns,
    integers,
    solvers_starting,
)
from indexcoding.cli.shared.output import (
    INTERRUPTED,
    closing,
    command_on,
    emit,
    page,
    showing_progress,
    without_advice,
)
from indexcoding.cli.shared.problem import Problem, load_start
from indexcoding.cli.shared.summaries import result_summary, scheme_summary
from indexcoding.files.api import save
from indexcoding.files.disk import check_suffix, check_writable, naming
from indexcoding.files.patterns import write_patterns
from indexcoding.files.proofs import PROOF_SUFFIXES
from indexcoding.readers.schemes.storage import TypedStorage
from indexcoding.studies.pieces import pieces_curve
from indexcoding.text.patterns import Patterns
from indexcoding.text.storage_patterns import layer_lines
from indexcoding.text.transmissions import format_transmissions
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.shuffle import cycle_text
from solvers.codes.code import Code
from solvers.contract.runner import Result
from solvers.contract.solver import Options, Status
from solvers.registry.entry import DEFAULT_BUDGET, complete, solve
from solvers.registry.lookup import as_solver
from solvers.storage.scheme import CodedLayer

# Enough for the paper's schemes up to K = 10, without burying the result under a longer code.
_LINES_SHOWN = 400


def solve_command(
    problem: Problem,
    search: SearchOptions,
    aim: ObjectiveOptions,
    solver: Annotated[
        str,
        Option(metavar="NAME", help="See `indexcoding solvers`.", autocompletion=solvers_starting),
    ] = "best",
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the code as JSON.")] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A saved code or typed scheme to start from.")
    ] = None,
    finish: Annotated[
        bool, Option("--complete", help="Keep a partial scheme, and add the cheapest rest.")
    ] = False,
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
    as_array: Annotated[
        bool, Option("--array", help="For a pattern of stars: the array with the fewest sums.")
    ] = False,
    details: Details = False,
    as_json: Json = False,
) -> None:
    """Find one code, verify it, and print its transmissions."""
    method = as_solver("clique-cover" if as_array and solver == "best" else solver)
    if as_array and not (stars := array_in(problem)):
        raise InputError("--array needs a pattern of stars as FILE. Pass --format pda with it.")
    if out:
        check_writable(out)
    if patterns_out:
        check_suffix(patterns_out, PROOF_SUFFIXES)
        check_writable(patterns_out)
    if curve and (start or rows or symmetry):
        raise InputError("--pieces-curve takes no --start, --rows or --symmetry. Leave them out.")
    if curve and (finish or aim != ObjectiveOptions()):
        raise InputError(
            "--pieces-curve is for the total load of whole codes. Leave one option out."
        )
    if finish and (rows or symmetry or aim != ObjectiveOptions()):
        raise InputError("--complete takes no --objective, --costs, --rows or --symmetry.")
    typed = typed_storage_of(problem, search.field)
    sums = None if typed else sums_of(problem, search.field)
    if (typed or sums) and (curve or finish or show_patterns or patterns_out):
        raise InputError("With sums, there are no patterns, --pieces-curve or --complete.")
    if typed:
        _find_deliveries(typed, search, out, as_json)
        return
    instance: Any = sums.problem if sums else problem.instance()
    given: Any = (
        (start_of(start, instance) if start else sums).checked_code()
        if sums
        else _given_code(problem, instance, start, partial=finish)
    )
    settings, costs = search.keywords(), None
    with showing_progress() as progress:
        if curve:
            result = (costs := pieces_curve(instance, method, progress=progress, **settings)).best
        elif finish and given:
            result = complete(given, method, progress=progress, **settings)
        else:
            result = solve(
                instance,
                method,
                start=given,
                rows=None if rows is None else integers(rows, "--rows", "5,4,5,4,5,4"),
                symmetry=symmetry,
                progress=progress,
                **settings | aim.keywords(),
            )
    if out:
        save(result, out)
    if patterns_out:
        write_patterns(result, patterns_out, fragment=fragment)
    summary, lines = result_summary(result), []
    if as_array and stars:
        filled = stars.filled_by(result.code)
        summary, lines = summary | filled.figures | {"array": filled.rows}, str(filled).splitlines()
    elif show_patterns:
        summary["patterns"] = len(found := Patterns(result.code))
        lines = [] if as_json else str(found).splitlines()
    elif not (as_json or costs):
        lines = format_transmissions(result.code).splitlines()
    if len(lines) > _LINES_SHOWN and not show_all:
        lines[_LINES_SHOWN:] = [f"... and {len(lines) - _LINES_SHOWN:,} more lines; see --all"]
    if costs:
        summary["pieces_curve"] = [{"pieces": p, "load": load} for p, load in costs.loads.items()]
        lines += [*[""] * bool(lines), str(costs)]
    text = page(
        code_answer(result),
        f"{problem.preface()}{result.code.instance}",
        lines,
        _about(result, out, patterns_out, details=details),
    )
    emit(as_json, summary | problem.read(), text)
    if result.status is Status.INTERRUPTED or (costs and costs.interrupted):
        raise Exit(INTERRUPTED)


def _about(result: Result, out: Path | None, *saved: Path | None, details: bool) -> list[str]:
    """The lines below a code."""
    senders = zip(result.code.instance.senders, result.code.sender_loads, strict=True)
    shares = "Load by sender: " + ", ".join(f"{sender.name}: {load}" for sender, load in senders)
    # Over what it is optimal stands in the answer.
    note = "; ".join(x for x in result.note.split("; ") if not x.startswith("optimal"))
    step = ""
    if result.status is not Status.OPTIMAL and result.solver != "best":
        step = "--solver best looks for a shorter code, and for a proof that there is none."
    elif out:
        step = f"{command_on('verify', out)} rechecks it."
    return [
        *[shares] * bool(details or result.objective),
        str(replace(result, note=without_advice(result.note)[0] if details else "")),
        *closing(result.effort, out, *saved, note=note, step=step),
    ]


def _find_deliveries(
    typed: TypedStorage, search: SearchOptions, out: Path | None, as_json: bool
) -> None:
    """For a typed placement: those that the file does not give."""
    with showing_progress() as progress:
        clock = DEFAULT_BUDGET.given(search.time_limit, search.effort).start(progress)
        with clock.catching_interrupt():
            scheme = typed.completed(Options.of(clock, search.seed, None, search.pieces))
    if out:
        save(scheme, out)
    layers = (layer for layer in scheme.layers if isinstance(layer, CodedLayer))
    loads = "; ".join(f"{cycle_text(cycles)}: {load}" for cycles, load in scheme.loads.items())
    if scheme.system.needs_an_update:
        size, verified, kind = f"K={scheme.workers}, M={scheme.storage}", " and its update", "cycle"
    else:
        size, verified, kind = scheme.system.case(scheme.storage), "", "demand"
    answer = [
        f"A storage scheme for {size}, with the worst-case load {scheme.load}; its deliveries"
        f"{verified} are verified.",
        f"Loads by {kind} type: {loads}",
    ]
    summary = scheme_summary(scheme) | {"load": scheme.load, "effort": clock.effort}
    emit(as_json, summary, page(answer, [*layer_lines(next(layers))], closing(clock.effort, out)))
    if clock.interrupted:
        raise Exit(INTERRUPTED)


def _given_code(
    problem: Problem, instance: Instance, start: Path | None, *, partial: bool
) -> Code | None:
    """From ``--start``, or from a FILE that is a typed scheme."""
    if problem.scheme_text is not None and problem.file:
        if start:
            raise InputError(f"{problem.file} and --start each give a code. Give one of the two.")
        scheme = problem.scheme(instance, partial=partial)
        with naming(problem.file):
            return scheme.checked()
    if partial and not start:
        raise InputError("--complete needs a partial scheme. Give it as FILE, or with --start.")
    code = load_start(start, instance, partial=partial) if start else None
    if partial and code and code.instance != instance:
        raise InputError("The starting code is for another problem. Use the same for both.")
    return code
