"""The codes of an uncoded placement, for a report: notation, an example, and every pattern."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from indexcoding.text.pattern_names import Relative, numbered_pieces, workers_of
from indexcoding.text.patterns import Patterns, copies_text, decoding_parts, modulus_lines
from indexcoding.text.prose import (
    Formula,
    Line,
    Math,
    Prose,
    counted,
    joined,
    mixed,
    say,
    shuffle_arrows,
)
from indexcoding.text.transmissions import format_sum
from solvers.codes.code import Block, Code
from solvers.codes.family import CodeFamily, permutation_of

# About two columns of small type. A longer code is left to its file.
_MOST_TERMS = 500
# With more lines, an example hides the idea.
_MOST_EXAMPLE_LINES = 4

SUB_BLOCKS = (
    "In a shuffle, `1->2` says that worker 1 wants the unit of worker 2. `F_{k,{i,j}}` is the "
    "sub-block of the unit that `k` wants which exactly `i` and `j` store, and likewise for other "
    "sets of holders. So a worker stores a sub-block just if it is named in the braces."
)
PATTERNS = (
    "A code is a list of patterns P1, P2, ..., each of which sends a few lines `T_1, T_2`, ... for "
    "each value of its letters. Worker `k+1` follows `k` in its cycle, and different letters are "
    "in different cycles; a resting worker keeps its unit. "
    "Values that give the same lines count once. Each copy takes pieces that "
    "no other has used, so a pattern's load is its copies times its lines times its size. To get a "
    "piece, a worker forms the sum named for it, and removes the other terms, all of which it "
    "stores. The table under a code shows that the shares sent of each kind of wanted sub-block "
    "add up to 1."
)


def alphabet(family: CodeFamily) -> Prose:
    """The field and the number of pieces."""
    fields = sorted(
        {f for code in family.codes.values() for f in code.fields}, key=lambda f: f.order
    )
    text = f"All sums are over {' or '.join(map(str, fields))}"
    text += ", that is, bitwise XOR. " if [f.order for f in fields] == [2] else ". "
    if family.pieces == 1:
        text += "No code cuts a sub-block further."
    else:
        text += f"A code cuts a sub-block into at most {family.pieces:,} equal pieces."
    blocks = (block for code in family.codes.values() for block in code.blocks)
    if any(len(set(block.symbols)) < len(block.symbols) for block in blocks):
        text += " Where a copy takes several pieces of one sub-block, a last index numbers them."
    return [say(text), *modulus_lines(fields)]


def example(family: CodeFamily) -> Prose:
    """One copy of a pattern for a worst shuffle, with the workers' numbers."""
    # This brings in numpy, which importing the package must not.
    from solvers.codes.decoding import decodings, listeners

    code = _in_order(family)[0]
    instance, origin = code.instance, permutation_of(code.instance, family.centralized)
    found = Patterns(code)
    if not found.orbits:
        return []
    counts = [len(orbit.blocks[0].transmissions) for orbit in found.orbits]
    at = next((at for at, n in enumerate(counts) if 1 < n <= _MOST_EXAMPLE_LINES), 0)
    block, naming = found.orbits[at].blocks[0], Relative(origin, instance, found.orbits[at])
    if not 1 < _terms([block]) <= _MOST_TERMS:
        return []
    workers = ([str(k + 1) for k in workers_of(origin, instance, m)] for m in block.symbols)
    names = numbered_pieces([f"F_{{{k},{{{','.join(held)}}}}}" for k, *held in workers])
    values = ", ".join(f"{x} = {cycle[0] + 1}" for x, cycle in naming.letters.anchors.items())
    start = (
        f"Example. In the shuffle `{shuffle_arrows(origin.shuffle)}`, take P{at + 1} with "
        f"`{values}`. On pieces of size `{block.symbol_size}`, it sends"
    )
    sent = [
        Formula(
            f"T_{row} = {format_sum(block, terms, names)}",
            ["from the master" if family.centralized else f"from worker {sender + 1}"],
        )
        for row, (sender, terms) in enumerate(block.transmissions, 1)
    ]
    ways = {k: decodings(block, instance.receivers[k]) for k in listeners(instance, block)}
    k = max(ways, key=lambda k: max(len(way.transmissions) for way in ways[k]))
    sums = [
        Formula(
            f"{_lines(block, way.transmissions)} = "
            + format_sum(block, [(way.symbol, 1), *way.stored], names)
        )
        for way in ways[k]
    ]
    gain = f"So {counted(len(block.symbols), 'piece')} cost {counted(counts[at], 'line')}."
    if counts[at] == 1:
        rest = f"Worker {k + 1} stores all terms but `{names[ways[k][0].symbol]}`, and so gets it."
        return [Line(mixed(start), formulas=sent), say(f"{rest} The others do likewise. {gain}")]
    rest = "In each, it wants the leading term on the right, and stores any others."
    return [
        Line(mixed(start), formulas=sent),
        Line([f"Worker {k + 1} forms"], formulas=sums),
        say(f"{rest} The other workers do likewise. {gain}"),
    ]


def codes_prose(family: CodeFamily) -> Prose:
    """For each cycle type, the worst first."""
    lines: Prose = []
    with_field = any(f.order > 2 for code in family.codes.values() for f in code.fields)
    for code in _in_order(family):
        found, origin = Patterns(code), permutation_of(code.instance, family.centralized)
        lines.append(
            Line(mixed(f"`{shuffle_arrows(origin.shuffle)}`: load `{code.load}`"), heading=True)
        )
        if not found.orbits:
            lines.append(say("Nothing is wanted."))
        elif _terms(orbit.blocks[0] for orbit in found.orbits) > _MOST_TERMS:
            lines.append(say(f"Too long to print: its {len(found):,} patterns are in its file."))
        else:
            for number, orbit in enumerate(found.orbits, 1):
                naming = Relative(origin, code.instance, orbit)
                lines += _pattern(number, orbit.blocks, naming, with_field)
            lines.append(found.cover(origin, brief=True))
    return lines


def wanted(family: CodeFamily) -> Fraction:
    """What the workers lack in all, in the shuffle of the example."""
    instance = _in_order(family)[0].instance
    return instance.size_of(instance.wanted)


def _in_order(family: CodeFamily) -> list[Code]:
    return [c for _, c in sorted(family.codes.items(), key=lambda x: (-x[1].load, len(x[0])))]


def _terms(blocks: Iterable[Block]) -> int:
    return sum(len(row.terms) for block in blocks for row in block.transmissions)


def _lines(block: Block, factors: Sequence[tuple[int, int]]) -> str:
    return format_sum(block, factors, [f"T_{row + 1}" for row in range(len(block.transmissions))])


def _pattern(number: int, blocks: Sequence[Block], naming: Relative, with_field: bool) -> Prose:
    block = blocks[0]
    names = numbered_pieces([naming.message(i) for i in range(len(block.symbols))])
    about = copies_text(blocks) + f" over {block.field}" * with_field
    senders = [naming.sender(sender)[1] for sender, _ in block.transmissions]
    senders = senders[:1] if len(set(senders)) == 1 else senders
    title = [f"P{number}, ", *naming.copies(), *mixed(f"{about}, from "), *joined(", ", senders)]
    sent = [
        Formula(f"T_{row} = {format_sum(block, terms, names)}")
        for row, (_, terms) in enumerate(block.transmissions, 1)
    ]
    decoding = decoding_parts(block, naming, names, lambda rows: Math(_lines(block, rows)))
    heading = [*title, " in turn:" if senders[1:] else ":"]
    return [Line(heading, formulas=sent), Line(decoding)]
