"""The two systems in which the storage is to be chosen: shuffling, and caching.

A renaming is a permutation of *points*. The first K are the workers. In a shuffle they stand for
their units too; in caching, the N files follow.
"""

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain, permutations, product
from string import ascii_uppercase
from typing import Self

from shuffle_to_graph.errors import InputError, check_limit, quoted, whole_number
from shuffle_to_graph.limits import MAX_WORKERS
from shuffle_to_graph.placement import storage_ratio
from shuffle_to_graph.rationals import Number, storage_size
from shuffle_to_graph.shuffle import Shuffle, cycle_text, cycle_types
from solvers.problems.systems import Demand, Permutation, System, bits_of

Kind = tuple[int, ...]
"""What renaming keeps of a demand: a cycle type, or how many users want each wanted file."""

# All shuffles of six workers.
MAX_DEMANDS = 720


def wants_of(shuffle: Shuffle) -> Demand:
    """For q = 1, whose unit each worker gets."""
    return tuple(shuffle.old_owner[unit] for (unit,) in shuffle.after)


@lru_cache(maxsize=64)
def _keeps(images: Permutation, blocks: tuple[range, ...]) -> bool:
    sorted_blocks = (sorted(images[block.start : block.stop]) for block in blocks)
    return len(images) == blocks[-1].stop and [*chain(*sorted_blocks)] == [*chain(*blocks)]


