"""The classes of demands that some symmetries relate. A scheme has one load on each class."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from solvers.problems.demands import Demand, DemandsByType, Kind, reached_from
from solvers.problems.renamings import Permutation
from solvers.problems.system import System

Moves = frozenset[Permutation]
"""Symmetries that generate a group."""


class DemandClass(NamedTuple):
    """Demands of one ``kind``, with their ``chance`` where the load is the average.

    ``example`` is one of them. If it is None, the class has all demands of the kind.
    """

    kind: Kind
    example: Demand | None = None
    chance: Fraction = Fraction()


def gives_every_renaming(system: System, moves: Iterable[Permutation]) -> bool:
    """Return whether the system is symmetric, and these moves include its own generators."""
    return system.is_symmetric and set(system.renamings.generators()) <= set(moves)


@lru_cache(maxsize=64)
def orbit_leaders(system: System, moves: Moves) -> dict[Demand, Demand]:
    """Map each demand to one that leads its orbit. Each type's example is such a leader."""
    leaders, renamed = dict[Demand, Demand](), system.renamings.renamed
    for demand in (*system.demands.examples(), *system.demands):
        if demand not in leaders:
            orbit = reached_from([demand], lambda known: (renamed(known, to) for to in moves))
            leaders |= dict.fromkeys(orbit, demand)
    return leaders


def leading_demands(system: System, moves: Moves) -> list[Demand]:
    """Return one demand of each orbit."""
    if gives_every_renaming(system, moves):
        return system.demands.examples()
    return list(dict.fromkeys(orbit_leaders(system.shape, moves).values()))


@lru_cache(maxsize=64)
def demand_classes(system: System, groups: frozenset[Moves]) -> list[DemandClass]:
    """Return the classes of demands that lie in one orbit under each of these groups.

    In plain shuffling and caching a class is always a whole type, which is never listed.
    """
    demands = system.demands
    partial = [moves for moves in groups if not gives_every_renaming(system, moves)]
    if system.is_plain or (system.is_symmetric and not partial):
        assert isinstance(demands, DemandsByType)
        total = demands.count
        return [DemandClass(x, None, Fraction(demands.count_of(x), total)) for x in demands.kinds()]
    leaders = [orbit_leaders(system.shape, moves) for moves in partial or [frozenset()]]
    members: dict[tuple[Demand, ...], list[Demand]] = {}
    for demand in dict.fromkeys([*demands.examples(), *demands]):
        members.setdefault(tuple(leader[demand] for leader in leaders), []).append(demand)
    return [
        DemandClass(demands.kind_of(alike[0]), alike[0], Fraction(len(alike), demands.count))
        for alike in members.values()
    ]
