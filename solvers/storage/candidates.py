"""Placements that every renaming keeps, the simplest first.

The parts of a unit are labelled by sets of workers. What worker 0 stores must be a subspace that
renaming the others keeps; the other workers store its images. Such a subspace is a sum of
*atoms*, each the span of one row's orbit. We make those rows from a single part, by adding or
subtracting a renamed copy and by summing over renamings. That reaches every irreducible kind for
small K, with coefficients of 1 and -1.

The search is our own; see ``docs/coded-storage.md``. For three workers, the first family's
candidates store so many units:

>>> from solvers.problems.storing import system_of
>>> family = families(system_of(3, 0, centralized=False))[0]
>>> print(*(max(c.placement(Field(3)).storage) for c in candidates(family, Clock())))
2 3/2 3/2
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import accumulate, combinations, pairwise

import numpy as np
from flint import nmod_mat

from shuffle_to_graph.orbits import Indices
from shuffle_to_graph.shuffle import cycle_types
from solvers.numerics.clock import Clock
from solvers.numerics.field import Field
from solvers.numerics.ranks import Row
from solvers.numerics.spans import Span
from solvers.numerics.work import Work
from solvers.problems.placement import CodedPlacement, renamed
from solvers.problems.storing import Storing
from solvers.problems.systems import Permutation
from solvers.storage.parts import Item, Parts, swap

# Ranks modulo this are those over the rationals, for rows as small as ours.
RATIONALS = Field(10_007)
# A subspace is told by a matrix with a row for each renaming that keeps worker 0.
MAX_RENAMINGS = 720
# More operations on a part, or more atoms, give longer patterns and few new subspaces.
_DEPTH = 3
_MOST_ATOMS = 3


@dataclass(frozen=True)
class Family:
    """Each part's label has sets of workers with these ``sizes``.

    If ``private``, a worker stores only of the parts whose last set is itself alone. In a shuffle,
    the update is then free. In caching, a label may start with a set of so many ``other_files``.
    """

    system: Storing
    sizes: tuple[int, ...]
    private: bool
    other_files: int = 0

    @property
    def _eligible(self) -> range:
        return range(not self.system.files, self.system.workers)

    @property
    def symbols(self) -> int:
        """The parts of all units."""
        count = len(self._eligible)
        ways = math.perm(count, sum(self.sizes)) // math.prod(map(math.factorial, self.sizes))
        units = len(self.system.blocks[-1])
        return ways * units * math.comb(units - 1, self.other_files)

    @cached_property
    def parts(self) -> Parts:
        """Those of all units."""
        sets = (self._eligible[a:b] for a, b in pairwise(accumulate(self.sizes, initial=0)))
        files = self.system.blocks[-1][1 : 1 + self.other_files]
        label: list[Item] = [frozenset(s) if s[1:] else s[0] for s in (files, *sets) if s]
        return Parts(
            self.system.workers, [(self.system.blocks[-1].start, *label)], self.system.files
        )

    @cached_property
    def moves(self) -> dict[Permutation, Indices]:
        """For each renaming that keeps worker 0, where it takes the columns."""
        kept = (to for to in self.system.renamings() if to[0] == 0)
        return {to: np.array(self.parts.symmetry(to).columns()) for to in kept}

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def families(system: Storing) -> list[Family]:
    """One for each way to part the workers, but for the largest set, which the others imply."""
    if math.prod(math.factorial(len(b)) for b in system.blocks) > MAX_RENAMINGS * system.workers:
        return []
    count = system.workers - (not system.files)
    shapes = [cycles[-2::-1] if len(cycles) > 1 else () for cycles in cycle_types(count)]
    labels = [(sizes, True) for sizes in shapes if sizes[-1:] == (1,)] + [
        (x, False) for x in shapes
    ]
    return [Family(system, *label, n) for n in range(max(system.files - 1, 1)) for label in labels]


@dataclass(frozen=True)
class Candidate:
    """Worker 0 stores the orbits of ``rows``, whose coefficients are whole numbers."""

    family: Family
    rows: tuple[Row, ...]

    def placement(self, field: Field) -> CodedPlacement:
        """Over a prime field."""
        parts, moves, order = self.family.parts, self.family.moves.values(), field.order
        rows = (tuple((i, x % order) for i, x in row if x % order) for row in self.rows)
        own = Span(field).fresh(renamed(row, to.tolist()) for row in rows for to in moves)
        points = range(self.family.system.blocks[-1].stop)
        exchanges = (parts.symmetry(list(map(swap(0, k), points))) for k in range(parts.workers))
        stores = (tuple(renamed(row, to.columns()) for row in own) for to in exchanges)
        return CodedPlacement(field, parts.pieces, tuple(stores), parts.names, parts.files)


def candidates(family: Family, clock: Clock) -> Iterator[Candidate]:
    """Each subspace once: the atoms, then sums of two, and so on. It ends with the clock."""
    seen, atoms = set[bytes](), list[tuple[Row, Indices]]()

    def basis_if_new(matrix: Indices) -> Indices | None:
        reduced, rank = nmod_mat(matrix.tolist(), RATIONALS.order).rref()
        entries = reduced.entries()[: rank * matrix.shape[1]]
        basis = np.array(list(map(int, entries)), dtype=np.int64).reshape(rank, matrix.shape[1])
        clock.charge(Work.PLACEMENT_VECTOR + Work.FIELD_RANK_CELL * matrix.size)
        if not rank or basis.tobytes() in seen:
            return None
        seen.add(basis.tobytes())
        return basis

    back = np.argsort(list(family.moves.values()), axis=1)
    for vector in _simple_vectors(family, clock):
        if (basis := basis_if_new(vector[back])) is not None:
            atoms.append((tuple((int(i), int(vector[i])) for i in np.flatnonzero(vector)), basis))
            yield Candidate(family, (atoms[-1][0],))
    sums: list[tuple[tuple[int, ...], Indices]]
    sums = [((place,), basis) for place, (_, basis) in enumerate(atoms)]
    for _ in range(_MOST_ATOMS - 1):
        earlier, sums = sums, []
        for last, (_, added) in enumerate(atoms):
            for places, known in (pair for pair in earlier if pair[0][-1] < last):
                if clock.checkpoint().is_over:
                    return
                if (basis := basis_if_new(np.vstack([known, added]))) is not None:
                    sums.append(((*places, last), basis))
                    yield Candidate(family, tuple(atoms[place][0] for place in sums[-1][0]))


def _simple_vectors(family: Family, clock: Clock) -> Iterator[Indices]:
    """One of each orbit, by the number of operations that make it."""
    parts, back = family.parts, np.argsort(list(family.moves.values()), axis=1)
    usable = [
        column
        for column, part in enumerate(parts.parts)
        if part[0] != 0 and (part[-1] == 0 or not family.private)
    ]
    units, seen = np.eye(len(parts.parts), dtype=np.int64), set[bytes]()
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

    subgroups, level = _subgroups(family), list(filter(is_new, units[leaders]))
    # A row may also join parts that no renaming of the others relates.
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


def _subgroups(family: Family) -> list[list[int]]:
    """Those that rename all of a block, or all but one or two; and a turn of three points."""
    listed, found = list(family.moves), []
    for block in family.system.blocks:
        others = [point for point in block if point]
        for moving in {c for n in range(3) for c in combinations(others, max(len(others) - n, 0))}:
            found.append([i for i, to in enumerate(listed) if _moved(to) <= set(moving)])
        for three in map(set, combinations(others, 3)):
            found.append([i for i, to in enumerate(listed) if _moved(to) in (set(), three)])
    return sorted(map(list, {tuple(group) for group in found if len(group) > 2}), reverse=True)


def _moved(renaming: Permutation) -> set[int]:
    return {point for point, image in enumerate(renaming) if point != image}
