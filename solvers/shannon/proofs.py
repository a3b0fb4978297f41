"""From the prices of an entropy LP to a short proof that the checker can follow, and back."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from solvers.certificates.converses import ProvedLine
from solvers.certificates.lines import Common, LineProof, LineStep, Renamed, Variables, sum_of
from solvers.numerics.clock import Clock
from solvers.problems.demand_orbits import Moves
from solvers.problems.demands import Demand
from solvers.problems.variables import bits_of, term_of
from solvers.shannon.inequalities import Inequalities
from solvers.shannon.keys import Label, TermKeys
from solvers.shannon.program import EntropyProgram, Weights
from solvers.shannon.spaces import KNOWN, SystemSpace

# Looking for shortcuts among so many pairs of terms takes a fraction of a second.
_MOST_PAIRS = 400_000
# Nobody would read a longer proof, with shortcuts or without.
_MOST_STEPS_TO_SHORTEN = 50
# A shorter proof must give the same load, up to the LP's error.
_NOISE = 1e-6


def shortened(program: EntropyProgram, weights: Weights, load: float) -> Weights:
    """Return a proof of the same load, in which one step on large terms may do for several."""
    while len(weights.rows) <= _MOST_STEPS_TO_SHORTEN:
        rows = [row for _, row in weights.rows]
        smaller = program.blank()
        smaller.add([*rows, *_shortcuts(rows, program.batches)])
        optimum = smaller.solve()
        other = smaller.weights() if optimum and optimum.load > load - _NOISE else None
        if not other or len(other.rows) >= len(rows):
            break
        weights = other
    return weights


def _shortcuts(
    rows: Sequence[Inequalities], known: Sequence[Inequalities]
) -> Iterator[Inequalities]:
    """Yield inequalities on two terms that need no other unknowns than these rows have."""
    keys = np.unique(np.concatenate([[KNOWN], *(row.keys.ravel() for row in rows)]))
    for space in dict.fromkeys(row.space for row in rows):
        own = np.unique(np.concatenate([x.terms().ravel() for x in rows if x.space is space]))
        nearby = (x[np.isin(x.keys, keys).sum(axis=1) > 1] for x in known if x.space is space)
        alike = np.unique(
            np.concatenate([own, *(x.terms()[np.isin(x.keys, keys)] for x in nearby)])
        )
        if len(own) * len(alike) <= _MOST_PAIRS:
            a, b = np.repeat(own, len(alike)), np.tile(alike, len(own))
            a, b = (side[(a & ~b != 0) & (b & ~a != 0)] for side in (a, b))
            pairs = Inequalities.of(space, a & b, np.column_stack([a & ~b, b & ~a]))
            yield pairs[np.isin(pairs.keys, keys).all(axis=1)].distinct()


def step_of(weight: Fraction, row: Inequalities, place: Sequence[int]) -> LineStep:
    """Return a single row as a step. ``place`` has the proof's number for each of its variables."""
    given, parts = row.given[0], row.parts[0]
    adding = parts[row.space.closed(parts | given) != row.space.closed(row.given)[0]]
    listed = [_numbered(part, place) for part in (adding if len(adding) > 1 else parts)]
    return LineStep(weight, _numbered(given, place), tuple(listed))


def _numbered(term: int, place: Sequence[int]) -> Variables:
    return tuple(sorted(place[variable] for variable in bits_of(int(term))))