@dataclass(frozen=True)
class Storing(System):
    """Under the demand u, worker k wants the source u[k]. If ``centralized``, a master sends.

    Without ``files`` it is a shuffle, in which each worker owns a source.
    """

    workers: int
    demands: tuple[Demand, ...] = ()
    centralized: bool = False
    files: int = 0

    def __post_init__(self) -> None:
        check_limit(whole_number(self.workers, "K", 2), MAX_WORKERS, "workers", "Use fewer.")
        check_limit(len(self.demands), MAX_DEMANDS, "demands in a proof", "Use fewer.")
        if len(self._places) < len(self.demands) or not all(map(self.allows, self.demands)):
            raise InputError("A demand is listed twice, or is none of this system's.")

    @abstractmethod
    def allows(self, demand: Demand) -> bool:
        """Whether it can come."""

    @abstractmethod
    def every_demand(self) -> Iterator[Demand]:
        """All that can come."""

    @abstractmethod
    def kinds(self) -> list[Demand]:
        """One demand of each kind, the likeliest worst first."""

    @abstractmethod
    def groups(self, demand: Demand) -> list[tuple[int, ...]]:
        """Its cycles, or the users who want each file; the shortest first."""

    @property
    @abstractmethod
    def storages(self) -> tuple[Fraction, Fraction]:
        """The least and the most M/q."""

    @abstractmethod
    def ratio(self, storage: Number, units: int) -> Fraction:
        """M/q. Raises if it is out of range."""

    @abstractmethod
    def case(self, storage: Fraction | None = None, units: int = 1) -> str:
        """Its size in words."""

    @abstractmethod
    def demand_text(self, demand: Demand) -> str:
        """As it is typed."""

    def listing(self, demands: Iterable[Demand]) -> Self:
        """The same system, with the signals of these demands."""
        return replace(self, demands=tuple(demands))

    def kind_of(self, demand: Demand) -> Kind:
        """The sizes of its groups."""
        return tuple(map(len, self.groups(demand)))

    @cached_property
    def blocks(self) -> tuple[range, ...]:
        """The points that a renaming may exchange. The last block is the sources'."""
        files = range(self.workers, self.workers + self.files)
        return (range(self.workers), files) if files else (range(self.workers),)

    @cached_property
    def counts(self) -> tuple[int, int, int, int]:
        """The sources are the units, or the files."""
        senders = 1 if self.centralized else self.workers
        return len(self.blocks[-1]), self.workers, len(self.demands), senders

    @cached_property
    def _places(self) -> dict[Demand, int]:
        return {demand: place for place, demand in enumerate(self.demands)}

    def is_renaming(self, images: Permutation) -> bool:
        """Whether it permutes each block."""
        return _keeps(tuple(images), self.blocks)

    def renamings(self) -> list[Permutation]:
        """Those of the workers, and of the files."""
        return [tuple(chain(*parts)) for parts in product(*map(permutations, self.blocks))]

    def generators(self) -> list[Permutation]:
        """For each block, the exchange of its first two points and the turn of all."""
        points, found = range(self.blocks[-1].stop), []
        for block in (block for block in self.blocks if len(block) > 1):
            for images in ((block[1], block[0], *block[2:]), (*block[1:], block[0])):
                found.append((*points[: block.start], *images, *points[block.stop :]))
        return found

    def renamed(self, demand: Demand, to: Permutation) -> Demand:
        """The same demand under a renaming."""
        first, images = self.blocks[-1].start, [0] * self.workers
        for k, source in enumerate(demand):
            images[to[k]] = to[first + source] - first
        return tuple(images)

    def renaming_between(self, demand: Demand, other: Demand) -> Permutation:
        """One that takes a demand to another of its kind."""
        pairs = zip(chain(*self.groups(demand)), chain(*self.groups(other)), strict=True)
        workers = [image for _, image in sorted(pairs)]
        wanted = {source: other[image] for source, image in zip(demand, workers, strict=True)}
        spare = (file for file in range(self.files) if file not in other)
        files = (wanted[file] if file in wanted else next(spare) for file in range(self.files))
        return (*workers, *(self.workers + file for file in files))

    def closed(self, term: int) -> int:
        """A storage gives any unit that it owns, its signals, and with all signals its want.

        All sources together give everything, and so do all storages, if the workers send.
        """
        sources, count, _, senders = self.counts
        whole, all_senders = (1 << sources) - 1, (1 << senders) - 1
        stores = term >> sources & (1 << count) - 1
        known, made = term & whole | stores * (not self.files), stores * (not self.centralized)
        rest, kept = term >> sources + count, 0
        while rest:
            demand = (rest.bit_length() - 1) // senders
            heard = rest >> (shift := demand * senders)
            rest ^= heard << shift
            kept |= (heard & ~made) << shift
            if heard | made == all_senders:
                for k in bits_of(stores):
                    known |= 1 << self.demands[demand][k]
        if known == whole or made == all_senders:
            return whole
        return known | stores << sources | kept << sources + count

    def rank(self, sources: int) -> int:
        """The sources are independent."""
        return sources.bit_count()

    def meaning(self, variable: int, renaming: Permutation) -> tuple[int | Demand, int]:
        """A source is of the kind 0, and a storage of the kind 1."""
        (sources, count, _, senders), first = self.counts, self.blocks[-1].start
        if variable < sources:
            return 0, renaming[first + variable] - first
        if variable < sources + count:
            return 1, renaming[variable - sources]
        demand, sender = divmod(variable - sources - count, senders)
        whose = 0 if self.centralized else renaming[sender]
        return self.renamed(self.demands[demand], renaming), whose

    def image(self, variable: int, renaming: Permutation) -> int | None:
        """A signal's image is that of the renamed sender, under the renamed demand."""
        if not self.is_renaming(renaming):
            return None
        kind, whose = self.meaning(variable, renaming)
        if isinstance(kind, int):
            return kind * self.counts[0] + whose
        return self.signal(self._places[kind], whose) if kind in self._places else None

    def name(self, variable: int) -> str:
        """F1 is a unit, A a file, Z1 a storage, and X1 a signal; with several demands, X1a."""
        sources, count, _, senders = self.counts
        if variable < sources:
            return ascii_uppercase[variable] if self.files else f"F{variable + 1}"
        if variable < sources + count:
            return f"Z{variable - sources + 1}"
        demand, sender = divmod(variable - sources - count, senders)
        index = f"{'' if self.centralized else sender + 1}{self.demand_name(demand)}"
        return f"X_{index}" if self.demand_name(demand) else f"X{index}"

    def demand_name(self, demand: int) -> str:
        """Letters, if there are several."""
        return "" if len(self.demands) == 1 else chr(ord("a") + demand % 26) * (1 + demand // 26)


@dataclass(frozen=True)
class Shuffling(Storing):
    """One epoch with q = 1."""

    def allows(self, demand: Demand) -> bool:
        """Each unit goes to one worker."""
        return self.is_renaming(demand)

    def every_demand(self) -> Iterator[Demand]:
        """K! of them."""
        return permutations(range(self.workers))

    def kinds(self) -> list[Demand]:
        """Few resting workers come first, and then few cycles."""
        types = sorted(cycle_types(self.workers), key=lambda c: (c.count(1), len(c)))
        return [wants_of(Shuffle.from_cycles(cycles)) for cycles in types]

    def groups(self, demand: Demand) -> list[tuple[int, ...]]:
        """Its cycles."""
        return sorted(map(tuple, Shuffle(range(self.workers), demand).cycles), key=len)

    @property
    def storages(self) -> tuple[Fraction, Fraction]:
        """From a worker's own unit to all."""
        return Fraction(1), Fraction(self.workers)

    def ratio(self, storage: Number, units: int) -> Fraction:
        """M is from q to Kq."""
        return storage_ratio(self.workers, units, storage)

    def case(self, storage: Fraction | None = None, units: int = 1) -> str:
        """K, q and M."""
        size = f"K={self.workers}, q={units}" + f", M={storage}" * (storage is not None)
        return size + ", where a master sends" * self.centralized

    def demand_text(self, demand: Demand) -> str:
        """By its cycle type, if it is the usual one of that type; or else by what each wants."""
        if demand == wants_of(Shuffle.from_cycles(cycles := self.kind_of(demand))):
            return f"the cycles {cycle_text(cycles)}"
        return f"the shuffle {cycle_text(k + 1 for k in demand)}"


@dataclass(frozen=True)
class Caching(Storing):
    """Each of K users wants one of N files. A server sends, or else the users, device to device."""

    def __post_init__(self) -> None:
        # The letters from W on have other meanings in this field.
        most = ascii_uppercase.index("W")
        check_limit(
            whole_number(self.files, "The number of files N", 2), most, "files", "Use fewer."
        )
        super().__post_init__()

    def allows(self, demand: Demand) -> bool:
        """Several users may want one file."""
        return len(demand) == self.workers and all(0 <= file < self.files for file in demand)

    def every_demand(self) -> Iterator[Demand]:
        """N^K of them."""
        return product(range(self.files), repeat=self.workers)

    def kinds(self) -> list[Demand]:
        """Many different files come first, and then even groups."""
        sizes = (kind[::-1] for kind in cycle_types(self.workers) if len(kind) <= self.files)
        ordered = sorted(sizes, key=lambda kind: (-len(kind), kind))
        return [
            tuple(file for file, size in enumerate(kind) for _ in range(size)) for kind in ordered
        ]

    def groups(self, demand: Demand) -> list[tuple[int, ...]]:
        """The users who want each file."""
        wanters = (tuple(k for k, x in enumerate(demand) if x == file) for file in Counter(demand))
        return sorted(wanters, key=len)

    @property
    def storages(self) -> tuple[Fraction, Fraction]:
        """Users who send must together store all files."""
        return Fraction(0 if self.centralized else self.files, self.workers), Fraction(self.files)

    def ratio(self, storage: Number, units: int) -> Fraction:
        """M itself, in files."""
        size, (least, most) = storage_size(storage), self.storages
        if units != 1:
            raise InputError("Caching has no q. Leave it at 1.")
        if not least <= size <= most:
            why = "Without a server, KM is at least N. " * (0 <= size < least)
            raise InputError(f"{why}Choose the storage M from {least} to {most} files.")
        return size

    def case(self, storage: Fraction | None = None, units: int = 1) -> str:
        """N, K and M."""
        size = f"N={self.files}, K={self.workers}" + f", M={storage}" * (storage is not None)
        return f"{'caching' if self.centralized else 'device-to-device caching'} with {size}"

    def demand_text(self, demand: Demand) -> str:
        """Each user's file."""
        return f"the demand {','.join(ascii_uppercase[file] for file in demand)}"


def system_of(workers: int, files: int, centralized: bool) -> Storing:
    """Caching, if there are files."""
    return (Caching if files else Shuffling)(workers, (), centralized, files)


def demand_of(typed: str | Sequence[str | int], system: Storing) -> Demand:
    """From each user's file: A,B,A or ABA, or numbers from 1."""
    names = re.findall("[0-9]+|[^\\s,()]", typed) if isinstance(typed, str) else map(str, typed)
    files = {x: f for f in range(system.files) for x in (ascii_uppercase[f], str(f + 1))}
    if not system.allows(demand := tuple(files.get(name.upper(), -1) for name in names)):
        last = ascii_uppercase[system.files - 1]
        raise InputError(
            f"The demand is {quoted(typed)}. Name a file from A to {last} for each of the "
            f"{system.workers} users."
        )
    return demand
