"""Put a system's stores, files and users in a canonical order, and carry witnesses there and back.

A search draws at random and stops early, so its result could depend on the order in which a file
lists things. It runs on the canonical system instead, which is the same for every order.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property

from solvers.certificates.converses import ProvedLine
from solvers.certificates.lines import Common, LineStep, Renamed, Variables
from solvers.codes.code import Transmission
from solvers.problems.demands import NOTHING, Demand, letters_of
from solvers.problems.placement import CodedPlacement, Renaming, renamed
from solvers.problems.renamings import Permutation, composed, inverse
from solvers.problems.sizes import Storage, as_point, as_storage
from solvers.problems.symmetry_graph import SystemGraph
from solvers.problems.system import System
from solvers.problems.variables import SystemVariables
from solvers.storage.parts import moved, name_in, part_named
from solvers.storage.scheme import CodedLayer, Delivery, Layer


class Reordering:
    """The same system in two orders. Each permutation gives the ``new`` place of an ``old`` one."""

    def __init__(
        self,
        old: System,
        new: System,
        stores: Permutation,
        sources: Permutation,
        users: Permutation,
        senders: Permutation,
    ) -> None:
        self.old, self.new = old, new
        self._stores, self._sources, self._users, self._senders = stores, sources, users, senders

    @cached_property
    def back(self) -> "Reordering":
        """The reordering from the new system to the old."""
        places = self._stores, self._sources, self._users, self._senders
        return Reordering(self.new, self.old, *map(inverse, places))

    def storage(self, storage: Storage) -> Storage:
        """Return the parameters' values in the new order."""
        values = dict(zip(self.old.parameters, as_point(storage), strict=True))
        return as_storage(values[name] for name in self.new.parameters)

    def _demand(self, demand: Demand) -> Demand:
        wanted = (demand[user] for user in inverse(self._users))
        return tuple(NOTHING if source == NOTHING else self._sources[source] for source in wanted)

    def _symmetry(self, to: Permutation) -> Permutation:
        points = self.old.renamings
        blocks = points.stores, points.sources, points.users
        pairs = zip(blocks, (self._stores, self._sources, self._users), strict=True)
        moves = (composed(composed(inverse(by), points.on(block, to)), by) for block, by in pairs)
        return self.new.renamings.of(*moves)

    def layer(self, layer: Layer) -> Layer:
        """Return a layer for the new system. Only a listed placement depends on the order."""
        if not isinstance(layer, CodedLayer) or self.new is self.old:
            return layer
        old, shape = layer.placement, self.new.shape
        if shape.centralized and not layer.centralized:
            shape = shape.with_a_server(sends=False)
        senders = self._users if layer.centralized != self.old.centralized else self._senders

        def columns(pieces: int) -> list[int]:
            return [source * pieces + p for source in self._sources for p in range(pieces)]

        def by_source(pieces: Sequence[tuple[int, ...]]) -> tuple[tuple[int, ...], ...]:
            return tuple(pieces[source] for source in inverse(self._sources) if pieces)

        def delivery(listed: Delivery) -> Delivery:
            update = Renaming(self._demand(listed.update.workers), by_source(listed.update.pieces))
            to = columns(old.pieces * listed.pieces)
            sent = (Transmission(senders[j], renamed(row, to)) for j, row in listed.transmissions)
            return Delivery(update, tuple(sent), listed.pieces)

        to = columns(old.pieces)
        stores = tuple(
            tuple(renamed(row, to) for row in old.stores[k]) for k in inverse(self._stores)
        )
        names = self._names([old.names[column] for column in inverse(to)] if old.names else [])
        return replace(
            layer,
            placement=CodedPlacement(shape, old.field, old.pieces, stores, names),
            symmetries=tuple(
                Renaming(self._symmetry(x.workers), by_source(x.pieces)) for x in layer.symmetries
            ),
            deliveries=tuple(map(delivery, layer.deliveries)),
        )

    def _names(self, names: Sequence[str]) -> tuple[str, ...]:
        """Rename the stores and files in the parts' names. Names of another form are dropped."""
        parts = [part_named(self.old, name) for name in names]
        to = self.new.renamings.of(self._stores, self._sources, self._users)
        renamed = tuple(name_in(self.new, moved(part, to.__getitem__)) for part in parts if part)
        return renamed if len(set(renamed)) == len(names) else ()

    def line(self, proved: ProvedLine) -> ProvedLine:
        """Return a line for the new system, checked again."""
        old, proof = proved.variables, proved.proof
        if proof is None or self.new is self.old:
            return proved
        new = SystemVariables(self.new, tuple(map(self._demand, old.demands)))
        place = [*self._sources, *map(new.storage, self._stores)]
        place += [new.signal(d, j) for d in range(len(old.demands)) for j in self._senders]
        place += range(new.width, new.width + len(proof.commons))

        def term(variables: Variables) -> Variables:
            return tuple(sorted(place[variable] for variable in variables))

        return ProvedLine.of(
            new,
            proof._replace(
                storages=tuple(proof.storages[store] for store in inverse(self._stores)),
                steps=tuple(LineStep(w, term(x), tuple(map(term, ys))) for w, x, ys in proof.steps),
                renamings=tuple(Renamed(term(x), self._symmetry(to)) for x, to in proof.renamings),
                commons=tuple(Common(w, term(a), term(b)) for w, a, b in proof.commons),
                symmetries=tuple(map(self._symmetry, proof.symmetries)),
            ),
        )


def to_canonical(system: System, sizes: Sequence[Hashable]) -> Reordering:
    """Return the way to the order that all reorderings of a system with these ``sizes`` share."""
    if system.is_symmetric and len(set(sizes)) == 1:
        counts = len(system.stores), system.sources, system.workers, len(system.sender_names)
        return Reordering(system, system, *(tuple(range(count)) for count in counts))
    graph = SystemGraph(system, sizes)
    rank = inverse(graph.canonical_form()[1])
    stores, sources = (_places([rank[v] for v in x]) for x in (graph.stores, range(system.sources)))
    # Sorting users and senders by their stores lets user k read store k wherever that can be.
    users, senders = (
        _places(
            [(sorted(stores[k] for k in x.stores), key) for x, key in zip(side, keys, strict=True)]
        )
        for side, keys in (
            (system.users, [rank[v] for v in graph.users]),
            (system.senders, range(len(system.senders))),
        )
    )
    sources = stores if system.shuffle else sources
    keys = system.description()
    for key, places in (("stores", stores), ("users", users), ("senders", senders)):
        if key in keys:
            items = list(keys[key].items())
            keys[key] = dict(items[old] for old in inverse(places))
    way = Reordering(system, system, stores, sources, users, senders or (0,))
    if system.demands.listed:
        keys["demands"] = [letters_of(way._demand(demand)) for demand in system.demands]
    way.new = System(**keys)
    return way


def _places(keys: Sequence[object]) -> Permutation:
    """Return each item's place in the ascending order of the keys."""
    return inverse(sorted(range(len(keys)), key=keys.__getitem__))  # type: ignore[arg-type]
