"""The one problem type: messages, receivers that want them, and senders that have them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.limits import MAX_MESSAGES, MAX_PARTIES, MAX_STORED_COPIES
from shuffle_to_graph.placement_table import TabledShuffle
from shuffle_to_graph.rationals import Number, exact
from shuffle_to_graph.sub_blocks import FEWER_SUB_BLOCKS, Demands, SubBlock

PartiesOfMessages = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, slots=True, init=False)
class Message:
    """An independent message, with its exact size in data units."""

    name: str
    size: Fraction

    def __init__(self, name: str, size: Number = 1) -> None:
        amount = exact(size, "A message's size")
        if amount <= 0:
            raise InputError(f"Message {quoted(name)} has size {amount}. Give it a positive size.")
        object.__setattr__(self, "name", str(name))
        object.__setattr__(self, "size", amount)


@dataclass(frozen=True, slots=True, init=False)
class Receiver:
    """A party that hears every transmission. ``has`` and ``wants`` are message indices."""

    name: str
    has: frozenset[int]
    wants: frozenset[int]

    def __init__(self, name: str, has: Iterable[int], wants: Iterable[int]) -> None:
        object.__setattr__(self, "name", str(name))
        object.__setattr__(self, "has", _indices(has))
        object.__setattr__(self, "wants", _indices(wants))


@dataclass(frozen=True, slots=True, init=False)
class Sender:
    """A party that can broadcast functions of the messages that it ``has``."""

    name: str
    has: frozenset[int]

    def __init__(self, name: str, has: Iterable[int]) -> None:
        object.__setattr__(self, "name", str(name))
        object.__setattr__(self, "has", _indices(has))


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """An index-coding problem. Without ``senders``, one master has every message.

    ``origin`` is the shuffle and placement behind an instance from ``shuffle_instance``. It
    takes no part in equality, and is kept only if it gives exactly this instance. Under an
    uneven placement ``table`` stands in its place; it only serves to name things, and is not saved.

    >>> Instance([Message("a"), Message("b")], [Receiver("1", [1], [0]), Receiver("2", [0], [1])])
    <Instance: 2 messages, 2 receivers, 1 sender>
    """

    messages: tuple[Message, ...]
    receivers: tuple[Receiver, ...]
    senders: tuple[Sender, ...]
    origin: Origin | None = field(compare=False)
    table: TabledShuffle | None = field(default=None, compare=False, init=False)

    def __init__(
        self,
        messages: Iterable[Message],
        receivers: Iterable[Receiver],
        senders: Iterable[Sender] | None = None,
        *,
        origin: Origin | None = None,
    ) -> None:
        object.__setattr__(self, "messages", tuple(messages))
        object.__setattr__(self, "receivers", tuple(receivers))
        if senders is None:
            senders = [Sender("master", range(len(self.messages)))]
        object.__setattr__(self, "senders", tuple(senders))
        self._check()
        # Whatever is claimed of a shuffle rests on this, and ``dataclasses.replace`` passes it on.
        genuine = isinstance(origin, Origin) and origin.build() == self
        object.__setattr__(self, "origin", origin if genuine else None)

    @property
    def setting(self) -> Origin | TabledShuffle | None:
        """The shuffle behind it, with its placement, even or not."""
        return self.origin or self.table

    @cached_property
    def wanted_by(self) -> PartiesOfMessages:
        """For each message, the receivers that want it."""
        return self._by_message(receiver.wants for receiver in self.receivers)

    @cached_property
    def stored_by(self) -> PartiesOfMessages:
        """For each message, the receivers that have it."""
        return self._by_message(receiver.has for receiver in self.receivers)

    @cached_property
    def held_by(self) -> PartiesOfMessages:
        """For each message, the senders that have it."""
        return self._by_message(sender.has for sender in self.senders)

    @cached_property
    def wanted(self) -> tuple[int, ...]:
        """The messages that some receiver wants."""
        return tuple(message for message, wanters in enumerate(self.wanted_by) if wanters)

    def size_of(self, messages: Iterable[int]) -> Fraction:
        """The total size of these messages."""
        return sum((self.messages[message].size for message in messages), Fraction())

    def require_solvable(self) -> None:
        """Refuse an instance with a wanted message that no sender has."""
        for message in self.wanted:
            if not self.held_by[message]:
                raise InputError(
                    f"No sender has the wanted message {quoted(self.messages[message].name)}, "
                    "so no code exists. Give it to a sender."
                )

    def __repr__(self) -> str:
        return f"<Instance: {self._counts()}>"

    def __str__(self) -> str:
        return self._counts() if self.setting is None else f"{self.setting}\n{self._counts()}"

    def _counts(self) -> str:
        counts = len(self.messages), len(self.receivers), len(self.senders)
        return ", ".join(
            f"{count:,} {noun}{'' if count == 1 else 's'}"
            for count, noun in zip(counts, ("message", "receiver", "sender"), strict=True)
        )

    def _by_message(self, sets: Iterable[frozenset[int]]) -> PartiesOfMessages:
        parties: list[list[int]] = [[] for _ in self.messages]
        for party, messages in enumerate(sets):
            for message in messages:
                parties[message].append(party)
        return tuple(map(tuple, parties))

    def _check(self) -> None:
        count, fix = len(self.messages), "Use a smaller instance."
        check_limit(count, MAX_MESSAGES, "messages", fix)
        check_limit(len(self.receivers), MAX_PARTIES, "receivers", fix)
        check_limit(len(self.senders), MAX_PARTIES, "senders", fix)
        lists = [("Sender", sender.name, sender.has) for sender in self.senders]
        for receiver in self.receivers:
            lists += [("Receiver", receiver.name, held) for held in (receiver.has, receiver.wants)]
        check_limit(sum(len(held) for *_, held in lists), MAX_STORED_COPIES, "list entries", fix)
        for role, name, held in lists:
            if held and not 0 <= min(held) <= max(held) < count:
                stray = min(held) if min(held) < 0 else max(held)
                raise InputError(
                    f"{role} {quoted(name)} lists message {quoted(stray)}, but there are {count} "
                    "messages. Use indices that count from 0."
                )
        for receiver in self.receivers:
            if both := receiver.has & receiver.wants:
                raise InputError(
                    f"Receiver {quoted(receiver.name)} both has and wants message "
                    f"{quoted(self.messages[min(both)].name)}. Remove it from one of the two lists."
                )


class Origin(Demands):
    """The shuffle and placement behind an instance."""

    def build(self) -> Instance:
        """The instance: a message per demanded sub-block, with the workers in order."""
        sizes = self.placement.sub_block_sizes
        instance = _of_shuffle(
            self, [(block, sizes[len(block.holders)]) for block in self.sub_blocks]
        )
        object.__setattr__(instance, "origin", self)
        return instance


def tabled_instance(table: TabledShuffle) -> Instance:
    """The instance of a shuffle under an uneven placement."""
    instance = _of_shuffle(table, table.demanded)
    object.__setattr__(instance, "table", table)
    return instance


def _of_shuffle(
    about: Origin | TabledShuffle, demanded: list[tuple[SubBlock, Fraction]]
) -> Instance:
    workers = range(about.shuffle.workers)
    has: list[list[int]] = [[] for _ in workers]
    wants: list[list[int]] = [[] for _ in workers]
    for message, ((unit, holders), _) in enumerate(demanded):
        wants[about.shuffle.new_owner[unit]].append(message)
        for holder in holders:
            has[holder].append(message)
    return Instance(
        [Message(str(block), size) for block, size in demanded],
        [Receiver(str(k + 1), has[k], wants[k]) for k in workers],
        None if about.centralized else [Sender(str(k + 1), has[k]) for k in workers],
    )


def _indices(values: Iterable[int]) -> frozenset[int]:
    return frozenset(
        value if type(value) is int else whole_number(value, "A message index") for value in values
    )


def how_to_shrink(instance: Instance) -> str:
    """Return the advice for an instance with too many messages. Only a shuffle has a K to lower."""
    return FEWER_SUB_BLOCKS if instance.origin else "Use a problem with fewer messages."
