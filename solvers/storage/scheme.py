"""A storage scheme: layers that share the memory, each with its deliveries and its update.

A layer takes a share of every unit. Making a scheme checks nothing: ``verify`` does.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from shuffle_to_graph.shuffle import Shuffle, cycle_types
from solvers.codes.code import Transmission
from solvers.codes.family import CodeFamily
from solvers.codes.linear import LinearCode
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.problems.storing import Storing, system_of
from solvers.storage.formulas import rule_load, rule_storage

# There are 77 cycle types here. Past it, a scheme has only layers with a proved formula.
MAX_LISTED_WORKERS = 12

Cycles = tuple[int, ...]


def shuffle_of(wants: Sequence[int]) -> Shuffle:
    """The shuffle in which worker k gets the unit of worker ``wants[k]``."""
    return Shuffle(range(len(wants)), wants)


class Delivery(NamedTuple):
    """For the shuffle of the ``update``, as ``CodedPlacement.problem`` takes it.

    Each piece of the placement is cut into ``pieces`` more, as in a ``LinearCode``.
    """

    update: Renaming
    transmissions: tuple[Transmission, ...]
    pieces: int = 1


@dataclass(frozen=True, repr=False)
class CodedLayer:
    """For q = 1: a delivery for each shuffle, up to the placement's ``symmetries``."""

    share: Fraction
    placement: CodedPlacement
    symmetries: tuple[Renaming, ...]
    deliveries: tuple[Delivery, ...]
    centralized: bool = False

    @cached_property
    def system(self) -> Storing:
        """That of its placement and its senders."""
        return system_of(self.placement.workers, self.placement.files, self.centralized)

    def code_of(self, delivery: Delivery) -> LinearCode:
        """A delivery with its problem."""
        problem = self.placement.problem(delivery.update, self.centralized)
        return LinearCode(problem, delivery.transmissions, delivery.pieces)

    def storage(self, _: int) -> Sequence[Fraction]:
        """By worker, in units of this layer."""
        return self.placement.storage

    def size(self, _: int) -> Fraction:
        """Return the M/q that the layer needs, which is the most that any worker stores."""
        return max(self.placement.storage)

    def load(self, cycles: Cycles) -> Fraction:
        """The most that a shuffle of this type takes, in units of this layer."""
        return self._loads[cycles]

    @cached_property
    def _loads(self) -> dict[Cycles, Fraction]:
        loads = [
            (
                Fraction(len(d.transmissions), d.pieces * self.placement.pieces),
                self.system.kind_of(d.update.workers),
            )
            for d in self.deliveries
        ]
        return {cycles: load for load, cycles in sorted(loads)}

    def __str__(self) -> str:
        pieces, field = self.placement.pieces, self.placement.field
        size = max(self.placement.storage)
        if self.placement.files:
            kind = "coded" if self.placement.has_sums else "uncoded"
            return f"{kind} caches for M={size}, in {pieces} part(s) over {field}"
        return f"coded storage for M/q={size}, in {pieces} piece(s) over {field}"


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
        """The same."""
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
        """The same."""
        return rule_load(self.rule, self.parameter, sum(cycles), cycles.count(1))

    def __str__(self) -> str:
        at = {"scheme-a": f" at g={self.parameter}", "scheme-b": f" at m={self.parameter}"}
        at["centralized-optimal"] = at["scheme-b"]
        return f"{self.rule}{at.get(self.rule, '')}, by formula"


Layer = CodedLayer | UncodedLayer | FormulaLayer


def deciding_types(system: Storing, layers: Sequence[Layer]) -> list[Cycles]:
    """All cycle types. A formula only asks whether no worker rests, one, or more."""
    workers = system.workers
    if all(isinstance(layer, FormulaLayer) for layer in layers):
        return [(*[1] * resting, workers - resting) for resting in range(min(3, workers))]
    return [kind for kind in cycle_types(workers) if len(kind) <= (system.files or workers)]


@dataclass(frozen=True, repr=False)
class StorageScheme:
    """K ``workers`` with room for M = ``storage`` units each, of which they own q.

    With ``files``, it is a caching scheme for so many.
    """

    workers: int
    storage: Fraction
    layers: tuple[Layer, ...]
    units_per_worker: int = 1
    files: int = 0

    @property
    def system(self) -> Storing:
        """A master sends if any layer needs one."""
        return system_of(self.workers, self.files, any(layer.centralized for layer in self.layers))

    @cached_property
    def loads(self) -> dict[Cycles, Fraction]:
        """By cycle type, for one of the q permutations into which a shuffle splits."""
        return {
            cycles: sum((layer.share * layer.load(cycles) for layer in self.layers), Fraction())
            for cycles in deciding_types(self.system, self.layers)
        }

    @property
    def load(self) -> Fraction:
        """What suffices for every shuffle, in every epoch, in data units."""
        return self.units_per_worker * max(self.loads.values())

    def shared_with(self, other: StorageScheme, storage: Fraction) -> StorageScheme:
        """Memory sharing, for an M between the two schemes' own."""
        theirs = (storage - self.storage) / (other.storage - self.storage)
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
        """Whether a listed layer stores any."""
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
