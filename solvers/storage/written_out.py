"""A verified layer with no symmetry left in it: what is stored, and what each demand sends."""

import math
from functools import cached_property

from solvers.codes.code import Transmission
from solvers.numerics.ranks import Rows
from solvers.numerics.spans import Span
from solvers.problems.demands import Demand
from solvers.problems.linear import cut
from solvers.storage.scheme import CodedLayer
from solvers.storage.symmetries import Carrier


class WrittenOut:
    """A layer whose sources are cut into so many ``pieces`` that no delivery needs finer ones.

    Piece p of source i is column i * pieces + p. Each piece of the placement is ``split`` of them.
    """

    def __init__(self, layer: CodedLayer) -> None:
        self.layer, self.field, self.carrier = layer, layer.placement.field, Carrier(layer)
        self.split = math.lcm(*(delivery.pieces for delivery in layer.deliveries))
        self.pieces = layer.placement.pieces * self.split

    @cached_property
    def independent_sums(self) -> list[Rows]:
        """Each store's sums on the placement's own pieces, without those that others determine."""
        placement = self.layer.placement
        held = map(placement.held_by, range(len(placement.stores)))
        return [tuple(Span(self.field).fresh(rows)) for rows in held]

    def stores(self) -> list[Rows]:
        """Return each store's rows. Their number over ``pieces`` is the size that it needs."""
        return [cut(rows, self.split) for rows in self.independent_sums]

    def sent_for(self, demand: Demand) -> list[Transmission]:
        """Return the transmissions for a demand. The senders are those of the layer's system."""
        delivery = self.carrier.delivery_for(demand)
        return [
            Transmission(sender, row)
            for sender, terms in delivery.transmissions
            for row in cut([terms], self.split // delivery.pieces)
        ]

    @property
    def stored_terms(self) -> int:
        """The number of terms in the rows of all stores."""
        return self.split * sum(len(row) for rows in self.independent_sums for row in rows)

    @property
    def most_terms_sent(self) -> int:
        """The largest number of terms that the transmissions for one demand have."""
        return max(
            self.split // delivery.pieces * sum(len(terms) for _, terms in delivery.transmissions)
            for delivery in self.layer.deliveries
        )
