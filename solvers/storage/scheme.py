"""A storage scheme: layers that share the memory, each with its deliveries and its update.

A layer takes a share of every file or unit. Making a scheme checks nothing: ``verify`` does.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from shuffle_to_graph.shuffle import Shuffle
from solvers.codes.code import Transmission
from solvers.codes.family import CodeFamily
from solvers.codes.linear import LinearCode
from solvers.problems.demand_orbits import DemandClass, Moves, demand_classes, orbit_leaders
from solvers.problems.demands import Demand
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.problems.sizes import Storage, as_point
from solvers.problems.system import System, system_of
from solvers.storage.formulas import rule_load, rule_storage

# There are 77 cycle types here. Past it, a scheme has only layers with a proved formula.
MAX_LISTED_WORKERS = 12

Cycles = tuple[int, ...]


def shuffle_of(wants: Sequence[int]) -> Shuffle:
    """The shuffle in which worker k gets the unit of worker ``wants[k]``."""
    return Shuffle(range(len(wants)), wants)


class Delivery(NamedTuple):
    """What is sent for the demand of the ``update``, as ``CodedPlacement.problem`` takes it.

    Each piece of the placement is cut into ``pieces`` more, as in a ``LinearCode``.
    """

    update: Renaming
    transmissions: tuple[Transmission, ...]
    pieces: int = 1


@dataclass(frozen=True, repr=False)
class CodedLayer:
    """A placement, with a delivery for each demand up to the placement's ``symmetries``."""

    share: Fraction
    placement: CodedPlacement
    symmetries: tuple[Renaming, ...]
    deliveries: tuple[Delivery, ...]

    @property
    def system(self) -> System:
        """The system that the deliveries serve. Its sizes play no part."""
        return self.placement.system

    @property
    def centralized(self) -> bool:
        """Whether a server or a master sends."""
        return self.system.centralized

    @cached_property
    def moves(self) -> Moves:
        """The symmetries, as permutations of the system's points."""
        return frozenset(symmetry.workers for symmetry in self.symmetries)

    def serving(self, system: System) -> CodedLayer | None:
        """Return this layer for a system that differs in having fewer demands; or else None."""
        if not (self.system.is_symmetric and self.system.has_every_demand and system.is_symmetric):
            return None
        shape = self.system.changed(demands=system.demands.stated())
        deliveries = tuple(x for x in self.deliveries if x.update.workers in system.demands)
        layer = replace(
            self, placement=replace(self.placement, system=shape), deliveries=deliveries
        )
        return layer if system.can_run(shape) else None

    def code_of(self, delivery: Delivery) -> LinearCode:
        """Return a delivery with its problem."""
        problem = self.placement.problem(delivery.update)
        return LinearCode(problem, delivery.transmissions, delivery.pieces)

    def storage(self, _: int) -> Sequence[Fraction]:
        """Return what each store holds, if this layer were the whole scheme."""
        return self.placement.storage

    def size(self, _: int) -> Fraction:
        """Return the M/q that the layer needs, which is the most that any store holds."""
        return max(self.placement.storage)

    def load(self, cycles: Cycles) -> Fraction:
        """Return the most that a demand of this type takes, if this layer were the whole scheme."""
        return self._loads_by_kind[cycles]

    def load_for(self, demand: Demand) -> Fraction:
        """Return what one demand takes. It lists all demands, so the system must be small."""
        return self._loads_by_leader[orbit_leaders(self.system, self.moves)[demand]]

    @cached_property
    def _loads(self) -> list[tuple[Fraction, Demand]]:
        pieces = self.placement.pieces
        return sorted(
            (Fraction(len(d.transmissions), d.pieces * pieces), d.update.workers)
            for d in self.deliveries
        )

    @cached_property
    def _loads_by_kind(self) -> dict[Cycles, Fraction]:
        return {self.system.kind_of(demand): load for load, demand in self._loads}

    @cached_property
    def _loads_by_leader(self) -> dict[Demand, Fraction]:
        leaders = orbit_leaders(self.system, self.moves)
        return {leaders[demand]: load for load, demand in self._loads}

    def __str__(self) -> str:
        pieces, field, sizes = self.placement.pieces, self.placement.field, self.placement.storage
        kind = "coded" if self.placement.has_sums else "uncoded"
        size = f"{'M/q' if self.system.shuffle else 'M'}={sizes[0]}"
        if len(set(sizes)) > 1:
            size = f"the sizes {', '.join(map(str, sizes))}"
        if self.system.shuffle:
            return f"{kind} storage for {size}, in {pieces} piece(s) over {field}"
        return f"{kind} caches for {size}, in {pieces} part(s) over {field}"


