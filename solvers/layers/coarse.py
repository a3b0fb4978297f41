"""Prefer a simple code to one that gains under 1% with far more pieces, unless that is optimal.

An LP's vertex on an irregular problem can need millions of pieces. Whole numbers of far coarser
symbols lose very little, so a few sizes of symbol are tried, each by one dive. Where a dive is
too slow, the blocks are only rounded up. Finer sizes are tried until a code is very near.
"""

import math
from fractions import Fraction

from shuffle_to_graph.rationals import common_divisor, decimal
from solvers.codes.assembly import assemble
from solvers.codes.code import Code
from solvers.covers.restricted_lp import RestrictedLP
from solvers.layers.diving import dive
from solvers.numerics.clock import Clock
from solvers.numerics.work import Work

SMALL_GAIN = Fraction(1, 100)
_VERY_NEAR = Fraction(1, 400)
# "Far more" pieces are at least this many times as many.
FAR_MORE = 10

# Numbers with many divisors. A dive loses a few symbols, so the last one is always fine enough.
_CUTS = (1, 2, 3, 4, 6, 12, 24, 60, 120, 360, 2520, 27720, 720720)


def is_too_fine(code: Code, floor: Fraction) -> bool:
    """Whether the rule may prefer another code."""
    return code.load > floor and code.pieces >= FAR_MORE


def coarsest(
    lp: RestrictedLP, fine: Code, last: Code, floor: Fraction, clock: Clock
) -> tuple[Code, str]:
    """A code no longer than the ``last`` one, and a remark if it is longer than the ``fine``."""
    shortest = min(fine, last, key=lambda code: code.load)
    if not is_too_fine(shortest, floor):
        return shortest, ""
    ceiling, aim = (shortest.load / (1 - loss) for loss in (SMALL_GAIN, _VERY_NEAR))

    def will_do(code: Code) -> bool:
        near = code.load < ceiling and code.load <= last.load
        return near and FAR_MORE * code.pieces <= shortest.pieces

    sizes = [message.size for message in lp.pool.instance.messages]
    found = list(filter(will_do, [last]))
    for size in (common_divisor(sizes) / cuts for cuts in _CUTS):
        pieces = max(sizes) / size
        if FAR_MORE * pieces > shortest.pieces or any(code.load <= aim for code in found):
            break
        if math.ceil(shortest.load / size) * size < min([ceiling, *(c.load for c in found)]):
            dived = dive(lp, size, clock)
            clock.charge(Work.BLOCK_SYMBOL * sum(len(block.symbols) for block in shortest.blocks))
            found += filter(will_do, [dived] if dived else _rounded_up(shortest, size, ceiling))
    if not found:
        return shortest, ""
    chosen = min(found, key=lambda code: (code.load, code.pieces))
    if chosen.load <= shortest.load:
        return chosen, ""
    gain = decimal(100 * (1 - shortest.load / chosen.load), down=False)
    return chosen, (
        f"preferred to a code of load {decimal(shortest.load, down=False)}, which gains {gain}% "
        f"with {shortest.pieces:,} pieces; allow that many pieces to get it"
    )


def _rounded_up(code: Code, size: Fraction, ceiling: Fraction) -> list[Code]:
    """With every block in whole symbols of this size, if that stays under the ceiling."""
    blocks = [block.resized(math.ceil(block.symbol_size / size) * size) for block in code.blocks]
    return [assemble(code.instance, blocks)] if sum(b.load for b in blocks) < ceiling else []
