"""A layer that fits wherever each user, with the senders, can reach as much as all the files.

Each store holds some Reed-Solomon symbols of every file. Any set of stores that is large enough
then determines the files, where an uncoded placement may leave some user short.
"""

import math
from fractions import Fraction
from itertools import count

from solvers.linear.graphs import uncoded_sums
from solvers.numerics.field import Field
from solvers.numerics.simplex import ExactProgram
from solvers.problems.demand_orbits import leading_demands
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.problems.system import System
from solvers.storage.mixing import Prices
from solvers.storage.scheme import CodedLayer, Delivery
from solvers.storage.symmetries import symmetries_of


def cheapest_mds_layer(system: System, prices: Prices) -> CodedLayer | None:
    """Return such a layer with the least cost of storage; None for a system that needs none."""
    shape, stores = system.shape, range(len(system.stores))
    if shape.centralized or shape.needs_an_update:
        return None
    needs = [
        ([int(k in need.stores) for k in stores], 1) for need in shape.sizes.needs if need.sources
    ]
    if not needs:
        return None
    shares = ExactProgram(needs).minimise([Fraction(max(price, 0)) for price in prices.stores])
    pieces = math.lcm(*(share.denominator for share in shares))
    counts = [int(share * pieces) for share in shares]
    order = next(n for n in count(sum(counts) + 1) if all(n % d for d in range(2, n)))
    points = iter(range(1, order))
    rows = tuple(
        tuple(
            tuple((source * pieces + p, pow(point, p, order)) for p in range(pieces))
            for point in [next(points) for _ in range(symbols)]
            for source in range(shape.sources)
        )
        for symbols in counts
    )
    placement = CodedPlacement(shape, Field(order), pieces, rows)
    unchanged = (tuple(range(pieces)),) * shape.sources
    layer = CodedLayer(
        Fraction(1), placement, symmetries_of(placement, lambda to: Renaming(to, unchanged)), ()
    )
    updates = (Renaming(demand, ()) for demand in leading_demands(shape, layer.moves))
    deliveries = (Delivery(x, uncoded_sums(placement.problem(x)).transmissions) for x in updates)
    return CodedLayer(Fraction(1), placement, layer.symmetries, tuple(deliveries))
