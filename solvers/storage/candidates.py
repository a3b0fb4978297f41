"""Placements that a group of renamings keeps, the simplest first.

The parts of each source are labelled by sets of stores, so the group renames them too. What one
store holds must be a subspace that the store's stabiliser keeps, and the other stores of its orbit
hold the images. Such a subspace is a sum of spans of single rows' orbits. We make those rows from a
single part, by adding or subtracting a renamed copy and by summing over renamings. That reaches
every irreducible subspace for small K, with coefficients of 1 and -1.

The group need not keep the system: two caches may hold alike sums though different users read them.

The search is our own; see ``docs/coded-storage.md``. For three workers, the first family's
candidates store so many units:

>>> from solvers.problems.system import shuffling_system
>>> from solvers.storage.families import families
>>> system = shuffling_system(3)
>>> family = families(system, frozenset(system.renamings.generators()))[0]
>>> print(*(max(c.placement(Field(3)).storage) for c in candidates(family, Clock())))
2 3/2 3/2
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, count

import numpy as np
from flint import nmod_mat

from shuffle_to_graph.orbits import Indices
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field
from solvers.numerics.ranks import Row, Rows
from solvers.numerics.spans import Span
from solvers.numerics.work import Work
from solvers.problems.linear import singles
from solvers.problems.placement import CodedPlacement, renamed
from solvers.storage.families import Family, moved_points

# Ranks modulo this are those over the rationals, for rows as small as ours.
RATIONALS = Field(10_007)
# More operations on a part, or more orbits of rows, give longer patterns and few new subspaces.
_DEPTH = 3
_MOST_ORBITS_OF_ROWS = 3


@dataclass(frozen=True)
class Candidate:
    """For each of the family's leading stores, the ``rows`` whose orbits it holds.

    Their coefficients are whole numbers.
    """

    family: Family
    rows: tuple[Rows, ...]

    @property
    def images(self) -> int:
        """The number of rows that ``placement`` renames and reduces."""
        stabilisers = self.family.stabilisers.values()
        return sum(
            len(rows) * len(moves) for rows, moves in zip(self.rows, stabilisers, strict=True)
        )

    def placement(self, field: Field) -> CodedPlacement:
        """Return the placement over a prime field."""
        family, parts, order = self.family, self.family.parts, field.order
        own = {}
        for store, whole in zip(family.leaders, self.rows, strict=True):
            rows = (tuple((i, x % order) for i, x in row if x % order) for row in whole)
            moves = [to.tolist() for to in family.stabilisers[store].values()]
            own[store] = Span(field).fresh(renamed(row, to) for row in rows for to in moves)
        stores = (tuple(renamed(row, to) for row in own[k]) for k, to in family.ways_to_stores)
        return CodedPlacement(family.system, field, parts.pieces, tuple(stores), parts.names)


def candidates(family: Family, clock: Clock) -> Iterator[Candidate]:
    """Yield each placement of a family once, the simplest first. It ends with the clock."""
    sources = [_subspaces(family, store, clock) for store in family.leaders]
    if len(sources) == 1:
        yield from (Candidate(family, (rows,)) for rows in sources[0])
        return
    # Where stores differ, one may also hold nothing or everything.
    known: list[list[Rows]] = [
        [(), singles(family.columns_for(k, private=False))] for k in family.leaders
    ]
    for total in count():
        for choices, source in zip(known, sources, strict=True):
            if len(choices) <= total and (rows := next(source, None)):
                choices.append(rows)
        if total > sum(len(choices) - 1 for choices in known) or clock.is_over:
            return
        for places in _with_the_sum(total, [len(choices) for choices in known]):
            # The LP over uncoded placements has those in which no store holds a part of a source.
            if max(places) > 1:
                yield Candidate(family, tuple(x[at] for x, at in zip(known, places, strict=True)))


def _with_the_sum(total: int, lengths: list[int]) -> Iterator[tuple[int, ...]]:
    """Yield each tuple with this sum whose entries are below the lengths."""
    if not lengths:
        yield from [()] if total == 0 else []
        return
    for first in range(
        max(0, total - sum(lengths[1:]) + len(lengths) - 1), min(total + 1, lengths[0])
    ):
        yield from ((first, *rest) for rest in _with_the_sum(total - first, lengths[1:]))


def _subspaces(family: Family, store: int, clock: Clock) -> Iterator[Rows]:
    """Yield each subspace that a store's stabiliser keeps, by the orbits of rows that span it."""
    seen, orbits = set[bytes](), list[tuple[Row, Indices]]()

    def basis_if_new(matrix: Indices) -> Indices | None:
        reduced, rank = nmod_mat(matrix.tolist(), RATIONALS.order).rref()
        entries = reduced.entries()[: rank * matrix.shape[1]]
        basis = np.array(list(map(int, entries)), dtype=np.int64).reshape(rank, matrix.shape[1])
        clock.charge(Work.PLACEMENT_VECTOR + Work.FIELD_RANK_CELL * matrix.size)
        if not rank or basis.tobytes() in seen:
            return None
        seen.add(basis.tobytes())
        return basis

    back = np.argsort(list(family.stabilisers[store].values()), axis=1)
    for vector in _simple_vectors(family, store, back, clock):
        if (basis := basis_if_new(vector[back])) is not None:
            orbits.append((tuple((int(i), int(vector[i])) for i in np.flatnonzero(vector)), basis))
            yield (orbits[-1][0],)
    sums: list[tuple[tuple[int, ...], Indices]]
    sums = [((place,), basis) for place, (_, basis) in enumerate(orbits)]
    for _ in range(_MOST_ORBITS_OF_ROWS - 1):
        earlier, sums = sums, []
        for last, (_, added) in enumerate(orbits):
            for places, known in (pair for pair in earlier if pair[0][-1] < last):
                if clock.checkpoint().is_over:
                    return
                if (basis := basis_if_new(np.vstack([known, added]))) is not None:
                    sums.append(((*places, last), basis))
                    yield tuple(orbits[place][0] for place in sums[-1][0])


