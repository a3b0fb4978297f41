"""The section of a report that gives storage schemes, layer by layer."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from indexcoding.pictures.report_parts import (
    codes_listing,
    paragraphs,
    with_units,
)
from indexcoding.text.described_layers import (
    described_deliveries,
    described_lines,
    described_placement,
)
from indexcoding.text.family_prose import PATTERNS, SUB_BLOCKS, alphabet, example
from indexcoding.text.layer_example import layer_example
from indexcoding.text.part_labels import with_labels
from indexcoding.text.patterns import modulus_lines
from indexcoding.text.prose import Line, Math, Prose, counted, joined, mixed, say
from indexcoding.text.storage_patterns import is_typed, whole_layers
from indexcoding.text.systems import (
    values_text,
)
from indexcoding.text.typed_layers import deliveries_prose, layer_lines, placement_prose
from indexcoding.text.typeset import section, typeset
from solvers.problems.placement import CodedPlacement
from solvers.problems.system import System
from solvers.storage.scheme import CodedLayer, Layer, StorageScheme, UncodedLayer

# Past about a page, a layer is left to its file.
_MOST_LINES = 70
# Enough of a unit's parts to show how they are named.
_MOST_PARTS = 6

_LAYERS = (
    "A scheme gives a share of every unit to each of its layers. Their loads add up for each list "
    "of cycle lengths, and the worst list counts. Between two schemes, memory is shared in the "
    "same way. In a shuffle, `1->2` says that worker 1 wants the unit of worker 2."
)
_CACHES = (
    "A scheme gives a share of every file to each of its layers. Their loads add up for each kind "
    "of demand, and the worst kind counts. Between two schemes, memory is shared in the same way. "
    "Any demand is a listed one, with the users and the files renamed."
)
_PARTS = (
    "In the coded layers: `U_i` is the unit that worker `i` owns before the shuffle, and "
    "`U(i;...)` a part of it, which the saved scheme calls `F(i;...)`. Each worker stores its own "
    "unit and the sums named. A sum that comes up twice counts once. `k+1` is the worker whose "
    "unit `k` wants, and a worker is moving if its unit changes, or else resting. Any shuffle is a "
    "listed one, renamed, or needs no signal. After a shuffle, each worker can make the same sums "
    "on renamed parts, so the load holds in every epoch."
)
_DESCRIBED_PARTS = (
    "In the coded layers: `U_i` is the unit that worker `i` owns before the shuffle, and "
    "`U(i;...)` a part of it, which the saved scheme calls `F(i;...)`. After a shuffle, its update "
    "renames the parts. Each worker can then make its sums again, so the load holds in every epoch."
)


def schemes_section(schemes: Sequence[StorageScheme], system: System) -> Iterator[str]:
    """Yield how each scheme mixes layers, and then a subsection for each layer."""
    layers = whole_layers(schemes)
    yield section("Schemes", "schemes")
    yield typeset([say(_mixing(system)), *(_mixture(scheme, layers) for scheme in schemes)])
    if any(isinstance(layer, UncodedLayer) and layer.family.load for layer in layers):
        yield paragraphs(f"In the uncoded layers: {SUB_BLOCKS.partition('. ')[2]} {PATTERNS}")
    if system.shuffle and any(isinstance(layer, CodedLayer) for layer in layers):
        yield "\n" + paragraphs(_PARTS if is_typed(system) else _DESCRIBED_PARTS)
    for number, layer in enumerate(layers, 1):
        yield section(_title(layer, system), f"layer{number}", 1)
        if isinstance(layer, CodedLayer):
            prose = _coded_layer(with_labels(layer), system)
            yield typeset(with_units(prose) if system.shuffle else prose)
        elif isinstance(layer, UncodedLayer):
            yield from _uncoded_layer(layer)
        else:
            yield typeset([Line([f"This is {layer}. ", *mixed("See `@bib:wan` and `@bib:tool`.")])])


def _mixing(system: System) -> str:
    if system.is_plain:
        return _LAYERS if system.shuffle else _CACHES
    _, source, demand, _ = system.words
    counts = "their mean counts" if system.is_average else f"the worst {demand} counts"
    text = (
        f"A scheme gives a share of every {source} to each of its layers. Their sizes add up for "
        f"each store. Their loads add up for each {demand}, and {counts}. Between schemes, memory "
        "is shared in the same way."
    )
    if system.shuffle:
        return f"{text} In a shuffle, `1->2` says that worker 1 wants the unit of worker 2."
    if is_typed(system):
        return f"{text} Any demand is a listed one, with the users and the files renamed."
    return text


def _mixture(scheme: StorageScheme, layers: Sequence[Layer]) -> Line:
    shares, system = [], scheme.system
    for layer in scheme.layers:
        number = layers.index(replace(layer, share=Fraction(1))) + 1
        name = f"the layer of Section `@sec:layer{number}`"
        shares.append(name if layer.share == 1 else f"`{layer.share}` of {name}")
    where = f"At {values_text(system, scheme.storage)}" if system.parameters else "Here"
    return say(f"{where}, {' and '.join(shares)} gives `{scheme.load}`.")


def _title(layer: Layer, system: System) -> str:
    if isinstance(layer, CodedLayer):
        kind = "Coded" if layer.placement.has_sums else "Uncoded"
    else:
        kind = "Uncoded" if isinstance(layer, UncodedLayer) else "A formula's"
    if system.is_plain:
        return (
            f"{kind} layer with ${'M/q' if system.shuffle else 'M'}={layer.size(system.workers)}$"
        )
    sizes = ", ".join(f"${size}$" for size in layer.storage(len(system.stores)))
    return f"{kind} layer with the size{'s' if len(system.stores) > 1 else ''} {sizes}"


def _coded_layer(layer: CodedLayer, system: System) -> Prose:
    placement, cut = layer.placement, max(delivery.pieces for delivery in layer.deliveries)
    parts = f"cut into {placement.pieces} equal parts" if placement.pieces > 1 else "one part"
    text = f"Each {system.words.source} is {parts}, and sums are over {placement.field}."
    intro = [text, *_labels(placement)]
    if cut > 1:
        intro.append(
            f" A delivery cuts a part into at most {cut} equal pieces, numbered in brackets "
            "after it."
        )
    return [
        Line(intro),
        *modulus_lines([placement.field]),
        *_placement_and_deliveries(layer, system),
        _loads(layer, system),
        *layer_example(layer, system),
    ]


def _placement_and_deliveries(layer: CodedLayer, system: System) -> Prose:
    lines = layer_lines(layer) if is_typed(system) else described_lines(layer, system)
    stored = placement_prose(layer) if is_typed(system) else described_placement(layer, system)
    if len(lines) > _MOST_LINES:
        # In that text, an empty line ends the placement.
        fits = "" in lines[:_MOST_LINES]
        return [*(stored if fits else ()), say("The rest is in the scheme's file.")]
    sent = deliveries_prose(layer) if is_typed(system) else described_deliveries(layer, system)
    return [*stored, *sent]


def _loads(layer: CodedLayer, system: System) -> Line:
    if not system.is_plain:
        # Only the load is asked of this scheme, so it needs no sizes.
        load = StorageScheme.of(system, (), [layer]).load
        return say(f"Alone, this layer has the {system.objective} `{load}`.")
    kinds = sorted({system.kind_of(delivery.update.workers) for delivery in layer.deliveries})
    loads = (f"{layer.load(kind)} for {'+'.join(map(str, kind))}" for kind in kinds)
    by = "cycle lengths" if system.shuffle else "the numbers of users who want each file"
    return Line([f"By {by}, the load is ", *joined("; ", loads), "."])


def _labels(placement: CodedPlacement) -> list[str]:
    """Name the first unit's or file's parts, and say what their labels mean."""
    if placement.pieces == 1:
        return []
    first = placement.symbols[: placement.pieces]
    listed = joined(", ", map(Math, first[:_MOST_PARTS]))
    listed += [" and so on"] * (len(first) > _MOST_PARTS)
    if not placement.system.shuffle:
        return [*mixed(" The parts of `A` are "), *listed, "; a subscript only tells them apart."]
    holders: list[set[str]] = [set() for _ in placement.symbols]
    for k, rows in enumerate(placement.stores, 1):
        for column, _ in (term for row in rows for term in row):
            holders[column].add(str(k))
    meaning = " The label after the semicolon only tells a unit's parts apart."
    lasts = (re.split("[;,]", name)[-1].removesuffix(")") for name in placement.symbols)
    if all(held == {last} for held, last in zip(holders, lasts, strict=True)):
        meaning = " The last index names the one worker whose stored sums have that part."
        meaning += " Those between only tell such parts apart." * ("," in first[0])
    return [*mixed(" The parts of `U_1` are "), *listed, f".{meaning}"]


def _uncoded_layer(layer: UncodedLayer) -> Iterator[str]:
    family = layer.family
    if not family.load:
        yield paragraphs("Every worker stores all units, so nothing is sent.")
        return
    sizes = family.placement.sub_block_sizes
    cuts = " and ".join(
        f"one of size `{sizes[w]}` for each set of {counted(w, 'holder')}"
        for w, _ in family.placement.shares
    )
    update = "its old owner keeps what its new owner held before"
    if layer.update != UncodedLayer.of(family).update:
        update = "its holders are renamed as the scheme's file says"
    text = f"A unit has sub-blocks: {cuts} that contains its owner. When it moves, {update}."
    yield typeset([say(text), *alphabet(family)])
    yield codes_listing(family) + typeset(example(family))
