"""The LP that weighs patterns so that they cover every message at the least cost."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import chain

import numpy as np
from scipy import sparse

from solvers.numerics.clock import Clock
from solvers.numerics.lp import TOLERANCE, Floats, SparseMatrix, exact_vertex, minimise


def coverage_matrix(patterns: Sequence[Sequence[int]], messages: int) -> SparseMatrix:
    """How many symbols of each message (a row) each pattern (a column) holds."""
    rows = np.fromiter(chain.from_iterable(patterns), dtype=np.int64)
    columns = np.repeat(np.arange(len(patterns)), [len(pattern) for pattern in patterns])
    return sparse.csc_array((np.ones(len(rows)), (rows, columns)), (messages, len(patterns)))


def cheapest_mix(
    coverage: SparseMatrix,
    costs: Sequence[int],
    sizes: Sequence[Fraction],
    first: int,
    clock: Clock,
) -> tuple[dict[int, Fraction] | None, bool]:
    """Exact weights by pattern (None if time allowed none), and whether they are the cheapest.

    The ``first`` patterns cover everything by themselves. Others join when the LP's prices favour
    them, so that each LP stays small and stopping early still leaves a cover.
    """
    unit = max(sizes)
    bounds = [size / unit for size in sizes]
    demands, cost = np.array(bounds, dtype=float), np.array(costs, dtype=float)
    active = np.arange(first)
    best, optimal = None, False
    while found := minimise(cost[active], coverage[:, active], demands, clock):
        best = active, found.values
        gains = coverage.T @ found.prices / cost - 1
        gains[active] = 0
        joining = np.argsort(-gains, kind="stable")[: max(2000, 4 * len(sizes))]
        joining = joining[gains[joining] > TOLERANCE]
        if optimal := not len(joining):
            break
        active = np.concatenate([active, joining])
    if best is None:
        return None, False
    active, values = best
    weights, exact = exact_weights(coverage[:, active], bounds, values)
    optimal &= exact
    return {int(i): w * unit for i, w in zip(active, weights, strict=True) if w > 0}, optimal


def exact_weights(
    coverage: SparseMatrix, demands: Sequence[Fraction], values: Floats
) -> tuple[list[Fraction], bool]:
    """The vertex behind ``values`` and True; failing that, rounded weights that may fall short."""
    if (vertex := exact_vertex(coverage, demands, values)) is not None:
        return vertex, True
    return [Fraction(max(0, round(value * 2**30)), 2**30) for value in values], False
