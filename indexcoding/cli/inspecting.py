"""The commands that only look: ``verify``, ``info`` and ``solvers``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from indexcoding.cli.arguments import Fragment, Json, ProofFile, ShowProof
from indexcoding.cli.output import INVALID, emit, showing_progress
from indexcoding.cli.problem import Problem
from indexcoding.cli.summaries import instance_summary
from indexcoding.files.api import load_proof, save
from indexcoding.proofs import format_proof, write_proof
from indexcoding.verification import verify
from shuffle_to_graph.digraph import REVERSE_CONVENTION
from shuffle_to_graph.display.escaping import printable
from shuffle_to_graph.display.table import Table
from solvers.framework.registry import available_solvers


def verify_command(
    file: Annotated[
        Path, Argument(metavar="PATH", help="A saved code or certificate, or a command's folder.")
    ],
    proof: ShowProof = False,
    proof_out: ProofFile = None,
    fragment: Fragment = False,
    as_json: Json = False,
) -> None:
    """Check all that a file or a folder claims. Exits with 1 and the reason if it is wrong."""
    with showing_progress() as progress:
        verdict = verify(file, progress=progress)
    summary = {"valid": verdict.valid, "reason": verdict.reason, **verdict.figures}
    if not verdict:
        emit(as_json, summary, f"NOT VALID. {printable(verdict.reason)}")
        raise Exit(INVALID)
    lines = []
    if proof or proof_out:
        certificate = load_proof(file / "converse.json" if file.is_dir() else file)
        if proof_out:
            write_proof(certificate, proof_out, fragment=fragment)
        lines = [format_proof(certificate), ""] if proof else []
    emit(as_json, summary, "\n".join([*lines, f"Valid: {verdict.statement}"]))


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


def solvers_command(as_json: Json = False) -> None:
    """List the installed solvers."""
    found = available_solvers().values()
    listed = [{"name": s.name, "summary": s.summary, "options": list(s.reads)} for s in found]
    rows = [[s.name, " ".join(f"--{name}" for name in s.reads), s.summary] for s in found]
    emit(as_json, {"solvers": listed}, Table("", ["solver", "options", "what it does"], rows))
