"""The ``info`` command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from indexcoding.cli.shared.coded import sums_of, system_in
from indexcoding.cli.shared.options import FieldOrder, Json
from indexcoding.cli.shared.output import command_on, emit, page
from indexcoding.cli.shared.problem import Problem
from indexcoding.cli.shared.summaries import instance_summary, linear_summary, system_summary
from indexcoding.files.api import save
from indexcoding.text.sums import receiver_lines
from shuffle_to_graph.digraph import REVERSE_CONVENTION
from shuffle_to_graph.errors import InputError
from solvers.problems.system import System


def info_command(
    problem: Problem,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the instance as JSON.")] = None,
    field: FieldOrder = None,
    as_json: Json = False,
) -> None:
    """Say what was read: messages, receivers, senders and arcs."""
    if system := system_in(problem):
        if out:
            raise InputError("--out saves one instance, and this is a system. Leave it out.")
        step = f"Next: {command_on('system', problem.file)} finds a scheme and a converse."
        summary = system_summary(system) | {"demands": system.demands.count}
        emit(as_json, summary, page(_system_lines(system), [step]))
        return
    problem = problem if out else problem.first_of_several()
    if sums := sums_of(problem, field):
        if out:
            save(sums.problem, out)
        text = "\n".join([f"{problem.preface()}{sums.problem}", *receiver_lines(sums.problem)])
        emit(as_json, linear_summary(sums.problem) | problem.read(), text)
        return
    instance = problem.instance()
    summary = instance_summary(instance) | problem.read()
    if problem.reverse:
        summary["convention"] = REVERSE_CONVENTION
    if out:
        save(instance, out)
    text = (
        f"{problem.preface()}{instance}\n{summary['arcs']:,} arcs, where {summary['convention']}\n"
        f"{summary['wanted_size']} data units are wanted in all"
    )
    emit(as_json, summary, text)


def _system_lines(system: System) -> list[str]:
    """Say what a system is, what each store holds, and who reads it."""
    case, names, words = system.case(), list(system.stores), system.words
    lines = [case[0].upper() + case[1:]]
    lines += [f"The store {name} has the size {size}." for name, size in system.stores.items()]
    if not system.needs_an_update:
        for noun, parties in (("User", system.users), ("Sender", system.senders)):
            for name, stores in parties:
                lines.append(
                    f"{noun} {name} reads {', '.join(names[k] for k in stores) or 'no store'}."
                )
    if system.centralized:
        lines.append(f"A {words.server}, which has all {words.source}s, sends.")
    elif system.needs_an_update:
        lines.append("Each store is a worker, which sends, and must restore the placement.")
    count = "all" if system.q > 1 else f"{system.demands.count:,}"
    return [*lines, f"The {system.objective} is taken over {count} {words.demand}(s)."]
