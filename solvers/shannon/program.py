"""The LP of some views: the least load at one M. Its prices are the proof of a line.

The unknowns are the load, and an entropy for each key. M appears in one bound alone, so the prices
prove a line that holds for every M.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np
from scipy import sparse

from shuffle_to_graph.orbits import Indices
from solvers.bounds.entropy.program import exact_prices
from solvers.certificates.lines import (
    Common,
    LineProof,
    LineStep,
    Renamed,
    line_of,
    sum_of,
    terms_of,
)
from solvers.numerics.clock import Clock
from solvers.numerics.interior import central_optimum
from solvers.numerics.lp import Floats, SparseMatrix
from solvers.numerics.work import Work
from solvers.problems.commons import Sides, with_commons
from solvers.problems.systems import System, bits_of
from solvers.shannon.views import Lattice, Symmetries, View

# The interior-point method then takes a second for each of its steps, and some hundred MB.
MAX_UNKNOWNS = 4_200
# A line must be higher by this much to be worth its proof.
_GAIN = 1e-6
# Rows may force an equation, and the interior-point method needs a point that is inside all.
_ROOM = 1e-8
# Looking for shortcuts among so many pairs of terms takes about a second.
_MOST_PAIRS = 400_000
# Nobody would read a longer proof, with shortcuts or without.
_MOST_STEPS_TO_SHORTEN = 50
# Far above the error of the interior-point method.
_VIOLATION = 1e-5

Entropies = dict[int, float]
"""By key, which is the same in every LP of a system."""


class LineProgram:
    """Column 0 is a constant, and column 1 the load. Each row is a sum that is not negative."""

    def __init__(self, system: System, clock: Clock, symmetries: Symmetries | None = None) -> None:
        self.system = self._base = system
        self._clock, self._pairs = clock, list[Sides]()
        self._symmetries = symmetries or Symmetries(system)
        # By key, and by term.
        self._columns, self._terms = dict[int, int](), dict[int, int]()
        self._blocks: list[tuple[Indices, Indices]] = []
        self._steps: list[Callable[[int], LineStep]] = []
        self._seen = np.zeros(1, dtype=np.uint64)

    @property
    def unknowns(self) -> int:
        """The LP's width."""
        return len(self._columns) + 1

    def add_view(self, view: View) -> bool:
        """All its inequalities. False, with none added, if it is too large or the clock ends."""
        before = self._columns.copy(), self._pairs, self.system, self._symmetries
        if fresh := [sides for sides in view.commons if sides not in self._pairs]:
            self._pairs = [*self._pairs, *fresh]
            self.system = with_commons(self._base, self._pairs)
            self._symmetries = Symmetries(self.system)
        if is_filled := (lattice := Lattice(self.system, view)).fill(self._clock):
            columns, values = self._places(lattice.terms)
        if not is_filled or self.unknowns > MAX_UNKNOWNS:
            self._columns, self._pairs, self.system, self._symmetries = before
            return False
        self._terms.update(zip(lattice.terms, columns.tolist(), strict=True))
        for parts, terms in lattice.inequalities():
            factors = np.array([*[1] * (count := parts.shape[1]), -1, 1 - count])
            kept = self._add(columns[terms], values[terms] * factors)
            self._steps.append(partial(_step, lattice, terms[kept, -1], parts[kept]))
        return not self._clock.checkpoint().is_over

    def add_steps(self, steps: Iterable[LineStep]) -> None:
        """Single inequalities, such as those of an earlier proof."""
        by_size = defaultdict(list)
        for step in steps:
            by_size[len(step.parts)].append(step)
        for alike in by_size.values():
            terms, factors = zip(*(pair for step in alike for pair in terms_of(step)), strict=True)
            columns, values = self._places(list(map(self.system.closed, terms)))
            shape = len(alike), -1
            kept = self._add(columns.reshape(shape), (values * factors).reshape(shape))
            self._steps.append([alike[i] for i in kept].__getitem__)

    def shortened(self, proof: LineProof, storage: Fraction) -> LineProof:
        """A proof of as much at this M, in which one step on large terms may do for several."""
        system, value = self.system, line_of(self.system, proof).at(storage)
        while len(proof.steps) <= _MOST_STEPS_TO_SHORTEN and (shortcuts := self._shortcuts(proof)):
            program = LineProgram(system, self._clock, self._symmetries)
            program.add_steps([*proof.steps, *shortcuts])
            other = program.solve(storage, value - Fraction(1, 1000))
            if not other or len(other.steps) >= len(proof.steps):
                break
            if line_of(system, other).at(storage) < value:
                break
            proof = other
        return proof

    def _shortcuts(self, proof: LineProof) -> list[LineStep]:
        """Inequalities on two terms that need no other unknowns than the proof has."""
        closed = self.system.closed
        own = sorted({closed(term) for step in proof.steps for term, _ in terms_of(step)})
        columns = {0, *self._places(own)[0].tolist()} if own else set()
        alike = {term for term, column in self._terms.items() if column in columns}
        if len(own) * len(alike) > _MOST_PAIRS:
            return []
        self._clock.charge(Work.TERM_KEY * len(own) * len(alike))
        return [
            LineStep(Fraction(1), _listed(a & b), (_listed(a & ~b), _listed(b & ~a)))
            for a, b in product(own, sorted(alike))
            if a & ~b and b & ~a and closed(a | b) in alike and closed(a & b) in alike
        ]

    def _places(self, terms: Sequence[int]) -> tuple[Indices, Indices]:
        """For closed terms: a column and 1, or for a known entropy the constant and that."""
        keys, known = self._symmetries.keys(terms, self._clock), map(self.system.entropy, terms)
        found = [
            (self._columns.setdefault(key, len(self._columns) + 2), 1) if x is None else (0, x)
            for key, x in zip(keys.tolist(), known, strict=True)
        ]
        columns, values = np.array(found).T
        return columns, values

    def _add(self, columns: Indices, values: Indices) -> Indices:
        """Keep the rows that are new and have an unknown, and give their places."""
        mixed = (columns.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
        parts = (mixed ^ mixed >> np.uint64(32)) * values.astype(np.uint64)
        hashes, first = np.unique(parts.sum(axis=1), return_index=True)
        live = (parts[first] * (columns[first] > 0)).sum(axis=1) != 0
        fresh = live & ~np.isin(hashes, self._seen, assume_unique=True)
        self._seen, kept = np.append(self._seen, hashes[fresh]), first[fresh]
        self._blocks.append((columns[kept], values[kept]))
        self._clock.charge(Work.TERM_BATCH + Work.INEQUALITY * (columns.size + len(self._seen)))
        return np.asarray(kept)

    def centre(self, storage: Fraction) -> tuple[float, Entropies] | None:
        """The least load at this M, and entropies that allow it, far from any row that is slack."""
        matrix, bounds = self._rows(storage)
        if not (found := central_optimum(self._costs, matrix, bounds, self._clock, above=-1)):
            return None
        return found.cost, {key: found.values[at - 1] for key, at in self._columns.items()}

    def entropies_of(self, terms: Sequence[int], known: Entropies) -> dict[int, float]:
        """Those of closed terms that this LP has."""
        columns, values = self._places(terms)
        by_column = np.array([1, 0, *map(known.__getitem__, self._columns)])
        self._clock.charge(Work.LP_SOLVE + Work.INEQUALITY_ENTRY * len(by_column))
        return dict(zip(terms, by_column[columns] * values, strict=True))

    def rules_out(self, known: Entropies) -> bool:
        """Whether some row fails at these entropies, whatever the other terms have."""
        blocks = (*self._common_rows(), *self._blocks)
        matrix = sparse.vstack([self._matrix(*block) for block in blocks], format="csc")
        point = np.array([1, 0, *(known.get(key, np.nan) for key in self._columns)])
        free, sums = matrix[:, np.isnan(point)].tocsr(), matrix @ np.nan_to_num(point)
        kept = (np.diff(free.indptr) > 0) | (sums < -_VIOLATION)
        self._clock.charge(Work.NORMAL_SETUP + Work.INEQUALITY_ENTRY * matrix.nnz)
        if not kept.any():
            return False
        # The last unknown is how far a row may fall short. It is at least 0.
        slack = np.ones((int(kept.sum()), 1))
        rows = sparse.block_array([[free[kept], slack], [None, [[1]]]], format="csr")
        costs, bounds = np.append(np.zeros(free.shape[1]), 1), np.append(-sums[kept], 0)
        return bool(central_optimum(costs, rows, bounds, self._clock, above=_VIOLATION))

    def solve(self, storage: Fraction, above: Fraction) -> LineProof | None:
        """A proof, not checked, of the highest line at this M; None unless that is ``above``."""
        (matrix, bounds), (_, storages, demands, _) = self._rows(storage), self.system.counts
        prices = exact_prices(self._costs, matrix, bounds, self._clock, above=float(above) + _GAIN)
        if not prices:
            return None
        first = storages + demands + len(self._pairs)
        weights = tuple(prices.pop(row, Fraction()) for row in range(first))
        starts = np.cumsum([first, *(len(columns) for columns, _ in self._blocks)])
        steps = tuple(
            self._steps[block](row - int(starts[block]))._replace(weight=weight)
            for row, weight in prices.items()
            for block in [int(np.searchsorted(starts, row, side="right")) - 1]
        )
        commons = tuple(map(_common, self._pairs, weights[storages + demands :]))
        loads = weights[storages : storages + demands]
        return self.with_renamings(LineProof(weights[:storages], loads, steps, (), commons))

    @property
    def _costs(self) -> Indices:
        return np.eye(1, self.unknowns, dtype=int).ravel()

    def _rows(self, storage: Fraction) -> tuple[SparseMatrix, Floats]:
        """The sizes come first, then the loads, the common informations and the steps."""
        system = self.system
        _, storages, demands, _ = system.counts
        sums = [[system.storage(k)] for k in range(storages)]
        sums += [list(system.signals(demand)) for demand in range(demands)]
        limits = []
        for place, variables in enumerate(sums):
            columns, values = self._places([system.closed(1 << v) for v in variables])
            load = int(place >= storages)
            limits.append((np.array([[1, *columns]]), np.array([[load, *-values]])))
        blocks = (*limits, *self._common_rows(), *self._blocks)
        matrix = sparse.vstack([self._matrix(*block) for block in blocks], format="csr")
        bounds = -matrix[:, [0]].toarray().ravel().astype(float)
        bounds[:storages] -= float(storage)
        return matrix[:, 1:], bounds - _ROOM

    def _common_rows(self) -> Iterator[tuple[Indices, Indices]]:
        for variable, sides in enumerate(self._pairs, self._base.width):
            terms, factors = zip(*_common(sides).terms(variable), strict=True)
            columns, values = self._places(list(map(self.system.closed, terms)))
            yield columns[None], (values * factors)[None]

    def _matrix(self, columns: Indices, values: Indices) -> SparseMatrix:
        places = np.repeat(np.arange(len(columns)), columns.shape[1]), columns.ravel()
        matrix = sparse.csr_array((values.ravel(), places), (len(columns), self.unknowns + 1))
        matrix.eliminate_zeros()
        return matrix

    def with_renamings(self, proof: LineProof) -> LineProof:
        """Of the terms that do not cancel as they stand, each goes to the first with its key."""
        left = [t for t, x in sum_of(self._base, proof).items() if self.system.entropy(t) is None]
        keys, first = self._symmetries.keys(left, self._clock).tolist(), dict[int, int]()
        renamings = tuple(
            Renamed(_listed(term), self._symmetries.between(term, first[key], self._clock))
            for term, key in zip(left, keys, strict=True)
            if first.setdefault(key, term) != term
        )
        return proof._replace(renamings=renamings)


def _step(lattice: Lattice, given: Indices, parts: Indices, row: int) -> LineStep:
    return lattice.step(int(given[row]), parts[row].tolist())


def _common(sides: Sides, weight: Fraction = Fraction(1)) -> Common:
    return Common(weight, _listed(sides[0]), _listed(sides[1]))


def _listed(term: int) -> tuple[int, ...]:
    return tuple(bits_of(term))
