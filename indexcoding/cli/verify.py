"""The ``verify`` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from indexcoding.cli.shared.options import Fragment, Json, ProofFile, ShowProof
from indexcoding.cli.shared.output import INVALID, emit, showing_progress
from indexcoding.files.api import load_proof
from indexcoding.files.proofs import format_proof, write_proof
from indexcoding.text.escaping import printable
from indexcoding.verification import verify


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
