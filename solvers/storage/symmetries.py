"""Which symmetries keep a placement, and how they carry a listed delivery to any demand."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from solvers.codes.code import Transmission
from solvers.problems.demand_orbits import gives_every_renaming
from solvers.problems.demands import Demand
from solvers.problems.placement import CodedPlacement, Renaming, renamed
from solvers.problems.renamings import Permutation, composed, inverse
from solvers.problems.symmetry_graph import symmetries_of_system
from solvers.problems.system import System
from solvers.storage.scheme import CodedLayer, Delivery
from solvers.storage.verifier import broken_by

# A group is listed only up to the order of all renamings of seven workers.
MAX_LISTED_SYMMETRIES = 5_040

Move = tuple[Permutation, Sequence[int]]
"""A symmetry, on the points and on the columns."""


def group_elements(identity: Permutation, generators: Iterable[Permutation]) -> list[Permutation]:
    """Return the group in ascending order; or nothing, if it is too large to list."""
    moves, group = list(generators), set(queue := [identity])
    for element in queue:
        fresh = {composed(move, element) for move in moves} - group
        group |= fresh
        queue += fresh
        if len(group) > MAX_LISTED_SYMMETRIES:
            return []
    return sorted(group)


def symmetries_where(
    system: System, holds: Callable[[Permutation], bool], likely: Iterable[Permutation] = ()
) -> list[Permutation]:
    """Return generators of the system's symmetries for which a property ``holds``.

    These must form a group. Past a size, only the system's generators and ``likely`` ones are
    tried.
    """
    if system.is_symmetric:
        generators = list(dict.fromkeys(system.renamings.generators()))
    else:
        generators = sorted(symmetries_of_system(system.shape, (0,) * len(system.stores)))
    if (found := list(filter(holds, generators))) == generators:
        return found
    identity = system.renamings.identity
    group = set(group_elements(identity, found))
    for to in (*sorted(likely), *group_elements(identity, generators)):
        if to not in group and holds(to):
            found.append(to)
            group = set(group_elements(identity, found))
    return found


def symmetries_of(
    placement: CodedPlacement, on_pieces: Callable[[Permutation], Renaming | None]
) -> tuple[Renaming, ...]:
    """Return generators of the symmetries that keep a placement, if they move pieces as given."""

    def keeps_the_placement(to: Permutation) -> bool:
        return (symmetry := on_pieces(to)) is not None and broken_by(placement, symmetry) is None

    return tuple(
        filter(None, map(on_pieces, symmetries_where(placement.system, keeps_the_placement)))
    )


class Carrier:
    """Carries the deliveries of a verified layer to the demands that it does not list."""

    def __init__(self, layer: CodedLayer) -> None:
        self._layer, self._system = layer, layer.system
        self._moves = {x.workers: x.columns(layer.system) for x in layer.symmetries}

    def to(self, demand: Demand) -> tuple[Delivery, Move]:
        """Return a listed delivery, and a symmetry that takes its demand to this one."""
        system, placement = self._system, self._layer.placement
        if gives_every_renaming(system, self._moves):
            delivery, steps = self._by_kind[system.kind_of(demand)], []
            to = list(system.renamings.between(delivery.update.workers, demand))
            # Sorting by exchanges of neighbours writes the renaming as a product of these.
            for i in (i for end in range(len(to) - 1, 0, -1) for i in range(end)):
                if to[i] > to[i + 1]:
                    to[i : i + 2] = to[i + 1], to[i]
                    steps.append(self._exchanges[i])
        else:
            delivery, steps = self._orbits[demand]
        move = system.renamings.identity, tuple(range(placement.units * placement.pieces))
        for step in steps:
            move = composed(move[0], step[0]), composed(move[1], step[1])
        return delivery, move

    def delivery_for(self, demand: Demand) -> Delivery:
        """Return the delivery for any demand, with its own update if the system needs one."""
        system, count = self._system, self._layer.placement.pieces
        listed, (points, columns) = self.to(demand)
        senders = system.renamings.on_senders(points)
        assert senders is not None
        fine = [column * listed.pieces + t for column in columns for t in range(listed.pieces)]
        sent = (
            Transmission(senders[j], tuple(sorted(renamed(row, fine))))
            for j, row in listed.transmissions
        )
        pieces: tuple[tuple[int, ...], ...] = ()
        if system.needs_an_update:
            images = [x % count for x in _conjugate(listed.update.columns(system), columns)]
            pieces = tuple(tuple(images[at : at + count]) for at in range(0, len(images), count))
        return Delivery(Renaming(demand, pieces), tuple(sorted(sent)), listed.pieces)

    @cached_property
    def _by_kind(self) -> dict[tuple[int, ...], Delivery]:
        return {self._system.kind_of(x.update.workers): x for x in self._layer.deliveries}

    @cached_property
    def _exchanges(self) -> dict[int, Move]:
        """The exchange of each point with the next. A block's turn leads from one to another."""
        found, points = dict[int, Move](), self._system.renamings
        generators = iter(points.generators())
        for block, first, turn in zip(points.blocks, generators, generators, strict=True):
            move: Move = first, self._moves[first]
            for point in block[:-1]:
                found[point] = move
                move = _conjugate(move[0], turn), _conjugate(move[1], self._moves[turn])
        return found

    @cached_property
    def _orbits(self) -> dict[Demand, tuple[Delivery, list[Move]]]:
        found = {x.update.workers: (x, list[Move]()) for x in self._layer.deliveries}
        for demand in (queue := list(found)):
            for move in self._moves.items():
                if (image := self._system.renamings.renamed(demand, move[0])) not in found:
                    found[image] = found[demand][0], [*found[demand][1], move]
                    queue.append(image)
        return found


def _conjugate(images: Sequence[int], by: Sequence[int]) -> Permutation:
    """Return the permutation that does to the renamed points what ``images`` does to the old."""
    return composed(composed(inverse(by), images), by)
