"""Converses for any storage, to and from their JSON format."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from indexcoding.files.documents import CONVERSE, VERSION, Document, format_of
from shuffle_to_graph.rationals import with_decimal
from solvers.certificates.lines import (
    CodedConverse,
    Common,
    Line,
    LineProof,
    LineStep,
    ProvedLine,
    Renamed,
    verify_coded_converse,
)
from solvers.problems.storing import Storing, system_of
from solvers.verdict import Verdict

if TYPE_CHECKING:
    from indexcoding.files.coded_schemas import LineRecord, LineStepRecord

CONVERSE_FILE = "converse.json"


def steps_record(steps: Iterable[LineStep | Common]) -> list[Document]:
    """Inequalities, with their weights."""
    return [step._asdict() | {"weight": str(step.weight)} for step in steps]


def steps_from(record: Iterable[LineStepRecord]) -> tuple[LineStep, ...]:
    """The reverse."""
    return tuple(LineStep(x["weight"], x["given"], tuple(x["parts"])) for x in record)


def converse_document(converse: CodedConverse) -> Document:
    """The claim, and then each line with its proof."""
    system, claim = converse.system, {"M": str(converse.storage), "value": str(converse.value)}
    return {
        "format": CONVERSE,
        "version": VERSION,
        "scope": _scope(converse),
        **({"N": system.files} if system.files else {}),
        "K": system.workers,
        "q": converse.units_per_worker,
        "centralized": system.centralized,
        **({} if converse.storage is None else claim),
        "lines": list(map(_line_record, converse.lines)),
    }


def _scope(converse: CodedConverse) -> str:
    return converse.holds_for.replace(" ", "-")


def _line_record(proved: ProvedLine) -> Document:
    line, system, proof = proved
    return {key: str(value) for key, value in line._asdict().items()} | {
        "proof": proof
        and {
            "demands": system.demands,
            "storages": list(map(str, proof.storages)),
            "loads": list(map(str, proof.loads)),
            "steps": steps_record(proof.steps),
            "renamings": [renamed._asdict() for renamed in proof.renamings],
            **({"commons": steps_record(proof.commons)} if proof.commons else {}),
        }
    }


def _line_from(record: LineRecord, system: Storing) -> ProvedLine:
    line = Line(record["slope"], record["height"])
    if (stated := record["proof"]) is None:
        return ProvedLine(line, system, None)
    weights = tuple(stated["storages"]), tuple(stated["loads"])
    renamings = tuple(Renamed(**renamed) for renamed in stated["renamings"])
    commons = tuple(Common(**common) for common in stated.get("commons", ()))
    proof = LineProof(*weights, steps_from(stated["steps"]), renamings, commons)
    return ProvedLine(line, system.listing(stated["demands"]), proof)


def checked_converse(document: Any) -> tuple[CodedConverse, Verdict]:
    """The converse in a parsed file, and whether everything that the file claims is true."""
    from indexcoding.files import coded_schemas, schemas

    format_of(document, CONVERSE)
    record = schemas.validated(coded_schemas.CodedConverseRecord, document)
    system = system_of(record["K"], record.get("N", 0), record["centralized"])
    lines = tuple(_line_from(line, system) for line in record["lines"])
    verdict = converse_verdict(
        converse := CodedConverse(system, lines, record.get("M"), record["q"])
    )
    if verdict and record["scope"] != _scope(converse):
        return converse, Verdict(False, f"Its scope is {_scope(converse)}, by its proofs.")
    if verdict and record.get("value") != converse.value:
        claim = f"It claims {record.get('value')}, but its lines give {converse.value}."
        return converse, Verdict(False, claim)
    return converse, verdict


def converse_verdict(converse: CodedConverse) -> Verdict:
    """Check a converse, and say what it proves."""
    if not (verdict := verify_coded_converse(converse)):
        return verdict
    return verdict_on_valid_converse(converse)


def verdict_on_valid_converse(converse: CodedConverse) -> Verdict:
    """Say what a converse that was checked proves."""
    if (value := converse.value) is None:
        corners = ", ".join(f"({storage}, {load})" for storage, load in converse.corners)
        claim = f"a load on or above the curve through (M, R) = {corners}"
        figures: Document = {"lower_corners": converse.corners}
    else:
        claim = f"a load of at least {with_decimal(value, down=True)}"
        figures = {"lower": value, "value": value}
    return Verdict(True, "", f"{claim} for {converse.scope}", figures | {"scope": converse.scope})
