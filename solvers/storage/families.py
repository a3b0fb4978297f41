"""The families of placements that the search tries: a group of renamings, and labels for the parts.

The first group renames all stores and all sources. If the system or its sizes are less symmetric,
smaller groups follow: those that rename the stores within some blocks, and the system's own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import accumulate, chain, combinations, pairwise

import numpy as np

from shuffle_to_graph.errors import LimitError
from shuffle_to_graph.orbits import Indices, members_by_orbit, orbit_minima
from shuffle_to_graph.shuffle import cycle_types
from solvers.problems.demand_orbits import Moves
from solvers.problems.demands import swap_and_turn
from solvers.problems.placement import Renaming
from solvers.problems.renamings import Permutation
from solvers.problems.system import System
from solvers.storage.parts import Item, Part, Parts, name_of
from solvers.storage.symmetries import group_elements, symmetries_where

# With more orbits of stores, there are too many ways to join some of them into one block.
_MOST_ORBITS_TO_JOIN = 5

Group = tuple[Permutation, ...]
"""Generators, as permutations of the stores' and the sources' points."""


@dataclass(frozen=True, repr=False)
class Family:
    """The placements that a ``group`` keeps, on the parts that it makes of some ``examples``.

    If ``private``, a store holds sums only of the parts whose label ends with that store alone. In
    a shuffle, the update is then free. ``symmetries`` generate the system's that lie in the group.
    """

    system: System
    group: Group
    examples: tuple[Part, ...]
    private: bool
    symmetries: tuple[Permutation, ...]

    @cached_property
    def parts(self) -> Parts:
        """The parts of all sources. An update renames labels, so a shuffle has every label."""
        return Parts(
            self.system, self.examples, None if self.system.needs_an_update else self.group
        )

    @property
    def symbols(self) -> int:
        """The number of parts of all sources."""
        return len(self.parts.parts)

    @cached_property
    def _elements(self) -> list[Permutation]:
        return group_elements(_identity(self.system), self.group)

    @cached_property
    def leaders(self) -> list[int]:
        """The first store of each orbit."""
        return sorted({leader for leader, _ in self.ways_to_stores})

    @cached_property
    def ways_to_stores(self) -> list[tuple[int, list[int]]]:
        """Each store's leader, and where a renaming from there to the store takes the columns."""
        found = []
        for store in range(len(self.system.stores)):
            to = min(self._elements, key=lambda to: (to.index(store), len(moved_points(to))))
            found.append((to.index(store), self.parts.columns(to)))
        return found

    @cached_property
    def stabilisers(self) -> dict[int, dict[Permutation, Indices]]:
        """For each leader, the renamings that fix it, and where each takes the columns."""
        return {
            k: {to: np.array(self.parts.columns(to)) for to in self._elements if to[k] == k}
            for k in self.leaders
        }

    @cached_property
    def renamings(self) -> tuple[Renaming, ...]:
        """The ``symmetries``, with what they do to the parts."""
        return tuple(map(self.parts.symmetry, self.symmetries))

    def columns_for(self, store: int, *, private: bool) -> list[int]:
        """Return the parts that a store does not own; if ``private``, those set aside for it."""
        return [
            column
            for column, part in enumerate(self.parts.parts)
            if part[0] != store and (not private or (part[-1] == store and len(part) > 1))
        ]

    def __repr__(self) -> str:
        names = [name_of(part) for part in self.examples]
        return f"Family({self.group}, {names}, {self.private}, {self.symmetries})"

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def moved_points(renaming: Permutation) -> set[int]:
    """Return the points that a renaming does not fix."""
    return {point for point, image in enumerate(renaming) if point != image}


def families(system: System, moves: Moves) -> list[Family]:
    """Return the families whose groups contain these symmetries, and are small enough to list."""
    found: dict[object, Family] = {}
    for group in _groups(system, moves):
        if not (elements := frozenset(group_elements(_identity(system), group))):
            continue
        symmetries = _symmetries_in(elements, system, moves)
        for examples, private in _labellings(system, group):
            family = Family(system.shape, group, examples, private, symmetries)
            with suppress(LimitError):
                found.setdefault((elements, tuple(family.parts.parts), private), family)
    return list(found.values())


def _identity(system: System) -> Permutation:
    return tuple(range(system.renamings.sources.stop))


def _symmetries_in(elements: frozenset[Permutation], system: System, likely: Moves) -> Group:
    width = len(_identity(system))
    return tuple(symmetries_where(system.shape, lambda to: to[:width] in elements, likely))


def _groups(system: System, moves: Moves) -> Iterator[Group]:
    points, identity = system.renamings, _identity(system)
    own = tuple(sorted({to[: len(identity)] for to in moves} - {identity}))
    orbits = _orbits_of_stores(system, own)
    counts = range(len(orbits), 0, -1) if len(orbits) <= _MOST_ORBITS_TO_JOIN else (len(orbits), 1)
    for joined in (chosen for count in counts for chosen in combinations(orbits, count)):
        blocks = [sorted(chain(*joined)), *(orbit for orbit in orbits if orbit not in joined)]
        blocks += [] if points.sources == points.stores else [list(points.sources)]
        yield tuple(
            tuple(block[images[block.index(x)]] if x in block else x for x in identity)
            for block in blocks
            for images in dict.fromkeys(swap_and_turn(len(block)))
        )
    yield own


def _orbits_of_stores(system: System, group: Group) -> list[list[int]]:
    count = len(system.stores)
    return members_by_orbit(orbit_minima((to[:count] for to in group), count))


def _labellings(system: System, group: Group) -> Iterator[tuple[tuple[Part, ...], bool]]:
    """Yield examples of parts, and whether they are private.

    There is one for each way to split an orbit of stores, but for the largest set, which the others
    imply. A part of a file may also name some other files.
    """
    sources = system.renamings.sources
    if system.needs_an_update:
        orbits, others = [list(range(1, len(system.stores)))], [sources[:0]]
    else:
        files = [tuple(x - sources.start for x in to[sources.start :]) for to in group]
        is_symmetric = set(swap_and_turn(len(sources))) <= set(files)
        orbits = _orbits_of_stores(system, group)
        others = [
            sources[1 : 1 + n] for n in range(max(len(sources) - 1, 1) if is_symmetric else 1)
        ]
    for named in others:
        for orbit in orbits:
            types = cycle_types(len(orbit)) if len(orbit) > 1 else [(1,)]
            shapes = [cycles[-2::-1] if len(cycles) > 1 else () for cycles in types]
            for private in (True, False):
                for sizes in (x for x in shapes if not private or x[-1:] == (1,)):
                    sets = (orbit[a:b] for a, b in pairwise(accumulate(sizes, initial=0)))
                    label = _label([named, *sets])
                    owners = sources[:1] if named or system.needs_an_update else sources
                    yield tuple((source, *label) for source in owners), private


def _label(sets: Sequence[Sequence[int]]) -> list[Item]:
    return [frozenset(points) if points[1:] else points[0] for points in sets if points]
