"""The proof that a census holds every problem on N messages, once up to renaming.

A problem is a digraph, of which there are 2^(N(N-1)) on the same vertices. Renaming parts them into
orbits. If the rows lie in different orbits, whose sizes add up to that number, no orbit is missing.
If the senders are listed, only the renamings that keep them count, and the orbits are smaller.
Nothing here is shared with the listing of the problems.
"""

from itertools import permutations

import numpy as np

from shuffle_to_graph.errors import InputError
from shuffle_to_graph.instance import Instance

# These are the numbers of digraphs on 1 to 6 vertices, up to every renaming.
_DIGRAPHS = (1, 3, 16, 218, 9_608, 1_540_944)


class Orbits:
    """The orbits of the rows so far. ``covered`` of all ``total`` digraphs lie in them."""

    def __init__(self, messages: int, senders: str | list[list[int]]) -> None:
        self._count, self._senders = messages, senders
        self.covered, self.total = 0, 2 ** (messages * (messages - 1))
        every = list(permutations(range(messages)))
        renamings = [to for to in every if isinstance(senders, str) or _keeps(to, senders)]
        self._is_restricted = len(renamings) < len(every)
        to = np.array(renamings, dtype=np.int64).T
        # By receiver and message: the bit of that arc under each renaming.
        self._bits = 1 << to[:, None] * messages + to[None, :]
        self._row_of: dict[int, int] = {}

    def add(self, row: int, problem: Instance) -> None:
        """Raise unless the row's problem is one of the collection's, and in a new orbit."""
        if not self._is_a_member(problem):
            raise InputError(
                f"Row {row} is not for a problem of the collection: {self._count} messages of "
                "size 1, with a receiver for each, and the stated senders."
            )
        arcs = [k * self._count + i for k, r in enumerate(problem.receivers) for i in r.has]
        images = self._bits.reshape(self._count**2, -1)[arcs].sum(axis=0)
        if (first := self._row_of.setdefault(int(images.min()), row)) != row:
            raise InputError(f"Row {row} repeats the problem of row {first}, up to renaming.")
        self.covered += len(images) // int((images == images[0]).sum())

    def is_one_row_for_each_digraph(self, rows: int) -> bool:
        """Return whether so many rows are the list that earlier releases made for these senders.

        They took each digraph once, even if the senders made several problems of it. Such a census
        is true as far as it goes, but it is not complete.
        """
        return self._is_restricted and rows == _DIGRAPHS[self._count - 1]

    def _is_a_member(self, problem: Instance) -> bool:
        count, stores = self._count, [sender.has for sender in problem.senders]
        if [m.size for m in problem.messages] != [1] * count:
            return False
        if [r.wants for r in problem.receivers] != [{k} for k in range(count)]:
            return False
        match self._senders:
            case "master":
                return stores == [set(range(count))]
            case "receivers":
                return stores == [receiver.has for receiver in problem.receivers]
            case "all":
                return all(stores) and len(set(stores)) == len(stores) == 2**count - 1
        return list(map(sorted, stores)) == self._senders


def _keeps(renaming: tuple[int, ...], senders: list[list[int]]) -> bool:
    """Return whether a renaming of the messages only exchanges the senders among themselves."""
    image_of = dict(enumerate(renaming))
    renamed = (sorted(image_of.get(i, i) for i in has) for has in senders)
    return sorted(renamed) == sorted(map(sorted, senders))
