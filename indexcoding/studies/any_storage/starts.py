"""The layers and the lines of an earlier result, from which a search goes on."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from indexcoding.files.api import load_coded, load_storage_scheme
from indexcoding.files.converses import converse_verdict
from indexcoding.files.disk import PathLike
from indexcoding.results.coded import CodedResult
from indexcoding.results.worst_case import WorstCase
from indexcoding.studies.any_storage.search import Case
from shuffle_to_graph.errors import InputError
from solvers.certificates.converses import CodedConverse, ProvedLine
from solvers.problems.system import System
from solvers.storage.scheme import CodedLayer, Layer, StorageScheme, UncodedLayer
from solvers.storage.verifier import verify_scheme

Start = CodedResult | StorageScheme | CodedConverse | WorstCase | PathLike


def given_by(start: Start | None, case: Case) -> tuple[list[Layer], list[ProvedLine]]:
    """Return those of a start's layers and lines that serve this case, after checking them."""
    (schemes, converse), system = _witnesses_of(start), case.system
    converses = [converse] if converse else []
    for verdict in (*map(verify_scheme, schemes), *map(converse_verdict, converses)):
        if not verdict:
            raise InputError(f"The start is not valid. {verdict.reason}")
    layers = [_serving(layer, x.system, system) for x in schemes for layer in x.layers]
    for other in (x.system for x in converses if x.system != system):
        raise _for_another(other, system)
    if case.uncoded and any(scheme.has_sums for scheme in schemes):
        raise InputError("The start stores sums. Leave it out, or allow coded caches.")
    if case.units > 1:
        # Listed deliveries serve q = 1 only, unless a described system's store no sums.
        layers = [
            x
            for x in layers
            if not (isinstance(x, CodedLayer) and (system.is_plain or x.placement.has_sums))
        ]
    lines = [line for x in converses for line in x.lines if line.proof]
    return layers, [
        x for x in lines if x.is_general or (case.uncoded if x.is_uncoded else case.linear)
    ]


def _serving(layer: Layer, own: System, system: System) -> Layer:
    """Return a layer for the ``own`` system as one for another, whose sizes may differ."""
    if isinstance(layer, CodedLayer):
        fitted = layer if system.can_run(layer.system) else layer.serving(system)
        if fitted:
            return fitted
    elif (
        own.workers == system.workers and system.shuffle and system.centralized >= layer.centralized
    ):
        return layer
    raise _for_another(own, system)


def _for_another(other: System, system: System) -> InputError:
    return InputError(f"The start is for {other.case()}. Give one for {system.case()}.")


def _witnesses_of(start: Start | None) -> tuple[Sequence[StorageScheme], CodedConverse | None]:
    match start:
        case None:
            return [], None
        case CodedResult():
            return start.schemes, start.converse
        case StorageScheme():
            return [start], None
        case CodedConverse():
            return [], start
        case WorstCase():
            count, known = start.size[0], tuple(map(UncodedLayer.of, filter(None, [start.family])))
            return [StorageScheme(count, Fraction(count), known)] if known else [], None
    found = load_coded(Path(start)) if Path(start).is_dir() else ([], None)
    return found if any(found) else ([load_storage_scheme(start)], None)
