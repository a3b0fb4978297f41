"""Certificates as proofs to read, in text or LaTeX."""

from __future__ import annotations

from indexcoding.files.disk import PathLike, check_suffix, write_atomically
from shuffle_to_graph.display.table import latex_document
from shuffle_to_graph.errors import InputError
from solvers.bounds.interface import Bound
from solvers.certificates.checker import verify_certificate
from solvers.certificates.notation import proof_latex, proof_tables
from solvers.certificates.proofs import Certificate, Converse

PROOF_SUFFIXES = (".txt", ".tex")

Proved = Bound | Certificate | Converse


def format_proof(proved: Proved) -> str:
    """The checked steps of a bound, each with its weight and its reason."""
    return "\n\n".join(map(str, proof_tables(_checked(proved))))


def write_proof(proved: Proved, path: PathLike, *, fragment: bool = False) -> None:
    """Write the proof to a ``.txt`` or ``.tex`` file. A ``fragment`` has no preamble."""
    if check_suffix(path, PROOF_SUFFIXES) == ".txt":
        write_atomically(path, format_proof(proved) + "\n")
    else:
        body = proof_latex(_checked(proved))
        write_atomically(path, body if fragment else latex_document(body))


def _checked(proved: Proved) -> Certificate | Converse:
    certificate = proved.certificate if isinstance(proved, Bound) else proved
    if not isinstance(certificate, Certificate | Converse):
        raise InputError(f"A {type(proved).__name__} has no proof. Pass a bound or a certificate.")
    if not (verdict := verify_certificate(certificate)):
        raise InputError(f"The certificate is not valid. {verdict.reason}")
    return certificate
