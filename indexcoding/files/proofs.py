"""Certificates as proofs to read, in text or LaTeX."""

from indexcoding.files.disk import PathLike, check_suffix, write_atomically
from indexcoding.text.proofs.certificate import proof_prose
from indexcoding.text.proofs.lines import converse_prose, sums_prose
from indexcoding.text.prose import Grid, Line, as_latex, as_text
from indexcoding.text.sums import rank_proof_lines
from indexcoding.text.table import latex_document
from shuffle_to_graph.errors import InputError
from solvers.certificates.checker import verify_certificate
from solvers.certificates.converses import CodedConverse, verify_coded_converse
from solvers.certificates.proofs import Certificate, Converse
from solvers.certificates.ranks import RankCertificate, verify_rank_certificate
from solvers.contract.bound import Bound
from solvers.verdict import Verdict

PROOF_SUFFIXES = (".txt", ".tex")

Proved = Bound | Certificate | Converse | RankCertificate | CodedConverse


def format_proof(proved: Proved) -> str:
    """The steps of a bound, merged and checked again, each with its weight and its reason.

    >>> import indexcoding as ic
    >>> ic.format_proof(ic.bound(ic.catalogue("cycle", 5))).splitlines()[0]
    'Claim: the load is at least 5/2, for all codes for this instance.'
    """
    return as_text(_prose(proved))


def write_proof(proved: Proved, path: PathLike, *, fragment: bool = False) -> None:
    """Write the proof to a ``.txt`` or ``.tex`` file. A ``fragment`` has no preamble.

    >>> import indexcoding as ic
    >>> ic.write_proof(ic.bound(ic.catalogue("cycle", 5)), "proof.tex")
    """
    if check_suffix(path, PROOF_SUFFIXES) == ".txt":
        write_atomically(path, format_proof(proved) + "\n")
    else:
        body = as_latex(_prose(proved))
        write_atomically(path, body if fragment else latex_document(body, page="margin=2cm"))


def _prose(proved: Proved) -> list[Line | Grid]:
    certificate: object = proved.certificate if isinstance(proved, Bound) else proved
    if isinstance(certificate, CodedConverse):
        _require(verify_coded_converse(certificate))
        return converse_prose(certificate)
    if isinstance(certificate, RankCertificate):
        _require(verify_rank_certificate(certificate))
        if certificate.steps:
            return sums_prose(certificate)
        return [Line([text]) for text in rank_proof_lines(certificate)]
    if not isinstance(certificate, Certificate | Converse):
        raise InputError(f"A {type(proved).__name__} has no proof. Pass a bound or a certificate.")
    _require(verify_certificate(certificate))
    return proof_prose(certificate)


def _require(verdict: Verdict) -> None:
    if not verdict:
        raise InputError(f"The certificate is not valid. {verdict.reason}")
