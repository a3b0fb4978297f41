"""Solve the normal equations (A' D A) v = r of an interior-point method, for changing diagonals D.

The unknowns come in groups, which are eliminated in turn. A group's *front* is the dense matrix on
its own unknowns and on the later ones that share a row with them. Factoring the group leaves a
smaller matrix on those later unknowns, which joins the next group that has one of them. This is the
multifrontal method. With one group it is the plain Cholesky factor.
"""

from contextlib import suppress

import numpy as np
from scipy import linalg, sparse

from shuffle_to_graph.orbits import Indices
from solvers.numerics.clock import Clock
from solvers.numerics.lp import Floats, SparseMatrix
from solvers.numerics.work import Work

# A group is factored in so many columns at a time, with a checkpoint between them.
_PANEL = 384


class _Front:
    """One group's ``own`` unknowns, the later ones on its ``border``, and its first rows."""

    def __init__(
        self, own: Indices, rows: Indices, matrix: SparseMatrix, children: list["_Front"]
    ) -> None:
        part, self.own, self.rows, self.children = matrix[rows], own, rows, children
        unknowns = np.unique(np.concatenate([own, part.indices, *(x.border for x in children)]))
        self.size = len(unknowns)
        self.border: Indices = unknowns[len(own) :]
        self.places = [np.searchsorted(unknowns, child.border) for child in children]
        self.products = _products(part, np.searchsorted(unknowns, part.indices), self.size)
        self.corner: Floats
        self.below: Floats


def _products(rows: SparseMatrix, columns: Indices, width: int) -> SparseMatrix:
    """Return the matrix that takes D's diagonal to the lower triangle of A' D A, row after row."""
    lengths = np.diff(rows.indptr)
    row_of = np.repeat(np.arange(len(lengths)), lengths)
    # Each entry is paired with itself and with those before it in its row.
    partners = np.arange(rows.nnz) - rows.indptr[row_of] + 1
    right = np.repeat(np.arange(rows.nnz), partners)
    left = right - (np.repeat(np.cumsum(partners), partners) - 1 - np.arange(len(right)))
    cells = columns[right].astype(np.int64) * width + columns[left]
    ends = np.append(0, np.cumsum(lengths * (lengths + 1) // 2))
    products = rows.data[left] * rows.data[right], cells, ends
    return sparse.csc_array(products, shape=(width**2, len(lengths)))


class NormalEquations:
    """The equations for the matrix A of ``rows``. Unknowns with a lower ``group`` go first."""

    def __init__(self, rows: SparseMatrix, groups: Indices | None, clock: Clock) -> None:
        groups = np.zeros(rows.shape[1], dtype=np.int64) if groups is None else groups
        self._clock, self._order = clock, np.argsort(groups, kind="stable")
        numbers = np.unique(groups, return_inverse=True)[1][self._order]
        matrix = sparse.csr_array(rows[:, self._order] if numbers[-1] else rows)
        matrix.sort_indices()
        filled = np.flatnonzero(np.diff(matrix.indptr))
        first = numbers[matrix.indices[matrix.indptr[filled]]]
        waiting: list[list[_Front]] = [[] for _ in range(numbers[-1] + 1)]
        self._fronts = []
        for number, children in enumerate(waiting):
            own = np.flatnonzero(numbers == number)
            self._fronts.append(front := _Front(own, filled[first == number], matrix, children))
            if len(front.border):
                waiting[numbers[front.border[0]]].append(front)
            clock.charge(Work.NORMAL_SETUP + Work.NORMAL_PRODUCT_LISTED * front.products.nnz)
        self._sizes = sparse.csr_array(matrix.multiply(matrix).T)

    def factor(self, diagonal: Floats) -> bool:
        """Factor by Cholesky's method, with more regularisation while it fails."""
        sizes = self._sizes @ diagonal
        # Near the optimum the matrix is almost singular. The least ridge that works bends least.
        for ridge in (1e-13, 1e-11, 1e-9):
            with suppress(linalg.LinAlgError):
                return self._factor_all(diagonal, ridge * (sizes + 1))
        return False

    def _factor_all(self, diagonal: Floats, ridges: Floats) -> bool:
        left: dict[_Front, Floats] = {}
        for front in self._fronts:
            count, size = len(front.own), front.size
            lower = (front.products @ diagonal[front.rows]).reshape(size, size)
            lower[np.arange(count), np.arange(count)] += ridges[front.own]
            for child, places in zip(front.children, front.places, strict=True):
                lower.ravel()[(places[:, None] * size + places).ravel()] += left.pop(child).ravel()
                self._clock.charge(Work.NORMAL_CELL_MOVED * len(places) ** 2)
            summing = Work.NORMAL_PRODUCT_SUMMED * front.products.nnz
            self._clock.charge(Work.NORMAL_FRONT + summing + Work.NORMAL_CELL * size**2)
            for a in range(0, count, _PANEL):
                b = min(a + _PANEL, count)
                products = (size - a) * (b - a) * (a + b)
                if self._clock.checkpoint(Work.CHOLESKY_PRODUCT * products).is_over:
                    return False
                panel = lower[a:, a:b] - lower[a:, :a] @ lower[a:b, :a].T if a else lower[:, :b]
                corner = linalg.cholesky(panel[: b - a], lower=True, check_finite=False)
                below = linalg.blas.dtrsm(1, corner, panel[b - a :].T, lower=True)
                lower[a:b, a:b], lower[b:, a:b] = corner, below.T
            front.corner = np.asfortranarray(lower[:count, :count].T)
            front.below = lower[count:, :count].copy()
            left[front] = lower[count:, count:] - front.below @ front.below.T
            self._clock.charge(Work.CHOLESKY_PRODUCT * count * (size - count) ** 2)
        return True

    def solve(self, target: Floats) -> Floats:
        """Return the solution for the last diagonal."""
        values = target[self._order]
        for front in self._fronts:
            values[front.own] = own = linalg.blas.dtrsv(front.corner, values[front.own], trans=1)
            values[front.border] -= front.below @ own
        for front in reversed(self._fronts):
            own = values[front.own] - values[front.border] @ front.below
            values[front.own] = linalg.blas.dtrsv(front.corner, own)
        solution = np.empty_like(values)
        solution[self._order] = values
        return solution
