"""The layers of storage schemes as text. For a plain system, each reads back as a typed scheme."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from indexcoding.text.described_layers import described_lines
from indexcoding.text.escaping import html_text
from indexcoding.text.prose import WIDTH, Line, Prose, as_text, counted, say
from indexcoding.text.systems import has_usual_names, legend, listing, system_prose, values_text
from indexcoding.text.table import latex_listing
from indexcoding.text.typed_layers import layer_lines
from solvers.problems.system import System
from solvers.storage.scheme import CodedLayer, Layer, StorageScheme, UncodedLayer

__all__ = [
    "StoragePatterns",
    "distinct_layers",
    "is_typed",
    "layer_lines",
    "schemes_text",
    "whole_layers",
]

_SHUFFLES = (
    "F(i;...) is a part of the unit that worker i owns. A shuffle lists whose unit each worker "
    "wants. Its update gives the parts their new names, after which the placement holds again."
)


@dataclass(frozen=True, repr=False)
class StoragePatterns:
    """The placements and deliveries of some ``schemes``. Print it to read them."""

    schemes: tuple[StorageScheme, ...]

    def to_latex(self) -> str:
        """Return the text as a listing for pdflatex."""
        return latex_listing(str(self))

    def _repr_html_(self) -> str:
        text = "\n".join(map(html_text, str(self).splitlines()))
        return f'<pre class="tex2jax_ignore mathjax_ignore">{text}</pre>'

    def __str__(self) -> str:
        return schemes_text(self.schemes)

    def __repr__(self) -> str:
        layers = counted(len(whole_layers(self.schemes)), "layer")
        return f"<StoragePatterns: {layers} of {counted(len(self.schemes), 'scheme')}>"


def whole_layers(schemes: Sequence[StorageScheme]) -> list[Layer]:
    """Return each layer of these schemes once, with the share 1."""
    layers = list[Layer]()
    every = (replace(x, share=Fraction(1)) for scheme in schemes for x in scheme.layers)
    layers += (layer for layer in every if layer not in layers)
    return layers


def distinct_layers(schemes: Sequence[StorageScheme]) -> list[CodedLayer]:
    """Return each coded layer of these schemes once, with the share 1."""
    return [layer for layer in whole_layers(schemes) if isinstance(layer, CodedLayer)]


def is_typed(system: System) -> bool:
    """Return whether a system's layers are printed as typed schemes, which have letters for users.

    That takes users who are all alike. Unless the system is plain, they must have no own names.
    """
    are_alike = system.is_symmetric and len(set(system.stores.values())) == 1
    return system.is_plain or (are_alike and has_usual_names(system))


def schemes_text(schemes: Sequence[StorageScheme]) -> str:
    """Return each layer under a comment that gives its storage.

    Unless the system is plain, comments first describe it, and say how each scheme mixes layers.
    """
    if not schemes:
        return "# There is no scheme."
    system, layers = schemes[0].system, whole_layers(schemes)
    if system.is_plain:
        coded = (x for x in layers if isinstance(x, CodedLayer))
        named = [_named(x, str(x)) for x in layers if not isinstance(x, CodedLayer)]
        texts = ["\n".join([f"# {layer}", *layer_lines(layer)]) for layer in coded]
        return "\n\n".join(filter(None, [_comment(legend(system)), *texts, "\n".join(named)]))
    texts = [_comment([*_introduction(schemes[0]), *_mixtures(schemes, layers)])]
    for number, layer in enumerate(layers, 1):
        title = f"Layer {number}: {layer}"
        if not isinstance(layer, CodedLayer):
            texts.append(_named(layer, title))
        else:
            lines = layer_lines(layer) if is_typed(system) else described_lines(layer, system)
            texts.append("\n".join([f"# {title}", *lines]))
    return "\n\n".join(texts)


def _named(layer: Layer, title: str) -> str:
    """Return the comment that stands for a layer with no listed deliveries."""
    if isinstance(layer, UncodedLayer):
        title += ", whose codes are in the saved scheme and in the report"
    return _comment([Line([title])])


def _introduction(scheme: StorageScheme) -> Prose:
    system, units = scheme.system, scheme.units_per_worker
    user, source, demand, _ = system.words
    lines = system_prose(system, units)
    if is_typed(system):
        renamed = "the workers" if system.shuffle else "the users and the files"
        lines.append(
            say(
                f"Any other {demand} needs no signal, or is a listed one with {renamed} renamed, "
                "in the parts' names too."
            )
        )
    elif system.shuffle:
        lines.append(say(_SHUFFLES))
    else:
        lines.append(say(f"A demand lists each {user}'s {source}. In a part's name, k means Zk."))
    if units > 1:
        lines.append(say(f"A layer is for one unit of each worker, and is used {units} times."))
    return [line._replace(indent=0) if isinstance(line, Line) else line for line in lines]


def _mixtures(schemes: Sequence[StorageScheme], layers: Sequence[Layer]) -> Iterator[Line]:
    for scheme in schemes:
        system, shares = scheme.system, []
        for layer in scheme.layers:
            name = f"layer {layers.index(replace(layer, share=Fraction(1))) + 1}"
            shares.append(name if layer.share == 1 else f"{layer.share} of {name}")
        where = f"At {values_text(system, scheme.storage)}, the" if system.parameters else "The"
        yield say(f"{where} {system.objective} {scheme.load} is reached by {listing(shares)}.")


def _comment(prose: Prose) -> str:
    return "\n".join(f"# {line}" for line in as_text(prose, WIDTH - 2).splitlines())
