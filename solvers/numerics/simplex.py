"""The simplex method in whole numbers, for small linear programs whose data must stay exact.

``lp.py`` solves in floats, which cannot tell M = 1.33333333 from a corner at 4/3: it may return the
vertex on the wrong side, and that vertex is not feasible. Here no tolerance decides anything. Each
pivot rewrites the whole table, so this suits tens of rows and hundreds of columns.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

Exact = Fraction | int
Constraint = tuple[Sequence[Exact], Exact]
"""The coefficient of each variable, and the least value that their sum may take."""


class InfeasibleError(ValueError):
    """No point satisfies all constraints."""


class ExactProgram:
    """Variables that are all at least 0, under constraints that some point must satisfy.

    ``minimise`` may be called with one objective after another. Each starts from the last optimum.

    >>> program = ExactProgram([([1, 2], 2), ([3, 1], 3)])
    >>> program.minimise([1, 1])
    [Fraction(4, 5), Fraction(3, 5)]
    """

    def __init__(self, constraints: Sequence[Constraint]) -> None:
        self._width, height = len(constraints[0][0]), len(constraints)
        # A row is an equation, up to a positive factor. Its entries belong to the variables, to a
        # slack for each constraint, to a shortfall that all constraints share, and to the constant.
        self._rows = [
            _whole([*(-x for x in factors), *(k == row for k in range(height)), -1, -least])
            for row, (factors, least) in enumerate(constraints)
        ]
        self._basis = list(range(self._width, self._width + height))
        self._find_a_vertex([least for _, least in constraints])

    def minimise(self, costs: Sequence[Exact]) -> list[Fraction]:
        """Return a vertex of least cost. Variables past the end of ``costs`` cost nothing."""
        self._descend(costs)
        values = [Fraction()] * self._width
        for row, column in zip(self._rows, self._basis, strict=True):
            if column < self._width:
                values[column] = Fraction(row[-1], row[column])
        return values

    def _find_a_vertex(self, bounds: Sequence[Exact]) -> None:
        """Start where the shortfall alone meets every bound, bring it to 0, and remove it."""
        shortfall = self._width + len(bounds)
        if max(bounds) > 0:
            self._pivot(bounds.index(max(bounds)), shortfall)
            self._descend([*[0] * shortfall, 1])
        if shortfall in self._basis:
            row = self._rows[place := self._basis.index(shortfall)]
            if row[-1]:
                raise InfeasibleError("No point satisfies all constraints of the linear program.")
            self._pivot(place, next(column for column in range(shortfall) if row[column]))
        for row in self._rows:
            del row[shortfall]

    def _descend(self, costs: Sequence[Exact]) -> None:
        """Pivot until no column lowers the cost."""
        reduced = _whole([*costs, *[0] * (len(self._rows[0]) - len(costs))])
        for row, column in zip(self._rows, self._basis, strict=True):
            reduced = _eliminated(reduced, row, column)
        stalled = 0
        while gaining := [column for column, cost in enumerate(reduced[:-1]) if cost < 0]:
            # The steepest column is quick, but may go round in a circle. The first never does,
            # which is Bland's rule.
            is_stuck = stalled > len(self._rows)
            column = gaining[0] if is_stuck else min(gaining, key=reduced.__getitem__)
            limits = [
                (Fraction(row[-1], row[column]), self._basis[place], place)
                for place, row in enumerate(self._rows)
                if row[column] > 0
            ]
            if not limits:
                raise ValueError("The cost of the linear program has no lower bound.")
            step, _, place = min(limits)
            self._pivot(place, column)
            reduced = _eliminated(reduced, self._rows[place], column)
            stalled = 0 if step else stalled + 1

    def _pivot(self, place: int, column: int) -> None:
        """Make ``column`` the basic variable of the row at ``place``."""
        pivot = self._rows[place]
        if pivot[column] < 0:
            pivot = [-x for x in pivot]
        self._rows = [
            pivot if other == place else _eliminated(row, pivot, column)
            for other, row in enumerate(self._rows)
        ]
        self._basis[place] = column


def _whole(row: Sequence[Exact]) -> list[int]:
    """Return the row times the least common multiple of its denominators."""
    scale = math.lcm(*(x.denominator for x in row))
    return [x.numerator * (scale // x.denominator) for x in row]


def _eliminated(row: list[int], pivot: list[int], column: int) -> list[int]:
    """Return a positive multiple of ``row``, with one column cleared by the ``pivot`` row."""
    if not row[column]:
        return row
    common = math.gcd(pivot[column], row[column])
    own, other = pivot[column] // common, row[column] // common
    combined = [own * x - other * y for x, y in zip(row, pivot, strict=True)]
    divisor = math.gcd(*combined)
    return [x // divisor for x in combined] if divisor > 1 else combined
