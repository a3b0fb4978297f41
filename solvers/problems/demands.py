"""The demands that can come in a system: requests for files, shuffles, or a list.

A demand says which source each user wants. Its *type* is what no symmetry can change: how many
users want each wanted file, or the lengths of a shuffle's cycles. Demands are generated on request,
so a set may be far too large to list.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product
from string import ascii_uppercase

from shuffle_to_graph.shuffle import Shuffle, cycle_text, cycle_types

Demand = tuple[int, ...]
"""The source that each user wants, or ``NOTHING``."""
Kind = tuple[int, ...]
"""A demand's type, as ascending numbers."""

# A user who wants no file has this in a demand.
NOTHING = -1


def wants_of(shuffle: Shuffle) -> Demand:
    """Return the demand of a shuffle with q = 1: whose unit each worker gets."""
    return tuple(shuffle.old_owner[unit] for (unit,) in shuffle.after)


def letters_of(demand: Demand) -> str:
    """Write a demand for files as it is typed, such as ``A,B,-``."""
    return ",".join("-" if file == NOTHING else ascii_uppercase[file] for file in demand)


@dataclass(frozen=True)
class Demands(ABC):
    """A set of demands of so many ``users`` for so many ``sources``."""

    users: int
    sources: int

    @abstractmethod
    def __contains__(self, demand: Demand) -> bool: ...

    @abstractmethod
    def __iter__(self) -> Iterator[Demand]: ...

    @property
    @abstractmethod
    def count(self) -> int:
        """The number of demands."""

    @abstractmethod
    def examples(self) -> list[Demand]:
        """Return one demand of each type, with the likeliest worst case first."""

    @abstractmethod
    def stated(self) -> object:
        """Return the value of the key ``demands`` in a system's file."""

    @property
    def listed(self) -> tuple[Demand, ...]:
        """The demands of a list. Any other set is kept by every renaming, and gives none."""
        return ()

    def wanted_by(self, user: int) -> set[int]:
        """Return the sources that a user wants in some demand."""
        return set(range(self.sources))

    def groups(self, demand: Demand) -> list[tuple[int, ...]]:
        """Return the users who want each wanted file, the smallest group first."""
        wanted = (file for file in dict.fromkeys(demand) if file != NOTHING)
        groups = (tuple(k for k, x in enumerate(demand) if x == file) for file in wanted)
        return sorted(groups, key=len)

    def kind_of(self, demand: Demand) -> Kind:
        """Return a demand's type."""
        return tuple(map(len, self.groups(demand)))

    def text(self, demand: Demand) -> str:
        """Name a demand as it is typed."""
        return f"the demand {letters_of(demand)}"


@dataclass(frozen=True)
class DemandsByType(Demands):
    """All demands of some ``types``; if that is None, of every type."""

    types: frozenset[Kind] | None = None

    @abstractmethod
    def possible_kinds(self) -> Iterator[Kind]:
        """Yield every type that so many users and sources allow."""

    @abstractmethod
    def count_of(self, kind: Kind) -> int:
        """Return the number of demands of one type."""

    @abstractmethod
    def _is_well_formed(self, demand: Demand) -> bool: ...

    @abstractmethod
    def _every(self) -> Iterator[Demand]: ...

    @abstractmethod
    def _neighbours(self, demand: Demand) -> Iterator[Demand]:
        """Yield demands of the same type, such that repeated steps reach all of them."""

    def kinds(self) -> list[Kind]:
        """Return the types of this set, in ascending order."""
        return sorted(self.types or self.possible_kinds())

    def __contains__(self, demand: Demand) -> bool:
        if not self._is_well_formed(demand):
            return False
        return self.types is None or self.kind_of(demand) in self.types

    def __iter__(self) -> Iterator[Demand]:
        if self.types is None:
            return self._every()
        return iter(sorted(reached_from(self.examples(), self._neighbours)))


class Requests(DemandsByType):
    """Each user wants one file, and several may want the same."""

    def possible_kinds(self) -> Iterator[Kind]:
        """Yield each way to split the users into at most as many groups as there are files."""
        every = cycle_types(self.users) if self.users > 1 else [(1,)]
        return (kind for kind in every if len(kind) <= self.sources)

    def count_of(self, kind: Kind) -> int:
        """Count the ways to form the groups and to give each a file of its own."""
        alike = [*kind, *Counter(kind).values()]
        groupings = math.factorial(self.users) // math.prod(map(math.factorial, alike))
        return groupings * math.perm(self.sources, len(kind))

    @property
    def count(self) -> int:
        """The number of demands, which is N^K if every type can come."""
        return sum(map(self.count_of, self.types)) if self.types else int(self.sources**self.users)

    def examples(self) -> list[Demand]:
        """Return one demand of each type. Many different files come first, and then even groups."""
        ordered = sorted((kind[::-1] for kind in self.kinds()), key=lambda kind: (-len(kind), kind))
        return [tuple(f for f, size in enumerate(kind) for _ in range(size)) for kind in ordered]

    def stated(self) -> object:
        """Return ``"all"``, ``"distinct"``, or a table of the types."""
        if self.types == frozenset([(1,) * self.users]):
            return "distinct"
        return {"types": list(map(list, self.kinds()))} if self.types else "all"

    def _is_well_formed(self, demand: Demand) -> bool:
        return len(demand) == self.users and all(0 <= file < self.sources for file in demand)

    def _every(self) -> Iterator[Demand]:
        return product(range(self.sources), repeat=self.users)

    def _neighbours(self, demand: Demand) -> Iterator[Demand]:
        for to in swap_and_turn(self.users):
            yield tuple(demand[k] for k in to)
        for to in swap_and_turn(self.sources):
            yield tuple(to[file] for file in demand)


