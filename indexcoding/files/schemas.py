"""The shape of each JSON format. Keys that are not listed here are allowed and ignored."""

from fractions import Fraction
from functools import cache
from typing import Annotated, Any, Literal, NotRequired, TypeVar, cast

from pydantic import (
    BeforeValidator,
    Discriminator,
    FailFast,
    Field,
    PlainValidator,
    StrictBool,
    StrictInt,
    TypeAdapter,
    ValidationError,
)
from typing_extensions import TypedDict

from shuffle_to_graph.enumeration import MAX_ENUMERATED_MESSAGES
from shuffle_to_graph.errors import InputError, LimitError, check_limit, quoted
from shuffle_to_graph.limits import MAX_MESSAGES, MAX_PARTIES
from shuffle_to_graph.rationals import as_written

T = TypeVar("T")

# Without FailFast, a long list of wrong items would be reported item by item.
Items = Annotated[list[T], FailFast()]
Integers = Items[StrictInt]
Exact = Annotated[Fraction, PlainValidator(lambda value: as_written(value, "it"))]
Batch = Annotated[Integers, BeforeValidator(lambda item: [item] if type(item) is int else item)]
Indices = Annotated[tuple[StrictInt, ...], FailFast()]
OptionalIndices = Annotated[tuple[StrictInt | None, ...], FailFast()]
Shares = dict[Annotated[str, Field(pattern="^(0|[1-9][0-9]{0,8})$")], Exact]
Name = str | StrictInt


def _at_most(limit: int, what: str) -> BeforeValidator:
    def check(items: object) -> object:
        check_limit(len(items) if isinstance(items, list) else 0, limit, what, "Use fewer.")
        return items

    return BeforeValidator(check)


class MessageRecord(TypedDict):
    name: Name
    size: Exact


class SenderRecord(TypedDict):
    name: Name
    has: Integers


class ReceiverRecord(SenderRecord):
    wants: Integers


class ShuffleRecord(TypedDict):
    before: Items[Batch]
    after: Items[Batch]


class OriginRecord(ShuffleRecord):
    placement: Shares
    centralized: StrictBool


class InstanceRecord(TypedDict):
    messages: Annotated[Items[MessageRecord], _at_most(MAX_MESSAGES, "messages")]
    receivers: Annotated[Items[ReceiverRecord], _at_most(MAX_PARTIES, "receivers")]
    senders: Annotated[Items[SenderRecord], _at_most(MAX_PARTIES, "senders")]
    origin: NotRequired[OriginRecord]


class FieldRecord(TypedDict):
    order: StrictInt
    modulus: NotRequired[StrictInt | None]


class TransmissionRecord(TypedDict):
    sender: StrictInt
    terms: Items[tuple[StrictInt, StrictInt]]


class BlockRecord(TypedDict):
    field: FieldRecord
    symbol_size: Exact
    symbols: Integers
    transmissions: Items[TransmissionRecord]
    label: NotRequired[str]


class AcyclicRecord(TypedDict):
    kind: Literal["acyclic"]
    order: Indices


class InductionRecord(TypedDict):
    kind: Literal["induction"]
    hosts: OptionalIndices


class RecursionStepRecord(TypedDict):
    given: Indices
    receivers: OptionalIndices
    senders: Indices


class RecursionRecord(TypedDict):
    kind: Literal["recursion"]
    steps: Items[RecursionStepRecord]


class VariablesRecord(TypedDict):
    messages: Indices
    senders: Indices


class SymmetryRecord(VariablesRecord):
    receivers: Indices


class EntropyStepRecord(TypedDict):
    weight: Exact
    given: Indices
    parts: Indices


class QuadrupleRecord(EntropyStepRecord):
    rule: Literal["zhang-yeung", "ingleton"] | StrictInt


class AuxiliaryRecord(TypedDict):
    kind: Literal["copy", "common"]
    first: Indices
    second: Indices


class LemmaStepRecord(TypedDict):
    weight: StrictInt
    given: Indices
    first: Indices
    second: Indices


class LemmaRecord(TypedDict):
    parts: StrictInt
    auxiliaries: Items[AuxiliaryRecord]
    steps: Items[LemmaStepRecord]


class StepsRecord(TypedDict):
    symmetries: Items[SymmetryRecord]
    sets: Items[VariablesRecord]
    steps: Items[EntropyStepRecord]
    weights: NotRequired[Items[Exact]]


class EntropyRecord(StepsRecord):
    kind: Literal["entropy"]


