"""An interior-point method for LPs with few unknowns and very many rows.

It minimises c.v subject to A v >= b. With a slack s = A v - b and a price y for each row, the
optimum has A'y = c and y_i s_i = 0. Each iteration takes a Newton step towards y_i s_i = mu for a
falling mu, by Mehrotra's rule: a first solve with mu = 0 shows how far mu can fall, and a second,
with the same factor, corrects for it. Both solve (A' diag(y/s) A) dv = r, which has one equation
for each unknown however many rows there are. So an iteration costs one dense Cholesky factor,
unknowns^3 / 3.

It gives up early on an LP that cannot beat a known value. It guarantees nothing: it only says which
rows matter, those where y/s is large. ``lp`` finds a vertex among them, and the checker judges.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from solvers.numerics.blas import one_thread
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats, SparseMatrix
from solvers.numerics.work import Work

# Mehrotra's method needs a few dozen; a run that takes more has stalled.
_ITERATIONS = 80
# The factor is found in so many columns at a time, between which the clock is polled.
_PANEL = 384
# At this relative gap, y/s differs by many orders between tight rows and the rest.
_GAP = 1e-9
# Rows are scaled down to this, or a cut with large coefficients would swamp the factor.
_LARGE_ENTRY = 100
# The share of the way to the boundary. A full step would make some y or s zero.
_STEP = 0.995


@dataclass(frozen=True)
class Centre:
    """A point near the middle of the optimal face. ``tightness`` is each row's price over slack."""

    values: Floats
    tightness: Floats
    cost: float


@one_thread()
def central_optimum(
    costs: NDArray[Any], matrix: SparseMatrix, bounds: Floats, clock: Clock, *, above: float
) -> Centre | None:
    """Minimise ``costs @ v`` with ``matrix @ v >= bounds``, by Mehrotra's predictor and corrector.

    None if the time runs out, or the optimum is not above ``above``.
    """
    scale = 1 / np.maximum(1, abs(matrix).max(axis=1).toarray().ravel() / _LARGE_ENTRY)
    rows, bounds = sparse.csr_array(sparse.diags_array(scale) @ matrix), bounds * scale
    columns, normal = sparse.csr_array(rows.T), _NormalEquations(rows, clock)
    point = np.zeros(len(costs))
    slack = np.full(len(bounds), max(1.0, np.abs(bounds).max()))
    # Prices that start far too large fall quickly; ones that start too small stall.
    price = np.full(len(bounds), 1000 * np.abs(costs).max() / len(bounds))
    for _ in range(_ITERATIONS):
        # How far the rows, and the dual's equations, are from holding.
        short, unpaid = bounds + slack - rows @ point, costs - columns @ price
        cost, gap = float(costs @ point), slack @ price
        # A feasible point below the known value shows that the optimum is below it too.
        clock.charge(
            Work.NEWTON_STEP + Work.NEWTON_ENTRY * rows.nnz + Work.NEWTON_ROW * len(bounds)
        )
        if clock.checkpoint().is_over or (np.abs(short).max() < 1e-7 and cost < above):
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
                # Mehrotra's target: the cube of the share of the gap that the first step leaves.
                reached = (slack + primal * slack_move) @ (price + dual * price_move)
                centre = (reached / gap) ** 3 * gap / len(slack)
                aim = (centre - slack_move * price_move) / slack - price
        point, slack = point + _STEP * primal * move, slack + _STEP * primal * slack_move
        price = price + _STEP * dual * price_move
    cost = float(costs @ point)
    return Centre(point, price / slack, cost) if cost > above and not clock.is_over else None


class _NormalEquations:
    """Solves (A' D A) v = r for changing diagonals D. The products of A's entries are kept."""

    def __init__(self, rows: SparseMatrix, clock: Clock) -> None:
        self._width, self._clock = rows.shape[1], clock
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
        clock.charge(Work.NORMAL_SETUP + Work.NORMAL_PRODUCT_LISTED * len(cells))

    def factor(self, diagonal: Floats) -> bool:
        """Cholesky's method, with more regularisation while it fails."""
        # Near the optimum the matrix is almost singular. The least ridge that works bends least.
        for ridge in (1e-13, 1e-11, 1e-9):
            lower = (self._products @ diagonal).reshape(self._width, self._width)
            lower[np.diag_indices_from(lower)] = lower.diagonal() * (1 + ridge) + ridge
            self._clock.charge(
                Work.NORMAL_PRODUCT_SUMMED * self._products.nnz + Work.NORMAL_CELL * self._width**2
            )
            with suppress(linalg.LinAlgError):
                for a in range(0, self._width, _PANEL):
                    b = min(a + _PANEL, self._width)
                    products = (self._width - a) * (b - a) * (a + b)
                    if self._clock.checkpoint(Work.CHOLESKY_PRODUCT * products).is_over:
                        return False
                    panel = lower[a:, a:b] - lower[a:, :a] @ lower[a:b, :a].T
                    corner = linalg.cholesky(panel[: b - a], lower=True, check_finite=False)
                    below = linalg.blas.dtrsm(1, corner, panel[b - a :].T, lower=True)
                    lower[a:b, a:b], lower[b:, a:b] = corner, below.T
                self._factor = lower.T, False
                return True
        return False

    def solve(self, target: Floats) -> Floats:
        """The solution for the last diagonal."""
        return np.asarray(linalg.cho_solve(self._factor, target, check_finite=False))


def _longest_step(values: Floats, move: Floats) -> float:
    return 1 / max(1.0, float((-move / values).max()))
