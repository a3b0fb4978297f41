"""Among the mixes with the restricted LP's load, find one that a person can read.

The LP's vertex is any of many optima, and its weights may have large denominators. Every optimum
uses only patterns that waste nothing at the LP's prices, so we gather small ones: the pool's,
and the best layers at prices that are perturbed a little. CP-SAT then gives them whole numbers of
pieces, and minimises ``effort``, a count of what there is to read. The load never rises.

The model has a row for each orbit of messages, and a fixed amount of search.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from shuffle_to_graph.rationals import common_divisor
from solvers.codes.code import Block, Code
from solvers.codes.orbits import block_orbits
from solvers.contract.solver import Options
from solvers.covers.restricted_lp import Pattern, RestrictedLP
from solvers.layers.pricing import LayerSearch
from solvers.numerics.clock import TICKS, Clock
from solvers.numerics.lp import TOLERANCE
from solvers.numerics.work import Work

# In terms of a sum: what one more pattern, one more piece, and a bit more in the field cost a
# reader.
_PER_PATTERN = 8
_PER_PIECE = 6
_PER_FIELD_BIT = 10
# Finer codes than this are past reading, however they are arranged.
_MOST_PIECES = 120
# With more rows than this, CP-SAT seldom meets all the equations within its effort.
_MOST_ORBITS = 40
_MOST_CANDIDATES = 200
# A larger block is slow to give coefficients, and nobody would choose it.
_MOST_SYMBOLS = 60
# CP-SAT has then found the simple codes of every closed case.
_EFFORT = 0.52


def effort(code: Code) -> int:
    """How much there is to read in a code, as patterns."""
    firsts = (orbit.blocks[0] for orbit in block_orbits(code))
    return _PER_PIECE * code.pieces + sum(map(_block_effort, firsts))


def simplest(codes: Sequence[Code], clock: Clock) -> Code:
    """Of the shortest of these codes, the one with the least ``effort``, if that is quick."""
    least = min(code.load for code in codes)
    tied = list({id(code): code for code in codes if code.load == least}.values())
    entries = sum(len(receiver.has) for receiver in tied[0].instance.receivers)
    symbols = sum(len(block.symbols) for block in tied[0].blocks)
    ticks = len(tied) * (Work.SIDE_INFORMATION * entries + Work.BLOCK_SYMBOL * symbols)
    worth_it = len(tied) > 1 and ticks < TICKS / 2 and not clock.checkpoint(ticks).is_over
    return min(tied, key=effort if worth_it else lambda code: code.pieces)


def has_fewest_pieces(code: Code) -> bool:
    """Whether no code of this load has fewer."""
    unit = common_divisor(message.size for message in code.instance.messages) or 1
    return code.pieces <= (code.load / unit).denominator


def may_simplify(lp: RestrictedLP) -> bool:
    """Whether the instance has few enough orbits for ``simple_code`` to search."""
    return len(lp.pool.orbits) <= _MOST_ORBITS


def simple_code(
    lp: RestrictedLP, vertex: Code, search: LayerSearch | None, options: Options
) -> Code:
    """A simple code as short as the LP's ``vertex``. With a ``search``, more layers compete."""
    unit = common_divisor(message.size for message in vertex.instance.messages) or Fraction(1)
    cuts = max((m.size / unit for m in vertex.instance.messages), default=1)
    plain = all(len(block.transmissions) == 1 for block in vertex.blocks) and vertex.pieces <= 2
    too_fine = cuts * (vertex.load / unit).denominator > _MOST_PIECES
    if plain or too_fine or not may_simplify(lp) or options.clock.checkpoint().is_over:
        return vertex
    found = _whole_mix(lp, _candidates(lp, search, options), vertex.load, options)
    return simplest([vertex, *found], options.clock)


def _block_effort(block: Block) -> int:
    terms = sum(len(row.terms) + 1 for row in block.transmissions)
    return _PER_PATTERN + terms + _PER_FIELD_BIT * ((block.field.order - 1).bit_length() - 1)


