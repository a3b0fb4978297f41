"""How a renaming acts on a system, and whether it keeps the system.

A renaming is a permutation of *points*. The stores come first. The files follow, except in a
shuffle, where a worker's point stands for its unit too. The users come last, unless user k reads
just store k. A sender goes where the stores that it reads go.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Protocol

from solvers.problems.demands import NOTHING, Demand, Demands, swap_and_turn
from solvers.problems.description import Party, Size

Permutation = tuple[int, ...]


class Structure(Protocol):
    """What this module and ``sizes`` need to know of a system."""

    shuffle: bool
    q: int
    files: int
    stores: dict[str, Size]
    users: tuple[Party, ...]
    senders: tuple[Party, ...]
    demands: Demands

    @property
    def has_private_stores(self) -> bool:
        """Whether user k reads store k and no other."""


class Renamings:
    """The points of one system. ``stores``, ``sources`` and ``users`` are ranges of them."""

    def __init__(self, system: Structure) -> None:
        self._system, count = system, len(system.stores)
        self.stores = range(count)
        self.sources = range(count, count + system.files) if system.files else self.stores
        first = self.sources.stop
        own = range(first, first + len(system.users))
        self.users = self.stores if system.has_private_stores else own
        self.blocks = tuple(dict.fromkeys([self.stores, self.sources, self.users]))
        self.identity: Permutation = tuple(range(self.blocks[-1].stop))
        self._kept: dict[Permutation, bool] = {}

    def of(
        self, stores: Sequence[int], sources: Sequence[int], users: Sequence[int]
    ) -> Permutation:
        """Return the renaming that gives these images to the stores, the sources and the users."""
        images = {self.users: users, self.sources: sources, self.stores: stores}
        return tuple(block.start + image for block in self.blocks for image in images[block])

    def on(self, block: range, to: Sequence[int]) -> Permutation:
        """Return a renaming's images of the stores, the sources or the users, counted from 0."""
        return tuple(point - block.start for point in to[block.start : block.stop])

    def on_senders(self, to: Sequence[int]) -> Permutation | None:
        """Return each sender's image, or None if some sender has none."""
        waiting = {stores: list(places) for stores, places in self._senders_by_stores.items()}
        images = []
        for _, stores in self._system.senders:
            if not (alike := waiting.get(tuple(sorted(to[k] for k in stores)))):
                return None
            images.append(alike.pop(0))
        return tuple(images) or (0,)

    @cached_property
    def _senders_by_stores(self) -> dict[tuple[int, ...], list[int]]:
        found: dict[tuple[int, ...], list[int]] = {}
        for j, (_, stores) in enumerate(self._system.senders):
            found.setdefault(stores, []).append(j)
        return found

    def renamed(self, demand: Demand, to: Sequence[int]) -> Demand:
        """Return the demand in which each user's image wants the image of that user's source."""
        first_user, first_source, images = self.users.start, self.sources.start, list(demand)
        for k, source in enumerate(demand):
            wanted = NOTHING if source == NOTHING else to[first_source + source] - first_source
            images[to[first_user + k] - first_user] = wanted
        return tuple(images)

    def is_symmetry(self, to: Sequence[int]) -> bool:
        """Return whether a renaming keeps who reads what, and the demands. It may change sizes."""
        if (to := tuple(to)) not in self._kept:
            self._kept[to] = self._permutes_each_block(to) and self._keeps_the_system(to)
        return self._kept[to]

    def _permutes_each_block(self, to: Permutation) -> bool:
        in_order = chain(*(sorted(to[block.start : block.stop]) for block in self.blocks))
        return len(to) == len(self.identity) and tuple(in_order) == self.identity

    def _keeps_the_system(self, to: Permutation) -> bool:
        system = self._system
        for user, image in zip(system.users, self.on(self.users, to), strict=True):
            if tuple(sorted(to[k] for k in user.stores)) != system.users[image].stores:
                return False
        renamed = (self.renamed(demand, to) for demand in system.demands.listed)
        return self.on_senders(to) is not None and all(x in system.demands for x in renamed)

    def generators(self) -> list[Permutation]:
        """Return, for each block, the exchange of its first two points and the turn of all.

        Together they give every renaming. They are symmetries only if the system is symmetric.
        """
        return [
            (
                *self.identity[: block.start],
                *(block.start + image for image in images),
                *self.identity[block.stop :],
            )
            for block in self.blocks
            for images in swap_and_turn(len(block))
        ]

    def between(self, demand: Demand, other: Demand) -> Permutation:
        """In a symmetric system, return a renaming that takes a demand to another of its type."""
        groups = self._system.demands.groups
        pairs = zip(chain(*groups(demand)), chain(*groups(other)), strict=True)
        users = [image for _, image in sorted(pairs)]
        wanted = {source: other[image] for source, image in zip(demand, users, strict=True)}
        spare = (source for source in range(len(self.sources)) if source not in other)
        sources = [wanted[f] if f in wanted else next(spare) for f in range(len(self.sources))]
        return self.of(users, sources, users)


def inverse(to: Sequence[int]) -> Permutation:
    """Return the permutation that undoes this one."""
    return tuple(sorted(range(len(to)), key=to.__getitem__))


def composed(first: Sequence[int], then: Sequence[int]) -> Permutation:
    """Return the permutation that applies ``first``, and ``then`` the other."""
    return tuple(then[point] for point in first)
