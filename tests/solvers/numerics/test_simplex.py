import random
from fractions import Fraction
from operator import mul

import numpy as np
import pytest
from scipy.optimize import linprog

from solvers.numerics.simplex import ExactProgram


def test_it_agrees_with_highs_on_degenerate_programs():
    draw = random.Random(0)
    for _ in range(60):
        rows = [[draw.randint(-2, 2) for _ in range(5)] for _ in range(5)] + [[-1] * 5]
        bounds = [draw.randint(-1, 1) for _ in range(5)] + [-4]
        constraints = list(zip(rows, bounds, strict=True))
        if not linprog([0] * 5, -np.array(rows), -np.array(bounds)).success:
            with pytest.raises(ValueError, match="No point"):
                ExactProgram(constraints)
            continue
        program = ExactProgram(constraints)
        for costs in ([draw.randint(-3, 3) for _ in range(5)] for _ in range(2)):
            point = program.minimise(costs)
            assert min(point) >= 0
            assert all(sum(map(mul, row, point)) >= least for row, least in constraints)
            expected = linprog(costs, -np.array(rows), -np.array(bounds)).fun
            assert float(sum(map(mul, costs, point))) == pytest.approx(expected, abs=1e-7)


def test_it_ends_on_a_program_where_the_steepest_column_goes_round_in_a_circle():
    half = Fraction(1, 2)
    rows = [[-half, 11 * half, 5 * half, -9], [-half, 3 * half, half, -1], [-1, 0, 0, 0]]
    program = ExactProgram(list(zip(rows, [0, 0, -1], strict=True)))
    assert program.minimise([-10, 57, 9, 24]) == [1, 0, 1, 0]


def test_a_cost_without_a_lower_bound_is_an_error():
    with pytest.raises(ValueError, match="no lower bound"):
        ExactProgram([([1], 1)]).minimise([-1])
