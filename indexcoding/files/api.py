"""Save, load and verify: the functions that users call on files."""

from __future__ import annotations

import os
from typing import Any

from indexcoding.files import records
from indexcoding.files.disk import PathLike, naming, read_text
from indexcoding.files.documents import (
    CODE,
    INSTANCE,
    SHUFFLE,
    VERSION,
    format_of,
    parse_json,
    write_document,
)
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance
from shuffle_to_graph.shuffle import Shuffle
from solvers.codes.code import Code
from solvers.codes.verifier import Verdict, verify_code
from solvers.framework.runner import Result


def save(item: Result | Code | Instance | Shuffle, path: PathLike) -> None:
    """Write a result's code, a code, an instance or a shuffle as JSON, atomically.

    A name that ends in ``.gz`` is gzipped.
    """
    match item:
        case Result():
            run = {"solver": item.solver, "status": item.status, "note": item.note}
            kind, body = CODE, run | {"seed": int(item.seed)} | records.code_record(item.code)
        case Code():
            kind, body = CODE, records.code_record(item)
        case Instance():
            kind, body = INSTANCE, records.instance_record(item)
        case Shuffle():
            kind, body = SHUFFLE, records.shuffle_record(item)
        case _:
            raise InputError(f"Cannot save a {type(item).__name__}. See help(indexcoding.save).")
    write_document(path, {"format": kind, "version": VERSION} | body)


def verify(witness: Code | Result | PathLike) -> Verdict:
    """Check a code, or a saved one together with the load and the shuffle that its file claims.

    A wrong witness gives a false ``Verdict`` with the reason; a malformed file raises
    ``InputError``.
    """
    if isinstance(witness, Result):
        return verify_code(witness.code)
    if isinstance(witness, Code):
        return verify_code(witness)
    if not isinstance(witness, str | os.PathLike):
        raise InputError(f"Cannot verify a {type(witness).__name__}. Pass a witness or a path.")
    return read_witness(witness)[1]


def read_witness(path: PathLike) -> tuple[Code, Verdict]:
    """A saved witness, and whether everything that its file claims is true."""
    with naming(path):
        document = parse_json(read_text(path))
        format_of(document, CODE)
        return _checked_code(document)


def load_code(path: PathLike) -> Code:
    """Read a saved code. It is verified, and a wrong one raises ``InputError``."""
    code, verdict = read_witness(path)
    if not verdict:
        raise InputError(f"{path}: The code is not valid. {verdict.reason}")
    return code


def load_instance(path: PathLike) -> Instance:
    """Read an instance file, or the instance inside a saved code."""
    from indexcoding.files import schemas

    with naming(path):
        document = parse_json(read_text(path))
        if format_of(document, INSTANCE, CODE) == CODE:
            document = document.get("instance")
        record = schemas.validated(schemas.InstanceRecord, document)
        instance = records.instance_from(record)
        if records.has_false_origin(record, instance):
            raise InputError(f"{records.FALSE_ORIGIN} If you edited it, remove that key.")
        return instance


def load_problem(path: PathLike) -> Instance | Code:
    """A saved code, verified, or else the instance in a file."""
    with naming(path):
        kind = format_of(parse_json(read_text(path)), INSTANCE, CODE)
    return load_code(path) if kind == CODE else load_instance(path)


def load_shuffle(path: PathLike) -> Shuffle:
    """Read a JSON object with the lists ``before`` and ``after``."""
    from indexcoding.files import schemas

    with naming(path):
        document = parse_json(read_text(path))
        if isinstance(document, dict) and "format" in document:
            format_of(document, SHUFFLE)
        record = schemas.validated(schemas.ShuffleRecord, document)
        return Shuffle(record["before"], record["after"])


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
