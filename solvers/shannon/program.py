"""The entropy LP: the least load that some inequalities allow. Its prices are a proof.

The unknowns are the load, and an entropy for each key. The sizes appear in the stores' bounds
alone, so the prices prove a line that holds for all sizes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from shuffle_to_graph.orbits import Indices
from solvers.bounds.entropy.program import exact_weights
from solvers.numerics.clock import Clock
from solvers.numerics.interior import Centre, central_optimum
from solvers.numerics.lp import Floats, SparseMatrix
from solvers.numerics.work import Work
from solvers.shannon.inequalities import Inequalities
from solvers.shannon.spaces import KNOWN, Space
from solvers.shannon.uncoded import UncodedEntropies

# With so many in one group, the interior-point method takes half a second for each of its steps.
MAX_UNKNOWNS = 4_500
# A smaller group of unknowns is not worth a front of its own.
_LEAST_GROUP = 120
# Rows may force an equation, and the interior-point method needs a point that is inside all.
_ROOM = 1e-8
# Far above the error of the interior-point method.
_VIOLATION = 1e-5
# At an optimum, price over slack is far above this in the rows that matter, and else far below.
_TIGHT = 1e-2


class Limit(NamedTuple):
    """The ``terms`` of some spaces, each times its weight, sum to at most ``size + load * R``."""

    terms: Sequence[tuple[Space, int, int]]
    size: Fraction
    load: int


class Entropies(NamedTuple):
    """An optimum: the ``load``, and the entropy of each of the ascending ``keys``."""

    load: float
    keys: Indices
    values: Floats

    def of(self, keys: Indices) -> Floats:
        """Return the entropy of each key: 1 for ``KNOWN``, and NaN where the optimum has none."""
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[places] == keys, self.values[places], np.nan)


class Weights(NamedTuple):
    """A proof, as a weight for each limit and for some single rows."""

    limits: list[Fraction]
    rows: list[tuple[Fraction, Inequalities]]


class EntropyProgram:
    """Some ``limits``, and the ``batches`` of inequalities so far. No entropy exceeds ``most``.

    With ``uncoded``, terms without signals have the entropies of an uncoded placement. ``groups``
    gives the order in which to eliminate the keys' unknowns.
    """

    def __init__(
        self,
        limits: Sequence[Limit],
        most: int,
        clock: Clock,
        uncoded: UncodedEntropies | None = None,
        groups: Callable[[Indices], Indices] = np.zeros_like,
    ) -> None:
        self._groups = groups
        self.limits, self._most, self._clock, self._uncoded = limits, most, clock, uncoded
        self.batches: list[Inequalities] = []
        # For each row, in how many optima running it has been slack.
        self._idle: list[Indices] = []
        self._limit_rows = list(map(_row_of, limits))
        self._solved: tuple[Indices, SparseMatrix, Centre] | None = None

    def blank(self) -> EntropyProgram:
        """Return a program with the same limits and no inequalities."""
        return EntropyProgram(self.limits, self._most, self._clock, self._uncoded, self._groups)

    def keys_with(self, batches: Iterable[Inequalities] = ()) -> Indices:
        """Return the program's keys, with those of some further rows. ``KNOWN`` is first."""
        rows = [keys for keys, _ in self._limit_rows]
        rows += [batch.keys.ravel() for batch in (*self.batches, *batches)]
        self._clock.charge(Work.TERM_BATCH + Work.INEQUALITY * sum(map(len, rows)))
        return np.unique(np.concatenate([[KNOWN], *rows]))

    def add(self, batches: Iterable[Inequalities]) -> None:
        """Take in the rows that are new."""
        for batch in batches:
            seen = np.concatenate([np.zeros(0, np.uint64), *(old.hashes for old in self.batches)])
            is_new = ~np.isin(batch.hashes, seen)
            if self._uncoded:
                # Every uncoded placement satisfies the rows that have no signal.
                is_new &= ~self._uncoded.decides(batch.keys).all(axis=1)
            if is_new.any():
                self.batches.append(batch[is_new])
                self._idle.append(np.zeros(is_new.sum(), dtype=np.int64))
            self._clock.charge(Work.TERM_BATCH + Work.INEQUALITY * (len(seen) + batch.keys.size))

    @property
    def height(self) -> int:
        """The number of inequalities."""
        return sum(map(len, self.batches))

    def drop_rows(self, idle: int, most: int) -> None:
        """Drop batches that were slack in so many optima running, until ``most`` rows are left.

        If that is not enough, batches lose their slack rows, beginning with the least tight batch.
        """
        excess = self.height - most
        for whole in (True, False):
            for place in np.argsort(
                [(x == 0).mean() if len(x) else 1 for x in self._idle], kind="stable"
            ):
                kept = self._idle[place] < idle
                if excess > 0 and not (whole and kept.any()):
                    excess -= len(kept) - int(kept.sum())
                    self.batches[place], self._idle[place] = (
                        self.batches[place][kept],
                        self._idle[place][kept],
                    )
        self.batches = [batch for batch in self.batches if len(batch)]
        self._idle, self._solved = [counts for counts in self._idle if len(counts)], None

    def tight_batches(self) -> list[Inequalities]:
        """Return the batches with a row that mattered to the last optimum."""
        return [x for x, idle in zip(self.batches, self._idle, strict=True) if not idle.all()]

    def solve(self) -> Entropies | None:
        """Return an optimum that is far from every slack row; None if the clock ends first."""
        keys, count = self.keys_with(), len(self.limits)
        limits = sparse.vstack([_matrix(k[None], -f[None], keys) for k, f in self._limit_rows])
        unknowns = sparse.eye_array(len(keys), format="csr", dtype=np.int64)[1:]
        constant = _matrix(np.zeros((len(keys) - 1, 1), np.int64), np.array(self._most), keys)
        rows = [_matrix(batch.keys, batch.factors, keys) for batch in self.batches]
        matrix = sparse.vstack([limits, *rows, unknowns, constant - unknowns], format="csr")
        if self._uncoded:
            entropies, own_rows = self._uncoded.substitution(keys)
            matrix = sparse.vstack([matrix @ entropies, own_rows], format="csr")
        bounds = -matrix[:, [0]].toarray().ravel().astype(float)
        bounds[:count] -= [float(limit.size) for limit in self.limits]
        loads = np.zeros((len(bounds), 1), dtype=np.int64)
        loads[:count, 0] = [limit.load for limit in self.limits]
        matrix = sparse.hstack([loads, matrix[:, 1:]], format="csr")
        # The load, and any sizes of an uncoded placement's parts, take the first columns.
        groups = self._groups(keys[~self._uncoded.decides(keys)] if self._uncoded else keys[1:])
        groups = _merged(np.append(np.full(matrix.shape[1] - len(groups), len(keys)), groups))
        costs = _first(matrix)
        centre = central_optimum(
            costs, matrix, bounds - _ROOM, self._clock, above=-1, groups=groups
        )
        if centre is None:
            return None
        self._solved = keys, matrix, centre
        for idle, tightness in zip(
            self._idle, _split(centre.tightness[count:], self.batches), strict=True
        ):
            idle[:] = np.where(tightness > _TIGHT, 0, idle + 1)
        values = np.append(1, centre.values[1:])
        return Entropies(centre.cost, keys, entropies @ values if self._uncoded else values)

    def weights(self) -> Weights | None:
        """Return exact prices for the last optimum, on few rows; None if none are found."""
        if self._solved is None:
            return None
        keys, matrix, centre = self._solved
        if not (prices := exact_weights(_first(matrix), matrix, centre, self._clock)):
            return None
        limits = [prices.pop(row, Fraction()) for row in range(len(self.limits))]
        starts, rows = np.cumsum([len(limits), *map(len, self.batches)]), []
        for row, weight in prices.items():
            place = int(np.searchsorted(starts, row, side="right")) - 1
            if place < len(self.batches):
                rows.append((weight, self.batches[place][[row - starts[place]]]))
            elif row - starts[-1] < 2 * (len(keys) - 1):
                is_upper, unknown = divmod(row - starts[-1], len(keys) - 1)
                rows.append((weight, self._bound_on(keys[1 + unknown], is_upper=bool(is_upper))))
        return Weights(limits, rows)

    def _bound_on(self, key: int, *, is_upper: bool) -> Inequalities:
        """Return the step which says that an entropy is at least 0, or at most that of all data."""
        space, term = self._term_with(key)
        everything = (1 << space.variables.counts[0]) - 1
        given, part = (term, everything) if is_upper else (0, term)
        return Inequalities.of(space, space.array([given]), space.array([[part, part]]))

    def _term_with(self, key: int) -> tuple[Space, int]:
        for limit, (keys, _) in zip(self.limits, self._limit_rows, strict=True):
            for place in map(int, np.flatnonzero(keys == key)):
                return limit.terms[place][:2]
        batch = next(batch for batch in self.batches if (batch.keys == key).any())
        row, column = np.argwhere(batch.keys == key)[0]
        return batch.space, int(batch[[row]].terms()[0, column])


