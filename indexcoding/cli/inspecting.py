"""The commands that only look: ``verify``, ``info`` and ``solvers``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from indexcoding.cli.arguments import Fragment, Json, ProofFile, ShowProof
from indexcoding.cli.output import INVALID, emit
from indexcoding.cli.problem import Problem
from indexcoding.cli.summaries import instance_summary
from indexcoding.files.api import read_witness, save
from indexcoding.proofs import format_proof, write_proof
from shuffle_to_graph.digraph import REVERSE_CONVENTION
from shuffle_to_graph.display.escaping import printable
from shuffle_to_graph.display.table import Table
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.rationals import decimal
from solvers.certificates.proofs import Certificate
from solvers.codes.code import Code
from solvers.framework.registry import available_solvers


def verify_command(
    file: Annotated[Path, Argument(metavar="FILE", help="A saved code or certificate.")],
    proof: ShowProof = False,
    proof_out: ProofFile = None,
    fragment: Fragment = False,
    as_json: Json = False,
) -> None:
    """Check a saved code or certificate. Exits with 1 and the reason if it is wrong."""
    witness, verdict = read_witness(file)
    summary = {"valid": verdict.valid, "reason": verdict.reason}
    if not verdict:
        emit(as_json, summary, f"NOT VALID. {printable(verdict.reason)}")
        raise Exit(INVALID)
    if isinstance(witness, Code):
        if proof or proof_out:
            raise InputError(f"{file} is a code, which has no proof. Leave the option out.")
        text = f"Valid: a code of load {witness.load} = {decimal(witness.load)} for"
        emit(as_json, summary | {"load": witness.load}, f"{text}\n{witness.instance}")
        return
    if proof_out:
        write_proof(witness, proof_out, fragment=fragment)
    value, scope = witness.value, witness.scope
    lines = [format_proof(witness), ""] if proof else []
    lines.append(f"Valid: a load of at least {value} = {decimal(value)} for {scope}")
    lines += [str(witness.instance)] if isinstance(witness, Certificate) else []
    emit(as_json, summary | {"value": value, "scope": scope}, "\n".join(lines))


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
