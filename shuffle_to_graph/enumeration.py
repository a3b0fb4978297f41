"""Every problem on n messages with a receiver for each, once up to renaming: the digraphs.

A digraph is held as a number whose leading bits are the arcs among its first vertices. Of each
class we keep the largest number. Then the first n - 1 vertices are such a representative too, so it
is enough to extend those in every way, and to keep what no renaming makes larger.

Listed senders tell some messages apart. A renaming must then keep the senders, so one digraph can
give several different problems.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any, overload

from shuffle_to_graph.constructors import Senders, with_senders
from shuffle_to_graph.errors import check_limit, whole_number
from shuffle_to_graph.instance import Instance, Message, Receiver

# There are 1,540,944 problems on six messages, and 882,033,440 on seven.
MAX_ENUMERATED_MESSAGES = 6
# Their numbers take 40 MB. With listed senders, six messages can give 2^30 different problems.
MAX_ENUMERATED_PROBLEMS = 10_000_000

Renaming = tuple[int, ...]
"""Entry i is the new number of message i."""


@dataclass(frozen=True, repr=False, eq=False)
class Problems(Sequence[Instance]):
    """Each is built when it is asked for. ``numbers`` is an array, of four bytes for each."""

    messages: int
    numbers: Any
    senders: Senders = None

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> Instance: ...
    @overload
    def __getitem__(self, index: slice) -> "Problems": ...
    def __getitem__(self, index: int | slice) -> "Instance | Problems":
        if isinstance(index, slice):
            return Problems(self.messages, self.numbers[index], self.senders)
        number, names = int(self.numbers[index]), list(map(str, range(1, self.messages + 1)))
        has: list[list[int]] = [[] for _ in names]
        for bit, (receiver, known) in enumerate(_arcs(self.messages)):
            if number >> bit & 1:
                has[receiver].append(known)
        receivers = [Receiver(name, has[k], [k]) for k, name in enumerate(names)]
        return with_senders(Instance(map(Message, names), receivers), self.senders)

    def __iter__(self) -> Iterator[Instance]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Problems: {len(self):,} on {self.messages} message(s)>"


def all_problems(messages: int, *, senders: Senders = None) -> Sequence[Instance]:
    """Every problem in which each of so many messages has one receiver, once up to renaming.

    If the ``senders`` are listed, two problems are the same only under a renaming that takes each
    sender's messages to those of a sender.

    >>> [len(all_problems(n)) for n in (1, 2, 3, 4)]
    [1, 3, 16, 218]
    >>> len(all_problems(3, senders=[[1, 2], [2, 3]]))
    36
    """
    import numpy as np

    count = whole_number(messages, "The number of messages", 1)
    check_limit(count, MAX_ENUMERATED_MESSAGES, "messages in a list of all problems", "Use fewer.")
    numbers = np.zeros(1, dtype=np.int32)
    classes = _renamings_by_senders(Problems(count, numbers, senders))
    at_least = 2 ** (count * (count - 1)) // len(classes[0])
    fix = "Use fewer messages, or senders with more symmetry."
    check_limit(at_least, MAX_ENUMERATED_PROBLEMS, "different problems or more", fix)
    for size in range(2, count + 1):
        arcs, new = _arcs(size), 2 * (size - 1)
        bit_of = {arc: bit for bit, arc in enumerate(arcs)}
        orders = permutations(range(size))
        images = np.array([[1 << bit_of[to[a], to[b]] for a, b in arcs] for to in orders], np.int32)
        extensions = np.arange(1 << new, dtype=np.int32)
        moved = images[:, :new] @ (extensions >> np.arange(new, dtype=np.int32)[:, None] & 1)
        found = []
        for number in (numbers << new).tolist():
            bits = [bit for bit in range(new, len(arcs)) if number >> bit & 1]
            largest = (moved + images[:, bits].sum(axis=1, dtype=np.int32)[:, None]).max(axis=0)
            found.append(largest[largest == number + extensions])
        numbers = np.concatenate(found)
    if len(classes) > 1:
        numbers = np.unique([_largest_images(numbers, count, orders) for orders in classes])
    return Problems(count, numbers, senders)


def _renamings_by_senders(problems: Problems) -> list[list[Renaming]]:
    """Group the renamings by which sets of messages they take to the senders' sets.

    Two renamings of a digraph from one group give the same problem. Senders that are named by a
    kind, such as ``"receivers"``, treat all messages alike, so there is then a single group.
    """
    is_listed = not (problems.senders is None or isinstance(problems.senders, str))
    stores = [sender.has for sender in problems[0].senders] if is_listed else []
    groups = defaultdict(list)
    for to in permutations(range(problems.messages)):
        sources = sorted(tuple(i for i, image in enumerate(to) if image in has) for has in stores)
        groups[tuple(sources)].append(to)
    return list(groups.values())


def _largest_images(numbers: Any, count: int, renamings: Sequence[Renaming]) -> Any:
    """Return, for each digraph's number, the largest number that these renamings make of it."""
    import numpy as np

    arcs = _arcs(count)
    bit_of, half = {arc: bit for bit, arc in enumerate(arcs)}, len(arcs) // 2
    # Each half of a number is renamed by a table that has a row for every pattern of its bits.
    patterns = np.arange(1 << half, dtype=np.int32)[:, None] >> np.arange(half, dtype=np.int32) & 1
    low, high, largest = numbers & (1 << half) - 1, numbers >> half, np.zeros_like(numbers)
    for to in renamings:
        images = np.array([1 << bit_of[to[a], to[b]] for a, b in arcs], np.int32)
        renamed = (patterns @ images[:half])[low] + (patterns @ images[half:])[high]
        np.maximum(largest, renamed, out=largest)
    return largest


def _arcs(count: int) -> list[tuple[int, int]]:
    """From the lowest bit up, so the last vertex's come first."""
    pairs = ((a, b) for a in reversed(range(count)) for b in reversed(range(a)))
    return [arc for a, b in pairs for arc in ((a, b), (b, a))]