def violated(
    batches: Sequence[Inequalities],
    optimum: Entropies,
    groups: Callable[[Indices], Indices],
    clock: Clock,
) -> tuple[list[Inequalities], Entropies]:
    """Return rows that together rule an optimum out, whatever its missing entropies are.

    If there are none, the entropies that come with them extend the optimum to all these rows.
    """
    keys = np.unique(np.concatenate([[KNOWN], *(batch.keys.ravel() for batch in batches)]))
    point = optimum.of(keys)
    is_free = np.isnan(point)
    order = _merged(np.append(len(keys), groups(keys[is_free])))
    if not batches or np.bincount(order).max() > MAX_UNKNOWNS:
        return [], optimum
    matrix = sparse.vstack([_matrix(x.keys, x.factors, keys) for x in batches], format="csr")
    free, sums = matrix[:, is_free], matrix @ np.nan_to_num(point)
    has_free = np.diff(free.indptr) > 0
    is_broken = ~has_free & (sums < -_VIOLATION)
    clock.charge(Work.NORMAL_SETUP + Work.INEQUALITY_ENTRY * matrix.nnz)
    if has_free.any():
        # The first unknown is how far every row may fall short. It is at least 0.
        rows = sparse.block_array([[np.ones((has_free.sum(), 1)), free[has_free]], [[[1]], None]])
        bounds = np.append(-sums[has_free], 0)
        if centre := central_optimum(
            _first(rows), sparse.csr_array(rows), bounds, clock, above=-1, groups=order
        ):
            point[is_free] = centre.values[1:]
            is_broken[has_free] = (centre.tightness[:-1] > _TIGHT) & (centre.cost > _VIOLATION)
    chosen = zip(batches, _split(is_broken, batches), strict=True)
    return [x[rows] for x, rows in chosen if rows.any()], Entropies(optimum.load, keys, point)


