"""The one way from floats to fractions.

A vertex of an LP is fixed by its tight rows, and the floats only say which those are. Its entries
are usually simple fractions, near enough to be recognised. If not, more digits are found, 20 bits a
step, by solving in floats for the exact residual, until they are. Either way the point is then
checked against every row in whole numbers.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

import numpy as np
from scipy import sparse

from solvers.numerics.clock import Clock
from solvers.numerics.work import Work

Rational = Fraction | float
"""A float stands for its exact value."""
Entries = Collection[tuple[int, Rational]]

# Smaller values and slacks are the simplex method's noise.
_ZERO = 1e-9
# A float solve is good for this many bits unless the basis is all but singular.
_BITS_A_STEP = 20
# Denominators with half as many bits are past the longest number that a file may hold.
_MOST_BITS = 5_120
# A residual with more bits than this is about to overflow a float.
_RUNAWAY_BITS = 900


def nearest(value: Rational, denominator: int = 10**5) -> Fraction:
    """The nearest fraction with at most this denominator. It is only a guess at the true value."""
    return Fraction(value).limit_denominator(denominator)


def exact_vertex(
    columns: Sequence[Entries],
    bounds: Sequence[tuple[Rational, Rational]],
    values: Sequence[float],
    clock: Clock,
) -> list[Fraction] | None:
    """The rational point behind ``values``, with each row between its bounds; or None."""
    support = [j for j, value in enumerate(values) if value > _ZERO / 10]
    entries = [(row, at, entry) for at, j in enumerate(support) for row, entry in columns[j]]
    system = _System(entries, bounds, [values[j] for j in support])
    clock.charge(
        Work.VERTEX
        + Work.VERTEX_VARIABLE * len(support)
        + Work.VERTEX_ENTRY * (len(entries) + len(bounds))
    )
    for numerators, denominator in system.guesses(clock):
        if system.holds(numerators, denominator):
            found = dict(zip(support, numerators, strict=True))
            return [Fraction(found.get(j, 0), denominator) for j in range(len(values))]
    return None


class _System:
    """The rows on a vertex's support, with their entries times ``_scale`` as whole numbers."""

    def __init__(
        self,
        entries: list[tuple[int, int, Rational]],
        bounds: Sequence[tuple[Rational, Rational]],
        values: list[float],
    ) -> None:
        ratios = {entry: Fraction(entry) for entry in {entry for *_, entry in entries}}
        self._scale = math.lcm(*(ratio.denominator for ratio in ratios.values()))
        whole = {entry: int(ratio * self._scale) for entry, ratio in ratios.items()}
        self._entries = [(row, at, whole[entry]) for row, at, entry in entries]
        self._bounds, self._values = bounds, values
        levels: dict[int, float] = {}
        for row, at, entry in entries:
            levels[row] = levels.get(row, 0) + float(entry) * values[at]
        self._tight = {
            row: bound
            for row, level in levels.items()
            for bound in bounds[row]
            if abs(level - bound) < _ZERO * (1 + abs(level))
        }

    def holds(self, numerators: list[int], denominator: int) -> bool:
        """Whether a point has the tight rows tight, and satisfies the others."""
        unit = denominator * self._scale
        for row, total in enumerate(self._totals(numerators)):
            lower, upper = [self._tight[row]] * 2 if row in self._tight else self._bounds[row]
            if not lower <= (total and Fraction(total, unit)) <= upper:
                return False
        return min(numerators, default=0) >= 0

    def guesses(self, clock: Clock) -> Iterator[tuple[list[int], int]]:
        """Points from ever more digits, as numerators over one denominator."""
        near = list(map(nearest, self._values))
        if all(abs(x - y) < _ZERO for x, y in zip(near, self._values, strict=True)):
            common = math.lcm(*(x.denominator for x in near))
            yield [x.numerator * (common // x.denominator) for x in near], common
        if self._tight and not clock.checkpoint().is_over:
            for digits, bits in self._refined(clock):
                common = 1
                for x in digits:
                    most = (1 << bits // 2 - 4) // common or 1
                    guess = nearest(value := Fraction(x * common, 1 << bits), most)
                    if abs(guess - value) > Fraction(common << 8, 1 << bits):
                        break
                    common *= guess.denominator
                else:
                    yield [(2 * x * common >> bits) + 1 >> 1 for x in digits], common

    def _totals(self, point: list[int]) -> list[int]:
        totals = [0] * len(self._bounds)
        for row, at, entry in self._entries:
            totals[row] += entry * point[at]
        return totals

    def _refined(self, clock: Clock) -> Iterator[tuple[list[int], int]]:
        """The solution of the tight rows times 2^bits, for twice as many bits each time."""
        from scipy.sparse.linalg import splu

        rows, width = list(self._tight), len(self._values)
        factors = [entry / self._scale for *_, entry in self._entries]
        places = tuple(zip(*(entry[:2] for entry in self._entries), strict=True))
        matrix = sparse.csr_array((factors, places), (len(self._bounds), width))[rows]
        # More rows than unknowns may be tight. This is least squares, which solves them all.
        blocks = [[sparse.eye_array(len(rows)) / 1000, matrix], [matrix.T, None]]
        try:
            factor = splu(sparse.block_array(blocks, format="csc"))
        except RuntimeError:  # They leave a direction free, so this is no vertex.
            return
        clock.charge(Work.LU_FACTOR + factor.nnz * (Work.LU_ENTRY + Work.LU_ENTRY_COLUMN * width))
        targets = [Fraction(self._tight[row]) * self._scale for row in rows]
        common = math.lcm(*(target.denominator for target in targets))
        residual, digits = [int(target * common) for target in targets], [0] * width
        for bits in range(_BITS_A_STEP, _MOST_BITS + 1, _BITS_A_STEP):
            residual = [r << _BITS_A_STEP for r in residual]
            # Rows that are only nearly tight have no common solution, and the residual grows.
            if max(map(abs, residual)) >> _RUNAWAY_BITS > common * self._scale:
                return
            errors = [r / (common * self._scale) for r in residual]
            change = factor.solve(np.array(errors + [0] * width))[len(rows) :]
            work = (
                Work.VERTEX
                + Work.RESIDUAL_ENTRY * len(self._entries)
                + Work.RESIDUAL_ROW * len(rows)
                + Work.LU_ENTRY_SOLVED * factor.nnz
            )
            if not np.abs(change).max() < 2**60 or clock.checkpoint(work).is_over:
                return
            step = change.round().astype(np.int64).tolist()
            totals = self._totals(step)
            residual = [r - common * totals[row] for r, row in zip(residual, rows, strict=True)]
            digits = [(x << _BITS_A_STEP) + y for x, y in zip(digits, step, strict=True)]
            if bits > 2 * _BITS_A_STEP and (bits // _BITS_A_STEP).bit_count() == 1:
                yield digits, bits