class NonShannonRecord(StepsRecord):
    kind: Literal["non-shannon"]
    quadruples: Items[QuadrupleRecord]
    lemmas: NotRequired[Items[LemmaRecord]]


class CutRecord(TypedDict):
    weight: Exact
    ends: Indices


class CoverRecord(TypedDict):
    weight: Exact
    source: Indices
    target: Indices


class PlanRecord(TypedDict):
    length: StrictInt
    cuts: Items[CutRecord]
    covers: Items[CoverRecord]


class PeelingRecord(TypedDict):
    kind: Literal["peeling"]
    holders: StrictInt
    plans: Items[PlanRecord]


ProofRecord = Annotated[
    AcyclicRecord
    | InductionRecord
    | RecursionRecord
    | EntropyRecord
    | NonShannonRecord
    | PeelingRecord,
    Discriminator("kind"),
]


class ObjectiveRecord(TypedDict):
    kind: Literal["total", "busiest"]
    costs: Items[Exact]


class FloorRecord(TypedDict):
    value: Exact
    objective: NotRequired[ObjectiveRecord]
    proof: ProofRecord


class CodeRecord(TypedDict):
    load: Exact
    instance: InstanceRecord
    blocks: Items[BlockRecord]


class AttachmentRecord(TypedDict):
    certificate: NotRequired[FloorRecord]


class CertificateRecord(FloorRecord):
    scope: Literal["instance", "linear-codes"]
    instance: InstanceRecord


class PartRecord(ShuffleRecord):
    weight: Exact
    proof: ProofRecord


class ConverseRecord(TypedDict):
    value: Exact
    scope: Literal["worst-case", "average"]
    K: StrictInt
    q: StrictInt
    M: Exact
    parts: Items[PartRecord]


class InequalityRecord(TypedDict):
    factors: Items[Exact]
    limit: Exact
    proof: ProofRecord


class CornerRecord(TypedDict):
    rates: Items[Exact]
    blocks: Items[BlockRecord]


class RegionRecord(TypedDict):
    achieved: Exact
    bound: Exact
    whole: StrictBool
    closed: StrictBool
    capacities: Items[Exact]
    weights: Items[Exact]
    instance: InstanceRecord
    inequalities: Items[InequalityRecord]
    corners: Items[CornerRecord]


class SweepRecord(TypedDict):
    kind: Literal["code", "bound"]
    method: str
    status: str
    value: NotRequired[Exact]
    K: NotRequired[StrictInt]
    q: NotRequired[Annotated[StrictInt, Field(ge=1)]]
    M: NotRequired[Exact]
    cycles: NotRequired[str]
    instance: NotRequired[StrictInt]
    instances: NotRequired[Integers]
    seed: NotRequired[StrictInt]


class CollectionRecord(TypedDict):
    count: StrictInt
    all: NotRequired[Annotated[StrictInt, Field(ge=1, le=MAX_ENUMERATED_MESSAGES)]]
    senders: NotRequired[Literal["master", "receivers", "all"] | list[list[StrictInt]]]


class CycleLoadRecord(TypedDict):
    cycles: Indices
    load: Exact


class CommandsRecord(TypedDict):
    upper: str
    lower: str


class CellRecord(TypedDict):
    K: StrictInt
    M: StrictInt
    lower: Exact
    placement: str
    codes: Items[CycleLoadRecord]
    commands: CommandsRecord


@cache
def _adapter(schema: type) -> TypeAdapter[Any]:
    return TypeAdapter(schema)


def validated(schema: type[T], document: Any) -> T:
    """The document with its numbers made exact, or an error that says where it is malformed."""
    try:
        return cast(T, _adapter(cast(type, schema)).validate_python(document))
    except ValidationError as error:
        first = error.errors(include_url=False)[0]
        if isinstance(past_limit := first.get("ctx", {}).get("error"), LimitError):
            raise past_limit from None
        steps = [f"[{step}]" if isinstance(step, int) else f".{step}" for step in first["loc"]]
        where = "".join(steps).lstrip(".")[:100] or "the top level"
        if first["type"] == "missing":
            cause = "is missing"
        elif first["type"] == "value_error":
            cause = f"is wrong: {first['ctx']['error']}".removesuffix(".")
        else:
            cause = f"is {quoted(first['input'], 40)}: {first['msg'].lower()}"
        raise InputError(f"Malformed: {where} {cause}. See docs/file-formats.md.") from None
