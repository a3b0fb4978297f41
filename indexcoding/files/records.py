"""Shuffles, instances and codes, to and from the records of their JSON formats."""

from __future__ import annotations

from typing import TYPE_CHECKING

from indexcoding.files.documents import Document
from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance, Message, Origin, Receiver, Sender
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import Shuffle
from solvers.codes.code import Block, Code, Transmission
from solvers.codes.field import Field

if TYPE_CHECKING:
    from indexcoding.files.schemas import BlockRecord, CodeRecord, InstanceRecord

FALSE_ORIGIN = 'The instance is not the one that the shuffle and placement under "origin" give.'


def shuffle_record(shuffle: Shuffle) -> Document:
    """The two assignments, as a list of units for each worker."""
    return {"before": list(map(list, shuffle.before)), "after": list(map(list, shuffle.after))}


def placement_record(placement: Placement) -> Document:
    """The shares, keyed by the number of copies."""
    return {str(copies): str(share) for copies, share in placement.shares}


def origin_record(origin: Origin) -> Document:
    """All that is needed to build the instance again."""
    return shuffle_record(origin.shuffle) | {
        "placement": placement_record(origin.placement),
        "centralized": origin.centralized,
    }


def instance_record(instance: Instance) -> Document:
    """The messages, receivers and senders, and the origin if there is one."""
    return {
        "messages": [{"name": m.name, "size": str(m.size)} for m in instance.messages],
        "receivers": [
            {"name": r.name, "has": sorted(r.has), "wants": sorted(r.wants)}
            for r in instance.receivers
        ],
        "senders": [{"name": s.name, "has": sorted(s.has)} for s in instance.senders],
    } | ({"origin": origin_record(instance.origin)} if instance.origin else {})


def code_record(code: Code) -> Document:
    """The load, the instance and the blocks."""
    return {
        "load": str(code.load),
        "instance": instance_record(code.instance),
        "blocks": [_block_record(block) for block in code.blocks],
    }


def instance_from(record: InstanceRecord) -> Instance:
    """The instance as listed. It gets the stated origin only if that origin really gives it."""
    origin = None
    if stated := record.get("origin"):
        shuffle = Shuffle(stated["before"], stated["after"])
        placement = Placement(shuffle.workers, stated["placement"])
        origin = Origin(shuffle, placement, stated["centralized"])
    return Instance(
        [Message(str(m["name"]), m["size"]) for m in record["messages"]],
        [Receiver(str(r["name"]), r["has"], r["wants"]) for r in record["receivers"]],
        [Sender(str(s["name"]), s["has"]) for s in record["senders"]],
        origin=origin,
    )


def has_false_origin(record: InstanceRecord, instance: Instance) -> bool:
    """Whether the record names a shuffle that ``instance_from`` found not to fit."""
    return "origin" in record and instance.origin is None


def code_from(record: CodeRecord) -> Code:
    """The code as listed, not verified."""
    return Code(instance_from(record["instance"]), tuple(map(_block_from, record["blocks"])))


def _block_record(block: Block) -> Document:
    field = block.field
    return {
        "field": {"order": field.order} | ({"modulus": field.modulus} if field.modulus else {}),
        "symbol_size": str(block.symbol_size),
        "symbols": list(map(int, block.symbols)),
        "transmissions": [
            {"sender": int(sender), "terms": [[int(i), int(factor)] for i, factor in terms]}
            for sender, terms in block.transmissions
        ],
    } | ({"label": block.label} if block.label else {})


def _block_from(record: BlockRecord) -> Block:
    stated = record["field"]
    field = Field(stated["order"], stated.get("modulus"))
    if field.modulus and stated.get("modulus") is None:
        raise InputError(f'A block over {field} has no "modulus". Add it; ours is {field.modulus}.')
    return Block(
        field,
        record["symbol_size"],
        tuple(record["symbols"]),
        tuple(Transmission(row["sender"], tuple(row["terms"])) for row in record["transmissions"]),
        record.get("label", ""),
    )
