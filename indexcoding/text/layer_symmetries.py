"""How a layer's symmetries act on the names of its parts."""

import re
from string import ascii_uppercase

from indexcoding.text.prose import Line, Math, Prose, arrows, joined, moved_cycles
from indexcoding.text.systems import symmetry_parts
from solvers.problems.placement import Renaming
from solvers.problems.system import System
from solvers.storage.scheme import CodedLayer


def names_follow(layer: CodedLayer, symmetry: Renaming) -> bool:
    """Return whether a symmetry takes each part to the part with the renamed name.

    The reader of typed schemes finds just such symmetries. A run of stores in a name may be a set,
    which is sorted again.
    """
    names = layer.placement.symbols
    images = [names[column] for column in symmetry.columns(layer.system)]
    return images == _renamed_names(layer.system, names, symmetry.workers)


def _renamed_names(system: System, names: tuple[str, ...], to: tuple[int, ...]) -> list[str]:
    """Rename the stores and files in each name. If that gives other names, sort their sets."""
    points = system.renamings
    images = {str(k + 1): str(to[k] + 1) for k in points.stores}
    if system.shuffle:
        point, group = r"(?<![A-Za-z0-9])[0-9]+", r"(?<=\{)[0-9,]+(?=\})"
    else:
        files = enumerate(points.on(points.sources, to))
        images |= {ascii_uppercase[file]: ascii_uppercase[image] for file, image in files}
        point, group = "[A-Z]|[0-9]+" if len(points.stores) > 9 else "[A-Z]|[0-9]", "[0-9A-Z,]+"
    in_order = [re.sub(point, lambda x: images.get(x[0], x[0]), name) for name in names]
    as_sets = [re.sub(group, lambda x: _sorted(x[0], system), name) for name in in_order]
    return in_order if set(in_order) == set(names) and not system.shuffle else as_sets


def _sorted(items: str, system: System) -> str:
    if system.shuffle or "," in items or len(system.stores) > 9:
        return ",".join(sorted(items.split(","), key=lambda item: (len(item), item)))
    return "".join(sorted(items))


def symmetries_prose(layer: CodedLayer, system: System, *, by_name: bool = False) -> Prose:
    """Say which symmetries carry a layer's deliveries to the other demands of the ``system``."""
    noun, names = system.words.demand, layer.placement.symbols
    moving = [x for x in layer.symmetries if x.workers != system.renamings.identity]
    if len({delivery.update.workers for delivery in layer.deliveries}) == system.demands.count:
        return [Line([f"Every {noun} is listed."])]
    text = (
        "These symmetries keep the placement. Applied one after another, they carry the listed "
        f"deliveries to all other {noun}s:"
    )
    lines: Prose = [Line([text])]
    for symmetry in moving:
        parts = symmetry_parts(system, symmetry.workers, by_name=by_name)
        if layer.placement.names and names_follow(layer, symmetry):
            parts.append("; the parts' names change in the same way")
        elif cycles := moved_cycles(symmetry.columns(layer.system)):
            written = (Math(arrows([[names[column] for column in cycle]])) for cycle in cycles)
            parts += ["; parts ", *joined(", ", written)]
        lines.append(Line(parts, 1))
    return lines
