"""A coded layer of any system, store by store and demand by demand, in the system's own names.

Each function takes the scheme's ``system``. A layer's own has no sizes, and may have other names.
"""

from collections.abc import Iterator, Sequence
from string import ascii_uppercase

from indexcoding.text.escaping import printable
from indexcoding.text.layer_symmetries import symmetries_prose
from indexcoding.text.part_labels import with_labels
from indexcoding.text.prose import Line, Math, Prose, as_text, joined, mixed
from indexcoding.text.sums import field_lines
from indexcoding.text.systems import capitalized, sender_title, store_title, typed_demand
from indexcoding.text.typed_layers import SumWriter, demand_opening, listed_sums
from solvers.problems.system import System
from solvers.storage.scheme import CodedLayer, Delivery


def described_lines(layer: CodedLayer, system: System) -> list[str]:
    """Return the placement, each listed delivery with its update, and the symmetries."""
    layer = with_labels(layer)
    lines = [*field_lines(layer.placement.field), *_parts_lines(layer, system)]
    for store, sums in _stored(layer, system):
        lines += listed_sums(printable(f"{store} holds"), sums)
    for delivery in layer.deliveries:
        lines += ["", f"{system.words.demand} {typed_demand(system, delivery.update.workers)}:"]
        lines += [f"  pieces {delivery.pieces}"] if delivery.pieces > 1 else []
        for sender, sums in _sent(layer, system, delivery):
            lines += [f"  {line}" for line in listed_sums(printable(f"{sender} sends"), sums)]
        lines += [] if delivery.transmissions else ["  nothing is sent"]
        renamed = [printable(f"{old} as {new}") for old, new in _renamed(layer, delivery)]
        lines += [f"  {line}" for line in listed_sums("update: rename", renamed)]
    return [*lines, "", *as_text(symmetries_prose(layer, system, by_name=True)).splitlines()]


def described_placement(layer: CodedLayer, system: System) -> Prose:
    """Say in sentences what each store holds."""
    return [
        Line([x for store, sums in _stored(layer, system) for x in _says(store, "holds", sums)])
    ]


def described_deliveries(layer: CodedLayer, system: System) -> Prose:
    """Say what is sent for each listed demand, and which symmetries serve the others."""
    lines: Prose = []
    for delivery in layer.deliveries:
        sent = [
            x for who, sums in _sent(layer, system, delivery) for x in _says(who, "sends", sums)
        ]
        parts = [*mixed(demand_opening(system, delivery)), *(sent or ["Nothing is sent. "])]
        if update := update_parts(layer, delivery):
            parts += ["The update renames ", *update, "."]
        lines.append(Line(parts))
    return [*lines, *symmetries_prose(layer, system)]


def update_parts(layer: CodedLayer, delivery: Delivery) -> list[str]:
    """Return the words that give each part its name after a shuffle, as in ``F(2) as F(1)``."""
    pairs = _renamed(layer, delivery)
    return [part for old, new in pairs for part in (", ", Math(old), " as ", Math(new))][1:]


def _renamed(layer: CodedLayer, delivery: Delivery) -> list[tuple[str, str]]:
    """Return the old and the new name of each part that an update renames."""
    if not layer.system.needs_an_update:
        return []
    names = layer.placement.symbols
    olds = enumerate(delivery.update.columns(layer.system))
    return [(names[old], names[new]) for new, old in olds if old != new]


def _parts_lines(layer: CodedLayer, system: System) -> Iterator[str]:
    placement = layer.placement
    for source in range(system.sources) if placement.pieces > 1 else ():
        whole = f"unit {source + 1}" if system.shuffle else f"file {ascii_uppercase[source]}"
        names = [printable(placement.symbols[column]) for ((column, _),) in placement.whole(source)]
        yield from listed_sums(f"{whole} has the parts", names)


def _stored(layer: CodedLayer, system: System) -> Iterator[tuple[str, list[str]]]:
    writer = SumWriter(layer.placement)
    for store, rows in enumerate(layer.placement.stores):
        owned = ["its own unit"] if system.owned_by(store) else []
        sums = [*owned, *(writer.text(row, {}) for row in sorted(rows))]
        yield store_title(system, store), sums or ["nothing"]


def _sent(layer: CodedLayer, system: System, delivery: Delivery) -> list[tuple[str, list[str]]]:
    writer, by_sender = SumWriter(layer.placement, delivery.pieces), dict[str, list[str]]()
    for sender, row in sorted(delivery.transmissions, key=lambda sent: sent.sender):
        by_sender.setdefault(sender_title(system, sender), []).append(writer.text(row, {}))
    return list(by_sender.items())


def _says(party: str, verb: str, sums: Sequence[str]) -> list[str]:
    words = ("nothing", "its own unit")
    items = (text if text in words else Math(text.replace("*", "·")) for text in sums)
    return [f"{capitalized(party)} {verb} ", *joined("; ", items), ". "]
