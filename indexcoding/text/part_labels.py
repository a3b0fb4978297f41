"""The names under which a layer's parts are printed, where the layer has none or needs no labels.

The reader of typed schemes finds a layer's symmetries and its update from the workers that the
parts' names mention. So the names must be renamed just as the layer's symmetries move the parts.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from solvers.problems.demand_orbits import gives_every_renaming
from solvers.storage.parts import Part, moved, name_in, name_of, word_for
from solvers.storage.scheme import CodedLayer

# The searches label a part with at most so many workers in order.
_MOST_IN_ORDER = 3


def with_labels(layer: CodedLayer) -> CodedLayer:
    """Return a layer with the names to print.

    A source that is not cut goes by its own name. A shuffle's nameless parts get labels that its
    symmetries rename, if there are such. Any other layer comes back as it is.
    """
    placement, system = layer.placement, layer.system
    if placement.pieces == 1:
        wholes = tuple(name_in(system, (point,)) for point in system.renamings.sources)
        return replace(layer, placement=replace(placement, names=wholes))
    if placement.names or not (system.shuffle and gives_every_renaming(system, layer.moves)):
        return layer
    moves = [(x.workers, x.columns(system)) for x in layer.symmetries]
    parts, orbits = dict[int, Part](), 0
    for column in range(len(placement.symbols)):
        if column in parts:
            continue
        tried = (_spread(column, part, moves) for part in _labels(layer, column))
        if not (orbit := next(filter(None, tried), None)):
            return layer
        if set(orbit.values()) & set(parts.values()):
            orbit = {at: (part[0], word_for(orbits), *part[1:]) for at, part in orbit.items()}
        parts, orbits = parts | orbit, orbits + 1
    names = tuple(name_of(parts[column]) for column in sorted(parts))
    return replace(layer, placement=replace(placement, names=names))


def _labels(layer: CodedLayer, column: int) -> Iterator[Part]:
    """Yield labels for a part. A reader expects its one holder last, or its holders as a set."""
    placement, owner = layer.placement, column // layer.placement.pieces
    others = [k for k in range(placement.workers) if k != owner]
    holders = [k for k in others if any(column in dict(row) for row in placement.stores[k])]
    last = holders if len(holders) == 1 else []
    if not last:
        yield (owner, frozenset(holders)) if holders else (owner,)
    rest = [k for k in others if k not in last]
    for order in (x for count in range(_MOST_IN_ORDER + 1) for x in permutations(rest, count)):
        yield (owner, *order, *last)
        if len(order) > 1:
            yield (owner, frozenset(order), *last)


def _spread(
    column: int, part: Part, moves: list[tuple[tuple[int, ...], list[int]]]
) -> dict[int, Part] | None:
    """Label a column's orbit by renaming one label. Return None unless each gets just its own."""
    found = {column: part}
    for known in (queue := [column]):
        for to, columns in moves:
            image = moved(found[known], to.__getitem__)
            if columns[known] not in found:
                queue.append(columns[known])
            if found.setdefault(columns[known], image) != image:
                return None
    return found if len(set(found.values())) == len(found) else None
