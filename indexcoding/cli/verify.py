"""The ``verify`` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from indexcoding.cli.shared.options import (
    Fragment,
    Json,
    PatternsFile,
    ProofFile,
    ShowPatterns,
    ShowProof,
)
from indexcoding.cli.shared.output import INVALID, emit, showing_progress
from indexcoding.files.api import load_proof, load_witnesses
from indexcoding.files.patterns import write_patterns
from indexcoding.files.proofs import format_proof, write_proof
from indexcoding.text.escaping import printable
from indexcoding.text.patterns import Patterns
from indexcoding.verification import verify
from shuffle_to_graph.errors import InputError
from solvers.codes.code import Code


def verify_command(
    file: Annotated[
        Path, Argument(metavar="PATH", help="A saved code or certificate, or a command's folder.")
    ],
    proof: ShowProof = False,
    proof_out: ProofFile = None,
    show_patterns: ShowPatterns = False,
    patterns_out: PatternsFile = None,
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
    if show_patterns or patterns_out:
        codes = _codes_in(file)
        if patterns_out and len(codes) > 1:
            raise InputError("--patterns-out writes one code. Name its file, not the folder.")
        if patterns_out:
            write_patterns(codes[0], patterns_out, fragment=fragment)
        found = list(map(Patterns, codes))
        summary |= {"patterns": max(map(len, found)), "pieces": max(p.pieces for p in found)}
        lines += [f"{p.code.instance}\n\n{p}\n" for p in found if show_patterns and not as_json]
    emit(as_json, summary, "\n".join([*lines, f"Valid: {verdict.statement}"]))


def _codes_in(path: Path) -> list[Code]:
    if not (codes := [witness for witness in load_witnesses(path) if isinstance(witness, Code)]):
        raise InputError(f"{path} holds no code, so it has no patterns. Leave the option out.")
    return codes