def line_from(
    program: EntropyProgram,
    weights: Weights,
    keys: TermKeys,
    moves: Moves,
    *,
    uncoded: bool,
    clock: Clock,
) -> ProvedLine:
    """Return the checked line, in whole numbers, on just the demands that its proof uses.

    The program's limits are the stores' sizes in order, and then those of the load.
    """
    system, count = keys.system, len(keys.system.stores)
    loads: dict[Demand, Fraction] = {}
    for limit, weight in zip(program.limits[count:], weights.limits[count:], strict=True):
        for space, term, factor in limit.terms if weight else ():
            ((demand, _),) = space.labels_in(term)
            loads[demand] = weight * factor
    space = _space_for(loads, [row for _, row in weights.rows], keys, clock)
    number = {label: variable for variable, label in enumerate(space.labels)}
    every = [*weights.limits, *(weight for weight, _ in weights.rows)]
    scale = math.lcm(*(weight.denominator for weight in every))
    steps, defining = [], dict.fromkeys(space.sides, Fraction())
    for weight, row in weights.rows:
        place = [number.get(label, -1) for label in row.space.labels]
        if row.define_commons:
            defining[_numbered(row.given[0], place)[0]] += weight * scale
        else:
            steps.append(step_of(weight * scale, row, place))
    proof = LineProof(
        tuple(weight * scale for weight in weights.limits[:count]),
        tuple(loads.get(demand, Fraction()) * scale for demand in space.variables.demands),
        tuple(steps),
        commons=tuple(
            Common(defining[common], *(tuple(bits_of(side)) for side in sides))
            for common, sides in space.sides.items()
        ),
        # These two rules average over the whole group, and not just over the renamings in use.
        symmetries=tuple(sorted(moves)) if uncoded or system.is_average else (),
        uncoded=uncoded,
    )
    return ProvedLine.of(space.variables, proof._replace(renamings=_renamings(proof, space, keys)))


def _space_for(
    demands: Iterable[Demand], rows: Sequence[Inequalities], keys: TermKeys, clock: Clock
) -> SystemSpace:
    """Return one space with these demands, and with every variable that these rows use."""
    used: dict[Label, None] = {}
    for row in rows:
        term = int(row.given[0] | np.bitwise_or.reduce(row.parts[0]))
        for variable in bits_of(term):
            sides = row.space.sides.get(variable, ()) if isinstance(row.space, SystemSpace) else ()
            inner = (v for side in sides for v in bits_of(side))
            used |= dict.fromkeys(row.space.labels[v] for v in (*inner, variable))
    listed = [*demands, *(label[0] for label in used if isinstance(label, tuple))]
    commons = [label for label in used if isinstance(label, frozenset)]
    return SystemSpace(keys, list(dict.fromkeys(listed)), commons, clock)


def _renamings(proof: LineProof, space: SystemSpace, keys: TermKeys) -> tuple[Renamed, ...]:
    """Rename each term that does not cancel as it stands to the first with its key."""
    variables = space.variables
    first_unknown = variables.signal(0, 0) if proof.uncoded else variables.storage(0)
    left = [term for term in sum_of(variables, proof) if term >> first_unknown]
    first: dict[int, int] = {}
    return tuple(
        Renamed(tuple(bits_of(term)), keys.between(*map(space.labels_in, (term, first[key]))))
        for term, key in zip(left, space.keys(space.array(left))[0].tolist(), strict=True)
        if first.setdefault(key, term) != term
    )


def rows_of(proved: ProvedLine, keys: TermKeys, clock: Clock) -> Iterator[Inequalities]:
    """Yield the steps of an earlier proof, so that a new LP starts from its line."""
    if (proof := proved.proof) is None:
        return
    demands = proved.variables.demands
    plain = SystemSpace(keys, demands, (), clock)
    commons = [frozenset(map(plain.labels_in, common.sides)) for common in proof.commons]
    space = SystemSpace(keys, demands, commons, clock)
    for count in sorted({len(step.parts) for step in proof.steps}):
        steps = [step for step in proof.steps if len(step.parts) == count]
        given = space.array([term_of(step.given) for step in steps])
        parts = space.array([list(map(term_of, step.parts)) for step in steps])
        yield Inequalities.of(space, given, parts).distinct()
    if commons:
        arrays = map(space.array, ([1 << v for v in space.sides], [*space.sides.values()]))
        yield Inequalities.of(space, *arrays, commons=True)
