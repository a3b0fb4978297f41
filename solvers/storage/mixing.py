"""Share the memory among layers. Each demand's load is mixed before the largest is taken.

The shares come from an LP that is solved exactly, so a size may be as near to a corner as it likes.
Only the prices, which guide the search for new layers, are floats.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from operator import le
from typing import NamedTuple

from shuffle_to_graph.rationals import clear_of_corners, dot
from solvers.certificates.envelopes import Envelope
from solvers.certificates.lines import Line
from solvers.numerics.clock import Clock
from solvers.numerics.simplex import Constraint, ExactProgram, InfeasibleError
from solvers.problems.demand_orbits import Moves
from solvers.problems.demands import Demand
from solvers.problems.sizes import Point, Storage, as_point, as_storage, scaled
from solvers.problems.system import System
from solvers.storage.scheme import Layer, StorageScheme, deciding_classes, load_on

# Where no mixture fits, a store may overflow at this price, which is far above any load.
_PRICE_OF_OVERFLOW = 1_000


class Prices(NamedTuple):
    """A layer lowers the load if what it stores and sends costs less than ``level``.

    ``demands`` has one demand of each class that has a price, with the highest price first.
    """

    stores: tuple[float, ...]
    demands: dict[Demand, float]
    level: float

    def of_storage(self, sizes: Sequence[Fraction]) -> float:
        """Return what it costs to store so much in each store."""
        return sum(price * float(size) for price, size in zip(self.stores, sizes, strict=True))


def _load_rows(system: System, layers: Sequence[Layer]) -> list[list[Fraction]]:
    """Return rows of a load for each layer. A mixture's load is the highest that a row gives it."""
    classes = deciding_classes(system, layers)
    rows = [[load_on(layer, demands) for layer in layers] for demands in classes]
    if system.is_average:
        return [[dot((x.chance for x in classes), loads) for loads in zip(*rows, strict=True)]]
    highest: list[list[Fraction]] = []
    for loads in rows:
        # A class needs no row if another takes at least as much in every layer.
        if not any(all(map(le, loads, other)) for other in highest):
            highest = [*(other for other in highest if not all(map(le, other, loads))), loads]
    return highest


def _store_rows(system: System, layers: Sequence[Layer]) -> list[tuple[Point, Fraction, Point]]:
    """Return each distinct store's size, as factors and a constant, and what each layer puts in."""
    count, rows = len(system.stores), list[tuple[Point, Fraction, Point]]()
    held, last = [layer.storage(count) for layer in layers], None
    for k, size in enumerate(system.stores.values()):
        if last != (last := (size, [sizes[k] for sizes in held])):
            rows.append((*system.sizes.weighted([j == k for j in range(count)]), tuple(last[1])))
    return rows


def undominated(system: System, layers: Sequence[Layer]) -> list[Layer]:
    """Drop each layer that another one is nowhere above. Of equal layers, the first stays."""
    if system.is_average:
        loads = _load_rows(system, layers)
    else:
        loads = [
            [load_on(x, demands) for x in layers] for demands in deciding_classes(system, layers)
        ]
    rows = [*(held for *_, held in _store_rows(system, layers)), *loads]
    kept: dict[tuple[Fraction, ...], Layer] = {}
    for layer, figures in zip(layers, zip(*rows, strict=True), strict=True):
        if not any(all(map(le, other, figures)) for other in kept):
            kept = {other: x for other, x in kept.items() if not all(map(le, figures, other))}
            kept[figures] = layer
    return list(kept.values())