@dataclass(frozen=True, repr=False)
class UncodedLayer:
    """An evenly spread placement, with a code for each cycle type.

    When a unit moves from worker 0 to worker 1, its sub-block of the holders W becomes that of the
    holders ``update[k]`` for k in W. Every other move is that one, renamed.
    """

    share: Fraction
    family: CodeFamily
    update: tuple[int, ...]

    @classmethod
    def of(cls, family: CodeFamily) -> UncodedLayer:
        """With the update in which the old owner keeps just what the new one had."""
        return cls(Fraction(1), family, (1, 0, *range(2, family.placement.workers)))

    @property
    def centralized(self) -> bool:
        """Whether a master sends."""
        return self.family.centralized

    def storage(self, workers: int) -> Sequence[Fraction]:
        """Return what each worker stores, in units of this layer."""
        return [self.size(workers)] * workers

    def size(self, _: int) -> Fraction:
        """Return the M/q that the layer needs."""
        return self.family.placement.storage_ratio

    def load(self, cycles: Cycles) -> Fraction:
        """Return the load of the code for a cycle type."""
        return self.family.codes[cycles].load

    def __str__(self) -> str:
        return f"the uncoded placement {self.family.placement}"


@dataclass(frozen=True, repr=False)
class FormulaLayer:
    """A construction for every shuffle, whose load is a proved formula."""

    share: Fraction
    rule: str
    parameter: int = 0

    @property
    def centralized(self) -> bool:
        """Whether a master sends."""
        return self.rule == "centralized-optimal"

    def storage(self, workers: int) -> Sequence[Fraction]:
        """Return what each worker stores, in units of this layer."""
        return [self.size(workers)] * workers

    def size(self, workers: int) -> Fraction:
        """Return the M/q that the layer needs."""
        return rule_storage(self.rule, self.parameter, workers)

    def load(self, cycles: Cycles) -> Fraction:
        """Return the formula's load for a cycle type."""
        return rule_load(self.rule, self.parameter, sum(cycles), cycles.count(1))

    def __str__(self) -> str:
        at = {"scheme-a": f" at g={self.parameter}", "scheme-b": f" at m={self.parameter}"}
        at["centralized-optimal"] = at["scheme-b"]
        return f"{self.rule}{at.get(self.rule, '')}, by formula"


Layer = CodedLayer | UncodedLayer | FormulaLayer


def deciding_classes(
    system: System, layers: Sequence[Layer], finer: Moves | None = None
) -> list[DemandClass]:
    """Return the classes of demands on each of which every layer has one load.

    Each lies within an orbit of the group ``finer``, too. For the worst case of formulas, it only
    matters whether no worker rests, one, or more.
    """
    workers = system.workers
    if system.is_plain and all(isinstance(layer, FormulaLayer) for layer in layers):
        return [DemandClass((*[1] * rest, workers - rest)) for rest in range(min(3, workers))]
    groups = [layer.moves for layer in layers if isinstance(layer, CodedLayer)]
    return demand_classes(system, frozenset(groups if finer is None else [*groups, finer]))


def load_on(layer: Layer, demands: DemandClass) -> Fraction:
    """Return a layer's load on a class of demands, if the layer were the whole scheme."""
    if isinstance(layer, CodedLayer) and demands.example is not None:
        return layer.load_for(demands.example)
    return layer.load(demands.kind)


