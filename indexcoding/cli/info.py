"""The ``info`` command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from indexcoding.cli.shared.options import Json
from indexcoding.cli.shared.output import emit
from indexcoding.cli.shared.problem import Problem
from indexcoding.cli.shared.summaries import instance_summary
from indexcoding.files.api import save
from shuffle_to_graph.digraph import REVERSE_CONVENTION


def info_command(
    problem: Problem,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the instance as JSON.")] = None,
    as_json: Json = False,
) -> None:
    """Say what was read: messages, receivers, senders and arcs."""
    problem = problem if out else problem.first_of_several()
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
