"""A layer through a sequence of shuffles, with nothing renamed: what is stored, and what is sent.

Unit i starts at worker i // q, and its piece p is column i * pieces + p throughout.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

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
from solvers.numerics.spans import product_in
from solvers.paper import schemes
from solvers.paper.centralized import centralized_optimal
from solvers.paper.scheme_a import scheme_a_blocks
from solvers.problems.demands import wants_of
from solvers.problems.linear import cut, singles
from solvers.problems.placement import renamed
from solvers.storage.parity import parts_to_send
from solvers.storage.scheme import CodedLayer, FormulaLayer, UncodedLayer
from solvers.storage.written_out import WrittenOut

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
    """The epochs of a layer with listed deliveries, where each worker owns so many ``units``.

    With several units each, the layer must store no sums. Then a unit's pieces lie where the
    placement puts them for its owner, whatever the other units are. So each of a shuffle's q
    permutations can be served on its own units.
    """

    def __init__(self, layer: CodedLayer, units: int = 1) -> None:
        self._written, self._coarse = WrittenOut(layer), layer.placement.pieces
        self.field, self.pieces = self._written.field, self._written.pieces
        workers, self.centralized = layer.placement.workers, layer.centralized
        check_limit(workers * units * self.pieces, MAX_RUN_PIECES, "pieces to run", "Use fewer.")
        self._batches = [list(range(k * units, (k + 1) * units)) for k in range(workers)]
        # For each unit, the piece that now plays each part of the placement.
        self._actual = [
            list(range(unit * self._coarse, (unit + 1) * self._coarse))
            for unit in range(workers * units)
        ]

    def _columns_of(self, units: Iterable[int]) -> list[int]:
        """Return the piece for each column of the placement, given one unit of each worker."""
        return [piece for unit in units for piece in self._actual[unit]]

    def storage(self) -> list[Rows]:
        """Return each worker's rows. Sums that others determine are left out."""
        groups = list(map(self._columns_of, zip(*self._batches, strict=True)))
        return [
            cut((renamed(row, group) for group in groups for row in own), self._written.split)
            for own in self._written.independent_sums
        ]

    def shuffle(self, owners: Sequence[int]) -> list[Transmission]:
        """Move each unit to its new owner, and return what is sent."""
        before = self._batches
        self._batches = [[] for _ in before]
        for unit, owner in enumerate(owners):
            self._batches[owner].append(unit)
        parts = Shuffle(before, self._batches).permutations()
        return [row for part in parts for row in self._permute(part)]

    def _permute(self, part: Shuffle) -> list[Transmission]:
        delivery, (workers, columns) = self._written.carrier.to(wants_of(part))
        actual = self._columns_of(unit for (unit,) in part.before)
        before = [actual[column] for column in columns]
        sources = delivery.update.columns(self._written.layer.system)
        for column, source in zip(columns, sources, strict=True):
            actual[column] = before[source]
        for k, (unit,) in enumerate(part.after):
            self._actual[unit] = actual[k * self._coarse : (k + 1) * self._coarse]
        to = [piece * delivery.pieces + t for piece in before for t in range(delivery.pieces)]
        return [
            Transmission(0 if self.centralized else workers[sender], row)
            for sender, terms in delivery.transmissions
            for row in cut([renamed(terms, to)], self._written.split // delivery.pieces)
        ]


class ParityEpochs:
    """The parity scheme's epochs, for any K and q. A worker's sums are a Vandermonde matrix."""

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
