"""The parity scheme. ``docs/coded-storage.md`` has its proof.

Each unit is cut into K - 1 parts, one set aside for each worker that does not own it. Beside its q
units, a worker stores q sums of the parts that are set aside for it, from which any q of them can
be solved for. When a unit moves, the part set aside for the new owner passes to the old one.

The scheme is our own. Three workers store M = 3/2, and a 3-cycle costs them:

>>> layer = parity_layer(3)
>>> print(max(layer.placement.storage), layer.load((3,)))
3/2 3/2
"""

from collections.abc import Sequence
from fractions import Fraction

from shuffle_to_graph.shuffle import Shuffle, cycle_types
from solvers.codes.code import Transmission
from solvers.numerics.field import GF2
from solvers.problems.demands import wants_of
from solvers.problems.placement import CodedPlacement
from solvers.problems.system import shuffling_system
from solvers.storage.parts import Parts
from solvers.storage.scheme import CodedLayer, Delivery
from solvers.storage.symmetries import symmetries_of


def parts_to_send(old: Sequence[int], new: Sequence[int], workers: int) -> list[tuple[int, int]]:
    """Pairs of a unit and a worker, given each unit's owner before and after.

    A worker solves for its parts of the units that it wants, and then of units that stay. For
    q = 1, the units that move are sent whole instead, if that is less.
    """
    units, sent = range(len(old)), []
    for k in range(workers):
        solved = [i for i in units if new[i] == k != old[i]]
        solved += [i for i in units if new[i] == old[i] != k]
        spared = set(solved[: len(old) // workers])
        sent += [(i, k) for i in units if old[i] != k and i not in spared]
    whole = [(i, k) for k in range(workers) for i in units if new[i] != old[i] != k]
    return min(sent, whole, key=len) if len(old) == workers else sent


def parity_parts(workers: int) -> Parts:
    """F(i; k), for each two workers."""
    return Parts(shuffling_system(workers), [(0, 1)])


def parity_layer(workers: int) -> CodedLayer:
    """For q = 1, with a delivery for each cycle type."""
    parts, everyone = parity_parts(workers), range(workers)
    stores = tuple((tuple((parts.column[i, k], 1) for i in everyone if i != k),) for k in everyone)
    deliveries = []
    for wants in (wants_of(Shuffle.from_cycles(cycles)) for cycles in cycle_types(workers)):
        sent = parts_to_send(everyone, [wants.index(i) for i in everyone], workers)
        rows = tuple(Transmission(i, ((parts.column[i, k], 1),)) for i, k in sorted(sent))
        deliveries.append(Delivery(next(parts.updates(wants)), rows))
    placement = CodedPlacement(parts.system, GF2, parts.pieces, stores, parts.names)
    return CodedLayer(
        Fraction(1), placement, symmetries_of(placement, parts.symmetry), tuple(deliveries)
    )