@dataclass(frozen=True, repr=False)
class StorageScheme:
    """A scheme for K ``workers`` or users, whose sizes are M = ``storage``.

    With ``files``, it is a caching scheme for so many, and otherwise each worker owns q units. A
    scheme for any other system holds that as ``described``. Its ``storage`` then has a value for
    each of that system's parameters, in a tuple unless there is just one.
    """

    workers: int
    storage: Storage
    layers: tuple[Layer, ...]
    units_per_worker: int = 1
    files: int = 0
    described: System | None = None

    @classmethod
    def of(
        cls, system: System, storage: Storage, layers: Sequence[Layer], units: int = 1
    ) -> StorageScheme:
        """Return the scheme with these layers for any system."""
        size = system.workers, system.files, system.centralized
        is_usual = system.is_plain and system.description() == system_of(*size).description()
        described = None if is_usual else system
        return cls(system.workers, storage, tuple(layers), units, system.files, described)

    @property
    def system(self) -> System:
        """The system that it serves. In a plain one, a master sends if a layer needs that."""
        if self.described:
            return self.described
        return system_of(self.workers, self.files, any(layer.centralized for layer in self.layers))

    @cached_property
    def loads_by_class(self) -> dict[DemandClass, Fraction]:
        """The load of each class of demands; in a shuffle, of one of its q permutations."""
        return {
            demands: sum((x.share * load_on(x, demands) for x in self.layers), Fraction())
            for demands in deciding_classes(self.system, self.layers)
        }

    @cached_property
    def loads(self) -> dict[Cycles, Fraction]:
        """The highest of those loads for each demand type."""
        by_load = sorted(self.loads_by_class.items(), key=lambda item: item[1])
        highest = {demands.kind: load for demands, load in by_load}
        return {demands.kind: highest[demands.kind] for demands in self.loads_by_class}

    @property
    def load(self) -> Fraction:
        """The worst or the average load, as the system asks. A shuffle's holds in every epoch."""
        loads = self.loads_by_class
        if self.system.is_average:
            return sum((demands.chance * load for demands, load in loads.items()), Fraction())
        return self.units_per_worker * max(loads.values())

    def shared_with(self, other: StorageScheme, storage: Storage) -> StorageScheme:
        """Return the scheme by memory sharing, for sizes on the way from this one to the other."""
        ways = zip(*map(as_point, (self.storage, storage, other.storage)), strict=True)
        theirs = max(((now - old) / (new - old) for old, now, new in ways if new != old), default=0)
        shares: list[tuple[Layer, Fraction]] = []
        for scheme, weight in ((self, 1 - theirs), (other, theirs)):
            for layer in scheme.layers if weight else ():
                whole = replace(layer, share=Fraction(1))
                before = sum(share for known, share in shares if known == whole)
                shares = [pair for pair in shares if pair[0] != whole]
                shares.append((whole, before + weight * layer.share))
        layers = tuple(replace(layer, share=share) for layer, share in shares)
        return replace(self, storage=storage, layers=layers)

    @property
    def has_sums(self) -> bool:
        """Whether some layer stores sums, as the parity scheme does."""
        if any(isinstance(x, FormulaLayer) and x.rule == "parity" for x in self.layers):
            return True
        return any(isinstance(x, CodedLayer) and x.placement.has_sums for x in self.layers)

    @property
    def kind(self) -> str:
        """``"formula"`` if the load rests on a proved one, and otherwise ``"codes"``."""
        return "formula" if any(isinstance(x, FormulaLayer) for x in self.layers) else "codes"

    @property
    def mixture(self) -> str:
        """The layers in words."""
        return " + ".join(f"{x.share} of {x}" if x.share != 1 else str(x) for x in self.layers)

    def __repr__(self) -> str:
        size = self.system.case(self.storage, self.units_per_worker)
        return f"<StorageScheme: {size}, {len(self.layers)} layer(s)>"
