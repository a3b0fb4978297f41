"""An interior-point method for LPs with few unknowns and very many rows.

It minimises c.v subject to A v >= b. With a slack s = A v - b and a price y for each row, the
optimum has A'y = c and y_i s_i = 0. Each iteration takes a Newton step towards y_i s_i = mu for a
falling mu, by Mehrotra's rule: a first solve with mu = 0 shows how far mu can fall, and a second,
with the same factor, corrects for it. Both solve (A' diag(y/s) A) dv = r, which has one equation
for each unknown however many rows there are. So an iteration costs one Cholesky factor, which is
unknowns^3 / 3 unless they fall into groups.

It gives up early on an LP that cannot beat a known value. It guarantees nothing: it only says which
rows matter, those where y/s is large. ``lp`` finds a vertex among them, and the checker judges.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from shuffle_to_graph.orbits import Indices
from solvers.numerics.blas import one_thread
from solvers.numerics.cholesky import NormalEquations
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats, SparseMatrix
from solvers.numerics.work import Work

# Mehrotra's method needs a few dozen; a run that takes more has stalled.
_ITERATIONS = 80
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
    costs: NDArray[Any],
    matrix: SparseMatrix,
    bounds: Floats,
    clock: Clock,
    *,
    above: float,
    groups: Indices | None = None,
) -> Centre | None:
    """Minimise ``costs @ v`` with ``matrix @ v >= bounds``, by Mehrotra's predictor and corrector.

    None if the time runs out, or the optimum is not above ``above``. Unknowns that share few rows
    with the others may have ``groups`` of their own, as in ``cholesky``.
    """
    scale = 1 / np.maximum(1, abs(matrix).max(axis=1).toarray().ravel() / _LARGE_ENTRY)
    rows, bounds = sparse.csr_array(sparse.diags_array(scale) @ matrix), bounds * scale
    columns, normal = sparse.csr_array(rows.T), NormalEquations(rows, groups, clock)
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


def _longest_step(values: Floats, move: Floats) -> float:
    return 1 / max(1.0, float((-move / values).max()))
