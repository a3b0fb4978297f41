"""Run CP-SAT against a clock, so that the deadline and Ctrl-C both keep its best solution."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from solvers.numerics.clock import Clock

Variable = Any
"""A CP-SAT variable; ortools has no dependable type for one."""


@dataclass(frozen=True)
class Answer:
    """``solver`` holds values if ``found``. ``complete`` means optimal, or proved infeasible."""

    solver: Any
    found: bool
    complete: bool


def run_cpsat(model: Any, clock: Clock, seed: int, task: str, **parameters: object) -> Answer:
    """Solve on one thread, which makes the search the same from run to run."""
    solver = cp_model.CpSolver()
    if clock.expired:
        return Answer(solver, found=False, complete=False)
    settings = {"num_workers": 1, "random_seed": seed, "catch_sigint_signal": False} | parameters
    if math.isfinite(clock.remaining):
        # A little late, so that a search cut short always finds its clock expired.
        settings["max_time_in_seconds"] = clock.remaining + 1
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    # Python handles signals only in the main thread, and only between calls into C++.
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model)
        try:
            while not (wait([running], timeout=0.05).done or clock.expired):
                clock.report(task)
        finally:
            while not running.done():
                solver.stop_search()
                wait([running], timeout=0.02)
    status = running.result()
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {model.validate()}")
    return Answer(
        solver,
        found=status in (cp_model.OPTIMAL, cp_model.FEASIBLE),
        complete=status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
    )
