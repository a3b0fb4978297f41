"""A code or certificate as a document, and back, with all that it claims checked."""

from dataclasses import replace
from typing import Any

from indexcoding.files.certificates import (
    certificate_from,
    certificate_record,
    converse_from,
    floor_from,
    floor_record,
    objective_figures,
)
from indexcoding.files.codes import code_from, code_record
from indexcoding.files.disk import PathLike, naming, without_collection
from indexcoding.files.documents import BOUND, CODE, VERSION, Document, format_of, parse_json
from indexcoding.files.instances import FALSE_ORIGIN, has_false_origin
from indexcoding.files.unpacking import read_text
from shuffle_to_graph.rationals import with_decimal
from solvers.certificates.checker import verify_certificate
from solvers.certificates.proofs import Certificate, Converse
from solvers.codes.code import Code
from solvers.codes.verifier import verify_code
from solvers.contract.bound import Bound, master_clause
from solvers.contract.runner import Result
from solvers.contract.solver import Status
from solvers.verdict import Verdict

Witness = Code | Certificate | Converse


def witness_document(item: Result | Bound | Witness) -> Document:
    """What a witness's file holds. A result that meets its bound takes the certificate along."""
    match item:
        case Result():
            run = {"solver": item.solver, "status": item.status, "note": item.note}
            replay = {"seed": int(item.seed), "effort": item.effort}
            kind, body = CODE, run | replay | code_record(item.code)
            if item.bound and item.bound.certificate.proves_optimal(item.code.sender_loads):
                body["certificate"] = floor_record(item.bound.certificate)
        case Code():
            kind, body = CODE, code_record(item)
        case Bound():
            kind, body = (
                BOUND,
                {"method": item.method, "effort": item.effort}
                | certificate_record(item.certificate),
            )
        case _:
            kind, body = BOUND, certificate_record(item)
    return {"format": kind, "version": VERSION} | body


def read_witness(path: PathLike) -> tuple[Witness, Verdict]:
    """A saved witness, and whether everything that its file claims is true."""
    with naming(path):
        return checked_witness(parse_json(read_text(path)))


@without_collection()
def checked_witness(document: Any, *formats: str) -> tuple[Witness, Verdict]:
    """The same for a parsed file, of one of these ``formats`` or else of either."""
    from indexcoding.files import schemas

    if format_of(document, *(formats or (CODE, BOUND))) == CODE:
        saved = schemas.validated(schemas.CodeRecord, document)
        code = code_from(saved)
        verdict = code_verdict(code, attached_certificate(document, code), document.get("status"))
        if verdict and saved["load"] != code.load:
            claim = f"The file claims load {saved['load']}, but its blocks send {code.load}."
            return code, _wrong_code(claim)
        if verdict and has_false_origin(saved["instance"], code.instance):
            return code, _wrong_code(FALSE_ORIGIN)
        return code, verdict
    if document.get("scope", "instance") not in ("instance", "linear-codes"):
        converse = converse_from(schemas.validated(schemas.ConverseRecord, document))
        return converse, certificate_verdict(converse)
    record = schemas.validated(schemas.CertificateRecord, document)
    certificate = certificate_from(record)
    if has_false_origin(record["instance"], certificate.instance):
        return certificate, Verdict(False, FALSE_ORIGIN)
    if certificate.linear_only != (record["scope"] == "linear-codes"):
        return certificate, Verdict(False, f"Its scope is wrong: it holds for {certificate.scope}.")
    return certificate, certificate_verdict(certificate)


def attached_certificate(document: Document, code: Code) -> Certificate | None:
    """The certificate that is saved with a code, not checked."""
    from indexcoding.files import schemas

    if not (saved := schemas.validated(schemas.AttachmentRecord, document).get("certificate")):
        return None
    return floor_from(saved, code.instance)


def code_verdict(code: Code, floor: Certificate | None = None, status: object = None) -> Verdict:
    """Check a code and its certificate. A ``status`` proves nothing, and the statement says so."""
    if not (verdict := verify_code(code)):
        return _wrong_code(verdict.reason)
    if floor and floor.instance != code.instance:
        return _wrong_code("Its certificate is for another problem.")
    if floor and not (verdict := verify_certificate(floor)):
        return _wrong_code(f"Its certificate is wrong. {verdict.reason}")
    master = master_clause(code.instance)
    load = with_decimal(code.load, down=False)
    lines = [
        f"a code of load {load}{master}, for" if master else f"a code of load {load} for",
        code.instance,
    ]
    objective, figures = floor and floor.objective, dict[str, object](load=code.load)
    if objective:
        figures |= objective_figures(objective, objective.value(code.sender_loads))
        lines.append(f"For this code, {objective} is {figures['objective']}.")
    if optimal := floor is not None and floor.proves_optimal(code.sender_loads):
        what = "that" if objective else "its load"
        lines.append(f"It is optimal over all codes: its certificate meets {what}.")
    elif status == Status.OPTIMAL:
        lines.append(f"Its status, {status}, is unproved: it has no certificate that meets it.")
    figures["proved_optimal"] = optimal
    return Verdict(True, "", "\n".join(map(str, lines)), figures)


def certificate_verdict(certificate: Certificate | Converse) -> Verdict:
    """Check a certificate."""
    if not (verdict := verify_certificate(certificate)):
        return verdict
    value, scope = certificate.value, certificate.scope
    objective = certificate.objective if isinstance(certificate, Certificate) else None
    what = f"{objective} is" if objective else "a load of"
    statement = f"{what} at least {with_decimal(value, down=True)} for {scope}"
    figures: dict[str, object] = {"value": value, "scope": scope}
    figures |= objective_figures(objective, value)
    if isinstance(certificate, Certificate):
        statement += f"{master_clause(certificate.instance)}\n{certificate.instance}"
    return replace(verdict, statement=statement, figures=figures)


def _wrong_code(reason: str) -> Verdict:
    return Verdict(False, reason, figures={"proved_optimal": False})