class Shuffles(DemandsByType):
    """Each worker wants the unit of one worker, and each unit goes to one."""

    def possible_kinds(self) -> Iterator[Kind]:
        """Yield every cycle type."""
        return cycle_types(self.users)

    def count_of(self, kind: Kind) -> int:
        """Count the permutations with these cycle lengths."""
        repeats = math.prod(map(math.factorial, Counter(kind).values()))
        return math.factorial(self.users) // math.prod(kind) // repeats

    @property
    def count(self) -> int:
        """The number of shuffles, which is K! if every type can come."""
        return sum(map(self.count_of, self.types)) if self.types else math.factorial(self.users)

    def examples(self) -> list[Demand]:
        """Return one shuffle of each type. Few resting workers come first, and then few cycles."""
        types = sorted(self.kinds(), key=lambda cycles: (cycles.count(1), len(cycles)))
        return [wants_of(Shuffle.from_cycles(cycles)) for cycles in types]

    def stated(self) -> object:
        """Return ``"all"``, or a table of the cycle types."""
        return {"cycles": list(map(list, self.kinds()))} if self.types else "all"

    def groups(self, demand: Demand) -> list[tuple[int, ...]]:
        """Return a shuffle's cycles, the shortest first."""
        return sorted(map(tuple, Shuffle(range(self.users), demand).cycles), key=len)

    def text(self, demand: Demand) -> str:
        """Name the usual shuffle of a type by its cycles, and any other by what each one wants."""
        if demand == wants_of(Shuffle.from_cycles(cycles := self.kind_of(demand))):
            return f"the cycles {cycle_text(cycles)}"
        return f"the shuffle {cycle_text(k + 1 for k in demand)}"

    def _is_well_formed(self, demand: Demand) -> bool:
        return sorted(demand) == list(range(self.users))

    def _every(self) -> Iterator[Demand]:
        return permutations(range(self.users))

    def _neighbours(self, demand: Demand) -> Iterator[Demand]:
        for to in swap_and_turn(self.users):
            yield tuple(to[demand[to.index(k)]] for k in range(self.users))


@dataclass(frozen=True)
class ListedDemands(Demands):
    """Just these ``demands``, in which a user may also want nothing. Their order means nothing."""

    demands: frozenset[Demand]

    def __contains__(self, demand: Demand) -> bool:
        return demand in self.demands

    def __iter__(self) -> Iterator[Demand]:
        return iter(self.listed)

    @cached_property
    def listed(self) -> tuple[Demand, ...]:
        """The demands, in ascending order."""
        return tuple(sorted(self.demands))

    @property
    def count(self) -> int:
        """The length of the list."""
        return len(self.demands)

    def examples(self) -> list[Demand]:
        """Return the first demand of each type. Many different files come first."""
        firsts = {self.kind_of(demand): demand for demand in reversed(self.listed)}
        return [firsts[kind] for kind in sorted(firsts, key=lambda kind: (-len(kind), kind[::-1]))]

    def stated(self) -> object:
        """Return the demands as they are typed."""
        return list(map(letters_of, self.listed))

    def wanted_by(self, user: int) -> set[int]:
        """Return the files that a user wants in some demand of the list."""
        return {demand[user] for demand in self.demands} - {NOTHING}


def swap_and_turn(count: int) -> list[tuple[int, ...]]:
    """Return two permutations that generate all of so many points; or none, for one point."""
    return [(1, 0, *range(2, count)), (*range(1, count), 0)] if count > 1 else []


def reached_from(
    starts: Iterable[Demand], images: Callable[[Demand], Iterable[Demand]]
) -> list[Demand]:
    """Return the ``starts``, and every demand to which repeated ``images`` lead from them."""
    seen = set(found := list(dict.fromkeys(starts)))
    for demand in found:
        for image in images(demand):
            if image not in seen:
                seen.add(image)
                found.append(image)
    return found