def prices_at(system: System, ratio: Storage, layers: Sequence[Layer], moves: Moves) -> Prices:
    """Return the prices of the best mixture at these sizes over q, for layers that keep ``moves``.

    Where several classes of demands tie, the one that is likeliest to be the worst gets the price.
    """
    from solvers.numerics.lp import TOLERANCE, Program

    sizes = system.sizes.at(as_storage(map(clear_of_corners, as_point(ratio))))
    examples = {system.kind_of(demand): demand for demand in system.demands.examples()}
    order = {kind: place for place, kind in enumerate(examples)}
    classes = sorted(deciding_classes(system, layers, moves), key=lambda x: order[x.kind])
    program = Program()
    program.add_row(1, 1)
    stores, loads = (
        [program.add_row(-size) for size in sizes],
        [program.add_row(0) for _ in classes],
    )
    for layer in layers:
        held = zip(stores, layer.storage(len(sizes)), strict=True)
        sent = zip(loads, (load_on(layer, demands) for demands in classes), strict=True)
        program.add_column(0, [(0, 1), *((row, -amount) for row, amount in (*held, *sent))])
    if system.is_average:
        for row, demands in zip(loads, classes, strict=True):
            program.add_column(float(demands.chance), [(row, 1)])
    else:
        program.add_column(1, [(row, 1) for row in loads])
    if not program.solve(Clock()):
        program.add_column(_PRICE_OF_OVERFLOW, [(row, 1) for row in stores])
    for place, row in enumerate(() if system.is_average else loads):
        program.set_lower(row, -place * 100 * TOLERANCE)
    if not program.solve(Clock()):
        raise RuntimeError("The LP that mixes the layers has no solution.")
    pairs = sorted(zip(program.prices[loads].tolist(), classes, strict=True), key=lambda x: -x[0])
    demands_ = {x.example or examples[x.kind]: price for price, x in pairs if price > TOLERANCE}
    return Prices(tuple(program.prices[stores].tolist()), demands_, float(program.prices[0]))


def mixed(
    system: System, storage: Storage, units: int, layers: Sequence[Layer]
) -> StorageScheme | None:
    """Return the scheme of least load, not verified; or None, if no mixture fits the sizes."""
    try:
        program = ExactProgram(_constraints(system, layers, scaled(storage, Fraction(1, units))))
    except InfeasibleError:
        return None
    return StorageScheme.of(system, storage, _with_shares(layers, program.minimise([1])), units)


def simplest(system: System, scheme: StorageScheme, layers: Sequence[Layer]) -> StorageScheme:
    """Return as good a scheme: one layer if that does, or else a mixture of the earliest ones."""
    units = scheme.units_per_worker
    ratio, load = scaled(scheme.storage, Fraction(1, units)), scheme.load / units
    constraints = [*_constraints(system, layers, ratio), ([-1, *[0] * len(layers)], -load)]
    for place, layer in enumerate(layers, 1):
        if all(factors[0] * load + factors[place] >= least for factors, least in constraints):
            return replace(scheme, layers=(replace(layer, share=Fraction(1)),))
    vertex = ExactProgram(constraints).minimise([0, *(place**2 for place in range(len(layers)))])
    return replace(scheme, layers=_with_shares(layers, vertex))


def corners(system: System, units: int, layers: Sequence[Layer]) -> list[StorageScheme]:
    """Return the schemes between which the least load is linear, wherever some mixture fits."""
    if len(system.parameters) == 1:
        return _corners_of_a_curve(system, units, layers)
    points = (scaled(sizes, units) for sizes, _ in lower_hull(system, layers)[0].corners)
    return list(filter(None, (mixed(system, storage, units, layers) for storage in points)))


def _corners_of_a_curve(system: System, units: int, layers: Sequence[Layer]) -> list[StorageScheme]:
    """Find each corner as the best mixture at the slope of the line through its neighbours."""
    least, most = system.sizes.range
    size = [*[0] * (1 + len(layers)), 1]
    try:
        program = ExactProgram([*_constraints(system, layers, None), (size, least)])
    except InfeasibleError:
        return []

    def between(left: StorageScheme, right: StorageScheme) -> list[StorageScheme]:
        if not (slope := _slope(left, right)):
            return []
        # The cost is the load plus the slope times M, with the slope's denominator gone.
        *vertex, ratio = program.minimise([slope.denominator, *size[1:-1], slope.numerator])
        middle = replace(left, storage=ratio * units, layers=_with_shares(layers, vertex))
        if middle.load + slope * middle.storage >= left.load + slope * left.storage:
            return []
        return [*between(left, middle), middle, *between(middle, right)]

    sizes = sorted({program.minimise(size)[-1], most})
    ends = list(filter(None, (mixed(system, ratio * units, units, layers) for ratio in sizes)))
    if len(ends) < 2:
        return ends
    found = [ends[0], *between(*ends), ends[1]]
    # A vertex of the LP may also lie in the middle of a stretch.
    triples = zip(found, found[1:], found[2:], strict=False)
    return [ends[0], *(b for a, b, c in triples if _slope(a, b) != _slope(b, c)), ends[1]]