def _candidates(lp: RestrictedLP, search: LayerSearch | None, options: Options) -> list[Pattern]:
    """The smallest patterns that waste nothing, also without their symbols that are free."""
    pool, prices = lp.pool, lp.prices
    found = [*pool.patterns, *(search.ties(prices, options.clock) if search else ())]
    tight = [p for p in found if p.cost <= prices[list(p.symbols)].sum() + 10 * TOLERANCE]
    free = prices < TOLERANCE
    for pattern in list(tight):
        spare = sorted({message for message in pattern.symbols if free[message]})
        for dropped in [*([message] for message in spare), spare] if spare else ():
            messages = np.arange(len(prices))
            messages[dropped] = -1
            tight.append(pattern.renamed(messages.tolist()))
    kinds: dict[object, Pattern] = {}
    used = lp.used()
    for pattern in sorted(tight, key=lambda p: (p not in used, len(p.symbols) + p.cost)):
        if 0 < len(pattern.symbols) <= _MOST_SYMBOLS and len(kinds) < _MOST_CANDIDATES:
            if options.clock.checkpoint(
                Work.BLOCK + Work.SYMMETRY_APPLIED * len(pool.group)
            ).is_over:
                return []
            coverage = frozenset(pool.coverage(pattern).items())
            kinds.setdefault((pattern.cost, coverage, len(pool.images(pattern))), pattern)
    return list(kinds.values())


def _whole_mix(
    lp: RestrictedLP, patterns: list[Pattern], load: Fraction, options: Options
) -> Iterator[Code]:
    """The best found in which every image of a pattern takes a whole number of pieces."""
    from ortools.sat.python import cp_model

    from solvers.numerics.cpsat import run_cpsat

    pool, instance = lp.pool, lp.pool.instance
    unit = common_divisor(message.size for message in instance.messages)
    units = [int(instance.messages[orbit[0]].size / unit) for orbit in pool.orbits]
    rows = load / unit
    options.clock.charge(sum(Work.ORBIT_SET_UP + Work.BLOCK_ROW_PAIR * p.cost**2 for p in patterns))
    model, images = cp_model.CpModel(), [pool.images(pattern) for pattern in patterns]
    # The load is a whole number of symbols, so the cuts of a unit are a multiple of this.
    steps = model.new_int_var(1, _MOST_PIECES // (max(units) * rows.denominator), "")
    cuts = rows.denominator * steps
    amounts = [model.new_int_var(0, _MOST_PIECES, "") for _ in patterns]
    chosen = [model.new_bool_var("") for _ in patterns]
    covering: list[list[object]] = [[] for _ in pool.orbits]
    for pattern, elements, amount, used in zip(patterns, images, amounts, chosen, strict=True):
        model.add(amount == 0).only_enforce_if(~used)
        for orbit, count in pool.coverage(pattern).items():
            covering[orbit].append(count * len(elements) // len(pool.orbits[orbit]) * amount)
    for terms, count in zip(covering, units, strict=True):
        model.add(cp_model.LinearExpr.sum(terms) == count * cuts)
    costs = [p.cost * len(elements) for p, elements in zip(patterns, images, strict=True)]
    model.add(cp_model.LinearExpr.weighted_sum(amounts, costs) <= rows.numerator * steps)
    reading = cp_model.LinearExpr.weighted_sum(chosen, [_block_effort(p.block) for p in patterns])
    model.minimize(reading + _PER_PIECE * max(units) * cuts)
    if value := run_cpsat(model, options.clock.step(_EFFORT), options.seed, "a simpler code")[0]:
        blocks = [
            pool.image(pattern, element, unit * value(amount) / (value(steps) * rows.denominator))
            for pattern, elements, amount in zip(patterns, images, amounts, strict=True)
            if value(amount)
            for element in elements
        ]
        yield Code(instance, tuple(blocks))
