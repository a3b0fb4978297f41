"""An interior-point method for LPs with few unknowns and very many rows.

Unlike HiGHS's, it stops at once for the clock or Ctrl-C, and gives up early on an LP that cannot
beat a known value. It only says which rows matter; HiGHS then finds a vertex among those.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from solvers.framework.clock import Clock
from solvers.numerics.lp import Floats, SparseMatrix
from solvers.numerics.parallel import one_thread

_ITERATIONS = 80
_UNKNOWNS_WORTH_THREADS = 2_000
_GAP = 1e-9
_LARGE_ENTRY = 100
_STEP = 0.995


@dataclass(frozen=True)
class Centre:
    """A point near the middle of the optimal face. ``tightness`` is each row's price over slack."""

    values: Floats
    tightness: Floats
    cost: float


def central_optimum(
    costs: NDArray[Any], matrix: SparseMatrix, bounds: Floats, clock: Clock, *, above: float
) -> Centre | None:
    """Minimise ``costs @ v`` with ``matrix @ v >= bounds``, by Mehrotra's predictor and corrector.

    None if the time runs out, or the optimum is not above ``above``.
    """
    with one_thread(wanted=len(costs) < _UNKNOWNS_WORTH_THREADS):
        return _iterate(costs, matrix, bounds, clock, above)


def _iterate(
    costs: NDArray[Any], matrix: SparseMatrix, bounds: Floats, clock: Clock, above: float
) -> Centre | None:
    scale = 1 / np.maximum(1, abs(matrix).max(axis=1).toarray().ravel() / _LARGE_ENTRY)
    rows, bounds = sparse.csr_array(sparse.diags_array(scale) @ matrix), bounds * scale
    columns, normal = sparse.csr_array(rows.T), _NormalEquations(rows)
    point = np.zeros(len(costs))
    slack = np.full(len(bounds), max(1.0, np.abs(bounds).max()))
    price = np.full(len(bounds), 1000 * np.abs(costs).max() / len(bounds))
    for _ in range(_ITERATIONS):
        short, unpaid = bounds + slack - rows @ point, costs - columns @ price
        cost, gap = float(costs @ point), slack @ price
        if clock.expired or (np.abs(short).max() < 1e-7 and cost < above):
            return None
        if gap < _GAP * (1 + abs(cost)) and np.abs(short).max() < 1e-6:
            break
        ratio = price / slack
        if not normal.factor(ratio):
            break
        aim = -price
        for predicting in (True, False):
            move = normal.solve(columns @ (aim + ratio * short) - unpaid)
            slack_move = rows @ move - short
            price_move = aim - ratio * slack_move
            primal, dual = _longest_step(slack, slack_move), _longest_step(price, price_move)
            if predicting:
                reached = (slack + primal * slack_move) @ (price + dual * price_move)
                centre = (reached / gap) ** 3 * gap / len(slack)
                aim = (centre - slack_move * price_move) / slack - price
        point, slack = point + _STEP * primal * move, slack + _STEP * primal * slack_move
        price = price + _STEP * dual * price_move
    cost = float(costs @ point)
    return Centre(point, price / slack, cost) if cost > above else None


class _NormalEquations:
    """Solves (A' D A) v = r for changing diagonals D. The products of A's entries are kept."""

    def __init__(self, rows: SparseMatrix) -> None:
        self._width = rows.shape[1]
        rows.sort_indices()
        lengths = np.diff(rows.indptr)
        row_of = np.repeat(np.arange(len(lengths)), lengths)
        # Each entry is paired with itself and with those before it in its row.
        partners = np.arange(rows.nnz) - rows.indptr[row_of] + 1
        right = np.repeat(np.arange(rows.nnz), partners)
        left = right - (np.repeat(np.cumsum(partners), partners) - 1 - np.arange(len(right)))
        cells = rows.indices[right].astype(np.int64) * self._width + rows.indices[left]
        ends = np.append(0, np.cumsum(lengths * (lengths + 1) // 2))
        products = rows.data[left] * rows.data[right], cells, ends
        self._products = sparse.csc_array(products, shape=(self._width**2, len(lengths)))

    def factor(self, diagonal: Floats) -> bool:
        """Cholesky's method, with more regularisation while it fails."""
        for ridge in (1e-13, 1e-11, 1e-9):
            lower = (self._products @ diagonal).reshape(self._width, self._width)
            lower[np.diag_indices_from(lower)] = lower.diagonal() * (1 + ridge) + ridge
            with suppress(linalg.LinAlgError):
                self._factor = linalg.cho_factor(lower.T, overwrite_a=True, check_finite=False)
                return True
        return False

    def solve(self, target: Floats) -> Floats:
        """The solution for the last diagonal."""
        return np.asarray(linalg.cho_solve(self._factor, target, check_finite=False))


def _longest_step(values: Floats, move: Floats) -> float:
    return 1 / max(1.0, float((-move / values).max()))
