"""Save, load and verify: the functions that users call on files."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from indexcoding.files import records
from indexcoding.files.certificates import certificate_from, certificate_record, converse_from
from indexcoding.files.disk import PathLike, make_folder, naming, read_text, without_collection
from indexcoding.files.documents import (
    BOUND,
    CODE,
    INSTANCE,
    SHUFFLE,
    VERSION,
    Document,
    format_of,
    parse_json,
    write_document,
)
from indexcoding.worst_case_search import WorstCase
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.shuffle import Shuffle
from solvers.bounds.interface import Bound
from solvers.certificates.checker import verify_certificate
from solvers.certificates.proofs import Certificate, Converse
from solvers.codes.code import Code
from solvers.codes.verifier import Verdict, verify_code
from solvers.framework.runner import Result

Checked = TypeVar("Checked")
Witness = Code | Certificate | Converse


def save(item: Result | Bound | Witness | WorstCase | Instance | Shuffle, path: PathLike) -> None:
    """Write a code, a certificate, an instance or a shuffle as JSON, atomically.

    A name that ends in ``.gz`` is gzipped. A worst case goes into a folder, a file a witness.
    """
    if isinstance(item, WorstCase):
        save_witnesses(item.witnesses(), path)
    else:
        write_document(path, document_of(item))


def save_witnesses(by_name: Mapping[str, Witness], folder: PathLike) -> None:
    """Write each witness to its own file."""
    target = make_folder(folder)
    for name, witness in by_name.items():
        save(witness, target / name)


def load_witnesses(source: Result | WorstCase | Witness | PathLike) -> list[Witness]:
    """A witness, or that in a file, or those in a folder's JSON files; each verified."""
    if isinstance(source, WorstCase):
        return _valid(list(source.witnesses().values()), verify(source), "worst case")
    if isinstance(source, Result):
        return load_witnesses(source.code)
    if not isinstance(source, str | os.PathLike):
        return [_valid(source, verify(source), "witness")]
    folder, found = Path(source), []
    paths = (
        sorted([*folder.glob("*.json"), *folder.glob("*.json.gz")]) if folder.is_dir() else [folder]
    )
    for path in paths:
        witness, verdict = read_witness(path)
        with naming(path):
            found.append(_valid(witness, verdict, "witness"))
    return found


def document_of(item: Result | Bound | Witness | Instance | Shuffle) -> Document:
    """What ``save`` writes."""
    match item:
        case Result():
            run = {"solver": item.solver, "status": item.status, "note": item.note}
            kind, body = CODE, run | {"seed": int(item.seed)} | records.code_record(item.code)
        case Code():
            kind, body = CODE, records.code_record(item)
        case Bound():
            kind, body = BOUND, {"method": item.method} | certificate_record(item.certificate)
        case Certificate() | Converse():
            kind, body = BOUND, certificate_record(item)
        case Instance():
            kind, body = INSTANCE, records.instance_record(item)
        case Shuffle():
            kind, body = SHUFFLE, records.shuffle_record(item)
        case _:
            raise InputError(f"Cannot save a {type(item).__name__}. See help(indexcoding.save).")
    return {"format": kind, "version": VERSION} | body


def verify(witness: Result | Bound | Witness | WorstCase | PathLike) -> Verdict:
    """Check a code or a certificate, or a saved one together with all that its file claims.

    A wrong witness gives a false ``Verdict`` with the reason; a malformed file raises
    ``InputError``.
    """
    match witness:
        case Result():
            return verify_code(witness.code)
        case Code():
            return verify_code(witness)
        case Bound():
            return verify_certificate(witness.certificate)
        case Certificate() | Converse():
            return verify_certificate(witness)
        case WorstCase():
            faults = (v for v in map(verify, witness.witnesses().values()) if not v)
            return next(faults, Verdict(True))
        case str() | os.PathLike():
            return read_witness(witness)[1]
    raise InputError(f"Cannot verify a {type(witness).__name__}. Pass a witness or a path.")


def read_witness(path: PathLike) -> tuple[Witness, Verdict]:
    """A saved witness, and whether everything that its file claims is true."""
    with naming(path):
        return checked_witness(parse_json(read_text(path)))


def checked_witness(document: Any) -> tuple[Witness, Verdict]:
    """The witness in a parsed file, and whether everything that the file claims is true."""
    is_code = format_of(document, CODE, BOUND) == CODE
    return _checked_code(document) if is_code else _checked_certificate(document)


def load_code(path: PathLike) -> Code:
    """Read a saved code. It is verified, and a wrong one raises ``InputError``."""
    with naming(path):
        document = parse_json(read_text(path))
        format_of(document, CODE)
        return _valid(*_checked_code(document), "code")


def load_certificate(path: PathLike) -> Certificate | Converse:
    """Read a saved certificate. It is checked, and a wrong one raises ``InputError``."""
    with naming(path):
        document = parse_json(read_text(path))
        format_of(document, BOUND)
        return _valid(*_checked_certificate(document), "certificate")


@without_collection()
def _checked_code(document: Any) -> tuple[Code, Verdict]:
    from indexcoding.files import schemas

    record = schemas.validated(schemas.CodeRecord, document)
    code = records.code_from(record)
    verdict = verify_code(code)
    if verdict and record["load"] != code.load:
        claim = f"The file claims load {record['load']}, but its blocks send {code.load}."
        verdict = Verdict(False, claim)
    if verdict and records.has_false_origin(record["instance"], code.instance):
        verdict = Verdict(False, records.FALSE_ORIGIN)
    return code, verdict


@without_collection()
def _checked_certificate(document: Any) -> tuple[Certificate | Converse, Verdict]:
    from indexcoding.files import schemas

    if document.get("scope", "instance") != "instance":
        converse = converse_from(schemas.validated(schemas.ConverseRecord, document))
        return converse, verify_certificate(converse)
    record = schemas.validated(schemas.CertificateRecord, document)
    certificate = certificate_from(record)
    if records.has_false_origin(record["instance"], certificate.instance):
        return certificate, Verdict(False, records.FALSE_ORIGIN)
    return certificate, verify_certificate(certificate)


def _valid(witness: Checked, verdict: Verdict, what: str) -> Checked:
    if not verdict:
        raise InputError(f"The {what} is not valid. {verdict.reason}")
    return witness
