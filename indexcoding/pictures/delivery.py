"""One demand's delivery in a storage scheme: as a digraph, or with the sums that are stored."""

from collections.abc import Sequence
from fractions import Fraction

from indexcoding.pictures.scene import Scene
from indexcoding.pictures.subject import Subject
from indexcoding.pictures.sums import Words, sums_scene
from indexcoding.pictures.views import build_scene
from indexcoding.studies.caching import as_digraph, layer_delivery
from shuffle_to_graph.errors import InputError
from solvers.storage.scheme import CodedLayer, StorageScheme, UncodedLayer


def delivery_scene(scheme: StorageScheme, demand: str | Sequence[str | int], view: str) -> Scene:
    """Draw what a valid scheme sends for a demand.

    If no store holds a sum, the picture is the digraph of all wanted parts, in any ``view``.
    Otherwise it shows each layer's sums.
    """
    system = scheme.system
    wanted = system.demand_of(demand)
    name = system.demand_text(wanted)
    title = name[0].upper() + name[1:]
    layers = [layer for layer in scheme.layers if isinstance(layer, CodedLayer)]
    if not layers:
        listed = (layer for layer in scheme.layers if isinstance(layer, UncodedLayer))
        if (largest := max(listed, key=lambda layer: layer.share, default=None)) is None:
            raise InputError("The scheme rests on formulas, and lists no delivery to draw.")
        code = largest.family.codes[system.kind_of(wanted)]
        subject = Subject(code.instance, code, "a shuffle of this cycle type")
        return build_scene(subject, view, _notes_on(scheme, largest.share))
    codes = [layer_delivery(scheme, layer, wanted) for layer in layers]
    notes = _notes_on(scheme, sum(layer.share for layer in layers))
    if not scheme.has_sums and any(code.transmissions for _, code in codes):
        whole = as_digraph(codes, system)
        return build_scene(Subject(whole.instance, whole, title), view, notes)
    if view != "auto":
        raise InputError("This delivery has no digraph, and so one view. Leave the view out.")
    columns = ("stores before", "stores after") if system.needs_an_update else ("reads", "wants")
    words, scenes = Words(system.words.user, *columns), []
    for number, (size, sent) in enumerate(codes, 1):
        where = f"{title}, layer {number} of {len(codes)}" if len(codes) > 1 else title
        titles = [f"{where}: load {size * sent.load}, in parts of the size {size}"]
        below = notes if number == len(codes) else None
        scenes.append(sums_scene(sent.instance, sent, titles, words, below))
    for scene in scenes[1:]:
        scenes[0].append_below(scene)
    return scenes[0]


def _notes_on(scheme: StorageScheme, share: Fraction | int) -> list[str]:
    """Say what a picture of the layers with this ``share`` leaves out."""
    notes = [] if share == 1 else [f"Only the layers on {share} of each unit are drawn."]
    if scheme.units_per_worker > 1:
        notes.append(
            f"Sizes and loads are for one of each worker's {scheme.units_per_worker} units."
        )
    return notes