def _slope(left: StorageScheme, right: StorageScheme) -> Fraction:
    """Return by how much the load falls for each further unit of storage."""
    return Fraction(left.load - right.load, right.storage - left.storage)


def lower_hull(system: System, layers: Sequence[Layer]) -> tuple[Envelope, list[Line]]:
    """Return the points (sizes, load) that mixtures reach, and the planes that bound them.

    This is Benson's method. Each corner of the region so far is either reached, or cut off by some
    prices on the stores and the loads at which no layer is as cheap as that corner.
    """
    stores, loads = _store_rows(system, layers), _load_rows(system, layers)
    columns = list(zip(*(held for *_, held in stores), *loads, strict=True))
    ones = [0, *[1] * (len(stores) + len(loads))]
    adding_up: list[Constraint] = [(ones, 1), ([-x for x in ones], -1)]
    program = ExactProgram([*(([-1, *column], 0) for column in columns), *adding_up])
    hull, planes = Envelope(system.sizes, [], 1 + max(map(max, loads))), list[Line]()
    reached: set[Point] = set()
    while point := next((x for x in hull.all_vertices if x not in reached), None):
        sizes = [dot(factors, point[:-1]) + constant for factors, constant, _ in stores]
        costs = [Fraction(-1), *sizes, *[point[-1]] * len(loads)]
        level, *prices = best = program.minimise(costs)
        if dot(costs, best) >= 0:
            reached.add(point)
            continue
        factors, constants, _ = zip(*stores, strict=True)
        slopes = [dot(prices[: len(stores)], column) for column in zip(*factors, strict=True)]
        height = level - dot(prices[: len(stores)], constants)
        hull.require([*slopes, weight := sum(prices[len(stores) :], Fraction())], height)
        if weight:
            planes.append(Line(as_storage(slope / weight for slope in slopes), height / weight))
    return hull, planes


def points_to_price(
    system: System, layers: Sequence[Layer]
) -> list[tuple[Storage, Fraction | None]]:
    """Return the middle of each flat stretch of the least load, with the load there.

    A corner of the parameters' range at which no mixture fits comes too, with no load.
    """
    if len(system.parameters) == 1:
        found = [(scheme.storage, scheme.load) for scheme in corners(system, 1, layers)]
        faces = [found[i : i + 2] for i in range(len(found) - 1)] or [found] * len(found)
    else:
        hull, planes = lower_hull(system, layers)
        faces = list(hull.faces(planes).values()) if hull.vertices else []
    points: list[tuple[Storage, Fraction | None]] = []
    for face in faces:
        columns = zip(*((*as_point(sizes), load) for sizes, load in face), strict=True)
        *middle, load = (Fraction(sum(column), len(face)) for column in columns)
        points.append((as_storage(middle), load))
    ends = (sizes for sizes, _ in Envelope(system.sizes, []).corners if system.sizes.floors)
    return [*((sizes, None) for sizes in ends if not mixed(system, sizes, 1, layers)), *points]


def _constraints(
    system: System, layers: Sequence[Layer], ratio: Storage | None
) -> list[Constraint]:
    """State that a mixture fits these sizes over q. The variables are its load, and its shares.

    If ``ratio`` is None, the parameters follow as further variables.
    """
    zero, one = Fraction(), Fraction(1)
    unused = [zero] * len(system.parameters) if ratio is None else []
    constraints: list[Constraint] = [
        # The shares add up to 1.
        ([zero, *[one] * len(layers), *unused], 1),
        ([zero, *[-one] * len(layers), *unused], -1),
    ]
    for factors, constant, held in _store_rows(system, layers):
        if ratio is None:
            constraints.append(([zero, *(-x for x in held), *factors], -constant))
        else:
            constraints.append(
                ([zero, *(-x for x in held)], -constant - dot(factors, as_point(ratio)))
            )
    return constraints + [
        ([one, *(-x for x in row), *unused], 0) for row in _load_rows(system, layers)
    ]


def _with_shares(layers: Sequence[Layer], vertex: Sequence[Fraction]) -> tuple[Layer, ...]:
    """Return the layers that a solution of ``_constraints`` uses, each with its share."""
    pairs = zip(layers, vertex[1:], strict=True)
    return tuple(replace(layer, share=share) for layer, share in pairs if share)
