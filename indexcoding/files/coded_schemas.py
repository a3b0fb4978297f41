"""The shape of the JSON formats with sums. Keys that are not listed here are ignored."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import Discriminator, StrictBool, StrictInt
from typing_extensions import TypedDict

from indexcoding.files.schemas import (
    BlockRecord,
    Exact,
    FieldRecord,
    Indices,
    Items,
    Shares,
    TransmissionRecord,
)

RowsRecord = Items[Items[tuple[StrictInt, StrictInt]]]


class LinearSenderRecord(TypedDict):
    name: str
    has: RowsRecord


class LinearReceiverRecord(LinearSenderRecord):
    wants: RowsRecord


class LinearProblemRecord(TypedDict):
    field: FieldRecord
    symbols: Items[str]
    receivers: Items[LinearReceiverRecord]
    senders: Items[LinearSenderRecord]


class OrderRecord(TypedDict):
    weight: Exact
    order: Indices


class LineStepRecord(TypedDict):
    weight: Exact
    given: Indices
    parts: Items[Indices]


class RankFloorRecord(TypedDict):
    value: Exact
    orders: Items[OrderRecord]
    steps: NotRequired[Items[LineStepRecord]]


class SentRecord(TypedDict):
    pieces: StrictInt
    transmissions: Items[TransmissionRecord]


class LinearCodeRecord(SentRecord):
    load: Exact
    certificate: NotRequired[RankFloorRecord]


class SymmetryRecord(TypedDict):
    workers: Indices
    pieces: Items[Indices]


class DeliveryRecord(SentRecord):
    wants: Indices
    update: Items[Indices]


class CodedLayerRecord(TypedDict):
    kind: Literal["coded"]
    centralized: NotRequired[StrictBool]
    share: Exact
    field: FieldRecord
    pieces: StrictInt
    names: NotRequired[Items[str]]
    stores: Items[RowsRecord]
    symmetries: Items[SymmetryRecord]
    deliveries: Items[DeliveryRecord]


class PermutationCodeRecord(TypedDict):
    before: Indices
    after: Indices
    blocks: Items[BlockRecord]


class UncodedLayerRecord(TypedDict):
    kind: Literal["uncoded"]
    centralized: NotRequired[StrictBool]
    share: Exact
    placement: Shares
    update: Indices
    codes: Items[PermutationCodeRecord]


class FormulaLayerRecord(TypedDict):
    kind: Literal["formula"]
    share: Exact
    rule: str
    parameter: StrictInt


LayerRecord = Annotated[
    CodedLayerRecord | UncodedLayerRecord | FormulaLayerRecord, Discriminator("kind")
]


class SchemeRecord(TypedDict):
    N: NotRequired[StrictInt]
    K: StrictInt
    q: StrictInt
    M: Exact
    load: Exact
    layers: Items[LayerRecord]


class DescribedSchemeRecord(TypedDict):
    system: dict[str, Any]
    at: dict[str, Exact]
    load: Exact
    layers: Items[LayerRecord]


class RenamedRecord(TypedDict):
    term: Indices
    to: Indices


class CommonRecord(TypedDict):
    weight: Exact
    first: Indices
    second: Indices


class LineProofRecord(TypedDict):
    demands: Items[Indices]
    storages: Items[Exact]
    loads: Items[Exact]
    steps: Items[LineStepRecord]
    renamings: Items[RenamedRecord]
    commons: NotRequired[Items[CommonRecord]]


class LineRecord(TypedDict):
    slope: Exact
    height: Exact
    proof: LineProofRecord | None


class CodedConverseRecord(TypedDict):
    scope: Literal["any-storage", "uncoded-storage", "linear-schemes"]
    N: NotRequired[StrictInt]
    K: StrictInt
    q: StrictInt
    centralized: StrictBool
    M: NotRequired[Exact]
    value: NotRequired[Exact]
    lines: Items[LineRecord]


class PlaneProofRecord(LineProofRecord):
    symmetries: NotRequired[Items[Indices]]
    uncoded: NotRequired[StrictBool]


class PlaneRecord(TypedDict):
    slopes: dict[str, Exact]
    height: Exact
    proof: PlaneProofRecord


class DescribedConverseRecord(TypedDict):
    scope: Literal["any-storage", "uncoded-storage", "linear-schemes"]
    system: dict[str, Any]
    at: NotRequired[dict[str, Exact]]
    value: NotRequired[Exact]
    lines: Items[PlaneRecord]