def _row_of(limit: Limit) -> tuple[Indices, Indices]:
    pairs = [(space.keys(space.closed(space.array([term]))), w) for space, term, w in limit.terms]
    return np.concatenate([k for (k, _), _ in pairs]), np.concatenate(
        [v * w for (_, v), w in pairs]
    )


def _matrix(keys: Indices, factors: Indices, columns: Indices) -> SparseMatrix:
    """Return rows of keys and factors as a matrix with a column for each key of ``columns``."""
    starts = np.arange(len(keys) + 1) * keys.shape[1]
    entries = np.broadcast_to(factors, keys.shape).flatten(), np.searchsorted(columns, keys.ravel())
    matrix = sparse.csr_array((*entries, starts), (len(keys), len(columns)))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def _merged(groups: Indices) -> Indices:
    """Join each small group of unknowns with those that follow it."""
    numbers, places, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    held = 0
    for place, size in enumerate(sizes.tolist()):
        numbers[place] = numbers[place - 1] if 0 < held < _LEAST_GROUP else place
        held = held + size if held < _LEAST_GROUP else size
    return np.asarray(numbers[places])


def _first(matrix: SparseMatrix) -> Indices:
    """Return the costs that minimise a matrix's first unknown."""
    return np.eye(1, matrix.shape[1], dtype=np.int64).ravel()


def _split(values: Floats, batches: Sequence[Inequalities]) -> list[Floats]:
    return np.split(values, np.cumsum([len(batch) for batch in batches], dtype=int))[:-1]
