"""A quick cover in whole symbols: solve the LP, fix its whole parts and one more block, repeat."""

from collections import Counter
from fractions import Fraction

import numpy as np

from solvers.codes.assembly import assemble
from solvers.codes.code import Code
from solvers.covers.restricted_lp import Pattern, RestrictedLP
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Program
from solvers.numerics.work import Work

# With more columns than this, CP-SAT finds nothing in its effort, and a dive takes seconds.
_MAX_IMAGES = 6_000


def candidate_images(lp: RestrictedLP) -> list[tuple[Pattern, int]]:
    """Plain messages, then the patterns that waste least at the LP's prices, in every position."""
    pool = lp.pool
    by_waste = sorted(pool.patterns, key=lambda p: p.cost - lp.prices[list(p.symbols)].sum())
    images: list[tuple[Pattern, int]] = []
    for pattern in dict.fromkeys([*pool.patterns[: len(pool.orbits)], *lp.used(), *by_waste]):
        if len(images) < _MAX_IMAGES + len(pool.instance.messages):
            images += [(pattern, element) for element in pool.images(pattern)]
    return images


def dive(lp: RestrictedLP, size: Fraction, clock: Clock) -> Code | None:
    """A code from the pool's patterns, with symbols of this size. None if time runs out."""
    if clock.checkpoint().is_over:
        return None
    pool, program = lp.pool, Program()
    missing = np.array([int(message.size / size) for message in pool.instance.messages])
    for count in missing.tolist():
        program.add_row(count)
    columns = []
    for pattern, element in candidate_images(lp):
        counts = Counter(pool.group.messages[element, pattern.symbols].tolist())
        if all(count <= missing[message] for message, count in counts.items()):
            program.add_column(pattern.cost, counts.items())
            columns.append((pattern, element, counts))
    entries = len(pool.patterns) + sum(len(counts) for *_, counts in columns)
    clock.charge(Work.LP_COLUMN_ADDED * len(columns) + Work.LP_ENTRY_SET * entries)
    uses = np.zeros(len(columns), dtype=int)
    while missing.any():
        if not program.solve(clock):
            return None
        values = program.values
        taken = np.floor(values + 1e-6).astype(int)
        taken[values.argmax()] += not taken.any()
        uses += taken
        for index in np.flatnonzero(taken).tolist():
            for message, count in columns[index][2].items():
                missing[message] = max(0, missing[message] - count * taken[index])
                program.set_lower(message, float(missing[message]))
    used = ((column, count) for column, count in zip(columns, uses.tolist(), strict=True) if count)
    return assemble(pool.instance, [pool.image(p, g, size * count) for (p, g, _), count in used])
