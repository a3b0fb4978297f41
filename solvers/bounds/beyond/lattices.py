"""The same for the LP on unions, which has each sender's signal.

Its terms are too many for tables, and some unions are missing. So families are drawn at random:
one term, with all unions of as many generators as fit.

The method is our own; see ``docs/bounds.md``. It serves problems with several senders:

>>> import indexcoding as ic
>>> instance = ic.parse_problem("(1|2,3),(2|1,3),(3|1,2)", senders="receivers")
>>> print(ic.bound(instance, "non-shannon", effort=0.1, known=ic.solve(instance, "uncoded")).value)
3/2
"""

import numpy as np

from solvers.bounds.beyond.quadruples import Family
from solvers.bounds.beyond.separation import Separation
from solvers.bounds.entropy.program import Inequality, Program
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats
from solvers.numerics.sets import Booleans
from solvers.numerics.work import Work

# A family of 2^10 sets takes seconds, which pays only if it can have every message.
_MOST_GENERATORS = 10
_FEW_GENERATORS = 7
# If so many families have no violation, further ones seldom do.
_FAMILIES = 8


def violated_rows(
    program: Program,
    point: Floats,
    separation: Separation,
    random: np.random.Generator,
    clock: Clock,
) -> list[Inequality]:
    """Those of the first family that has any. The ``point`` has the unknowns, then the sizes."""
    lattice, space = program.lattice, program.lattice.space
    signals = np.arange(space.width) >= space.count
    for number in range(_FAMILIES):
        most = (
            _MOST_GENERATORS if space.count <= _MOST_GENERATORS and number < 2 else _FEW_GENERATORS
        )
        bases = [
            signals,
            np.zeros_like(signals),
            lattice.terms[random.integers(len(lattice.terms))],
        ]
        terms, chosen = bases[min(number % 4, 2)][None], list[Booleans]()
        # Small generators first, since the larger ones are often their unions.
        sizes = lattice.generators.sum(axis=1) * (number < 2) + random.random(
            len(lattice.generators)
        )
        for generator in lattice.generators[np.argsort(sizes)]:
            work = Work.TERM_BATCH + Work.INEQUALITY * terms.size
            if len(chosen) == most or clock.checkpoint(work).is_over:
                break
            is_new = (generator & ~space.closed(terms[:1])[0]).any()
            if is_new and not np.isnan(program.entropies(terms | generator, point)).any():
                terms, chosen = np.vstack([terms, terms | generator]), [*chosen, generator]
        # A set of generators is closed if it is the largest that gives its term.
        keys = space.hashes(space.closed(terms)[0])[:, 0].tolist()
        largest = {key: subset for subset, key in enumerate(keys)}
        closure = [largest[key] for key in keys]
        sets = sorted(set(closure))
        family = Family(sets, closure.__getitem__, range(len(sets)), clock)
        h = program.entropies(terms[sets], point)
        fifths = tuple(sets.index(closure[1 << i]) for i in range(len(chosen)))
        if clock.is_over or np.isnan(h).any():
            continue
        if steps := separation.steps(family, h - h[0], fifths, clock):
            return [
                Inequality(terms[:1], terms[[sets[i] for i in places]], rule)
                for rule, places in steps
            ]
    return []
