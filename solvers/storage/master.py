"""Layers in which a master sends."""

from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

from shuffle_to_graph.constructors import shuffle_instance
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import Shuffle, cycle_types
from solvers.codes.code import Transmission
from solvers.codes.family import CodeFamily
from solvers.contract.solver import Options
from solvers.numerics.spans import combination
from solvers.paper.centralized import centralized_optimal
from solvers.storage.scheme import CodedLayer, Delivery, UncodedLayer


def centralized_layer(workers: int, copies: int) -> UncodedLayer:
    """The code of Elmahdy and Mohajer for each cycle type, which is optimal for uncoded storage."""
    codes = {
        cycles: centralized_optimal(
            shuffle_instance(Shuffle.from_cycles(cycles), copies), Options()
        ).code
        for cycles in cycle_types(workers)
    }
    return UncodedLayer.of(CodeFamily(Placement.scheme_b(workers, Fraction(copies)), codes, True))


def by_a_master(layer: CodedLayer) -> CodedLayer:
    """Each worker knows what it would have sent. So K - 1 sums do for one row from each."""
    workers, field = range(layer.placement.workers), layer.placement.field

    def shorter(delivery: Delivery) -> Delivery:
        sent = ([row for j, row in delivery.transmissions if j == k] for k in workers)
        rows = []
        for first, *others in zip_longest(*sent):
            if first and all(others):
                rows += [combination(field, [(first, 1), (row, 1)]) for row in others]
            else:
                rows += [first, *others]
        return delivery._replace(transmissions=tuple(Transmission(0, row) for row in rows if row))

    placement = replace(layer.placement, system=layer.system.with_a_server())
    return replace(layer, placement=placement, deliveries=tuple(map(shorter, layer.deliveries)))
