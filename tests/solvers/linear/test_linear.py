"""Problems with sums, against brute force and galois."""

from fractions import Fraction as F
from functools import cache
from itertools import combinations
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import indexcoding as ic
from solvers.numerics.ranks import Echelon
from solvers.numerics.spans import Span, combination, recipes

from helpers import THOROUGH, verdicts

TRIANGLE = "(1|2+3),(2|1+3),(3|1+2)"


def closure(vectors):
    found = {0}
    for vector in vectors:
        found |= {vector ^ other for other in found}
    return frozenset(found)


@cache
def subspaces(count):
    found = {closure([])}
    for _ in range(count):
        found |= {
            closure([*space, v]) for space in found for v in range(2**count) if v not in space
        }
    return sorted(found, key=len)


def scalar_optimum(count, has, wants, senders):
    """The least dimension of a space that the senders span, and from which everyone decodes."""
    able = set().union(*map(closure, senders))
    for space in subspaces(count):
        decodes = all(set(w) <= closure([*h, *space]) for h, w in zip(has, wants, strict=True))
        if decodes and closure(space & able) == space:
            return len(space).bit_length() - 1
    return None


def seeded(seed):
    draw = Random(seed)
    count, receivers = draw.randint(2, 5), draw.randint(2, 5)

    def sums(least, most):
        return [draw.randrange(1, 2**count) for _ in range(draw.randint(least, most))]

    has, wants = ([sums(*size) for _ in range(receivers)] for size in ((0, count - 1), (1, 2)))
    senders = [[[1 << i for i in range(count)]], has, [sums(1, count) for _ in range(3)]][seed % 3]
    sides = (
        [[[v >> i & 1 for i in range(count)] for v in own] for own in side]
        for side in (has, wants, senders)
    )
    return ic.linear_problem(*sides), scalar_optimum(count, has, wants, senders)


@pytest.mark.parametrize("first", range(0, 300, 10))
@pytest.mark.sampled(30)
def test_no_load_is_above_the_scalar_optimum_and_no_bound_above_a_load(first, tmp_path):
    for problem, optimum in map(seeded, range(first, first + 10)):
        if optimum is None:
            with pytest.raises(ic.InputError, match="no code exists"):
                ic.solve(problem)
            continue
        result, bound = ic.solve(problem, effort=None if THOROUGH else 0.1), ic.bound(problem)
        assert bound.value <= result.load <= optimum == ic.solve(problem, "ilp", field=2).load
        for witness in (result, bound):
            ic.save(witness, tmp_path / "a.json")
            assert verdicts(tmp_path / "a.json") == (True, True)


def test_one_sum_serves_the_triangle():
    result = ic.solve(ic.parse_problem(TRIANGLE))
    assert (result.load, result.status) == (1, ic.Status.OPTIMAL)
    assert ic.verify(result).proved_optimal


@pytest.mark.parametrize("order", [2, 3, 4, 7, 256])
@given(seed=st.integers(0, 10**6))
@pytest.mark.sampled(2)
def test_both_kinds_of_rank_agree_with_galois(order, seed):
    import galois

    draw, field = np.random.default_rng(seed), ic.Field(order)
    theirs = galois.GF(order, irreducible_poly=field.modulus, compile="python-calculate")
    matrix = draw.integers(0, order, (5, 4)) * (draw.random((5, 4)) < 0.5)
    rows = [tuple((i, x) for i, x in enumerate(row) if x) for row in matrix.tolist()]
    ranks = [int(np.linalg.matrix_rank(theirs(matrix[:n]))) for n in (3, 4)]
    assert [len(Echelon(field, rows[:n])) for n in (3, 4)] == ranks
    assert [len(Span(field, rows[:n])) for n in (3, 4)] == ranks
    (recipe,) = recipes(field, rows[:3], rows[3:4])
    assert (recipe is None) == (ranks[0] < ranks[1])
    assert recipe is None or combination(field, ((rows[i], x) for i, x in recipe)) == rows[3]


def mixed_ring(field):
    """The 5-cycle in another basis, where its digraph is hidden. Its least load is 5/2."""
    basis = np.triu(np.ones((5, 5), dtype=int))
    has = [[basis[k - 1], basis[(k + 1) % 5]] for k in range(5)]
    return ic.linear_problem(has, [[row] for row in basis], field=field)


@pytest.mark.parametrize("field", [2, 3])
@pytest.mark.parametrize("solver", ["alignment", "sum-layers", "best"])
@pytest.mark.sampled(2)
def test_a_vector_code_beats_every_scalar_one(solver, field):
    problem = mixed_ring(field)
    assert ic.solve(problem, "ilp").load == 3
    assert ic.solve(problem, solver, pieces=2, effort=3).load == F(5, 2)


def test_a_code_over_an_extension_field_carries_over_to_bits():
    basis = np.triu(np.ones((4, 4), dtype=int))
    pairs = list(combinations(range(4), 2))
    has, wants = (
        [[row for i, row in enumerate(basis) if (i in p) == side] for p in pairs]
        for side in (True, False)
    )
    result = ic.solve(ic.linear_problem(has, wants), "partition-multicast", effort=1)
    assert (result.load, result.code.pieces > 1) == (2, True)


def test_workers_that_send_are_bounded_beyond_a_master():
    text = "(A1,A2|B1,B2,A1+C1),(B1,B2|C1,C2,B1+A2),(C1,C2|A1,A2,C2+B2)"
    master, workers = (ic.parse_problem(text, senders=who) for who in ("master", "receivers"))
    assert ic.bound(master).value < ic.bound(workers).value == ic.solve(workers).load == 3


def test_a_problem_without_sums_is_an_instance_again():
    problem = ic.linear_problem([[[0, 1]], [[1, 0]]], [[[1, 0]], [[0, 1]]])
    assert isinstance(ic.solve(problem).code, ic.Code)


def test_a_plug_in_may_take_sums_and_is_checked():
    problem = ic.parse_problem(TRIANGLE)

    def everything(problem, options):
        return [(0, [(i, 1) for i in range(len(problem.symbols))])]

    assert ic.solve(problem, ic.Solver("all", everything, takes_sums=True)).load == 1
    with pytest.raises(ic.SolverError, match="cannot decode"):
        ic.solve(problem, ic.Solver("none", lambda *_: [], takes_sums=True))
    assert ic.solve(problem, lambda instance: ic.solve(instance, "uncoded").code).load == 3


@given(st.integers(0, 10**6), st.floats(0.001, 0.05))
def test_an_effort_replays_and_more_is_never_worse(seed, effort):
    problem, _ = seeded(3 * seed)
    cut, longer = (ic.solve(problem, effort=e) for e in (effort, 2 * effort))
    assert ic.solve(problem, effort=cut.effort).code == cut.code
    assert longer.load <= cut.load


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ic.linear_problem([np.zeros((1, 10**6))], [[]]), "symbols"),
        (lambda: ic.linear_problem([[[1]]] * 10**5, [[[1]]] * 10**5), "receivers"),
        (lambda: ic.parse_problem("(0|" + "+".join(map(str, range(1, 2000))) + ")"), "symbols"),
        (lambda: ic.parse_problem(",".join(f"({k}|{k}+0)" for k in range(1, 500))), "receivers"),
        (lambda: ic.solve(ic.parse_problem(TRIANGLE), "ilp", pieces=40), "sums to try"),
    ],
)
def test_a_problem_past_the_limits_is_refused(build, cause):
    with pytest.raises(ic.LimitError, match=cause):
        build()
