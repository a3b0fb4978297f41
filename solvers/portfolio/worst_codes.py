"""The code for one permutation in a worst case: layers of sums, mixed with the paper's blocks.

A resting worker can act as a master, which no layer matches, so Scheme B's blocks go into the pool.
So do those of codes for the same shuffle under other placements, less the sub-blocks that this one
lacks: leaving symbols out never harms a block.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from shuffle_to_graph.constructors import shuffle_instance
from shuffle_to_graph.instance import Origin
from shuffle_to_graph.shuffle import Shuffle, cycle_types
from solvers.codes.assembly import uncoded
from solvers.codes.code import Code
from solvers.contract.solver import Options
from solvers.covers.restricted_lp import Pattern, RestrictedLP
from solvers.layers.pricing import LayerSearch
from solvers.layers.simplify import simple_code
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work
from solvers.paper.scheme_b import scheme_b_blocks
from solvers.paper.schemes import combined

# Simplifying a code takes three times as long as finding it. Past this K there are 30 cycle types
# or more, so it is kept for the codes that have more than a few pieces.
_MOST_WORKERS_TO_POLISH = 8
_FEW_PIECES = 30


def layered_code(
    origin: Origin, patterns: Iterable[Pattern], options: Options, enough: float, step: Clock
) -> Code:
    """The cheapest mix found of these patterns and of layers, or the first that is ``enough``.

    Layers are sought within the ``step``, and the code is made after that.
    """
    lp, clock = RestrictedLP(origin.build()), options.clock
    for pattern in patterns:
        lp.pool.add(pattern)
    clock.charge(Work.ORBIT_SET_UP * len(lp.prices))
    lp.solve(clock)
    search = LayerSearch(lp.pool, options)
    search.optimise(lp, step, enough)
    code, _ = lp.code(clock) or (uncoded(lp.pool.instance), False)
    plain = origin.shuffle.workers > _MOST_WORKERS_TO_POLISH and code.pieces <= _FEW_PIECES
    return code if plain else simple_code(lp, code, search, options)


def starting_patterns(origin: Origin, known: Iterable[Code]) -> Iterator[Pattern]:
    """Scheme B's blocks, and those of the known codes for this shuffle."""
    for copies, share in origin.placement.shares:
        yield from map(Pattern.of, scheme_b_blocks(origin, copies, share))
    for code in known:
        if (theirs := code.instance.origin) and theirs.shuffle == origin.shuffle:
            yield from moved_patterns(map(Pattern.of, code.blocks), theirs, origin)


def moved_patterns(patterns: Iterable[Pattern], old: Origin, new: Origin) -> Iterator[Pattern]:
    """Patterns for a shuffle under one placement, as ones for it under another."""
    messages = [new.message_of.get(sub_block, -1) for sub_block in old.sub_blocks]
    return (pattern.renamed(messages) for pattern in patterns)


def papers_codes(workers: int, ratio: Fraction) -> Iterator[Code]:
    """The combined scheme, so that a search cut short is still no worse than the paper."""
    for shuffle in map(Shuffle.from_cycles, cycle_types(workers)):
        yield combined(shuffle_instance(shuffle, ratio), Options()).code
