"""From a placement to a layer: a search for each shuffle's delivery."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from solvers.contract.solver import Options
from solvers.linear.solvers import best
from solvers.numerics.clock import Clock
from solvers.numerics.interleaving import side_by_side
from solvers.numerics.spans import Span
from solvers.problems.demands import Demand
from solvers.problems.placement import CodedPlacement, Renaming
from solvers.storage.scheme import CodedLayer, Delivery
from solvers.storage.verifier import missing_demands


def cheapest_update(placement: CodedPlacement, updates: Iterable[Renaming]) -> Renaming:
    """The one under which the workers lack least."""

    def lack(update: Renaming) -> int:
        receivers = placement.problem(update).receivers
        return sum(len(Span(placement.field, has).fresh(wanted)) for _, has, wanted in receivers)

    return min(updates, key=lack)


def completed(
    layer: CodedLayer, updates: Callable[[Demand], Iterable[Renaming]], options: Options
) -> CodedLayer:
    """With a delivery for each kind of shuffle that has none. The searches share the clock."""
    placement, listed = layer.placement, [d.update.workers for d in layer.deliveries]
    absent = missing_demands(layer.system, layer.symmetries, listed)
    blank = [Delivery(cheapest_update(placement, updates(wants)), ()) for wants in absent]

    def search(delivery: Delivery, clock: Clock) -> Delivery:
        (problem := layer.code_of(delivery).instance).require_solvable()
        code = best(problem, replace(options, clock=clock)).code
        return Delivery(delivery.update, code.transmissions, code.pieces)

    found = side_by_side([partial(search, delivery) for delivery in blank], options.clock)
    return replace(layer, deliveries=(*layer.deliveries, *found))