def _simple_vectors(family: Family, store: int, back: Indices, clock: Clock) -> Iterator[Indices]:
    """Yield one vector of each orbit, by the number of operations that make it."""
    usable = family.columns_for(store, private=family.private)
    units, seen = np.eye(family.symbols, dtype=np.int64), set[bytes]()
    leaders = sorted({int(back[:, column].min()) for column in usable})

    def is_new(vector: Indices) -> bool:
        if (is_fresh := vector.tobytes() not in seen) and vector.any():
            seen.update(image.tobytes() for sign in (1, -1) for image in sign * vector[back])
            clock.charge(Work.PLACEMENT_VECTOR + Work.PLACEMENT_IMAGE * len(back))
        return is_fresh and abs(vector).max() == 1

    def grown(vector: Indices) -> Iterator[Indices]:
        images = vector[back]
        for group in subgroups:
            total = images[group].sum(axis=0)
            yield total // (np.gcd.reduce(total) or 1)
        for image in images:
            yield from (vector - image, vector + image)
        clock.charge(Work.PLACEMENT_ORBIT * (len(subgroups) + len(images)))

    subgroups, level = _subgroups(family, store), list(filter(is_new, units[leaders]))
    # A row may also join parts that the stabiliser does not relate.
    pairs = [(a, b) for a in leaders for b in usable if back[:, b].min() > a]
    joined = [units[a] + sign * units[b] for a, b in pairs for sign in (-1, 1)]
    for depth in range(_DEPTH + 1):
        for vector in sorted(level, key=np.count_nonzero):
            if clock.checkpoint().is_over:
                return
            yield vector
        following = (
            new for vector in level if not clock.checkpoint().is_over for new in grown(vector)
        )
        level = list(filter(is_new, [*following, *joined] if depth < _DEPTH else []))


def _subgroups(family: Family, store: int) -> list[list[int]]:
    """Return those that rename all of a block, or all but one or two; and turns of three points."""
    moved, found = list(map(moved_points, family.stabilisers[store])), []
    points = family.system.renamings
    for block in dict.fromkeys([points.stores, points.sources]):
        others = [point for point in block if point != store]
        for moving in {c for n in range(3) for c in combinations(others, max(len(others) - n, 0))}:
            found.append([i for i, own in enumerate(moved) if own <= set(moving)])
        for three in map(set, combinations(others, 3)):
            found.append([i for i, own in enumerate(moved) if own in (set(), three)])
    return sorted(map(list, {tuple(group) for group in found if len(group) > 2}), reverse=True)
