"""Share the memory among layers. Each cycle type is mixed before the largest load is taken.

The shares come from an LP that is solved exactly, so M may be as near to a corner as it likes.
Only the prices, which guide the search for new layers, are floats.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from operator import le
from typing import NamedTuple

from shuffle_to_graph.rationals import is_simple
from solvers.numerics.clock import Clock
from solvers.numerics.simplex import Constraint, ExactProgram
from solvers.problems.storing import Storing
from solvers.storage.scheme import Cycles, Layer, StorageScheme, deciding_types


class Prices(NamedTuple):
    """A layer lowers the load if its storage and its loads cost less than ``level``.

    ``kinds`` has the price of each kind of demand that has one, the highest first.
    """

    storage: float
    kinds: dict[Cycles, float]
    level: float


def undominated(system: Storing, layers: Sequence[Layer]) -> list[Layer]:
    """Drop each layer that another one is nowhere above. Of equal layers, the first stays."""
    types, kept = deciding_types(system, layers), dict[tuple[Fraction, ...], Layer]()
    for layer in layers:
        figures = (layer.size(system.workers), *map(layer.load, types))
        if not any(all(map(le, other, figures)) for other in kept):
            kept = {other: x for other, x in kept.items() if not all(map(le, figures, other))}
            kept[figures] = layer
    return list(kept.values())


def prices_at(system: Storing, ratio: Fraction, layers: Sequence[Layer]) -> Prices:
    """Return the prices of the best mixture for this M/q.

    Where several kinds of demand tie, the one that is likeliest to be the worst gets the price.
    """
    from solvers.numerics.lp import TOLERANCE, Program

    if not is_simple(ratio):
        # The prices are the same all along a stretch of the curve. In its middle, floats cannot
        # take it for the next one.
        ends = pairwise(scheme.storage for scheme in corners(system, 1, layers))
        ratio = next(((a + b) / 2 for a, b in ends if a < ratio < b), ratio)
    program, types = Program(), deciding_types(system, layers)
    program.add_row(1, 1)
    program.add_row(-ratio)
    rows = {cycles: program.add_row(0) for cycles in types}
    for layer in layers:
        loads = ((row, -layer.load(cycles)) for cycles, row in rows.items())
        program.add_column(0, [(0, 1), (1, -layer.size(system.workers)), *loads])
    program.add_column(1, [(row, 1) for row in rows.values()])
    if not program.solve(Clock()):
        raise RuntimeError("The LP that mixes the layers has no solution.")
    for place, demand in enumerate(system.kinds()):
        program.set_lower(rows[system.kind_of(demand)], -place * 100 * TOLERANCE)
    program.solve(Clock())
    level, storage, *by_kind = program.prices.tolist()
    kinds = {
        kind: x
        for x, kind in sorted(zip(by_kind, types, strict=True), reverse=True)
        if x > TOLERANCE
    }
    return Prices(storage, kinds, level)


def mixed(system: Storing, storage: Fraction, units: int, layers: Sequence[Layer]) -> StorageScheme:
    """Return the scheme of least load, not verified. Some layer must fit the storage by itself."""
    program = ExactProgram(_constraints(system, layers, storage / units))
    used = _with_shares(layers, program.minimise([1]))
    return StorageScheme(system.workers, storage, used, units, system.files)


def simplest(scheme: StorageScheme, layers: Sequence[Layer]) -> StorageScheme:
    """Return as good a scheme: one layer if that does, or else a mixture of the earliest ones."""
    system, units = scheme.system, scheme.units_per_worker
    ratio, load, types = scheme.storage / units, scheme.load / units, deciding_types(system, layers)
    for layer in layers:
        if layer.size(system.workers) <= ratio and max(map(layer.load, types)) == load:
            return replace(scheme, layers=(replace(layer, share=Fraction(1)),))
    no_higher_load = [-1, *[0] * len(layers)], -load
    program = ExactProgram([*_constraints(system, layers, ratio), no_higher_load])
    vertex = program.minimise([0, *(place**2 for place in range(len(layers)))])
    return replace(scheme, layers=_with_shares(layers, vertex))


def corners(system: Storing, units: int, layers: Sequence[Layer]) -> list[StorageScheme]:
    """Return the schemes between which the least load is linear in M, over the layers' range."""
    sizes = [layer.size(system.workers) for layer in layers]
    program = ExactProgram(_constraints(system, layers, max(sizes)))

    def between(left: StorageScheme, right: StorageScheme) -> list[StorageScheme]:
        slope = _slope(left, right)
        # The cost is the load plus the slope times the storage, with the slope's denominator gone.
        vertex = program.minimise([slope.denominator, *(slope.numerator * x for x in sizes)])
        used = _with_shares(layers, vertex)
        size = units * sum((x.share * x.size(system.workers) for x in used), Fraction())
        middle = replace(left, storage=size, layers=used)
        if middle.load + slope * size >= left.load + slope * left.storage:
            return []
        return [*between(left, middle), middle, *between(middle, right)]

    first, last = (mixed(system, size * units, units, layers) for size in (min(sizes), max(sizes)))
    found = [first, *between(first, last), last]
    # A vertex of the LP may also lie in the middle of a stretch.
    triples = zip(found, found[1:], found[2:], strict=False)
    return [first, *(b for a, b, c in triples if _slope(a, b) != _slope(b, c)), last]


def _slope(left: StorageScheme, right: StorageScheme) -> Fraction:
    """Return by how much the load falls for each further unit of storage."""
    return (left.load - right.load) / (right.storage - left.storage)


def _constraints(system: Storing, layers: Sequence[Layer], most: Fraction) -> list[Constraint]:
    """State that a mixture fits M/q = ``most``. The variables are its load, and then its shares."""
    highest: list[list[Fraction]] = []
    for cycles in deciding_types(system, layers):
        # A type needs no constraint if another takes at least as much in every layer.
        loads = [layer.load(cycles) for layer in layers]
        if not any(all(map(le, loads, other)) for other in highest):
            highest = [*(other for other in highest if not all(map(le, other, loads))), loads]
    zero, one = Fraction(), Fraction(1)
    return [
        # The shares add up to 1.
        ([zero, *[one] * len(layers)], 1),
        ([zero, *[-one] * len(layers)], -1),
        ([zero, *(-layer.size(system.workers) for layer in layers)], -most),
        *(([one, *(-load for load in loads)], 0) for loads in highest),
    ]


def _with_shares(layers: Sequence[Layer], vertex: Sequence[Fraction]) -> tuple[Layer, ...]:
    """Return the layers that a solution of ``_constraints`` uses, each with its share."""
    pairs = zip(layers, vertex[1:], strict=True)
    return tuple(replace(layer, share=share) for layer, share in pairs if share)
