"""Converses for any storage, to and from their JSON format."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from indexcoding.files.documents import CONVERSE, VERSION, Document, format_of
from indexcoding.files.systems import (
    by_parameter,
    described_record,
    described_system,
    from_parameters,
)
from shuffle_to_graph.rationals import with_decimal
from solvers.certificates.converses import CodedConverse, ProvedLine, verify_coded_converse
from solvers.certificates.lines import Common, Line, LineProof, LineStep, Renamed
from solvers.problems.sizes import as_point
from solvers.problems.system import System, system_of
from solvers.problems.variables import SystemVariables
from solvers.verdict import Verdict

if TYPE_CHECKING:
    from indexcoding.files.coded_schemas import LineProofRecord, LineStepRecord

CONVERSE_FILE = "converse.json"


def steps_record(steps: Iterable[LineStep | Common]) -> list[Document]:
    """Inequalities, with their weights."""
    return [step._asdict() | {"weight": str(step.weight)} for step in steps]


def steps_from(record: Iterable[LineStepRecord]) -> tuple[LineStep, ...]:
    """The reverse."""
    return tuple(LineStep(x["weight"], x["given"], tuple(x["parts"])) for x in record)


def converse_document(converse: CodedConverse) -> Document:
    """Return the claim, and then each line with its proof."""
    system, storage = converse.system, converse.storage
    document: Document = {"format": CONVERSE, "version": VERSION, "scope": _scope(converse)}
    proofs = filter(None, (proved.proof for proved in converse.lines))
    is_plain = system.is_plain and not any(x.uncoded or x.symmetries for x in proofs)
    if is_plain:
        document |= {"N": system.files} if system.files else {}
        document |= {"K": system.workers, "q": converse.units_per_worker}
        document |= {"centralized": system.centralized}
    else:
        document |= described_record(system, converse.units_per_worker)
    if storage is not None:
        document |= {"M": str(storage)} if is_plain else {"at": by_parameter(system, storage)}
        document["value"] = str(converse.value)
    return document | {"lines": [_line_record(x, is_plain=is_plain) for x in converse.lines]}


def _scope(converse: CodedConverse) -> str:
    return converse.holds_for.replace(" ", "-")


def _line_record(proved: ProvedLine, *, is_plain: bool) -> Document:
    line, variables, proof = proved
    record: Document = (
        {"slope": str(line.slope)}
        if is_plain
        else {"slopes": by_parameter(proved.system, line.slope)}
    )
    record |= {"height": str(line.height), "proof": None}
    if proof:
        record["proof"] = {
            "demands": variables.demands,
            "storages": list(map(str, proof.storages)),
            "loads": list(map(str, proof.loads)),
            "steps": steps_record(proof.steps),
            "renamings": [renamed._asdict() for renamed in proof.renamings],
            **({"commons": steps_record(proof.commons)} if proof.commons else {}),
            **({"symmetries": proof.symmetries} if proof.symmetries else {}),
            **({"uncoded": True} if proof.uncoded else {}),
        }
    return record


def _proved(line: Line, stated: LineProofRecord | None, system: System, **more: Any) -> ProvedLine:
    if stated is None:
        return ProvedLine(line, SystemVariables(system), None)
    weights = tuple(stated["storages"]), tuple(stated["loads"])
    renamings = tuple(Renamed(**renamed) for renamed in stated["renamings"])
    commons = tuple(Common(**common) for common in stated.get("commons", ()))
    proof = LineProof(*weights, steps_from(stated["steps"]), renamings, commons, **more)
    return ProvedLine(line, SystemVariables(system, tuple(stated["demands"])), proof)


def _plain_converse(document: Any) -> tuple[CodedConverse, Any]:
    from indexcoding.files import coded_schemas, schemas

    record = schemas.validated(coded_schemas.CodedConverseRecord, document)
    system = system_of(record["K"], record.get("N", 0), record["centralized"])
    lines = (_proved(Line(x["slope"], x["height"]), x["proof"], system) for x in record["lines"])
    return CodedConverse(system, tuple(lines), record.get("M"), record["q"]), record


def _described_converse(document: Any) -> tuple[CodedConverse, Any]:
    from indexcoding.files import coded_schemas, schemas

    record = schemas.validated(coded_schemas.DescribedConverseRecord, document)
    (system, units), lines = described_system(record["system"]), []
    for stated in record["lines"]:
        line = Line(from_parameters(system, stated["slopes"], "slopes"), stated["height"])
        symmetries, uncoded = (
            stated["proof"].get("symmetries", ()),
            stated["proof"].get("uncoded", False),
        )
        lines.append(
            _proved(line, stated["proof"], system, symmetries=tuple(symmetries), uncoded=uncoded)
        )
    storage = from_parameters(system, record["at"], "at") if "at" in record else None
    return CodedConverse(system, tuple(lines), storage, units), record


def checked_converse(document: Any) -> tuple[CodedConverse, Verdict]:
    """Return the converse in a parsed file, and whether everything that the file claims is true."""
    format_of(document, CONVERSE)
    converse, record = (_described_converse if "system" in document else _plain_converse)(document)
    verdict = converse_verdict(converse)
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
        points = (", ".join(map(str, (*as_point(sizes), load))) for sizes, load in converse.corners)
        names = converse.system.parameters
        shape = f"{'curve' if len(names) == 1 else 'surface'} through ({', '.join([*names, 'R'])})"
        claim = f"a load on or above the {shape} = {', '.join(f'({point})' for point in points)}"
        figures: Document = {"lower_corners": converse.corners}
    else:
        claim = f"a load of at least {with_decimal(value, down=True)}"
        figures = {"lower": value, "value": value}
    return Verdict(True, "", f"{claim} for {converse.scope}", figures | {"scope": converse.scope})
