"""A code as a few patterns, with who decodes what, and how they cover the messages."""

from collections.abc import Callable, Iterable, Sequence

from indexcoding.text.code_patterns import CodePatterns
from indexcoding.text.pattern_names import Letters, Listed, Relative, numbered_pieces, workers_of
from indexcoding.text.prose import (
    Grid,
    Line,
    Math,
    Prose,
    as_html,
    as_latex,
    as_text,
    mixed,
    say,
)
from indexcoding.text.transmissions import format_sum
from shuffle_to_graph.instance import Origin
from shuffle_to_graph.moves import permutation_origin
from shuffle_to_graph.shuffle import cycle_notation
from solvers.codes.code import Block
from solvers.codes.orbits import Orbit
from solvers.numerics.field import Field

RELATIVE_LEGEND = (
    "Worker `k` wants the unit of `k+1`, the next in its cycle; other letters are in other cycles. "
    "`F_{k,{k+1,l}}` is the part of that unit which exactly `k+1` and `l` store, and a third index "
    "tells pieces of it apart. Each copy of a pattern takes fresh pieces, and copies that are the "
    "same count once. To decode, a worker adds up the lines named, with factors in a larger field, "
    "and removes what it stores."
)
_LEGEND = "Each copy of a pattern takes fresh pieces of its messages."


class Patterns(CodePatterns):
    """A code as orbits of blocks under the problem's symmetry. ``len`` counts them."""

    def prose(self, *, brief: bool = False) -> Prose:
        """The patterns and the table. If ``brief``, without the load and the legend."""
        instance = self.code.instance
        origin = permutation_origin(instance)
        counts = f"{len(self):,} pattern(s), {self.pieces:,} piece(s) per message"
        cycles = origin and f"The workers form the cycles `{cycle_notation(origin.shuffle)}`. "
        opening: Prose = [
            Line(mixed(f"Load `{self.code.load}` in {counts}"), heading=True),
            say(cycles + RELATIVE_LEGEND if cycles else _LEGEND),
        ]
        lines: Prose = [*([] if brief else opening), *modulus_lines(self.code.fields)]
        for number, orbit in enumerate(self.orbits, 1):
            naming = Relative(origin, instance, orbit) if origin else Listed(instance, orbit)
            lines += _pattern(number, orbit, naming)
        return lines + ([Line(["Cover"], heading=True), self.cover(origin)] if self.orbits else [])

    def to_latex(self) -> str:
        """Paragraphs for pdflatex, which need no package."""
        return as_latex(self.prose())

    def cover(self, origin: Origin | None, *, brief: bool = False) -> Grid:
        """A row for each kind of wanted message. If ``brief``, without its count and size."""
        instance, rows = self.code.instance, []
        varied = bool(origin and len(set(origin.shuffle.cycle_type)) > 1)
        for messages, shares, whole in self.kinds:
            name, size = instance.messages[messages[0]].name, instance.messages[messages[0]].size
            lengths = ""
            if origin and whole:
                letters = Letters(origin, workers_of(origin, instance, messages[0]))
                name, lengths = letters.sub_block(instance, messages[0]), letters.lengths()
            cover = ", ".join(f"{share} by P{number}" for number, share in shares.items())
            counts = [str(len(messages)), str(size)] * (not brief)
            rows.append([Math(name), *[lengths] * varied, *counts, cover])
        header = ["kind", *["cycle lengths"] * varied, *["count", "size"] * (not brief)]
        return Grid([*header, "share sent" if brief else "share sent by each pattern"], rows)

    def __str__(self) -> str:
        return as_text(self.prose())

    def __repr__(self) -> str:
        return f"<Patterns: {len(self):,} for the load {self.code.load}, {self.pieces:,} piece(s)>"

    def _repr_html_(self) -> str:
        return as_html(self.prose())


def modulus_lines(fields: Iterable[Field]) -> Prose:
    """How to read the factors, in each field that is not prime."""
    lines: Prose = []
    for field in fields:
        if field.modulus:
            powers = (f"t^{i}" for i in reversed(range(32)) if field.modulus >> i & 1)
            modulus = " + ".join(powers).replace("t^1 ", "t ").replace("t^0", "1")
            lines.append(Line([f"In {field}, a factor's bits are a polynomial modulo {modulus}."]))
    return lines


def copies_text(blocks: Sequence[Block]) -> str:
    """How many blocks an orbit has, and their size."""
    copies = f"{len(blocks):,} copies" if blocks[1:] else "1 copy"
    return f"{copies} of size `{blocks[0].symbol_size}`"


def decoding_parts(
    block: Block,
    naming: Listed | Relative,
    names: Sequence[str],
    lines_of: Callable[[Sequence[tuple[int, int]]], str],
) -> list[str]:
    """Who gets which piece; and where the block has several lines, from which of them."""
    from solvers.codes.decoding import decodings, listeners

    instance, clauses = naming.instance, list[str]()
    for k in listeners(instance, block):
        clauses += ["; ", naming.receiver(k), " gets "]
        for at, way in enumerate(decodings(block, instance.receivers[k])):
            clauses += [", "] * bool(at) + [Math(names[way.symbol])]
            clauses += [" from ", lines_of(way.transmissions)] * (len(block.transmissions) > 1)
    return [naming.decoding, *clauses[1:], "."]


def _pattern(number: int, orbit: Orbit, naming: Listed | Relative) -> Prose:
    block, about = orbit.blocks[0], copies_text(orbit.blocks)
    names = numbered_pieces([naming.message(i) for i in range(len(block.symbols))])
    title = [f"P{number}, ", *naming.copies(), *mixed(f"{about} over {block.field}:")]
    lines: Prose = [Line(title, heading=True)]
    several = len(block.transmissions) > 1
    for row, (sender, terms) in enumerate(block.transmissions, 1):
        who = naming.sender(sender)
        lines.append(
            Line([f"({row}) " * several, *who, " sends ", Math(format_sum(block, terms, names))], 1)
        )
    return [*lines, Line(decoding_parts(block, naming, names, _numbers), 1)]


def _numbers(factors: Sequence[tuple[int, int]]) -> str:
    return f"({'+'.join(str(row + 1) for row, _ in factors)})"
