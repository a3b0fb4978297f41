"""The count of work, the sharing of it, and the LP layer that is driven by it."""

import ast
import re
import threading
from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import indexcoding as ic
from solvers.numerics import lp
from solvers.numerics.clock import TICKS, Clock
from solvers.numerics.interleaving import Job, interleave
from solvers.numerics.work import Work

from helpers import ROOT

SOURCES = [path for name in ("indexcoding", "solvers") for path in (ROOT / name).rglob("*.py")]


def steps_until_the_end(clock, sizes, log=None, name=None):
    number = 0
    while not clock.spend(sizes[number % len(sizes)]).expired:
        number += 1
        if log is not None:
            log.append(name)
    return number


@given(st.lists(st.integers(0, 5000), min_size=1), st.integers(0, 300))
def test_the_effort_at_an_interrupt_replays_it(sizes, polls):
    clock = Clock()
    for number in range(polls):
        assert not clock.spend(sizes[number % len(sizes)]).expired
    clock.interrupt()
    assert clock.spend(sizes[polls % len(sizes)]).expired
    assert steps_until_the_end(Clock(effort=float(f"{clock.effort:.6f}")), sizes) == polls


def shared(effort):
    def inner(clock):
        jobs = [Job(lambda c, n=name: steps_until_the_end(c, [900], log, n)) for name in "bc"]
        interleave(jobs, clock)

    log = []
    interleave(
        [Job(lambda c: steps_until_the_end(c, [300], log, "a"), 3), Job(inner)],
        Clock(effort=effort),
    )
    return "".join(log)


def test_jobs_share_the_work_by_weight_and_a_longer_run_repeats_a_shorter_one():
    short, long = shared(0.7), shared(4)
    assert long.startswith(short)
    work = [long.count("a") * 300, long.count("b") * 900, long.count("c") * 900]
    assert work == pytest.approx([3 * TICKS, TICKS / 2, TICKS / 2], rel=0.1)


def test_an_error_in_one_job_unwinds_the_others():
    def patient(clock):
        try:
            steps_until_the_end(clock, [1000])
        finally:
            unwound.append(True)

    unwound = []
    with pytest.raises(ZeroDivisionError):
        interleave([Job(patient), Job(lambda _: 1 / 0)], Clock())
    assert unwound


def test_asking_and_charging_pass_no_turn_and_asking_counts_nothing():
    def first(clock):
        clock.charge(TICKS)
        assert not (clock.expired or clock.is_over)
        log.append(clock.ticks)
        clock.checkpoint()
        log.append("after the checkpoint")

    log = []
    interleave([Job(first), Job(lambda _: log.append("the other job"))], Clock())
    assert log == [TICKS, "the other job", "after the checkpoint"]


def test_an_error_in_a_nested_job_unwinds_all_and_leaves_no_thread():
    def failing(clock):
        steps_until_the_end(clock.step(0.2), [1000])
        raise ZeroDivisionError

    def nested(*searches):
        return Job(lambda clock: interleave(list(map(Job, searches)), clock))

    before, patient = threading.active_count(), lambda clock: steps_until_the_end(clock, [1000])
    with pytest.raises(ZeroDivisionError):
        interleave([nested(patient, patient), nested(patient, failing)], Clock())
    assert threading.active_count() <= before


def test_searches_name_units_and_no_prices():
    """A number may count units, as in ``1 + len(rows)``, but each addend needs a unit."""

    def is_priced(node):
        if isinstance(node, ast.BinOp):
            sides = is_priced(node.left), is_priced(node.right)
            return all(sides) if isinstance(node.op, ast.Add) else any(sides)
        is_a_count = isinstance(node, ast.Call) and ast.unparse(node.func) == "len"
        return not (is_a_count or isinstance(node, ast.Constant))

    texts = {path: path.read_text("utf-8") for path in SOURCES if path.name != "clock.py"}
    charges = [
        node
        for path, text in texts.items()
        for node in (ast.walk(ast.parse(text)) if "clock" in text else ())
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("charge", "checkpoint")
    ]
    bare = [ast.unparse(node) for node in charges if not all(map(is_priced, node.args))]
    assert len(charges) > 100
    assert bare == ["clock.charge(1)"]  # Each task counts one tick, so that none is free.
    used = set(re.findall(r"Work\.(\w+)", "".join(texts.values())))
    assert used == {name for name in vars(Work) if name.isupper()}


def test_patience_runs_from_the_last_gain_and_grows_with_the_search():
    clock = Clock(effort=100, patience=2)
    assert not clock.spend(5 * TICKS).expired
    clock.gained()
    assert steps_until_the_end(clock, [TICKS // 10]) == 49
    assert clock.gave_up


@pytest.mark.parametrize("size", [3, 12, 60])
def test_a_vertex_with_large_denominators_is_that_of_flint(size):
    random = np.random.default_rng(size)
    matrix = random.integers(0, 9, (size, size)) + 9 * size * np.eye(size, dtype=int)
    bounds = [F(int(total) * 7 + i % 5, 7) for i, total in enumerate(matrix.sum(axis=1))]
    # The last row is tight too, and says nothing new.
    rows, bounds = np.vstack([matrix, matrix[0] + matrix[1]]), [*bounds, bounds[0] + bounds[1]]
    found = lp.minimise(matrix.sum(axis=0), rows, bounds, Clock())
    targets = fmpq_mat([[fmpq(b.numerator, b.denominator)] for b in bounds[:-1]])
    expected = fmpq_mat(matrix.tolist()).solve(targets).entries()
    assert found.exact(Clock()) == [F(int(x.p), int(x.q)) for x in expected]


def covering(size):
    random = np.random.default_rng(0)
    matrix = (random.random((size, 4 * size)) < 8 / size) | np.eye(size, 4 * size, dtype=bool)
    return 1 + random.random(4 * size), matrix.astype(float), np.ones(size)


def test_a_solve_in_many_slices_reaches_the_optimum_and_can_be_cut_between_them(monkeypatch):
    monkeypatch.setattr(lp, "_FIRST_SLICE", 1e-4)
    monkeypatch.setattr(lp, "_LONGEST_SLICE", 1e-3)
    costs, matrix, bounds = covering(120)
    found = lp.minimise(costs, matrix, bounds, clock := Clock())
    assert found.cost == pytest.approx(linprog(costs, -matrix, -bounds).fun)
    assert found.prices.sum() == pytest.approx(found.cost)
    assert lp.minimise(costs, matrix, bounds, cut := Clock(effort=clock.effort / 2)) is None
    assert cut.ticks < 0.7 * clock.ticks


def test_an_lp_that_fails_is_said_to_have_failed(monkeypatch):
    monkeypatch.setattr(lp.Program, "_run_slice", lambda *_: lp.pywraplp.Solver.ABNORMAL)
    result = ic.solve(ic.catalogue("cycle", 5), "fractional-clique-cover", time_limit=1000)
    assert (result.load, result.status) == (3, "found")
    assert "an LP failed" in result.note
    bound = ic.bound(ic.catalogue("cycle", 5), "entropy", known=result, time_limit=1000)
    assert bound.status == "found"
    assert "an LP failed" in bound.note
