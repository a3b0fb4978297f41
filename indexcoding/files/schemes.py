"""Storage schemes, to and from their JSON format."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from indexcoding.files.codes import (
    block_from,
    block_record,
    field_from,
    field_record,
    sent_from,
    sent_record,
)
from indexcoding.files.documents import SCHEME, VERSION, Document, format_of
from indexcoding.files.instances import placement_from, placement_record
from indexcoding.files.linear import rows_from, rows_record
from indexcoding.files.systems import (
    by_parameter,
    described_record,
    described_system,
    from_parameters,
)
from shuffle_to_graph.errors import InputError, LimitError, check_limit
from shuffle_to_graph.instance import Origin
from shuffle_to_graph.rationals import with_decimal
from shuffle_to_graph.shuffle import Shuffle
from solvers.codes.code import Code
from solvers.codes.family import CodeFamily, permutation_of
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.problems.system import System, system_of
from solvers.storage.scheme import (
    MAX_LISTED_WORKERS,
    CodedLayer,
    Delivery,
    FormulaLayer,
    Layer,
    StorageScheme,
    UncodedLayer,
)
from solvers.storage.verifier import MAX_LAYERS, verify_scheme
from solvers.verdict import Verdict

if TYPE_CHECKING:
    from indexcoding.files.coded_schemas import LayerRecord

SCHEME_FILE = "scheme.json"
# A curve has one for each corner.
SCHEME_FILES = "scheme*.json"


def scheme_document(scheme: StorageScheme) -> Document:
    """The claim, and then the layers. The scheme must be valid."""
    if not (verdict := verify_scheme(scheme)):
        raise InputError(f"The scheme is not valid. {verdict.reason}")
    if (system := scheme.system).is_plain:
        size: Document = {"N": scheme.files} if scheme.files else {}
        size |= {"K": scheme.workers, "q": scheme.units_per_worker, "M": str(scheme.storage)}
    else:
        size = described_record(system, scheme.units_per_worker)
        size["at"] = by_parameter(system, scheme.storage)
    layers = list(map(_layer_record, scheme.layers))
    return {
        "format": SCHEME,
        "version": VERSION,
        **size,
        "load": str(scheme.load),
        "layers": layers,
    }


def _layer_record(layer: Layer) -> Document:
    share: Document = {"share": str(layer.share)}
    if isinstance(layer, FormulaLayer):
        return {"kind": "formula", **share, "rule": layer.rule, "parameter": layer.parameter}
    share |= {"centralized": True} if layer.centralized else {}
    if isinstance(layer, UncodedLayer):
        codes = [
            {side: [unit for (unit,) in getattr(shuffle, side)] for side in ("before", "after")}
            | {"blocks": list(map(block_record, code.blocks))}
            for code in layer.family.codes.values()
            for shuffle in [permutation_of(code.instance, layer.centralized).shuffle]
        ]
        placement = placement_record(layer.family.placement)
        body = {"placement": placement, "update": layer.update, "codes": codes}
        return {"kind": "uncoded", **share, **body}
    return {
        "kind": "coded",
        **share,
        "field": field_record(layer.placement.field),
        "pieces": layer.placement.pieces,
        "names": layer.placement.names,
        "stores": list(map(rows_record, layer.placement.stores)),
        "symmetries": [symmetry._asdict() for symmetry in layer.symmetries],
        "deliveries": [
            {"wants": update.workers, "update": update.pieces, "pieces": pieces}
            | {"transmissions": sent_record(sent)}
            for update, sent, pieces in layer.deliveries
        ],
    }


def _layer_from(record: LayerRecord, system: System) -> Layer:
    workers = system.workers
    if record["kind"] == "formula":
        return FormulaLayer(record["share"], record["rule"], record["parameter"])
    check_limit(workers, MAX_LISTED_WORKERS, "workers with listed codes", "Use fewer.")
    centralized = record.get("centralized", False)
    if record["kind"] == "uncoded":
        shares, codes = placement_from(workers, record["placement"]), dict[tuple[int, ...], Code]()
        for saved in record["codes"]:
            if (shuffle := Shuffle(saved["before"], saved["after"])).cycle_type in codes:
                raise InputError("A layer has two codes for one cycle type.")
            blocks = tuple(map(block_from, saved["blocks"]))
            codes[shuffle.cycle_type] = Code(Origin(shuffle, shares, centralized).build(), blocks)
        return UncodedLayer(
            record["share"], CodeFamily(shares, codes, centralized), record["update"]
        )
    stores, names = tuple(map(rows_from, record["stores"])), tuple(record.get("names", ()))
    # Where a server could send, a layer may still let the users do so.
    shape = (
        system.shape
        if centralized == system.centralized
        else system.shape.with_a_server(sends=centralized)
    )
    return CodedLayer(
        record["share"],
        CodedPlacement(shape, field_from(record["field"]), record["pieces"], stores, names),
        tuple(Renaming(s["workers"], tuple(s["pieces"])) for s in record["symmetries"]),
        tuple(
            Delivery(
                Renaming(d["wants"], tuple(d["update"])), sent_from(d["transmissions"]), d["pieces"]
            )
            for d in record["deliveries"]
        ),
    )


def checked_scheme(document: Any) -> tuple[StorageScheme | None, Verdict]:
    """The scheme in a parsed file, if everything that the file claims is true."""
    from indexcoding.files import coded_schemas, schemas

    format_of(document, SCHEME)
    is_described = "system" in document
    shape = coded_schemas.DescribedSchemeRecord if is_described else coded_schemas.SchemeRecord
    record: Any = schemas.validated(shape, document)
    check_limit(len(record["layers"]), MAX_LAYERS, "layers", "Use fewer.")
    try:
        if is_described:
            system, units = described_system(record["system"])
            storage = from_parameters(system, record["at"], "at")
        else:
            system = system_of(record["K"], record.get("N", 0), True)
            storage, units = record["M"], record["q"]
        layers = tuple(_layer_from(layer, system) for layer in record["layers"])
    except LimitError:
        raise
    except InputError as error:
        return None, Verdict(False, str(error))
    scheme = StorageScheme(
        system.workers, storage, layers, units, system.files, system if is_described else None
    )
    verdict = storage_verdict(scheme)
    if verdict and record["load"] != scheme.load:
        verdict = Verdict(False, f"It claims load {record['load']}, but takes {scheme.load}.")
    return scheme if verdict else None, verdict


def storage_verdict(scheme: StorageScheme) -> Verdict:
    """Check a scheme, and say what it proves."""
    return verdict_on_valid(scheme) if (verdict := verify_scheme(scheme)) else verdict


def _odd_orders(scheme: StorageScheme) -> list[int]:
    """Return the orders of the scheme's fields whose symbols are no whole number of bits."""
    fields = set()
    for layer in scheme.layers:
        if isinstance(layer, CodedLayer):
            fields.add(layer.placement.field)
        elif isinstance(layer, UncodedLayer):
            fields.update(field for code in layer.family.codes.values() for field in code.fields)
    return sorted(field.order for field in fields if not field.is_binary)


def verdict_on_valid(scheme: StorageScheme) -> Verdict:
    """What a scheme that was checked proves."""
    size = scheme.system.case(scheme.storage, scheme.units_per_worker)
    system, how = (
        scheme.system,
        "a proved formula" if scheme.kind == "formula" else "verified deliveries",
    )
    if system.needs_an_update and scheme.kind != "formula":
        how += " and updates"
    demands = f"{system.words.demand}s"
    when = (
        f"on average over the {demands}"
        if system.is_average
        else f"for every {system.words.demand}"
    )
    when += ", in every epoch" if system.needs_an_update else ""
    lines = [
        f"a storage scheme for {size}: {scheme.mixture}",
        f"at most {with_decimal(scheme.load, down=False)} {when}, by {how}",
    ]
    if orders := _odd_orders(scheme):
        fields = " and ".join(f"GF({order})" for order in orders)
        lines.append(
            f"over {fields}, binary data reaches this load only in the limit of long units"
        )
    figures = {"upper": scheme.load, "load": scheme.load, "upper_kind": scheme.kind}
    return Verdict(True, "", "\n".join(lines), figures)
