"""Every linear program of the searches, solved in floats by GLOP's simplex method.

GLOP keeps its basis, so a program may be changed a little and solved again. A long solve goes in
slices of deterministic work. A checkpoint lies between them, so the clock can neither be overrun
nor change the vertex that is reached.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import linear_solver_pb2, pywraplp
from scipy import sparse

from solvers.numerics.clock import Clock
from solvers.numerics.exact import Entries, Rational, exact_vertex
from solvers.numerics.work import Work

Floats = NDArray[np.float64]
SparseMatrix = Any
Numbers = Iterable[Rational]

# Ten times GLOP's tolerance on feasibility; a smaller difference is noise.
TOLERANCE = 1e-7

# In GLOP's deterministic seconds. Each slice loads the LP again, so later ones are longer.
_FIRST_SLICE = 0.05
_LONGEST_SLICE = 0.4
_UNFINISHED = pywraplp.Solver.FEASIBLE, pywraplp.Solver.NOT_SOLVED


class Program:
    """Minimise over variables that are all at least 0.

    ``cost``, ``values`` and the rows' ``prices`` are those of the last optimum.
    """

    def __init__(self) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._objective, self._scaled, self._slice = self._solver.Objective(), False, 0.0
        self._rows: list[Any] = []
        self._columns: list[Any] = []
        self._bounds: list[tuple[Rational, Rational]] = []
        self._entries: list[Entries] = []
        self._matrix: SparseMatrix = None
        self._size, self._dual = 0, False
        self.cost, self.values, self.prices = math.inf, np.zeros(0), np.zeros(0)

    def load(self, costs: Numbers, matrix: Any, bounds: Numbers, equal: bool) -> int:
        """Take a whole program at once, which cannot then be changed. Gives its entries' number."""
        model = linear_solver_pb2.MPModelProto()
        self._matrix = sparse.csr_array(matrix, dtype=float)
        self._bounds = [(bound, bound if equal else math.inf) for bound in bounds]
        for cost in costs:
            model.variable.add(lower_bound=0, objective_coefficient=float(cost))
        for (low, high), (places, entries) in zip(self._bounds, _runs(self._matrix), strict=True):
            limits = {"lower_bound": float(low), "upper_bound": float(high)}
            model.constraint.add(var_index=places, coefficient=entries, **limits)
        self._solver.LoadModelFromProto(model)
        self._size, self._scaled, self._dual = int(self._matrix.nnz), True, equal
        return self._size

    @property
    def width(self) -> int:
        """The number of variables."""
        return int(self._solver.NumVariables())

    def add_row(self, lower: Rational, upper: Rational = math.inf, entries: Entries = ()) -> int:
        """A constraint, with its coefficient in each column so far; ``exact`` needs none."""
        self._rows.append(row := self._solver.Constraint(float(lower), float(upper)))
        self._bounds.append((lower, upper))
        for column, entry in entries:
            row.SetCoefficient(self._columns[column], entry)
        self._size += len(entries)
        return len(self._rows) - 1

    def add_column(self, cost: float, entries: Entries) -> None:
        """A variable, with its coefficient in each row that holds it."""
        self._columns.append(variable := self._solver.NumVar(0, math.inf, ""))
        self._entries.append(entries)
        if cost:
            self._objective.SetCoefficient(variable, cost)
        for row, entry in entries:
            self._rows[row].SetCoefficient(variable, float(entry))
        self._size += len(entries)

    def set_lower(self, row: int, lower: float) -> None:
        """Change the lower bound of a constraint."""
        self._rows[row].SetLb(lower)
        self._bounds[row] = lower, self._bounds[row][1]

    def set_costs(self, costs: Iterable[float]) -> None:
        """Change the costs of the first columns."""
        for variable, cost in zip(self._columns, costs, strict=False):
            self._objective.SetCoefficient(variable, cost)

    def solve(self, clock: Clock) -> bool:
        """Whether an optimum was reached. A failure is tried again, and then goes in the note."""
        length, retried = _FIRST_SLICE, False
        while not clock.checkpoint().is_over:
            status = self._run_slice(length, clock)
            if status == pywraplp.Solver.OPTIMAL:
                found = linear_solver_pb2.MPSolutionResponse()
                self._solver.FillSolutionResponseProto(found)
                self.cost, self.values = found.objective_value, np.array(found.variable_value)
                self.prices = np.array(found.dual_value)
                return True
            if status in _UNFINISHED:
                longer = length < _LONGEST_SLICE or not self._solver.iterations()
                length *= 1 + longer
            elif status == pywraplp.Solver.INFEASIBLE:
                break
            elif retried:
                clock.run.faults.add("an LP failed numerically, which may have ended a step early")
                break
            else:
                self._scaled, self._slice, retried = not self._scaled, 0, True
        return False

    def exact(self, clock: Clock) -> list[Fraction] | None:
        """The rational vertex behind ``values``, which satisfies every row exactly; or None."""
        if self._matrix is not None:
            self._entries = [list(zip(*run, strict=True)) for run in _runs(self._matrix.tocsc())]
        return exact_vertex(self._entries, self._bounds, self.values.tolist(), clock)

    def _run_slice(self, length: float, clock: Clock) -> int:
        if length != self._slice:
            self._slice = length
            # Presolve would throw the basis away.
            self._solver.SetSolverSpecificParametersAsString(
                f"use_preprocessing:false use_scaling:{int(self._scaled)} "
                f"use_dual_simplex:{int(self._dual)} max_deterministic_time:{length}"
            )
        status, height = self._solver.Solve(), len(self._bounds)
        rows = height * (Work.PIVOT_ROW + Work.PIVOT_ROW_PAIR * height)
        pivots = self._solver.iterations() * (Work.PIVOT + rows + Work.PIVOT_ENTRY * self._size)
        whole = Work.GLOP_SECOND * length
        loading = (
            Work.LP_SOLVE
            + Work.LP_LINE_READ * (height + self.width)
            + Work.LP_ENTRY_READ * self._size
        )
        clock.charge(loading + (whole if status in _UNFINISHED else min(pivots, whole)))
        return int(status)


def minimise(
    costs: Numbers, matrix: Any, bounds: Numbers, clock: Clock, equal: bool = False
) -> Program | None:
    """The solved program with the rows ``matrix @ x >= bounds``, or equations; or else None."""
    if clock.is_over:
        return None
    program = Program()
    entries = program.load(costs, matrix, bounds, equal)
    clock.charge(
        Work.LP_LOAD + Work.LP_LINE_LOADED * sum(matrix.shape) + Work.LP_ENTRY_LOADED * entries
    )
    return program if program.solve(clock) else None


def coverage_matrix(patterns: Sequence[Sequence[int]], messages: int) -> SparseMatrix:
    """How many symbols of each message (a row) each pattern (a column) holds."""
    rows = np.fromiter((i for pattern in patterns for i in pattern), dtype=np.int64)
    columns = np.repeat(np.arange(len(patterns)), [len(pattern) for pattern in patterns])
    return sparse.csc_array((np.ones(len(rows)), (rows, columns)), (messages, len(patterns)))


def _runs(matrix: SparseMatrix) -> list[tuple[list[int], list[float]]]:
    places, entries = matrix.indices.tolist(), matrix.data.tolist()
    return [(places[a:b], entries[a:b]) for a, b in pairwise(matrix.indptr.tolist())]
