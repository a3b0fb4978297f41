"""A layer through a sequence of shuffles, with nothing renamed: what is stored, and what is sent.

Unit i starts at worker i // q, and its piece p is column i * pieces + p throughout.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from shuffle_to_graph.errors import check_limit
from shuffle_to_graph.instance import Origin
from shuffle_to_graph.placement import Placement
from shuffle_to_graph.shuffle import Shuffle
from shuffle_to_graph.sub_blocks import SubBlock
from solvers.codes.code import Code, Transmission
from solvers.codes.family import permutation_of
from solvers.constructions.cycle_cover import cycle_cover
from solvers.constructions.dense_cover import dense_cover
from solvers.contract.solver import Options
from solvers.numerics.field import Field
from solvers.numerics.ranks import Rows
from solvers.numerics.spans import Span, product_in
from solvers.paper import schemes
from solvers.paper.centralized import centralized_optimal
from solvers.paper.scheme_a import scheme_a_blocks
from solvers.problems.linear import cut, singles
from solvers.problems.placement import renamed
from solvers.storage.parity import parts_to_send
from solvers.storage.scheme import CodedLayer, FormulaLayer, UncodedLayer
from solvers.storage.symmetries import Carrier

# Every worker eliminates over all of them in each epoch.
MAX_RUN_PIECES = 50_000

_CONSTRUCTIONS = {
    "scheme-b": schemes.scheme_b,
    "scheme-c": schemes.scheme_c,
    "cycle-cover": cycle_cover,
    "dense-cover": dense_cover,
    "centralized-optimal": centralized_optimal,
}


class ListedEpochs:
    """Those of a layer with listed deliveries."""

    def __init__(self, layer: CodedLayer) -> None:
        self._layer, self._coarse = layer, layer.placement.pieces
        self._split = math.lcm(*(delivery.pieces for delivery in layer.deliveries))
        self.field, self.pieces = layer.placement.field, self._coarse * self._split
        self._workers, self.centralized = layer.placement.workers, layer.centralized
        check_limit(self._workers * self.pieces, MAX_RUN_PIECES, "pieces to run", "Use fewer.")
        self._carrier = Carrier(layer)
        # For each column of the placement, the piece that now has that part.
        self._actual = list(range(self._workers * self._coarse))

    def storage(self) -> list[Rows]:
        """By worker. Sums that others give are left out."""
        return [cut((renamed(row, self._actual) for row in own), self._split) for own in self._held]

    @cached_property
    def _held(self) -> list[Rows]:
        held = map(self._layer.placement.held_by, range(self._workers))
        return [tuple(Span(self.field).fresh(rows)) for rows in held]

    def shuffle(self, owners: Sequence[int]) -> list[Transmission]:
        """Move each unit to its new owner."""
        takers = [owners[column // self._coarse] for column in self._actual[:: self._coarse]]
        delivery, (workers, columns) = self._carrier.to(
            tuple(map(takers.index, range(self._workers)))
        )
        before, fine = [self._actual[column] for column in columns], self._split // delivery.pieces
        for column, source in zip(
            columns, delivery.update.columns(self._layer.system), strict=True
        ):
            self._actual[column] = before[source]
        to = [piece * delivery.pieces + t for piece in before for t in range(delivery.pieces)]
        return [
            Transmission(0 if self.centralized else workers[sender], row)
            for sender, terms in delivery.transmissions
            for row in cut([renamed(terms, to)], fine)
        ]


class ParityEpochs:
    """Those of the parity scheme, for any K and q. A worker's sums are a Vandermonde matrix."""

    centralized = False

    def __init__(self, workers: int, units: int) -> None:
        self._workers, self._units, self.pieces = workers, units, workers - 1
        fix = "Use a smaller K or q."
        check_limit(workers * units * self.pieces, MAX_RUN_PIECES, "pieces to run", fix)
        check_limit(workers * units**2 * self.pieces, 20 * MAX_RUN_PIECES, "stored terms", fix)
        self.field = Field(2 if units == 1 else 2 ** (units * self.pieces).bit_length())
        self._owners = [unit // units for unit in range(workers * units)]
        # By unit and worker, the column of the part that is set aside for that worker.
        self._aside = [
            {k: i * self.pieces + k - (k > owner) for k in range(workers) if k != owner}
            for i, owner in enumerate(self._owners)
        ]

    def storage(self) -> list[Rows]:
        """By worker."""
        times, found = product_in(self.field), []
        for k in range(self._workers):
            own = (c for parts in self._aside if k not in parts for c in parts.values())
            sums = [tuple((parts[k], 1) for parts in self._aside if k in parts)]
            while len(sums) < self._units:
                sums.append(tuple((c, times(x, point)) for point, (c, x) in enumerate(sums[-1], 1)))
            found.append(singles(own) + tuple(sums))
        return found

    def shuffle(self, owners: Sequence[int]) -> list[Transmission]:
        """Move each unit to its new owner."""
        sent = parts_to_send(self._owners, owners, self._workers)
        rows = [Transmission(self._owners[i], ((self._aside[i][k], 1),)) for i, k in sent]
        for parts, old, new in zip(self._aside, self._owners, owners, strict=True):
            if old != new:
                parts[old] = parts.pop(new)
        self._owners = list(owners)
        return rows


def placement_of(layer: UncodedLayer | FormulaLayer, workers: int) -> Placement:
    """That of a layer which stores no sums."""
    if isinstance(layer, UncodedLayer):
        return layer.family.placement
    if layer.rule == "scheme-a":
        return Placement.scheme_a(workers, layer.parameter)
    return Placement.scheme_b(workers, layer.storage(workers)[0])


def uncoded_delivery(layer: UncodedLayer | FormulaLayer, shuffle: Shuffle) -> Code:
    """Its code for any shuffle: the construction's, or a listed one for each permutation."""
    origin = Origin(shuffle, placement_of(layer, shuffle.workers), layer.centralized)
    if isinstance(layer, FormulaLayer) and layer.rule == "scheme-a":
        # The solver of that name would replace a parameter that lies above the convex envelope.
        return Code(origin.build(), tuple(scheme_a_blocks(origin, layer.parameter, Fraction(1))))
    if isinstance(layer, FormulaLayer):
        return _CONSTRUCTIONS[layer.rule](origin.build(), Options()).code
    blocks = []
    for part in shuffle.permutations():
        code = layer.family.codes[part.cycle_type]
        listed = permutation_of(code.instance, layer.centralized)
        pairs = zip(listed.shuffle.cycles, part.cycles, strict=True)
        to = dict(pair for cycles in pairs for pair in zip(*cycles, strict=True))
        messages = [
            origin.message_of[SubBlock(unit, tuple(sorted(to[k] for k in block.holders)))]
            for block in listed.sub_blocks
            for unit in part.after[to[listed.shuffle.new_owner[block.unit]]]
        ]
        blocks += [
            replace(
                block,
                symbols=tuple(messages[m] for m in block.symbols),
                transmissions=tuple(
                    Transmission(0 if layer.centralized else to[j], row)
                    for j, row in block.transmissions
                ),
            )
            for block in code.blocks
        ]
    return Code(origin.build(), tuple(blocks))
